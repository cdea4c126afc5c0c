"""A file's declared names, and what they mean in an expression."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from model.language.dynare.formulas import FormulaError, Node, function, number
from model.language.dynare.parser import parse
from model.language.dynare.source import FileLine
from model.language.dynare.statements import ModStatement
from model.language.dynare.vocabulary import BLOCKS, COMMANDS

_KINDS = {"var": "variable", "varexo": "shock", "varexo_det": "level", "parameters": "parameter"}
_CONSTANTS = {"inf": math.inf, "nan": math.nan}


@dataclass
class Declarations:
    """Each name's kind: a `variable`, `shock`, `parameter`, or the `level` of a `varexo_det`."""

    kinds: dict[str, str] = field(default_factory=dict)
    descriptions: dict[str, str] = field(default_factory=dict)
    lines: dict[str, FileLine] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)

    def of(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]

    def declare(self, statement: ModStatement) -> None:
        _, options, *entries = parse(statement.text, "declaration").children
        if set(options or ()) - {"log"}:
            raise FormulaError(
                "deflators are not supported. State the model in detrended variables."
            )
        for entry in entries:
            token, _, attributes = entry.children
            name, line = str(token), statement.lines[token.line - 1]
            if name.lower() in COMMANDS | BLOCKS:
                raise line.refusal(
                    f"{name} cannot be a name. Look for a missing semicolon before it."
                )
            if statement.word == "predetermined_variables":
                self.require(name, "variable")
                self.predetermined.add(name)
                continue
            kind = _KINDS[statement.word]
            if self.kinds.setdefault(name, kind) != kind:
                raise line.refusal(f"{name} is declared twice, in different ways. Rename one.")
            self.descriptions[name] = (attributes or {}).get("long_name", "")
            self.lines[name] = line

    def require(self, name: str, *kinds: str) -> None:
        if self.kinds.get(name) not in kinds:
            raise FormulaError(f"{name} is not declared as a {kinds[0]}. Check its spelling.")


def unknown(reason: str) -> Node:
    return Node("unknown", reason)


def first_unknown(node: Node) -> Node | None:
    return next(node.leaves("unknown"), None)


def resolve(node: Node, meaning: Callable[[Node], Node]) -> Node:
    """The formula with Dynare's functions recognised; `meaning` gives all other names and calls."""
    if node.kind == "number":
        return node
    if node.kind == "name":
        constant = _CONSTANTS.get(node.name.lower())
        return meaning(node) if constant is None else number(constant)
    parts = tuple(resolve(part, meaning) for part in node.parts)
    whole = Node(node.kind, node.name, parts=parts)
    return whole if node.kind == "operation" else function(node.name, parts) or meaning(whole)
