"""What a column's name says about its content and unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from weathergen.records.units import Unit, rain_unit, temperature_unit

_STATION = r"(station|stations|stn|sta|site|gauge|gage|location|city|town|place|estacion|estacao|stazione|poste)"
_TEMPERATURE = r"(t|tas|temp|temperature|temperatur|temperatura)"
_EXACT = {
    "date": r"(obs|observation|local|mess)?(date|datum|fecha|data|dato|datetime|timestamp|dates)(time|utc)?"
    r"|yyyymmdd|aaaammjj|zeitstempel|дата|日期|日付|年月日|날짜",
    "year": r"year|yr|yyyy|yy|y|jahr|jaar|annee|an|ano|anno|ar|год|年",
    "month": r"month|mon|mo|mnth|mm|m|monat|maand|mois|mes|mese|месяц|月",
    "day": r"day|dy|dd|d|da|tag|dag|jour|dia|giorno|dayofmonth|день|日",
    "doy": r"doy|dayofyear|jday|yday|julian|julianday",
    "time": r"time|timeutc|hour|hr|hh|hhmm|zeit|uhrzeit|stunde|uur|tijd|heure|hora|ora",
    "minute": r"minute|minutes",
    "id": rf"{_STATION}(id|code|no|nr|number)?|staid|id|code",
    "name": rf"{_STATION}?name",
    "unit": r"units?|einheit",
    "lat": r"lat|latitude",
    "lon": r"lon|long|lng|longitude",
    "elevation": r"(elev|elevation|alt|altitude|height)(m|masl)?",
    "index": r"|index|idx|row|no|nr|unnamed0|weekday|dayofweek|week|wateryear",
    "tasmin": rf"{_TEMPERATURE}(min|minimum)|(min|minimum){_TEMPERATURE}|tn|tnk|tmn|mintp",
    "tasmax": rf"{_TEMPERATURE}(max|maximum)|(max|maximum){_TEMPERATURE}|tx|txk|tmx|maxtp",
    "tas": rf"{_TEMPERATURE}(mean|avg|ave|average)?|(mean|avg|average){_TEMPERATURE}|tg|tm|tmk",
    "pet": r"pet|eto|et0|etp|evspsblpot|(potential|reference)evap\w*",
}
_RAIN = re.compile(
    r"precip\w*|prec|prcp|pcp|pcpn|ppt|prectot\w*|rain|rainfall|rainf|rr|rsk|rs|pr|p|tp|niederschlag\w*|regen|neerslag"
    r"|pluie|lluvia|chuva|pioggia|nederbord|nedbor|opad\w*|srazky|осадки|\w*[降雨][水雨量]\w*|강수량"
)
_FLAG = re.compile(r"flags?|[mqs]flag|qc|quality|qual|q|source|attributes|status|code|ind|indicator|type|form")
_NOT_AN_AMOUNT = re.compile(r"hours|duration|probability|prob|days|cum|cumul\w*|anomaly|normal|intensity|max|min")
_OTHER = re.compile(
    r"discharge|flow|streamflow|runoff|q|qobs|level|stage|wind(speed)?|humidity|rh|pressure|radiation|srad|swe|soil"
    r"|snow(fall|depth)?|sun(shine)?|evap\w*|temp|temperature|dew(point)?|cloud(s|cover)?"
)
_FILLER = re.compile(r"daily|air|2m|deg|degrees?")


@dataclass(frozen=True)
class Name:
    """A `role` is a key of the vocabulary, or `pr`, `flag`, `other` (a quantity that is not rain) or empty.

    `rest` holds the words of a rain column's name that are neither the word for rain nor its unit.
    """

    role: str
    depth: Unit | None = None
    degrees: str | None = None
    rest: tuple[str, ...] = ()


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    if not text.isascii():
        bare = (c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(bare))
    return re.findall(r"[^\W_]+", text.casefold())


def _is_unit(text: str) -> bool:
    return bool(rain_unit(text) or temperature_unit(text))


def _split_unit(name: str) -> tuple[str, str]:
    """A name without its unit, and the unit: in brackets, or the longest ending that is one."""
    for match in re.finditer(r"[(\[]([^)\]]*)[)\]]", name):
        unit = re.sub(r"^in (?=\S)", "", match[1].strip())
        if _is_unit(unit):
            return name[: match.start()] + name[match.end() :], unit
    for match in re.finditer(r"[ _,./-]+|(?<=[a-z]{2})(?=[A-Z°])|(?<=[a-z]{4})(?=mm$)", name[:80]):
        ending = name[match.end() :].strip(" .")
        if match.start() and _is_unit(ending):
            return re.sub(r"[ _]in$", "", name[: match.start()]), ending
    return name, ""


@lru_cache(maxsize=4096)
def understand(name: str) -> Name:
    stem, unit = _split_unit(name)
    depth, degrees = rain_unit(unit), temperature_unit(unit)
    words = _words(stem)
    rain = [word for word in words if _RAIN.fullmatch(word)]
    # "Richmond IN" and "gauge_m" are stations, not depths in inches and metres.
    if name.endswith(unit) and (unit.casefold() == "m" or (unit.casefold() == "in" and not rain and words != ["pet"])):
        depth = None
    bare = "".join(word for word in _words(re.sub(r"\(.*\)|\[.*\]", "", stem)) if not _FILLER.fullmatch(word))
    if name.strip().casefold() in ("mm", "inches"):
        return Name("month" if name == "MM" else "", rain_unit(name))
    for role, pattern in _EXACT.items():
        # "Station C" and "Gauge F" are names of stations, not a station column in degrees.
        if re.fullmatch(pattern, bare) and (bare or not words) and not (unit and role in ("id", "name")):
            return Name(role, depth, degrees)
    rest = tuple(word for word in _words(stem if depth else name) if word not in rain)
    if any(_FLAG.fullmatch(word) for word in rest) and (rain or words != ["q"]) and not depth:
        return Name("flag")
    if rain and not any(_NOT_AN_AMOUNT.fullmatch(word) or _OTHER.fullmatch(word) for word in rest):
        return Name("pr", depth, rest=rest)
    return Name("other" if rain or any(_OTHER.fullmatch(word) for word in words) else "", depth)
