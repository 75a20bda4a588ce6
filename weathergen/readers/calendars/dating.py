"""Dates the cells of a calendar, after working out the year, station, quantity and unit of each block."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from weathergen.readers.calendars.blocks import Block, find_blocks
from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.places import to_float
from weathergen.readers.containers.text import Text, split_line
from weathergen.readers.dates.day_order import calendar_days, days_of_year
from weathergen.readers.dates.years import calendar_years
from weathergen.readers.file import File
from weathergen.readers.finding import titles
from weathergen.readers.finding.layout import rows_of, separators
from weathergen.readers.finding.rows import Row, cell_at
from weathergen.readers.finding.titles import Year
from weathergen.records.seasons import LEAP_SLOT, is_leap
from weathergen.records.units import Unit
from weathergen.system.arrays import Dates


class _Entry(NamedTuple):
    """One day's cell in a calendar. The month is 0 if the days count through the year."""

    year: int
    month: int
    day: int
    cell: str
    line: int
    station: str = ""


@dataclass(frozen=True)
class Subject:
    """What a block holds, according to its title. `quantity` is the word for what it holds if that is not rain."""

    station: str = ""
    unit: Unit | None = None
    quantity: str = ""


@dataclass(frozen=True)
class Calendar:
    """The cells of all blocks with the same subject, each with its date.

    Attributes:
        cells: the amounts as they are written.
        times: the date of each cell.
        stations: the station of each cell, if a column gives it.
        title: the title of the first of the blocks.
        subject: the station, unit and quantity that the titles give.
    """

    cells: Cells
    times: Dates
    stations: Cells
    title: str
    subject: Subject


def read_calendars(text: Text) -> list[Calendar]:
    """Return the calendars in a text, one for each subject. Empty if the text is not laid out as a calendar."""
    for separator in separators(text):
        rows = rows_of(text, separator)[:100]
        if blocks := find_blocks(text, separator, rows):
            return list(_from_blocks(text.file, _as_asked(text.file, blocks)))
        first = _first_year_row(rows)
        if first is not None and not text.file.options.counts_rows:
            if set(text.file.options.column) - {"rain"} or text.file.options.columns_are:
                raise text.file.error("each row is a year of days, so --column and --columns-are cannot be applied.")
            title = "\n".join(text.head[:first])
            return [_calendar(text.file, list(_year_rows(text, separator)), title, Subject(unit=titles.unit_in(title)))]
    return []


def _as_asked(file: File, blocks: list[Block]) -> list[Block]:
    """Return the blocks with only the years that --column names. Refuse the options that a calendar cannot obey."""
    options, header = file.options, blocks[0].header
    if options.columns_are not in (None, f"{header.part}s"):
        raise file.error(f"--columns-are {options.columns_are} cannot be applied: the columns are {header.part}s.")
    if options.start_date and all(block.header.part == "year" or "year" in block.rows[0].date for block in blocks):
        raise file.error("--start-date cannot be applied to a calendar that gives its own years.")
    asked = set(options.column) - {"rain"}
    if not asked:
        return blocks
    years = {block.header.names[at] for block in blocks if block.header.part == "year" for at in block.header.columns}
    if asked - years:
        raise file.error(f"--column can choose only a year of a calendar, and it has no year {min(asked - years)!r}.")
    chosen = (replace(block, header=block.header.only(asked)) for block in blocks)
    return [block for block in chosen if block.header.columns]


def _first_year_row(rows: Sequence[Row]) -> int | None:
    """Return the position of the first line with a year and all its days, if the next year follows. Else None."""
    for at, (number, cells) in enumerate(rows):
        years = [int(own[0]) for _, own in rows[at : at + 2] if re.fullmatch(titles.YEAR, own[0])]
        if len(cells) in (366, 367) and len(years) == 2 and years[1] == years[0] + 1:
            return number
    return None


def _calendar(file: File, entries: Sequence[_Entry], title: str, subject: Subject) -> Calendar:
    """Return the calendar that holds these entries."""
    years, months, days, texts, lines, stations = zip(*entries, strict=True)
    year, month, day = np.array([years, months, days])
    by_month = month.any()
    times = calendar_days(calendar_years(file, year, month), month, day) if by_month else days_of_year(file, year, day)
    cells, names = (Cells.of(file, name, own, lines) for name, own in (("rainfall", texts), ("station", stations)))
    return Calendar(cells, times, names, title, subject)


def _year_rows(text: Text, separator: str) -> Iterator[_Entry]:
    """Yield the entries of a table with a year and all its days on each line: `1971,0.0,2.5,...`.

    Where a common year has 366 cells, either the last or that of 29 February must be blank or missing.
    """
    for number, line in enumerate(text.content.split("\n"), 1):
        year, *cells = split_line(line, separator) or [""]
        if re.fullmatch(titles.YEAR, year):
            if not is_leap(np.array(int(year))) and len(cells) > 365 and to_float(cells[365]) >= 0:
                if to_float(cells[LEAP_SLOT]) >= 0:
                    raise text.file.error(f"{year} has 366 values, and none of them is blank or missing.", number)
                del cells[LEAP_SLOT]
            yield from (_Entry(int(year), 0, day, cell, number) for day, cell in enumerate(cells, 1))


def _from_blocks(file: File, blocks: Sequence[Block]) -> Iterator[Calendar]:
    """Yield a calendar for each subject. Blocks of water years are kept apart from those of calendar years."""
    subjects = list(accumulate(blocks, _subject, initial=Subject()))[1:]
    _show(file, blocks[subjects.index(min(subjects, key=lambda subject: bool(subject.quantity)))])
    alike: dict[tuple[Subject, bool], list[_Entry]] = {}
    for block, subject, year in zip(blocks, subjects, _years(file, blocks, subjects), strict=True):
        entries = list(_entries(block, year.number))
        if block.header.part == "year":  # year after year, so that water years show in the order of the months
            entries.sort(key=lambda entry: entry.year)
        alike.setdefault((subject, year.is_water_year), []).extend(entries)
    for (subject, water_years), entries in alike.items():
        own = file.with_options(water_year="start") if water_years else file
        yield _calendar(own, entries, blocks[subjects.index(subject)].title, subject)


def _show(file: File, block: Block) -> None:
    """Make a block's first rows the file's preview."""
    header = block.header
    file.show(header.names, ((row.line, row.cells) for row in block.rows))
    file.preview.assign(range(header.columns[0]), "date")
    file.preview.assign([] if header.station is None else [header.station], "id")
    file.preview.assign((at + header.shift for at in header.columns), "pr")


def _subject(before: Subject, block: Block) -> Subject:
    """Return a block's subject. What its title leaves unsaid is as `before`, except the unit of another quantity."""
    title = block.title
    quantity = "" if titles.names_rain(title) else titles.other_quantity(title, any_kind=True) or before.quantity
    unit = titles.unit_in(title) or (before.unit if quantity == before.quantity else None)
    return Subject(titles.station_in(block.above) or before.station, unit, quantity)


def _years(file: File, blocks: Sequence[Block], subjects: Sequence[Subject]) -> Iterator[Year]:
    """Yield the year of each block. Its number is 0 if the block's own rows or columns give the years.

    Otherwise the year is that of the title, or that of the block before if this one continues it or holds another
    station or quantity. --start-date overrules the titles.
    """
    mentioned = _years_in_titles(blocks)
    start, year, written = file.options.start_date, Year(0, False), None
    for at, block in enumerate(blocks):
        if block.header.part == "year" or "year" in block.rows[0].date:
            year = Year(_last_year_in_rows(block), block.has_water_years)
            yield year._replace(number=0)
            continue
        before, written = written, _written_year(file, block, mentioned[at], first=not at)
        subject, previous = subjects[at], subjects[max(at - 1, 0)]
        alongside = subject.station != previous.station or (at > 0 and block.continues(blocks[at - 1]))
        if before and not alongside:
            written = _without_total(written, before, mentioned[at])
        if start and not at:
            year = Year(int(start[:4]), True)
        elif written or not (alongside or subject.quantity != previous.quantity):
            year = _new_year(file, block, year, written, before)
        yield year


def _new_year(file: File, block: Block, last: Year, written: Year | None, written_before: Year | None) -> Year:
    """Return the year of a block that does not simply share the `last` one.

    With --start-date it lies as far on as the titles say, or else one year.
    """
    if file.options.start_date:
        step = written.number - written_before.number if written and written_before else 1
        return last._replace(number=last.number + step)
    if not written:
        needs = {"start_date": "the first day of the first block; each further block is then a year on"}
        raise file.error("cannot tell the year of this block.", block.rows[0].line, needs=needs)
    return written


def _last_year_in_rows(block: Block) -> int:
    """Return the last year that the block's rows give, or 0 if they give none."""
    return next((row.date["year"] for row in reversed(block.rows) if "year" in row.date), 0)


def _years_in_titles(blocks: Sequence[Block]) -> list[frozenset[Year]]:
    """Return the years in each block's title, without those that all titles share, as in `Opened 1950`."""
    mentioned = [frozenset(titles.years_in(block.title)) for block in blocks]
    everywhere = frozenset.intersection(*mentioned) if len(set(mentioned)) > 1 else frozenset()
    return [years - everywhere for years in mentioned]


def _without_total(written: Year | None, before: Year, mentioned: frozenset[Year]) -> Year | None:
    """Return a title's year, corrected for the annual total that stands under the block before.

    That total may look like a year or be labelled with its own. This title means 1972:

        Total for year 1971: 812
        Rainfall 1972
    """
    following = before._replace(number=before.number + 1)
    is_suspect = not written or written == before or abs(written.number - before.number) > 30
    return following if is_suspect and mentioned - {before, written} == {following} else written


def _written_year(file: File, block: Block, mentioned: frozenset[Year], *, first: bool) -> Year | None:
    """Return the one year that a block's title gives, or None. The `first` may have it in the sheet's or file's name.

    Titles may name other years too, so one that is called the year, or stands alone, goes first.
    """
    lines, (first_month, last_month) = block.title.split("\n"), block.months
    crosses_new_year = first_month > last_month
    if crosses_new_year and (water_year := _water_year_in(lines)):
        return water_year
    labelled = [year for line in lines for year in titles.years_in(line, labelled=True)]
    sheet, stem = (set(titles.years_in(name if first else "")) for name in (file.sheet, file.stem))
    found = set(labelled[-1:]) or (sheet or stem) & mentioned or sheet or mentioned or stem
    return min(found) if len(found) == 1 and (crosses_new_year or not min(found).is_water_year) else None


def _water_year_in(lines: Sequence[str]) -> Year | None:
    """Return the water year in a line like `October 1971 to September 1972`, or None."""
    for years in map(titles.years_in, lines):
        if len(years) == 2 and years[1].number == years[0].number + 1:
            return Year(years[0].number, True)
    return None


def _entries(block: Block, year: int) -> Iterator[_Entry]:
    """Yield each cell of a block with its date. A year or a station in a row holds until a later row gives another."""
    header, station = block.header, ""
    for row in block.rows:
        year = row.date.get("year", year)
        if header.station is not None:
            station = row.cells[header.station] or station
        for column, number in zip(header.columns, header.numbers, strict=True):
            date = {"year": year, **row.date, header.part: number}
            cell = cell_at(row.cells, column + header.shift)
            yield _Entry(date["year"], date["month"], date["day"], cell, row.line, station)
