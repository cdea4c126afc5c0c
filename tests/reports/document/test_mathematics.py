"""What is printed must be the equation that was written: both are evaluated."""

import math
import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import model
from reports.document.blocks import Column, Document, Table
from reports.document.mathematics import Formula, formula
from reports.document.typeset import to_pdf
from tests.reports.reading import pages

VALUES = {"a": 1.3, "b": 0.7, "longer": 2.1}


def as_read(node):
    """In Python, grouped as a reader groups it."""
    kind, *parts = node
    if kind in ("letter", "word", "number", "sign"):
        return {"−": "-", "⋅": "*", "\N{THIN SPACE}": "*"}.get(parts[0], parts[0])
    inner = [*map(as_read, parts)]
    forms = {"brackets": "({})", "fraction": "(({})/({}))", "script": "{0}**({2})"}
    return forms[kind].format(*inner) if kind in forms else "".join(inner)


def combined(inner):
    forms = ["{} + {}", "{} - {}", "{}*{}", "{}/{}", "({})*-({})", "(-{} + {})", "({})/({})"]
    forms += ["(({})^2 + 1)^-({}/9)", "abs({})*b^2*{}"]
    return st.builds(str.format, st.sampled_from(forms), inner, inner)


@given(st.recursive(st.sampled_from([*VALUES, "2", "0.5"]), combined, max_leaves=14))
def test_the_printed_tree_has_the_value_of_the_text(text):
    try:
        expected = eval(text.replace("^", "**"), dict(VALUES))
    except ArithmeticError:
        return
    if isinstance(cell := formula(text, ()), Formula) and math.isfinite(expected):
        assert eval(as_read(cell.tree), dict(VALUES)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", model.ECONOMIES)
@pytest.mark.slow
def test_every_equation_of_ours_is_set_as_mathematics(name):
    economy = model.get_economy(name)
    cells = [formula(x, model.dated_names(economy)) for x in model.equation_lines(economy).values()]
    assert [cell for cell in cells if not isinstance(cell, Formula)] == []


def printed(*texts):
    rows = [("", formula(text, {"c", "x_foreign"})) for text in texts]
    table = Table("t", "", [Column(""), Column("", width=1)], rows)
    (page,) = pages(to_pdf(Document("", "", [table], []), {}))
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", page))


def test_names_become_symbols_with_their_periods():
    page = printed("c = beta*c(1) + x_foreign(-2) + exp(-1) + e.g")
    assert "ct=βct+1+x∗t−2+exp(−1)+εgt" in page


def test_a_name_is_never_markup_and_what_is_not_an_equation_stays_text():
    page = printed(
        "pagebreak = frac*sum + sqrt(arrow)", "a = #panic() $", "(" * 40 + "a" + ")" * 40
    )
    assert "pagebreak=frac⋅sum+sqrt(arrow)" in page and "a=#panic()$" in page
