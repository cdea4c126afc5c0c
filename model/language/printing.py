"""An economy's equations as text, from its one statement."""

from collections.abc import Callable, Mapping

from model.language.economy import Economy
from model.language.terms import Expression


def equation_lines(
    economy: Economy, parameters: Mapping[str, float] | None = None
) -> dict[str, str]:
    """Each equation's label, and the equation as one line of plain text: `c(+1)`, `x^2`, `log(y)`.

    A Dynare file's are as it writes them, after its model-local definitions; one without a name
    is labelled by its number. In a Python economy `c.ss` is a steady state and `e.g` a shock, and
    `parameters` decide each `if`.
    """
    if hasattr(economy.equations, "written"):  # They were read from text, and keep it.
        return dict(economy.equations.written)

    def name(symbol: Expression) -> str:
        form = {"Steady": "{}.ss", "Innovation": "e.{}"}.get(type(symbol).__name__, "{}")
        return form.format(symbol.name)

    text = term_printer(name)
    system = economy._system_at(economy._values(parameters or {}))
    return {label: f"{text(a)} = {text(b)}" for label, (a, b) in system.equations.items()}


def dated_names(economy: Economy, parameters: Mapping[str, float] | None = None) -> set[str]:
    """Those names in `equation_lines` that belong to a period: the variables and the shocks."""
    system = economy._system_at(economy._values(parameters or {}))
    return {*system.variables, *system.shocks}


def term_printer(
    name: Callable[[Expression], str], call: Callable[[str, list[str]], str | None] | None = None
) -> Callable[[Expression], str]:
    """Terms in Dynare's notation. `name` words a symbol; `call` may reword a function's call."""
    import sympy  # Late, since it is slow to load.
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):
        def _print_Symbol(self, symbol: Expression) -> str:
            return name(symbol)

        def _print_Float(self, number: Expression) -> str:
            return repr(float(number))

        _print_Pi = _print_EulerGamma = _print_GoldenRatio = _print_Float

        def _print_Exp1(self, _: object) -> str:
            return "exp(1)"

        def _print_Function(self, term: Expression) -> str:
            function, arguments = term.func.__name__, [self._print(x) for x in term.args]
            if function == "Exceeds":
                return "({} > {})".format(*arguments)
            function = {"Larger": "max"}.get(function, function)
            return (call and call(function, arguments)) or f"{function}({', '.join(arguments)})"

        def _print_Relational(self, term: Expression) -> str:
            return f"({self._print(term.lhs)} {term.rel_op} {self._print(term.rhs)})"

        def _print_Piecewise(self, term: Expression) -> str:
            text = "0"
            for value, condition in reversed(term.args):
                test, piece = self._print(condition), f"({self._print(value)})"
                text = (
                    piece if condition is sympy.true else f"({test}*{piece} + (1 - {test})*{text})"
                )
            return text

        def _print_And(self, term: Expression) -> str:
            return f"({'*'.join(map(self._print, term.args))})"

        def _print_Or(self, term: Expression) -> str:
            return f"({' + '.join(map(self._print, term.args))} > 0)"

    return lambda term: Printer().doprint(term).replace("**", "^")
