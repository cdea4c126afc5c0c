import pytest
from pydantic import ValidationError

import data
from data.feeds.catalogue import load_catalogue


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sources": {"qna_goverment": {"key": "X"}}}, "Did you mean qna_government"),
        ({"sources": {"bis_reer": {"keys": "X"}}}, "Did you mean key"),
        ({"sources": {"bis_reer": {"key": "X&api_key=1"}}}, "not a series key"),
        ({"sources": {"qna_gdp": {"key": "Q.Y.{country}"}}}, "3 positions.*13 dimensions"),
        ({"sources": {"mine": {"dataset": "nippa", "key": "X"}}}, "Did you mean nipa"),
        ({"sources": {"mine": {"parts": [["nipa_gdp", "mine"]]}}}, "no single series 'mine'"),
        ({"sources": {"qna_nondurables_services": {"key": "X"}}}, "made of parts"),
        ({"datasets": {"qna": {"flow": "../x?y"}}}, r"feeds.datasets.qna\] flow"),
        ({"datasets": {"imf": {"multiplier": 0}}}, "multiplier"),
        ({"columns": {"rer": {"default": []}}}, "Did you mean reer"),
        ({"columns": {"reer": {"Britain": ["bis_reer"]}}}, "code such as USA"),
        ({"columns": {"reer": {"GBR": ["bis"]}}}, "no source 'bis'"),
    ],
)
def test_a_faulty_override_is_named(overrides, message):
    with pytest.raises(ValidationError, match=message):
        data.FeedSettings(**overrides)


def test_an_override_changes_only_what_it_names_and_survives_being_remembered():
    settings = data.FeedSettings(
        sources={"nipa_gdp": {"key": "OTHER"}}, columns={"reer": {"GBR": ["bis_reer"]}}
    )
    catalogue = load_catalogue(data.FeedSettings.model_validate_json(settings.model_dump_json()))
    assert catalogue.label("nipa_gdp", "USA") == "FRED OTHER"
    assert catalogue.dataset("nipa_gdp").annual_rate
    assert catalogue.choices("reer", "GBR") == ["bis_reer"]
    assert catalogue.choices("reer", "CAN")[0] == "oecd_reer"


def test_the_default_addresses_are_the_providers_and_hold_no_key(monkeypatch):
    monkeypatch.delenv("DEEPHABITS_FRED_URL", raising=False)
    monkeypatch.delenv("DEEPHABITS_OECD_URL", raising=False)
    monkeypatch.setenv("FRED_API_KEY", "k" * 32)
    addresses = list(data.refresh_addresses()["address"])
    assert "https://fred.stlouisfed.org/graph/fredgraph.csv?id=A955RC1Q027SBEA" in addresses
    assert (
        "https://sdmx.oecd.org/public/rest/data/OECD.SDD.STES,DSD_STES@DF_FINMARK,/"
        "AUS+CAN+GBR+USA.M.CCRE.IX._Z._Z._Z._Z.N?startPeriod=1975-01&format=csvfile"
    ) in addresses
    assert not any("kkk" in address for address in addresses)


def test_more_countries_take_no_more_oecd_requests():
    def count(countries):
        return data.refresh_addresses(countries=countries)["address"].str.contains("/rest/").sum()

    assert count(["USA"]) == count(["Germany", "fr", "ITA", "JPN", "MEX", "USA"]) == 6


def test_an_unknown_country_and_a_bad_origin_are_refused(monkeypatch):
    with pytest.raises(data.DataError, match='Unknown country "Atlantis"'):
        data.refresh_addresses(countries=["Atlantis"])
    monkeypatch.setenv("DEEPHABITS_OECD_URL", "mirror:8443")
    with pytest.raises(data.DataError, match="DEEPHABITS_OECD_URL must be a scheme and a host"):
        data.refresh_addresses()
