"""The PDF, with its figures and tables, from the results of all the other stages."""

import json
from pathlib import Path
from typing import Any

import data
import model
import reports
import svar
from pipeline.cli.main import run_stage
from pipeline.settings.fields import FIELDS, PATHS, Settings, names_a_file
from pipeline.stages.fit import Fitted
from pipeline.stages.prepare import Prepared
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome
from pipeline.workspace.plan import library_versions

_ALWAYS_SHOWN = ("lags", "detrend", "estimator", "horizons", "draws", "seed", "fit.economy")
_BUNDLED_CREDIT = (
    "The bundled US series come from the Bureau of Economic Analysis, the Bureau of Labor "
    "Statistics, the Census Bureau and the Federal Reserve Board, with the NBER’s recession dates."
)


def run(job: Job) -> Outcome:
    prepared, estimated = job.load("prepare", Prepared), job.load("svar", Estimated)
    fitted, descriptions = job.load_if_any("fit", Fitted), {}
    if fitted:
        economy, names = (
            model.get_economy(job.settings.fit.economy),
            fitted.fit.estimate.table.index,
        )
        descriptions = {name: economy.parameter(name).description for name in names}
    previous = None
    if prepared.changes:
        previous = reports.PreviousVintage(
            changes=prepared.changes,
            var=estimated.previous,
            fit=fitted.previous if fitted else None,
        )
    # Page 1 has room for only the first warnings, so those about the estimates lead.
    by_weight = [
        job.earlier[x] for x in sorted(job.earlier, key=lambda x: x not in ("svar", "fit"))
    ]
    results = reports.Results(
        variables=prepared.variables,
        var=estimated.var,
        bands=estimated.bands,
        government_share=estimated.government_share,
        nickell=job.load_if_any("nickell", svar.NickellCheck),
        fit=fitted.fit if fitted else None,
        intervals=fitted.intervals if fitted else None,
        descriptions=descriptions,
        failures=[*job.failures.values()],
        simulation=job.load_if_any("simulate", model.SimulationCheck),
        previous=previous,
        study=job.study,
        robustness=job.load_if_any("robustness", model.Robustness),
        scorecard=job.load_if_any("replicate", model.Scorecard),
        provenance=_provenance(job, prepared),
        warnings=list(dict.fromkeys(text for record in by_weight for text in record.warnings)),
        notes=list(dict.fromkeys(text for record in job.earlier.values() for text in record.notes)),
    )
    files = reports.build_report(results, title=job.settings.title, progress=job.bar("Figures"))
    figures, tables = (sum(path.endswith(kind) for path in files) for kind in (".png", ".tex"))
    return Outcome(
        summary=f"{figures} figures and {tables} tables", files=files, warnings=results.failures
    )


def _provenance(job: Job, prepared: Prepared) -> reports.Provenance:
    record, target = job.provenance, job.settings.fit.target
    return reports.Provenance(
        data=job.source.label,
        caveat=data.SAMPLE_NOTE if job.source.kind == "sample" else "",
        credit=_BUNDLED_CREDIT if job.source.kind == "sample" or job.has("replicate") else "",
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
        if name in ("store", "title") or name.startswith("feeds."):
            continue
        if name in _ALWAYS_SHOWN or value != defaults.value(name):
            if name in PATHS and names_a_file(name, value):
                value = Path(value).name
            shown[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return shown


if __name__ == "__main__":
    run_stage("report")
