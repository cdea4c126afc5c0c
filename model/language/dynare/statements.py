"""Cut a model file into statements, as Dynare does.

A statement is Dynare's if it starts with one of its words or a declared name, and then runs to
its semicolon. Anything else is MATLAB, and runs to the end of the line.
"""

import re
from bisect import bisect_right
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate

from model.language.dynare.formulas import FormulaError
from model.language.dynare.source import FileLine
from model.language.dynare.vocabulary import BLOCKS, COMMANDS

_COMMENT = r"//[^\n]*|%[^\n]*|/\*(?:.*?\*/)?"
_GAP = re.compile(rf"\s+|;|{_COMMENT}", re.DOTALL)
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_IN_DYNARE = re.compile(
    rf"""(?P<end>;)|(?P<comment>{_COMMENT})|'[^'\n]*'|"[^"\n]*"|\$[^$]*\$""", re.DOTALL
)
# A quote that follows a value is a transpose.
MATLAB_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_IN_MATLAB = re.compile(
    rf"(?P<end>\n)|(?P<comment>\.\.\.[^\n]*\n|{_COMMENT})|{MATLAB_STRING}", re.DOTALL
)
_VERBATIM_END = re.compile(r"[ \t]*end[ \t]*;", re.IGNORECASE)


@dataclass(frozen=True)
class ModStatement:
    """`word` is a Dynare command in lower case, "=" for an assignment, or "" for MATLAB.

    `text` has no comments, and `lines` has the place of each of its lines.
    """

    word: str
    text: str
    lines: tuple[FileLine, ...]
    entries: tuple["ModStatement", ...] = ()

    @property
    def line(self) -> FileLine:
        return self.lines[0]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Give any fault in an expression this statement's place."""
        try:
            yield
        except FormulaError as error:
            raise self.lines[getattr(error, "lines", 0)].refusal(str(error)) from None


class Scanner:
    def __init__(self, lines: list[tuple[FileLine, str]]) -> None:
        self._lines = [line for line, _ in lines]
        self._text = "".join(f"{text}\n" for _, text in lines)
        self._starts = [0, *accumulate(len(text) + 1 for _, text in lines)][:-1]
        self._at = 0

    def statements(self, declared: Container[str]) -> Iterator[ModStatement]:
        """`declared` may grow as the statements are read."""
        while self._skip_gaps():
            match = _WORD.match(self._text, self._at)
            name = match[0] if match else ""
            word = name.lower()
            if name in declared:
                yield self._until(_IN_DYNARE, "=")
            elif word == "verbatim":
                yield from self._verbatim()
            elif word in BLOCKS:
                yield self._block(word)
            else:
                yield self._until(_IN_DYNARE, word) if word in COMMANDS else self._until(_IN_MATLAB)

    def matlab(self) -> Iterator[ModStatement]:
        while self._skip_gaps():
            yield self._until(_IN_MATLAB)

    def _block(self, word: str) -> ModStatement:
        head, entries = self._until(_IN_DYNARE), list[ModStatement]()
        while self._skip_gaps():
            entry = self._until(_IN_DYNARE)
            if entry.text.strip().lower() == "end":
                return ModStatement(word, head.text, head.lines, tuple(entries))
            entries.append(entry)
        raise head.line.refusal(f"the {word} block is never closed. End it with `end;`.")

    def _verbatim(self) -> Iterator[ModStatement]:
        head = self._until(_IN_DYNARE)
        while self._skip_gaps():
            if end := _VERBATIM_END.match(self._text, self._at):
                self._at = end.end()
                return
            yield self._until(_IN_MATLAB)
        raise head.line.refusal("the verbatim block is never closed. End it with `end;`.")

    def _skip_gaps(self) -> bool:
        while gap := _GAP.match(self._text, self._at):
            self._require_closed(gap)
            self._at = gap.end()
        return self._at < len(self._text)

    def _until(self, pattern: re.Pattern, word: str = "") -> ModStatement:
        start, pieces = self._at, []
        for match in pattern.finditer(self._text, start):
            if match.lastgroup is None:
                continue
            self._require_closed(match)
            pieces += [self._text[self._at : match.start()], " ", "\n" * match[0].count("\n")]
            self._at = match.end()
            if match.lastgroup == "end":
                lines = self._lines[self._index(start) : self._index(match.start()) + 1]
                return ModStatement(word, "".join(pieces).rstrip(), tuple(lines))
        raise self._lines[self._index(start)].refusal("this never ends. Add its semicolon.")

    def _require_closed(self, match: re.Match) -> None:
        if match[0] == "/*":
            line = self._lines[self._index(match.start())]
            raise line.refusal("this comment is never closed. End it with */.")

    def _index(self, position: int) -> int:
        return bisect_right(self._starts, position) - 1
