"""Series from the providers, each request made once and only when something needs it."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

import pandas as pd

from data.feeds import fred, oecd
from data.feeds.catalogue import Catalogue, FeedSettings
from data.feeds.series import Observations, SourceError
from data.feeds.supply import Supply
from data.feeds.transport import Reply, Transport


class Downloads(Supply):
    def __init__(
        self,
        catalogue: Catalogue,
        wanted: Sequence[oecd.Wanted],
        *,
        start: pd.Period,
        settings: FeedSettings,
        progress: Callable[[str], None],
    ) -> None:
        super().__init__(catalogue)
        self._start, self._progress = start, progress
        self._key = os.environ.get("FRED_API_KEY", "").strip()
        if self._key and not re.fullmatch(r"[\w-]{8,}", self._key, re.ASCII):
            self._drop_key("does not look like a key")
        self._fred = Transport(settings, secret=self._key)
        self._oecd = Transport(settings, headers=oecd.HEADERS, secret=self._key)
        self._batches: dict[oecd.Wanted, oecd.Batch] = {}
        self._tables: dict[str, oecd.SdmxRows | SourceError] = {}
        self._plan([item for item in wanted if catalogue.dataset(item[0]).flow])

    def close(self) -> None:
        self._fred.close()
        self._oecd.close()

    def from_fred(self, series_id: str) -> Observations:
        self._progress(f"FRED {series_id}")

        def fetch(url: str) -> Reply:
            kind = "json" if "api_key=" in url else "csv"
            return self._fetch(self._fred, url, f"fred_{series_id}.{kind}")

        if self._key:
            with suppress(fred.KeyRejected):
                return fred.download_with_key(series_id, self._key, fetch)
            self._drop_key("was rejected by FRED")
        return fred.download(series_id, fetch)

    def from_oecd(self, name: str, country: str) -> Observations:
        batch = self._batches[name, country]
        if batch.address not in self._tables:
            self._progress(f"OECD {batch.dataset}")
            try:
                reply = self._fetch(self._oecd, batch.address, f"oecd_{batch.dataset}.csv")
                self._tables[batch.address] = oecd.read_reply(reply, batch.dataset)
            except SourceError as error:
                self._tables[batch.address] = error
        table = self._tables[batch.address]
        if isinstance(table, oecd.KeyRefused) and self._split(batch):
            return self.from_oecd(name, country)
        if isinstance(table, SourceError):
            raise table
        return table.select(self.catalogue.dataset(name), self.catalogue.key(name, country))

    def _plan(self, wanted: Sequence[oecd.Wanted]) -> None:
        for batch in oecd.plan(self.catalogue, wanted, self._start):
            self._batches.update(dict.fromkeys(batch.members, batch))

    def _split(self, batch: oecd.Batch) -> bool:
        """Give each source a request of its own, so that one wrong code fails only its source."""
        by_source = defaultdict(list)
        for member in batch.members:
            by_source[member[0]].append(member)
        for members in by_source.values():
            self._plan(members)
        return len(by_source) > 1

    def _fetch(self, transport: Transport, url: str, name: str) -> Reply:
        reply = transport.get(url)
        if reply.status == 200:
            self.keep(name, reply.body, origin=re.sub(r"&api_key=[^&]*", "", url))
        return reply

    def _drop_key(self, why: str) -> None:
        self._key = ""
        self.warnings.append(f"FRED_API_KEY {why}, so FRED's download without a key was used.")
