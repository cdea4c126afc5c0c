"""A steady state's arithmetic without the calls and names around it, which cost four times more."""

import operator
from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from typing import Any

from model.language.terms import Values

SteadyState = Callable[[Values], dict[str, float]]


def replayed(function: SteadyState) -> SteadyState:
    """For a function of +, -, *, /, **, == and <= alone: run once for each way that its `if`s fall.

    The operations and their order are its own, and so is every digit.
    """
    known: dict[tuple[str, ...], list[Callable]] = defaultdict(list)

    @wraps(function)
    def replay(p: Values) -> dict[str, float]:
        values = vars(p)
        for program in (programs := known[tuple(values)]):
            if found := program(*values.values()):
                return found
        programs.append(program := _record(function, values))
        return program(*values.values())

    return replay


def _record(function: SteadyState, values: dict[str, float]) -> Callable:
    """The program gives None where a comparison falls otherwise than at `values`."""
    lines: dict[str, str] = {}
    arguments = {name: _Number(x, f"a{k}", lines) for k, (name, x) in enumerate(values.items())}
    found = function(Values(arguments))  # type: ignore[arg-type]
    code = [
        f"def program({', '.join(map(repr, arguments.values()))}):",
        *(f"{name} = {line}" if name else line for line, name in lines.items()),
        f"return dict(zip(names, {list(found.values())}))",
    ]
    namespace: dict[str, Any] = {"names": tuple(found)}
    exec(compile("\n    ".join(code), "<steady state>", "exec"), namespace)
    return namespace["program"]


def _recorded(operation: Callable, sign: str, *, reflected: bool = False) -> Callable:
    def method(self: "_Number", other: "_Number | float") -> "_Number | bool":
        operands = (other, self) if reflected else (self, other)
        value = operation(*(x.value if isinstance(x, _Number) else x for x in operands))
        code = f" {sign} ".join(f"({x})" for x in operands)
        if operation in (operator.eq, operator.le):
            self.lines[f"if {'not ' if value else ''}{code}: return None"] = ""
            return bool(value)
        return _Number(value, self.lines.setdefault(code, f"t{len(self.lines)}"), self.lines)

    return method


class _Number:
    """A number that writes what is done with it into `lines`, with the name of each result."""

    def __init__(self, value: float, name: str, lines: dict[str, str]) -> None:
        self.value, self.name, self.lines = value, name, lines

    def __repr__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        return self != 0

    __add__, __radd__ = (_recorded(operator.add, "+", reflected=x) for x in (False, True))
    __sub__, __rsub__ = (_recorded(operator.sub, "-", reflected=x) for x in (False, True))
    __mul__, __rmul__ = (_recorded(operator.mul, "*", reflected=x) for x in (False, True))
    __pow__, __rpow__ = (_recorded(operator.pow, "**", reflected=x) for x in (False, True))
    __truediv__ = _recorded(operator.truediv, "/")
    __rtruediv__ = _recorded(operator.truediv, "/", reflected=True)
    __eq__, __le__ = _recorded(operator.eq, "=="), _recorded(operator.le, "<=")
