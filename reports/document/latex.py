"""A table as LaTeX for papers, within the margins of a standard class. Its text stays text."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import groupby

from reports.document.blocks import Column, Table
from reports.document.mathematics import Formula, Node
from reports.document.numbers import MINUS

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the `\\` that ends a row, these would be read as its arguments.
    "[": "{[}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "¶": r"\P{}",
    "°": r"\textdegree{}",
    "‖": r"\textbardbl{}",
}
_MATH = {MINUS: "-", "±": r"\pm", "×": r"\times", "≤": r"\le", "≥": r"\ge", "≈": r"\approx"}
_MATH |= {"∞": r"\infty", "′": "'", "→": r"\to", "√": r"\surd", "∂": r"\partial"}
_MATH |= {"≠": r"\ne", "⋅": r"\cdot", "∗": r"\ast", "◊": r"\diamond", "\N{THIN SPACE}": r"\,"}
# A line's length at each size, and the space between two columns, in widths of a digit.
_ROOM = {"normalsize": 64, "small": 71, "footnotesize": 78, "scriptsize": 86, "tiny": 100}
_GAP = 1.7
_PROSE, _LONGEST_WORD = 14, 24


def to_latex(table: Table) -> bytes:
    """A `table` float, or a `longtable` if it may run over pages; both use `booktabs`."""
    columns = table.columns[table.grouped :]
    size, layout = _fitted(columns, [row[table.grouped :] for row in table.rows])
    caption = f"\\caption{{{escape_latex(table.title)}}}\\label{{tab:{table.name}}}"
    groups = [(name, len(list(run))) for name, run in groupby(column.group for column in columns)]
    header = [r"\toprule"]
    if any(name for name, _ in groups):
        cells = (_spanning(_stacked(name, 7 * span), span, "c") for name, span in groups)
        header.append(" & ".join(cells) + r" \\")
    header += [" & ".join(_stacked(column.title) for column in columns) + r" \\", r"\midrule"]
    body = []
    for heading, rows in groupby(table.rows, lambda row: row[0] if table.grouped else ""):
        if heading:
            body.append(_spanning(escape_latex(heading), len(columns), "l") + r" \\")
        body += [_row(row[table.grouped :], len(columns)) for row in rows]
    body.append(r"\bottomrule")
    note = (
        [f"\\par\\smallskip{{\\footnotesize\\raggedright {_cell(table.note)}\\par}}"]
        if table.note
        else []
    )
    style = f"\\{size}\\setlength{{\\tabcolsep}}{{0.4em}}"
    if table.long:
        lines = ["% Needs the packages booktabs and longtable.", f"\\begingroup{style}"]
        lines += [f"\\begin{{longtable}}{{{layout}}}", caption + r" \\", *header, r"\endfirsthead"]
        lines += [*header, r"\endhead", *body, r"\end{longtable}", r"\endgroup", *note]
    else:
        lines = ["% Needs the package booktabs.", r"\begin{table}\centering", caption, style]
        lines += [f"\\begin{{tabular}}{{{layout}}}", *header, *body, r"\end{tabular}"]
        lines += [*note, r"\end{table}"]
    return "\n".join([*lines, ""]).encode("utf-8")


def _fitted(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> tuple[str, str]:
    """The largest type in which the table fits, and its columns. Those that hold prose wrap."""
    rows = [row for row in rows if len(row) == len(columns)]
    least, most = [], []
    for k, column in enumerate(columns):
        cells = [*_lines(column.title), *(row[k] for row in rows)]
        words = [word[:_LONGEST_WORD] for cell in cells for word in cell.split()]
        most.append(max(map(_width, cells)))
        wraps = column.width or (not k and most[-1] > _PROSE) or most[-1] > 1.3 * _PROSE
        least.append(min(most[-1], max([_PROSE, *map(_width, words)])) if wraps else most[-1])
        if any(isinstance(cell, Formula) for cell in cells):
            least[-1] = most[-1] = 56
    gaps, comfortable = (
        _GAP * len(columns),
        sum(min(b, 2 * a) for a, b in zip(least, most, strict=True)),
    )
    roomy = [size for size in list(_ROOM)[:3] if comfortable + gaps <= _ROOM[size]]
    size = [*roomy, *(x for x in list(_ROOM)[2:] if sum(least) + gaps <= _ROOM[x]), "tiny"][0]
    spare = max(_ROOM[size] - gaps - sum(least), 0)
    wanted = [min(b, 4 * a) - a for a, b in zip(least, most, strict=True)]
    layout = ""
    for k, (column, a, b) in enumerate(zip(columns, least, most, strict=True)):
        width = a + (spare * wanted[k] / sum(wanted) if wanted[k] else 0)
        if width < b or (column.width and b > _LONGEST_WORD):
            layout += f"p{{{min(width, b + 2) / _ROOM[size]:.3f}\\linewidth}}"
        else:
            layout += "r" if k and not column.width else "l"
    return size, layout


def _width(text: str) -> float:
    """In digits, as Computer Modern roughly has it."""
    return sum(map(_character_width, text))


@cache
def _character_width(character: str) -> float:
    if character in " .,:;()[]’fijlrt":
        return 0.7
    return 1.6 if character.isupper() or character in f"mw%&{MINUS}<>≤≥=+∞" else 1.05


def _lines(title: str, room: int = 10) -> list[str]:
    return textwrap.wrap(title, room, break_long_words=False, break_on_hyphens=False) or [""]


def _stacked(title: str, room: int = 10) -> str:
    first, *rest = map(escape_latex, _lines(title, room))
    return "\\shortstack{{{}}}".format(r"\\".join([first, *rest])) if rest else first


def _row(cells: Sequence[str], columns: int) -> str:
    *first, last = map(_cell, cells)
    spare = columns - len(first)
    end = last if spare == 1 else _spanning(last, spare, r"p{0.5\linewidth}")
    space = r"\addlinespace[2pt]" if isinstance(cells[-1], Formula) else ""
    return " & ".join([*first, end]) + rf" \\{space}"


def _cell(text: str) -> str:
    """A hash or a path may break anywhere."""
    if isinstance(text, Formula):
        return f"\\raggedright${_mathematics(text.tree)}$\\let\\\\\\tabularnewline"
    return " ".join(
        escape_latex(word)
        if len(word) <= _LONGEST_WORD
        else r"\hspace{0pt plus 0.2pt}".join(map(escape_latex, word))
        for word in text.split()
    )


def _mathematics(node: Node) -> str:
    kind, *parts = node
    if kind == "word":
        command = "mathrm" if parts[0].isascii() else "textrm"
        return f"\\{command}{{{escape_latex(parts[0])}}}"
    if kind in ("letter", "number", "sign"):
        text = "".join(map(_latex_character, parts[0]))
        if kind == "sign" and parts[0] in "<>":
            return str(parts[0])
        return text.replace("$", " ") if text.isascii() else f"\\textit{{{text}}}"
    inner = [*map(_mathematics, parts)]
    if kind == "script":
        marks = (f"{mark}{{{x}}}" for mark, x in zip("_^", inner[1:], strict=True) if x)
        return f"{{{inner[0]}}}{''.join(marks)}"
    forms = {
        "brackets": r"\left({}\right)",
        "bar": r"\overline{{{}}}",
        "fraction": r"\frac{{{}}}{{{}}}",
    }
    return forms[kind].format(*inner) if kind in forms else "".join(inner)


def _spanning(latex: str, span: int, layout: str) -> str:
    return f"\\multicolumn{{{span}}}{{{layout}}}{{{latex}}}"


def escape_latex(text: str) -> str:
    return "".join(map(_latex_character, " ".join(text.split())))


@cache
def _latex_character(character: str) -> str:
    if character in _MATH:
        return f"${_MATH[character]}$"
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in ("<super>", "<sub>"):
        command = "textsuperscript" if kind == "<super>" else "textsubscript"
        return f"\\{command}{{{escape_latex(unicodedata.normalize('NFKC', character))}}}"
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek and character not in "οΑΒΕΖΗΙΚΜΝΟΡΤΧ":  # LaTeX has no names for look-alikes.
        letter = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{letter if greek[1] == 'SMALL' else letter.capitalize()}$"
    return _LATEX.get(character, character)
