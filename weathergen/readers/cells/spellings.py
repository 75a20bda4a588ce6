"""The ways in which a date or a time of day is written."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from weathergen.readers.cells.months import month_number

ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # where the year, the month and the day stand

DECIMAL_YEAR = r"(1[7-9]|20)\d\d[.,]\d{3,}"

_ZEROS = str.maketrans("123456789", "000000000")
_WORD = r"[^\W\d_]"
_PART = rf"(0{{1,6}}|{_WORD}{{3,12}}?)(?:st|nd|rd|th)?"
_GAP = r"(?:[-/._, ]{1,2}| de |[年月년월] ?)"
_ZONE = r" ?(?:z|utc|gmt|[a-z]{1,2}[sd]?t|[-+]00(?::?00)?)?"
_CLOCK = rf"(?P<h>00?)(?:[:. h]|(?<=00))(?P<m>00)(?::(?P<s>00)(?:\.0+)?)? ?(?P<half>[ap]\.? ?m\.?)?{_ZONE}"
_HOUR = r"(?P<h>00?)(?:[h時])?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_THEN = r"[.日일]?(?:(?:t|,? +|[_:-]){})?"
_DATES = (_WEEKDAY + _GAP.join([_PART] * 3), r"(0000)(00)(00)(?:\.0)?", rf"(00?)({_WORD}{{3}})(0000|00)")
_PATTERNS = (
    *(re.compile(date + _THEN.format(_CLOCK)) for date in _DATES),
    re.compile(r"(0000)(00)(00)[t ]?(?P<h>00):?(?P<m>00)?(?P<s>00)?z?"),
    re.compile(rf"(0000){_GAP}(00?){_GAP}(00?)[t ,日]{_HOUR}"),
)
_PACKED = re.compile(r"(00)(00)(0000|00)" + _THEN.format(_CLOCK))
_TIME = re.compile(_CLOCK)
_SERIAL = re.compile(r"0{1,5}([.,]0+)?")
_ORDINAL = re.compile(r"0000[-/_ ]?000")
_MONTH_ONLY = re.compile(r"0000[-/.m]00?|00?[-/.]0000|000000|[a-z]{3,9}[-/ ]00(00)?|0000[-/ ][a-z]{3,9}")


def shape(text: str) -> str:
    """The text with 0 for every digit. A column of dates has only a few shapes."""
    return text[:60].translate(_ZEROS).lower()


def shapes(texts: Iterable[str]) -> list[str]:
    """The same for many texts, and quicker."""
    return "\n".join(texts).translate(_ZEROS).lower().split("\n")


@dataclass(frozen=True)
class Spelling:
    """Where the parts of a date stand in its shape, the month if it is named, and the orders that can be meant."""

    match: re.Match[str]
    month: tuple[int, int] | None
    orders: tuple[str, ...]

    @property
    def short_year(self) -> bool:
        return not any(len(part) >= 4 and part.isdigit() for part in self.match.group(1, 2, 3))


@lru_cache(maxsize=1024)
def spelling(shape: str, packed: bool = False) -> Spelling | None:
    """`packed` tells that bare digits are not a year first, but pairs in any order."""
    match = next(
        (found for pattern in ([_PACKED] if packed else _PATTERNS) if (found := pattern.fullmatch(shape))), None
    )
    if not match:
        return None
    parts = match.group(1, 2, 3)
    named = [(at, month_number(part)) for at, part in enumerate(parts) if not part.isdigit()]
    if len(named) > 1 or (named and not named[0][1]):
        return None
    orders = tuple(
        order
        for order, (year, month, day) in ORDERS.items()
        if parts[year].isdigit()
        and len(parts[year]) not in (1, 3)
        and len(parts[day]) <= 2
        and (named[0][0] == month if named else len(parts[month]) <= 2)
    )
    return Spelling(match, named[0] if named else None, orders) if orders else None


def clock_spelling(shape: str) -> re.Match[str] | None:
    return _TIME.fullmatch(shape)


def integer(text: str) -> int | None:
    """A whole number that is not negative, also as 2001.0 or 2.001e+03."""
    if not re.fullmatch(r"[0-9]{1,9}([.,]0*|\.[0-9]+[eE]\+?0*[0-9])?", text):
        return None
    value = float(text.replace(",", "."))
    return round(value) if abs(value - round(value)) < 1e-6 else None


def is_date(text: str) -> bool:
    return spelling(shape(text)) is not None


def is_month(text: str) -> bool:
    return bool(_MONTH_ONLY.fullmatch(shape(text)))


def is_clock(text: str) -> bool:
    return ":" in text and bool(clock_spelling(shape(text)))


def is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(shape(text)))


def is_ordinal(text: str) -> bool:
    """A year and a day of the year: 2024-031 or 2024031."""
    return bool(_ORDINAL.fullmatch(shape(text))) and 1 <= int(text[-3:]) <= 366


def is_dated(text: str) -> bool:
    """Whether a cell can date its row: a date, a month, a year or a day's number."""
    return _is_dated(shape(text)) or ("." in text and integer(text) is not None)


@lru_cache(maxsize=1024)
def _is_dated(shape: str) -> bool:
    return is_date(shape) or is_month(shape) or is_serial(shape) or bool(_ORDINAL.fullmatch(shape))
