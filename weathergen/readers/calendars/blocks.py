"""Finds the blocks of a table that is laid out like a wall calendar.

The columns of a block are months, days or years, and its rows give the rest of the date:

    Day  Jan  Feb  ...        Month  1    2    ...        Month  Day  1971  1972  ...
    1    0.0  2.5             Jan    0.0  1.2             1      1    0.0   4.1
    2    1.2  0.0             Feb    2.5  0.0             1      2    1.2   0.0
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from weathergen.readers.cells.months import month_label, month_number
from weathergen.readers.cells.numbers import is_number
from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.finding import titles
from weathergen.readers.finding.fixed import words_in_columns
from weathergen.readers.finding.header import day_columns
from weathergen.readers.finding.rows import Row
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of

_MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_YEAR_LABEL = re.compile(rf"({titles.YEAR})( ?[-/] ?\d\d(\d\d)?)?")  # 1971 or 1971/72
_MONTH_INITIALS = re.compile("[JEG]FMAM[JG][JL]ASOND")  # also in Spanish and Italian
DatePart = Literal["year", "month", "day"]
PartialDate = dict[DatePart, int]  # the month is 0 if the days count through the year


@dataclass(frozen=True)
class CalendarHeader:
    """A header row whose columns are named after days, months or years.

    Attributes:
        part: the part of the date that the columns give.
        columns: the positions of those columns.
        numbers: the day, month or year of each.
        names: all cells of the row.
        day_first: under years, whether the rows give the day before the month.
        shift: how far the rain stands to the right of each name, where a name spans several columns.
    """

    part: DatePart
    columns: Sequence[int]
    numbers: Sequence[int]
    names: Sequence[str]
    day_first: bool = False
    shift: int = 0

    @cached_property
    def label_roles(self) -> list[str]:
        """What the columns left of the values hold, by their names."""
        return [understand(name).role for name in self.names[: self.columns[0]]]

    @cached_property
    def station(self) -> int | None:
        """The column that names each row's station, if there is one."""
        return next((self.label_roles.index(role) for role in ("id", "name") if role in self.label_roles), None)

    def only(self, names: Container[str]) -> CalendarHeader:
        """Return the header with only the columns of these names."""
        kept = {at: number for at, number in zip(self.columns, self.numbers, strict=True) if self.names[at] in names}
        return replace(self, columns=list(kept), numbers=list(kept.values()))


class BlockRow(NamedTuple):
    """A row of data in a block, with its line number and the parts of the date that it gives."""

    line: int
    date: PartialDate
    cells: Sequence[str]


@dataclass
class Block:
    """Rows of data that share a header and a title, most often one year. `above` holds the cells of the title."""

    header: CalendarHeader
    above: list[Sequence[str]]
    rows: list[BlockRow] = field(default_factory=list)

    @cached_property
    def title(self) -> str:
        """The lines between the block before and this one, as text."""
        return "\n".join(" ".join(filter(None, cells)) for cells in self.above)

    @property
    def months(self) -> tuple[int, int]:
        """The block's first month and its last."""
        months = self.header.numbers if self.header.part == "month" else [row.date["month"] for row in self.rows]
        return months[0], months[-1]

    def continues(self, before: Block) -> bool:
        """Whether this block goes on where the one before ends, with later months or days of the same year."""
        later_days = self.rows[0].date.get("day", 0) > before.rows[-1].date.get("day", 0)
        return self.months[0] > before.months[1] or later_days

    @property
    def has_water_years(self) -> bool:
        """Whether the years of its rows or columns are written like 1971/72."""
        header = self.header
        labels = header.names if header.part == "year" else self.rows[0].cells[: header.columns[0]]
        return any(year.is_water_year for label in labels if _year(label) for year in titles.years_in(label))


def find_blocks(text: Text, separator: str, rows: Sequence[Row]) -> list[Block]:
    """Return all blocks of the text, or none if its first `rows` show that it is no calendar."""
    for at, (_, cells) in enumerate(rows):
        header, below = _calendar_header(cells), [own for _, own in rows[at + 1 : at + 13]]
        for day_first in (False, True):
            if header and _rows_count_up(replace(header, day_first=day_first), below):
                return list(_blocks(text, separator, day_first))
    return []


def _rows_count_up(header: CalendarHeader, rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows count through the days or months. Those of a table of monthly totals by station do not."""
    part: DatePart = "month" if header.part == "day" else "day"
    numbers = [date[part] for date in (_date_of_row(header, cells) for cells in rows) if date]
    return len(numbers) > 2 and (np.diff(numbers) == 1).mean() > 0.6


def _year(cell: str) -> int:
    """Return the year in a cell such as 1971 or 1971/72, and 0 for any other cell."""
    return int(cell[:4]) if _YEAR_LABEL.fullmatch(cell) and titles.years_in(cell) else 0


def _calendar_header(cells: Sequence[str]) -> CalendarHeader | None:
    """Return a row as the header of a block, or None if it is none. Its first cell may hold the block's year."""
    if not 3 <= len(cells) <= 400 or (is_number(cells[0]) and not _year(cells[0])):
        return None
    roles = {understand(cell).role for cell in cells[:6] if len(cell) > 1}
    by_days_or_months = _days_across(cells, roles) or _initials_across(cells) or _months_across(cells, roles)
    return by_days_or_months or _years_across(cells, roles)


def _days_across(cells: Sequence[str], roles: set[str]) -> CalendarHeader | None:
    """Read a header like `Month,1,2,...,31`. With a column of years, dates or station ids it heads a plain table."""
    days = day_columns(cells)
    has_water_years = any(mentions(words_of(cell), vocabulary.WATER_YEAR) for cell in cells[:3])
    if days and (has_water_years or not roles & {"year", "date", "id"}):
        return CalendarHeader("day", days, range(1, 32), cells)
    return None


def _initials_across(cells: Sequence[str]) -> CalendarHeader | None:
    """Read a header like `Day,J,F,M,...,D`."""
    initials = _MONTH_INITIALS.search("".join(cell.upper() if len(cell) == 1 else " " for cell in cells))
    if initials and initials.start():
        return CalendarHeader("month", range(*initials.span()), range(1, 13), cells)
    return None


def _months_across(cells: Sequence[str], roles: set[str]) -> CalendarHeader | None:
    """Read a header with six to twelve months in order: `Day,Oct,Nov,...`, `Day,1,...,12` or `,I,...,XII`."""
    numbered = 12 < len(cells) < 17 and "month" not in roles and ("day" in roles or "XII" in cells)
    months = {at: month for at, month in enumerate(map(month_label if numbered else month_number, cells)) if month}
    if 6 <= len(months) <= 12 and (np.diff(list(months.values())) % 12 == 1).all():
        return CalendarHeader("month", list(months), list(months.values()), cells)
    return None


def _years_across(cells: Sequence[str], roles: set[str]) -> CalendarHeader | None:
    """Read a header like `Month,Day,1971,1972,...`."""
    years = {at: year for at, year in enumerate(map(_year, cells)) if year}
    if len(years) >= max(2, len(cells) - 4) and "year" not in roles and (np.diff(list(years.values())) > 0).all():
        return CalendarHeader("year", list(years), list(years.values()), cells)
    return None


def _date_of_row(header: CalendarHeader, cells: Sequence[str]) -> PartialDate | None:
    """Return the parts of the date that a row gives left of its values, or None if it is no row of data."""
    labels = [cell for at, cell in enumerate(cells[: header.columns[0]]) if cell and at != header.station]
    if header.part == "year":
        return _day_in_year(header, labels)
    years = list(filter(None, map(_year, labels)))
    date: PartialDate = {"year": years[-1]} if years else {}
    if header.part == "month":
        number = date["day"] = _day_in_month(labels)
    else:
        number = date["month"] = month_label(labels[-1]) if labels else 0
    return date if number else None


def _day_in_month(labels: Sequence[str]) -> int:
    """Return the day of the month in the last label like `7` or `7.`, or 0 if there is none."""
    days = [int(label.rstrip(".")) for label in labels if re.fullmatch(r"\d\d?\.?", label)]
    return days[-1] if days and days[-1] <= 31 else 0


def _day_in_year(header: CalendarHeader, labels: Sequence[str]) -> PartialDate | None:
    """Return the month and day in labels like `Jan 31` or `1,31`, or the day of the year under a name like `DOY`."""
    parts = re.findall(r"\d{1,3}|[^\W\d_]+", " ".join(labels))
    if header.label_roles == ["doy"] and len(parts) == 1 and parts[0].isdecimal():
        return {"month": 0, "day": int(parts[0])}
    if len(parts) != 2:
        return None
    month, day = parts[::-1] if header.day_first else parts
    return {"month": month_label(month), "day": int(day)} if month_label(month) and day.isdecimal() else None


def _blocks(text: Text, separator: str, day_first: bool) -> Iterator[Block]:
    """Yield the blocks of the text. Each line is a header, a row of data, a row of totals or part of a title.

    A block is yielded at its first row, and is complete only when the next one is.
    """
    header, header_line, block = None, "", None
    above: list[Sequence[str]] = []
    for number, line in enumerate(text.content.split("\n"), 1):
        cells = split_line(line, separator)
        if found := _calendar_header(cells):
            above.append(cells[: found.columns[0]])
            header, header_line = replace(found, day_first=day_first), line
        elif header and (date := _date_of_row(header, cells)):
            if block is None or _starts_block(block, header, date, above):
                block = Block(header, above)
                yield block
            values = _with_empty_cells(header, cells, header_line, line, date) if separator == SPACES else cells
            block.rows.append(BlockRow(number, date, values))
            above = []
        elif sum(map(is_number, cells)) > 5:
            text.file.count(bool(header), "row{|s} of figures without a day, such as totals, {was|were} left out.")
        else:
            if header and (block is None or block.header is not header):
                header = _with_rain_column(header, cells)
            above.append(cells)


def _starts_block(before: Block, header: CalendarHeader, date: PartialDate, above: Sequence[Sequence[str]]) -> bool:
    """Whether a row is the first of a new block: it stands below a new header or a year, or the days start again."""
    if before.header is not header or any(titles.years_in(" ".join(cells)) for cells in above):
        return True
    return header.part == "month" and date["day"] < before.rows[-1].date["day"] and "year" not in date


def _with_rain_column(header: CalendarHeader, cells: Sequence[str]) -> CalendarHeader:
    """Return the header shifted to the rain, if this row names several columns for each month.

    For example:

        Day,Jan ,    ,Feb ,
           ,Tmax,Rain,Tmax,Rain
    """
    names = cells[header.columns[0] : header.columns[1]]
    shift = next((at for at, name in enumerate(names) if understand(name).role == "pr"), 0)
    return replace(header, shift=shift or header.shift)


def _with_empty_cells(
    header: CalendarHeader, cells: list[str], header_line: str, line: str, date: PartialDate
) -> list[str]:
    """Return the cells of a row between spaces, with its empty ones put back by their place under the header.

    Here 0.4 is the rain of 30 March:

        Day  Jan  Feb  Mar
         30  1.2       0.4
    """
    whole_month = header.part == "day" and len(cells) > header.columns[_MONTH_LENGTHS[date["month"] - 1] - 1]
    if whole_month or len(cells) >= len(header.names):
        return cells
    words = [word.span() for word in re.finditer(r"\S+", header_line.expandtabs())]
    # Values are set flush right, so each column reaches back to the end of the name before it.
    spans = [(0 if at == 0 else words[at - 1][1] + 1, end + 1) for at, (_, end) in enumerate(words)]
    return words_in_columns(line.expandtabs(), spans).split("\t")
