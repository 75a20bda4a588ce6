"""What a column's name says about its content and unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from weathergen.records import vocabulary
from weathergen.records.units import Unit, rain_unit, temperature_unit

_PLAIN_LETTERS = str.maketrans("\u00f8\u0142\u0131\u0111", "olid")


@dataclass(frozen=True)
class Name:
    """What a heading says.

    Attributes:
        role: one of `vocabulary.ROLES`, or `pr`, `flag`, `other` (a quantity that is not rain), or empty.
        depth: the unit, if it is one of rainfall.
        degrees: the unit, if it is one of temperature.
        rest: the words of a rain column's name that are neither the word for rain nor its unit.
        weak: the word for rain may stand for something else.
        generic: the name says no more than "value".
        alias: the name is a product's own for a temperature, such as `T2M_MAX`. It still finds the variable in a
            record, and gives way to a column with a plainer name.
    """

    role: str
    depth: Unit | None = None
    degrees: str | None = None
    rest: tuple[str, ...] = ()
    weak: bool = False
    generic: bool = False
    alias: bool = False


def words_of(text: str) -> list[str]:
    """In lower case and without accents. `TotalRain` is two words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    if not text.isascii():
        bare = (c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(bare)).translate(_PLAIN_LETTERS)
    return re.findall(r"[^\W_]+", text)


def mentions(words: Iterable[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def roles_of(names: Sequence[Name]) -> list[str]:
    """The roles of a table's columns. Beside `tmax`, `T2M_MAX` is just another quantity."""
    plain = {name.role for name in names if not name.alias}
    return ["other" if name.alias and name.role in plain else name.role for name in names]


def _is_unit(text: str) -> bool:
    return bool(rain_unit(text) or temperature_unit(text))


def _split_unit(name: str) -> tuple[str, str]:
    """A name without its unit, and the unit: in brackets, or the longest ending that is one."""
    for match in re.finditer(r"[(\[]([^)\]]*)[)\]]", name):
        unit = re.sub(r"^in (?=\S)", "", match[1].strip())
        if _is_unit(unit):
            return name[: match.start()] + name[match.end() :], unit
    for match in re.finditer(r"[ _,./-]+|(?<=[a-z]{2})(?=[A-Z°])|(?<=[a-z]{4})(?=mm$)|(?<=rain)(?=in$)", name[:80]):
        ending = name[match.end() :].strip(" .")
        if match.start() and _is_unit(ending):
            return re.sub(r"[ _]in$", "", name[: match.start()]), ending
    return name, ""


@lru_cache(maxsize=4096)
def understand(name: str) -> Name:
    name = name[:200]
    stem, unit = _split_unit(name)
    depth, degrees = rain_unit(unit), temperature_unit(unit)
    words = words_of(stem)
    strong = [word for word in words if re.fullmatch(vocabulary.RAIN, word)]
    weak = vocabulary.MAYBE_RAIN + f"|{vocabulary.MAYBE_RAIN_IF_ALONE}" * (len(words) == 1)
    rain = strong or [word for word in words if re.fullmatch(weak, word)]
    # "Richmond IN" and "gauge_m" are stations, not depths in inches and metres.
    if name.endswith(unit) and (unit.casefold() == "m" or (unit.casefold() == "in" and not rain and words != ["pet"])):
        depth = None
    if name.strip().casefold() in ("mm", "inches"):
        return Name("month" if name == "MM" else "", rain_unit(name), generic=True)
    unbracketed = words_of(re.sub(r"\(.*\)|\[.*\]", "", stem))
    bare = "".join(word for word in unbracketed if not re.fullmatch(vocabulary.FILLERS, word))
    for role, pattern in vocabulary.ROLES.items():
        # "Station C" and "Gauge F" are names of stations, not a station column in degrees.
        if re.fullmatch(pattern, bare) and (bare or not words) and not (unit and role in ("id", "name")):
            return Name(role, depth, degrees)
    for role, pattern in vocabulary.TEMPERATURE_ALIASES.items():
        if re.fullmatch(pattern, bare):
            return Name(role, depth, degrees, alias=True)
    rest = tuple(word for word in words_of(stem if depth else name) if word not in rain)
    if mentions(rest, vocabulary.FLAGS) and (rain or words != ["q"]) and not depth:
        return Name("flag")
    other = mentions(rest, vocabulary.OTHER_QUANTITIES)
    if rain and not other and not mentions([*rest, *rain], vocabulary.NOT_AN_AMOUNT):
        return Name("pr", depth, rest=rest, weak=not strong and not depth)
    if rain or other:
        return Name("other", depth)
    return Name("", depth, generic=bool(re.fullmatch(vocabulary.VALUES, bare)))
