import csv
import io
import re
import shutil
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports.document.blocks import Column, Table
from reports.document.latex import escape_latex, to_latex
from reports.document.mathematics import formula
from reports.document.tables import to_csv

COLUMNS = [Column("Name"), Column("Estimate", "Output"), Column("s.e.", "Output")]


def table(*rows):
    return Table("example", "A title", COLUMNS, rows, "A note.")


def test_csv_numbers_are_read_as_numbers():
    rows = [("θᶜ", "−0.051", "–"), ("n", "10,000", "0.1"), ("short", "2")]
    frame = pd.read_csv(io.BytesIO(to_csv(table(*rows))))
    assert list(frame["Name"]) == ["θᶜ", "n", "short"]
    assert list(frame["Output: Estimate"]) == [-0.051, 10000, 2]
    assert list(frame["Output: s.e."].isna()) == [True, False, True]


@pytest.mark.parametrize("name", ["=1+1", "+SUM(A1)", "-2+3", "@name", "\t=1", " =1"])
def test_a_spreadsheet_reads_a_name_as_text(name):
    text = to_csv(table((name, "1", "2"))).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text)))[1][0] == f"'{name}"


def test_latex_prints_special_characters_and_symbols():
    assert escape_latex(r"R&D 5% \input{x}_$") == r"R\&D 5\% \textbackslash{}input\{x\}\_\$"
    assert escape_latex("−θᶜ λ") == r"$-$$\theta$\textsuperscript{c} $\lambda$"


@given(st.text(r"\{}$&#^_%~ab[*" + "\n"))
def test_no_text_leaves_a_live_latex_character(text):
    harmless = r"\\text[a-z]+\{\}|\\[&%$#_{}]|\{[\[*]\}"
    assert set(re.sub(harmless, "", escape_latex(text))) <= set("ab ")


@pytest.mark.parametrize(("rows", "environment"), [(2, "tabular"), (80, "longtable")])
def test_latex_has_every_row_and_breaks_over_pages_when_long(rows, environment):
    latex = to_latex(table(*[("a", "1", "2")] * rows)).decode()
    assert f"\\begin{{{environment}}}{{lrr}}" in latex
    assert latex.count(r"a & 1 & 2 \\") == rows
    assert r"\multicolumn{2}{c}{Output}" in latex


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX with booktabs")
def test_latex_sets_the_reports_tables_within_the_margin(sample_run, tmp_path):
    odd = formula("x_a_1(+1) = a__b^2 * größe / steady_state(x_a_1) + (lambda > 1e-3)", {"x_a_1"})
    (tmp_path / "odd.tex").write_bytes(to_latex(table(("ab12" * 16, "1", odd))))
    files = [*(sample_run[0] / "tables").glob("*.tex"), tmp_path / "odd.tex"]
    body = "\\clearpage".join(path.read_text("utf-8") for path in files)
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{body}\\end{{document}}", "utf-8")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).stdout
    assert len(files) > 10 and not re.findall(rb"(?m)^(?:!|Overfull).*", log)
