"""The blocks of a table that is laid out like a wall calendar: days by months, months by days, or days by years."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from weathergen.readers.cells.months import month_label, month_number
from weathergen.readers.cells.numbers import is_number
from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.finding import titles
from weathergen.readers.finding.fixed import under
from weathergen.readers.finding.header import Row, day_columns
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of

_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_YEAR_LABEL = re.compile(rf"({titles.YEAR})( ?[-/] ?\d\d(\d\d)?)?")


@dataclass(frozen=True)
class Across:
    """A header whose `columns` are headed by these `numbers` of a `part` of the date.

    Under years, `day_first` is the order of the two numbers that date a row. The rain stands `shift` columns on.
    """

    part: str
    columns: Sequence[int]
    numbers: Sequence[int]
    names: Sequence[str]
    day_first: bool = False
    shift: int = 0

    @cached_property
    def station(self) -> int | None:
        roles = [understand(name).role for name in self.names[: self.columns[0]]]
        return next((roles.index(role) for role in ("id", "name") if role in roles), None)


@dataclass
class Block:
    """The cells of the lines `above` the rows, and for each row its line, its parts of the date and its cells."""

    across: Across
    above: list[Sequence[str]]
    rows: list[tuple[int, dict[str, int], Sequence[str]]] = field(default_factory=list)

    @cached_property
    def title(self) -> str:
        return "\n".join(" ".join(filter(None, cells)) for cells in self.above)

    @property
    def months(self) -> tuple[int, int]:
        """The first and the last."""
        across = self.across
        months = across.numbers if across.part == "month" else [place["month"] for _, place, _ in self.rows]
        return months[0], months[-1]

    def continues(self, before: Block) -> bool:
        """Whether it holds later months of the same year, or later days."""
        return self.months[0] > before.months[1] or self.rows[0][1].get("day", 0) > before.rows[-1][1].get("day", 0)

    @property
    def has_water_years(self) -> bool:
        """Whether the years of its rows or columns are written like 1971/72."""
        labels = self.across.names if self.across.part == "year" else self.rows[0][2][: self.across.columns[0]]
        return any(both for label in labels if _year(label) for _, both in titles.years_in(label))


def find_blocks(text: Text, separator: str, rows: Sequence[Row]) -> list[Block]:
    """Empty if its first `rows` show that the text is not laid out so."""
    for at, (_, cells) in enumerate(rows):
        across, below = _across(cells), [own for _, own in rows[at + 1 : at + 13]]
        for day_first in (False, True):
            if across and _counts_on(replace(across, day_first=day_first), below):
                return list(_blocks(text, separator, day_first))
    return []


def _counts_on(across: Across, rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows follow the calendar, as those of a table of monthly totals by station do not."""
    part = "month" if across.part == "day" else "day"
    numbers = [place[part] for cells in rows if (place := _place(across, cells))]
    return len(numbers) > 2 and (np.diff(numbers) == 1).mean() > 0.6


def _year(cell: str) -> int:
    return int(cell[:4]) if _YEAR_LABEL.fullmatch(cell) and titles.years_in(cell) else 0


def _across(cells: Sequence[str]) -> Across | None:
    """The corner may hold the block's year."""
    if not 3 <= len(cells) <= 400 or (is_number(cells[0]) and not _year(cells[0])):
        return None
    roles = {understand(cell).role for cell in cells[:6] if len(cell) > 1}
    has_water_years = any(mentions(words_of(cell), vocabulary.WATER_YEAR) for cell in cells[:3])
    if (days := day_columns(cells)) and (has_water_years or not roles & {"year", "date", "id"}):
        return Across("day", days, range(1, 32), cells)
    letters = "".join(cell.upper() if len(cell) == 1 else " " for cell in cells)
    if (initials := re.search("[JEG]FMAM[JG][JL]ASOND", letters)) and initials.start():
        return Across("month", range(*initials.span()), range(1, 13), cells)
    numbered = 12 < len(cells) < 17 and "month" not in roles and ("day" in roles or "XII" in cells)
    label = month_label if numbered else month_number
    months = {at: label(cell) for at, cell in enumerate(cells) if label(cell)}
    if 6 <= len(months) <= 12 and (np.diff(list(months.values())) % 12 == 1).all():
        return Across("month", list(months), list(months.values()), cells)
    years = {at: _year(cell) for at, cell in enumerate(cells) if _year(cell)}
    if len(years) >= max(2, len(cells) - 4) and "year" not in roles and (np.diff(list(years.values())) > 0).all():
        return Across("year", list(years), list(years.values()), cells)
    return None


def _place(across: Across, cells: Sequence[str]) -> dict[str, int] | None:
    """The parts of the date that a row gives, left of its values. None if it is no row of data."""
    labels = [cell for at, cell in enumerate(cells[: across.columns[0]]) if cell and at != across.station]
    years = list(filter(None, map(_year, labels)))
    place = {"year": years[-1]} if years else {}
    if across.part == "month":
        days = [int(match[1]) for cell in labels if (match := re.fullmatch(r"(\d\d?)\.?", cell))]
        return place | {"day": days[-1]} if days and 1 <= days[-1] <= 31 else None
    if across.part == "day":
        return place | {"month": month_label(labels[-1])} if labels and month_label(labels[-1]) else None
    parts = re.findall(r"\d{1,3}|[^\W\d_]+", " ".join(labels))
    roles = [understand(name).role for name in across.names[: across.columns[0]]]
    if roles == ["doy"] and len(parts) == 1 and parts[0].isdecimal():
        return {"month": 0, "day": int(parts[0])}
    if len(parts) != 2:
        return None
    month, day = parts[::-1] if across.day_first else parts
    return {"month": month_label(month), "day": int(day)} if month_label(month) and day.isdecimal() else None


def _blocks(text: Text, separator: str, day_first: bool) -> Iterator[Block]:
    """A block starts below a header or a year, and where the days start again."""
    across, header, block, day = None, "", None, 0
    above: list[Sequence[str]] = []
    for number, line in enumerate(text.content.split("\n"), 1):
        cells = split_line(line, separator)
        found = _across(cells)
        if across and not found and (place := _place(across, cells)):
            restarts = across.part == "month" and place["day"] < day and "year" not in place
            has_year = any(titles.years_in(" ".join(words)) for words in above)
            if block is None or block.across is not across or restarts or has_year:
                yield (block := Block(across, above))
            values = _values(across, cells, header, line, place) if separator == SPACES else cells
            block.rows.append((number, place, values))
            above, day = [], place.get("day", 0)
        elif not found and sum(map(is_number, cells)) > 5:
            text.file.count(across is not None, "row(s) of figures without a day, such as totals, were left out.")
        elif found:
            above.append(cells[: found.columns[0]])
            across, header = replace(found, day_first=day_first), line
        else:
            if across and (block is None or block.across is not across):
                across = replace(across, shift=_rain_among(across, cells) or across.shift)
            above.append(cells)


def _rain_among(across: Across, cells: Sequence[str]) -> int:
    """Where each month has several columns, the place of the rain among them, by this row of their names."""
    names = cells[across.columns[0] : across.columns[1]]
    return next((at for at, name in enumerate(names) if understand(name).role == "pr"), 0)


def _values(across: Across, cells: list[str], header: str, line: str, place: dict[str, int]) -> list[str]:
    """Between spaces an empty cell leaves no trace, but for its place under the header."""
    whole_month = across.part == "day" and len(cells) > across.columns[_LENGTHS[place["month"] - 1] - 1]
    if whole_month or len(cells) >= len(across.names):
        return cells
    words = [word.span() for word in re.finditer(r"\S+", header.expandtabs())]
    # Values are set flush right, so each column reaches back to the end of the name before it.
    spans = [(0 if at == 0 else words[at - 1][1] + 1, end + 1) for at, (_, end) in enumerate(words)]
    return under(line.expandtabs(), spans).split("\t")
