"""`deephabits status`: vintages, coverage, and which stages are current. It changes nothing."""

import csv
from pathlib import Path

import data
from pipeline.cli.screen import Screen
from pipeline.settings.choices import Request
from pipeline.workspace.folder import Workspace
from pipeline.workspace.graph import STAGES
from pipeline.workspace.plan import Plan
from pipeline.workspace.runner import choose, origins

_VINTAGES_SHOWN = 10


def print_status(request: Request, *, out: Path, screen: Screen) -> None:
    workspace = Workspace(out)
    choices = choose(workspace, request, screen)
    plan = Plan(workspace, choices.settings())
    sections = [
        [f"Workspace: {workspace.root}", *origins(choices, request)],
        _vintages(plan.settings.store),
        _coverage(plan),
        [f"{stage:<16}{plan.why_stale(stage) or 'current'}" for stage in STAGES],
    ]
    screen.result("\n\n".join("\n".join(lines) for lines in sections))


def _vintages(store: Path) -> list[str]:
    vintages = data.Store(store).vintages()
    if not vintages:
        return [f"No vintages in {store}. `deephabits refresh` downloads one."]
    hidden = len(vintages[:-_VINTAGES_SHOWN])
    return [
        f"Vintages in {store}, newest last:",
        *([f"  ({hidden} older)"] if hidden else []),
        *(f"  {v.id}  {v.created}  {','.join(v.countries)}" for v in vintages[-_VINTAGES_SHOWN:]),
    ]


def _coverage(plan: Plan) -> list[str]:
    source = plan.source
    lines = [
        f"Data: {', '.join(map(str, source.paths)) if source.kind == 'file' else source.label}"
    ]
    if source.vintage:
        lines += ["It holds:", source.vintage.coverage().to_string(index=False)]
    if not plan.why_stale("prepare"):
        with (plan.workspace.root / "prepare" / "coverage.csv").open(encoding="utf-8") as file:
            rows = list(csv.reader(file))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["The results use:", *(" ".join(map(str.rjust, row, widths)) for row in rows)]
    return lines
