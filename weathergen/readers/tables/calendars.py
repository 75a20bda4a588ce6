"""Tables laid out like a wall calendar: days by months or months by days for each year, or days by years."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.tables.cells import Cells
from weathergen.readers.tables.day_order import calendar_days
from weathergen.readers.tables.fixed import under
from weathergen.readers.tables.header import day_columns
from weathergen.readers.tables.layout import rows_of, separators
from weathergen.readers.tables.months import month_label, month_number
from weathergen.readers.tables.numbers import is_number
from weathergen.records.headings import understand
from weathergen.system.arrays import Dates

Entry = tuple[int, int, int, str, int]  # year, month, day, the cell and its line
_YEARS = re.compile(r"(?<![\d.,/:-])(1[7-9]\d\d|20\d\d)(?:\s?[-/]\s?(\d{4}|\d\d))?(?![\d.,/:-]?\d)")
_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_UNCLEAR_YEAR = "the months run across New Year, and one year does not say which. For one block, give --start-date."


@dataclass(frozen=True)
class Calendar:
    cells: Cells
    times: Dates
    title: str


@dataclass(frozen=True)
class _Across:
    """A header whose `columns` are headed by these `numbers` of a `part` of the date."""

    part: str
    columns: Sequence[int]
    numbers: Sequence[int]
    names: Sequence[str]


def read_calendar(text: Text) -> Calendar | None:
    """None if the text is not laid out so."""
    for separator in separators(text):
        rows = rows_of(text, separator)[:80]
        for (number, cells), (_, below) in zip(rows, [*rows[3:], *rows[-1:] * 3], strict=False):
            across = _across(cells)
            if across and _place(across, below) and (entries := list(_entries(text, separator))):
                year, month, day, texts, lines = zip(*entries, strict=True)
                times = calendar_days(np.array(year), np.array(month), np.array(day))
                name = f"{cells[across.columns[0]]} to {cells[across.columns[-1]]}"
                return Calendar(Cells.of(text.file, name, texts, lines), times, "\n".join(text.head[:number]))
    return None


def _across(cells: Sequence[str]) -> _Across | None:
    if len(cells) < 3 or len(cells) > 400 or is_number(cells[0]):
        return None
    roles = {understand(cell).role for cell in cells[:6]}
    if (days := day_columns(cells)) and not roles & {"year", "date", "day", "id"}:
        return _Across("day", days, range(1, 32), cells)
    label = month_label if "day" in roles and "month" not in roles and 12 < len(cells) < 17 else month_number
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
    labels = [cell for cell in cells[: across.columns[0]] if cell]
    years = [int(cell) for cell in labels if re.fullmatch(r"1[7-9]\d\d|20\d\d", cell)]
    place = {"year": years[-1]} if years else {}
    if across.part == "month":
        days = [int(match[1]) for cell in labels if (match := re.fullmatch(r"(\d\d?)\.?", cell))]
        return place | {"day": days[-1]} if days and 1 <= days[-1] <= 31 else None
    if across.part == "day":
        return place | {"month": month_label(labels[-1])} if labels and month_label(labels[-1]) else None
    parts = re.findall(r"[^\W_]+", " ".join(labels))
    roles = [understand(name).role for name in across.names[: across.columns[0]]]
    if len(parts) == 2 and (month_number(parts[1]) or roles[-2:] == ["day", "month"]):
        parts.reverse()
    elif len(parts) != 2 or not (month_number(parts[0]) or roles[-2:] == ["month", "day"]):
        return None
    return (
        {"month": month_label(parts[0]), "day": int(parts[1])}
        if month_label(parts[0]) and parts[1].isdecimal()
        else None
    )


def _entries(text: Text, separator: str) -> Iterator[Entry]:
    """Each block has its year in a column, in the lines above it, or in the name of its sheet or file."""
    across, header, previous = None, "", 0
    label = _YEARS.findall(text.file.sheet) or _YEARS.findall(text.file.stem)
    year: int | None = None
    first = True
    for number, line in enumerate(text.content.split("\n"), 1):
        cells = split_line(line, separator)
        found = _across(cells)
        place = _place(across, cells) if across and not found else None
        if place is None or across is None:
            left = " ".join(cells[: found.columns[0]] if found else cells)
            is_figures = sum(map(is_number, cells)) > 5 and not found
            if not is_figures and (written := _YEARS.findall(left)):
                label, year = written, None
            across, header = (found, line) if found else (across, header)
            continue
        position = place.get("day" if across.part == "month" else "month", 0)
        restarts = position < previous and across.part == "month"
        previous = position
        if across.part != "year":
            if "year" in place:
                year = place["year"]
            elif year is None or restarts:
                year, label = _year_of_block(text, across, label, number, first=first), []
        first = False
        values = _values(across, cells, header, line, place) if separator == SPACES else cells
        for column, value in zip(across.columns, across.numbers, strict=True):
            date = {"year": year or 0} | place | {across.part: value}
            later = across.part == "month" and value < across.numbers[0]
            yield date["year"] + later, date["month"], date["day"], "".join(values[column : column + 1]), number
        if across.part == "month" and across.numbers[0] > across.numbers[-1] and "year" in place:
            raise text.file.error(_UNCLEAR_YEAR, number)


def _year_of_block(text: Text, across: _Across, label: list[tuple[str, str]], line: int, *, first: bool) -> int:
    if text.file.options.start_date and first:
        return int(text.file.options.start_date[:4])
    crosses = across.part == "month" and across.numbers[0] > across.numbers[-1]
    if len(set(label)) != 1 or (label[0][1] and not crosses):
        raise text.file.error("cannot tell the year of this block. For a single year, give --start-date.", line)
    if crosses and not label[0][1]:
        raise text.file.error(_UNCLEAR_YEAR, line)
    return int(label[0][0])


def _values(across: _Across, cells: list[str], header: str, line: str, place: dict[str, int]) -> list[str]:
    """Between spaces an empty cell leaves no trace, but for its place under the header."""
    whole_month = across.part == "day" and len(cells) > across.columns[_LENGTHS[place["month"] - 1] - 1]
    if whole_month or len(cells) >= len(across.names):
        return cells
    words = [word.span() for word in re.finditer(r"\S+", header.expandtabs())]
    # Values are set flush right, so each column reaches back to the end of the name before it.
    spans = [(0 if at == 0 else words[at - 1][1] + 1, end + 1) for at, (_, end) in enumerate(words)]
    return under(line.expandtabs(), spans).split("\t")
