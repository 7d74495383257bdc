"""Match the many spellings of a country or a US state."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache

from .messages import ReadError, quoted, some

Place = tuple[str, ...]  # country, province, county: as many as the file has, some maybe blank
# Publishers' spellings that ISO 3166 does not list.
_ALSO = {
    "GBR": "UK; Britain; Great Britain",
    "USA": "America",
    "KOR": "Korea, South; Republic of Korea",
    "PRK": "Korea, North",
    "RUS": "Russia",
    "TUR": "Turkey",
    "MMR": "Burma",
    "CIV": "Ivory Coast",
    "CPV": "Cape Verde",
    "COD": "Congo (Kinshasa); Democratic Republic of Congo; Democratic Republic of the Congo",
    "COG": "Congo (Brazzaville)",
    "SWZ": "Swaziland",
    "PSE": "Palestine; West Bank and Gaza",
    "VAT": "Vatican; Holy See",
    "BRN": "Brunei",
    "US-DC": "Washington DC",
}


@lru_cache(maxsize=20_000)
def _plain(name: str) -> str:
    """Letters and digits only, in lower case, without accents or the word "the"."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKD", name).casefold())
    return "".join(word for word in words if word != "the")


@cache
def _codes() -> dict[str, set[str]]:
    import pycountry

    names = [(code, name) for code, text in _ALSO.items() for name in text.split("; ")]
    for country in pycountry.countries:
        fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
        names += [(country.alpha_3, value) for field, value in country if field in fields]
    for state in pycountry.subdivisions.get(country_code="US"):  # type: ignore[no-untyped-call]
        names += [(state.code, state.name), (state.code, state.code[3:])]
    codes: dict[str, set[str]] = {}
    for code, name in names:
        codes.setdefault(_plain(name), set()).add(code)
    return codes


def _meanings(name: str) -> set[str]:
    """The codes that a name can stand for. "Iran (Islamic Republic of)" is put in order first."""
    short, _, rest = name.rstrip(") ").partition(" (")
    forms = [name, f"{rest} {short}", *[short] * bool(re.search(r"\bof( the)?$", rest))]
    return next((_codes()[_plain(form)] for form in forms if _plain(form) in _codes()), set())


def same(a: str, b: str) -> bool:
    """Whether two names can mean one place."""
    x, y = (re.sub("(county|parish)$", "", _plain(name)) for name in (a, b))
    return bool(x) and (x == y or bool(_meanings(a) & _meanings(b)))


def is_country(name: str) -> bool:
    """Whether a name can mean a country."""
    return any("-" not in code for code in _meanings(name))


def _may_be_state(name: str) -> bool:
    return any(code.startswith("US-") for code in _meanings(name))


def is_us_state(name: str, place: Place, places: Sequence[Place], headings: Sequence[str]) -> bool:
    """Whether a file shows `name`, in `place`, to be a US state, and not a namesake of one.

    Georgia is also a country, DE is also Germany, and Delaware is also a county of Ohio.
    """
    if name not in place or not _may_be_state(name):
        return False
    level = place.index(name)
    if above := [each for each in place[:level] if each]:
        return len(above) == 1 and same(above[0], "US")
    peers = {each[level] for each in places} - {""}
    states = [each for each in peers if _may_be_state(each)]
    plainly = "state" in headings or not all(map(is_country, states))
    return plainly and 2 * len(states) >= len(peers)


def apart(name: str, other: str) -> bool:
    """Whether `other` may be the city of `name`, with rows of its own."""
    cities = ("nyc", "newyorkcity") if "US-NY" in _meanings(name) else (f"{_plain(name)}city",)
    return _plain(other) in cities


def related(region: str, name: str) -> bool:
    """Whether the rows under `name` may be needed for `region`."""
    return any(same(each, name) or apart(each, name) for each in {region, region.split(",")[0]})


def unknown_region(name: str, known: Collection[str]) -> str:
    """Suggest names that hold this one, and then those that are spelled almost like it."""
    plain = {_plain(each): each for each in known if each}
    near = [each for text, each in plain.items() if len(_plain(name)) > 3 and _plain(name) in text]
    near = near or [plain[text] for text in get_close_matches(_plain(name), plain, cutoff=0.72)]
    if near:
        return f"Unknown region {name!r}. Did you mean {' or '.join(map(quoted, near[:4]))}?"
    return f"Unknown region {name!r}. Choose from: {some(map(quoted, plain.values()), 12)}."


def _spellings(name: str, known: Collection[str]) -> list[str]:
    exact = [each for each in known if _plain(each) == _plain(name) != ""]
    return exact or [each for each in known if same(name, each)]


def find(name: str, known: Collection[str]) -> list[str]:
    """The known spellings of `name`, or an error that lists near matches."""
    if not (found := _spellings(str(name), known)):
        raise ValueError(unknown_region(str(name), known))
    return found


class Unplaced(ReadError):
    """A region that is in none of the columns of regions."""


def locate(region: str, places: Sequence[Place]) -> tuple[int, list[Place]]:
    """The widest level that has a region, and the places in it. "Cook, Illinois" names two."""
    first, *parents = (part.strip() for part in region.split(","))
    for name, within in [(region, []), *[(first, parents)] * bool(parents)]:
        for level in range(len(places[0])):
            under = [
                place
                for place in places
                if all(any(same(parent, each) for each in place[:level]) for parent in within)
            ]
            spellings = _spellings(name, {place[level] for place in under})
            inside = [place for place in under if place[level] in spellings]
            if len(tops := sorted({place[:level] for place in inside})) > 1:
                choices = [f"{name}, {next(filter(None, reversed(top)), '')}" for top in tops]
                listed = some(map(quoted, choices))
                raise ReadError(f"There is more than one {name!r}: {listed}.", region=choices)
            if len(spellings) > 1:
                listed = some(map(quoted, sorted(spellings)))
                raise ReadError(f"{name!r} is spelled in several ways: {listed}. Use just one.")
            if inside:
                return level, inside
    by_level = zip(*places, strict=True)
    raise Unplaced(
        unknown_region(region, list(dict.fromkeys(n for level in by_level for n in level)))
    )
