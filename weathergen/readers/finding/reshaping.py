"""Texts that are rewritten as plain tables: several that stand side by side, and one whose rows lack their year."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from weathergen.readers import limits
from weathergen.readers.cells.months import month_label, month_number
from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.finding import titles
from weathergen.readers.finding.layout import rows_of, separators
from weathergen.records.headings import understand

_NEAR = 30  # rows from the top, among which a header is looked for


def _all_rows(text: Text, separator: str) -> list[list[str]]:
    limits.check_stored_cells(text.file.name, text.content.count(separator))
    return [split_line(line, separator) for line in text.content.split("\n")]


def _of_cells(text: Text, rows: Iterable[Sequence[str]], **options: object) -> Text:
    content = "".join("\t".join(cells).replace('"', "") + "\n" for cells in rows)
    return Text(text.file.with_options(separator="tab", **options), content, text.guessed_encoding)


def side_by_side(text: Text) -> dict[str, Text]:
    """Each of several tables, by the name above it or else by its place. Empty if there is one table."""
    for separator in separators(text):
        for at, names in rows_of(text, separator)[:_NEAR] if separator != SPACES else ():
            if len(strips := _calendars_in(names) or _lists_in(names)) > 1:
                return _cut(text, separator, at, strips)
    return {}


def _calendars_in(names: Sequence[str]) -> list[list[int]]:
    """Each run of twelve months, with the column of days before it or else with the first one."""
    months = [at for at, name in enumerate(names) if month_number(name)] if len(names) > 24 else []
    if len(months) % 12 or (np.diff([month_number(names[at]) for at in months]) % 12 != 1).any():
        return []
    strips = [list(range(first, last + 1)) for first, last in zip(months[::12], months[11::12], strict=True)]
    return [[months[0] - 1 if month_number(names[own[0] - 1]) else own[0] - 1, *own] for own in strips if months[0]]


def _lists_in(names: Sequence[str]) -> list[list[int]]:
    """Each column of dates under the same heading, if all are followed by rain or all by names like a gauge's."""
    first = next(name for name in names if name)
    if names.count(first) < 2 or understand(first).role != "date":
        return []
    starts = [at for at, name in enumerate(names) if name == first]
    strips = [[at for at in range(start, end) if names[at]] for start, end in pairwise([*starts, len(names)])]
    kinds = {max({understand(names[at]).role for at in own} & {"", "pr"}, default=None) for own in strips}
    return strips if kinds in ({""}, {"pr"}) else []


def _cut(text: Text, separator: str, header: int, strips: Sequence[list[int]]) -> dict[str, Text]:
    rows = _all_rows(text, separator)
    limits.check_stored_cells(text.file.name, len(rows) * len(rows[header]))
    limits.check_stations(text.file.name, len(strips))
    # A line with one cell that names a unit is the title of all, but for its year.
    shared = {at: cells[0] for at, cells in enumerate(rows[:header]) if not any(cells[1:]) and titles.unit_in(cells[0])}
    asked, found = text.file.options.column, {}
    for columns in strips:
        own = [[cells[at] if at < len(cells) else "" for at in columns] for cells in rows]
        for at, title in shared.items():
            own[at] = own[at] if any(own[at]) else [re.sub(titles.YEAR, "", title)]
        numbers = {str(at + 1): str(number) for number, at in enumerate(columns, 1)}
        chosen = [numbers.get(name, name) for name in asked if name in (*numbers, *own[header], "rain")]
        if chosen or not asked:
            name = _name_of(own[:header], [name for name in own[header][1:2] if rows[header].count(name) == 1])
            name = name if name and name not in found else f"column {columns[1] + 1}"
            found[name] = _of_cells(text, own, column=chosen, date_column=())
    return found


def _name_of(above: Sequence[Sequence[str]], own_heading: Sequence[str]) -> str:
    """A station that is labelled so, or the heading that only this table has, or the words right above it."""
    words = (cell for cells in above[-1:] for cell in cells if not (titles.years_in(cell) or titles.unit_in(cell)))
    return next(filter(None, [titles.station_in(above), *own_heading, *words]), "")


def with_whole_dates(text: Text) -> Text | None:
    """Rows that give only their day, or their month and day, completed from their titles or else the file's name."""
    for separator in separators(text):
        rows = rows_of(text, separator)
        for at, names in rows[:_NEAR]:
            roles = [understand(name).role for name in names[:4]]
            day = next((roles.index(role) for role in ("day", "date") if role in roles), None)
            if day is not None and "year" not in roles and names[1:] and any(_is_day(cells, day) for _, cells in rows):
                month = roles.index("month") if "month" in roles else None
                if completed := _completed(text, separator, at, day, month):
                    return completed
    return None


def _is_day(cells: Sequence[str], at: int) -> bool:
    return bool(re.fullmatch(r"0?[1-9]|[12]\d|3[01]", "".join(cells[at : at + 1])))


def _completed(text: Text, separator: str, header: int, day: int, month: int | None) -> Text | None:
    def periods(title: str) -> set[tuple[int, int]]:
        return titles.months_in(title) if month is None else {(year, 0) for year, _ in titles.years_in(title)}

    rows = _all_rows(text, separator)
    named: set[tuple[int, int]] = set()
    dates: list[tuple[int, int, int]] = []
    period, own_month = None, 0
    for at, cells in enumerate(rows):
        if at <= header or not _is_day(cells, day):
            named |= periods(" ".join(cells))
            rows[at] = [text.head[at].replace("\t", " ")] if at < header else [] if dates else cells
            continue
        named = named if dates else periods(text.file.sheet) or named | periods(text.file.stem)
        if len(named) > 1 or not (period := min(named, default=period)):
            return None
        own_month = period[1] or month_label("".join(cells[month:][:1])) or own_month
        dates.append((period[0], own_month, int(cells[day])))
        cells[day], named = "{}-{:02d}-{:02d}".format(*dates[-1]), set()
    if len(dates) < 2 or any(late <= early for early, late in pairwise(dates)):
        return None
    rows[header][day] = "date"
    text.file.note("the rows were dated by the year or month that their title, sheet or file names. Check the period.")
    return _of_cells(text, rows)
