"""Which file the `data` setting stands for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import data
from pipeline.settings.fields import Settings, names_a_file


@dataclass(frozen=True)
class DataSource:
    """The panel to read. For a vintage, `previous` is the one stored before it."""

    kind: Literal["sample", "file", "vintage"]
    name: str
    path: Path
    vintage: data.Vintage | None = None
    previous: data.Vintage | None = None

    @property
    def label(self) -> str:
        labels = {"sample": "the bundled sample", "vintage": f"vintage {self.name}"}
        return labels.get(self.kind, self.name)


def find_source(settings: Settings) -> DataSource:
    choice = settings.data
    if choice and names_a_file("data", choice):
        return DataSource("file", Path(choice).name, Path(choice))
    if choice == "sample" or (choice is None and not data.Store(settings.store).vintages()):
        return DataSource("sample", "sample", data.SAMPLE_PATH)
    store = data.Store(settings.store)
    vintage = store.open(choice or "latest")
    return DataSource("vintage", vintage.id, vintage.panel_path, vintage, store.previous(vintage))
