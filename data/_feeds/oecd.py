"""The OECD's SDMX service: a few batched requests, and the series inside their replies."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from data._feeds.catalogue import Catalogue, Dataset
from data._feeds.series import PERIODS_A_YEAR, Absent, Observations, SourceError, ordered
from data._feeds.transport import Reply, origin, reply_text

# The service fails on the wildcard language that some proxies add.
HEADERS = {"Accept-Language": "en"}
# A batch asks for the cross product of its keys' codes. Keeping these apart keeps that small.
_APART = ("FREQ", "UNIT_MEASURE", "TABLE_IDENTIFIER")
_PERIODS = {"Q": r"\d{4}-Q[1-4]", "M": r"\d{4}-(?:0[1-9]|1[0-2])", "Y": r"\d{4}"}

Wanted = tuple[str, str]  # a source and a country


class KeyRefused(SourceError):
    """The service objects to some code of a key, perhaps that of one source in a batch."""


@dataclass(frozen=True)
class Batch:
    dataset: str
    address: str
    members: tuple[Wanted, ...]


def plan(catalogue: Catalogue, wanted: Iterable[Wanted], start: pd.Period) -> list[Batch]:
    """The requests that cover these series."""
    groups = defaultdict(list)
    for name, country in wanted:
        codes = _codes(catalogue.dataset(name), catalogue.key(name, country))
        groups[catalogue.sources[name].dataset, *map(codes.get, _APART)].append((name, country))
    batches = []
    for (dataset, frequency, *_), members in groups.items():
        positions = zip(*(catalogue.key(*member).split(".") for member in members), strict=True)
        key = ".".join("" if "" in codes else "+".join(sorted(set(codes))) for codes in positions)
        # The first half of a year is interpolated from the year before.
        since = {"Q": f"{start.year}-Q1", "M": f"{start.year}-01"}.get(frequency, start.year - 1)
        address = (
            f"{origin('DEEPHABITS_OECD_URL', 'https://sdmx.oecd.org')}/public/rest/data/"
            f"{catalogue.datasets[dataset].flow}/{key}?startPeriod={since}&format=csvfile"
        )
        batches.append(Batch(dataset, address, tuple(members)))
    return batches


def read_reply(reply: Reply, dataset: str) -> pd.DataFrame:
    """The rows of a reply, or what its refusal means."""
    if reply.status == 200:
        try:
            return to_table(list(csv.reader(io.StringIO(reply_text(reply.body), newline=""))))
        except csv.Error:
            raise SourceError("the reply is not CSV") from None
    if b"NoResultsFound" in reply.body or b"NoRecordsFound" in reply.body:
        raise Absent("the OECD has no series with this key")
    mend = f"under [feeds.datasets.{dataset}]"
    if b"Could not find Dataflow" in reply.body:
        raise SourceError(f"the OECD has no such dataflow or version; mend `flow` {mend}")
    if b"key values" in reply.body:
        raise SourceError(f"the key's length is wrong ({reply.excerpt}); mend `dimensions` {mend}")
    kind = KeyRefused if reply.status in (400, 404, 422) else SourceError
    raise kind(f"the OECD answered {reply.excerpt}")


def to_table(rows: Sequence[Sequence[str]]) -> pd.DataFrame:
    """Text cells under the column codes of the first row. Labels beside codes are dropped."""
    header = [cell.partition(":")[0].strip().upper() for cell in rows[0]]
    if not {"TIME_PERIOD", "OBS_VALUE"} <= set(header):
        raise SourceError("the reply has no TIME_PERIOD and OBS_VALUE columns")
    body = [row for row in rows[1:] if row]
    if any(len(row) != len(header) for row in body):
        raise SourceError("the reply is cut off or has rows of the wrong length")
    if not body:
        raise SourceError("the reply has a header and no rows")
    table = pd.DataFrame(body, columns=header, dtype=object)
    table = table.loc[:, ~table.columns.duplicated()]
    for name, cells in table.items():
        table[name] = cells.map({cell: cell.partition(": ")[0].strip() for cell in cells.unique()})
    # Categories make the many selections from one reply cheap.
    return table.astype({name: "category" for name in table if name != "OBS_VALUE"})


def holds(table: pd.DataFrame, dataset: Dataset) -> bool:
    """Whether the rows are from this dataset's dataflow, in any version."""
    flow = ":".join(dataset.flow.split(",")[:2])
    stated = table.get("DATAFLOW", table.get("STRUCTURE_ID"))
    return set(dataset.dimensions) <= set(table.columns) and (
        stated is None or any(flow in cell.partition("(")[0] for cell in stated.unique())
    )


def select(table: pd.DataFrame, dataset: Dataset, key: str) -> Observations:
    """The one series with this key, in units of one."""
    if not holds(table, dataset):
        raise SourceError("the reply is from another dataflow, or has other dimensions")
    keep = (table["TIME_PERIOD"] != "").to_numpy(copy=True)
    for dimension, code in _codes(dataset, key).items():
        if code:
            keep &= table[dimension].isin(code.split("+")).to_numpy()
    if "OBS_STATUS" in table:
        keep &= (table["OBS_STATUS"] != "F").to_numpy()  # marked as a forecast
    rows = table[keep]
    if rows.empty:
        raise Absent("the OECD sent no rows with this key for the country")
    if several := [name for name in dataset.dimensions if rows[name].nunique() > 1]:
        raise SourceError(f"the key matches several series, which differ in {', '.join(several)}")
    values = _numbers(rows["OBS_VALUE"])
    if "UNIT_MULT" in rows:
        values *= 10 ** _numbers(rows["UNIT_MULT"]).fillna(0)
    first = rows.iloc[0]
    return Observations(
        ordered(_periods(rows["TIME_PERIOD"].astype(str)), values),
        annual_rate=first.get("TRANSFORMATION") == "LA",
        currency=first.get("CURRENCY", ""),
    )


def _codes(dataset: Dataset, key: str) -> dict[str, str]:
    return dict(zip(dataset.dimensions, key.split("."), strict=True))


def _numbers(cells: pd.Series) -> pd.Series:
    try:
        return pd.Series([float(cell or "nan") for cell in cells.tolist()])
    except ValueError as error:
        raise SourceError(f"{cells.name} holds text: {str(error).split(': ')[-1][:40]}") from None


def _periods(cells: pd.Series) -> pd.PeriodIndex:
    for frequency, pattern in _PERIODS.items():
        if cells.str.fullmatch(pattern).all():
            a_year = PERIODS_A_YEAR[frequency]
            ordinals = [
                (int(cell[:4]) - 1970) * a_year + int(cell[4:].lstrip("-Q") or 1) - 1
                for cell in cells.tolist()
            ]
            return pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)
    odd = cells[~cells.str.fullmatch("|".join(_PERIODS.values()))]
    if odd.empty:
        raise SourceError("the series mixes months, quarters or years")
    raise SourceError(f"TIME_PERIOD holds {odd.iloc[0][:20]!r}, not 1975-Q1, 1975-01 or 1975")
