import errno
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import data
from data.vintages import store as vintages
from tests.data.feeds.providers import KEY, assert_holds, make_panel


def add(store, levels, consumption="total", source="qna"):
    """Store a panel as it is."""
    countries = list(levels.index.unique("country"))
    files = {
        "panel.csv": levels.to_csv(),
        "sources.csv": f"country,column,source\n{countries[0]},reer,{source}\n",
        "us_series.csv": "quarter\n",
    }
    with vintages.locked(store):
        return vintages.add_vintage(
            store,
            {name: text.encode() for name, text in files.items()},
            origins={},
            countries=countries,
            consumption=consumption,
            warnings=[],
        )


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_vintage_holds_its_raw_replies_and_hashes_but_no_key(
    providers, monkeypatch, refresh, store
):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    providers.publish(make_panel(["USA"]))
    providers.fail("GDPC1", lambda body: (200, b'{"echo": "%b",' % KEY.encode() + body[1:], {}))
    vintage = refresh(["USA"]).vintage
    files = {path.as_posix(): body for path, body in contents(vintage.path).items()}
    manifest = json.loads(files.pop("vintage.json"))
    assert manifest["sha256"] == {n: hashlib.sha256(body).hexdigest() for n, body in files.items()}
    assert set(manifest["origins"]) == {name for name in files if name.startswith("raw/")}
    assert any("series_id=A955RC1Q027SBEA" in url for url in manifest["origins"].values())
    assert not any(KEY.encode() in body for body in contents(store.path).values())
    assert not refresh(["USA"], source_dir=vintage.path / "raw").is_new


def test_a_vintage_from_before_added_columns_compares_with_a_new_one(
    providers, britain, refresh, store
):
    first = refresh().vintage
    files = {name: (first.path / name).read_bytes() for name in ("panel.csv", "us_series.csv")}
    files["sources.csv"] = first.sources().loc[:, :"factor"].to_csv(index=False).encode()
    with vintages.locked(store):
        old = vintages.add_vintage(
            store, files, origins={}, countries=["GBR"], consumption="total", warnings=[]
        )
    assert old.sources().equals(first.sources())
    assert not refresh().is_new
    providers.withdraw("CPV")
    providers.fred["BANKRATE"] = britain.loc["GBR", "reer"]
    changes = refresh(add={"rate": {"kind": "rate", "GBR": "BANKRATE"}}).changes
    assert (changes.old, changes.notes) == (old.id, ("GBR rate is new.",))
    assert changes.revisions.empty


def test_an_empty_store_and_an_unknown_id(store):
    assert store.vintages() == ()
    with pytest.raises(data.DataError, match="deephabits refresh"):
        store.open("latest")
    assert not store.path.exists()
    vintage = add(store, make_panel(["GBR"]))
    with pytest.raises(data.DataError, match=f"no vintage ../x .* {vintage.id}"):
        store.open("../x")


def test_vintages_keep_their_order_when_the_clock_goes_back(store):
    first = add(store, make_panel(["GBR"]))
    first.path.rename(store.path / f"2999{first.id[4:]}")
    second = add(store, make_panel(["CAN"]))
    assert store.open("latest") == store.vintages()[-1] == second
    assert store.previous(second).countries == ("GBR",)
    assert store.previous(store.vintages()[0]) is None


def test_a_damaged_vintage_is_refused_and_the_next_refresh_replaces_it(britain, refresh, store):
    vintage = refresh().vintage
    vintage.panel_path.write_bytes(vintage.panel_path.read_bytes()[:-50])
    with pytest.raises(data.DataError, match=r"damaged: its panel\.csv"):
        store.open("latest")
    outcome = refresh()
    assert f"Vintage {vintage.id} is damaged, and was passed over." in outcome.warnings
    assert_holds(store.open("latest"), britain)


def test_a_newer_format_is_refused(store):
    (add(store, make_panel(["GBR"])).path / "vintage.json").write_text('{"format": 2}', "utf-8")
    with pytest.raises(data.DataError, match="Upgrade deephabits"):
        store.open("latest")


def test_a_full_disk_leaves_nothing_behind(store, monkeypatch):
    add(store, make_panel(["GBR"]))
    before = contents(store.path)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(data.DataError, match="No space left"):
        add(store, make_panel(["CAN"]))
    assert contents(store.path) == before


def test_overlapping_refreshes_make_one_vintage(britain, refresh, store):
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(lambda _: refresh(), range(3)))
    assert sorted(outcome.is_new for outcome in outcomes) == [False, False, True]
    assert {outcome.vintage for outcome in outcomes} == set(store.vintages())


def test_a_refresh_does_not_wait_for_ever(refresh, store, monkeypatch):
    monkeypatch.setattr(vintages, "LOCK_WAIT_SECONDS", 0.01)
    with vintages.locked(store), pytest.raises(data.FeedError, match="Another refresh"):
        refresh()


# Copies the store as a kill would leave it before each operation on it, and dies before the last.
KILLED = """
import os, shutil, sys
import data
store, copies = sys.argv[1:]
busy = []
def watch(event, arguments):
    if not busy and arguments and str(arguments[0]).startswith(store):
        busy.append(event)
        shutil.copytree(store, os.path.join(copies, f"{len(os.listdir(copies)):03d}"))
        if event == "os.rename":
            os._exit(9)
        busy.clear()
sys.addaudithook(watch)
data.refresh(data.Store(store), countries=["GBR"])
"""


def test_a_refresh_killed_at_any_point_leaves_the_store_whole(providers, refresh, store, tmp_path):
    providers.publish(make_panel(["GBR"], last="2026Q1"))
    old = refresh().vintage
    before = contents(old.path)
    providers.publish(levels := make_panel(["GBR"]))
    (copies := tmp_path / "copies").mkdir()
    assert subprocess.run([sys.executable, "-c", KILLED, store.path, copies]).returncode == 9

    states = [data.Store(path) for path in sorted(copies.iterdir())]
    assert len({len(contents(state.path)) for state in states}) > 8
    for state in states:
        assert [vintage.id for vintage in state.vintages()] == [old.id]
        assert contents(state.open("latest").path) == before
        add(state, levels)
        assert {path.name for path in state.path.iterdir()} - {".lock"} == {
            vintage.id for vintage in state.vintages()
        }
    assert refresh().is_new
    assert_holds(store.open("latest"), levels)


def test_new_quarters_and_the_largest_revisions(store):
    old = add(store, make_panel(["CAN", "GBR"], last="2025Q4"))
    levels = make_panel(["GBR", "USA"])
    levels["gdp_real"] *= 1.2
    levels.loc[("GBR", "2024Q3"), "gdp_real"] *= 0.97
    levels.loc[("GBR", "2025Q1"), "gdp_real"] *= 1.01
    levels["government_nominal"] *= 1.02
    changes = data.compare_vintages(old, add(store, levels))
    assert changes.new_quarters.values.tolist() == [["GBR", "2026Q1", "2026Q2", 2]]
    first, second = changes.revisions.values.tolist()
    assert first == ["GBR", "gdp_real", "2024Q3", pytest.approx(-3), 2, "%"]
    assert (second[1], second[3]) == ("government_nominal", pytest.approx(2))
    assert changes.notes == ("USA is new.", "CAN is no longer held.")
    assert changes.summary() == (
        "2 new country-quarters, 2 series revised (most: GBR gdp_real 2024Q3, -3.00%)"
    )


def test_rebasing_a_new_currency_or_another_concept_is_no_revision(store):
    levels = make_panel(["GBR"])
    rebased = levels / 7.5345
    rebased["reer"] = (levels["reer"] * 0.83).round(2)
    rebased["consumption_real"] = levels["exports_nominal"]
    changes = data.compare_vintages(
        add(store, levels), add(store, rebased, "nondurables-services", source="bis")
    )
    assert changes.summary() == "no new country-quarters, no revisions"
    assert changes.notes == (
        "Consumption is nondurables-services; it was total.",
        "GBR reer comes from bis; it came from qna.",
    )
