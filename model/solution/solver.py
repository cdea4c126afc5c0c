"""The stable solution of a linear rational-expectations system, with a Blanchard–Kahn verdict.

The system is  B y_t + C s_{t-1} + A E_t f_{t+1} + D e_t = 0,  where s and f are the parts of y
that appear lagged and led. Its solution is  y_t = G s_{t-1} + H e_t.

A fit solves thousands of these, each too small to pay for SciPy's checked wrappers, so LAPACK is
called directly.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from model.errors import NoUniqueSolution

# An exact unit root, such as a random-walk shock, counts as stable.
UNIT_ROOT_TOLERANCE = 1e-9
SPLIT_BELOW = 2e-3
_SINGULAR_BELOW = 1e-11
_MISFIT_TOLERANCE = 1e-7


class Layout:
    """y holds static, lagged-only, lagged-and-led, then led-only variables.

    The Jacobian's columns are [B | C | A | D].
    """

    def __init__(self, static: int, backward: int, mixed: int, forward: int, shocks: int) -> None:
        self.static, self.backward, self.mixed, self.shocks = static, backward, mixed, shocks
        self.size = static + backward + mixed + forward
        self.states = slice(static, self.size - forward)
        self.jumps = slice(static + backward, self.size)
        self.lags = slice(self.size, self.size + backward + mixed)
        self.leads = slice(self.lags.stop, self.lags.stop + mixed + forward)
        self.columns = self.leads.stop + shocks
        self.dynamic: Layout = Layout(0, backward, mixed, forward, shocks) if static else self


class Scales:
    """A Jacobian times `rows` and `columns` is free of the units in which the economy is stated."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray) -> None:
        self.rows, self.columns, self.entries = rows, columns, np.outer(columns, rows).T
        # Takes [G | N | H] back to the economy's units.
        self.of_rule = (columns[: len(rows)] / columns[len(rows) :, None]).T


class Policy(NamedTuple):
    """y_t = on_states s_{t-1} + on_shocks e_t + on_news (E_t f_{t+1}, less what s_t implies)."""

    on_states: np.ndarray
    on_shocks: np.ndarray
    on_news: np.ndarray
    largest_root: float
    scales: Scales
    # For `rule_changes`: the Jacobian and [G | N | H], free of units.
    scaled: tuple[np.ndarray, np.ndarray]

    @classmethod
    def of(
        cls, jacobian: np.ndarray, solved: np.ndarray, layout: Layout, scales: Scales, root: float
    ) -> "Policy":
        rule = solved * scales.of_rule
        states, leads = layout.lags.stop - layout.size, layout.leads.stop - layout.size
        on_states, on_news, on_shocks = rule[:, :states], rule[:, states:leads], rule[:, leads:]
        return cls(on_states, on_shocks, on_news, root, scales, (jacobian, solved))


class DependentEquations(NoUniqueSolution):
    """Some equation follows from the others."""


def solve_linear(
    jacobian: np.ndarray, layout: Layout, scales: Scales, stable_below: float = 1.0
) -> Policy:
    """Eliminate the static variables, find the stable subspace of the rest, and verify it."""
    jacobian = jacobian * scales.entries
    upper, above, dynamic = _eliminate_static(jacobian, layout.static)
    inner = layout.dynamic
    expectation, root = _stable_subspace(*_pencil(dynamic, inner), inner, stable_below)
    states = expectation.shape[1]

    solved = np.zeros((0, layout.shocks))
    if inner.size:
        dynamic[:, inner.states] += dynamic[:, inner.leads].dot(expectation)
        *_, solved, singular = lapack.dgesv(dynamic[:, : inner.size], -dynamic[:, inner.size :])
        misfit = np.abs(solved[inner.jumps, :states] - expectation).max(initial=0)
        if singular or not (
            misfit <= _MISFIT_TOLERANCE or misfit <= _MISFIT_TOLERANCE * np.abs(expectation).max()
        ):
            raise _rank_failure()
    if layout.static:
        above[:, inner.states] += above[:, inner.leads].dot(expectation)
        rest = above[:, : inner.size].dot(solved) + above[:, inner.size :]
        solved = np.concatenate([blas.dtrsm(-1.0, upper, rest), solved])
    return Policy.of(jacobian, solved, layout, scales, root)


def rule_changes(policy: Policy, changes: np.ndarray, layout: Layout) -> np.ndarray:
    """The change of [G | H] with each change of the Jacobian, to first order and with no new QZ.

    With N = `on_news`, the change X of [G | H] solves  X = R + N X_f [G_s | H_s],  where R is the
    effect of the changed coefficients alone, and X_f is cut to its first block of columns.
    """
    jacobian, solved = policy.scaled
    (size, states), shocks = policy.on_states.shape, layout.shocks
    units, causes = policy.scales.columns, np.array([*range(states), *range(-shocks, 0)])
    # Every column of the Jacobian, as a function of the states and the shocks.
    path = np.zeros((layout.columns, states + shocks))
    path[:size] = rule = solved[:, causes]
    path[size:][causes, np.arange(states + shocks)] = 1
    expected, onward = rule[layout.jumps, :states], rule[layout.states]
    path[layout.leads] = expected.dot(onward)
    current = jacobian[:, :size].copy("F")
    current[:, layout.states] += jacobian[:, layout.leads].dot(expected)
    # From here on the changes lie side by side, so that each product is of two plain matrices.
    misses = (changes @ (units[:, None] * path)).swapaxes(0, 1).reshape(size, -1)
    direct = lapack.dgesv(current, misses * -policy.scales.rows[:, None], overwrite_a=1)[2]

    on_news = solved[:, states:-shocks]
    ahead, transition = on_news[layout.jumps].copy(), onward[:, :states].copy()
    wide, tall = (len(ahead), len(changes) * states), (len(ahead) * len(changes), states)
    total = direct[layout.jumps].reshape(tall[0], states + shocks)[:, :states].copy()
    # Doubling: each pass adds as many terms of Σ N^k R T^k as are already there.
    for _ in range(40):
        total += ahead.dot(total.reshape(wide)).reshape(tall).dot(transition)
        ahead, transition = ahead.dot(ahead), transition.dot(transition)
        if np.vdot(ahead, ahead) * np.vdot(transition, transition) < 1e-18:
            break
    whole = direct + on_news.dot(total.dot(onward).reshape(len(ahead), direct.shape[1]))
    return whole.reshape(size, len(changes), -1).swapaxes(0, 1) * policy.scales.of_rule[:, causes]


def dependent_rows(jacobian: np.ndarray, layout: Layout, scales: Scales) -> np.ndarray:
    """Equations of which some combination vanishes, found at an arbitrary rate of growth."""
    jacobian, growth = jacobian * scales.entries, 0.7 + 0.6j
    matrix = jacobian[:, : layout.size].astype(complex)
    matrix[:, layout.states] += jacobian[:, layout.lags] / growth
    matrix[:, layout.jumps] += jacobian[:, layout.leads] * growth
    return np.flatnonzero(np.abs(np.linalg.svd(matrix)[0][:, -1]) > 1e-7)


def unit_radius(roots: np.ndarray) -> float:
    """How far from the unit circle rounding has moved the roots that belong on it.

    A root that is repeated m times splits by the mth root of the rounding error, but the
    polynomial that the m have in common stays exact.
    """
    radius, near = UNIT_ROOT_TOLERANCE, roots[np.abs(np.abs(roots) - 1) < SPLIT_BELOW]
    for root in near[np.abs(near) > 1 - radius]:
        nearest = near[np.argsort(np.abs(near - root))]
        centres = nearest.cumsum() / np.arange(1, len(near) + 1)
        for last in np.flatnonzero(np.abs(np.abs(centres) - 1) < UNIT_ROOT_TOLERANCE):
            spread = nearest[: last + 1] - centres[last]
            if np.abs(np.poly(spread)[1:]).max() < _SINGULAR_BELOW:
                radius = max(radius, 3 * np.abs(spread).max())
    return radius


def _eliminate_static(jacobian: np.ndarray, static: int) -> tuple[np.ndarray, ...]:
    """U, R and S such that the equations become [U R] and [0 S], with U upper triangular."""
    if not static:
        return jacobian[:0, :0], jacobian[:0], jacobian.copy()
    factors, pivots, _ = lapack.dgetrf(jacobian[:, :static])
    if np.abs(factors.diagonal()).min() <= _SINGULAR_BELOW:
        raise dependent_equations()
    rest, upper = lapack.dlaswp(jacobian[:, static:], pivots), factors[:static]
    above = blas.dtrsm(1.0, upper, rest[:static], lower=1, diag=1)
    return upper, above, rest[static:] - factors[static:].dot(above)


def _pencil(dynamic: np.ndarray, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """`today` and `tomorrow` such that tomorrow z_{t+1} = today z_t, for z_t = (s_{t-1}, f_t)."""
    rows, states = len(dynamic), layout.backward + layout.mixed
    today, tomorrow = np.zeros((2, rows + layout.mixed, rows + layout.mixed)).mT
    tomorrow[:rows, :states] = dynamic[:, layout.states]
    tomorrow[:rows, states:] = dynamic[:, layout.leads]
    today[:rows, :states] = -dynamic[:, layout.lags]
    today[:rows, states + layout.mixed :] = -dynamic[:, layout.states.stop : layout.size]
    for k in range(layout.mixed):
        tomorrow[rows + k, layout.backward + k] = today[rows + k, states + k] = 1
    return today, tomorrow


def _stable_subspace(
    today: np.ndarray, tomorrow: np.ndarray, layout: Layout, stable_below: float
) -> tuple[np.ndarray, float]:
    """F in f_t = F s_{t-1}, by the ordered generalised Schur (QZ) form, and the largest root."""
    states = layout.backward + layout.mixed
    if not len(today):
        return np.zeros((0, 0)), 0.0
    # `dgges` wants a function to sort by, even when it does not sort.
    *forms, _, real, imaginary, scale, _, basis, _, failed = lapack.dgges(
        lambda *_: False, today, tomorrow, jobvsl=0, overwrite_a=1, overwrite_b=1
    )
    sizes = np.hypot(real, imaginary)
    if (sizes + scale).min() < _SINGULAR_BELOW:
        raise dependent_equations()
    scale = np.maximum(scale, 1e-100)
    moduli, radius = sizes / scale, UNIT_ROOT_TOLERANCE
    near = [x for x in moduli.tolist() if abs(x - 1) < SPLIT_BELOW]
    if len(near) > 1 and max(near) > 1 - radius:
        radius = unit_radius((real + 1j * imaginary) / scale)
    chosen = moduli < (stable_below if stable_below < 1 else max(stable_below, 1 + radius))
    ordered = lapack.dtgsen(chosen, *forms, basis, basis, ijob=0, wantq=0)
    basis, stable = ordered[6], int(np.count_nonzero(chosen))
    if failed or ordered[-1]:
        raise NoUniqueSolution("its stable and unstable roots cannot be told apart", "rank")
    require_count(stable, states)
    largest = max(moduli[chosen].tolist(), default=0.0)
    largest = 1.0 if abs(largest - 1) < radius else largest
    if states in (0, len(today)):
        return np.zeros((len(today) - states, states)), largest
    top = basis[:states, :states].T
    factors, _, transposed, singular = lapack.dgesv(top, basis[states:, :states].T)
    if singular or lapack.dgecon(factors, 1.0)[0] < _SINGULAR_BELOW:
        raise _rank_failure()
    return transposed.T, largest


def require_count(stable: int, states: int) -> None:
    if stable != states:
        count = f"{stable} stable roots for {states} predetermined variables"
        if stable > states:
            raise NoUniqueSolution(f"it is indeterminate, with {count}", "indeterminate")
        raise NoUniqueSolution(f"every solution is explosive, with {count}", "explosive")


def _rank_failure() -> NoUniqueSolution:
    return NoUniqueSolution(
        "the number of stable roots is right, but they do not belong to the predetermined "
        "variables (the rank condition fails)",
        "rank",
    )


def dependent_equations() -> NoUniqueSolution:
    return DependentEquations("its equations are not independent to first order", "rank")
