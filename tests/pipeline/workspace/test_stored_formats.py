"""What users stored must open in every later version. Add to these examples; never edit them."""

import hashlib
import json
from pathlib import Path

import data

WORKSPACE_1 = {
    "product": "deephabits",
    "format": 1,
    "remembered": {
        "flags": {"data": "../panel.csv", "lags": "3", "fit.set": {"omega": 0.7}},
        "config": "../mine.toml",
        "config_values": {"end": "2005Q4"},
    },
    "stages": {
        "prepare": {
            "basis": {"version": "0.1.0+00000000"},
            "files": {"prepare/result.json": hashlib.sha256(b"{}").hexdigest()},
            "summary": "",
            "notes": [],
            "warnings": [],
        }
    },
    "superseded_report": None,
}
VINTAGE_1 = {
    "format": 1,
    "created": "2026-12-20T06:17:00+00:00",
    "countries": ["USA"],
    "consumption": "total",
    "warnings": ["A stored warning."],
    "origins": {},
}


def test_a_workspace_of_format_1_keeps_its_settings(cli, panel):
    Path("output/prepare").mkdir(parents=True)
    Path("output/prepare/result.json").write_bytes(b"{}")
    Path("output/manifest.json").write_text(json.dumps(WORKSPACE_1), encoding="utf-8")
    Path("mine.toml").write_text('end = "2005Q4"', encoding="utf-8")
    printed = cli("svar")
    assert "to 2005Q4, from panel.csv" in printed.out and "Warning" not in printed.err
    settings = json.loads(Path("output/manifest.json").read_bytes())["settings"]
    assert (settings["lags"], settings["fit"]["set"]) == (3, {"omega": 0.7})


def test_a_vintage_of_format_1_runs(cli):
    files = {
        "panel.csv": data.SAMPLE_PATH.read_bytes(),
        "sources.csv": b"country,column,first,last,source,series,role,factor\n"
        b"USA,gdp_real,1973Q1,2019Q4,nipa_gdp_volume,FRED GDPC1,primary,1.0\n",
        "us_series.csv": b"quarter,GDPC1\n1975Q1,5551.7\n",
    }
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    files["vintage.json"] = json.dumps(VINTAGE_1 | {"sha256": hashes}).encode()
    folder = Path("vintages/2026-12-20-001-abcd")
    folder.mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    printed = cli("prepare")
    assert f"from vintage {folder.name}" in printed.out and "A stored warning." in printed.err
    assert data.Store("vintages").open("latest").us_series().iloc[0, 0] == 5551.7
