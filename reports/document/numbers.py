"""Numbers and lists as they are printed."""

import math
from collections.abc import Iterable
from decimal import Decimal

MINUS = "−"
MISSING = "–"
_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def fixed(value: float | None, decimals: int) -> str:
    """With a true minus sign, which a number that rounds to zero does not get."""
    if value is None or not math.isfinite(value):
        return MISSING
    if abs(value) >= 1e7:
        return f"{value:.1e}".replace("-", MINUS)
    return f"{value:z.{max(decimals, 0)}f}".replace("-", MINUS)


def short_of_one(value: float, decimals: int) -> str:
    """As `fixed`, with the further digits that keep a persistence from reading as a unit root."""
    while decimals < 6 and value < 1 and round(value, decimals) == 1:
        decimals += 1
    return fixed(value, decimals)


def plain(value: float | None, digits: int = 4) -> str:
    """A number that has no standard error, to at most `digits` significant digits."""
    if value is None or not math.isfinite(value):
        return MISSING
    text = f"{value:z.{digits}g}"
    return (f"{Decimal(text):f}" if 1e-7 <= abs(value) < 1e7 else text).replace("-", MINUS)


def decimals_for(se: float | None, default: int = 3) -> int:
    """The decimals that show a standard error to two significant digits."""
    if se is None or not math.isfinite(se) or se <= 0:
        return default
    exponent = int(f"{se:.1e}".partition("e")[2])
    return min(max(1 - exponent, 0), 6)


def with_error(value: float, se: float | None) -> tuple[str, str]:
    """An estimate and its standard error, both rounded to the error's second digit."""
    decimals = decimals_for(se)
    return fixed(value, decimals), fixed(se, decimals)


def interval(lower: float, upper: float) -> str:
    """ "0.41 to 0.77", to the second digit of half its width."""
    decimals = min(4, decimals_for((upper - lower) / 2))
    ends = {-math.inf: f"{MINUS}∞", math.inf: "∞"}
    return " to ".join(ends.get(end) or short_of_one(end, decimals) for end in (lower, upper))


def percent(share: float, decimals: int = 0) -> str:
    return f"{fixed(100 * share, decimals)}%"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else fixed(p, 3 if p < 0.1 else 2)


def p_clause(p: float) -> str:
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def in_words(count: int) -> str:
    return _WORDS[count] if count < len(_WORDS) else f"{count:,}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """ "one country", "four lags", "10,000 draws"."""
    return f"{in_words(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    """ "a", "a and b", "a, b and c"."""
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def ranges(numbers: Iterable[int]) -> str:
    """Runs of whole numbers: "0–3, 7 and 9–10"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return listed(f"{first}" if first == last else f"{first}–{last}" for first, last in runs)


def capitalised(text: str) -> str:
    """A Greek first letter is a symbol, and stays as it is."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def sentence(text: str) -> str:
    """A message from elsewhere, closed with a full stop."""
    text = text.strip()
    return text if text.endswith((".", "?", "!")) else f"{text}."


def how_many(count: int, total: int) -> str:
    """ "all four", "none of the four", "three of the four"."""
    if count == total > 1:
        return "both" if total == 2 else f"all {in_words(total)}"
    if total > 10:
        return f"{count or 'none'} of the {total:,}"
    return f"{in_words(count) if count else 'none'} of the {in_words(total)}"
