"""Finding the table in a text of unknown origin: its separator, its header and the column that marks its rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from weathergen.readers.containers.text import SEPARATORS, SPACES, Text, is_comment, split_line
from weathergen.readers.tables import spellings
from weathergen.readers.tables.dates import by_format
from weathergen.readers.tables.header import (
    Heading,
    Row,
    day_columns,
    headed,
    header_cells,
    is_units_row,
    unnamed,
    width_of,
)
from weathergen.readers.tables.numbers import is_number, is_value
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of

_SAMPLE = 12
_WIDEST = 200  # columns among which a date is looked for
Test = Callable[[str], bool]


@dataclass(frozen=True)
class Layout:
    """A row is data if `is_key` holds for its cell in column `key`: the date, the year, or else the first value.

    `key` is None where the dates run along the header.
    """

    heading: Heading
    key: int | None
    is_key: Test


def separators(text: Text) -> list[str]:
    given = text.file.options.separator or text.search(r'\A"?sep=(.)"?$')
    if given:
        return [{"tab": "\t", "space": SPACES}.get(given, given)]
    sample = "\n".join(text.head)
    return [separator for separator in SEPARATORS if separator == SPACES or separator in sample]


def find_layout(text: Text) -> Layout:
    finders = (_undated,) if text.file.options.start_date else (_named_header, _dates_across, _unnamed_header)
    for find in finders:
        for separator in separators(text):
            if layout := find(text, separator, rows_of(text, separator)):
                return layout
    lines = [line for line in text.head if line.strip()]
    if len(lines) == 1 and any(_names_dates(split_line(lines[0], separator)) for separator in separators(text)):
        raise text.file.no_table("there is a header but no rows of data.", 1)
    raise text.file.no_table(
        "found no table with dates. Name their column or columns with --date-column and, if need be, --date-format; "
        "give --start-date for rows without dates, or --widths for columns that touch.",
        1,
    )


def rows_of(text: Text, separator: str) -> list[Row]:
    """The first rows that are neither blank nor comments, with their positions among the lines."""
    rows = ((at, split_line(line, separator)) for at, line in enumerate(text.head) if not is_comment(line))
    return [(at, cells) for at, cells in rows if any(cells)]


def _has(cells: Sequence[str], key: int, test: Test) -> bool:
    return key < len(cells) and test(cells[key])


def _date_test(text: Text, otherwise: Test) -> Test:
    form = text.file.options.date_format
    if form and len(text.file.options.date_column) < 2:
        return lambda cell: by_format(cell, form) is not None
    return otherwise


def _names_dates(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(understand(cell).role in ("date", "year") for cell in cells[:_WIDEST])


def _keys(text: Text, names: Sequence[str]) -> Iterator[tuple[int, Test]]:
    """The columns that a header names as dates, likeliest first, each with the test for its cells."""
    if asked := text.file.options.date_column:
        test = _date_test(text, spellings.is_dated)
        yield from ((at, test) for at, name in enumerate(names) if name.casefold() == asked[0].casefold())
        return
    roles = [understand(name).role for name in names[:_WIDEST]]
    # Beside a year and a month, "date" may well head the day of the month.
    by_parts = {"year", "month"} <= set(roles)
    tests = {"date": spellings.is_date if by_parts else spellings.is_dated, "year": spellings.is_dated}
    for role in ("date", "year", "time", "day", "month"):
        test = _date_test(text, tests.get(role, spellings.is_month if role == "month" else _is_evident_date))
        yield from ((at, test) for at, found in enumerate(roles) if found == role)
    for at, name in enumerate(names[:_WIDEST]):
        if mentions(words_of(name), vocabulary.DATES):
            yield at, _date_test(text, _is_evident_date)
    for at in range(min(day_columns(names), default=0)):
        yield at, spellings.is_month


def _named_header(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """The line that names a date or year column and has the most dates below it. Titles may hold small tables too."""
    found: list[tuple[int, int, Layout]] = []
    dated = {at for at, cells in rows if any(map(_is_evident_date, cells[:3])) or all(map(is_value, cells[:6]))}
    for number, line in enumerate(text.head):
        names = [] if number in dated else header_cells(line, separator)
        is_repeated = any(list(layout.heading.header.names) == names for *_, layout in found)
        if len(names) < 2 or is_repeated or _is_type_row(names):
            continue
        below = [row for row in rows if row[0] > number]
        layouts = (_under(text, separator, (number, names), below, key, test) for key, test in _keys(text, names))
        if layout := next(filter(None, layouts), None):
            found.append((number, layout.heading.header.lines, layout))
    if not found:
        return None
    ends = [number for number, *_ in found[1:]] + [len(text.head)]
    sizes = [sum(start <= at < end for at, _ in rows) for (_, start, _), end in zip(found, ends, strict=True)]
    # A later table with the same kind of columns is a fault to report, not a reason to drop the first.
    best = sizes.index(max(sizes))
    return found[0 if sizes[0] >= 2 * _SAMPLE else best][2]


def _under(text: Text, separator: str, header: Row, below: list[Row], key: int, test: Test) -> Layout | None:
    number, names = header
    first = next((at for at, (_, cells) in enumerate(below[:_SAMPLE]) if _has(cells, key, test)), None)
    if first is None:
        return None
    between, body = below[:first], [row for row in below[first:] if _has(row[1], key, test)][: 5 * _SAMPLE]
    nearer = (header_cells(line, separator) for line in text.head[number + 1 : body[0][0]])
    if any(_names_dates(cells) and not is_units_row(cells) and not _is_type_row(cells) for cells in nearer):
        return None
    heading = headed(text, separator, header, between, body, key)
    # A title may hold the word "date" too; the header is the one as wide as the data.
    doubtful = is_comment(text.head[number]) or separator == SPACES or between or not _names_dates(names)
    own, slack = width_of(heading.header.names), int(separator != SPACES)
    fits = any(own == len(cells) or abs(width_of(cells) - own) <= slack for _, cells in body)
    if doubtful and not (fits or heading.header.side_notes or heading.header.needed):
        return None
    return Layout(heading, key, _date_test(text, spellings.is_dated))


def _is_type_row(cells: Sequence[str]) -> bool:
    """Such as `Type,Date,Double,Double`, which would pass for a header."""
    kinds = [cell for cell in cells if re.fullmatch(r"(?i)double|real|float\d*|int(eger)?\d*|numeric|string", cell)]
    if len(cells) < 3 or len(kinds) < max(1, len(cells) - 4):
        return False
    return not any(understand(cell).role == "pr" for cell in cells)


def _dates_across(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    for number, cells in rows[:30]:
        names = cells[: width_of(cells)]
        if len(names) > 5 and all(map(_is_evident_date, names[-4:])):
            heading = unnamed(text, separator, number + 1, len(names))
            return Layout(replace(heading, header=replace(heading.header, names=names)), None, bool)
    return None


def _is_evident_date(cell: str) -> bool:
    """A date that is no mere number, or else one that starts with a likely year and month."""
    if not cell.replace(".", "", 1).isdigit():
        return spellings.is_date(cell) or spellings.is_ordinal(cell)
    return bool(re.match(r"(1[6-9]|2\d)\d\d[01]\d[0-3]\d", cell)) and spellings.is_date(cell)


def _key_of(text: Text, cells: Sequence[str]) -> tuple[int, str] | None:
    """Where a row's date stands and of what kind it is; for a date in parts, the year or the first part."""
    if len(cells) < 2:
        return None
    asked = [name.casefold().removeprefix("column").strip() for name in text.file.options.date_column[:1]]
    if asked and asked[0].isdecimal():
        at = int(asked[0]) - 1
        return (at, "asked") if at >= 0 and _has(cells, at, _date_test(text, spellings.is_dated)) else None
    for at, cell in enumerate(cells[:_WIDEST]):
        if _date_test(text, _is_evident_date)(cell):
            return at, "date"
    whole = [spellings.integer(cell) for cell in cells[:_SAMPLE]]
    small = [number is not None and number <= 366 for number in whole]
    for at, number in enumerate(whole):
        has_neighbours = small[at + 1 : at + 2] == [True] or small[max(at - 2, 0) : at] == [True, True]
        if 1600 <= (number or 0) < 3000 and len(cells) > 2 and has_neighbours:
            return at, "year"
    if re.fullmatch(r"\d{4}-\d\d|\d{5,7}", cells[0]) and is_value(cells[1]):
        return 0, "number"
    return (0, "parts") if small[:3] == [True] * 3 and len(cells) > 3 else None


def _unnamed_header(text: Text, separator: str, rows: list[Row]) -> Layout | None:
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
    while first and _has(rows[first - 1][1], key, lambda cell: cell[:1].isdigit()) and len(rows[first - 1][1]) == width:
        first -= 1
    body = [rows[at] for at in matching if at >= first][: 5 * _SAMPLE]
    return Layout(_above(text, separator, rows[:first], body, key, width), key, _date_test(text, spellings.is_dated))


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
        if len(names) == width - 1 and key == 0 and not any(map(is_number, names)) and len(names) > 1:
            names = ["", *names]
        is_title = not names or names[0].endswith(":") or any(map(_is_evident_date, names))
        filled = [name for at, name in enumerate(names) if name and at != key]
        if len(names) == width and len(filled) >= (width - 1) / 2 and not is_title:
            return headed(text, separator, (number, names), above[len(above) - skipped :], body, key)
    return unnamed(text, separator, body[0][0], width, min(len(cells) for _, cells in body))


def _is_extra_row(cells: Sequence[str]) -> bool:
    return is_units_row(cells) or understand(cells[0]).role in ("lat", "lon", "elevation")


def _undated(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """For --start-date: the data starts with the first row that has no words."""
    first = next((at for at, (_, cells) in enumerate(rows) if all(map(is_value, cells))), None)
    if first is None:
        return None
    width = Counter(len(cells) for _, cells in rows[first:]).most_common(1)[0][0]
    if width == 1 and separator != separators(text)[-1]:
        return None
    return Layout(_above(text, separator, rows[:first], rows[first:], width, width), 0, is_value)
