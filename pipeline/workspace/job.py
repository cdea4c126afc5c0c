"""What a stage is given and what it hands back: `run(job: Job) -> Outcome`."""

import json
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

import svar
from data import Noun, csv_text
from model import Study
from pipeline.cli.screen import Reporter
from pipeline.settings.fields import Settings
from pipeline.settings.source import DataSource
from pipeline.settings.study import study_of
from pipeline.workspace.codec import Result, decode, encode
from pipeline.workspace.folder import FORMAT, Record


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`result` is saved as STAGE/result.json, each table as STAGE/NAME, and `files` under --out.

    The summary, notes and warnings are kept too, and shown again while the stage is current.
    `watched` are files that no setting names, and whose change must make the stage stale.
    The warnings will call the countries by `noun`.
    """

    summary: str
    result: Any = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    annual: bool = False
    watched: Sequence[Path] = ()
    noun: Noun = field(default_factory=Noun)

    @classmethod
    def not_applicable(cls, stage: str, why: str) -> "Outcome":
        return cls(summary="does not apply", notes=[f"The stage {stage} does not apply. {why}"])

    def contents(self, stage: str) -> dict[str, bytes]:
        texts = {name: csv_text(table) for name, table in self.tables.items()}
        if self.result is not None:
            stored = {"format": FORMAT, "result": encode(self.result)}
            stored["kinds"] = [getattr(text, "kind", stage) for text in self.warnings]
            texts["result.json"] = json.dumps(stored, allow_nan=False)
        return {f"{stage}/{name}": text.encode() for name, text in texts.items()} | {**self.files}


@dataclass(frozen=True, kw_only=True)
class Job:
    """One run of one stage. `earlier` has the record of each stage that it may load.

    `failures` says why each stage of this run that has no record failed.
    """

    settings: Settings
    source: DataSource
    provenance: Mapping[str, Any]
    earlier: Mapping[str, Record]
    failures: Mapping[str, str]
    workspace: Path
    executor: Executor | None
    bar: Callable[[str], Reporter]

    @property
    def annual(self) -> bool:
        return "prepare" in self.earlier and self.earlier["prepare"].annual

    @property
    def study(self) -> Study:
        return study_of(self.settings, annual=self.annual)

    def has(self, stage: str) -> bool:
        return stage in self.earlier and f"{stage}/result.json" in self.earlier[stage].files

    def load(self, stage: str, kind: type[Result]) -> Result:
        if not self.has(stage):
            raise LookupError(f"This stage is not declared to read {stage}.")
        return load_result(self.workspace, stage, kind)

    def load_if_any(self, stage: str, kind: type[Result]) -> Result | None:
        return self.load(stage, kind) if self.has(stage) else None

    def cautions(self, stage: str) -> list[svar.Caution]:
        """The stage's warnings, each of the kind that it was made with, or else the stage's."""
        texts, path = self.earlier[stage].warnings, self.workspace / stage / "result.json"
        stored = texts and self.has(stage)
        kinds = json.loads(path.read_bytes())["kinds"] if stored else [stage] * len(texts)
        return list(map(svar.Caution, texts, kinds))

    def workers(self, label: str) -> svar.Workers:
        """The user's processes or cluster, with a progress bar of this label."""
        return svar.Workers(self.executor, self.bar(label))

    def draws(self, label: str, *, count: int | None = None) -> svar.Draws:
        count = self.settings.draws if count is None else count
        return svar.Draws(
            count, self.settings.seed, self.workers(label), self.settings.is_open("draws")
        )


def load_result(workspace: Path, stage: str, kind: type[Result]) -> Result:
    return decode(kind, json.loads((workspace / stage / "result.json").read_bytes())["result"])
