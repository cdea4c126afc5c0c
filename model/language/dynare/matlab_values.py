"""MATLAB's expressions as formulas in the parameters: scalars, vectors, text and `@(x) ...`."""

import re
from typing import TypeAlias

from model.language.dynare.formulas import FormulaError, Node, matlab_function, number, operation
from model.language.dynare.matlab import parsed, split
from model.language.dynare.names import Declarations, first_unknown, resolve

# A vector, of which a scalar is the shortest; a text; or the body of a function of one argument.
Value: TypeAlias = list[Node] | str | Node
Memory: TypeAlias = dict[str, Value]

# A file that asks where it runs gets the answers of a current MATLAB with its toolboxes.
_RESPELT = {
    r"\buser_has_matlab_license\s*\([^()]*\)|\btrue\b": "1",
    r"\bmatlab_ver_less_than\s*\([^()]*\)|\bisoctave\b(\(\))?|\bfalse\b": "0",
    r"\b(?:length|numel|size(?=[^)]*,))\(M_\.(param|endo)(?:s|_names)(?:, *1)?\)": r"M__\1_nbr",
    r"\bM_\.orig_endo_nbr": "M__endo_nbr",
    r"\bM_\.": "M__",
    r"(?<=\w)\((\w+), *1\)(?=\s*=(?!=))": r"(\1)",
    r"\.(?=[*/^])": "",
    r"~=": "!=",
}
_LONGEST = 10_000
_NOT_FIXED = ("parameter", "calibrated", "variable", "steady", "shock", "unknown", "sought")
_POSITION = re.compile(r"(?:strmatch|strcmp)\(([^()]*M__(param|endo)_names[^()]*)\)")
_NAME_AT = re.compile(r"M__(param|endo)_names\s*[({](\w+)(?:\s*,\s*[:1])?[)}]")
_BETWEEN_ELEMENTS = r"[,;]|(?<=[\w)'}])\s+(?=[\w('.]|[-+]\S)"


class MatlabValues:
    """Each method raises `FormulaError` for what only MATLAB could evaluate."""

    def __init__(self, declared: Declarations) -> None:
        self.names = {"param": declared.of("parameter"), "endo": declared.of("variable")}

    def respelt(self, text: str) -> str:
        """The statement, as far as possible in the words of Dynare's own expressions."""

        def position(match: re.Match) -> str:
            names, name = self.names[match[2]], re.search(r"'(\w+)'", match[1])
            return str(names.index(name[1]) + 1) if name and name[1] in names else match[0]

        for old, new in _RESPELT.items():
            text = re.sub(old, new, text)
        return _POSITION.sub(position, text)

    def value(self, text: str, memory: Memory) -> Value:
        text = text.strip()
        if literal := re.fullmatch(r"'([^']*)'", text):
            return literal[1]
        if (name := re.sub(r"(\(:\)|')$", "", text)) in memory:
            return memory[name]
        if function := re.fullmatch(r"@\s*\(\s*(\w+)\s*\)(.*)", text):
            return self.scalar(function[2], memory | {function[1]: [Node("sought")]})
        if listed := re.fullmatch(r"\[(.*)\]'?", text):
            return self._joined(listed[1], memory)
        if entry := _NAME_AT.fullmatch(text):
            names = self.names[entry[1]]
            return names[self.whole(entry[2], memory, range(1, len(names) + 1)) - 1]
        match called(text):
            case "deblank" | "char" | "strtrim", [argument]:
                return self.value(argument, memory)
            case "int2str" | "num2str", [argument]:
                return str(self.whole(argument, memory))
            case "length" | "numel", [name] if isinstance(held := memory.get(name), list):
                # What MATLAB computes stands as one number, whatever its length.
                if len(held) > 1 or held[:1] == memory.get("M__params"):
                    return [number(len(held))]
            case "sum" | "mean" as kind, [argument] if kind not in memory:
                if isinstance(terms := self.value(argument, memory), list) and terms:
                    divisor = number(len(terms) if kind == "mean" else 1)
                    return [operation("/", operation("+", *terms), divisor)]
            case "sprintf", [form, *arguments] if isinstance(out := self.value(form, memory), str):
                for each in arguments:
                    part = self.value(each, memory)
                    word = part if isinstance(part, str) else str(self.whole(each, memory))
                    out = word.join(re.split("%[sdiu]", out, maxsplit=1))
                return out
            case "zeros" | "ones" | "NaN" | "nan" as fill, [rows, columns]:
                count = self.whole(rows, memory) * self.whole(columns, memory, range(1, 2))
                return [number({"zeros": 0, "ones": 1}.get(fill, float("nan")))] * count
        return [self.scalar(text, memory)]

    def scalar(self, text: str, memory: Memory) -> Node:
        def meaning(leaf: Node) -> Node:
            held = memory.get(leaf.name)
            if isinstance(held, list) and len(held) == 1 and not leaf.parts:
                return held[0]
            if isinstance(held, list) and leaf.parts and all(x.value == 1 for x in leaf.parts[1:]):
                return held[_whole(leaf.parts[0], range(1, len(held) + 1)) - 1]
            if held is None and (call := matlab_function(leaf)):
                return call
            raise FormulaError(leaf.name)

        text = text.strip()
        if node := parsed(text):
            return resolve(node, meaning)
        for sign, combined in ((r"\|\|?", "+"), ("&&?", "*")):
            if len(parts := split(text, sign)) > 1:
                first, *rest = (operation("!=", self.scalar(x, memory), number(0)) for x in parts)
                for part in rest:
                    first = operation(combined, first, part)
                return operation("!=", first, number(0))
        if text.startswith(("~", "!")) and len(split(text, r"[-+*/^<>=]")) == 1:
            return operation("==", self.scalar(text[1:], memory), number(0))
        if text.startswith("(") and called(f"f{text}")[0]:
            return self.scalar(text[1:-1], memory)
        raise FormulaError(text)

    def whole(self, text: str, memory: Memory, allowed: range = range(_LONGEST)) -> int:
        value = self.value(text, memory)
        if not isinstance(value, list) or len(value) != 1:
            raise FormulaError(text)
        return _whole(value[0], allowed)

    def span(self, text: str, memory: Memory) -> range:
        """`3`, or `1:n`."""
        if len(ends := split(text, ":")) > 2:
            raise FormulaError(text)
        return range(self.whole(ends[0], memory), self.whole(ends[-1], memory) + 1)

    def _joined(self, text: str, memory: Memory) -> Value:
        parts = [self.value(x, memory) for x in split(text, _BETWEEN_ELEMENTS) if x.strip()]
        if sum(len(x) for x in parts if not isinstance(x, Node)) > _LONGEST:
            raise FormulaError(text)
        if parts and all(isinstance(x, str) for x in parts):
            return "".join(map(str, parts))
        rows = [row for row in split(text, ";") if row.strip()]
        vectors = [x for x in parts if isinstance(x, list)]
        if len(vectors) < len(parts) or len(rows) not in (1, len(parts)):
            raise FormulaError(text)
        elements = [element for vector in vectors for element in vector]
        if any(map(first_unknown, elements)):  # Its length is unknown too, and so what follows it.
            raise FormulaError(text)
        return elements


def called(text: str) -> tuple[str, list[str]]:
    """The function and its arguments, if the text is one call and nothing else."""
    match = re.fullmatch(r"(\w+)\s*(\((.*)\))", text.strip())
    if match and len(split(match[2], r"(?<=\))\s*\S")) == 1:
        return match[1], split(match[3], ",")
    return "", []


def constant(formula: Node) -> float | None:
    """Its value, if that is the same at all parameter values."""
    if any(formula.leaves(*_NOT_FIXED)):
        return None
    try:
        return formula.evaluate(lambda leaf: leaf.value)
    except (ArithmeticError, ValueError):
        return None


def _whole(formula: Node, allowed: range) -> int:
    value = constant(formula)
    if value is None or not float(value).is_integer() or int(value) not in allowed:
        raise FormulaError("an index that is not fixed")
    return int(value)
