"""The import rules between the five packages, and what each may load at start-up."""

import ast
import importlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from pipeline import main

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "data": set(),
    "svar": set(),
    "model": {"svar"},
    "reports": {"model", "svar", "data"},
    "pipeline": {"reports", "model", "svar", "data"},
}
HEAVY = {"statsmodels", "scipy.stats", "sympy", "matplotlib"}
MUST_NOT_LOAD = {
    "data": HEAVY | {"scipy", "requests", "pandas_datareader", "openpyxl", "pycountry"},
    "svar": HEAVY,
    "model": HEAVY,
}


def names_used(source):
    """Dotted names that the source imports, or reads from a package that it imported whole."""
    nodes = list(ast.walk(ast.parse(source)))
    whole = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            whole |= {alias.asname or alias.name: alias.name for alias in node.names}
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in whole:
            yield f"{whole[node.value.id]}.{node.attr}"


def violations(package, source):
    for name in names_used(source):
        other, _, inner = name.partition(".")
        if other in ("tests", "benchmarks"):
            yield name
        elif other in MAY_IMPORT and other != package:
            public = ["", *importlib.import_module(other).__all__]
            if other not in MAY_IMPORT[package] or inner not in public:
                yield name


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_packages_import_only_public_names_of_those_below(package):
    found = {
        (path.name, name)
        for path in (ROOT / package).rglob("*.py")
        for name in violations(package, path.read_text(encoding="utf-8"))
    }
    assert not found


@pytest.mark.parametrize(
    ("package", "source"),
    [
        ("svar", "import data"),
        ("model", "def late():\n    from reports import draw_responses"),
        ("model", "from svar.errors import InputError"),
        ("reports", "import svar as s\ns.errors"),
    ],
)
def test_the_rule_catches_a_breach(package, source):
    assert list(violations(package, source))


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_every_public_name_exists_and_hides_no_module(package):
    module = importlib.import_module(package)
    assert all(hasattr(module, name) for name in module.__all__)
    assert not set(module.__all__) & {path.stem for path in (ROOT / package).iterdir()}


ENGINE = ("language", "solution", "estimation")


def test_the_engine_knows_no_paper_and_no_economy():
    sources = [path for room in ENGINE for path in (ROOT / "model" / room).rglob("*.py")]
    used = {name for path in sources for name in names_used(path.read_text(encoding="utf-8"))}
    assert any(name.startswith("model.language") for name in used)
    assert not {name for name in used if name.startswith(("model.papers", "model.economies"))}


def test_a_class_name_has_one_meaning():
    sources = (path for package in MAY_IMPORT for path in (ROOT / package).rglob("*.py"))
    names = Counter(
        node.name.lstrip("_")
        for path in sources
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("package", MUST_NOT_LOAD)
def test_importing_a_library_loads_nothing_heavy(package):
    code = f"import sys; from {package} import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert package in loaded
    assert not MUST_NOT_LOAD[package] & set(loaded)


@pytest.mark.parametrize("command", ["--help", "run --help", "status"])
def test_help_and_status_load_neither_pandas_nor_numpy(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["prepare", "--start", "1975:1", "--exclude", "1980Q1", "--bands", "wild"]) == 0
    code = f"import sys, pipeline; pipeline.main({command.split()}); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert ("The results use" if command == "status" else "Usage") in printed
    assert not {"numpy", "pandas"} & set(printed.split())
