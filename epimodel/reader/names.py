"""What the name of a column, a row's label or a file says, in six languages."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

DATE = r"date|datum|\b(day|data|fecha|jour|tag|dia|giorno|periodo?)\b|日"
DAY = r"days?|jour|tag|dia|giorno"
WEEK = r"week|woche|\bkw\b|semana|semaine|settimana"
MONTH = r"month|monat|\b(mes|mois|mese)\b"
YEAR = r"year|jahr|\b(ano|anno|annee)\b"
DEATHS = (
    r"death|\bdead|died|decease|fatalit|dece[sd]|\bdc\b|\btote|todes|(ge|ver)storben|sterbef|"
    r"muert|fallec|defunc|\bmort[eis]|obito|死"
)
CASES = r"\b(cas|casi|casos|cases?|confirm\w*|positiv\w*|fae?lle)\b"
OTHER = r"\b(cas|casi|casos|cases|confirm\w*|recovered|positiv\w*|tests?|fae?lle|vaccin\w*)\b"
PERSONAL = r"\b(age|year) (at|of)\b|death (age|year)$|\b(id|certificate|zip)\b"  # about one death
RATE = (
    r"million|milione|millon|milhao|100 ?k|100 ?000|thousand|capita|\brate|rate\b|ratio|percent|%|"
    r"\b(per|pro|por|pour|par) (\d|m\b|mil|pop|head|hab|cent)|\b(taux|tasa|tasso|taxa)\b|"
    r"in[cz]iden|mortali|letali|lethali"
)
MEAN = (
    r"smooth|\bav(g|erage)|mean|moving|\b[mr]a\b|\bmed[ie]a\b|moyenne|mittel|schnitt|promedio|trend"
)
APART = r"historic|excess|expected|\bas of\b"
VALUE = (
    r"((metric|obs|daily|weekly|new|cumulative) )?"
    r"(value|count|number|n|total|totale|valor|valore|valeur|wert|anzahl|cantidad|nombre)"
)
TOTAL = (
    r"(grand |state |national )?(total[ea]?|sum|overall|(ins)?gesamt|ensemble|statewide|national|"
    r"all|alle|both|tod[oa]s|tous|toutes|tutt[ie]|ambos|persons)"
    r"( (ages?|sex(es|os)?|genders?|groups?|races|counties|states|regions|areas|total))*"
)
UNPLACED = r"unknown|unassigned|unallocated|not assigned|pending|unbekannt|desconocido|inconnu"
# Columns whose labels say what is counted, and those whose labels divide it.
SUBJECT = (
    r"(indicator|metric|variable|measure|series|type|outcome|cause|status|unit)"
    r"( name| of death)?"
)
GROUP = (
    r"(age|alter|altersgruppe|edad|eta|idade|cl age|grupo edad|sex[eo]?|sesso|gender|geschlecht|"
    r"group|period|frequency|category|race|ethnicity|stratum)( (group|band|range|class|\d+))?"
)
LEVELS = [  # columns of regions, widest first, and within a level best first
    "country, country region, countries and territories, country name, location name, location, "
    "entity, area name, geography, nation, land, pays, pais, paese, nazione, stato",
    "state, province state, state name, region, region name, jurisdiction, area, bundesland, "
    "regione, denominazione regione, ccaa, comunidad, comunidad autonoma, estado, uf, regiao, "
    "province, provincia",
    "county, admin 2, landkreis, kreis, departement, denominazione provincia, municipio",
]
_CUMULATIVE = r"\b(cum|kum|acum|accum|running)"
_TOTAL = r"\b(tot\b|total|to date|so far|(ins)?gesamt)"
_DAILY = (
    r"\b(new|daily|increase|(per|by) day|neue?[ns]?\b|nuev|nouv|nuov|nov[oa]s|diari|giornalier|"
    r"quotidien|taglich)"
)
_NEW_PLACES = (
    r"\b(new ?(york|mexico|jersey|hampshire|england|orleans|zealand|south wales|brunswick|delhi|"
    r"caledonia|guinea|foundland|castle|ark)|nuevo leon|nueva york|nouvelle aquitaine)\b"
)
_DAYS = r"d|days?|tage?n?|dias?|jours?|giorni|gg"
_PLAIN = (
    rf"({_CUMULATIVE}|{_TOTAL}|{_DAILY}|num|\b(n|no|of|de|di|count|covid|19|reported|weekly)\b)\w*"
)


def words(name: object) -> str:
    """A name as lower-case words: "cumDeaths28Days" is "cum deaths 28 days"."""
    return _words(str(name)[:300])


@lru_cache(maxsize=50_000)
def _words(name: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Za-z])", " ", name)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", text.casefold()))


def says(pattern: str, name: object) -> bool:
    """Whether a name holds a pattern."""
    return bool(re.search(pattern, words(name)))


def is_just(pattern: str, name: object) -> bool:
    """Whether a pattern is all of a name."""
    return bool(re.fullmatch(pattern, words(name)))


def pattern_of(what: str) -> str:
    """What a name has in it, if it is the name of some counts."""
    known = {"deaths": DEATHS, "cases": CASES}
    return known.get(what, rf"\b{re.escape(words(what).removesuffix('s'))}")


def window_of(name: str) -> int:
    """The days that a name says each number covers, or 0. "Within 28 days" defines a death."""
    text = words(name)
    spans = re.findall(
        rf"(?:last|past|previous|rolling|sum) (\d+)\b(?! w)|\b(\d+) (?:{_DAYS})\b", text
    )
    days = [int(a or b) for a, b in spans if a or b not in ("28", "60") or says("roll|sum", name)]
    days += [7 * int(weeks) for weeks in re.findall(r"\b([1-9]) weeks?\b", text)]
    named = {r"biweekly|fortnight|two week": 14, f"{WEEK}|wochen|hebdo": 7, MONTH: 28}
    return next(iter(days + [n for sign, n in named.items() if re.search(sign, text)]), 0)


def kind_of(name: str) -> str | None:
    """Whether a name says "cumulative" or "daily", which is new deaths in any period."""
    name = re.sub(_NEW_PLACES, "", words(name))
    if says(_CUMULATIVE, name) and not says(r"running (mean|av|\d)", name):
        return "cumulative"
    if says(_DAILY, name) or window_of(name):
        return "daily"
    return "cumulative" if says(_TOTAL, name) else None


def divides(column: str) -> bool:
    """Whether a column's labels say what is counted, or divide it, as those of sex do."""
    return is_just(f"{SUBJECT}|{GROUP}", column)


def is_plain(name: str) -> bool:
    """Whether a name has only words for deaths and for counting them."""
    return not re.sub(rf"\w*({DEATHS})\w*|{_PLAIN}| ", "", words(name))


def plainest(names: list[str]) -> list[str]:
    """Of some names for deaths, those for all deaths from COVID-19, as a count. Maybe none."""
    names = [name for name in names if not says(f"{RATE}|{MEAN}|{APART}", name)]
    names = [name for name in names if says("covid", name)] or names
    return [name for name in names if is_plain(name)] or names
