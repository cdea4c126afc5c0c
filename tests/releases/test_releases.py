"""Nothing that a release offered may go. Add a file for each release; never edit one."""

import json
from pathlib import Path

import pytest

from tests.releases import surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return json.loads(request.param.read_text(encoding="utf-8"))


def still_callable(before, now):
    """Whether every call that the arguments `before` allowed is allowed by those `now`."""
    positional = [[x.rstrip("=") for x in each if x[0] != "*"] for each in (before, now)]
    optional = {x.strip("*="): x.endswith("=") for x in now}
    required = {x.strip("*=") for x in before if not x.endswith("=")}
    return (
        positional[0] == positional[1][: len(positional[0])]
        and all(x.strip("*=") in optional for x in before)
        and all(has_default or name in required for name, has_default in optional.items())
    )


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        ("a b= *c=", True),
        ("a= b= d= c= *e=", True),
        ("b= a *c=", False),
        ("a b *c=", False),
        ("a *b= *c=", False),
        ("a b=", False),
        ("a b= *c= *d", False),
    ],
)
def test_the_comparison_of_arguments(now, kept):
    assert still_callable(["a", "b=", "*c="], now.split()) is kept


def test_names_and_arguments(released):
    now = surface.names()
    assert [name for name in released["names"] if name not in now] == []
    assert [
        k for k, before in released["names"].items() if not still_callable(before, now[k])
    ] == []


@pytest.mark.parametrize("part", ["flags", "economies"])
def test_flags_and_economies(released, part):
    now = getattr(surface, part)()
    assert [(k, x) for k, items in released[part].items() for x in items if x not in now[k]] == []


def test_settings(released):
    assert set(released["settings"]) <= set(surface.settings())


def test_files_keep_their_columns_in_place(released, no_figures):
    now = surface.files()
    assert [name for name in released["files"] if name not in now] == []
    assert [k for k, before in released["files"].items() if now[k][: len(before)] != before] == []
