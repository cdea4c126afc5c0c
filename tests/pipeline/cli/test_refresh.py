import pandas as pd
import pytest

import data
from tests.data.feeds.conftest import providers, waits  # noqa: F401
from tests.data.feeds.providers import KEY, LATE, make_panel, page

FOUR = ["AUS", "CAN", "GBR", "USA"]
INVESTMENT = ("P51G", "NFI", "IT.Q")  # without it, a run skips a second, slow fit


@pytest.fixture
def server(providers):  # noqa: F811
    providers.publish(make_panel(["GBR"], last="2026Q1"))
    return providers


@pytest.fixture
def quick_fit(own_economy):
    """A small economy in place of the paper's, since only the data is on trial here."""
    settings = own_economy.with_name("deephabits.toml")
    settings.write_text('[fit]\neconomy = "model.py"\nvariables = ["g", "y"]\n', encoding="utf-8")


def responses(folder):
    return pd.read_csv(folder / "svar/irf.csv", index_col=["variable", "horizon"])


def assert_same_responses(folder, other):
    pd.testing.assert_frame_equal(responses(folder), responses(other), rtol=0, atol=1e-6)


@pytest.mark.usefixtures("quick_fit")
def test_run_refresh_on_real_data_gives_the_files_responses(
    cli, server, shared, tmp_path, no_figures
):
    path = shared / "data/oecd_panel.csv"
    levels = data.read_panel(path).frame.loc[FOUR]
    server.publish(levels)
    server.withdraw(*INVESTMENT)
    # Quarterly, so that the test does not rest on how the file's population was interpolated.
    for country, cc in [("CAN", "CA"), ("GBR", "GB")]:
        server.fred[f"POPTOT{cc}A647NWDB"] = 1e3 * levels.loc[country, "population"]
    cli("run --refresh --end 2005Q4 --draws 20")
    cli(f"svar --out file --countries {','.join(FOUR)} --start 1975Q1 --end 2005Q4 --data", path)
    assert_same_responses(tmp_path / "output", tmp_path / "file")
    sources = data.Store("vintages").open("latest").sources()
    assert len(sources.query("role == 'back-fill'")) == len(LATE)
    assert (tmp_path / "output/report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.usefixtures("quick_fit")
def test_run_refresh_gives_the_files_responses_and_old_vintages_rerun(
    cli, server, tmp_path, no_figures
):
    old, new = make_panel(["GBR", "USA"], last="2024Q4"), make_panel(["GBR", "USA"])
    server.publish(old)
    server.withdraw(*INVESTMENT)
    cli("refresh --countries GBR,USA")
    server.publish(new)
    server.withdraw(*INVESTMENT)
    assert "12 new country-quarters" in cli("run --refresh --countries GBR,USA --draws 20").out
    first, _ = data.Store("vintages").vintages()
    asked = len(server.requests)
    cli(f"svar --out rerun --data {first.id}")
    assert len(server.requests) == asked
    for levels, out in [(new, "output"), (old, "rerun")]:
        levels.to_csv("panel.csv")
        cli("svar --out file --data panel.csv --start 1975Q1")
        assert_same_responses(tmp_path / out, tmp_path / "file")


def test_a_refresh_says_what_changed(cli, server):
    assert "GBR  1975Q1 to 2026Q1" in cli("refresh --countries GBR").out
    levels = make_panel(["GBR"])
    levels.loc[("GBR", "2025Q4"), "exports_nominal"] *= 1.02
    server.publish(levels)
    lines = [" ".join(line.split()) for line in cli("refresh --countries GBR").out.splitlines()]
    assert "1 new country-quarter, 1 series revised" in lines[0]
    assert "GBR 1975Q1 to 2026Q2, new from 2026Q2" in lines
    assert "GBR exports_nominal 2025Q4 +2.00%" in lines


def test_a_quiet_refresh_prints_one_line_and_only_fresh_warnings(cli, server):
    server.withdraw("CCRE")
    first, second = (cli("refresh --countries GBR --quiet") for _ in range(2))
    (vintage,) = data.Store("vintages").vintages()
    held = f"vintage {vintage.id}: GBR, 1975Q1 to 2026Q1; 2 warnings\n"
    assert (first.out, second.out) == (f"New {held}", f"Unchanged {held}")
    assert "oecd_reer" in first.err
    assert "oecd_reer" not in second.err


@pytest.mark.usefixtures("quick_fit")
def test_run_refresh_prints_each_warning_once(cli, server, no_figures):
    server.withdraw("CCRE", *INVESTMENT)
    lines = cli("run --refresh --quiet --countries GBR --draws 20").err.splitlines()
    assert sum("oecd_reer" in line for line in lines) == 1
    assert len(lines) == len(set(lines))


def test_an_added_column_goes_from_the_settings_file_to_the_var(cli, server, tmp_path):
    server.fred["BANKRATE"] = rate = make_panel(["CAN"]).loc["CAN", "reer"] / 10 - 10
    settings = '[feeds.add]\nrate = { kind = "rate", GBR = "BANKRATE" }\n'
    (tmp_path / "deephabits.toml").write_text(settings, encoding="utf-8")
    assert "id=BANKRATE" in cli("refresh --countries GBR --dry-run").out
    cli("refresh --countries GBR")
    rate.loc["2020Q1"] += 0.25
    lines = [" ".join(line.split()) for line in cli("refresh --countries GBR").out.splitlines()]
    assert "(most: GBR rate 2020Q1, +0.25 points)" in lines[0]
    assert "GBR rate 2020Q1 +0.25 points" in lines
    cli("prepare --extra rate")
    found = pd.read_csv(tmp_path / "output/prepare/variables.csv")["rate"]
    assert found.tolist() == pytest.approx(rate.loc["1975Q1":"2026Q1"].tolist())


def test_an_outage_exits_with_3_and_shows_no_key(cli, server, monkeypatch, tmp_path):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.fail("/", page(500, f"Error for api_key={KEY}"))
    for command in ("refresh", "run --refresh"):
        printed = cli(f"{command} --countries GBR --quiet", status=3)
        assert "Refresh failed, nothing stored" in printed.err.splitlines()[0]
        assert "HTTP 500" in printed.err
        assert KEY not in printed.out + printed.err
    assert not any(KEY.encode() in p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())


def test_the_settings_file_mends_an_entry(cli, server, tmp_path):
    server.fred["MINE"] = server.fred["RNGBBIS"]
    server.withdraw("CCRE", "BIS")
    assert "bis_reer (FRED RNGBBIS)" in cli("refresh --countries GBR", status=3).err
    settings = tmp_path / "deephabits.toml"
    settings.write_text('[feeds.sources.bis_rer]\nkey = "MINE"\n', encoding="utf-8")
    assert "Did you mean bis_reer?" in cli("refresh --countries GBR", status=2).err
    settings.write_text('[feeds.sources.bis_reer]\nkey = "MINE"\n', encoding="utf-8")
    cli("refresh --countries GBR")


def test_a_dry_run_lists_what_from_needs(cli, server, tmp_path):
    addresses = cli("refresh --dry-run --countries GBR").out.splitlines()
    assert server.requests == []
    assert not (tmp_path / "vintages").exists()
    (folder := tmp_path / "saved").mkdir()
    for number, url in enumerate(addresses):
        status, body, _ = server.answer(url, {"Accept-Language": "en"})
        if status == 200:
            (folder / f"{number}.csv").write_bytes(body)
    assert cli("refresh --countries GBR --from saved").out.startswith("New vintage")
    assert cli("refresh --countries GBR").out.startswith("Unchanged vintage")
