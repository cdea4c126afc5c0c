"""An equation in Dynare's notation, as a tree of what is printed. A name in it is only text."""

import re
import unicodedata
from collections.abc import Collection
from typing import Any

from reports.document.numbers import MINUS

# A kind and its parts. "letter", "word", "number" and "sign" hold text; the others hold nodes:
# "row", "brackets" (as tall as what they hold), "bar", "fraction", "script" (base, below, above).
Node = tuple[Any, ...]

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|\w+(?:\.\w+)?|[<>=!]=|\S")
_RELATIONS = {"=": "=", "==": "=", "!=": "≠", "<": "<", ">": ">", "<=": "≤", ">=": "≥"}
_SIGNS = {"+": "+", "-": MINUS}
_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {name.capitalize(): x.upper() for name, x in _GREEK.items() if x.upper() in "ΓΔΘΛΞΠΣΦΨΩ"}
_NOTHING: Node = ("row",)
# A line cannot break inside a fraction or tall brackets, so these hold few characters.
_UNBROKEN, _DEEPEST = 44, 8


class Formula(str):
    """A table's cell: the equation as it was written, with its `tree` for the page."""

    tree: Node


def formula(text: str, dated: Collection[str]) -> str:
    """`dated` are the names that take a period. What cannot be read stays the text that it is."""
    reader = _Reader(text, dated)
    try:
        tree = reader.relation()
        reader.expect("")
    except (ValueError, IndexError):
        return text
    cell = Formula(text)
    cell.tree = tree
    return cell


def _length(node: Node) -> float:
    kind, *parts = node
    lengths = [len(x) if isinstance(x, str) else _length(x) for x in parts]
    if kind == "script":
        return lengths[0] + 0.7 * max(lengths[1:])
    return max(lengths) if kind == "fraction" else sum(lengths) + (kind in ("sign", "brackets"))


def _row(*nodes: Node) -> Node:
    flat = [part for node in nodes for part in (node[1:] if node[0] == "row" else [node])]
    return flat[0] if len(flat) == 1 else ("row", *flat)


def _bracketed(node: Node) -> Node:
    if _length(node) <= _UNBROKEN:
        return ("brackets", node)
    return _row(("sign", "("), node, ("sign", ")"))


def _bare(node: Node) -> Node:
    return node[1] if node[0] == "brackets" else node


def _symbol(name: str) -> Node:
    text = _GREEK.get(name, name)
    return ("number" if text.isdigit() else "letter" if len(text) == 1 else "word", text)


def _named(name: str, period: Node = _NOTHING) -> Node:
    """`theta_c` is θ with c above it. A last part that is a number joins the period below."""

    def listed(nodes: list[Node]) -> Node:
        return _row(*[x for node in nodes for x in (("sign", ","), node)][1:])

    first, *rest = name.split("_") if "" not in name.split("_") else [name]
    above = [("letter", "∗") if part == "foreign" else _symbol(part) for part in rest]
    below = [above.pop()] if rest and rest[-1].isdigit() else []
    below += [period] if period != _NOTHING else []
    if not (above or below):
        return _symbol(first)
    return ("script", _symbol(first), listed(below), listed(above))


def _undated(node: Node) -> Node:
    if node[0] == "script" and node[2] == _period(0):
        return ("script", node[1], _NOTHING, node[3])
    return tuple(x if isinstance(x, str) else _undated(x) for x in node)


def _period(lead: int) -> Node:
    shift = [("sign", "+" if lead > 0 else MINUS), ("number", str(abs(lead)))] if lead else []
    return _row(("letter", "t"), *shift)


def _times(left: Node, right: Node) -> Node:
    """Side by side, with a dot where two words or numbers would run together."""

    def kind(node: Node, end: int) -> str:
        if node[0] in ("script", "bar"):
            return kind(node[1], end)
        return kind(node[end], end) if node[0] == "row" else node[0]

    before, after = kind(left, -1), kind(right, 1)
    joined = after == "number" or (before, after) == ("number", "fraction")
    joined |= "word" in (before, after) and {before, after} <= {"word", "letter"}
    return _row(left, ("sign", "⋅" if joined else "\N{THIN SPACE}"), right)


class _Reader:
    def __init__(self, text: str, dated: Collection[str]) -> None:
        self._tokens, self._dated, self._depth = ["", *reversed(_TOKEN.findall(text))], dated, 0

    def _take(self, options: Collection[str]) -> str:
        return self._tokens.pop() if self._tokens[-1] in options else ""

    def expect(self, token: str) -> None:
        if self._tokens.pop() != token:
            raise ValueError(token)

    def relation(self) -> Node:
        nodes = [self._product()]
        while token := self._take(_RELATIONS | _SIGNS):
            nodes += [("sign", (_RELATIONS | _SIGNS)[token]), self._product()]
        if (
            len(nodes) == 3
            and nodes[1] == ("sign", "+")
            and nodes[0][:2] == ("row", ("sign", MINUS))
        ):
            return _row(nodes[2], nodes[0])  # SymPy sorts c − θ s into −θ s + c.
        return _row(*nodes)

    def _product(self) -> Node:
        sign, node = self._sign(), self._power()
        while token := self._take(("*", "/")):
            own, right = self._sign(), self._power()
            right = _bracketed(_row(own, right)) if own != _NOTHING else right
            if token == "*":
                node = _times(node, right)
            elif max(_length(node), _length(right)) <= _UNBROKEN:
                node = ("fraction", _bare(node), _bare(right))
            else:
                node = _row(node, ("sign", "/"), right)
                if self._tokens[-1] == "*":  # a/b c would read as a/(b c).
                    node = _bracketed(node)
        return _row(sign, node)

    def _sign(self) -> Node:
        return _row(*(("sign", _SIGNS[x]) for x in iter(lambda: self._take(_SIGNS), "")))

    def _power(self) -> Node:
        base = self._atom()
        if not self._take(("^",)):
            return base
        sign, exponent = self._sign(), self._atom()
        exponent = _bare(exponent) if sign == _NOTHING else _row(sign, exponent)
        if base[0] == "script" and base[3] == _NOTHING and exponent[0] == "number":
            return (*base[:3], exponent)
        if base[0] in ("letter", "word") and exponent[0] == "number":
            return ("script", base, _NOTHING, exponent)
        if base[0] == "row" and base[-1] == ("sign", ")"):
            return _row(base[:-1], ("script", base[-1], _NOTHING, exponent))
        # Brackets tell a power from the part of a name that stands above it.
        return (
            "script",
            base if base[0] == "number" else ("brackets", _bare(base)),
            _NOTHING,
            exponent,
        )

    def _arguments(self) -> Node:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ValueError("too deep")
        nodes = [self.relation()]
        while self._take((",",)):
            nodes += [("sign", ","), self.relation()]
        self.expect(")")
        self._depth -= 1
        return _row(*nodes)

    def _lead(self) -> int | None:
        """The `(+1)` that follows, if one does."""
        found = re.match(r"\( ([+-] )?\d+ \)", " ".join(self._tokens[:-5:-1]))
        if found is None:
            return None
        del self._tokens[-len(found[0].split()) :]
        return int(found[0].replace(" ", "")[1:-1])

    def _atom(self) -> Node:
        token = self._tokens.pop()
        if token == "(":
            return _bracketed(self._arguments())
        if re.match(r"\.?\d", token):
            digits, _, power = token.lower().replace("d", "e").partition("e")
            number = ("number", digits.removesuffix(".0"))
            ten = ("script", ("number", "10"), _NOTHING, ("number", power.replace("-", MINUS)))
            return ("brackets", _row(number, ("sign", "×"), ten)) if power else number
        if not re.match(r"\w", token):
            raise ValueError(token)
        name, dot, part = token.partition(".")
        if part == "ss":
            return ("bar", _named(name))
        if token.lower() == "expectation" and (lead := self._lead()) is not None:
            return _row(_named("E", _period(lead)), self._atom())
        if dot or name in self._dated:
            return _named(f"epsilon_{part}" if dot else name, _period(self._lead() or 0))
        if not self._take(("(",)):
            return _named(name)
        if name.lower() != "steady_state":
            return _row(("word", name), _bracketed(self._arguments()))
        return ("bar", _undated(self._arguments()))
