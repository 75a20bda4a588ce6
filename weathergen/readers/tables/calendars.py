"""Tables laid out like a wall calendar: days by months or months by days for each year, or days by years."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.places import to_float
from weathergen.readers.tables.cells import Cells
from weathergen.readers.tables.day_order import calendar_days, ordinal_days
from weathergen.readers.tables.fixed import under
from weathergen.readers.tables.header import day_columns
from weathergen.readers.tables.layout import rows_of, separators
from weathergen.readers.tables.months import month_label, month_number
from weathergen.readers.tables.numbers import is_number
from weathergen.records.headings import understand
from weathergen.records.seasons import LEAP_SLOT, is_leap
from weathergen.system.arrays import Dates, Ints

Entry = tuple[int, int, int, str, int, str]  # year, month, day, the cell, its line and its station
_YEARS = re.compile(r"(?<![\d.,/:-])(1[7-9]\d\d|20\d\d)(?:\s?[-/]\s?(\d{4}|\d\d))?(?![\d.,/:-]?\d)")
_LABELLED_YEAR = re.compile(
    rf"(?i)(?:^(?=[\d/ -]+$)|\b(?:year|jahr|ann[eé]e|a[nñ]n?o|tahun|rok|год)\W*){_YEARS.pattern}"
)
_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_UNCLEAR_YEAR = "the months run across New Year, and one year does not say which. For one block, give --start-date."


@dataclass(frozen=True)
class Calendar:
    cells: Cells
    times: Dates
    stations: Cells
    title: str


@dataclass(frozen=True)
class _Across:
    """A header whose `columns` are headed by these `numbers` of a `part` of the date.

    Under years, `day_first` is the order of the two numbers that date a row.
    """

    part: str
    columns: Sequence[int]
    numbers: Sequence[int]
    names: Sequence[str]
    day_first: bool = False

    @cached_property
    def station(self) -> int | None:
        roles = [understand(name).role for name in self.names[: self.columns[0]]]
        return next((roles.index(role) for role in ("id", "name") if role in roles), None)


@dataclass(frozen=True)
class _Row:
    """A row of data with the parts of the date that it gives, and the `years` last written above it, if it is first."""

    across: _Across
    place: dict[str, int]
    cells: Sequence[str]
    line: int
    years: Sequence[tuple[str, str]]


def read_calendar(text: Text) -> Calendar | None:
    """None if the text is not laid out so."""
    for separator in separators(text):
        rows = rows_of(text, separator)[:100]
        for at, (number, cells) in enumerate(rows):
            across, below = _across(cells), [own for _, own in rows[at + 1 : at + 13]]
            for day_first in (False, True):
                if across and _counts_on(replace(across, day_first=day_first), below):
                    return _calendar(text, _entries(text, _data_rows(text, separator, day_first)), number)
            if len(cells) in (366, 367) and _starts_a_year(rows[at : at + 2]):
                return _calendar(text, _year_rows(text, separator), number)
    return None


def _starts_a_year(rows: Sequence[tuple[int, list[str]]]) -> bool:
    """Whether two rows begin with successive years."""
    years = [int(cells[0]) for _, cells in rows if re.fullmatch(r"1[7-9]\d\d|20\d\d", cells[0])]
    return len(years) == 2 and years[1] == years[0] + 1


def _calendar(text: Text, entries: Iterator[Entry], above: int) -> Calendar:
    year, month, day, texts, lines, stations = zip(*entries, strict=True)
    return Calendar(
        Cells.of(text.file, "rainfall", texts, lines),
        _dates(np.array(year), np.array(month), np.array(day)),
        Cells.of(text.file, "station", stations, lines),
        "\n".join(text.head[:above]),
    )


def _dates(year: Ints, month: Ints, day: Ints) -> Dates:
    """Month 0 tells that the days count through the year."""
    return calendar_days(year, month, day) if month.any() else ordinal_days(year, day)


def _year_rows(text: Text, separator: str) -> Iterator[Entry]:
    """A year and its days on each line. Of 366 cells, a common year leaves that of 29 February empty, or the last."""
    for number, line in enumerate(text.content.split("\n"), 1):
        year, *cells = split_line(line, separator) or [""]
        if _YEARS.fullmatch(year) and year.isdecimal():
            if not is_leap(np.array(int(year))) and len(cells) > 365 and to_float(cells[365]) >= 0:
                if to_float(cells[LEAP_SLOT]) >= 0:
                    raise text.file.error(f"{year} has 366 values, and none of them is blank or missing.", number)
                del cells[LEAP_SLOT]
            yield from ((int(year), 0, day, cell, number, "") for day, cell in enumerate(cells, 1))


def _counts_on(across: _Across, rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows follow the calendar, as those of a table of monthly totals by station do not."""
    part = "month" if across.part == "day" else "day"
    numbers = [place[part] for cells in rows if (place := _place(across, cells))]
    return len(numbers) > 2 and (np.diff(numbers) == 1).mean() > 0.6


def _across(cells: Sequence[str]) -> _Across | None:
    """The corner may hold the block's year."""
    if not 3 <= len(cells) <= 400 or (is_number(cells[0]) and not _YEARS.fullmatch(cells[0])):
        return None
    roles = {understand(cell).role for cell in cells[:6] if len(cell) > 1}
    if (days := day_columns(cells)) and not roles & {"year", "date", "id"}:
        return _Across("day", days, range(1, 32), cells)
    initials = "".join(cell.upper() if len(cell) == 1 else " " for cell in cells).find("JFMAMJJASOND")
    if initials > 0:
        return _Across("month", range(initials, initials + 12), range(1, 13), cells)
    numbered = 12 < len(cells) < 17 and "month" not in roles and ("day" in roles or "XII" in cells)
    label = month_label if numbered else month_number
    months = {at: label(cell) for at, cell in enumerate(cells) if label(cell)}
    if 6 <= len(months) <= 12 and (np.diff(list(months.values())) % 12 == 1).all():
        return _Across("month", list(months), list(months.values()), cells)
    years = {at: int(cell) for at, cell in enumerate(cells) if re.fullmatch(r"1[7-9]\d\d|20\d\d", cell)}
    if (
        len(years) > 1
        and len(years) >= len(cells) - 4
        and "year" not in roles
        and (np.diff(list(years.values())) > 0).all()
    ):
        return _Across("year", list(years), list(years.values()), cells)
    return None


def _place(across: _Across, cells: Sequence[str]) -> dict[str, int] | None:
    """The parts of the date that a row gives, left of its values. None if it is no row of data."""
    labels = [cell for at, cell in enumerate(cells[: across.columns[0]]) if cell and at != across.station]
    years = [int(cell) for cell in labels if re.fullmatch(r"1[7-9]\d\d|20\d\d", cell)]
    place = {"year": years[-1]} if years else {}
    if across.part == "month":
        days = [int(match[1]) for cell in labels if (match := re.fullmatch(r"(\d\d?)\.?", cell))]
        return place | {"day": days[-1]} if days and 1 <= days[-1] <= 31 else None
    if across.part == "day":
        return place | {"month": month_label(labels[-1])} if labels and month_label(labels[-1]) else None
    parts = re.findall(r"[^\W_]+", " ".join(labels))
    roles = [understand(name).role for name in across.names[: across.columns[0]]]
    if roles == ["doy"] and "".join(parts).isdecimal():
        return {"month": 0, "day": int("".join(parts))}
    if len(parts) != 2:
        return None
    month, day = parts[::-1] if across.day_first else parts
    return {"month": month_label(month), "day": int(day)} if month_label(month) and day.isdecimal() else None


def _entries(text: Text, rows: Iterator[_Row]) -> Iterator[Entry]:
    """Each block has its year in a column, in the lines above it, or in the name of its sheet or file."""
    year, previous, station = None, 0, ""
    for row in rows:
        across, place = row.across, row.place
        crosses = across.part == "month" and across.numbers[0] > across.numbers[-1]
        position = place["day" if across.part == "month" else "month"]
        restarts = position < previous and across.part == "month"
        if "year" in place and crosses:
            raise text.file.error(_UNCLEAR_YEAR, row.line)
        if "year" in place:
            year = place["year"]
        elif across.part != "year" and (year is None or row.years or restarts):
            year = _year_of_block(text, row, crosses=crosses, first=year is None)
        previous = position
        station = (across.station is not None and row.cells[across.station]) or station
        for column, number in zip(across.columns, across.numbers, strict=True):
            date = {"year": (year or 0) + (crosses and number < across.numbers[0])} | place | {across.part: number}
            yield date["year"], date["month"], date["day"], "".join(row.cells[column : column + 1]), row.line, station


def _data_rows(text: Text, separator: str, day_first: bool) -> Iterator[_Row]:
    """Titles may name other years too, so one that is called the year, or stands alone, goes first."""
    across, header = None, ""
    labelled: list[tuple[str, str]] = []
    mentioned: list[tuple[str, str]] = []
    named = _YEARS.findall(text.file.sheet) or _YEARS.findall(text.file.stem)
    for number, line in enumerate(text.content.split("\n"), 1):
        cells = split_line(line, separator)
        found = _across(cells)
        if across and not found and (place := _place(across, cells)):
            values = _values(across, cells, header, line, place) if separator == SPACES else cells
            agreed = [year for year in named if year in mentioned]
            yield _Row(across, place, values, number, labelled[-1:] or agreed or mentioned or named)
            labelled, mentioned, named = [], [], []
        elif not found and sum(map(is_number, cells)) > 5:
            text.file.count(across is not None, "row(s) of figures without a day, such as totals, were left out.")
        else:
            words = " ".join(filter(None, cells[: found.columns[0]] if found else cells))
            labelled += _LABELLED_YEAR.findall(words)
            mentioned += _YEARS.findall(words)
            across, header = (replace(found, day_first=day_first), line) if found else (across, header)


def _year_of_block(text: Text, row: _Row, *, crosses: bool, first: bool) -> int:
    if text.file.options.start_date and first:
        return int(text.file.options.start_date[:4])
    if len(set(row.years)) != 1 or (row.years[0][1] and not crosses):
        raise text.file.error("cannot tell the year of this block. For a single year, give --start-date.", row.line)
    if crosses and not row.years[0][1]:
        raise text.file.error(_UNCLEAR_YEAR, row.line)
    return int(row.years[0][0])


def _values(across: _Across, cells: list[str], header: str, line: str, place: dict[str, int]) -> list[str]:
    """Between spaces an empty cell leaves no trace, but for its place under the header."""
    whole_month = across.part == "day" and len(cells) > across.columns[_LENGTHS[place["month"] - 1] - 1]
    if whole_month or len(cells) >= len(across.names):
        return cells
    words = [word.span() for word in re.finditer(r"\S+", header.expandtabs())]
    # Values are set flush right, so each column reaches back to the end of the name before it.
    spans = [(0 if at == 0 else words[at - 1][1] + 1, end + 1) for at, (_, end) in enumerate(words)]
    return under(line.expandtabs(), spans).split("\t")
