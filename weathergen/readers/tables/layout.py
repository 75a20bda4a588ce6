"""Finding the table in a text of unknown origin: its separator, its header and the columns that date its rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from weathergen.readers.containers.text import COMMENTS, SEPARATORS, SPACES, NoTableError, Text, split_line
from weathergen.readers.tables import dates
from weathergen.readers.tables.numbers import is_value
from weathergen.readers.tables.table import Header
from weathergen.records.headings import understand
from weathergen.records.units import rain_unit, temperature_unit

_SAMPLE = 12


@dataclass(frozen=True)
class Layout:
    """`key` is the column with the date or the year; None where the dates run along the header."""

    header: Header
    key: int | None
    units: tuple[str, ...] = ()
    title: str = ""


def shape(cell: str) -> bytes:
    return re.sub(r"[0-9]", "0", cell[:60]).encode()


def find_layout(text: Text) -> Layout:
    declared = text.search(r'\A"?sep=(.)"?$')
    sample = "\n".join(text.head)
    separators = [declared] if declared else [s for s in SEPARATORS if s == SPACES or s in sample]
    for find in (_named_header, _dates_across, _unnamed_header):
        for separator in separators:
            if layout := find(text, separator):
                return layout
    lines = [line for line in text.head if line.strip()]
    if len(lines) == 1 and any(understand(c).role == "date" for s in separators for c in split_line(lines[0], s)):
        raise text.file.error("there is a header but no rows of data.", 1)
    message = "found no table with dates. It needs a date column, or year, month and day columns, beside the rainfall."
    raise NoTableError(text.file.error(message, 1))


def _rows(text: Text, separator: str, start: int, count: int) -> list[tuple[int, list[str]]]:
    """Up to `count` rows that are neither blank nor comments, with their positions among the lines."""
    rows: list[tuple[int, list[str]]] = []
    for number in range(start, len(text.head)):
        line = text.head[number]
        if not line.startswith(COMMENTS) and any(cells := split_line(line, separator)):
            rows.append((number, cells))
            if len(rows) == count:
                break
    return rows


def _named_header(text: Text, separator: str) -> Layout | None:
    """The first line that names a date or year column and has dates in that column below it."""
    for number, line in enumerate(text.head):
        names = _header_cells(line, separator)
        if len(names) < 2 or any(dates.is_date(shape(name)) for name in names[:3]):
            continue
        roles = [understand(name).role for name in names[:200]]
        keys = [at for role in ("date", "year", "time", "day") for at, found in enumerate(roles) if found == role]
        if text.file.options.date_column:
            keys = [at for at, name in enumerate(names) if name.casefold() == text.file.options.date_column.casefold()]
        rows = _rows(text, separator, number + 1, _SAMPLE) if keys else []
        for key in keys:
            # Beside a year and a month, "date" may well head the day of the month.
            spelled = roles[key] in ("time", "day") or (roles[key] == "date" and {"year", "month"} <= set(roles))
            is_key = dates.is_date if spelled else dates.is_dated
            dated = [key < len(cells) and is_key(shape(cells[key])) for _, cells in rows]
            if not any(dated[:4]):
                continue
            above = rows[: dated.index(True)]
            # A title may hold the word "date" too; the header is the one as wide as the data.
            fits = any(abs(_width(cells) - _width(names)) <= (separator != SPACES) for _, cells in rows[len(above) :])
            doubtful = line.startswith(COMMENTS) or separator == SPACES or above
            nearer = [_header_cells(line, separator) for line in text.head[number + 1 : rows[len(above)][0]]]
            if (doubtful and not fits) or any(map(_names_dates, nearer)):
                continue
            return _layout(text, separator, names, number, key, above)
    return None


def _width(cells: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def _names_dates(cells: list[str]) -> bool:
    return (
        len(cells) > 1
        and not _is_units_row(cells)
        and any(understand(cell).role in ("date", "year") for cell in cells[:200])
    )


def _header_cells(line: str, separator: str) -> list[str]:
    """A header may be commented out. Between spaces, a unit in brackets belongs to the name before it."""
    names = split_line(line.lstrip("#%!/") if line.startswith(COMMENTS) else line, separator)
    return re.sub(r"\n(?=[(\[])", " ", "\n".join(names)).split("\n") if separator == SPACES else names


def _is_units_row(cells: list[str]) -> bool:
    units = [cell.strip("()[]") for cell in cells[:200]]
    has_unit = any(rain_unit(unit) or temperature_unit(unit) for unit in units)
    return has_unit and not any(
        understand(cell).role == "pr" or cell.replace(".", "").isdigit() for cell in cells[:200]
    )


def _layout(
    text: Text, separator: str, names: list[str], number: int, key: int, between: list[tuple[int, list[str]]]
) -> Layout:
    """Rows of words between the header and the data are units or subtitles. A row with a number is data."""
    end = number + 1
    units: tuple[str, ...] = ()
    for at, cells in between:
        if any(re.fullmatch(r"[-+]?[\d.,]*\d", cell) for cell in cells) or text.head[at].count('"') % 2:
            break
        end = at + 1
        if _is_units_row(cells):
            aligned = [""] * (len(names) - len(cells)) + cells if separator == SPACES else cells
            units = tuple(cell.strip("()[]") for cell in aligned)
    return Layout(Header(names, separator, end), key, units, "\n".join(text.head[:number]))


def _dates_across(text: Text, separator: str) -> Layout | None:
    for number, cells in _rows(text, separator, 0, 30):
        if len(cells) > 5 and all(dates.is_date(shape(cell)) for cell in cells[: _width(cells)][-4:]):
            return Layout(
                Header(cells[: _width(cells)], separator, number + 1), None, (), "\n".join(text.head[:number])
            )
    return None


def _date_position(cells: list[str]) -> tuple[int, bool] | None:
    """Where a row's date stands, and whether it is spread over year, month and day."""
    if len(cells) < 2:
        return None
    for at, cell in enumerate(cells[:200]):
        if dates.is_date(shape(cell)) and (not cell.isdigit() or re.match(r"(1[6-9]|2\d)\d\d[01]\d[0-3]\d", cell)):
            return at, False
    for at in range(min(len(cells) - 3, 2)):
        if re.fullmatch(r"[12]\d{3} (0?[1-9]|1[0-2]) [0-3]?\d", " ".join(cells[at : at + 3])):
            return at, True
    return (0, False) if re.fullmatch(r"\d{4}-\d\d", cells[0]) else None


def _unnamed_header(text: Text, separator: str) -> Layout | None:
    """Dates are found by their look. The line above them, if it is as wide, is the header."""
    rows = _rows(text, separator, 0, len(text.head))
    positions = [_date_position(cells) for _, cells in rows]
    common = Counter(position for position in positions if position).most_common(1)
    if not common or common[0][1] < (len(rows) - positions.index(common[0][0])) / 2:
        return None
    (key, spread), first = common[0][0], positions.index(common[0][0])
    width = Counter(len(cells) for _, cells in rows[first:]).most_common(1)[0][0]
    if not any(is_value(cell) for _, cells in rows[first:] for cell in cells[:key] + cells[key + 1 :] if cell):
        return None
    # Rows with a damaged date belong to the data, where they will be reported.
    while first and re.match(r"\d", "".join(rows[first - 1][1][key : key + 1])) and len(rows[first - 1][1]) == width:
        first -= 1
    header = first - 1 - (first > 1 and _is_units_row(rows[first - 1][1]))
    if header >= 0:
        number = rows[header][0]
        names = _header_cells(text.head[number], separator)
        if len(names) == width and any(names[:key] + names[key + 1 :]):
            if spread:
                names[key : key + 3] = ["year", "month", "day"]
            return _layout(text, separator, names, number, key, rows[header + 1 : first])
    names = [f"column {at + 1}" for at in range(width)]
    names[key : key + 1 + 2 * spread] = ["year", "month", "day"] if spread else ["date"]
    if not spread and key + 1 < width and dates.is_clock(shape("".join(rows[first][1][key + 1 : key + 2]))):
        names[key + 1] = "time"
    number = rows[first][0]
    return Layout(Header(names, separator, number), key, (), "\n".join(text.head[:number]))
