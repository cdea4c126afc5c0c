import unicodedata

import pytest

import data
from tests.data.panels import levels, says


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("USA", ["US", "usa", "U.S.A.", " United  States ", "united states of america"]),
        ("GBR", ["UK", "GB", "The United Kingdom"]),
        ("KOR", ["Korea", "South Korea", "Korea, Rep."]),
        ("TUR", ["Türkiye", "Turkiye", "Turkey"]),
        ("CZE", ["Czechia", "Czech Republic", "Czech Rep."]),
        ("POL", ["Poland, Republic of", "Poland, Rep. of"]),
        ("TUR", ["Türkiye, Republic of", "Türkiye, Rep of"]),
        ("NLD", ["Netherlands, The", "Netherlands, Kingdom of the"]),
        ("COD", ["Congo, Dem. Rep. of the", "Congo, Democratic Republic of the"]),
        ("COD", ["Democratic Republic of the Congo"]),
        ("COG", ["Congo, Rep.", "Congo, Republic of", "Republic of Congo"]),
        ("PRK", ["Korea, Dem. People's Rep. of"]),
        ("LCA", ["St. Lucia"]),
        ("MAC", ["China, P.R.: Macao"]),
    ],
)
def test_country_code(code, texts):
    assert {data.country_code(text) for text in texts} == {code}


@pytest.mark.parametrize(
    "label", ["Euro area", "EA19", "XYZ", "North", "840", "Bavaria", "China, Republic of"]
)
def test_other_labels_are_kept(files, label):
    assert data.country_code(label) == label
    variables = files.build(levels().replace({"CIV": label}), countries=[label.upper()])
    assert list(variables.coverage.country) == [label]


def test_names_and_codes_in_one_file(files):
    frame = levels().replace({"AUS": "australia", "CIV": "CI"})
    frame.loc[30:, "country"] = "United States"
    variables = files.reads_as_clean(frame, countries=["us", "Ivory Coast", "AUS"])
    assert says(variables.notes, '"australia" as AUS')


def test_eurostats_own_codes_do_not_make_the_others_regions(files):
    frame = levels().replace({"AUS": "AT", "CIV": "XK", "USA": "FX"})
    assert set(files.build(frame).coverage.country) == {"AUT", "XK", "FX"}


def test_one_label_in_several_spellings(files):
    frame = levels().replace({"CIV": "Région A"})
    frame.loc[[13, 14], "country"] = ["RÉGION  A", unicodedata.normalize("NFD", "Région A")]
    assert list(files.build(frame).coverage.quarters) == [12, 12, 12]


def test_states_are_not_countries(files):
    frame = levels().replace({"AUS": "CA", "CIV": "NY", "USA": "TX"})
    assert list(files.build(frame).coverage.country) == ["CA", "NY", "TX"]


def test_na_among_two_letter_codes_is_namibia(files):
    frame = levels().replace({"AUS": "AU", "CIV": "NA", "USA": "US"})
    assert list(files.build(frame).coverage.country) == ["AUS", "NAM", "USA"]


@pytest.mark.parametrize(("text", "guess"), [("USB", "USA"), ("Australai", "AUS"), ("Peru", None)])
def test_an_unknown_country(files, text, guess):
    message = files.refuses(
        levels(), f'Unknown country "{text}"', "AUS, CIV, USA", countries=[text]
    )
    assert (f"Did you mean {guess}?" in message) if guess else ("Did you mean" not in message)
