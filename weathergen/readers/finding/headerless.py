"""Finds a table whose header row, if it has one, names no date column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_number, is_value
from weathergen.readers.containers.text import Text
from weathergen.readers.finding.header import Heading, header_cells, is_units_row, numbered_heading, read_heading
from weathergen.readers.finding.layout import SAMPLE, Layout, cell_passes, date_test, is_evident_date, separators
from weathergen.readers.finding.rows import WIDEST, Row, cell_at, usual_width, width_of
from weathergen.records.headings import understand


class _DateCell(NamedTuple):
    """Where a row's date stands and how it is written. For a date in parts, the column of the year or first part."""

    column: int
    kind: Literal["date", "year", "number", "parts"]


def by_dates_across(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """Find a table with a row per station and a column per day: `station,1971-01-01,1971-01-02,...`."""
    for number, cells in rows[:30]:
        names = cells[: width_of(cells)]
        if len(names) > 5 and all(map(is_evident_date, names[-4:])):
            heading = numbered_heading(text, separator, number + 1, len(names))
            labels = next(at for at, name in enumerate(names) if spellings.is_date(name) or is_evident_date(name))
            return Layout(replace(heading, header=replace(heading.header, names=names, labels=labels)), None, bool)
    return None


def by_look_of_dates(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """Find the table by a column whose cells look like dates, as in `1971-01-31,2.5` or `1971 1 31 2.5`.

    The line above them is the header row, if it is as wide.
    """
    dates = [_date_cell(text, cells) for _, cells in rows]
    if not any(dates):
        return None
    usual, count = Counter(filter(None, dates)).most_common(1)[0]
    # Plain numbers pass for dates only if there is a month of them.
    if usual.kind in ("number", "parts") and count < 28:
        return None
    key, dated = usual.column, [at for at, found in enumerate(dates) if found == usual]
    widths = Counter(len(rows[at][1]) for at in dated)
    first = _first_with_value(rows, dated, key, widths)
    footer = 10 if count > 10 else 0
    if first is None or count + footer < (len(rows) - first) / 2:
        return None
    width = max(size for size, often in widths.items() if often >= min(2, max(widths.values())))
    # Rows without a value or with a damaged date belong to the data, where the latter will be reported.
    while first and len(rows[first - 1][1]) == width and cell_at(rows[first - 1][1], key)[:1].isdigit():
        first -= 1
    body = [rows[at] for at in dated if at >= first][: 5 * SAMPLE]
    heading = _heading_above(text, separator, rows[:first], body, key, width)
    return Layout(heading, key, date_test(text, spellings.is_dated))


def _date_cell(text: Text, cells: Sequence[str]) -> _DateCell | None:
    """Return where a row has its date, by the first of these rules that fits, or None if it has none."""
    if len(cells) < 2:
        return None
    asked = "".join(text.file.options.date_column[:1]).casefold().removeprefix("column").strip()
    if asked.isdecimal():  # --date-column 2
        at, test = int(asked) - 1, date_test(text, spellings.is_dated)
        return _DateCell(at, "date") if at >= 0 and cell_passes(cells, at, test) else None
    for at, cell in enumerate(cells[:WIDEST]):
        if date_test(text, is_evident_date)(cell):  # 1971-01-31 2.5
            return _DateCell(at, "date")
    return _date_in_numbers(cells)


def _date_in_numbers(cells: Sequence[str]) -> _DateCell | None:
    """Return where a row has a date that is written as one plain number or several, or None."""
    whole = [spellings.integer(cell) for cell in cells[:SAMPLE]]
    small = [number is not None and number <= 366 for number in whole]
    for at, number in enumerate(whole):
        has_neighbours = small[at + 1 : at + 2] == [True] or small[max(at - 2, 0) : at] == [True, True]
        if 1600 <= (number or 0) < 3000 and len(cells) > 2 and has_neighbours:  # 1971 31 2.5 or 31 1 1971 2.5
            return _DateCell(at, "year")
    if re.fullmatch(rf"\d{{4}}-\d\d|\d{{5,7}}|{spellings.DECIMAL_YEAR}", cells[0]) and is_value(cells[1]):
        return _DateCell(0, "number")  # 1971-01, 25964 or 1971.083
    return _DateCell(0, "parts") if small[:3] == [True] * 3 and len(cells) > 3 else None  # 71 1 31 2.5


def _first_with_value(rows: list[Row], dated: list[int], key: int, widths: Counter[int]) -> int | None:
    """Return the first dated row that has a value and is as wide as another one. Titles hold dates too."""
    for at in dated:
        cells = rows[at][1]
        has_value = any(map(is_value, filter(None, cells[:key] + cells[key + 1 :])))
        if has_value and (widths[len(cells)] > 1 or len(dated) < 4):
            return at
    return None


def _heading_above(text: Text, separator: str, above: list[Row], body: list[Row], key: int, width: int) -> Heading:
    """Return the heading from the last row of names above the data, or numbered columns if there is none."""
    above = [row for row in above if "".join(row[1]).strip("-=_")]
    at = len(above) - 1
    while at > 0 and _is_units_or_coordinates(above[at][1]):
        at -= 1
    if above:
        number = above[at][0]
        names = _with_blank_name(header_cells(text.head[number], separator), body, key, width)
        if _is_header_row(names, key, width):
            return read_heading(text, separator, (number, names), above[at + 1 :], body, key)
    return numbered_heading(text, separator, body[0][0], width, min(len(cells) for _, cells in body))


def _is_units_or_coordinates(cells: Sequence[str]) -> bool:
    """Whether a row is like `,mm,mm` or `Lat,52.1,52.4`, which may stand between the names and the data."""
    return is_units_row(cells) or understand(cells[0]).role in ("lat", "lon", "elevation")


def _with_blank_name(names: list[str], body: list[Row], key: int, width: int) -> list[str]:
    """Add the name that a header lacks if its rows end in a separator, or if it leaves out the dates, as R's does."""
    if len(names) != width - 1:
        return names
    if not any(cells[-1] for _, cells in body):
        return [*names, ""]
    return ["", *names] if key == 0 and len(names) > 1 and not any(map(is_number, names)) else names


def _is_header_row(names: Sequence[str], key: int, width: int) -> bool:
    """Whether a row is as wide as the data, names at least half of it, and is no title like `From:,1971-01-01`."""
    is_title = not names or names[0].endswith(":") or any(map(is_evident_date, names))
    filled = [name for at, name in enumerate(names) if name and at != key]
    return len(names) == width and len(filled) >= (width - 1) / 2 and not is_title


def by_values_alone(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """Find a table without dates, such as one amount on each line, whose rows are counted from --start-date."""
    usual = _usual_value_columns(rows)
    if not usual:
        return None
    first = next(at for at, (_, cells) in enumerate(rows) if all(cell_passes(cells, own, is_value) for own in usual))
    if 0 < first < len(rows) - 1 and re.fullmatch(r"[-_*]{3,}", "".join(rows[first][1])):
        first += 1  # dashes right under a header underline it, and are no missing day
    days_across = text.file.options.columns_are == "days"
    width = max(len(cells) for _, cells in rows[first:]) if days_across else usual_width(rows[first:])
    if width == 1 and separator != separators(text)[-1]:
        return None
    heading = _heading_above(text, separator, rows[:first], rows[first:], width, width)
    lines = max(heading.header.lines, rows[first - 1][0] + 1 if first else 0)
    header = replace(heading.header, lines=lines, needed=1 if days_across else heading.header.needed)
    return Layout(replace(heading, header=header), min(usual[0], width - 1), is_value)


def _usual_value_columns(rows: list[Row]) -> list[int]:
    """Return the columns in which most rows have their values."""
    patterns = Counter(filter(any, (tuple(map(is_value, cells[:WIDEST])) for _, cells in rows)))
    return [at for pattern, _ in patterns.most_common(1) for at, has_value in enumerate(pattern) if has_value]
