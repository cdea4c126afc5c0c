"""Bring stages up to date in a workspace, and say what they found."""

import importlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import data
from pipeline.cli.screen import Reporter, Screen
from pipeline.errors import StagesFailed, UsageError
from pipeline.settings.choices import Choices, Request, default_store, flag_of
from pipeline.settings.fields import Settings
from pipeline.settings.paths import paths_in, portable
from pipeline.workspace.folder import REPORT, SUPERSEDED_REPORT, Record, Workspace
from pipeline.workspace.graph import STAGES, lacks_its_var
from pipeline.workspace.plan import Plan, library_versions

if TYPE_CHECKING:
    from pipeline.workspace.job import Job, Outcome

# Remembered flags that describe one file, and would cut a first download down to its shape.
_ABOUT_THE_DATA = ("countries", "without", "start", "end", "extra")


def run_stages(
    goals: Sequence[str],
    request: Request,
    out: Path,
    screen: Screen,
    *,
    refresh: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Run each goal, after whatever it reads that is missing or stale, and say what was found."""
    with up_to_date(goals, request, out, screen, refresh, jobs, scheduler) as (plan, failures):
        _summarise(
            [x for x in STAGES if x in {*plan.stages_for(goals), *failures}], plan.workspace, screen
        )
    if failures:
        raise StagesFailed(f"The report lacks what failed: {', '.join(failures)}.")


@contextmanager
def up_to_date(
    goals: Sequence[str],
    request: Request,
    out: Path,
    screen: Screen,
    refresh: bool,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[tuple[Plan, dict[str, str]]]:
    """The workspace, still locked, once the goals have run; and why any stage failed."""
    from pipeline.workspace.executors import open_executor

    workspace = Workspace(out)
    choose(workspace, request, screen).settings()  # Bad settings leave no folder behind.
    with workspace.locked(screen.note):
        if refresh:
            request = _refresh(workspace, request, screen)
        choices = choose(workspace, request, screen)
        plan = Plan(workspace, choices.settings())
        stages = plan.stages_for(goals)
        for line in origins(choices, request):
            screen.note(line)
        plan.require_files(stages)
        if "prepare" in stages:
            _warn_about_source(plan, screen)
        workspace.remembered = choices.stored(workspace.root)
        held = list(workspace.records)
        with open_executor(jobs=jobs, scheduler=scheduler) as executor:
            failures = _run_all(stages, plan, executor, screen)
        workspace.retire(plan.obsolete(workspace.records), screen.warn)
        if lost := [stage for stage in held if stage not in {*workspace.records, *failures}]:
            screen.note(f"Removed, as they belong to other settings or data: {', '.join(lost)}.")
        workspace.provenance = plan.provenance(workspace.records)
        workspace.save_manifest()
        yield plan, failures


def choose(workspace: Workspace, request: Request, screen: Screen) -> Choices:
    return Choices.restored(workspace.remembered, workspace.root).updated(request, screen.warn)


def origins(choices: Choices, request: Request) -> list[str]:
    """Where the settings come from that are not on this command line."""
    lines = [f"Settings file: {choices.config}"] if choices.config else []
    remembered = [
        f"{flag_of(name)} {value if isinstance(value, str) else json.dumps(value)}"
        for name, value in choices.flags.items()
        if name not in request.flags and (name, value) != ("store", str(default_store()))
    ]
    if remembered:
        lines.append(f"Remembered: {' '.join(remembered)} (`--reset NAME` forgets one)")
    return lines


def _refresh(workspace: Workspace, request: Request, screen: Screen) -> Request:
    """Download, and give the request that runs on the download."""
    from pipeline.cli.refresh import refresh_store

    if request.flags.get("data", "latest") != "latest":
        raise UsageError("--refresh runs on the data that it downloads. Leave out --data.")
    before = choose(workspace, request, screen)
    if not _on_vintages(before.settings()):
        dropped = [n for n in _ABOUT_THE_DATA if n in before.flags and n not in request.flags]
        if dropped:
            flags = ", ".join(map(flag_of, dropped))
            screen.warn(f"The remembered {flags} applied to other data, and no longer hold.")
        request = replace(request, reset=(*request.reset, *dropped))
    request = replace(request, flags={**request.flags, "data": "latest"})
    refresh_store(choose(workspace, request, screen).settings(), screen)
    return request


def _on_vintages(settings: Settings) -> bool:
    elsewhere = settings.data == "sample" or paths_in("data", settings.data)
    return not elsewhere and bool(data.Store(settings.store).vintages())


def _warn_about_source(plan: Plan, screen: Screen) -> None:
    source = plan.source
    if source.kind == "sample":
        screen.warn(data.SAMPLE_NOTE)
    if source.kind != "file":
        vintages = data.Store(plan.settings.store).vintages()
        if vintages and vintages[-1].id != source.name:
            screen.warn(
                f"The newest vintage, {vintages[-1].id}, is not used: `--data latest` does."
            )


def _run_all(
    stages: Sequence[str], plan: Plan, executor: Executor | None, screen: Screen
) -> dict[str, str]:
    """Gives the failures that a report can do without. They are tried again on the next run."""
    from pipeline.workspace.executors import look_ahead

    records, failures = plan.workspace.records, dict[str, str]()
    for stage in stages:
        held = [stage] if stage in records else []
        # A report's own warnings are the failures that its first page names.
        outdated = held == ["report"] and records[stage].warnings != [*failures.values()]
        if lacking := [name for name in STAGES[stage].needs if name in failures]:
            failures[stage] = f"The stage {stage} needs {lacking[0]}, and was not run."
            plan.workspace.retire(held, screen.warn)
            continue
        if outdated or plan.why_stale(stage):
            screen.note(f"{stage}: running")
            look_ahead(executor, stages[stages.index(stage) :], plan.settings)
            try:
                _run(stage, plan, executor, screen, failures)
            except Exception as error:
                if not _can_go_on(
                    stage, stages, plan.settings, getattr(error, "exit_status", None)
                ):
                    raise
                failures[stage] = f"The stage {stage} failed. {error}"
                screen.warn(failures[stage])
                plan.workspace.retire(held, screen.warn)
                continue
        else:
            screen.note(f"{stage}: current")
        for note in records[stage].notes:
            screen.note(f"  {note}")
        for warning in records[stage].warnings:
            screen.warn(warning)
    return failures


def _can_go_on(stage: str, stages: Sequence[str], settings: Settings, status: int | None) -> bool:
    if stage == "projections" and (settings.projections.outcome or settings.projections_lead):
        return False
    dispensable = "report" in stages and stage not in ("report", *STAGES["report"].needs)
    users_own = STAGES[stage].checks_input and settings.value(stage) != Settings().value(stage)
    return dispensable and (status == 4 or (status == 2 and not users_own))


def _run(
    stage: str, plan: Plan, executor: Executor | None, screen: Screen, failures: Mapping[str, str]
) -> None:
    """Old results and remembered settings change only once the stage has succeeded."""
    from threadpoolctl import threadpool_limits

    workspace = plan.workspace
    with screen.progress() as bar:
        job = job_for(stage, plan, failures, executor, bar)
        lacking = lacks_its_var(stage, plan.settings)
        run = partial(_without_a_var, stage) if lacking else _code_of(stage)
        # The matrices are small, and one thread gives the same rounding on any number of cores.
        with threadpool_limits(1, "blas"):
            outcome = run(job)
    with workspace.staged(outcome.contents(stage)) as files:
        said = (
            outcome.summary,
            [*map(str, outcome.notes)],
            [outcome.noun.reword(str(x)) for x in outcome.warnings],
        )
        watched = [portable(path, workspace.root) for path in outcome.watched]
        record = Record({}, files, *said, library_versions(), outcome.annual, watched)
        record = replace(record, basis=plan.basis(stage, {**workspace.records, stage: record}))
        obsolete = plan.obsolete({**workspace.records, stage: record})
        replaced = [stage] if stage in workspace.records else []
        workspace.retire(obsolete + replaced, screen.warn)
        workspace.provenance = plan.provenance([*workspace.records, stage])
        workspace.publish(stage, record)


def job_for(
    stage: str,
    plan: Plan,
    failures: Mapping[str, str],
    executor: Executor | None,
    bar: Callable[[str], Reporter],
) -> "Job":
    from pipeline.workspace.job import Job

    earlier = [name for name in plan.stages_for([stage])[:-1] if name not in failures]
    return Job(
        settings=plan.settings if stage == "prepare" else plan.in_force,
        source=plan.source,
        provenance=plan.provenance([*earlier, *failures, stage]),
        failures=failures,
        earlier={name: plan.workspace.records[name] for name in earlier},
        workspace=plan.workspace.root,
        executor=executor,
        bar=bar,
    )


def _without_a_var(stage: str, job: "Job") -> "Outcome":
    from pipeline.workspace.job import Outcome

    why = "It needs a VAR, and this study is a projection of your own. `endogenous` adds one."
    return Outcome.not_applicable(stage, why)


def _code_of(stage: str) -> Callable[["Job"], "Outcome"]:
    return importlib.import_module(f"..stages.{stage}", __package__).run


def _summarise(stages: Sequence[str], workspace: Workspace, screen: Screen) -> None:
    if not screen.quiet:
        width = max(map(len, stages)) + 2
        for stage in stages:
            summary = workspace.records[stage].summary if stage in workspace.records else "failed"
            summary = summary.replace("\n", "\n" + " " * width)
            screen.result(f"{stage:<{width}}{summary}")
    if "replicate" in stages and "replicate" in workspace.records:
        screen.note(f"The scorecard is {workspace.root / 'replication.pdf'}")
    if "report" in stages:
        if "checks.pdf" in workspace.records["report"].files:
            screen.note(f"The checks are in {workspace.root / 'checks.pdf'}")
        screen.result(f"The report is {workspace.root / REPORT}")
        return
    screen.result(f"The results are in {workspace.root}")
    if (workspace.root / SUPERSEDED_REPORT).exists():
        screen.note(f"The last report is out of date, and is kept as {SUPERSEDED_REPORT}.")
