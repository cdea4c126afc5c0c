"""The stable solution of a linear rational-expectations system, with a Blanchard–Kahn verdict.

The system is  B y_t + C s_{t-1} + A E_t f_{t+1} + D e_t = 0,  where s and f are the parts of y
that appear lagged and led. Its solution is  y_t = G s_{t-1} + H e_t.

A fit solves thousands of these, each too small to pay for SciPy's checked wrappers, so LAPACK is
called directly.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from model.errors import NoUniqueSolution

# An exact unit root, such as a random-walk shock, counts as stable.
UNIT_ROOT_TOLERANCE = 1e-9
_SPLIT_BELOW = 2e-3
_SINGULAR_BELOW = 1e-11
_MISFIT_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Layout:
    """y holds static, lagged-only, lagged-and-led, then led-only variables.

    The Jacobian's columns are [B | C | A | D].
    """

    static: int
    backward: int
    mixed: int
    forward: int
    shocks: int

    @cached_property
    def size(self) -> int:
        return self.static + self.backward + self.mixed + self.forward

    @cached_property
    def states(self) -> slice:
        return slice(self.static, self.size - self.forward)

    @cached_property
    def jumps(self) -> slice:
        return slice(self.static + self.backward, self.size)

    @cached_property
    def lags(self) -> slice:
        return slice(self.size, self.size + self.backward + self.mixed)

    @cached_property
    def leads(self) -> slice:
        return slice(self.lags.stop, self.lags.stop + self.mixed + self.forward)

    @cached_property
    def columns(self) -> int:
        return self.leads.stop + self.shocks


@dataclass(frozen=True, eq=False)
class Scales:
    """A Jacobian times `rows` and `columns` is free of the units in which the economy is stated."""

    rows: np.ndarray
    columns: np.ndarray

    @cached_property
    def entries(self) -> np.ndarray:
        return np.outer(self.rows, self.columns)


@dataclass(frozen=True, eq=False)
class Policy:
    """y_t = on_states s_{t-1} + on_shocks e_t + on_news (E_t f_{t+1}, less what s_t implies)."""

    on_states: np.ndarray
    on_shocks: np.ndarray
    on_news: np.ndarray
    largest_root: float
    scales: Scales
    # Free of units, for `rule_changes`: the LU factors and pivots of B + A F, and [G | N | H].
    factors: tuple[np.ndarray, np.ndarray, np.ndarray]


class DependentEquations(NoUniqueSolution):
    """Some equation follows from the others."""


def solve_linear(jacobian: np.ndarray, layout: Layout, scales: Scales) -> Policy:
    """Eliminate the static variables, find the stable subspace of the rest, and verify it."""
    jacobian = jacobian * scales.entries
    expectation, root = _stable_subspace(
        *_pencil(_without_static(jacobian, layout), layout), layout
    )

    current = jacobian[:, : layout.size].copy()
    current[:, layout.states] += jacobian[:, layout.leads] @ expectation
    factors, pivots, solved, singular = lapack.dgesv(current, -jacobian[:, layout.size :])
    states, leads = expectation.shape[1], sum(expectation.shape)
    misfit = np.abs(solved[layout.jumps, :states] - expectation).max(initial=0)
    if singular or not misfit <= _MISFIT_TOLERANCE * np.abs(expectation).max(initial=1):
        raise _rank_failure()
    rule = solved * (scales.columns[: layout.size, None] / scales.columns[layout.size :])
    on_states, on_news, on_shocks = rule[:, :states], rule[:, states:leads], rule[:, leads:]
    return Policy(on_states, on_shocks, on_news, root, scales, (factors, pivots, solved))


def rule_changes(policy: Policy, changes: np.ndarray, layout: Layout) -> np.ndarray:
    """The change of [G | H] with each change of the Jacobian, to first order and with no new QZ.

    With N = `on_news`, the change X of [G | H] solves  X = R + N X_f [G_s | H_s],  where R is the
    effect of the changed coefficients alone, and X_f is cut to its first block of columns.
    """
    factors, pivots, solved = policy.factors
    states, units = policy.on_states.shape[1], policy.scales.columns
    rule = np.hstack([solved[:, :states], solved[:, -layout.shocks :]])
    on_news = solved[:, states : -layout.shocks]
    given = np.eye(rule.shape[1])
    following = rule[layout.jumps, :states] @ rule[layout.states]
    path = np.vstack([rule, given[:states], following, given[states:]])
    inverse = lapack.dgetri(factors, pivots)[0] * -policy.scales.rows
    direct = inverse @ (changes @ (units[:, None] * path))

    total = direct[:, layout.jumps, :states]
    ahead, transition = on_news[layout.jumps], rule[layout.states, :states]
    # Doubling: each pass adds as many terms of Σ N^k R T^k as are already there.
    for _ in range(40):
        total = total + ahead @ total @ transition
        ahead, transition = ahead.dot(ahead), transition.dot(transition)
        if np.vdot(ahead, ahead) * np.vdot(transition, transition) < 1e-18:
            break
    causes = np.concatenate([units[layout.lags], units[-layout.shocks :]])
    return (direct + on_news @ total @ rule[layout.states]) * (units[: layout.size, None] / causes)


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
    radius, gaps = UNIT_ROOT_TOLERANCE, np.abs(np.abs(roots) - 1)
    near = roots[gaps < _SPLIT_BELOW]
    for root in near if len(near) > 1 else ():
        nearest = near[np.argsort(np.abs(near - root))]
        for count in range(2, len(near) + 1):
            centre = nearest[:count].mean()
            spread = nearest[:count] - centre
            if (
                abs(abs(centre) - 1) < UNIT_ROOT_TOLERANCE
                and np.abs(np.poly(spread)[1:]).max() < _SINGULAR_BELOW
            ):
                radius = max(radius, 3 * np.abs(spread).max())
    return radius


def _without_static(jacobian: np.ndarray, layout: Layout) -> np.ndarray:
    """The combinations of equations that hold no static variable, in the same columns."""
    static = layout.static
    if not static:
        return jacobian
    factors, reflectors, _, _ = lapack.dgeqrf(jacobian[:, :static])
    if (np.abs(factors.diagonal()) <= _SINGULAR_BELOW).any():
        raise dependent_equations()
    rotated = np.zeros_like(jacobian)
    rotated[:, static:] = lapack.dormqr(
        "L", "T", factors, reflectors, jacobian[:, static:], layout.columns
    )[0]
    return rotated[static:]


def _pencil(dynamic: np.ndarray, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """`today` and `tomorrow` such that tomorrow z_{t+1} = today z_t, for z_t = (s_{t-1}, f_t)."""
    rows, states = len(dynamic), layout.backward + layout.mixed
    today, tomorrow = np.zeros((2, rows + layout.mixed, rows + layout.mixed))
    tomorrow[:rows, :states] = dynamic[:, layout.states]
    tomorrow[:rows, states:] = dynamic[:, layout.leads]
    today[:rows, :states] = -dynamic[:, layout.lags]
    today[:rows, states + layout.mixed :] = -dynamic[:, layout.states.stop : layout.size]
    for k in range(layout.mixed):
        tomorrow[rows + k, layout.backward + k] = today[rows + k, states + k] = 1
    return today, tomorrow


def _stable_subspace(
    today: np.ndarray, tomorrow: np.ndarray, layout: Layout
) -> tuple[np.ndarray, float]:
    """F in f_t = F s_{t-1}, by the ordered generalised Schur (QZ) form, and the largest root."""
    states = layout.backward + layout.mixed
    if not len(today):
        return np.zeros((0, 0)), 0.0
    radius = UNIT_ROOT_TOLERANCE
    stable, roots, basis, failed = _ordered_schur(today, tomorrow, 1 + radius)
    moduli = np.abs(roots)
    if np.count_nonzero(np.abs(moduli - 1) < _SPLIT_BELOW) > 1:
        radius = unit_radius(roots)
        if radius > UNIT_ROOT_TOLERANCE:
            stable, roots, basis, failed = _ordered_schur(today, tomorrow, 1 + radius)
            moduli = np.abs(roots)
    if failed:
        raise NoUniqueSolution("its stable and unstable roots cannot be told apart", "rank")
    if stable != states:
        count = f"{stable} stable roots for {states} predetermined variables"
        if stable > states:
            raise NoUniqueSolution(f"it is indeterminate, with {count}", "indeterminate")
        raise NoUniqueSolution(f"every solution is explosive, with {count}", "explosive")
    largest = float(moduli[:states].max(initial=0))
    largest = 1.0 if largest > 1 - radius else largest
    if states in (0, len(today)):
        return np.zeros((len(today) - states, states)), largest
    top = basis[:states, :states].T
    factors, _, transposed, singular = lapack.dgesv(top, basis[states:, :states].T)
    if singular or lapack.dgecon(factors, 1.0)[0] < _SINGULAR_BELOW:
        raise _rank_failure()
    return transposed.T, largest


def _ordered_schur(
    today: np.ndarray, tomorrow: np.ndarray, limit: float
) -> tuple[int, np.ndarray, np.ndarray, int]:
    """How many roots are below `limit`, all roots and a basis with those first, and any failure."""

    def is_stable(real: float, imaginary: float, scale: float) -> bool:
        return real * real + imaginary * imaginary < (limit * scale) ** 2

    _, _, stable, real, imaginary, scale, _, basis, _, failed = lapack.dgges(
        is_stable, today, tomorrow, jobvsl=0, sort_t=1
    )
    if (np.abs(real) + np.abs(imaginary) + np.abs(scale)).min() < _SINGULAR_BELOW:
        raise dependent_equations()
    return stable, (real + 1j * imaginary) / np.maximum(scale, 1e-100), basis, failed


def _rank_failure() -> NoUniqueSolution:
    return NoUniqueSolution(
        "the number of stable roots is right, but they do not belong to the predetermined "
        "variables (the rank condition fails)",
        "rank",
    )


def dependent_equations() -> NoUniqueSolution:
    return DependentEquations("its equations are not independent to first order", "rank")
