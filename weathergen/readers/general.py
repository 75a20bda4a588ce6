"""The general reader: turns a table of any origin into a series for each of its stations.

It finds the table or calendar in a text, decides what the columns hold, reads the values, and adds what the title and
the provider's `Hints` say. Those are steps 3 to 6 of reading.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.calendars.dating import Calendar, read_calendars
from weathergen.readers.cells.codes import without_codes
from weathergen.readers.cells.faults import BadRowsError, Faults
from weathergen.readers.cells.places import station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns import long_form
from weathergen.readers.columns.rain_column import NEEDS_COLUMN
from weathergen.readers.columns.roles import Columns, assign_columns
from weathergen.readers.columns.samples import column_values
from weathergen.readers.containers.text import SPACES, Text
from weathergen.readers.file import File, with_rows
from weathergen.readers.finding import reshaping, titles
from weathergen.readers.finding.layout import Layout, rows_of, separators
from weathergen.readers.finding.rows import settle_faults
from weathergen.readers.finding.search import find_table, with_unix_time
from weathergen.readers.hints import Hints
from weathergen.readers.limits import LimitError
from weathergen.readers.refusal import NoTableError
from weathergen.readers.series import Origin, Series
from weathergen.readers.values import gauges
from weathergen.readers.values.flags import flagged
from weathergen.records.headings import Name
from weathergen.records.likeness import typical_amount
from weathergen.records.record import Station
from weathergen.records.units import MM, Unit
from weathergen.system.options import as_flags
from weathergen.system.words import listing

_ECMWF = re.compile(r"(?i)valid_time|expver|tp( .*)?")  # column names in ERA5 data, such as "tp (m)"


class _Piece(NamedTuple):
    """The series from one of several tables or calendars in a text, with the name that stands above it."""

    label: str
    series: Series


def read_general(text: Text, hints: Hints) -> list[Series]:
    """Return the series in a text. If the text is refused, the error shows its first rows as they were understood."""
    text.note_encoding()
    text = replace(text, file=_with_hinted_options(with_unix_time(text), hints))
    if hints.wind_height:
        height = text.search(hints.wind_height[0]) or hints.wind_height[1]
        hints = replace(hints, weather={own: general.format(height=height) for own, general in hints.weather.items()})
    shown: list[CellTable] = []  # collects the tables that are found, for an error to show
    try:
        return _series(text, hints, shown)
    except LimitError:
        raise
    except InputError as error:
        raise with_rows(error, _first_rows(text, shown)) from None


def _with_hinted_options(file: File, hints: Hints) -> File:
    """Return the file with the provider's hints added to its options. Where they disagree, the user's options hold."""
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
    """Return the series of all tables in the text. A provider that names its columns has just one table."""
    if hints.names or hints.rain:
        return list(_from_table(text, hints, shown))
    strips = reshaping.side_by_side(text) or {"": text}
    found = ((name, piece) for name, strip in strips.items() for piece in _pieces(strip, hints, shown))
    return _combined(text.file, [_Piece(label or name, part) for name, (label, part) in found])


def _pieces(text: Text, hints: Hints, shown: list[CellTable]) -> list[_Piece]:
    """Read a text as a calendar, or else as a table, or else as a table whose title has the rest of its dates."""
    options = text.file.options
    if not options.date_column and (calendars := read_calendars(text)):
        _refuse_options(text.file, "a calendar", "where", "station_column", "date_format", "time_step")
        return _from_calendars(text, calendars, hints)
    try:
        return [_Piece("", part) for part in _from_table(text, hints, shown)]
    except InputError:
        completed = reshaping.with_whole_dates(text)
        if not completed:
            raise
        return [_Piece("", part) for part in _from_table(completed, hints, shown)]


def _from_calendars(text: Text, calendars: Sequence[Calendar], hints: Hints) -> list[_Piece]:
    """Return the series of the calendars that hold rain.

    One whose title names another quantity than the first is left out, if its values cannot be rain or its days
    already have a value. Otherwise the word was only a remark in the title.
    """
    pieces: list[_Piece] = []
    calendars = sorted(calendars, key=lambda calendar: bool(calendar.subject.quantity))
    for calendar in calendars:
        subject, earlier = calendar.subject, [piece.series for piece in pieces]
        if subject.quantity == calendars[0].subject.quantity:
            _refuse_other_title(text, calendar.title)
            parts = _calendar_series(text, calendar, earlier, hints)
        else:
            parts = []
            with suppress(NoTableError):
                parts = _calendar_series(text, calendar, earlier, hints)
            if not parts or _overlap([parts[0], *earlier]):
                text.file.note(f"blocks whose title speaks of {subject.quantity!r} and not of rain were left out.")
                continue
        pieces += [_Piece(subject.station, part) for part in parts]
    return pieces


def _calendar_series(text: Text, calendar: Calendar, earlier: Sequence[Series], hints: Hints) -> list[Series]:
    """Return the series of one calendar. Its unit is checked against the first of the `earlier` series in the text."""
    parts = list(gauges.from_calendar(calendar, hints))
    unit = _likelier_unit(parts[0], calendar.subject.unit, earlier[0]) if earlier else calendar.subject.unit
    return [_with_title_and_hints(text, part, unit, hints) for part in parts]


def _likelier_unit(part: Series, named: Unit | None, first: Series) -> Unit | None:
    """Return the unit of a later calendar: the one `named` in its title if the amounts bear that out, else the first's.

    The title alone is not enough, since it includes the footnotes of the block before.
    """
    own, usual = (typical_amount(without_codes(series.values["pr"])) for series in (part, first))
    change = float((named or MM).daily_mm / (first.unit or MM).daily_mm)
    if named and own and usual and abs(np.log(own * change / usual)) < abs(np.log(own / usual)):
        return named
    return first.unit or (named if change == 1 else None)


def _overlap(parts: Sequence[Series]) -> bool:
    """Whether two of the series have a rainfall value for the same time."""
    times = np.concatenate([np.unique(part.times[~np.isnan(part.values["pr"])]) for part in parts])
    return len(np.unique(times)) < len(times)


def _combined(file: File, pieces: Sequence[_Piece]) -> list[Series]:
    """Return the pieces as stations if they have different names and overlap in time, else as parts of one record."""
    parts, labels = [part for _, part in pieces], list(dict.fromkeys(label for label, _ in pieces))
    if len(labels) < 2 or any(part.station.id for part in parts):
        return parts
    if _overlap(parts):
        return [replace(part, station=Station(label)) for label, part in pieces]
    file.note(f"the tables of {listing(labels, 4)} were read as one record. Else choose with --period.")
    return parts


def _from_table(text: Text, hints: Hints, shown: list[CellTable]) -> Iterator[Series]:
    """Yield a series for each station in the text's table, and add that table to `shown`."""
    layout, table = find_table(text, hints)
    shown.append(table)
    heading = layout.heading
    names = heading.meanings()
    for at in filter(None, map(table.find, hints.ignored)):
        names[at] = Name("index")
    if layout.key is None:
        _refuse_options(text.file, "a table with dates along its header", "column", "date_column", "columns_are")
        settle_faults(text, table)
        parts = gauges.from_station_rows(table, heading.header.lines, hints)
    else:
        table, unit, columns = _dated_rows(text, table, layout, names, hints)
        table.file.preview.consulted.clear()  # every column was looked at to choose among them
        if not any(names[at].role == "pr" for at in columns.rain):
            _refuse_other_title(text, heading.title)
        parts = gauges.from_day_rows(table, columns, long_form.unit_in_rows(table, names) or unit, hints)
    ecmwf, in_title = _ecmwf_origin(table, names), titles.unit_in(heading.title)
    for part in parts:
        yield replace(_with_title_and_hints(text, part, in_title, hints), ecmwf=ecmwf)


def _dated_rows(
    text: Text, table: CellTable, layout: Layout, names: list[Name], hints: Hints
) -> tuple[CellTable, Unit | None, Columns]:
    """Return the rows of rainfall that have a date, the unit that their parameter names, and what the columns hold.

    Rows with a bad date are set aside until the rest can be dated. All bad rows are then refused or skipped together.
    """
    columns = None
    try:
        table, unit = long_form.rain_rows(_hinted_rows(table, hints), names)
        while columns is None:
            try:
                columns = assign_columns(table, names, layout.key or 0, hints, named=layout.heading.named)
            except BadRowsError as error:
                if len(table.faults) + len(error.faults) > len(table) / 2 + 1 or len(error.faults) == len(table):
                    raise
                table = table.without(error.faults)
    except InputError:
        settle_faults(text, table)  # they may be the cause
        raise
    # Later steps leave out the dates that do not exist, so those only need listing here.
    settle_faults(text, table if text.file.options.skip_bad_rows else table.without(_impossible(table, columns, hints)))
    return table, unit, columns


def _impossible(table: CellTable, columns: Columns, hints: Hints) -> Faults:
    """Return the faults of rows that have rain on a date such as 31 April."""
    if columns.block or hints.model_years or not np.isnat(columns.times).any():
        return {}
    rows = table.take(np.isnat(columns.times))
    wet = rows.lines[column_values(rows, columns.rain[0]) > 0]
    return dict.fromkeys(wet.tolist(), "there is a value for a date that does not exist.")


def _refuse_options(file: File, layout: str, *options: str) -> None:
    """Refuse those of these options that were given, since they cannot be obeyed in this `layout`.

    `--column rain` only confirms that the values are rainfall, and fits any layout.
    """
    given = {name: value for name in options if (value := getattr(file.options, name)) and value != ("rain",)}
    if given:
        raise file.error(f"{as_flags(given)} cannot be applied to {layout}.", tries=[dict.fromkeys(given)])


def _hinted_rows(table: CellTable, hints: Hints) -> CellTable:
    """Return the rows that the provider's `only` and `without` keep, and note how many were left out."""
    if hints.only or hints.without:
        kept = (flagged(table, hints.only) | (not hints.only)) & ~flagged(table, hints.without)
        columns = listing(name for name in (*hints.only, *hints.without) if name in table)
        table.file.count((~kept).sum(), f"{{row was|rows were}} left out as no data, by the column {columns}.")
        table = table.take(kept)
    if not len(table):
        raise table.file.no_table(f"this {hints.format} file has no rainfall.")
    return table


def _refuse_other_title(text: Text, title: str) -> None:
    """Refuse values that no column name calls rain, if the title names another quantity: `Daily discharge`."""
    found = titles.other_quantity(title)
    if found and not text.file.options.column:
        raise text.file.no_table(f"the title speaks of {found!r} and not of rain.", needs=NEEDS_COLUMN)


def _ecmwf_origin(table: CellTable, names: list[Name]) -> Origin | None:
    """Return whether the column names show an ECMWF download or a table converted from one. None if neither.

    Only a download has `expver`: it has a value for each time, and is lost when the times are summed.
    """
    marks = {name.casefold() for name in table.names if _ECMWF.fullmatch(name)}
    other_rain = any(name.role == "pr" and name.rest == () and not name.weak for name in names)
    if "expver" in marks:
        return "download"
    is_tp = any(name.startswith("tp (") for name in marks) or (bool(marks) and not other_rain)
    return "converted" if is_tp or "valid_time" in marks else None


def _with_title_and_hints(text: Text, series: Series, in_title: Unit | None, hints: Hints) -> Series:
    """Return the series with its unit and station settled, and with the provider's hints for the later steps.

    The unit is the first that is given by --units, the table, the provider or the title.
    """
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
    series = replace(series, station=found, unit=unit, units=tuple(hints.units), coded=True)
    return replace(series, format=hints.format, stamps=hints.stamps, unlisted=hints.unlisted, revised=hints.revised)


def _first_rows(text: Text, tables: list[CellTable]) -> list[tuple[str, list[str]]]:
    """Return the labelled rows for an error to show: those of the last table found, or else the first lines."""
    if tables:
        table = tables[-1].take(slice(3))
        rows = ((f"line {line}", table.row(at)) for at, line in enumerate(table.lines))
        return [("columns", list(table.names)), *rows]
    counts = {separator: "".join(text.head[-20:]).count(separator) for separator in separators(text)}
    likeliest = max(counts, key=lambda separator: (separator != SPACES and counts[separator] > 0, counts[separator]))
    return [(f"line {at + 1}", cells) for at, cells in rows_of(text, likeliest)[:4]]
