"""Finds the table in a text, by trying each way of finding it with each separator."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from weathergen.errors import InputError
from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_value
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.dates.parsing import NEEDS_START, formats_for
from weathergen.readers.file import File
from weathergen.readers.finding import fixed
from weathergen.readers.finding.header import Heading
from weathergen.readers.finding.headerless import by_dates_across, by_look_of_dates, by_values_alone
from weathergen.readers.finding.layout import Layout, by_named_dates, is_evident_date, names_dates, rows_of, separators
from weathergen.readers.finding.rows import WIDEST, Header, cell_at, sound_rows
from weathergen.readers.hints import Hints
from weathergen.records.headings import understand

_QUOTED_LINE = re.compile(r'"(?:[^"]|"")*+"')


def prepared(text: Text) -> Text:
    """Return the text after --skip-rows, --last-line and --widths have been applied. Lines keep their numbers."""
    options = text.file.options
    if options.last_line:
        text = replace(text, content=text.content[: text.offset(options.last_line)])
    text = text.below(options.skip_rows)
    # A spreadsheet that did not know the separator saves each whole line as one quoted cell.
    lines = [line for line in text.head[options.skip_rows :][:50] if line]
    if len(lines) > 1 and all(_QUOTED_LINE.fullmatch(line) and re.search("[,;]", line) for line in lines):
        text = replace(text, content=re.sub(r'(?m)^"|"$', "", text.content).replace('""', '"'))
    return fixed.cut_at(text, [int(width) for width in options.widths.split(",")]) if options.widths else text


def with_unix_time(text: Text) -> File:
    """Return the text's file, with the date options set for Unix time if that is how its rows are dated.

    That is so if the only dates are large numbers that lie whole minutes apart, in seconds or milliseconds:

        time,rain
        1600041600,2.5
        1600128000,0.0
    """
    options, rows = text.file.options, [cells[:WIDEST] for _, cells in rows_of(text, separators(text)[0])]
    if len(rows) < 3 or options.date_format or len(options.date_column) > 1 or options.start_date:
        return text.file
    for at in _time_columns(rows[0], options.date_column):
        form = _unix_format([cell_at(cells, at) for cells in rows])
        if form and not any(map(is_evident_date, rows[-1][:at] + rows[-1][at + 1 :])):
            text.file.note(f"column {at + 1} was read as Unix time, in UTC.")
            return text.file.with_options(date_column=options.date_column or at + 1, date_format=form)
    return text.file


def _time_columns(names: Sequence[str], asked: Sequence[str]) -> list[int]:
    """Return the columns that --date-column or their own names mark as dates or times, or else the first."""
    found = [at for at, name in enumerate(names) if name in asked or understand(name).role in ("date", "time", "day")]
    return found or [0]


def _unix_format(cells: Sequence[str]) -> str | None:
    """Return the date format for a column of Unix times in seconds or milliseconds, or None for any other column."""
    matches = (re.fullmatch(r"(-?\d{1,13})(\.0)?", cell) for cell in cells)
    numbers = [int(match[1]) for match in matches if match]
    # The numbers of stations seldom change, and seconds since a run began stay small.
    if len(set(numbers)) < 2 + len(cells) // 30 or abs(numbers[0]) + abs(numbers[-1]) < 1e8:
        return None
    step = math.gcd(*(late - early for early, late in pairwise(numbers)))
    if step % 60:
        return None
    return "%s" if step % 60_000 else "%s000"


def find_layout(text: Text) -> Layout:
    """Return the first layout that fits the text, or raise `NoTableError`."""
    by_dates = (by_named_dates, by_dates_across, by_look_of_dates)
    finders = (by_values_alone,) if text.file.options.counts_rows else by_dates
    for find in finders:
        for separator in separators(text):
            if layout := find(text, separator, rows_of(text, separator)):
                return layout
    lines = [line for line in text.head if line.strip()]
    if len(lines) == 1 and any(names_dates(split_line(lines[0], separator)) for separator in separators(text)):
        raise text.file.no_table("there is a header but no rows of data.", 1)
    raise _no_dates(text)


def _no_dates(text: Text) -> InputError:
    """Return the error for a text in which no dates were found. What may help depends on how its last rows look.

    They may have a rare separator (`1971-01-31~2.5`) or date format (`X1971.01.31`), columns that touch, or no dates.
    """
    rows = [cells for _, cells in rows_of(text, separators(text)[0])[-60:]] or [[]]
    signs = sorted(set("~^!&$@=") & set("".join(rows[-1])))
    tries = [{"separator": sign} for sign in signs]
    for at in range(4):
        cells = [cell_at(row, at) for row in rows]
        forms = [{"date_format": unix}] if (unix := _unix_format(cells)) else formats_for(cells)
        tries += [{"date_column": str(at + 1), **form} for form in forms]
    long = list(filter(_may_hold_date, rows[-1]))
    needs = NEEDS_START
    if long and len(rows[-1]) == 1 and not signs:
        needs = {"widths": "the widths of the columns, if they touch"}
    elif long:
        needs = {"date_format": f"the format of the dates, if {long[0][:30]!r} is one"}
    return text.file.no_table("found no table with dates.", 1, tries=tries, needs=needs)


def _may_hold_date(cell: str) -> bool:
    """Whether a cell has four digits or more, and is no plain amount."""
    return bool(re.search(r"(\d\D?){4}", cell) and (re.match(r"\d{6}", cell) or not is_value(cell)))


def find_table(text: Text, hints: Hints) -> tuple[Layout, CellTable]:
    """Return the layout of the text's table and its rows of data.

    Splitting at spaces goes wrong where cells are empty or names have several words. Such a table is tried again as
    columns of fixed width.
    """
    layout = None
    if hints.below and not hints.names:
        text = text.below(_lines_above(text, hints))
    try:
        layout = _by_provider_names(text, hints) if hints.names else find_layout(text)
        table = _split(text, layout)
    except InputError:
        if (layout is None or layout.heading.header.separator == SPACES) and (aligned := _by_position(text)):
            return aligned
        raise
    is_faulty = table.faults and layout.heading.header.separator == SPACES
    if is_faulty and (aligned := _by_position(text)) and len(aligned[1].faults) < len(table.faults):
        return aligned
    return _better_by_position(text, layout.heading, len(table), hints) or (layout, table)


def _better_by_position(text: Text, heading: Heading, rows: int, hints: Hints) -> tuple[Layout, CellTable] | None:
    """Return the reading as fixed-width columns, if it finds as many rows as that between spaces and is safer.

    It is safer if it finds the header row that the other took for a title, or if rows may lack cells.
    """
    header = heading.header
    in_doubt = (not heading.named and heading.title.strip()) or (header.needed and not hints.names)
    aligned = _by_position(text) if in_doubt and header.separator == SPACES else None
    if not aligned or len(aligned[1]) != rows:
        return None
    names = aligned[0].heading.header.names
    has_header = all(names) and any(understand(name).role in ("date", "year") for name in names)
    return aligned if has_header or header.needed else None


def _by_position(text: Text) -> tuple[Layout, CellTable] | None:
    """Return the layout and rows of the text read as columns of fixed width, or None if it cannot be read so."""
    if text.file.options.separator:
        return None
    with suppress(InputError):
        # The first lines are tried alone, since lining up a large file takes a while.
        head = fixed.lined_up(replace(text, content="\n".join(text.head)))
        if head and _between_tabs(head) and (aligned := fixed.lined_up(text)):
            layout = _between_tabs(aligned)
            title = "\n".join(text.head[: layout.heading.title.count("\n") + 1]) if layout.heading.title else ""
            table = _split(aligned, layout)
            if not table.faults or text.file.options.skip_bad_rows:
                return replace(layout, heading=replace(layout.heading, title=title)), table
    return None


def _between_tabs(text: Text) -> Layout:
    """Return the layout of a text that has been rewritten with tabs."""
    return find_layout(replace(text, file=text.file.with_options(separator="tab")))


def _lines_above(text: Text, hints: Hints) -> int:
    """Return the number of lines down to the one that ends a provider's preamble, or 0 if there is none."""
    return next((at + 1 for at, line in enumerate(text.head) if hints.below and re.match(hints.below, line)), 0)


def _by_provider_names(text: Text, hints: Hints) -> Layout:
    """Return the layout of a provider's format whose first columns have known names. Further columns are not read."""
    names, above = list(hints.names), _lines_above(text, hints)
    key = next(at for at, name in enumerate(names) if name in ("date", "year"))
    for separator in separators(text):
        for at, cells in rows_of(text, separator):
            if at >= above and len(cells) >= len(names) and spellings.is_dated(cells[key]):
                if names[0] == "date" and spellings.is_clock(cells[1]):
                    names.insert(1, "time")
                header = Header(names, separator, above or at, needed=len(names), side_notes=True)
                return Layout(Heading(header, "\n".join(text.head[: above or at])), key, spellings.is_dated)
    raise text.file.no_table(f"this {hints.format} file has no rows of data.")


def _split(text: Text, layout: Layout) -> CellTable:
    """Return the rows of data that the layout describes."""
    return sound_rows(text, layout.heading.header, layout.key or 0, layout.is_key)
