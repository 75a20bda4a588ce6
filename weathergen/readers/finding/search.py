"""From a text to the rows of its table."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from weathergen.errors import InputError
from weathergen.readers.cells import spellings
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.file import File
from weathergen.readers.finding import fixed
from weathergen.readers.finding.header import Heading
from weathergen.readers.finding.headerless import dates_across, undated, unnamed_header
from weathergen.readers.finding.layout import (
    WIDEST,
    Layout,
    is_evident_date,
    named_header,
    names_dates,
    rows_of,
    separators,
)
from weathergen.readers.finding.rows import Header, split_table
from weathergen.readers.hints import Hints
from weathergen.records.headings import understand

_QUOTED_LINE = re.compile(r'"(?:[^"]|"")*+"')


def prepared(text: Text) -> Text:
    """The text without the lines to skip, and with its cells apart. Lines keep their numbers."""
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
    """The file, with a date format if its only dates are large numbers that lie whole minutes apart."""
    options, rows = text.file.options, [cells[:WIDEST] for _, cells in rows_of(text, separators(text)[0])]
    if len(rows) < 3 or options.date_format or len(options.date_column) > 1 or options.start_date:
        return text.file
    roles = [name in options.date_column or understand(name).role in ("date", "time", "day") for name in rows[0]]
    for at in [at for at, dates in enumerate(roles) if dates] or [0]:
        found = (re.fullmatch(r"(-?\d{1,13})(\.0)?", "".join(cells[at : at + 1])) for cells in rows)
        numbers = [int(number[1]) for number in found if number]
        steps = {late - early for early, late in pairwise(numbers)}
        # Seconds since a run began stay small, and the numbers of stations seldom change.
        if len(set(numbers)) < 2 + len(rows) // 30 or abs(numbers[0]) + abs(numbers[-1]) < 1e8:
            continue
        others = rows[-1][:at] + rows[-1][at + 1 :]
        if not any(step % 60 for step in steps) and not any(map(is_evident_date, others)):
            text.file.note(f"column {at + 1} was read as Unix time, in UTC.")
            form = "%s" if any(step % 60_000 for step in steps) else "%s000"
            return text.file.with_options(date_column=options.date_column or at + 1, date_format=form)
    return text.file


def find_layout(text: Text) -> Layout:
    finders = (undated,) if text.file.options.counts_rows else (named_header, dates_across, unnamed_header)
    for find in finders:
        for separator in separators(text):
            if layout := find(text, separator, rows_of(text, separator)):
                return layout
    lines = [line for line in text.head if line.strip()]
    if len(lines) == 1 and any(names_dates(split_line(lines[0], separator)) for separator in separators(text)):
        raise text.file.no_table("there is a header but no rows of data.", 1)
    raise text.file.no_table(
        "found no table with dates. Name their column or columns with --date-column and, if need be, --date-format; "
        "give --start-date for rows without dates or years, or --widths for columns that touch.",
        1,
    )


def find_table(text: Text, hints: Hints) -> tuple[Layout, CellTable]:
    """Between spaces, rows with empty cells or names of several words are tried again as columns of fixed width."""
    layout = None
    if hints.below and not hints.names:
        text = text.below(_lines_above(text, hints))
    try:
        layout = _with_names(text, hints) if hints.names else find_layout(text)
        table = _split(text, layout)
    except InputError:
        if (layout is None or layout.heading.header.separator == SPACES) and (aligned := _by_position(text)):
            return aligned
        raise
    heading = layout.heading
    in_doubt = (not heading.named and heading.title.strip()) or (heading.header.needed and not hints.names)
    if in_doubt and heading.header.separator == SPACES and (aligned := _by_position(text)):
        names = aligned[0].heading.header.names
        dated = any(understand(name).role in ("date", "year") for name in names)
        if len(aligned[1]) == len(table) and ((dated and all(names)) or heading.header.needed):
            return aligned
    return layout, table


def _by_position(text: Text) -> tuple[Layout, CellTable] | None:
    if text.file.options.separator:
        return None
    with suppress(InputError):
        # The first lines are tried alone, since lining up a large file takes a while.
        head = fixed.lined_up(replace(text, content="\n".join(text.head)))
        if head and _between_tabs(head) and (aligned := fixed.lined_up(text)):
            layout = _between_tabs(aligned)
            title = "\n".join(text.head[: layout.heading.title.count("\n") + 1]) if layout.heading.title else ""
            return replace(layout, heading=replace(layout.heading, title=title)), _split(aligned, layout)
    return None


def _between_tabs(text: Text) -> Layout:
    return find_layout(replace(text, file=text.file.with_options(separator="tab")))


def _lines_above(text: Text, hints: Hints) -> int:
    return next((at + 1 for at, line in enumerate(text.head) if hints.below and re.match(hints.below, line)), 0)


def _with_names(text: Text, hints: Hints) -> Layout:
    """The provider's names for the first columns. Further ones are not read."""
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
    return split_table(text, layout.heading.header, layout.key or 0, layout.is_key)
