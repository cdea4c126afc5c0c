"""What a band supports, in the words that a reader would use."""

from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from reports.document.numbers import capitalised, in_words, listed
from reports.document.vocabulary import Vocabulary
from reports.sections.headline import has_set

# Estimates of the multiplier mostly lie between 0 and 2, so a wider band adds nothing on its size.
_WIDEST = 2
# A decaying response keeps its sign for ever. Within this share of its peak, it has died out.
_NEGLIGIBLE = 0.05
_ORDINALS = ("first", "second", "third", "fourth", "fifth")


class _SignedRun(NamedTuple):
    """Horizons from `start` to just before `end`, at which the whole band has the `sign`."""

    sign: int
    start: int
    end: int


def in_plain_words(words: Vocabulary, lower: pd.DataFrame, upper: pd.DataFrame) -> str:
    """Sentences on each column of a band. The first begins in lower case, to follow a comma."""
    count = min(len(lower), len(_ORDINALS) * _year(words))  # Later, it is mostly extrapolation.
    lower, upper = lower[:count], upper[:count]
    lives = {name: _life(lower[name], upper[name]) for name in lower}
    found = {x: _stretches(words, lower[x][:end], upper[x][:end]) for x, end in lives.items()}
    moving, sentences = [name for name in found if found[name]], []
    for position, names in enumerate(filter(None, (moving[:1], moving[1:]))):
        text = listed(_course(words, name, found[name], count) for name in names)
        if position and text.count(" at first") == len(names) > 1 and ", then" not in text:
            text = f"at first {text.replace(' at first', '')}"
        ends = [found[name][-1] for name in names if found[name][-1].end < count]
        if ends and not position and ends[0].end == lives[names[0]]:
            text += f", and has died out after {_time(words, ends[0].end)}"
        elif ends and not position:
            early = ends[0].end <= _year(words)
            text += (
                f"; beyond {_time(words, ends[0].end) if early else 'that'} the data cannot tell"
            )
        sentences.append(text)
    if unclear := [words.name(name) for name in found if not found[name]]:
        which = " or ".join(filter(None, [", ".join(unclear[:-1]), unclear[-1]]))
        again = sentences and sentences[-1].endswith("cannot tell")
        subject = "nor can it tell" if again else "the data cannot tell"
        sentences.append(f"{subject} which way {which} moves")
    return ". ".join([sentences[0], *map(capitalised, sentences[1:])]) + "."


def _year(words: Vocabulary) -> int:
    return 4 if words.period == "quarter" else 1


def _life(lower: pd.Series, upper: pd.Series) -> int:
    """The number of horizons before the whole band is negligible for good."""
    peak = max(lower.max(), -upper.min())
    small = (lower.abs() < _NEGLIGIBLE * peak) & (upper.abs() < _NEGLIGIBLE * peak)
    return len(small) - int(small[::-1].cumprod().sum())


def _stretches(words: Vocabulary, lower: pd.Series, upper: pd.Series) -> list[_SignedRun]:
    """Among many horizons a few exclude zero by chance, so a late stretch must last a year."""
    found, start, year = [], 0, _year(words)
    for sign, run in groupby((lower > 0).astype(int) - (upper < 0)):
        end = start + len(list(run))
        if sign and (start < year or end - start >= year):
            found.append(_SignedRun(sign, start, end))
        start = end
    return found


def _time(words: Vocabulary, periods: int) -> str:
    """ "a year", "half a year", "about three years"."""
    year = _year(words)
    if periods < year:
        return {1: "the first quarter", 2: "half a year", 3: "three quarters"}[periods]
    halves = 2 * periods // year
    whole = "a year" if halves < 4 else f"{in_words(halves // 2)} years"
    if halves % 2:
        whole = "a year and a half" if halves < 4 else whole.replace(" ", " and a half ")
    return whole if 2 * periods == halves * year else f"about {whole}"


def _course(words: Vocabulary, name: str, stretches: list[_SignedRun], count: int) -> str:
    """ "output rises at first, then is lower in the third year"."""
    parts, year = list[str](), _year(words)
    for sign, start, end in stretches:
        state = f"is {words.state(name, sign)}"
        first, last = (_ORDINALS[period // year] for period in (start, end - 1))
        if not start and end <= year:
            parts.append(f"{words.verb(name, sign)} at first")
        elif not start and end == count:
            parts.append(f"{state} for at least {_time(words, end).removeprefix('about ')}")
        elif not start:
            parts.append(f"{state} for {_time(words, end)}")
        elif first == last:
            parts.append(
                f"{state} {'in' if end - start == year else 'for part of'} the {first} year"
            )
        else:
            until = "on" if end == count else f"into the {last}"
            parts.append(f"{state} from the {first} year {until}")
    return f"{words.name(name)} {', then '.join(dict.fromkeys(parts))}"


def too_wide(rows: Mapping[str, pd.Series]) -> str:
    """A sentence on those rows of `Multipliers` whose band is of no use, by their spans."""
    verdicts: dict[str, list[str]] = {}
    for span, row in rows.items():
        lower, upper = row[["ar_lower", "ar_upper"] if has_set(row) else ["lower", "upper"]]
        if "unbounded" in row["marks"].split():
            continue
        if lower <= 0 and upper >= 1:
            verdict = "is too wide to be of use: it cannot tell a multiplier of 0 from one of 1"
        elif not upper - lower > _WIDEST:
            continue
        elif lower <= 0 <= upper:
            verdict = "is too wide to be of use"
        else:
            verdict = "gives the sign, but is too wide to tell the size"
        verdicts.setdefault(verdict, []).append(span)
    return " ".join(f"{capitalised(listed(x))} the band {text}." for text, x in verdicts.items())
