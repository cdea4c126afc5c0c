"""A second country by renaming the first: home's `c_a` is abroad's `c_b_foreign`, and back."""

from collections.abc import Callable
from functools import cache

from model.language.economy import Shock
from model.language.terms import Equations, Symbols, Values

# Symbols, or their steady-state numbers: most formulas serve both.
Terms = Symbols | Values


@cache
def mirror(name: str) -> str:
    stem = name.removesuffix("_foreign")
    swapped = stem[:-2] + {"_a": "_b", "_b": "_a"}.get(stem[-2:], stem[-2:])
    return swapped if stem != name else f"{swapped}_foreign"


def abroad(v: Terms) -> Symbols:
    """Variables or shocks as the foreign country sees them."""
    return Symbols(lambda name: v[mirror(name)])


def parameters_abroad(p: Terms) -> Symbols:
    """The countries share every parameter that has no foreign twin."""
    return Symbols(lambda name: p[mirror(name)] if mirror(name) in p else p[name], p)


def values_abroad(p: Values) -> Values:
    """`parameters_abroad` for numbers, which a fit reads at every step."""
    own = vars(p)
    twins = _twins(tuple(own))
    return Values(own | {name: own[mirror(name)] for name in twins}) if twins else p


@cache
def _twins(names: tuple[str, ...]) -> list[str]:
    return [name for name in names if mirror(name) in names]


def mirrored(values: dict[str, float]) -> dict[str, float]:
    return dict(zip(_mirrors(tuple(values)), values.values(), strict=True))


@cache
def _mirrors(names: tuple[str, ...]) -> list[str]:
    return [mirror(name) for name in names]


def both_countries(
    country: Callable[[Symbols, Symbols, Symbols], Equations], v: Symbols, p: Symbols, e: Symbols
) -> Equations:
    foreign = country(abroad(v), parameters_abroad(p), abroad(e))
    return country(v, p, e) | {f"{label}, abroad": sides for label, sides in foreign.items()}


def symmetric(home: dict[str, float]) -> dict[str, float]:
    return home | mirrored(home)


def shocks_in_both(**kinds: tuple[str, str]) -> dict[str, Shock]:
    """Home's and the foreign shock of each name, from the parameter that sizes them and words."""
    return {
        name + suffix: Shock(sd, f"{where} {description}")
        for name, (sd, description) in kinds.items()
        for suffix, where in (("", "home"), ("_foreign", "foreign"))
    }
