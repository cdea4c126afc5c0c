"""Which file the `data` setting stands for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import data
from pipeline._settings import Settings, names_a_file


@dataclass(frozen=True)
class Source:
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


def find_source(settings: Settings) -> Source:
    choice = settings.data
    if choice and names_a_file("data", choice):
        return Source("file", Path(choice).name, Path(choice))
    if choice == "sample" or (choice is None and not data.Store(settings.store).vintages()):
        return Source("sample", "sample", data.SAMPLE_PATH)
    store = data.Store(settings.store)
    vintage = store.open(choice or "latest")
    return Source("vintage", vintage.id, vintage.panel_path, vintage, store.previous(vintage))
