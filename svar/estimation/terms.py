"""The regressors that are the same in every draw: units' terms, exogenous series, periods."""

import numpy as np

# What is left of a regressor, as a share of its length, below which the others span it.
_SPANNED = 1e-8
_SPANNED_SQUARE = 1e-10  # Likewise for a squared length, which is known to fewer digits.


class PeriodEffects:
    """A dummy for each period, net of the units' `own` orthonormal terms (units, periods, r).

    With n the units in each period and Q the terms side by side, the dummies' cross-products are
    diag(n) - QQ'. One SVD of Q / √n whitens them, so the dummies are never formed.
    """

    def __init__(self, rows: np.ndarray, own: np.ndarray) -> None:
        self._rows, self._own = rows[..., None], own
        counts = rows.sum(axis=0)
        self._scale = ((counts > 0) / np.sqrt(counts.clip(min=1)))[:, None]
        self._side_by_side = own.swapaxes(0, 1).reshape(len(counts), -1)
        scaled = self._scale * self._side_by_side
        self._axes, cosines, _ = np.linalg.svd(scaled, full_matrices=False)
        left = 1 - cosines**2
        free = left > _SPANNED_SQUARE
        self._stretch = (free / np.sqrt(left.clip(min=_SPANNED_SQUARE)) - 1)[:, None]
        self.rank = int((counts > 0).sum() - (~free).sum())

    def loadings(self, totals: np.ndarray) -> np.ndarray:
        """Coordinates (..., periods, C), on an orthonormal basis, of columns that are net of the
        units' terms and 0 outside the rows, from their `totals` over the units."""
        return self._whiten(self._scale * totals)

    def effects(self, loadings: np.ndarray) -> np.ndarray:
        """The coefficients (..., periods, C) on the dummies."""
        return self._scale * self._whiten(loadings)

    def fitted(self, loadings: np.ndarray) -> np.ndarray:
        """The columns (..., units, periods, C) that have these coordinates."""
        effects = self.effects(loadings)[..., None, :, :]
        return effects * self._rows - self._own @ (self._own.mT @ effects)

    def remove(self, columns: np.ndarray) -> np.ndarray:
        """Residuals of `columns` that are net of the units' terms and 0 outside the rows."""
        return columns - self.fitted(self.loadings(columns.sum(axis=-3)))

    def part_of(self, columns: np.ndarray) -> np.ndarray:
        """What the dummies explain, beyond the units' terms, of columns that are 0 outside the
        rows."""
        own = (self._own.mT @ columns).reshape(*columns.shape[:-3], -1, columns.shape[-1])
        return self.fitted(self.loadings(columns.sum(axis=-3) - self._side_by_side @ own))

    def _whiten(self, columns: np.ndarray) -> np.ndarray:
        return columns + self._axes @ (self._stretch * (self._axes.T @ columns))


class FixedTerms:
    """An orthonormal basis, on the `rows` (units, periods), of two kinds of regressor.

    `own` (units, periods, r) have a slope for each unit, and `common` (units, periods, m) one for
    all. `basis` (units, periods, r + m) spans both unit by unit, with a column of zeros for a
    regressor that adds nothing. `sharing` (units, m, m) turns the coefficients on the pooled basis
    of the common regressors into loadings on each unit's last m columns.

    `period_effects` are not in `basis`, but in `periods`, and the common regressors are taken net
    of them. So the projection on all the terms is the sum of those on the two.
    """

    def __init__(
        self, rows: np.ndarray, own: np.ndarray, common: np.ndarray, period_effects: bool = False
    ) -> None:
        self.rows, self.split, self._regressors = rows, own.shape[-1], (own, common)
        first = _orthonormal(_of_unit_length(np.where(rows[..., None], own, 0), 1))
        rest = _of_unit_length(np.where(rows[..., None], common, 0), (0, 1))
        rest -= first @ (first.mT @ rest)
        self.periods = PeriodEffects(rows, first) if period_effects else None
        if self.periods and rest.size:
            rest = self.periods.remove(rest)
        last = _orthonormal(rest)
        pooled = _orthonormal(rest.reshape(rows.size, -1)).reshape(rest.shape)
        self.basis, self.sharing = np.dstack([first, last]), last.mT @ pooled
        self.unit_ranks = self.basis.any(axis=1).sum(axis=1)
        self.common_rank = int(pooled.any(axis=(0, 1)).sum())
        self.rank = int(first.any(axis=1).sum()) + self.common_rank
        if self.periods:
            self.rank += self.periods.rank

    @property
    def period_effects(self) -> bool:
        return self.periods is not None

    def on(self, rows: np.ndarray) -> "FixedTerms":
        """The same regressors on other rows."""
        return FixedTerms(rows, *self._regressors, self.period_effects)

    def shared(self, loadings: np.ndarray) -> np.ndarray:
        """Units' own `loadings` (..., units, r + m, C), once the common slopes are made equal."""
        if not self.sharing.size:
            return loadings
        own, common = np.split(loadings, [self.split], axis=-2)
        pooled = (self.sharing.mT @ common).sum(axis=-3, keepdims=True)
        return np.concatenate([own, self.sharing @ pooled], axis=-2)

    def remove(self, columns: np.ndarray, *, separately: bool = False) -> np.ndarray:
        """Residuals of finite `columns` (..., units, periods, C); 0 outside the rows.

        `separately` gives each unit its own slopes on the common regressors.
        """
        residuals = columns * self.rows[..., None]
        if separately:
            if self.periods:
                residuals -= self.periods.part_of(residuals)
            return residuals - self.basis @ (self.basis.mT @ residuals)
        loadings = self.shared(self.basis.mT @ residuals)
        residuals -= np.matmul(self.basis, loadings, out=np.empty_like(residuals))
        return self.periods.remove(residuals) if self.periods else residuals


def powers_of_time(units: int, periods: int, terms: int) -> np.ndarray:
    """1, t, t², ... as (units, periods, terms)."""
    powers = np.linspace(-1, 1, periods)[:, None] ** np.arange(terms)
    return np.broadcast_to(powers, (units, periods, terms))


def _of_unit_length(columns: np.ndarray, axis: int | tuple[int, int]) -> np.ndarray:
    return columns / np.sqrt((columns**2).sum(axis=axis, keepdims=True).clip(min=1e-300))


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    basis = np.zeros(columns.shape)
    if columns.size:
        vectors, lengths, _ = np.linalg.svd(columns, full_matrices=False)
        kept = (lengths > _SPANNED)[..., None, :] & columns.any(axis=-1, keepdims=True)
        basis[..., : vectors.shape[-1]] = vectors * kept
    return basis
