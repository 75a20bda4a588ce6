"""Tables of any origin: from a text to the series of its stations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.calendars.dating import Calendar, read_calendars
from weathergen.readers.cells.codes import without_codes
from weathergen.readers.cells.places import station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns import long_form
from weathergen.readers.columns.roles import assign_columns
from weathergen.readers.containers.text import SPACES, Text
from weathergen.readers.file import File, NoTableError, with_rows
from weathergen.readers.finding import reshaping, titles
from weathergen.readers.finding.layout import rows_of, separators
from weathergen.readers.finding.search import find_table, with_unix_time
from weathergen.readers.hints import Hints
from weathergen.readers.limits import LimitError
from weathergen.readers.series import Origin, Series
from weathergen.readers.values import gauges
from weathergen.readers.values.flags import flagged
from weathergen.records.headings import Name
from weathergen.records.likeness import typical_amount
from weathergen.records.record import Station
from weathergen.records.units import MM, Unit
from weathergen.system.words import listing

Piece = tuple[str, Series]  # with the name that stands above it
_ECMWF = re.compile(r"(?i)valid_time|expver|tp( .*)?")


def read_general(text: Text, hints: Hints) -> list[Series]:
    """A refusal shows the first rows as they were understood."""
    text.note_encoding()
    text = replace(text, file=_with_hinted_options(with_unix_time(text), hints))
    shown: list[CellTable] = []
    try:
        return _series(text, hints, shown)
    except LimitError:
        raise
    except InputError as error:
        raise with_rows(error, _first_rows(text, shown)) from None


def _with_hinted_options(file: File, hints: Hints) -> File:
    """The user's word on a code goes before the provider's."""
    options = file.options
    return file.with_options(
        missing=[*options.missing, *(code for code in hints.missing if code not in options.dry)],
        dry=[*options.dry, *(code for code in hints.dry if code not in options.missing)],
        date_format=options.date_format or hints.date_format,
        temperature_units=options.temperature_units or hints.degrees,
        marks=options.marks + hints.marks,
        totals=options.totals or hints.totals,
        stamps=options.stamps or ("end" if hints.midnight_ends else None),
    )


def _series(text: Text, hints: Hints, shown: list[CellTable]) -> list[Series]:
    if hints.names or hints.rain:
        return list(_from_table(text, hints, shown))
    strips = reshaping.side_by_side(text) or {"": text}
    pieces = [(label or name, part) for name, strip in strips.items() for label, part in _pieces(strip, hints, shown)]
    return _combined(text.file, pieces)


def _pieces(text: Text, hints: Hints, shown: list[CellTable]) -> list[Piece]:
    options = text.file.options
    if not options.date_column and (calendars := read_calendars(text)):
        if options.where:
            raise text.file.error("--where cannot choose among the rows of a calendar. Give --station or --period.")
        return _from_calendars(text, calendars, hints)
    try:
        return [("", part) for part in _from_table(text, hints, shown)]
    except InputError:
        if not (completed := reshaping.with_whole_dates(text)):
            raise
        return [("", part) for part in _from_table(completed, hints, shown)]


def _from_calendars(text: Text, calendars: Sequence[Calendar], hints: Hints) -> list[Piece]:
    """Blocks whose title names another quantity are left out, if their values or their dates bear that out."""
    pieces: list[Piece] = []
    calendars = sorted(calendars, key=lambda calendar: bool(calendar.about.quantity))
    for calendar in calendars:
        optional = calendar.about.quantity if calendar.about.quantity != calendars[0].about.quantity else ""
        try:
            _refuse_other_title(text, "" if optional else calendar.title)
            found = list(gauges.from_calendar(calendar, hints))
            unit = _likelier_unit(found[0], calendar.about.unit, pieces[0][1]) if pieces else calendar.about.unit
            parts = [_finished(text, part, unit, hints) for part in found]
        except NoTableError:
            if not optional:
                raise
            parts = []
        if optional and (not parts or _overlap([parts[0], *(part for _, part in pieces)])):
            text.file.note(f"blocks whose title speaks of {optional!r} and not of rain were left out.")
        else:
            pieces += [(calendar.about.station, part) for part in parts]
    return pieces


def _likelier_unit(part: Series, named: Unit | None, first: Series) -> Unit | None:
    """A footnote stands above the next title, so another unit than the first block's must show in the amounts too."""
    own, usual = (typical_amount(without_codes(series.values["pr"])) for series in (part, first))
    change = float((named or MM).daily_mm / (first.unit or MM).daily_mm)
    if named and own and usual and abs(np.log(own * change / usual)) < abs(np.log(own / usual)):
        return named
    return first.unit or (named if change == 1 else None)


def _overlap(parts: Sequence[Series]) -> bool:
    times = np.concatenate([np.unique(part.times[~np.isnan(part.values["pr"])]) for part in parts])
    return len(np.unique(times)) < len(times)


def _combined(file: File, pieces: Sequence[Piece]) -> list[Series]:
    """Parts of one text under different names are stations if they overlap in time, and else one record."""
    parts, labels = [part for _, part in pieces], list(dict.fromkeys(label for label, _ in pieces))
    if len(labels) < 2 or any(part.station.id for part in parts):
        return parts
    if _overlap(parts):
        return [replace(part, station=Station(label)) for label, part in pieces]
    file.note(f"the tables of {listing(labels, 4)} were read as one record. Else choose with --period.")
    return parts


def _from_table(text: Text, hints: Hints, shown: list[CellTable]) -> Iterator[Series]:
    layout, table = find_table(text, hints)
    shown.append(table)
    heading = layout.heading
    names = heading.meanings()
    for at in filter(None, map(table.find, hints.ignored)):
        names[at] = Name("index")
    if layout.key is None:
        parts = gauges.from_station_rows(table, heading.header.lines, hints)
    else:
        table, unit = long_form.rain_rows(_hinted_rows(table, hints), names)
        columns = assign_columns(table, names, layout.key, hints, named=heading.named)
        if not any(names[at].role == "pr" for at in columns.rain):
            _refuse_other_title(text, heading.title)
        parts = gauges.from_day_rows(table, columns, long_form.unit_in_rows(table, names) or unit, hints)
    ecmwf, in_title = _ecmwf_marks(table, names), titles.unit_in(heading.title)
    for part in parts:
        yield replace(_finished(text, part, in_title, hints), ecmwf=ecmwf)


def _hinted_rows(table: CellTable, hints: Hints) -> CellTable:
    if hints.only or hints.without:
        kept = (flagged(table, hints.only) | (not hints.only)) & ~flagged(table, hints.without)
        columns = listing(name for name in (*hints.only, *hints.without) if name in table)
        table.file.count((~kept).sum(), f"row(s) were left out for their {columns}.")
        table = table.take(kept)
    if not len(table):
        raise table.file.no_table(f"this {hints.format} file has no rainfall.")
    return table


def _refuse_other_title(text: Text, title: str) -> None:
    """A column without a name is what its title says."""
    if not text.file.options.column and (found := titles.other_quantity(title)):
        raise text.file.no_table(f"the title speaks of {found!r} and not of rain. If a column is rain, give --column.")


def _ecmwf_marks(table: CellTable, names: list[Name]) -> Origin | None:
    """`expver` runs along the times of a download, and does not outlive a sum over them."""
    marks = {name.casefold() for name in table.names if _ECMWF.fullmatch(name)}
    other_rain = any(name.role == "pr" and name.rest == () and not name.weak for name in names)
    if "expver" in marks:
        return "download"
    is_tp = any(name.startswith("tp (") for name in marks) or (bool(marks) and not other_rain)
    return "converted" if is_tp or "valid_time" in marks else None


def _finished(text: Text, series: Series, in_title: Unit | None, hints: Hints) -> Series:
    """The series with what the title and the provider say about it."""
    file, stated = series.file, series.unit
    if stated and stated.daily_mm != 1 and not file.options.unit:
        file.note(f"the rainfall is in {stated.name}, as the table says, and was converted to mm.")
    unit = file.settle_unit(stated or (hints.units[0] if len(hints.units) == 1 else None))
    if unit is None and in_title:
        unit = in_title
        file.note(f"the rainfall was read as {unit.name}, as the lines above the table say. Else give --units.")
    found = series.station
    if hints.facts and not found.id:
        found = station(**{fact: text.search(pattern) for fact, pattern in hints.facts.items()})
    return replace(
        series,
        station=found,
        unit=unit,
        units=tuple(hints.units),
        format=hints.format,
        coded=True,
        stamps=hints.stamps,
        unlisted=hints.unlisted,
        revised=hints.revised,
    )


def _first_rows(text: Text, tables: list[CellTable]) -> list[tuple[str, list[str]]]:
    if tables:
        table = tables[-1].take(slice(3))
        rows = [("columns", list(table.names))]
        rows += [(f"line {line}", table.row(at)) for at, line in enumerate(table.lines)]
    else:
        counts = {separator: "".join(text.head[-20:]).count(separator) for separator in separators(text)}
        likeliest = max(
            counts, key=lambda separator: (separator != SPACES and counts[separator] > 0, counts[separator])
        )
        rows = [(f"line {at + 1}", cells) for at, cells in rows_of(text, likeliest)[:4]]
    return rows
