"""Rewrites two layouts as plain tables: several tables side by side, and a table whose rows lack their year."""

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
from weathergen.readers.finding.rows import cell_at
from weathergen.records.headings import understand

_NEAR = 30  # rows from the top, among which a header is looked for


def _all_rows(text: Text, separator: str) -> list[list[str]]:
    """Return the cells of every line of the text."""
    limits.check_stored_cells(text.file.name, text.content.count(separator))
    return [split_line(line, separator) for line in text.content.split("\n")]


def _of_cells(text: Text, rows: Iterable[Sequence[str]], **options: object) -> Text:
    """Return a text of the same file that holds these rows between tabs, to be read with these further options."""
    content = "".join("\t".join(cells).replace('"', "") + "\n" for cells in rows)
    return Text(text.file.with_options(separator="tab", **options), content, text.guessed_encoding)


def side_by_side(text: Text) -> dict[str, Text]:
    """Return a text for each of several tables that stand side by side, by its name. Empty if there is one table.

    For example:

        Alder,,,Birch,
        date,rain,,date,rain
        1971-01-01,2.5,,1984-06-01,0.0
    """
    for separator in separators(text):
        for at, names in rows_of(text, separator)[:_NEAR] if separator != SPACES else ():
            if len(strips := _calendars_in(names) or _lists_in(names)) > 1:
                return _cut(text, separator, at, strips)
    return {}


def _calendars_in(names: Sequence[str]) -> list[list[int]]:
    """Return the columns of each calendar in a header like `Day,Jan,...,Dec,Day,Jan,...,Dec`.

    A calendar without its own column of days shares the first one.
    """
    months = [at for at, name in enumerate(names) if month_number(name)] if len(names) > 24 else []
    if len(months) % 12 or (np.diff([month_number(names[at]) for at in months]) % 12 != 1).any():
        return []
    strips = [list(range(first, last + 1)) for first, last in zip(months[::12], months[11::12], strict=True)]
    return [[months[0] - 1 if month_number(names[own[0] - 1]) else own[0] - 1, *own] for own in strips if months[0]]


def _lists_in(names: Sequence[str]) -> list[list[int]]:
    """Return the columns of each table in a header like `date,rain,date,rain` or `date,Alder,date,Birch`.

    Empty if the tables hold different quantities, as in `date,rain,date,tmax`.
    """
    first = next(name for name in names if name)
    if names.count(first) < 2 or understand(first).role != "date":
        return []
    starts = [at for at, name in enumerate(names) if name == first]
    strips = [[at for at in range(start, end) if names[at]] for start, end in pairwise([*starts, len(names)])]
    kinds = {max({understand(names[at]).role for at in own} & {"", "pr"}, default=None) for own in strips}
    return strips if kinds in ({""}, {"pr"}) else []


def _cut(text: Text, separator: str, header: int, strips: Sequence[list[int]]) -> dict[str, Text]:
    """Return a text for each strip of columns, by its name. Strips without a column in --column are left out."""
    rows = _all_rows(text, separator)
    limits.check_stored_cells(text.file.name, len(rows) * len(rows[header]))
    limits.check_stations(text.file.name, len(strips))
    shared, asked, found = _shared_titles(rows[:header]), text.file.options.column, {}
    for columns in strips:
        own = [[cell_at(cells, at) for at in columns] for cells in rows]
        for at, title in shared.items():
            own[at] = own[at] if any(own[at]) else [title]
        chosen = _asked_in_strip(asked, columns, own[header])
        if chosen or not asked:
            name = _name_of(own[:header], own[header][1], rows[header])
            name = name if name and name not in found else f"column {columns[1] + 1}"
            found[name] = _of_cells(text, own, column=chosen, date_column=())
    return found


def _shared_titles(above: Sequence[Sequence[str]]) -> dict[int, str]:
    """Return the lines whose only cell names a unit, by position. They hold for all tables, but their year does not."""
    alone = {at: cells[0] for at, cells in enumerate(above) if not any(cells[1:])}
    return {at: re.sub(titles.YEAR, "", title) for at, title in alone.items() if titles.unit_in(title)}


def _asked_in_strip(asked: Sequence[str], columns: Sequence[int], names: Sequence[str]) -> list[str]:
    """Return the choices of --column that lie in a strip, with numbers counted from the strip's first column."""
    numbers = {str(at + 1): str(number) for number, at in enumerate(columns, 1)}
    return [numbers.get(name, name) for name in asked if name in (*numbers, *names, "rain")]


def _name_of(above: Sequence[Sequence[str]], column_name: str, all_names: Sequence[str]) -> str:
    """Return a table's name: the station in its title, a column name that only it has, or the words right above it."""
    unique = column_name if all_names.count(column_name) == 1 else ""
    words = (cell for cells in above[-1:] for cell in cells if not (titles.years_in(cell) or titles.unit_in(cell)))
    return next(filter(None, [titles.station_in(above), unique, *words]), "")


def with_whole_dates(text: Text) -> Text | None:
    """Return the text with full dates in rows that give only their day, or month and day. None if that fails.

    The rest of the date comes from the titles, or else from the name of the sheet or the file:

        January 1971
        day,rain
        1,2.5
        2,0.0
    """
    for separator in separators(text):
        rows = rows_of(text, separator)
        for at, names in rows[:_NEAR]:
            day, month = _day_and_month_columns(names)
            if day is None or not any(_is_day(cells, day) for _, cells in rows):
                continue
            if completed := _completed(text, separator, at, day, month):
                return completed
    return None


def _day_and_month_columns(names: Sequence[str]) -> tuple[int | None, int | None]:
    """Return the columns of the day and of the month in a header without a year; None for one that it lacks."""
    roles = [understand(name).role for name in names[:4]]
    if "year" in roles or len(names) < 2:
        return None, None
    day = next((roles.index(role) for role in ("day", "date") if role in roles), None)
    return day, roles.index("month") if "month" in roles else None


def _is_day(cells: Sequence[str], at: int) -> bool:
    """Whether a row has a number from 1 to 31 in this column."""
    return bool(re.fullmatch(r"0?[1-9]|[12]\d|3[01]", cell_at(cells, at)))


def _completed(text: Text, separator: str, header: int, day: int, month: int | None) -> Text | None:
    """Return the text with full dates in column `day`. None unless each title names one period and the dates rise."""

    def periods(title: str) -> set[tuple[int, int]]:
        """Return the years and months that a title names. The month is 0 if the rows give their own."""
        return titles.months_in(title) if month is None else {(year.number, 0) for year in titles.years_in(title)}

    rows = _all_rows(text, separator)
    named: set[tuple[int, int]] = set()  # the periods in the lines since the last row of data
    dates: list[tuple[int, int, int]] = []
    period, own_month = None, 0
    for at, cells in enumerate(rows):
        if at <= header or not _is_day(cells, day):
            named |= periods(" ".join(cells))
            if at < header:
                rows[at] = [text.head[at].replace("\t", " ")]
            elif dates:
                rows[at] = []
            continue
        if not dates:
            named = periods(text.file.sheet) or named | periods(text.file.stem)
        period = min(named, default=period)
        if len(named) > 1 or not period:
            return None
        own_month = period[1] or month_label(cell_at(cells, month or 0)) or own_month
        dates.append((period[0], own_month, int(cells[day])))
        cells[day], named = "{}-{:02d}-{:02d}".format(*dates[-1]), set()
    if len(dates) < 2 or dates != sorted(set(dates)):
        return None
    rows[header][day] = "date"
    text.file.note("the rows were dated by the year or month that their title, sheet or file names. Check the period.")
    return _of_cells(text, rows)
