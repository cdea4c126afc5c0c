"""Write a solved economy as a Dynare model file."""

import re
import textwrap
from collections.abc import Iterable

from model.language.terms import Expression
from model.solution.solve import Solution
from svar import InputError

# Words that Dynare or Octave would not accept as names.
_RESERVED = re.compile(
    "abs|acos|advanced|asin|atan|block|break|case|catch|cbrt|chain|check|coeff|coefficients|"
    "constants|continue|corr|cos|cutoff|dates|default|diagonal|diff|do|duration|else|elseif|"
    "end|equation|equations|erf|estimation|exclusion|exp|expression|flip|for|forecast|freq|"
    "function|generic|global|gmm|growth|hessian|histval|horizon|hybrid|if|incidence|inf|"
    "initval|instruments|ln|log|log10|loglinear|max|min|model|monthly|nan|nobs|normcdf|"
    "normpdf|optim|optimal|order|otherwise|parameters|periods|persistent|planner_discount|qoq|"
    "quarterly|regime|resid|restriction|return|scales|series|shape|shocks|sigma_e|sign|simul|"
    "sin|smm|smooth|specification|sqrt|stderr|stdev|steady|structural|surprise|svar|switch|"
    "systematic|tan|targets|tex|truncate|try|unconditional|until|values|var|varexo|variances|"
    "varobs|vintage|while|yoy",
    re.IGNORECASE,
)


def to_dynare(solution: Solution) -> str:
    """The text of a `.mod` file with the same equations, parameters and steady state.

    Observables are the variables `obs_NAME`, times 100, and shocks are `eps_NAME`.
    """
    economy, system, steady = solution.economy, solution._system, solution._steady
    observables = [f"obs_{name}" for name in system.observables]
    shocks = [f"eps_{name}" for name in economy.shocks]
    variables = [_name(name) for name in system.variables]
    declared = {_name(name): value for name, value in solution.parameters.items()}
    derived = {_name(name): steady[name] for name in system.calibrated}
    derived |= {f"{name}_ss": steady[name] for name in system.variables}
    _check_names([*variables, *observables, *shocks, *declared, *derived])

    def size(value: float | str) -> str:
        return _name(value) if isinstance(value, str) else repr(float(value))

    definitions = {
        f"obs_{name}": f"100*({_formula(term)})" for name, term in system.observables.items()
    }
    lines = [
        *(_comment(line) for line in textwrap.wrap(f"{economy.name}: {economy.description}", 96)),
        "// Written by deephabits. Dynare draws responses to one standard deviation; deephabits",
        "// reports them for an innovation of 0.01 in one shock alone.",
        "",
        _declare("var", variables + observables),
        _declare("varexo", shocks),
        _declare("parameters", [*declared, *derived]),
        "",
        *(
            f"{_name(name)} = {value!r}; {_comment(economy.parameter(name).description)}".rstrip()
            for name, value in solution.parameters.items()
        ),
        "",
        "// The steady state, and what is calibrated with it, hold for the values above only.",
        "// To change a parameter that moves them, export again with --set NAME=VALUE.",
        *(f"{name} = {float(value)!r};" for name, value in derived.items()),
        "",
        "model;",
        *(
            f"  {_comment(label)}\n  {_formula(left)} = {_formula(right)};"
            for label, (left, right) in system.equations.items()
        ),
        "  // observables",
        *(f"  {name} = {formula};" for name, formula in definitions.items()),
        "end;",
        "",
        "steady_state_model;",
        *(f"  {_name(name)} = {name}_ss;" for name in system.variables),
        *(f"  {name} = {formula};" for name, formula in definitions.items()),
        "end;",
        "",
        "shocks;",
        *(f"  var eps_{name}; stderr {size(shock.sd)};" for name, shock in economy.shocks.items()),
        *(f"  corr eps_{a}, eps_{b} = {size(x)};" for (a, b), x in economy.correlations.items()),
        "end;",
        "",
        "steady;",
        "check;",
        _declare("stoch_simul(order = 1, irf = 21, hp_filter = 1600, nograph)", observables),
    ]
    return "\n".join(lines) + "\n"


def _name(name: str) -> str:
    return f"{name}_" if _RESERVED.fullmatch(name) else name


def _check_names(names: list[str]) -> None:
    for name in names:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or names.count(name) > 1:
            raise InputError(
                f"{name!r} cannot be a name in the Dynare file. Use ASCII letters, digits and "
                "underscores, and avoid names that start with obs_ or eps_ or end in _ss."
            )


def _comment(text: str) -> str:
    # Dynare's macro processor reads @# and @{ even inside a comment.
    return f"// {' '.join(text.replace('@', ' at ').split())}" if text else ""


def _declare(command: str, names: Iterable[str]) -> str:
    return textwrap.fill(f"{command} {' '.join(names)};", 100, subsequent_indent="    ")


def _formula(term: Expression) -> str:
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):
        def _print_Variable(self, symbol: Expression) -> str:
            return _name(symbol.stem) + symbol.name.removeprefix(symbol.stem)

        def _print_Steady(self, symbol: Expression) -> str:
            return f"{symbol.name}_ss"

        def _print_Constant(self, symbol: Expression) -> str:
            return _name(symbol.name)

        def _print_Innovation(self, symbol: Expression) -> str:
            return f"eps_{symbol.name}"

        def _print_Float(self, number: float) -> str:
            return repr(float(number))

        def _print_Exp1(self, _: object) -> str:
            return "exp(1)"

    return Printer().doprint(term).replace("**", "^")
