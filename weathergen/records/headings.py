"""What a column's name says about its content and unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from weathergen.records import vocabulary
from weathergen.records.units import Unit, rain_unit, temperature_unit

# Letters that Unicode does not split into a base letter and an accent.
_PLAIN_LETTERS = str.maketrans("\u00f8\u0142\u0131\u0111", "olid")
_BEFORE_UNIT = re.compile(
    r"""[ _,./-]+                     # rain_mm
    | (?<=[a-z]{2})(?=[A-Z°])         # TempC
    | (?<=[a-z]{4})(?=mm$)            # precipmm
    | (?<=rain)(?=in$)                # dailyrainin
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Name:
    """What a column's heading says about its content and unit.

    Attributes:
        role: one of `vocabulary.ROLES`, or `pr`, `flag`, `other` (a quantity that is not rain), or empty.
        depth: the unit, if it is one of rainfall.
        degrees: the unit, if it is one of temperature.
        rest: the words of a rain column's name that are neither the word for rain nor its unit.
        weak: the word for rain may stand for something else.
        generic: the name says no more than "value".
        alias: the name is a product's own for a temperature, such as `T2M_MAX`. It still finds the variable in a
            record, and gives way to a column with a plainer name.
        below: what a table has under the heading, in rows of subtitles and units.
    """

    role: str
    depth: Unit | None = None
    degrees: str | None = None
    rest: tuple[str, ...] = ()
    weak: bool = False
    generic: bool = False
    alias: bool = False
    below: str = ""


def words_of(text: str) -> list[str]:
    """Split a text into words, in lower case and without accents. `TotalRain` is two words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    if not text.isascii():
        bare = (c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(bare)).translate(_PLAIN_LETTERS)
    return re.findall(r"[^\W_]+", text)


def mentions(words: Iterable[str], pattern: str) -> bool:
    """Whether any of the words matches the pattern as a whole."""
    return any(re.fullmatch(pattern, word) for word in words)


def roles_of(names: Sequence[Name]) -> list[str]:
    """Return the role of each of a table's columns. Beside a plain `tmax`, the alias `T2M_MAX` is just `other`."""
    plain = {name.role for name in names if not name.alias}
    return ["other" if name.alias and name.role in plain else name.role for name in names]


def _is_unit(text: str) -> bool:
    return bool(rain_unit(text) or temperature_unit(text))


def _split_unit(name: str) -> tuple[str, str]:
    """Split a heading into its name and its unit, which is in brackets or is the longest ending that is a unit."""
    for match in re.finditer(r"[(\[]([^)\]]*)[)\]]", name):
        unit = re.sub(r"^in (?=\S)", "", match[1].strip())
        if _is_unit(unit):
            return name[: match.start()] + name[match.end() :], unit
    for match in _BEFORE_UNIT.finditer(name[:80]):
        ending = name[match.end() :].strip(" .")
        if match.start() and _is_unit(ending):
            return re.sub(r"[ _]in$", "", name[: match.start()]), ending
    return name, ""


@lru_cache(maxsize=4096)
def understand(name: str) -> Name:
    """Return what a heading says: `Precip (in)` is rainfall in inches, `Datum` a date, and `Oslo` has no role."""
    name = name[:200]
    if name.strip().casefold() in ("mm", "inches"):
        return Name("month" if name == "MM" else "", rain_unit(name), generic=True)
    stem, unit = _split_unit(name)
    words = words_of(stem)
    rain, certain = _rain_words(words)
    depth = None if _is_part_of_place(unit, name, words, rain) else rain_unit(unit)
    unbracketed = words_of(re.sub(r"\(.*\)|\[.*\]", "", stem))
    bare = "".join(word for word in unbracketed if not re.fullmatch(vocabulary.FILLERS, word))
    as_a_whole = _by_whole_name(bare, unit, depth) if bare or not words else None
    if as_a_whole:
        return as_a_whole
    rest = tuple(word for word in words_of(stem if depth else name) if word not in rain)
    if not depth and _is_flag(words, rain, rest):
        return Name("flag")
    if _is_other_quantity(rain, rest):
        return Name("other", depth)
    if rain:
        return Name("pr", depth, rest=rest, weak=not certain and not depth)
    return Name("", depth, generic=bool(re.fullmatch(vocabulary.VALUES, bare)))


def _is_flag(words: list[str], rain: list[str], rest: Sequence[str]) -> bool:
    """Whether a heading names quality flags, as `Rain quality` does. `Q` alone is discharge."""
    return mentions(rest, vocabulary.FLAGS) and (bool(rain) or words != ["q"])


def _is_other_quantity(rain: list[str], rest: Sequence[str]) -> bool:
    """Whether a heading names a measurement that is no amount of rain: `Wind speed`, or `Rain duration`."""
    is_no_amount = bool(rain) and mentions([*rest, *rain], vocabulary.NOT_AN_AMOUNT)
    return is_no_amount or mentions(rest, vocabulary.OTHER_QUANTITIES)


def _rain_words(words: list[str]) -> tuple[list[str], bool]:
    """Return the words that mean rain, and whether they surely do: `precip` does, and `P` may be pressure."""
    certain = [word for word in words if re.fullmatch(vocabulary.RAIN, word)]
    maybe = f"{vocabulary.MAYBE_RAIN}|{vocabulary.MAYBE_RAIN_IF_ALONE}" if len(words) == 1 else vocabulary.MAYBE_RAIN
    return certain or [word for word in words if re.fullmatch(maybe, word)], bool(certain)


def _is_part_of_place(unit: str, name: str, words: list[str], rain: list[str]) -> bool:
    """Whether an ending only looks like a unit: `Richmond IN` and `gauge_m` are stations, not inches and metres."""
    is_state = unit.casefold() == "in" and not rain and words != ["pet"]
    return name.endswith(unit) and (unit.casefold() == "m" or is_state)


def _by_whole_name(bare: str, unit: str, depth: Unit | None) -> Name | None:
    """Return the meaning of a heading that is, without its unit and fillers, a known name such as `date` or `tmax`."""
    for role, pattern in vocabulary.ROLES.items():
        # "Station C" and "Gauge F" are names of stations, not a station column in degrees.
        if re.fullmatch(pattern, bare) and not (unit and role in ("id", "name")):
            return Name(role, depth, temperature_unit(unit))
    for role, pattern in vocabulary.TEMPERATURE_ALIASES.items():
        if re.fullmatch(pattern, bare):
            return Name(role, depth, temperature_unit(unit), alias=True)
    return None
