"""The two PDFs, with their figures and tables, from the results of all the other stages."""

import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import data
import model
import reports
import svar
from pipeline.cli.main import run_stage
from pipeline.errors import UsageError
from pipeline.settings.fields import FIELDS, Settings
from pipeline.settings.paths import with_paths
from pipeline.stages.bootstrap import Bootstrapped
from pipeline.stages.fit import Fitted
from pipeline.stages.prepare import Prepared
from pipeline.stages.projections import Projected
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome
from pipeline.workspace.plan import library_versions

_OF_THE_EVIDENCE = ("prepare", "svar", "bootstrap", "nickell", "projections")
_ALWAYS_SHOWN = ("lags", "detrend", "estimator", "horizons", "draws", "seed", "fit.economy")
_BUNDLED_CREDIT = (
    "The bundled US series come from the Bureau of Economic Analysis, the Bureau of Labor "
    "Statistics, the Census Bureau and the Federal Reserve Board, with the Congressional Budget "
    "Office’s potential GDP and the NBER’s recession dates."
)


def run(job: Job) -> Outcome:
    results = results_of(job)
    # Typst draws without Python's lock, and a process would take longer to load than to draw.
    with ThreadPoolExecutor(2) as threads:
        workers = svar.Workers(threads if job.executor else None, job.bar("Figures"))
        files = reports.build_report(results, title=job.settings.title, workers=workers)
    figures, tables = (sum(path.endswith(kind) for path in files) for kind in (".png", ".tex"))
    return Outcome(
        summary=f"{figures} figures and {tables} tables", files=files, warnings=results.failures
    )


def results_of(job: Job) -> reports.Results | reports.ProjectionResults:
    prepared, projected = job.load("prepare", Prepared), job.load_if_any("projections", Projected)
    said = {stage: job.cautions(stage) for stage in job.earlier}
    common: dict[str, Any] = {
        "variables": prepared.variables,
        "provenance": _provenance(job, prepared),
        "projections": projected.projections if projected else None,
        "failures": [*job.failures.values()],
        "warnings": _once(texts for stage, texts in said.items() if stage in _OF_THE_EVIDENCE),
        "model_warnings": _once(x for stage, x in said.items() if stage not in _OF_THE_EVIDENCE),
        "notes": _once(record.notes for record in job.earlier.values()),
    }
    leading = job.settings.projections_lead
    if leading and not (common["projections"] and common["projections"].estimates):
        why = job.failures.get("projections", "They have no multiplier: see the warnings.")
        raise UsageError(f"Page 1 is to rest on the projections. {why}")
    if not job.settings.has_var:
        return reports.ProjectionResults(**common)
    estimated = job.load("svar", Estimated)
    fitted = job.load_if_any("fit", Fitted)
    bootstrapped, previous = job.load_if_any("bootstrap", Bootstrapped), None
    if prepared.changes:
        previous = reports.PreviousVintage(
            changes=prepared.changes,
            var=estimated.previous,
            fit=fitted.previous if fitted else None,
            bands=bootstrapped.previous if bootstrapped else None,
        )
    return reports.Results(
        **common,
        projections_lead=leading,
        var=estimated.var,
        bands=estimated.bands,
        foresight=estimated.foresight,
        history=estimated.history,
        government_share=estimated.share,
        discount=job.settings.discount,
        headline=bootstrapped.headline if bootstrapped else None,
        countries=bootstrapped.countries if bootstrapped else None,
        nickell=job.load_if_any("nickell", svar.NickellCheck),
        methods=projected.methods if projected else None,
        economy=fitted.economy(job.settings) if fitted else None,
        fit=fitted.fit if fitted else None,
        intervals=fitted.intervals if fitted else None,
        by_responses=fitted.by_responses if fitted else None,
        level=job.settings.level,
        simulation=job.load_if_any("simulate", model.SimulationCheck),
        comparison=job.load_if_any("compare", model.Comparison),
        robustness=job.load_if_any("robustness", model.Robustness),
        previous=previous,
        fitted_multipliers=fitted.multipliers if fitted else (),
        planned=job.load_if_any("plan", model.PlanResults),
        study=job.study,
    )


def _once(lists: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(text for texts in lists for text in texts))


def _provenance(job: Job, prepared: Prepared) -> reports.Provenance:
    record, target = job.provenance, job.settings.fit.target
    return reports.Provenance(
        data=job.source.label,
        caveat=data.SAMPLE_NOTE if job.source.kind == "sample" else "",
        credit=_BUNDLED_CREDIT if job.source.kind == "sample" else "",
        own_target=target.name if target else "",
        files={
            f"{name}: {Path(file['path']).name}": file["sha256"]
            for name, file in record["data"].items()
        },
        settings=_shown_settings(job.settings),
        versions={"deephabits": record["version"], **_libraries(job)},
        sources=prepared.sources,
    )


def _libraries(job: Job) -> dict[str, str]:
    """Each library's version; where stages were computed with several, which used which."""
    used = {stage: record.libraries for stage, record in job.earlier.items()}
    used["report"] = library_versions()
    shown = {}
    for name in used["report"]:
        stages: dict[str, list[str]] = {}
        for stage, versions in used.items():
            stages.setdefault(versions.get(name, "unknown"), []).append(stage)
        each = (f"{version} ({', '.join(names)})" for version, names in stages.items())
        shown[name] = " and ".join(each if len(stages) > 1 else stages)
    return shown


def _shown_settings(settings: Settings) -> dict[str, str]:
    """The main settings and all that are not at their defaults. The user's folders stay private."""
    defaults, shown = Settings(), {}
    for name in FIELDS:
        value: Any = settings.value(name)
        if name in ("store", "title", "series") or name.startswith("feeds."):
            continue
        if not settings.has_var and name in ("lags", "detrend"):  # Other settings fill these in.
            continue
        if (name in _ALWAYS_SHOWN and settings.has_var) or value != defaults.value(name):
            value = with_paths(name, value, lambda path: Path(path).name)
            shown[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if "draws" in shown and settings.is_open("draws"):
        shown["draws"] = "as many as each figure needs"
    return shown


if __name__ == "__main__":
    run_stage("report")
