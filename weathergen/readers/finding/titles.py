"""Reads the quantity, unit, station and year from the title: the lines above a table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from weathergen.readers.cells.months import month_label
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of
from weathergen.records.units import Unit, rain_unit

YEAR = r"1[7-9]\d\d|20\d\d"
# 1971, 1971/72 or 1971-2000, but no part of a date or of a longer number
_YEARS = rf"(?<![\d.,/:-])({YEAR})(?:\s?[-/]\s?(\d{{4}}|\d\d))?(?![\d.,/:-]?\d)"
# "Year: 1971", or a line with nothing but the year
_LABELLED = rf"(?i)(?:^(?=[\d/ -]+$)|\b(?:year|jahr|ann[eé]e|a[nñ]n?o|tahun|rok|год)\W*){_YEARS}"
_WORD = r"[^\W\d_]{3,12}"
_MONTH = rf"""(?x)
    (?<![^\W_])(?<!\d[ ])(?=({_WORD})[ ,._-]{{1,2}}(?:de[ ])?({YEAR})(?!\d))  # Jan 1971, but not 31 Jan 1971
    |(?<!\d)({YEAR})[ _/.年-](\d\d?|{_WORD})(?![_/.-]?\d)                     # 1971-01, but not 1971-01-31
"""
_NO_YEARS = re.compile(
    r"""(?ix)
    \b(no|nr|id|code|c[oó]digo|alt[iu]\w*|elev\w*)([ ]?\(m\))?\W{0,3}\d+  # No. 1971, Elevation (m): 1850
    |\b\d{4}[ ]?m(m|snm)?\b                                               # 1850 m, 2010 mm
    """
)
_UNIT = re.compile(
    r"""(?ix) (?<![\w.,/])
    ((?:0[.,]0?1|1/10|tenths[ ]of(?:[ ]a)?|hundredths[ ]of(?:[ ]an)?|d[eé]cim[ao]s[ ]de|zehntel)[ ]?)?  # 0.1
    (mm|мм|mil+[ií]met\w+|inch|inches|cm|(?<=\()in(?=\)))  # mm, inches, (in)
    (?![\w-]|/(?!d(ay|[ií]a)?\b))                          # mm/day, but not mm/h or mm-dd
    """
)
# Amounts whose unit need not be that of the table
_SIZES = re.compile(
    r"""(?ix)
    ([<>≤≥]=?|\b(than|with|under|below|over|least|als|menor|inferior|to|nearest|resolution|accuracy|precision)
    ([ ][ad]e?|[ ]of|:)?)[ ]?(?!\d{4})[\d.,]{1,6}[ ]?\w+  # less than 0.1 mm
    |[\d.,]{1,6}[ ]?\w{1,6}[ ]or[ ](more|less)            # 1 mm or more
    |(?<![\w.,/-])[1-9]\d?(\.\d+)?[ -]?inch(es)?          # a 5 inch gauge
    """
)
# Quantities whose values could be taken for rain
_LIKE_RAIN = (
    r"discharge|(stream)?flow|runoff|snow(fall|depth)|abfluss|wasserstand|(neu)?schnee(hoehe|hohe)?|caudal|vazao|snih"
    r"|sneh\w*|sunshine|evapora\w*|svit\w*|vetru|teplot\w*|snodjup"
)


class Year(NamedTuple):
    """A year in a title. A water year is written with the next, as in 1971/72, and has the number of the first."""

    number: int
    is_water_year: bool


def unit_in(title: str) -> Unit | None:
    """Return the unit of rainfall that a title names, as in `Daily rainfall (0.1 mm)`; None for none or several.

    The unit of a threshold or of a 5 inch gauge does not count, nor do cm of snow.
    """
    units = set()
    for clause in re.split(r"[;\n]", _SIZES.sub("", title)):
        on_rain = names_rain(clause) and not mentions(words_of(clause), vocabulary.OTHER_QUANTITIES)
        units |= {rain_unit(match[0]) for match in _UNIT.finditer(clause) if on_rain or match[2].lower() != "cm"}
    return units.pop() if len(units) == 1 else None


def names_rain(title: str) -> bool:
    """Whether a title has a word for rain, in any language of the vocabulary."""
    return mentions(words_of(title), vocabulary.RAIN)


def other_quantity(title: str, *, any_kind: bool = False) -> str:
    """Return the word by which a title names another quantity and not rain, as `Daily discharge` does. Else empty.

    Only quantities that may look like rain count, such as snow or a wadi's flow, unless `any_kind` is set.
    """
    pattern = f"{_LIKE_RAIN}|{vocabulary.OTHER_QUANTITIES}" if any_kind else _LIKE_RAIN
    return "" if names_rain(title) else next((word for word in words_of(title) if re.fullmatch(pattern, word)), "")


def station_in(lines: Sequence[Sequence[str]]) -> str:
    """Return the station that a title names, as in `Station: Alder` or `Station,Alder`. Empty if it names none."""
    for cells in lines:
        parts = [part.strip() for cell in cells for part in cell.split(":") if part.strip()]
        if len(parts) > 1 and understand(parts[0]).role in ("id", "name"):
            return parts[1]
    return ""


def years_in(text: str, *, labelled: bool = False) -> list[Year]:
    """Return the years that a text names. A longer span, such as 1971-2000, is no year.

    With `labelled`, only those count that are called the year (`Year: 1971`) or stand alone.
    """
    found = re.findall(_LABELLED if labelled else _YEARS, _NO_YEARS.sub("", text))
    return [Year(int(year), bool(last)) for year, last in found if not last or (int(last) - int(year)) % 100 == 1]


def months_in(text: str) -> set[tuple[int, int]]:
    """Return the year and month of each month that a text names, such as `Jan 1971` or `1971-01`."""
    found = ((int(year or first), month_label(name or month)) for name, year, first, month in re.findall(_MONTH, text))
    return {(year, month) for year, month in found if month}
