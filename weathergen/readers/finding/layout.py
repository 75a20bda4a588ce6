"""The layout of a table, and the usual way to find it: by a header row that names a date column."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_value
from weathergen.readers.containers.text import SEPARATORS, SPACES, Text, is_comment, split_line
from weathergen.readers.dates.parsing import by_format
from weathergen.readers.finding.header import Heading, day_columns, header_cells, is_units_row, read_heading
from weathergen.readers.finding.rows import WIDEST, Row, width_of
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of

SAMPLE = 12  # rows below a header within which its data must start
CellTest = Callable[[str], bool]
_DECIMAL_COMMAS = re.compile(r" -?\d+,\d+ +-?\d+,\d+( |$)")  # 1971-01-31 2,5 11,0


@dataclass(frozen=True)
class Layout:
    """How a table is laid out: its heading, and how its rows of data are told from other lines.

    Attributes:
        heading: the column names, units and title.
        key: the column with the date, the year, or else the first value. None if the dates run along the header.
        is_key: whether a cell in that column makes its row a row of data.
    """

    heading: Heading
    key: int | None
    is_key: CellTest


def separators(text: Text) -> list[str]:
    """Return the separators to try, likeliest first. --separator or Excel's first line `sep=;` leaves only one."""
    given = text.file.options.separator or text.search(r'\A"?sep=(.)"?$')
    if given:
        return [{"tab": "\t", "space": SPACES}.get(given, given)]
    sample = "\n".join(text.head)
    found = [separator for separator in SEPARATORS if separator == SPACES or separator in sample]
    decimal = text.file.options.decimal == "comma" or any(map(_DECIMAL_COMMAS.search, text.head[-20:]))
    return sorted(found, key=lambda separator: decimal and separator == ",")


def rows_of(text: Text, separator: str) -> list[Row]:
    """Return the first rows that are neither blank nor comments, with their positions among the lines."""
    rows = ((at, split_line(line, separator)) for at, line in enumerate(text.head) if not is_comment(line))
    return [(at, cells) for at, cells in rows if any(cells)]


def cell_passes(cells: Sequence[str], key: int, test: CellTest) -> bool:
    """Whether a row has a cell in column `key`, and that cell passes the test."""
    return key < len(cells) and test(cells[key])


def date_test(text: Text, otherwise: CellTest) -> CellTest:
    """Return the test for a date cell: that it fits --date-format if one is given, and `otherwise` if not."""
    form = text.file.options.date_format
    if form and len(text.file.options.date_column) < 2:
        return lambda cell: by_format(cell, form) is not None
    return otherwise


def names_dates(cells: Sequence[str]) -> bool:
    """Whether a row of several cells has a word for date or year, as a header would."""
    return len(cells) > 1 and any(understand(cell).role in ("date", "year") for cell in cells[:WIDEST])


def _date_columns(text: Text, names: Sequence[str]) -> Iterator[tuple[int, CellTest]]:
    """Yield the columns that may hold the dates by their names, likeliest first, each with the test for its cells."""
    asked = text.file.options.date_column
    if asked:
        test, wanted = date_test(text, spellings.is_dated), asked[0].casefold()
        # A number is a column's position and not its name. Rows of data may hold that number too.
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
    # Left of 31 days stands the month. An id such as 300203 looks like one too, so the nearest column goes first.
    before_days = range(min(day_columns(names), default=0))[::-1]
    for at in sorted(before_days, key=lambda at: understand(names[at]).role in ("id", "name")):
        yield at, spellings.is_month


def by_named_dates(text: Text, separator: str, rows: list[Row]) -> Layout | None:
    """Find the table by a header row that names a date or year column and has dates below it.

    Of several, the one with the most rows is taken, since the title may hold a small table of its own:

        station,start date
        Alder,1971-01-01
        date,rain
        1971-01-01,2.5
        1971-01-02,0.0
    """
    found = _tables_with_named_dates(text, separator, rows)
    if not found:
        return None
    layouts, ends = list(found.values()), [*list(found)[1:], len(text.head)]
    starts = [layout.heading.header.lines for layout in layouts]
    sizes = [sum(start <= at < end for at, _ in rows) for start, end in zip(starts, ends, strict=True)]
    # A second table below a long first one is a fault to report, not a reason to drop the first.
    return layouts[0 if sizes[0] >= 2 * SAMPLE else sizes.index(max(sizes))]


def _tables_with_named_dates(text: Text, separator: str, rows: list[Row]) -> dict[int, Layout]:
    """Return the layout under each line that could be the header row, by the position of that line."""
    found: dict[int, Layout] = {}
    data = {at for at, cells in rows if any(map(is_evident_date, cells[:3])) or all(map(is_value, cells[:6]))}
    for number, line in enumerate(text.head):
        names = [] if number in data else header_cells(line, separator)
        if not _may_start_table(names, number, list(found.values())):
            continue
        below = [row for row in rows if row[0] > number]
        names = _with_row_names(names, below)
        for key, test in _date_columns(text, names):
            if layout := _table_under(text, separator, (number, names), below, key, test):
                found[number] = layout
                break
    return found


def _with_row_names(names: list[str], rows: Sequence[Row]) -> list[str]:
    """Add the name that R's `write.table` leaves out of a header: that of a first column which numbers the rows.

    For example:

        "date" "rain"
        "1" 1971-01-01 2.5
    """
    labels = [cells[0] for _, cells in rows[:40] if len(cells) == len(names) + 1 and cells[-1]]
    numbers = [int(label) for label in labels if label.isdecimal() and len(label) < 8]
    is_count = len(numbers) == len(rows[:40]) > 2 and numbers == sorted(set(numbers))
    # Years and spreadsheet dates count up too, where it is the last name that is missing.
    first = [cell for _, cells in rows[:1] for cell in cells[1:]]
    has_dates = any(spellings.is_date(cell) or re.fullmatch(r"(19|20)\d\d", cell) for cell in first)
    return ["", *names] if is_count and has_dates else names


def _may_start_table(names: list[str], number: int, earlier: Sequence[Layout]) -> bool:
    """Whether a row could be a new header: it neither repeats an earlier one nor gives units, types or coordinates."""
    if len(names) < 2 or any(list(layout.heading.header.names) == names for layout in earlier):
        return False
    is_units = bool(earlier) and number < earlier[-1].heading.header.lines and is_units_row(names)
    return not (is_units or _is_type_row(names) or _are_coordinates(names))


def _table_under(text: Text, separator: str, header: Row, below: list[Row], key: int, test: CellTest) -> Layout | None:
    """Return the layout with this header row and the dates in column `key`, if the rows below bear that out."""
    number, names = header
    first = next((at for at, (_, cells) in enumerate(below[:SAMPLE]) if cell_passes(cells, key, test)), None)
    if first is None:
        return None
    between, body = below[:first], [row for row in below[first:] if cell_passes(row[1], key, test)][: 5 * SAMPLE]
    if _has_nearer_header(text, separator, header, between, body[0]):
        return None
    heading = read_heading(text, separator, header, between, body, key)
    # A title may hold the word "date" too; the header is the one as wide as the data.
    doubtful = is_comment(text.head[number]) or separator == SPACES or between or not names_dates(names)
    if doubtful and not _is_as_wide_as_data(heading, body):
        return None
    return Layout(heading, key, date_test(text, spellings.is_dated))


def _has_nearer_header(text: Text, separator: str, header: Row, between: list[Row], first_data: Row) -> bool:
    """Whether a line nearer to the data is a better header: it names dates too, or it alone is as wide as the data."""
    nearer = (header_cells(line, separator) for line in text.head[header[0] + 1 : first_data[0]])
    if any(names_dates(cells) and not is_units_row(cells) and not _is_type_row(cells) for cells in nearer):
        return True
    width = len(first_data[1])
    return len(header[1]) != width and any(len(cells) == width and _are_names(cells) for _, cells in between)


def _is_as_wide_as_data(heading: Heading, body: list[Row]) -> bool:
    """Whether some row has about as many cells as the header has names, or the rows may differ in width."""
    header = heading.header
    width, slack = width_of(header.names), int(header.separator != SPACES)
    fits = any(width == len(cells) or abs(width_of(cells) - width) <= slack for _, cells in body)
    return fits or header.side_notes or bool(header.needed)


def _are_coordinates(cells: Sequence[str]) -> bool:
    """Whether a row is like `Y,52.1,52.4`, which would pass for a header with a column of years."""
    return cells[0].casefold() == "y" and all(map(is_value, cells[1:]))


def _are_names(cells: Sequence[str]) -> bool:
    """Whether a row holds only words, which are neither units nor data types."""
    return not (any(map(is_value, cells)) or is_units_row(cells) or _is_type_row(cells))


def _is_type_row(cells: Sequence[str]) -> bool:
    """Whether a row gives the columns' data types, such as `Type,Date,Double,Double`. It would pass for a header."""
    kinds = [cell for cell in cells if re.fullmatch(r"(?i)double|real|float\d*|int(eger)?\d*|numeric|string", cell)]
    if len(cells) < 3 or len(kinds) < max(1, len(cells) - 4):
        return False
    return not any(understand(cell).role == "pr" for cell in cells)


def is_evident_date(cell: str) -> bool:
    """Whether a cell is a date even without a header that says so: 1971-01-31 or 19710131, but not 710131."""
    if not cell.replace(".", "", 1).isdigit():
        return spellings.is_date(cell) or spellings.is_ordinal(cell)
    return bool(re.match(r"(1[6-9]|2\d)\d\d[01]\d[0-3]\d", cell)) and spellings.is_date(cell)
