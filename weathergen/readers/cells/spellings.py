"""Recognises the ways in which a date or a time of day is written.

The patterns are matched against a text's shape, which has 0 for every digit: `31 Jan 2001` is `00 jan 0000`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from weathergen.readers.cells.months import month_number

ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # where the year, the month and the day stand

# 2001.0849. Unlike the patterns below, this is for the text itself.
DECIMAL_YEAR = r"(1[7-9]|20)\d\d[.,]\d{3,}"

_ZEROS = str.maketrans("123456789", "000000000")
_LETTER = r"[^\W\d_]"
# A day, month or year: 31, 31st, jan.
_PART = rf"(0{{1,6}}|{_LETTER}{{3,12}}?)(?:st|nd|rd|th)?"
# What stands between those parts: 31/1, 31 de enero, 2001年1月.
_GAP = r"(?:[-/._, ]{1,2}| de |[年月년월] ?)"
_ZONE = r" ?(?:z|utc|gmt|[a-z]{1,2}[sd]?t|[-+]00(?::?00)?)?"
_CLOCK = (
    r"(?P<h>00?)(?:[:. h]|(?<=00))(?P<m>00)"  # 9:30, 9h30, 0930
    r"(?::(?P<s>00)(?:\.0+)?)?"  # :15.000
    rf" ?(?P<half>[ap]\.? ?m\.?)?{_ZONE}"  # p.m. UTC
)
_HOUR = r"(?P<h>00?)(?:[h時])?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_OPTIONAL_TIME = r"[.日일]?(?:(?:t|,? +|[_:-]){})?"
_DATES = (
    _WEEKDAY + _GAP.join([_PART] * 3),  # Wed, 31 Jan 2001
    r"(0000)(00)(00)(?:\.0)?",  # 20010131
    rf"(00?)({_LETTER}{{3}})(0000|00)",  # 31JAN2001
)
_PATTERNS = (
    *(re.compile(date + _OPTIONAL_TIME.format(_CLOCK)) for date in _DATES),
    re.compile(r"(0000)(00)(00)[t ]?(?P<h>00):?(?P<m>00)?(?P<s>00)?z?"),  # 2001013109
    re.compile(rf"(0000){_GAP}(00?){_GAP}(00?)[t ,日]{_HOUR}"),  # 2001-01-31 9h
)
# 310101 or 31012001
_PACKED = re.compile(r"(00)(00)(0000|00)" + _OPTIONAL_TIME.format(_CLOCK))
TIME = re.compile(_CLOCK)  # a time of day, with the groups h, m, s and half (a.m. or p.m.)
_SERIAL = re.compile(r"0{1,5}([.,]0+)?")
_ORDINAL = re.compile(r"0000[-/_ ]?000")
# 2001-01, 1/2001, 200101, Jan-01 or 2001 Jan
_MONTH_ONLY = re.compile(r"0000[-/.m]00?|00?[-/.]0000|000000|[a-z]{3,9}[-/ ]00(00)?|0000[-/ ][a-z]{3,9}")


def shape(text: str) -> str:
    """Return the text in lower case with 0 for every digit. A column of dates has only a few shapes."""
    return text[:60].translate(_ZEROS).lower()


def shapes(texts: Iterable[str]) -> list[str]:
    """Return the shapes of many texts, faster than one by one."""
    return "\n".join(texts).translate(_ZEROS).lower().split("\n")


@dataclass(frozen=True)
class Spelling:
    """How the dates of one shape are written.

    Attributes:
        match: its groups 1 to 3 locate the parts of the date, and `h`, `m`, `s` and `half` those of the time.
        month: if the month is a word, which of the three parts it is (from 0), and its number.
        orders: the keys of `ORDERS` that the shape allows.
    """

    match: re.Match[str]
    month: tuple[int, int] | None
    orders: tuple[str, ...]

    @property
    def short_year(self) -> bool:
        """Whether the year is written without its century."""
        return not any(len(part) >= 4 and part.isdigit() for part in self.match.group(1, 2, 3))


@lru_cache(maxsize=1024)
def spelling(shape: str, packed: bool = False) -> Spelling | None:
    """Return how dates of this shape are written, or None if it is not the shape of a date.

    Bare digits begin with a four-digit year (20010131), unless they are `packed` pairs in any order (310101).
    """
    patterns = [_PACKED] if packed else _PATTERNS
    match = next(filter(None, (pattern.fullmatch(shape) for pattern in patterns)), None)
    if not match:
        return None
    parts = match.group(1, 2, 3)
    named = [(at, month_number(part)) for at, part in enumerate(parts) if not part.isdigit()]
    if len(named) > 1 or (named and not named[0][1]):
        return None
    month = named[0] if named else None
    orders = tuple(order for order in ORDERS if _fits_order(parts, order, month))
    return Spelling(match, month, orders) if orders else None


def _fits_order(parts: tuple[str, ...], order: str, named_month: tuple[int, int] | None) -> bool:
    """Return whether the three parts of a date's shape can be its year, month and day in this order."""
    year, month, day = ORDERS[order]
    month_fits = named_month[0] == month if named_month else len(parts[month]) <= 2
    return month_fits and parts[year].isdigit() and len(parts[year]) not in (1, 3) and len(parts[day]) <= 2


def integer(text: str) -> int | None:
    """Return the value of a whole number of 0 or more, also written as 2001.0 or 2.001e+03; else None."""
    if not re.fullmatch(r"[0-9]{1,9}([.,]0*|\.[0-9]+[eE]\+?0*[0-9])?", text):
        return None
    value = float(text.replace(",", "."))
    return round(value) if abs(value - round(value)) < 1e-6 else None


def is_date(text: str) -> bool:
    """Return whether the text is written like a full date, with or without a time."""
    return spelling(shape(text)) is not None


def is_month(text: str) -> bool:
    """Return whether the text is written like a month of a year, such as `2001-01`."""
    return bool(_MONTH_ONLY.fullmatch(shape(text)))


def is_clock(text: str) -> bool:
    """Return whether the text is a time of day with a colon, such as `9:30`."""
    return ":" in text and bool(TIME.fullmatch(shape(text)))


def is_serial(text: str) -> bool:
    """Return whether the text is a number of up to five digits, like a spreadsheet's day number 36922."""
    return bool(_SERIAL.fullmatch(shape(text)))


def is_ordinal(text: str) -> bool:
    """Return whether the text is a year and a day of the year: `2024-031` or `2024031`."""
    return bool(_ORDINAL.fullmatch(shape(text))) and 1 <= int(text[-3:]) <= 366


def is_dated(text: str) -> bool:
    """Return whether a cell can date its row: it is a date, a month, a year or a day number."""
    return _is_dated(shape(text)) or ("." in text and integer(text) is not None)


@lru_cache(maxsize=1024)
def _is_dated(shape: str) -> bool:
    """Answer `is_dated` for a shape, cached since a column has few."""
    return is_date(shape) or is_month(shape) or is_serial(shape) or bool(_ORDINAL.fullmatch(shape))
