"""From the blocks of a calendar to dated cells. Each block has its year, its quantity and its unit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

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
from weathergen.records.seasons import LEAP_SLOT, is_leap
from weathergen.records.units import Unit
from weathergen.system.arrays import Dates

Entry = tuple[int, int, int, str, int, str]  # year, month (0 if days count through the year), day, cell, line, station


@dataclass(frozen=True)
class About:
    """What the titles say of a block. `quantity` is a word for another one than rain."""

    station: str = ""
    unit: Unit | None = None
    quantity: str = ""


@dataclass(frozen=True)
class Calendar:
    """The cells of blocks that are alike, with the `stations` of a column."""

    cells: Cells
    times: Dates
    stations: Cells
    title: str
    about: About


def read_calendars(text: Text) -> list[Calendar]:
    """Empty if the text is not laid out so."""
    for separator in separators(text):
        rows = rows_of(text, separator)[:100]
        if blocks := find_blocks(text, separator, rows):
            return list(_from_blocks(text.file, blocks))
        for at, (number, cells) in enumerate(rows):
            years = [int(own[0]) for _, own in rows[at : at + 2] if re.fullmatch(titles.YEAR, own[0])]
            if len(cells) in (366, 367) and len(years) == 2 and years[1] == years[0] + 1:
                title = "\n".join(text.head[:number])
                return [
                    _calendar(text.file, list(_year_rows(text, separator)), title, About(unit=titles.unit_in(title)))
                ]
    return []


def _calendar(file: File, entries: Sequence[Entry], title: str, about: About) -> Calendar:
    years, months, days, texts, lines, stations = zip(*entries, strict=True)
    year, month, day = np.array([years, months, days])
    times = (
        calendar_days(calendar_years(file, year, month), month, day) if month.any() else days_of_year(file, year, day)
    )
    cells, names = (Cells.of(file, name, own, lines) for name, own in (("rainfall", texts), ("station", stations)))
    return Calendar(cells, times, names, title, about)


def _year_rows(text: Text, separator: str) -> Iterator[Entry]:
    """A year and its days on each line. Of 366 cells, a common year leaves that of 29 February empty, or the last."""
    for number, line in enumerate(text.content.split("\n"), 1):
        year, *cells = split_line(line, separator) or [""]
        if re.fullmatch(titles.YEAR, year):
            if not is_leap(np.array(int(year))) and len(cells) > 365 and to_float(cells[365]) >= 0:
                if to_float(cells[LEAP_SLOT]) >= 0:
                    raise text.file.error(f"{year} has 366 values, and none of them is blank or missing.", number)
                del cells[LEAP_SLOT]
            yield from ((int(year), 0, day, cell, number, "") for day, cell in enumerate(cells, 1))


def _from_blocks(file: File, blocks: Sequence[Block]) -> Iterator[Calendar]:
    abouts = list(accumulate(blocks, _about, initial=About()))[1:]
    alike: dict[tuple[About, bool], list[Entry]] = {}
    for block, about, (year, water) in zip(blocks, abouts, _years(file, blocks, abouts), strict=True):
        entries = list(_entries(block, year))
        if block.across.part == "year":  # year after year, so that water years show in the order of the months
            entries.sort(key=lambda entry: entry[0])
        alike.setdefault((about, water), []).extend(entries)
    for (about, water), entries in alike.items():
        own = file.with_options(water_year="start") if water else file
        yield _calendar(own, entries, blocks[abouts.index(about)].title, about)


def _about(before: About, block: Block) -> About:
    """What a title does not say is as in the block before, but for the unit of another quantity."""
    title = block.title
    quantity = "" if titles.names_rain(title) else titles.other_quantity(title, any_kind=True) or before.quantity
    unit = titles.unit_in(title) or (before.unit if quantity == before.quantity else None)
    return About(titles.station_in(block.above) or before.station, unit, quantity)


def _years(file: File, blocks: Sequence[Block], abouts: Sequence[About]) -> Iterator[titles.Year]:
    """The year is in a column or in the title, or as in the block that this one continues. --start-date overrules."""
    mentioned = [frozenset(titles.years_in(block.title)) for block in blocks]
    everywhere = frozenset.intersection(*mentioned) if len(set(mentioned)) > 1 else frozenset()
    start, year, water, written = file.options.start_date, 0, False, None
    for at, block in enumerate(blocks):
        if block.across.part == "year" or "year" in block.rows[0][1]:
            water = block.has_water_years
            yield 0, water
            year = next((place["year"] for _, place, _ in reversed(block.rows) if "year" in place), 0)
            continue
        before, written = written, _written_year(file, block, mentioned[at] - everywhere, first=not at)
        beside = bool(at) and (abouts[at].station != abouts[at - 1].station or block.continues(blocks[at - 1]))
        # The total under the block before may look like a year, or be labelled with that block's.
        if before and not beside and (not written or written == before or abs(written[0] - before[0]) > 30):
            following = before[0] + 1, before[1]
            written = following if mentioned[at] - everywhere - {before, written} == {following} else written
        same = at and not written and (beside or abouts[at].quantity != abouts[at - 1].quantity)
        if start and not at:
            year, water = int(start[:4]), True
        elif start and not same:
            year += written[0] - before[0] if written and before else 1
        elif written:
            year, water = written
        elif not same:
            advice = "Give --start-date for the first block; each further one is then a year on."
            raise file.error(f"cannot tell the year of this block. {advice}", block.rows[0][0])
        yield year, water


def _written_year(file: File, block: Block, mentioned: frozenset[titles.Year], *, first: bool) -> titles.Year | None:
    """Titles may name other years too, so one that is called the year, or stands alone, goes first."""
    lines, (first_month, last_month) = block.title.split("\n"), block.months
    crosses = first_month > last_month
    for years in map(titles.years_in, lines) if crosses else ():
        if len(years) == 2 and years[1][0] == years[0][0] + 1:
            return years[0][0], True
    labelled = [year for line in lines for year in titles.years_in(line, labelled=True)]
    sheet, stem = (set(titles.years_in(name) * first) for name in (file.sheet, file.stem))
    found = set(labelled[-1:]) or (sheet or stem) & mentioned or sheet or mentioned or stem
    return min(found) if len(found) == 1 and (crosses or not min(found)[1]) else None


def _entries(block: Block, year: int) -> Iterator[Entry]:
    across, station = block.across, ""
    for line, place, cells in block.rows:
        year, station = place.get("year", year), (across.station is not None and cells[across.station]) or station
        for column, number in zip(across.columns, across.numbers, strict=True):
            date = {"year": year} | place | {across.part: number}
            yield date["year"], date["month"], date["day"], "".join(cells[column + across.shift :][:1]), line, station
