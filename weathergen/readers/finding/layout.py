"""Where a table lies in a text, and finding it by a header that names its dates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_value
from weathergen.readers.containers.text import SEPARATORS, SPACES, Text, is_comment, split_line
from weathergen.readers.dates.parsing import by_format
from weathergen.readers.finding.header import Heading, Row, day_columns, headed, header_cells, is_units_row, width_of
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of

SAMPLE = 12
WIDEST = 200  # columns among which a date is looked for
Test = Callable[[str], bool]
_DECIMAL_COMMAS = re.compile(r" -?\d+,\d+ +-?\d+,\d+( |$)")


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
    found = [separator for separator in SEPARATORS if separator == SPACES or separator in sample]
    decimal = text.file.options.decimal == "comma" or any(map(_DECIMAL_COMMAS.search, text.head[-20:]))
    return sorted(found, key=lambda separator: decimal and separator == ",")


def rows_of(text: Text, separator: str) -> list[Row]:
    """The first rows that are neither blank nor comments, with their positions among the lines."""
    rows = ((at, split_line(line, separator)) for at, line in enumerate(text.head) if not is_comment(line))
    return [(at, cells) for at, cells in rows if any(cells)]


def has(cells: Sequence[str], key: int, test: Test) -> bool:
    return key < len(cells) and test(cells[key])


def date_test(text: Text, otherwise: Test) -> Test:
    form = text.file.options.date_format
    if form and len(text.file.options.date_column) < 2:
        return lambda cell: by_format(cell, form) is not None
    return otherwise


def names_dates(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(understand(cell).role in ("date", "year") for cell in cells[:WIDEST])


def _keys(text: Text, names: Sequence[str]) -> Iterator[tuple[int, Test]]:
    """The columns that a header names as dates, likeliest first, each with the test for its cells."""
    if asked := text.file.options.date_column:
        test, wanted = date_test(text, spellings.is_dated), asked[0].casefold()
        # A number counts the columns. Rows of data may hold it too.
        yield from ((at, test) for at, name in enumerate(names) if name.casefold() == wanted and not name.isdecimal())
        return
    roles = [understand(name).role for name in names[:WIDEST]]
    # Beside a year and a month, "date" may well head the day of the month.
    by_parts = {"year", "month"} <= set(roles)
    tests = {"date": spellings.is_date if by_parts else spellings.is_dated, "year": spellings.is_dated}
    for role in ("date", "year", "time", "day", "month"):
        test = date_test(text, tests.get(role, spellings.is_month if role == "month" else is_evident_date))
        yield from ((at, test) for at, found in enumerate(roles) if found == role)
    for at, name in enumerate(names[:WIDEST]):
        if mentions(words_of(name), vocabulary.DATES):
            yield at, date_test(text, is_evident_date)
    for at in range(min(day_columns(names), default=0)):
        yield at, spellings.is_month


def named_header(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """The line that names a date or year column and has the most dates below it. Titles may hold small tables too."""
    found: list[tuple[int, int, Layout]] = []
    dated = {at for at, cells in rows if any(map(is_evident_date, cells[:3])) or all(map(is_value, cells[:6]))}
    for number, line in enumerate(text.head):
        names = [] if number in dated else header_cells(line, separator)
        is_repeated = any(list(layout.heading.header.names) == names for *_, layout in found)
        is_units = bool(found) and number < found[-1][1] and is_units_row(names)
        if len(names) < 2 or is_repeated or is_units or _is_type_row(names) or _are_coordinates(names):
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
    return found[0 if sizes[0] >= 2 * SAMPLE else best][2]


def _under(text: Text, separator: str, header: Row, below: list[Row], key: int, test: Test) -> Layout | None:
    number, names = header
    first = next((at for at, (_, cells) in enumerate(below[:SAMPLE]) if has(cells, key, test)), None)
    if first is None:
        return None
    between, body = below[:first], [row for row in below[first:] if has(row[1], key, test)][: 5 * SAMPLE]
    nearer = (header_cells(line, separator) for line in text.head[number + 1 : body[0][0]])
    if any(names_dates(cells) and not is_units_row(cells) and not _is_type_row(cells) for cells in nearer):
        return None
    # A nearer row of words is the header if it is as wide as the data, and this line is not.
    width = len(body[0][1])
    if len(names) != width and any(len(cells) == width and _are_names(cells) for _, cells in between):
        return None
    heading = headed(text, separator, header, between, body, key)
    # A title may hold the word "date" too; the header is the one as wide as the data.
    doubtful = is_comment(text.head[number]) or separator == SPACES or between or not names_dates(names)
    own, slack = width_of(heading.header.names), int(separator != SPACES)
    fits = any(own == len(cells) or abs(width_of(cells) - own) <= slack for _, cells in body)
    if doubtful and not (fits or heading.header.side_notes or heading.header.needed):
        return None
    return Layout(heading, key, date_test(text, spellings.is_dated))


def _are_coordinates(cells: Sequence[str]) -> bool:
    """A row that is labelled Y would pass for a header with years."""
    return cells[0].casefold() == "y" and all(map(is_value, cells[1:]))


def _are_names(cells: Sequence[str]) -> bool:
    return not (any(map(is_value, cells)) or is_units_row(cells) or _is_type_row(cells))


def _is_type_row(cells: Sequence[str]) -> bool:
    """Such as `Type,Date,Double,Double`, which would pass for a header."""
    kinds = [cell for cell in cells if re.fullmatch(r"(?i)double|real|float\d*|int(eger)?\d*|numeric|string", cell)]
    if len(cells) < 3 or len(kinds) < max(1, len(cells) - 4):
        return False
    return not any(understand(cell).role == "pr" for cell in cells)


def is_evident_date(cell: str) -> bool:
    """A date that is no mere number, or else one that starts with a likely year and month."""
    if not cell.replace(".", "", 1).isdigit():
        return spellings.is_date(cell) or spellings.is_ordinal(cell)
    return bool(re.match(r"(1[6-9]|2\d)\d\d[01]\d[0-3]\d", cell)) and spellings.is_date(cell)
