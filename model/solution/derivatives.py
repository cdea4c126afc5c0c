"""Exact first derivatives of an economy, compiled once and evaluated at each steady state."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from model.errors import NoSteadyState
from model.language.symbolic import Constant, Innovation, Steady, System, Variable
from model.solution.solver import Layout

_RESIDUAL_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Derivatives:
    """The Jacobian of the equations, in `layout`'s columns, and that of the observables."""

    layout: Layout
    variables: tuple[str, ...]
    labels: tuple[str, ...]
    observables: tuple[str, ...]
    inputs: tuple[str, ...]
    evaluate: Callable[[Iterable[float]], list[float]]
    positions: np.ndarray

    def at(self, values: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Both Jacobians at a steady state, which is first checked against the equations."""
        try:
            numbers = np.fromiter(self.evaluate(map(values.__getitem__, self.inputs)), float)
        except (ArithmeticError, ValueError, TypeError) as error:
            # TypeError is how a complex power of a negative number shows.
            raise NoSteadyState(f"the equations cannot be evaluated there ({error})") from error
        if not np.isfinite(numbers).all():
            raise NoSteadyState("the equations or their derivatives are not finite there")
        count = len(self.labels)
        left, right = numbers[:count], numbers[count : 2 * count]
        misses = np.abs(left - right) / (1 + np.abs(left))
        worst = misses.argmax()
        if misses[worst] > _RESIDUAL_TOLERANCE:
            raise NoSteadyState(
                f"the values given do not satisfy the equation {self.labels[worst]!r} "
                f"({left[worst]:.10g} against {right[worst]:.10g})"
            )
        size = self.layout.size
        both = np.zeros((size + len(self.observables), self.layout.columns))
        both.ravel()[self.positions] = numbers[2 * count :]
        return both[:size], both[size:, :size]


@lru_cache(maxsize=64)
def differentiate(system: System) -> Derivatives:
    """Differentiate every equation and observable, and compile the result to one function."""
    residuals = _within_one_period([left - right for left, right in system.equations.values()])
    dated = {s for residual in residuals for s in residual.free_symbols if isinstance(s, Variable)}
    lagged = {s.stem for s in dated if s.shift < 0}
    led = {s.stem for s in dated if s.shift > 0}
    groups = [{s.stem for s in dated} - lagged - led, lagged - led, lagged & led, led - lagged]
    static, backward, mixed, forward = (sorted(group) for group in groups)
    variables = static + backward + mixed + forward
    layout = Layout(len(static), len(backward), len(mixed), len(forward), len(system.shocks))
    columns = [
        *(Variable(name) for name in variables),
        *(Variable(name)(-1) for name in backward + mixed),
        *(Variable(name)(+1) for name in mixed + forward),
        *(Innovation(name) for name in system.shocks),
    ]

    terms = [*residuals, *system.observables.values()]
    sides = [pair[side] for side in (0, 1) for pair in system.equations.values()]
    symbols = set().union(*(term.free_symbols for term in terms + sides))
    inputs = sorted({_input_name(s) for s in symbols if not isinstance(s, Innovation)})
    # Numbered arguments, because a user's names need not be valid in Python.
    arguments = {name: sympy.Symbol(f"a{k}") for k, name in enumerate(inputs)}
    at_steady_state = {
        s: sympy.S.Zero if isinstance(s, Innovation) else arguments[_input_name(s)] for s in symbols
    }
    positions, partials = [], []
    for row, term in enumerate(terms):
        present = term.free_symbols
        for column, symbol in enumerate(columns):
            if symbol in present:
                positions.append(row * len(columns) + column)
                partials.append(term.diff(symbol))
    outputs = [term.xreplace(at_steady_state) for term in sides + partials]
    evaluate = sympy.lambdify(
        [list(arguments.values())], outputs, "math", cse=True, docstring_limit=0
    )
    return Derivatives(
        layout,
        tuple(variables),
        tuple(system.equations),
        tuple(system.observables),
        tuple(inputs),
        evaluate,
        np.array(positions),
    )


def _input_name(symbol: Variable | Steady | Constant) -> str:
    return symbol.stem.partition("@")[0] if isinstance(symbol, Variable) else symbol.name


def _within_one_period(residuals: list[sympy.Expr]) -> list[sympy.Expr]:
    """Replace longer leads and lags by chains of carriers: `c@-1` holds `c(-1)`."""
    replacements, links = {}, {}
    for symbol in set().union(*(residual.free_symbols for residual in residuals)):
        if isinstance(symbol, Variable) and abs(symbol.shift) > 1:
            step = 1 if symbol.shift > 0 else -1
            carrier = Variable(symbol.stem)
            for shift in range(step, symbol.shift, step):
                earlier, carrier = carrier, Variable(f"{symbol.stem}@{shift:+d}")
                links[carrier.name] = carrier - earlier(step)
            replacements[symbol] = carrier(step)
    shortened = [residual.xreplace(replacements) for residual in residuals]
    return shortened + [links[name] for name in sorted(links)]
