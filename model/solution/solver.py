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
_STABLE_BELOW = 1 + 1e-9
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
class Policy:
    """y_t = on_states s_{t-1} + on_shocks e_t + on_news (E_t f_{t+1}, less what s_t implies)."""

    on_states: np.ndarray
    on_shocks: np.ndarray
    on_news: np.ndarray
    largest_root: float
    # The LU factors, pivots and row scales of B + A F, for `solve_nearby`.
    factors: tuple[np.ndarray, np.ndarray, np.ndarray]


def solve_linear(jacobian: np.ndarray, layout: Layout) -> Policy:
    """Eliminate the static variables, find the stable subspace of the rest, and verify it."""
    # Equations come in any units; equal rows make the tolerances mean the same for all.
    scale = np.maximum(np.abs(jacobian).max(axis=1, keepdims=True), 1e-300)
    jacobian = jacobian / scale
    expectation = _stable_subspace(*_pencil(_without_static(jacobian, layout), layout), layout)

    current = jacobian[:, : layout.size].copy()
    current[:, layout.states] += jacobian[:, layout.leads] @ expectation
    factors, pivots, solved, singular = lapack.dgesv(current, -jacobian[:, layout.size :])
    states, leads = expectation.shape[1], sum(expectation.shape)
    on_states = solved[:, :states]
    misfit = np.abs(on_states[layout.jumps] - expectation).max(initial=0)
    if singular or not misfit <= _MISFIT_TOLERANCE * np.abs(expectation).max(initial=1):
        raise _rank_failure()
    root = _largest_root(on_states[layout.states])
    if root >= _STABLE_BELOW:
        raise NoUniqueSolution(f"the solution is explosive, with a root of {root:.6g}", "explosive")
    return Policy(
        on_states, solved[:, leads:], solved[:, states:leads], root, (factors, pivots, scale)
    )


def solve_nearby(policy: Policy, changes: np.ndarray, layout: Layout) -> np.ndarray:
    """[G | H] after each small change of the Jacobian, to first order and with no new QZ.

    With N = `on_news`, the change X of [G | H] solves  X = R + N X_f [G_s | H_s],  where R is the
    effect of the changed coefficients alone, and X_f is cut to its first block of columns.
    """
    rule = np.hstack([policy.on_states, policy.on_shocks])
    states = policy.on_states.shape[1]
    given = np.eye(rule.shape[1])
    following = rule[layout.jumps, :states] @ rule[layout.states]
    misses = changes @ np.vstack([rule, given[:states], following, given[states:]])
    factors, pivots, scale = policy.factors
    direct = lapack.dgetri(factors, pivots)[0] @ (misses / -scale)

    total = direct[:, layout.jumps, :states]
    ahead, transition = policy.on_news[layout.jumps], rule[layout.states, :states]
    # Doubling: each pass adds as many terms of Σ N^k R T^k as are already there.
    for _ in range(40):
        total = total + ahead @ total @ transition
        ahead, transition = ahead.dot(ahead), transition.dot(transition)
        if np.vdot(ahead, ahead) * np.vdot(transition, transition) < 1e-18:
            break
    return rule + direct + policy.on_news @ total @ rule[layout.states]


def _without_static(jacobian: np.ndarray, layout: Layout) -> np.ndarray:
    """The combinations of equations that hold no static variable, in the same columns."""
    static = layout.static
    if not static:
        return jacobian
    block = jacobian[:, :static]
    factors, reflectors, _, _ = lapack.dgeqrf(block)
    if (np.abs(factors.diagonal()) <= _SINGULAR_BELOW * np.abs(block).max(axis=0)).any():
        raise _dependent_equations()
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


def _stable_subspace(today: np.ndarray, tomorrow: np.ndarray, layout: Layout) -> np.ndarray:
    """F in f_t = F s_{t-1}, from the ordered generalised Schur (QZ) decomposition."""
    states = layout.backward + layout.mixed
    if not len(today):
        return np.zeros((0, 0))
    _, _, stable, real, imaginary, scale, _, basis, _, failed = lapack.dgges(
        _is_stable, today, tomorrow, jobvsl=0, sort_t=1
    )
    if (np.abs(real) + np.abs(imaginary) + np.abs(scale)).min() < _SINGULAR_BELOW:
        raise _dependent_equations()
    if failed:
        raise NoUniqueSolution("its stable and unstable roots cannot be told apart", "rank")
    if stable != states:
        count = f"{stable} stable roots for {states} predetermined variables"
        if stable > states:
            raise NoUniqueSolution(f"it is indeterminate, with {count}", "indeterminate")
        raise NoUniqueSolution(f"every solution is explosive, with {count}", "explosive")
    if states in (0, len(today)):
        return np.zeros((len(today) - states, states))
    top = basis[:states, :states].T
    factors, _, transposed, singular = lapack.dgesv(top, basis[states:, :states].T)
    if singular or lapack.dgecon(factors, 1.0)[0] < _SINGULAR_BELOW:
        raise _rank_failure()
    return transposed.T


def _is_stable(real: float, imaginary: float, scale: float) -> bool:
    return real * real + imaginary * imaginary < (_STABLE_BELOW * scale) ** 2


def _largest_root(transition: np.ndarray) -> float:
    if not len(transition):
        return 0.0
    real, imaginary, *_ = lapack.dgeev(transition, compute_vl=0, compute_vr=0)
    return float(np.hypot(real, imaginary).max())


def _rank_failure() -> NoUniqueSolution:
    return NoUniqueSolution(
        "the number of stable roots is right, but they do not belong to the predetermined "
        "variables (the rank condition fails)",
        "rank",
    )


def _dependent_equations() -> NoUniqueSolution:
    return NoUniqueSolution("its equations are not independent to first order", "rank")
