"""Exact first derivatives of an economy, compiled once and evaluated at each steady state."""

import math
import struct
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np
import sympy

from model.errors import NoDerivative, NoSteadyState
from model.language.compiling import BREAKDOWNS, Compiled, compile_at_steady_state
from model.language.symbolic import Innovation, System, Variable, kinks, steady_name
from model.solution.solver import Layout

# Of an equation's miss, relative to the terms that make it up.
RESIDUAL_TOLERANCE = 1e-9


class Derivatives:
    """The Jacobian of the equations, in `layout`'s columns, and that of the observables."""

    def __init__(self, system: System) -> None:
        """Differentiate every equation and observable, and compile the result to one function."""
        self.system = system
        self.labels, self.observables = tuple(system.equations), tuple(system.observables)
        residuals = [left - right for left, right in system.equations.values()]
        residuals = _within_one_period(_with_current_shocks(residuals))
        self.layout, columns = _arrange(system, residuals)
        self.variables = tuple(symbol.name for symbol in columns[: self.layout.size])

        places = {symbol: column for column, symbol in enumerate(columns)}
        terms = [*residuals, *system.observables.values()]
        gradients = [(term, sorted(_moving(term), key=places.__getitem__)) for term in terms]
        # Where the partial derivatives lie in the two Jacobians, stacked and flattened.
        positions = [
            k * len(columns) + places[x] for k, (_, xs) in enumerate(gradients) for x in xs
        ]
        self.positions = np.array(positions, int)
        # Those of the equations alone.
        self.entries = self.positions[self.positions < self.layout.size * self.layout.columns]

        # Each equation, then each observable: how a message names it, and its terms.
        self._stated = [(f"the equation {k!r}", [*pair]) for k, pair in system.equations.items()]
        self._stated += [(f"the observable {k}", [x]) for k, x in system.observables.items()]
        kinked = [(place, kink) for place, xs in self._stated for x in xs for kink in kinks(x)]
        self.kinked = [place for place, _ in kinked]
        sides = [pair[side] for side in (0, 1) for pair in system.equations.values()]
        # The observables are evaluated only to see that they can be: log(-1) has a finite slope.
        outputs = [*sides, *(x for _, kink in kinked for x in kink), *system.observables.values()]
        self.inputs = _input_names(outputs)
        self.evaluate = compile_at_steady_state(self.inputs, outputs, gradients)
        # NumPy reads packed numbers three times as fast as a list.
        self._first_slope, self._format = len(outputs), f"{len(positions)}d"
        # For each column, the input that is its steady state; -1 for a shock.
        inputs = {name: k for k, name in enumerate(self.inputs)}
        own = [-1 if isinstance(x, Innovation) else inputs.get(steady_name(x), -1) for x in columns]
        self._column_inputs = np.array(own)

    def at(self, values: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray, bool]:
        """Both Jacobians at a steady state, and whether it plainly satisfies the equations."""
        try:
            inputs = list(map(float, map(values.__getitem__, self.inputs)))
            numbers = self.evaluate(inputs)
            finite = math.isfinite(sum(numbers))
        except BREAKDOWNS:
            finite = False
        if not finite:
            raise self._blame(values)
        count, size = len(self.labels), self.layout.size
        both = np.zeros((size + len(self.observables), self.layout.columns))
        slopes = struct.pack(self._format, *numbers[self._first_slope :])
        both.ravel()[self.positions] = np.frombuffer(slopes)
        left, right = numbers[:count], numbers[count : 2 * count]
        # Sides that agree to nine digits need no look at the terms that make them up.
        if not (balanced := all(map(math.isclose, left, right))):
            levels = np.abs([*inputs, 0.0]).take(self._column_inputs)
            terms = np.abs(both[:count]).dot(levels) + np.abs(left)
            balanced = not (np.abs(np.subtract(left, right)) > RESIDUAL_TOLERANCE * terms).any()
        for k, place in enumerate(self.kinked, start=count):
            gap, magnitude = numbers[2 * k : 2 * k + 2]
            if abs(gap) <= RESIDUAL_TOLERANCE * magnitude:
                raise NoDerivative(
                    f"the steady state is at a kink of {place}, where a rise and a fall have "
                    "different effects. State the side that you mean, without max, min, abs or "
                    "a comparison."
                )
        return both[:size], both[size:, :size], balanced

    def misses(self, values: Mapping[str, float]) -> np.ndarray:
        """Each row's left side less its right, at values where `at` has succeeded."""
        count, misses = len(self.labels), np.zeros(self.layout.size)
        sides = self.evaluate([float(values[name]) for name in self.inputs])
        misses[:count] = np.subtract(sides[:count], sides[count : 2 * count])
        return misses

    @cached_property
    def _suspects(self) -> list[tuple[type[NoSteadyState], str, list[str], Compiled]]:
        """Each equation and observable alone, to find the one that breaks down."""
        suspects = []
        for k, (place, terms) in enumerate(self._stated):
            names = _input_names(terms)
            kind = NoSteadyState if k < len(self.labels) else NoDerivative
            suspects.append((kind, place, names, compile_at_steady_state(names, terms)))
        for place, terms in self._stated:
            names, gradients = _input_names(terms), [(x, list(_moving(x))) for x in terms]
            slopes = compile_at_steady_state(names, [], gradients)
            suspects.append((NoDerivative, f"the slope of {place}", names, slopes))
        return suspects

    def _blame(self, values: Mapping[str, float]) -> NoSteadyState:
        for kind, place, names, evaluate in self._suspects:
            with suppress(*BREAKDOWNS):
                if np.isfinite(np.fromiter(evaluate(float(values[n]) for n in names), float)).all():
                    continue
            at = ", ".join(f"{name} = {values[name]:.6g}" for name in names)
            fault = f"{place} has no finite, real value at {at}"
            if kind is NoDerivative:
                fault += ". State it without a log, root or ratio of what is 0 or negative."
            return kind(fault)
        return NoSteadyState("the equations or their derivatives are not finite there")


def _arrange(system: System, residuals: list[sympy.Expr]) -> tuple[Layout, list[sympy.Symbol]]:
    """The Jacobian's layout, and the symbol of each of its columns."""
    dated = {s for residual in residuals for s in residual.free_symbols if isinstance(s, Variable)}
    lagged = {s.stem for s in dated if s.shift < 0}
    led = {s.stem for s in dated if s.shift > 0}
    static = sorted({*system.variables, *(s.stem for s in dated)} - lagged - led)
    backward, mixed, forward = sorted(lagged - led), sorted(lagged & led), sorted(led - lagged)
    layout = Layout(len(static), len(backward), len(mixed), len(forward), len(system.shocks))
    return layout, [
        *(Variable(name) for name in static + backward + mixed + forward),
        *(Variable(name)(-1) for name in backward + mixed),
        *(Variable(name)(+1) for name in mixed + forward),
        *(Innovation(name) for name in system.shocks),
    ]


def _input_names(terms: list[sympy.Expr]) -> list[str]:
    symbols = set().union(*(term.free_symbols for term in terms))
    return sorted({steady_name(s) for s in symbols if not isinstance(s, Innovation)})


def _moving(term: sympy.Expr) -> set[sympy.Symbol]:
    return term.atoms(Variable, Innovation)


def _with_current_shocks(residuals: list[sympy.Expr]) -> list[sympy.Expr]:
    """Replace the leads and lags of a shock g by those of a variable `e.g` that equals it."""
    dated = {s for residual in residuals for s in residual.atoms(Innovation) if s.shift}
    carriers = {s: Variable(f"e.{s.stem}")(s.shift) for s in dated}
    links = [Variable(f"e.{stem}") - Innovation(stem) for stem in sorted({s.stem for s in dated})]
    return [residual.xreplace(carriers) for residual in residuals] + links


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
