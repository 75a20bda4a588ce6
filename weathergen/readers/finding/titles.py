"""What the lines above a table say of its quantity, its unit, its station and its year."""

from __future__ import annotations

import re
from collections.abc import Sequence

from weathergen.readers.cells.months import month_label
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of
from weathergen.records.units import Unit, rain_unit

Year = tuple[int, bool]  # and whether the next is named with it, as in 1971/72
YEAR = r"1[7-9]\d\d|20\d\d"
_YEARS = rf"(?<![\d.,/:-])({YEAR})(?:\s?[-/]\s?(\d{{4}}|\d\d))?(?![\d.,/:-]?\d)"
_LABELLED = rf"(?i)(?:^(?=[\d/ -]+$)|\b(?:year|jahr|ann[eé]e|a[nñ]n?o|tahun|rok|год)\W*){_YEARS}"
_WORD = r"[^\W\d_]{3,12}"
_MONTH = rf"(?<![^\W_])(?<!\d )(?=({_WORD})[ ,._-]{{1,2}}(?:de )?({YEAR})(?!\d))"
_MONTH += rf"|(?<!\d)({YEAR})[ _/.年-](\d\d?|{_WORD})(?![_/.-]?\d)"
_NO_YEARS = re.compile(r"(?i)\b(no|nr|id|code|c[oó]digo|alt[iu]\w*|elev\w*)( ?\(m\))?\W{0,3}\d+|\b\d{4} ?m(m|snm)?\b")
_UNIT = re.compile(
    r"(?i)(?<![\w.,/])((?:0[.,]0?1|1/10|tenths of(?: a)?|hundredths of(?: an)?|d[eé]cim[ao]s de|zehntel) ?)?"
    r"(mm|мм|mil+[ií]met\w+|inch|inches|cm|(?<=\()in(?=\)))(?![\w-]|/(?!d(ay|[ií]a)?\b))"
)
_SIZES = re.compile(
    r"(?i)([<>≤≥]=?|\b(than|with|under|below|over|least|als|menor|inferior|to|nearest|resolution|accuracy|precision)"
    r"( [ad]e?| of|:)?) ?(?!\d{4})[\d.,]{1,6} ?\w+|[\d.,]{1,6} ?\w{1,6} or (more|less)"
    r"|(?<![\w.,/-])[1-9]\d?(\.\d+)?[ -]?inch(es)?"
)
_LIKE_RAIN = (
    r"discharge|(stream)?flow|runoff|snow(fall|depth)|abfluss|wasserstand|(neu)?schnee(hoehe|hohe)?|caudal|vazao|snih"
    r"|sneh\w*|sunshine|evapora\w*|svit\w*|vetru|teplot\w*|snodjup"
)


def unit_in(title: str) -> Unit | None:
    """The one unit that is named. That of a threshold or a 5 inch gauge does not count, nor do cm of snow."""
    units = set()
    for clause in re.split(r"[;\n]", _SIZES.sub("", title)):
        on_rain = names_rain(clause) and not mentions(words_of(clause), vocabulary.OTHER_QUANTITIES)
        units |= {rain_unit(match[0]) for match in _UNIT.finditer(clause) if on_rain or match[2].lower() != "cm"}
    return units.pop() if len(units) == 1 else None


def names_rain(title: str) -> bool:
    return mentions(words_of(title), vocabulary.RAIN)


def other_quantity(title: str, *, any_kind: bool = False) -> str:
    """In a title without rain, the word for what may look like it, such as snow or a wadi's flow, or for `any_kind`."""
    pattern = _LIKE_RAIN + f"|{vocabulary.OTHER_QUANTITIES}" * any_kind
    return "" if names_rain(title) else next((word for word in words_of(title) if re.fullmatch(pattern, word)), "")


def station_in(lines: Sequence[Sequence[str]]) -> str:
    """What follows a label like `Station:`, in its cell or the next."""
    for cells in lines:
        parts = [part.strip() for cell in cells for part in cell.split(":") if part.strip()]
        if len(parts) > 1 and understand(parts[0]).role in ("id", "name"):
            return parts[1]
    return ""


def years_in(text: str, *, labelled: bool = False) -> list[Year]:
    """A longer span, such as that of a normal, is no year. `labelled` ones are called the year, or stand alone."""
    found = re.findall(_LABELLED if labelled else _YEARS, _NO_YEARS.sub("", text))
    return [(int(year), bool(last)) for year, last in found if not last or (int(last) - int(year)) % 100 == 1]


def months_in(text: str) -> set[tuple[int, int]]:
    """Each year and month, from `Jan 1971` or `1971-01`."""
    found = ((int(year or first), month_label(name or month)) for name, year, first, month in re.findall(_MONTH, text))
    return {(year, month) for year, month in found if month}
