"""Which stages are stale under given settings, why, and what must run."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

from pipeline.errors import UsageError
from pipeline.settings.fields import FIELDS, Settings
from pipeline.settings.paths import paths_in, with_paths
from pipeline.settings.source import DataSource, find_source
from pipeline.workspace.folder import Record, Workspace, file_hash
from pipeline.workspace.graph import STAGES, needs_of, settings_of

PACKAGES = ("data", "svar", "model", "reports", "pipeline", "deephabits")
_UNREADABLE_BYTES = 1 << 28  # Past the limit of every reader, which says so at once.
_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "sympy", "matplotlib", "typst")


@cache
def product_version() -> str:
    """The release and a digest of the code, since two commits can share a release number."""
    digest = hashlib.sha256()
    for package in PACKAGES:
        for path in sorted((Path(__file__).parents[2] / package).rglob("*")):
            if path.is_file() and path.parent.name != "__pycache__" and path.name[0] != ".":
                digest.update(path.read_bytes())
    return f"{metadata.version('deephabits')}+{digest.hexdigest()[:8]}"


class Plan:
    """A workspace seen under one set of settings."""

    def __init__(self, workspace: Workspace, settings: Settings) -> None:
        self.workspace = workspace
        self.settings = settings
        self._values = {k: None if settings.is_open(k) else settings.value(k) for k in FIELDS}
        self._values["series"] = [[*pair] for pair in settings.series.items()]  # Order counts.
        self._hash_as_of = cache(lambda path, modified, size: file_hash(path))

    @cached_property
    def source(self) -> DataSource:
        return find_source(self.settings)

    @property
    def in_force(self) -> Settings:
        """The settings, with the defaults that the prepared data calls for."""
        prepared = self.workspace.records.get("prepare")
        return self.settings.for_annual_data() if prepared and prepared.annual else self.settings

    def stages_for(self, goals: Iterable[str]) -> list[str]:
        """The goals and all that they read, in running order."""
        wanted = set(goals)
        for stage in reversed(STAGES):
            if stage in wanted:
                wanted.update(self.reads(stage, self.workspace.records))
        return [stage for stage in STAGES if stage in wanted]

    def reads(self, stage: str, records: Mapping[str, Record]) -> tuple[str, ...]:
        present = [name for name in STAGES[stage].uses if self._applies(name, records)]
        return (*needs_of(stage, self.settings), *present)

    def basis(self, stage: str, records: Mapping[str, Record]) -> dict[str, Any]:
        """Everything that the stage's results depend on, as a flat table to compare."""
        basis: dict[str, Any] = {"version": product_version()}
        basis |= {
            name: with_paths(name, self._values[name], lambda path: Path(path).name)
            for name in self._names(stage)
        }
        for name, path in self._files(stage).items():
            # Beside the setting's own value where that says more than which file to read.
            key = f"{name} file" if name.startswith("compare.") else name
            basis[key] = f"{path.name} {self.hash(path)}"
        for name in records[stage].watched if stage in records else ():
            basis[name] = self.hash(self.workspace.root / name)
        if "data" in basis:
            basis["data"] += f" ({self.source.label})"
        for earlier in self.reads(stage, records):
            text = json.dumps(self.basis(earlier, records), sort_keys=True)
            basis[f"stage {earlier}"] = hashlib.sha256(text.encode()).hexdigest()
            if earlier in STAGES[stage].wants and not self._applies(earlier, records):
                basis[f"stage {earlier}"] += " failed"
        return basis

    def why_stale(self, stage: str) -> str | None:
        """None if the stage's files are current."""
        records = self.workspace.records
        if stage not in records:
            return "not run"
        was, now = records[stage].basis, self.basis(stage, records)
        changed = [key for key in was | now if was.get(key) != now.get(key)]
        if changed:
            # An earlier stage's change is news only where nothing else explains it.
            changed = [key for key in changed if not key.startswith("stage ")] or changed
            return f"stale: {', '.join(changed)} changed"
        if altered := self.workspace.altered(stage):
            return f"stale: {altered[0]} is missing or was edited"
        return None

    def obsolete(self, records: Mapping[str, Record]) -> list[str]:
        """Stages whose stored results belong to other settings or inputs, last stage first."""
        return [s for s in reversed(STAGES) if s in records and not self._applies(s, records)]

    def require_files(self, stages: Iterable[str]) -> None:
        for stage in stages:
            for name, path in self._files(stage).items():
                if not path.is_file():
                    name = name.partition(" ")[0]
                    raise UsageError(
                        f"The setting {name} names {path}, and there is no such file. "
                        f"Give another, or forget a remembered one with `--reset {name}`."
                    )

    def provenance(self, stages: Collection[str]) -> dict[str, Any]:
        """What someone needs to reproduce these stages' results."""
        files = {k: path for x in STAGES if x in stages for k, path in self._files(x).items()}
        return {
            "version": product_version(),
            "settings": self.in_force.model_dump(mode="json"),
            "seed": self.settings.seed,
            "draws_as_needed": self.settings.is_open("draws"),
            "data": {
                name: {"path": str(path), "sha256": self.hash(path)} for name, path in files.items()
            },
        }

    def _applies(self, stage: str, records: Mapping[str, Record]) -> bool:
        return stage in records and records[stage].basis == self.basis(stage, records)

    def _names(self, stage: str) -> list[str]:
        declared = settings_of(stage, self.settings)
        return [name for name in FIELDS if name in declared or name.split(".")[0] in declared]

    def _files(self, stage: str) -> dict[str, Path]:
        files: dict[str, Path] = {}
        for name in self._names(stage):
            paths = self.source.paths if name == "data" else paths_in(name, self._values[name])
            files |= {f"{name} {k}" if k > 1 else name: x for k, x in enumerate(paths, start=1)}
            if name == "data" and self.source.previous:
                files["previous vintage"] = self.source.previous.panel_path
        return files

    def hash(self, path: Path) -> str | None:
        if not path.is_file():
            return None
        status = path.stat()
        if status.st_size > _UNREADABLE_BYTES:
            return "too large"
        return self._hash_as_of(path, status.st_mtime_ns, status.st_size)


@cache
def library_versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in _LIBRARIES}
