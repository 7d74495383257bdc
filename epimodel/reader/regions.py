"""Match the many spellings of a country or a US state."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from ..inputs.quantities import unknown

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
    "US-DC": "Washington DC",
}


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


def same(a: str, b: str) -> bool:
    """Whether two names can mean one place."""
    a, b = _plain(a), _plain(b)
    return bool(a) and (a == b or bool(_codes().get(a, set()) & _codes().get(b, set())))


def find(name: str, known: Collection[str]) -> list[str]:
    """The known spellings of `name`, or an error that lists near matches."""
    name = str(name)
    found = [each for each in known if _plain(each) == _plain(name) != ""]
    found = found or [each for each in known if same(name, each)]
    if not found:
        raise ValueError(unknown("region", name, known))
    return found
