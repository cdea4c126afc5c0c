import gzip
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import data
from data.files import table
from tests.data.panels import changed, clean, levels, says, with_quarters


def named():
    return levels().replace({"CIV": "Côte d’Ivoire"})


def test_a_clean_file_needs_no_remark(files):
    variables = files.reads_as_clean(levels())
    assert variables.notes == variables.warnings == ()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(files, encoding):
    variables = files.reads_as_clean(named().to_csv(index=False).encode(encoding))
    assert says(variables.warnings, "cp1252", '"Côte"', "encoding") == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("label", "encoding", "stated"),
    [
        ("Московская область", "cp1251", None),
        ("Łódzkie", "cp1250", "cp1250"),
        ("関東地方", "cp932", "cp932"),
        ("广东省", "gbk", None),
        ("中国", "gbk", None),
        ("北京", "gbk", "gbk"),
        ("경기도", "cp949", None),
    ],
)
def test_other_code_pages(files, label, encoding, stated):
    raw = levels().replace({"CIV": label}).to_csv(index=False).encode(encoding)
    assert label in set(files.build(raw, encoding=stated).coverage.country)


@pytest.mark.parametrize(("label", "encoding"), [("北京", "gbk"), ("沪", "gbk"), ("РФ", "cp1251")])
def test_a_guessed_code_page_is_shown_until_one_is_stated(files, label, encoding):
    raw = levels().replace({"CIV": label}).to_csv(index=False).encode(encoding)
    guessed = files.build(raw)
    (read,) = set(guessed.coverage.country) - {"AUS", "USA"}
    for warnings in (guessed.warnings, data.describe_file(files.path).warnings):
        assert says(warnings, "row 14", f'gives "{read}"', "[file] encoding")
    stated = files.build(encoding=encoding)
    assert label in set(stated.coverage.country) and not stated.warnings


def test_a_stated_delimiter_is_used(files):
    text = levels().to_csv(index=False, sep="~")
    assert files.build(text, delimiter="~").frame.equals(clean())
    files.refuses(levels(), "missing column", delimiter=";")
    with pytest.raises(ValueError, match="for a tab"):
        data.FileOptions(delimiter="tab")


def test_a_stray_byte_does_not_spoil_utf8(files):
    raw = named().to_csv(index=False).encode().replace("ô".encode(), b"\xf4", 1)
    assert says(files.reads_as_clean(raw).warnings, "row 14", "not UTF-8")
    files.refuses(raw, "panel.csv, row 14", "[file] encoding", encoding="utf-8")


@pytest.mark.parametrize(
    "saved",
    [
        {"sep": "\t"},
        {"sep": "|"},
        {"sep": " "},
        {"sep": ";"},
        {"sep": ";", "decimal": ","},
        {"decimal": ","},
        {"quoting": 1},
        {"lineterminator": "\r\n"},
        {"lineterminator": "\r"},
        {"index": True},
        {"index": True, "index_label": False},
    ],
    ids=str,
)
def test_delimited_text(files, saved):
    files.reads_as_clean(levels().to_csv(**{"index": False} | saved))


def test_rows_are_numbered_as_an_editor_shows_them(files):
    body = changed("reer", 3, "oops").to_csv(index=False)
    files.refuses('"A title\non two lines"\n\n' + body, 'panel.csv, row 8, column "reer"')


def test_an_open_quotation_mark_does_not_swallow_rows(files):
    text = levels().to_csv(index=False).replace("USA,1977Q1", '"USA,1977Q1')
    files.refuses(text, "row 34", "quotation mark")


def test_a_stray_delimiter_does_not_shift_a_row(files):
    text = changed("gdp_real", 2, "7|123").to_csv(index=False).replace("|", ",")
    files.refuses(text, "row 4", "past the header")


def test_a_row_that_ends_early_is_reported(files):
    lines = clean().to_csv().splitlines()
    lines[5] = lines[5].rpartition(",")[0]
    assert says(files.build("\n".join(lines)).warnings, 'row 6, column "i"', "ends before")


SAVERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "dta118": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "parquet": lambda frame, path: frame.to_parquet(path),
}


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("spell", [str, lambda quarter: quarter.start_time], ids=["text", "dates"])
def test_binary_formats_are_known_by_content(files, kind, spell):
    with files.path.open("wb") as file:
        SAVERS[kind](with_quarters(spell), file)
    files.reads_as_clean()


@pytest.mark.parametrize(("kind", "row"), [("xlsx", 6), ("dta", 5), ("parquet", 5)])
def test_binary_formats_name_the_row_that_their_editor_shows(files, kind, row):
    with files.path.open("wb") as file:
        SAVERS[kind](changed("reer", 4, -1.0).astype({"reer": float}), file)
    files.refuses(None, f'row {row}, column "reer"')


def test_stata_quarters_and_value_labels(files):
    frame = with_quarters(lambda quarter: quarter.start_time).astype({"country": "category"})
    frame.to_stata(files.path, write_index=False, convert_dates={"quarter": "tq"})
    files.reads_as_clean()


def test_parquet_with_a_period_index(files):
    with_quarters(lambda quarter: quarter).set_index(["country", "quarter"]).to_parquet(files.path)
    files.reads_as_clean()


def test_the_old_excel_format():
    old = data.read_panel(Path(__file__).with_name("sample_1973_1974.xls"))
    pd.testing.assert_frame_equal(old.frame, data.read_panel(data.SAMPLE_PATH).frame.head(8))
    assert 'sheet "Panel", row 4' in old.place("USA", pd.Period("1973Q1"), "reer")


def test_a_workbook_with_merged_countries_and_a_cover_sheet(files):
    files.path = files.path.with_suffix(".xlsx")
    with pd.ExcelWriter(files.path) as book:
        pd.DataFrame({"About": ["Quarterly accounts"]}).to_excel(book, sheet_name="Cover")
        indexed = levels().set_index(["country", "quarter"])
        indexed.to_excel(book, sheet_name="Data", startrow=3, startcol=2)
    notes = files.reads_as_clean().notes
    assert says(notes, '"Data" was read') and says(notes, "named once")


def test_two_panels_in_a_workbook_need_a_choice(files):
    files.path = files.path.with_suffix(".xlsx")
    with pd.ExcelWriter(files.path) as book:
        levels().head(24).to_excel(book, sheet_name="Old", index=False)
        levels().iloc[:, :-1].to_excel(book, sheet_name="Draft", index=False)
        levels().to_excel(book, sheet_name="New", index=False)
    files.refuses(None, '"Old", "Draft", "New"', "[file] sheet")
    files.refuses(None, 'no sheet "Newer"', sheet="Newer")
    files.reads_as_clean(sheet="new")


def test_formulas_without_values_are_named(files):
    files.path = files.path.with_suffix(".xlsx")
    levels().assign(reer="=1+1").to_excel(files.path, index=False)
    files.refuses(None, 'row 2, column "reer"', "formula")


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (levels().head(0), "no numbers"),
        (gzip.compress(b"country"), "Unpack"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"<stata_dta><header>", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"<!DOCTYPE html><p>Sign in", "not a table"),
        (b'[{"country": "USA"}]', "not a table"),
        (bytes(range(0, 256, 16)) * 9, "not a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_panel(files, content, phrase):
    files.refuses(content, "panel.csv", phrase)


def test_a_wrong_path(tmp_path):
    (tmp_path / "panel.csv").touch()
    with pytest.raises(data.DataError, match=r"no file .*pannel.csv. Did you mean .*panel.csv"):
        data.read_panel(tmp_path / "pannel.csv")
    with pytest.raises(data.DataError, match="not a file"):
        data.read_panel(tmp_path)


def test_the_size_limit(files):
    with files.path.open("wb") as file:
        file.truncate(table.MAX_BYTES + 1)
    files.refuses(None, "over the limit of 50 MB")


def test_a_small_workbook_that_unpacks_past_the_limit(files, monkeypatch):
    monkeypatch.setattr(table, "MAX_UNPACKED_BYTES", 1_000_000)
    openpyxl.Workbook().save(files.path)
    with zipfile.ZipFile(files.path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    assert files.path.stat().st_size < 10_000
    files.refuses(None, "unpacks to 2.0 MB")


@pytest.mark.parametrize("kind", ["csv", *SAVERS])
def test_the_limit_on_cells(files, monkeypatch, kind):
    monkeypatch.setattr(table, "MAX_CELLS", 300)
    with files.path.open("wb") as file:
        SAVERS.get(kind, pd.DataFrame.to_csv)(levels(), file)
    files.refuses(None, "limit of 300 cells")
