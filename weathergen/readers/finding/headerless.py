"""Finding a table whose header, if it has one, names no column of dates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_number, is_value
from weathergen.readers.containers.text import Text
from weathergen.readers.finding.header import Heading, Row, headed, header_cells, is_units_row, unnamed, width_of
from weathergen.readers.finding.layout import SAMPLE, WIDEST, Layout, date_test, has, is_evident_date, separators
from weathergen.records.headings import understand


def dates_across(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    for number, cells in rows[:30]:
        names = cells[: width_of(cells)]
        if len(names) > 5 and all(map(is_evident_date, names[-4:])):
            heading = unnamed(text, separator, number + 1, len(names))
            return Layout(replace(heading, header=replace(heading.header, names=names)), None, bool)
    return None


def _key_of(text: Text, cells: Sequence[str]) -> tuple[int, str] | None:
    """Where a row's date stands and of what kind it is; for a date in parts, the year or the first part."""
    if len(cells) < 2:
        return None
    asked = [name.casefold().removeprefix("column").strip() for name in text.file.options.date_column[:1]]
    if asked and asked[0].isdecimal():
        at = int(asked[0]) - 1
        return (at, "asked") if at >= 0 and has(cells, at, date_test(text, spellings.is_dated)) else None
    for at, cell in enumerate(cells[:WIDEST]):
        if date_test(text, is_evident_date)(cell):
            return at, "date"
    whole = [spellings.integer(cell) for cell in cells[:SAMPLE]]
    small = [number is not None and number <= 366 for number in whole]
    for at, number in enumerate(whole):
        has_neighbours = small[at + 1 : at + 2] == [True] or small[max(at - 2, 0) : at] == [True, True]
        if 1600 <= (number or 0) < 3000 and len(cells) > 2 and has_neighbours:
            return at, "year"
    if re.fullmatch(rf"\d{{4}}-\d\d|\d{{5,7}}|{spellings.DECIMAL_YEAR}", cells[0]) and is_value(cells[1]):
        return 0, "number"
    return (0, "parts") if small[:3] == [True] * 3 and len(cells) > 3 else None


def unnamed_header(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """Dates are found by their look. The line above them, if it is as wide, is the header."""
    keys = [_key_of(text, cells) for _, cells in rows]
    common = Counter(filter(None, keys)).most_common(1)
    if not common:
        return None
    (key, kind), count = common[0]
    matching = [at for at, found in enumerate(keys) if found == (key, kind)]
    widths = Counter(len(rows[at][1]) for at in matching)
    # Titles hold dates too, but the data starts where a row has a value and the next one is like it.
    starts = [at for at in matching if _has_value(rows[at][1], key)]
    first = next((at for at in starts if widths[len(rows[at][1])] > 1 or len(matching) < 4), None)
    if first is None or (kind in ("number", "parts") and count < 28):
        return None
    footer = 10 if count > 10 else 0
    if count + footer < (len(rows) - first) / 2:
        return None
    width = max(size for size, often in widths.items() if often >= min(2, max(widths.values())))
    # Rows without a value or with a damaged date belong to the data, where the latter will be reported.
    while first and has(rows[first - 1][1], key, lambda cell: cell[:1].isdigit()) and len(rows[first - 1][1]) == width:
        first -= 1
    body = [rows[at] for at in matching if at >= first][: 5 * SAMPLE]
    return Layout(_above(text, separator, rows[:first], body, key, width), key, date_test(text, spellings.is_dated))


def _has_value(cells: Sequence[str], key: int) -> bool:
    return any(cell and is_value(cell) for at, cell in enumerate(cells) if at != key)


def _above(text: Text, separator: str, above: list[Row], body: list[Row], key: int, width: int) -> Heading:
    above = [row for row in above if any(cell.strip("-=_") for cell in row[1])]
    # A row of units or of coordinates may stand between the names and the data.
    skipped = 0
    while skipped < len(above) - 1 and _is_extra_row(above[-1 - skipped][1]):
        skipped += 1
    if above:
        number = above[-1 - skipped][0]
        names = header_cells(text.head[number], separator)
        if len(names) == width - 1 and not any(cells[-1] for _, cells in body):
            names.append("")
        elif len(names) == width - 1 and key == 0 and not any(map(is_number, names)) and len(names) > 1:
            names = ["", *names]
        is_title = not names or names[0].endswith(":") or any(map(is_evident_date, names))
        filled = [name for at, name in enumerate(names) if name and at != key]
        if len(names) == width and len(filled) >= (width - 1) / 2 and not is_title:
            return headed(text, separator, (number, names), above[len(above) - skipped :], body, key)
    return unnamed(text, separator, body[0][0], width, min(len(cells) for _, cells in body))


def _is_extra_row(cells: Sequence[str]) -> bool:
    return is_units_row(cells) or understand(cells[0]).role in ("lat", "lon", "elevation")


def undated(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """For --start-date: the data starts with the first row that has values in the columns where most rows do."""
    kinds = Counter(kind for _, cells in rows if any(kind := tuple(map(is_value, cells[:WIDEST]))))
    if not kinds:
        return None
    usual = [at for at, is_one in enumerate(kinds.most_common(1)[0][0]) if is_one]
    first = next(at for at, (_, cells) in enumerate(rows) if all(has(cells, column, is_value) for column in usual))
    # Dashes right under a header are a line, not a missing day.
    first += 0 < first < len(rows) - 1 and bool(re.fullmatch(r"[-_*]{3,}", "".join(rows[first][1])))
    width = Counter(len(cells) for _, cells in rows[first:]).most_common(1)[0][0]
    if text.file.options.columns_are == "days":
        width = max(len(cells) for _, cells in rows[first:])
    if width == 1 and separator != separators(text)[-1]:
        return None
    heading = _above(text, separator, rows[:first], rows[first:], width, width)
    lines = max(heading.header.lines, rows[first - 1][0] + 1 if first else 0)
    needed = 1 if text.file.options.columns_are == "days" else heading.header.needed
    return Layout(
        replace(heading, header=replace(heading.header, lines=lines, needed=needed)), min(usual[0], width - 1), is_value
    )
