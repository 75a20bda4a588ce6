"""Rewrites two layouts as plain tables: several tables side by side, and a table whose rows lack their year."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile

import numpy as np

from weathergen.readers import limits
from weathergen.readers.cells.months import month_label, month_number
from weathergen.readers.cells.spellings import is_date
from weathergen.readers.containers.text import SPACES, Text, folded, split_line
from weathergen.readers.finding import titles
from weathergen.readers.finding.layout import rows_of, separators
from weathergen.readers.finding.rows import WIDEST, cell_at
from weathergen.records.headings import understand
from weathergen.records.units import TEMPERATURES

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
        rows = rows_of(text, separator) if separator != SPACES else []
        for place, (at, names) in enumerate(rows[:_NEAR]):
            if len(strips := _calendars_in(names)) > 1:
                return _cut(text, separator, at, strips)
            below = [cells for _, cells in rows[place + 1 :]]
            if len(strips := _lists_in(names, below)) > 1:
                last = split_line(text.content[-10_000:].rstrip("\n").rpartition("\n")[2], separator)
                strips = _with_rain(text, strips, [cells for _, cells in rows[:place]], names, [*below, last])
                return _cut(text, separator, at, strips) if strips else {}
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


def _lists_in(names: Sequence[str], below: Sequence[Sequence[str]]) -> list[list[int]]:
    """Return the columns of each table with days of its own, in a header like `date,Alder,date,Birch`.

    Tables that are dated otherwise stand an empty column apart: `month,day,1971,1972,,year,month,day,wind`.
    """
    first = next(name for name in names if name)
    if names.count(first) > 1 and understand(first).role == "date":
        starts = [at for at, name in enumerate(names) if name == first]
    else:
        starts = [at for at, name in enumerate(names[:WIDEST]) if name and (at == 0 or not names[at - 1])]
        starts = [start for start in starts if _starts_days(names, start, below[:_NEAR])] if starts[1:] else []
    return [[at for at in range(start, end) if names[at]] for start, end in pairwise([*starts, len(names)])]


def _starts_days(names: Sequence[str], start: int, rows: Sequence[Sequence[str]]) -> bool:
    """Whether one of the first columns from `start` on is headed as the date or day, and most rows have one there."""
    for at, name in enumerate(takewhile(bool, names[start : start + 4]), start):
        texts = {cell_at(cells, at) for cells in rows}
        days = [text for text in texts if is_date(text) or re.fullmatch(r"\d{1,3}|\d{5}", text)]
        if understand(name).role in ("date", "day", "doy") and len(days) > len(rows) / 2:
            return True
    return False


def _with_rain(
    text: Text, strips: list[list[int]], above: list[list[str]], names: Sequence[str], below: list[list[str]]
) -> list[list[int]]:
    """Return the strips that hold rainfall, by --column or else by their titles and headings.

    Empty if they are one table after all: different quantities on the same dates, as in `date,rain,date,tmax`.
    """
    are_lists = all(understand(names[own[0]]).role == "date" for own in strips)
    # The title of a row of lists stands over the first one, and does not tell them apart.
    claims = [_claim_to_rain([] if are_lists else above, names, own) for own in strips]
    if are_lists and len(set(claims)) > 1 and _have_same_dates(strips, below):
        return []
    if text.file.options.column:
        return _with_asked(text.file.options.column, strips, claims, names)
    kept = [own for claim, own in zip(claims, strips, strict=True) if claim == max(claims)]
    text.file.count(len(strips) - len(kept), "table{|s} beside that of the rainfall {was|were} left out.")
    return kept


def _have_same_dates(strips: list[list[int]], rows: list[list[str]]) -> bool:
    """Whether the strips' first columns agree in these rows."""
    return all(len({cell_at(cells, own[0]) for own in strips}) == 1 for cells in rows)


def _with_asked(
    asked: Sequence[str], strips: list[list[int]], claims: list[int], names: Sequence[str]
) -> list[list[int]]:
    """Return the strips with a column that is `asked` for. Of rain and Tmax that both have a column 2005, the first."""
    found = [at for at, own in enumerate(strips) if _asked_in_strip(asked, own, [names[column] for column in own])]
    return [strips[at] for at in [at for at in found if claims[at]] or found] or strips


def _claim_to_rain(above: list[list[str]], names: Sequence[str], columns: Sequence[int]) -> int:
    """Return 2 for a table whose title or headings name rain, 1 for one that may hold it, and 0 for any other."""
    roles = {understand(names[at]).role for at in columns}
    title = " ".join(cell_at(cells, at) for cells in above for at in columns)
    if "pr" in roles or ("" in roles and titles.names_rain(title)):
        return 2
    is_other = titles.other_quantity(title, any_kind=True) or understand(title).role in TEMPERATURES
    return int("" in roles and not is_other)


def _cut(text: Text, separator: str, header: int, strips: Sequence[list[int]]) -> dict[str, Text]:
    """Return a text for each strip of columns, by its name. Strips without a column in --column are left out."""
    rows = _all_rows(text, separator)
    limits.check_stored_cells(text.file.name, len(rows) * len(rows[header]))
    limits.check_stations(text.file.name, len(strips))
    shared, asked, found = _shared_titles(rows[:header]), text.file.options.column, {}
    for name in asked:
        if not any(_asked_in_strip([name], own, [rows[header][at] for at in own]) for own in strips):
            raise text.file.error(f"none of the tables that stand side by side has a column {name!r}.")
    for columns in strips:
        own = [[cell_at(cells, at) for at in columns] for cells in rows]
        for at, title in shared.items():
            own[at] = own[at] if any(own[at]) else [title]
        chosen = _asked_in_strip(asked, columns, own[header])
        if chosen or not asked:
            name = _name_of(own[:header], own[header][1], rows[header])
            name = name if name and name not in found else f"column {columns[1] + 1}"
            dated_by = _asked_in_strip(text.file.options.date_column, columns, own[header])
            if chosen and sum(map(bool, map(month_number, own[header]))) == 12:
                chosen = ["rain"]  # any of its columns chooses a whole calendar
            found[name] = _of_cells(text, own, column=chosen, date_column=dated_by)
    return found


def _shared_titles(above: Sequence[Sequence[str]]) -> dict[int, str]:
    """Return the lines whose only cell names a unit, by position. They hold for all tables, but their year does not."""
    alone = {at: cells[0] for at, cells in enumerate(above) if not any(cells[1:])}
    return {at: re.sub(titles.YEAR, "", title) for at, title in alone.items() if titles.unit_in(title)}


def _asked_in_strip(asked: Sequence[str], columns: Sequence[int], names: Sequence[str]) -> list[str]:
    """Return the choices of --column that lie in a strip, with numbers counted from the strip's first column."""
    numbers = {str(at + 1): str(number) for number, at in enumerate(columns, 1)}
    return [numbers.get(name, name) for name in asked if folded(name) in (*numbers, *map(folded, names), "rain")]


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
