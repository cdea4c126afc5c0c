"""From the chosen panel to the VAR's variables, and their trends removed."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import data
import svar
from pipeline.cli.main import run_stage
from pipeline.errors import UsageError
from pipeline.settings.fields import PANDEMIC, Settings
from pipeline.workspace.job import Job, Outcome


@dataclass(frozen=True)
class Prepared:
    """`exclude` has the windows in force. `previous` and `changes` concern the vintage before."""

    variables: data.Variables
    exclude: tuple[tuple[str, str], ...]
    sources: pd.DataFrame | None
    previous: data.Variables | None
    changes: data.Changes | None


def run(job: Job) -> Outcome:
    settings, source = job.settings, job.source
    options = settings.file
    if source.kind != "file":  # What describes the layout of the user's file does not fit ours.
        options = data.FileOptions(transform=options.transform, accept=options.accept)
    variables = _build(source.path, options, settings)
    notes, warnings = list(variables.notes), list(variables.warnings)

    quarters = variables.frame.index.get_level_values("quarter").unique()
    exclude = _windows_in_force(settings, quarters, notes, warnings)
    specification = svar.Specification(detrend=settings.detrend, exclude=exclude)
    detrended = svar.detrend(variables.frame, specification)
    if detrended.isna().all(axis=None):
        raise UsageError("--exclude leaves no quarter of the sample. Give a shorter window.")

    sources = previous = changes = None
    if source.vintage:
        sources = source.vintage.sources()
        warnings += source.vintage.warnings
        if source.previous:
            try:
                changes = data.compare_vintages(source.previous, source.vintage)
                previous = _build(source.previous.panel_path, options, settings)
            except data.DataError as error:
                warnings.append(f"No comparison with vintage {source.previous.id}: {error}")

    coverage = variables.coverage
    countries = list(variables.frame.index.unique("country"))
    who = ", ".join(countries) if len(countries) <= 8 else f"{len(countries)} countries"
    return Outcome(
        summary=f"{who}, {quarters.min()} to {quarters.max()}, from {source.label}",
        result=Prepared(variables, exclude, sources, previous, changes),
        tables={
            "variables.csv": variables.frame,
            "detrended.csv": detrended,
            "coverage.csv": coverage,
        },
        notes=notes,
        warnings=warnings,
    )


def _build(path: Path, options: data.FileOptions, settings: Settings) -> data.Variables:
    return data.build_variables(
        data.read_panel(path, options=options, extra=settings.extra),
        countries=settings.countries,
        start=settings.start,
        end=settings.end,
        extra=settings.extra,
    )


def _windows_in_force(
    settings: Settings, quarters: pd.Index, notes: list[str], warnings: list[str]
) -> tuple[tuple[str, str], ...]:
    def inside(window: str) -> set[str]:
        first, last = window.split(":")
        return {quarter for quarter in map(str, quarters) if first <= quarter <= last}

    asked = (PANDEMIC,) if settings.exclude is None else settings.exclude
    windows = [window for window in asked if inside(window)]
    if settings.exclude is None and windows:
        warnings.append(
            f"The pandemic's quarters, {PANDEMIC.replace(':', ' to ')}, are kept out of the trend "
            "and the regression. `--exclude none` keeps them in."
        )
    elif windows:
        notes.append(f"Kept out of the trend and the regression: {', '.join(windows)}.")
        if inside(PANDEMIC).difference(*map(inside, windows)):
            warnings.append(
                f"The pandemic's quarters are in the sample. Add {PANDEMIC} to --exclude to drop "
                "them too."
            )
    notes += [
        f"The window {window} lies outside the sample, and excludes nothing."
        for window in settings.exclude or ()
        if window not in windows
    ]
    return tuple((window[:6], window[7:]) for window in windows)


if __name__ == "__main__":
    run_stage("prepare")
