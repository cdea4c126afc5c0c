"""Follow MATLAB lines without running them: what each assigns, and whether it surely happens."""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from model.language.dynare.formulas import FormulaError, Node
from model.language.dynare.parser import parse
from model.language.dynare.saved import without_dots
from model.language.dynare.source import FileLine, read_lines
from model.language.dynare.statements import MATLAB_STRING, ModStatement
from model.language.dynare.vocabulary import COMMANDS

_OPENS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
_CLOSES = re.compile(r"end(if|for|parfor|while|switch|_try_catch|_unwind_protect)?|until")
_PUNCTUATION = re.compile(rf"{MATLAB_STRING}|[(\[{{}}\]),;]")
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")
_INDEXED = r"(?:\s*(?:\.\w+|\.?\((?:[^()]|\([^()]*\))*\)|\{[^{}]*\}))*"
_TARGET = re.compile(rf"(?<![\w.])([A-Za-z]\w*){_INDEXED}\s*(?:[-+*/^]?=(?!=)|\+\+|--\s*$)")
_TARGETS = re.compile(r"\[([^\[\]]*)\]\s*=(?!=)")
_SCALAR = re.compile(r"([A-Za-z]\w*)\s*=(?!=)(.*)", re.DOTALL)
_TAKES_TEXT = re.compile(r"(addpath|rmpath|cd|mkdir|load|save|diary|disp)\s+[^\s(=]")
_OPAQUE = {"eval", "evalc", "evalin", "assignin", "feval", "run", "source", "dynare"}
# Words that stand alone and are no script.
_HARMLESS = {
    *("else", "otherwise", "catch", "break", "continue", "return", "pause", "keyboard", "rehash"),
    *("clc", "clf", "clear", "close", "figure", "drawnow", "hold", "grid", "box", "legend", "shg"),
    *("tic", "toc", "format", "diary", "skipline", "who", "whos", "pwd", "dynare_version", "save"),
    *("debug", "beep", "version", "ver", "date", "clock", "warning", "more", "echo", "clearvars"),
    *("write_latex_definitions", "write_latex_parameter_table", "write_latex_prior_table"),
    *("send_endogenous_variables_to_workspace", *COMMANDS),
    *("collect_latex_files", "print_bytecode_dynamic_model", "print_bytecode_static_model"),
}

# What reaches past the `.mod` language into the model, or into how it is solved.
_CHANGES_THE_MODEL = re.compile(
    r"(?<![\w.])(?:set_(?:param_value|shock_stderr_value|all_parameters|parameters)\b"
    r"|(?:M_(?!\.(?:dname|\w*names_(?:tex|long)))|oo_\.(?:exo_)?steady_state|options_\."
    r"(?:loglinear|logged_steady_state|relative_irf|partial_information|steadystate_flag))"
    rf"{_INDEXED}\s*[-+*/^]?=(?!=))"
    r"|\[(?:[^\[\]]*[\s,])?M_\b[^\[\]]*\]\s*=(?!=)"
)


@dataclass(frozen=True)
class MatlabStep:
    """One statement. `depth` counts the loops and conditions around it."""

    line: FileLine
    text: str
    depth: int

    @property
    def code(self) -> str:
        """The text without its strings, which a command such as `addpath` takes unquoted."""
        if _TAKES_TEXT.match(self.text):
            return self.word
        return re.sub(MATLAB_STRING, "''", self.text)

    @property
    def word(self) -> str:
        return re.split(r"\W", self.text, maxsplit=1)[0]

    @property
    def names(self) -> list[str]:
        return _NAME.findall(self.code)

    @property
    def targets(self) -> list[str]:
        """The names that it may assign, whole or in part."""
        listed = (name for names in _TARGETS.findall(self.code) for name in _NAME.findall(names))
        return [*_TARGET.findall(self.code), *listed]

    @property
    def changes_the_model(self) -> bool:
        return bool(_CHANGES_THE_MODEL.search(self.code))

    def scalar(self) -> Node | None:
        """The right side of `name = formula`; None for any other statement."""
        match = _SCALAR.fullmatch(self.text)
        return parsed(without_dots(match[2])) if match else None

    def is_opaque(self, known: Container[str]) -> bool:
        """Whether it runs code that cannot be seen: a text, or a script that is not at hand."""
        named = _OPAQUE.intersection(self.names)
        if self.text == self.word and not _CLOSES.fullmatch(self.word):
            named |= {self.word} - _OPENS - _HARMLESS
        return any(name not in known and name not in self.targets for name in named)

    def neighbours(self, *folders: Path) -> list[Path]:
        """The scripts and functions that it reaches, unless one of them changes the model."""
        paths, names = list[Path](), sorted(set(self.names) - set(self.targets))
        for name in names:
            if path := function_file(name, folders):
                code = "\n".join(text.partition("%")[0] for _, text in read_lines(path))
                if _CHANGES_THE_MODEL.search(code):
                    raise self.line.refusal(
                        f"{path.name} changes the model, and MATLAB is never run. Write the "
                        "values that it sets into the model file."
                    )
                paths.append(path)
                names += sorted(set(_NAME.findall(code)) - set(names))
        return paths


class MatlabFlow:
    """Splits lines into statements, and keeps count of the open loops and conditions."""

    def __init__(self) -> None:
        self.depth = self._brackets = 0

    def steps(self, statement: ModStatement) -> Iterator[MatlabStep]:
        """An `end` that closes nothing leaves a depth of -1."""
        inside = self._brackets > 0
        for text in filter(None, map(str.strip, self._pieces(statement.text))):
            word = "" if inside else re.split(r"\W", text, maxsplit=1)[0]
            inside = False
            self.depth += (word in _OPENS) - bool(_CLOSES.fullmatch(word))
            yield MatlabStep(statement.line, text, self.depth)

    def _pieces(self, text: str) -> Iterator[str]:
        start = 0
        for mark in _PUNCTUATION.finditer(text):
            self._brackets += (mark[0] in "([{") - (mark[0] in ")]}")
            if mark[0] in ",;" and self._brackets <= 0:
                yield text[start : mark.start()]
                start = mark.end()
        yield text[start:]


def function_file(name: str, folders: Iterable[Path]) -> Path | None:
    """The script or function of this name, from the first folder that has one."""
    beside = (x / f"{name}.m" for x in folders if re.fullmatch(r"\w{1,63}", name))
    return next(filter(Path.is_file, beside), None)


def split(text: str, separator: str) -> list[str]:
    """The text, cut at each `separator` that is outside all brackets and strings."""
    pieces, start, depth = [], 0, 0
    marks = rf"(?P<cut>(?={separator}))|{MATLAB_STRING}|(?P<open>[(\[{{])|(?P<close>[)\]}}])"
    for mark in re.finditer(marks, text):
        depth += bool(mark["open"]) - bool(mark["close"])
        cut = mark.lastgroup == "cut" and re.compile(separator).match(text, mark.start())
        if cut and not depth and cut.start() >= start:
            pieces.append(text[start : cut.start()])
            start = cut.end()
    return [*pieces, text[start:]]


def parsed(text: str) -> Node | None:
    """A formula that MATLAB and Dynare read alike; None if it is not one."""
    try:
        # MATLAB ranks == with <, and Dynare below it.
        return None if len(re.findall(r"[<>]=?|[=!]=", text)) > 1 else parse(text, "expression")
    except FormulaError:
        return None
