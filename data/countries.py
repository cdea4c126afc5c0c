"""Countries by name or code. A label that is no country is kept as it is."""

import functools
import re
from collections.abc import Callable, Collection, Iterable

from data.errors import DataError
from data.wording import closest, fold, listing, quoted, tidy

_PARTS_OF_CHINA = (
    *("{} SAR", "{} SAR, China", "{}, China", "China, P.R.: {}"),
    "{} Special Administrative Region, People's Republic of China",
)
# What statistical agencies write where ISO 3166 has something else.
_USUAL_NAMES = {
    "ABW": ["Aruba, Kingdom of the Netherlands"],
    "AIA": ["Anguilla, United Kingdom-British Overseas Territory"],
    "CHN": ["China (People's Republic of)", "China, P.R.: Mainland"],
    "CIV": ["Ivory Coast"],
    "COD": ["Democratic Republic of the Congo"],
    "COG": ["Republic of Congo"],
    "CUW": ["Curaçao, Kingdom of the Netherlands"],
    "FSM": ["Micronesia", "Micronesia, Fed. Sts."],
    "GBR": ["UK", "Great Britain", "Britain"],
    "GRC": ["EL"],
    "HKG": [form.format("Hong Kong") for form in _PARTS_OF_CHINA],
    "KOR": ["Korea", "Korea, Rep.", "Korea, Rep. of", "Republic of Korea"],
    "LAO": ["Lao P.D.R."],
    "MAC": [form.format("Macao") for form in _PARTS_OF_CHINA],
    "MSR": ["Montserrat, United Kingdom-British Overseas Territory"],
    "NLD": ["Holland"],
    "PSE": ["West Bank and Gaza"],
    "RUS": ["Russia"],
    "SXM": ["Sint Maarten, Kingdom of the Netherlands"],
    "TUR": ["Turkey"],
    "TWN": ["Chinese Taipei"],
    "VEN": [
        "Venezuela, RB",
        "Venezuela, República Bolivariana de",
        "Venezuela, Rep. Bolivariana de",
    ],
}
_IN_FULL = {"rep": "republic", "dem": "democratic", "st": "saint", "the": "", "of": ""}
# Two letters that stand among countries: currency areas, and Eurostat's Kosovo and mainland France.
_BESIDE_COUNTRIES = {"ea", "eu", "ez", "xm", "xk", "fx"}
_EURO_AREA = "AUT BEL BGR CYP DEU ESP EST FIN FRA GRC HRV IRL ITA LTU LUX LVA MLT NLD PRT SVK SVN"
_EUROPEAN_UNION = f"{_EURO_AREA} CZE DNK HUN POL ROU SWE"
# Groups by their folded names and codes at Eurostat, the OECD, the IMF and the World Bank, each
# with its members. The last may hold any country.
_GROUPS = {
    r"(ea|ez|emu|xm|u2)\d*|euro(area|zone).*": _EURO_AREA,
    r"(eu28|eu15|europeanunion(28|15)).*": f"{_EUROPEAN_UNION} GBR",
    r"euu?\d*|europeanunion.*": _EUROPEAN_UNION,
    r"g7|majorseven.*|majoradvanced.*": "CAN DEU FRA GBR ITA JPN USA",
    r"nafta|usmca|nac|northamerica": "CAN MEX USA",
    r"world.*|wld|total|allcountries|oecd.*|oed|g20|brics|asean\d*|.*(income|economies).*"
    r"|(emerging|subsaharan|latinamerica|middleeast|eastasia|southasia|europe|arabworld).*"
    r"|africa|asia|hic|mic|lic|lmc|umc|lmy|ldc|ibd|ibt|ida|eas|ecs|lcn|mea|sas|ssf|arb|ceb": "",
}


@functools.cache
def _codes_by(key: Callable[[str], str]) -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    codes = {
        key(name): country.alpha_3
        for country in pycountry.countries
        for field in fields
        if (name := getattr(country, field, None))
    }
    return codes | {key(name): code for code, names in _USUAL_NAMES.items() for name in names}


def _iso_code(label: str) -> str | None:
    label = re.sub(r"^[A-Z]{2,3}:\s*(?=\w)|^(?i:the)\s", "", label)  # the OECD's "AUS: Australia"
    if code := _codes_by(fold).get(fold(label)):
        return code
    return _codes_by(_words).get(_words(label)) if re.search("[,.]", label) else None


def _words(name: str) -> str:
    """The IMF's "Poland, Rep. of" has the words of "Republic of Poland".

    None that tells countries apart is dropped: there are two Congos and two Koreas.
    """
    words = (_IN_FULL.get(word, word) for word in map(fold, re.split(r"[\s,]", name)))
    return " ".join(sorted(filter(None, words)))


def is_country(label: str) -> bool:
    return _iso_code(tidy(label)) is not None


def are_countries(labels: Collection[str]) -> bool:
    """Whether most are countries, and not by chance, as the states CA, CO and Georgia are."""
    import pycountry

    countries = [fold(label) for label in labels if is_country(label)]
    if _strangers(labels) or len(countries) <= len(labels) / 2:
        return False
    states = pycountry.subdivisions.get(country_code="US")
    return not {*countries} <= {fold(x) for s in states for x in (s.code[3:], s.name)}


def _strangers(labels: Iterable[str]) -> list[str]:
    """The two-letter labels that are no country's code."""
    pairs = (label for label in labels if re.fullmatch("[A-Za-z]{2}", label))
    return [pair for pair in pairs if not _iso_code(pair) and fold(pair) not in _BESIDE_COUNTRIES]


def groups_among(labels: list[str]) -> list[str]:
    """The labels that name a group of countries, where another may be one of its members."""
    found = []
    for label in labels:
        members = next((m for name, m in _GROUPS.items() if re.fullmatch(name, fold(label))), None)
        if members is not None and not is_country(label):
            inside = {*members.split()} & {*labels} if members else filter(is_country, labels)
            found += [label] if any(inside) else []
    return found


def country_code(text: str) -> str:
    """The ISO three-letter code for a country's name or code; any other label as it is."""
    label = tidy(text)
    if re.fullmatch("[A-Z]{3}", label):  # either a code or kept: no need to load the names
        return label
    return _iso_code(label) or label


def name_countries(
    labels: Iterable[str], *, regions: bool = False
) -> tuple[dict[str, str], list[str]]:
    """What each label of a file is called from here on, and notes on those that changed."""
    distinct = sorted(set(labels))
    names = {label: tidy(label) if regions else country_code(label) for label in distinct}
    notes = []
    pairs = [label for label in distinct if re.fullmatch("[A-Za-z]{2}", label)]
    strangers = [] if regions else _strangers(pairs)
    # Beside NY and TX, CA is not Canada.
    if strangers and not any(_iso_code(label) for label in distinct if label not in pairs):
        names |= {pair: pair for pair in pairs}
        notes.append(f"Two-letter labels are kept as they are: {strangers[0]} is no country code.")
    spellings: dict[str, str] = {}
    names = {
        label: spellings.setdefault("".join(name.casefold().split()), name)
        for label, name in names.items()
    }
    if changed := [f"{quoted(label)} as {name}" for label, name in names.items() if label != name]:
        notes.append(
            f"Countries were read: {listing(changed, most=40 if len(changed) <= 40 else 8)}."
        )
    return names, notes


def require_plain(text: str) -> None:
    """Names are matched without their punctuation, so "-DEU" or "NOT: DEU" would mean Germany."""
    name = tidy(text)
    code, _, rest = name.partition(":")
    is_plain = re.fullmatch(r"[^\W_]([\w .,'’&:/-]|\(.+\))*(?<![-_,:&/])", name)
    if not is_plain or (_iso_code(rest.strip()) not in (None, _iso_code(code))):
        raise DataError(
            f"{quoted(text)} is not a plain name or code: signs and patterns are not read. To "
            "leave some out, name them in --without."
        )


def find_country(
    text: str, present: list[str], source: str, flag: str = "--countries", *, regions: bool = False
) -> str:
    """The one of `present` that a user means by `text`. Among `regions`, Canada is not CA."""
    if text.strip() in present:
        return text.strip()
    if tidy(text).casefold() not in map(str.casefold, present):
        require_plain(text)
    coded = [label for label in present if len(label) > 2 or not regions]
    for same, labels in ((fold, present), (lambda label: fold(country_code(label)), coded)):
        if len(matches := [label for label in labels if same(label) == same(text)]) == 1:
            return matches[0]
    names = {name: code for name, code in _codes_by(fold).items() if code in present}
    names = {name: code for name, code in names.items() if len(name) > 2}
    names |= {label: label for label in present}
    # Austria is not a slip for Australia, but AUT may be one for AUS.
    guess = closest(text, present if _iso_code(text) else names)
    hint = f" Did you mean {names[guess]}?" if guess else ""
    raise DataError(
        f"Unknown {'name' if regions else 'country'} {quoted(text)}: {source} holds "
        f"{listing(present, most=60)}.{hint} "
        f"Choose among them with {flag}."
    )
