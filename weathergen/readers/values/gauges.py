"""From a table whose columns are known to a series for each gauge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.calendars.dating import Calendar
from weathergen.readers.cells import codes, spellings
from weathergen.readers.cells.column import Cells, groups
from weathergen.readers.cells.numbers import is_number, numbers_and_unit
from weathergen.readers.cells.places import FACTS, to_float
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.long_form import refuse_mixed
from weathergen.readers.columns.roles import Columns
from weathergen.readers.dates import parsing as dates
from weathergen.readers.hints import Hints
from weathergen.readers.series import Series
from weathergen.readers.values.flags import apply_flags
from weathergen.readers.values.marked_gaps import with_marked_gaps
from weathergen.readers.values.stations import by_station
from weathergen.readers.values.temperatures import in_celsius
from weathergen.records.headings import understand
from weathergen.records.likeness import looks_like_rain
from weathergen.records.record import Station
from weathergen.records.summaries import summaries_among
from weathergen.records.units import MM, TEMPERATURES, Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Dates, Floats
from weathergen.system.words import listing


def rainfall(cells: Cells, times: Dates, stated: Unit | None, hints: Hints) -> tuple[Floats, Unit | None]:
    """The values as written, and the unit that the cells or else their heading give them."""
    # Someone may have filled in the dry days since; then the blanks that are left are missing.
    if hints.blank_dry and len(cells) > cells.among("").sum() > cells.among("0").sum():
        cells = replace(cells, file=cells.file.with_options(blank_dry=True))
    values, written = numbers_and_unit(_plain(cells, hints), rain=True, times=times)
    unit = rain_unit(written)
    if written and (not unit or (stated and stated.daily_mm != unit.daily_mm)):
        raise cells.file.error(f"column {cells.name!r} has values in {written}, which does not fit its heading.")
    return values, unit or stated


def _plain(cells: Cells, hints: Hints) -> Cells:
    return cells.changed(lambda text: hints.words.get(text, text)) if hints.words else cells


def _check_block(cells: Cells, rain: Floats) -> None:
    """Nothing in a block of days or hours names its quantity."""
    if not cells.file.options.column and not looks_like_rain(codes.without_codes(rain)):
        raise cells.file.no_table("the values do not look like rainfall. If they are, give --column rain.")


def from_calendar(calendar: Calendar, hints: Hints) -> Iterator[Series]:
    index, names = calendar.stations.distinct
    for name, rows in zip(names, groups(index, len(names)), strict=True):
        cells = _without_fillers(calendar.cells.take(rows), calendar.times[rows])
        rain, unit = rainfall(cells, calendar.times[rows], None, hints)
        _check_block(cells, rain)
        times, values = calendar.times[rows], {"pr": rain}
        yield _on_real_days(
            Series(file=cells.file, station=Station(name), times=times, values=values, lines=cells.lines, unit=unit)
        )


def _without_fillers(cells: Cells, times: Dates) -> Cells:
    """Any word may fill the cells that stand for no day."""
    return replace(cells, texts=np.where(np.isnat(times) & ~cells.where(is_number), "", cells.texts))


def _on_real_days(series: Series) -> Series:
    """Without the filler in the cells of a block that stand for no day, such as 30 February."""
    filler = np.isnat(series.times) & ~(codes.without_codes(series.values["pr"]) > 0)
    return series.take(~filler)


def from_day_rows(table: CellTable, columns: Columns, unit: Unit | None, hints: Hints) -> Iterator[Series]:
    """`unit` is the one that the rows name."""
    if len(columns.rain) > 1 and not columns.block:
        yield from _column_per_station(table, columns, unit, hints)
        return
    file = table.file
    for station, rows in by_station(table, **columns.facts):
        times = columns.times[np.searchsorted(table.lines, rows.lines)].ravel()
        cells = _without_fillers(rows.block(columns.rain), times) if columns.block else rows.block(columns.rain)
        rain, own_unit = rainfall(cells, times, unit or columns.names[columns.rain[0]].depth, hints)
        for at in columns.added:
            more, its_unit = rainfall(rows[at], times, unit or columns.names[at].depth, hints)
            if its_unit != own_unit and not file.options.unit:
                raise file.error("the columns to add up do not state the same unit. If they have one, give --units.")
            for part in (rain, more):
                codes.blank_rain(file, part, file.options.unit or own_unit or MM)
            rain = np.where(np.minimum(rain, more) < 0, np.minimum(rain, more), np.round(rain + more, 10))
        if columns.block:
            _check_block(cells, rain)
        else:
            apply_flags(rows, rain, times, hints)
            refuse_mixed(rows, times, rain)
        metric = (file.options.unit or own_unit or next(iter(hints.units), MM)).metric
        further, pet = _further(rows, columns, hints, metric=metric)
        values = {"pr": rain, **further}
        series = Series(file=file, station=station, times=times, values=values, lines=cells.lines, unit=own_unit)
        series = _on_real_days(series) if columns.block else replace(series, pet_unit=pet)
        if hints.gap_flags:
            series = with_marked_gaps(replace(series, stamps=hints.stamps), rows, hints.gap_flags)
        if hints.model_years:
            file.count(np.isnat(times).sum(), "day(s) that the Gregorian calendar lacks were left out.")
            series = series.take(~np.isnat(times))
        yield series


def _column_per_station(table: CellTable, columns: Columns, unit: Unit | None, hints: Hints) -> Iterator[Series]:
    file = table.file
    ids = [table.names[at] or f"column {at + 1}" for at in columns.rain]
    counts = Counter(ids)
    if (repeated := [name for name in ids if counts[name] > 1]) and not file.options.column:
        numbers = " or ".join(str(at + 1) for at, name in zip(columns.rain, ids, strict=True) if name == repeated[0])
        raise file.error(f"there are two columns named {repeated[0]!r}. Choose by number: --column {numbers}.")
    ids = [name + f" (column {at + 1})" * (counts[name] > 1) for name, at in zip(ids, columns.rain, strict=True)]
    wanted = [(name, at) for name, at in zip(ids, columns.rain, strict=True) if file.wants(Station(name))]
    limits.check_values(file.name, len(table), len(wanted), 1)
    for name, at in wanted:
        rain, own = rainfall(table[at], columns.times, unit or columns.names[at].depth, hints)
        yield Series(
            file=file, station=Station(name), times=columns.times, values={"pr": rain}, lines=table.lines, unit=own
        )


def _further(table: CellTable, columns: Columns, hints: Hints, *, metric: bool) -> tuple[dict[str, Floats], Unit]:
    """The further variables, and the unit of PET among them."""
    file, pet_unit = table.file, None
    variables, degrees = {}, {}
    for name, at in columns.variables.items():
        try:
            values, written = numbers_and_unit(_plain(table[at], hints))
        except InputError as error:
            file.note(f"column {table.names[at]!r} was left out ({error})")
            continue
        codes.blank_other(file, values, name)
        if name in TEMPERATURES:
            degrees[name] = temperature_unit(written) or columns.names[at].degrees
        elif name == "pet":
            pet_unit = rain_unit(written) or columns.names[at].depth
            if pet_unit is None and not metric:
                file.note(f"left out {table.names[at]!r}, whose unit cannot be told.")
                continue
        variables[name] = values
    temperatures = {name: variables.pop(name) for name in degrees}
    converted = in_celsius(file, temperatures, degrees, metric=metric)
    for name in temperatures:
        if name not in converted and columns.names[at := columns.variables[name]].alias:
            variables[table.names[at]] = temperatures[name]
    return converted | variables, pet_unit or MM


def from_station_rows(table: CellTable, line: int, hints: Hints) -> Iterator[Series]:
    """A row for each station, with the dates along the header on this line."""
    file, names = table.file, table.names
    first = next(at for at, name in enumerate(names) if spellings.is_date(name))
    if first == 0:
        raise file.error("with dates along the header, the first column must name the station.", line)
    roles = [understand(name).role for name in names[:first]]
    facts = {"id": 0} | {fact: roles.index(fact) for fact in FACTS if fact in roles}
    times = dates.parse_dates(Cells.of(file, "header", names[first:], line))
    stated = next((unit for name in names[:first] if (unit := understand(name).depth)), None)
    found = list(by_station(table, **facts))
    # The rows may be variables instead.
    if others := [own.id for own, _ in found if understand(own.id).role in (*TEMPERATURES, "pet", "other")]:
        found = [(own, rows) for own, rows in found if understand(own.id).role == "pr"]
        if len(found) != 1 and not file.options.station:
            raise file.error(f"{others[0]!r} is not a station. Name the row or rows of rainfall with --station.")
        file.note(f"only the row of rainfall was read, not {others[0]!r} and the like.")
    if not file.options.station and len(found) > 2:
        ids = [own.id for own, _ in found]
        if summaries := summaries_among(ids, lambda at: np.array(list(map(to_float, found[at][1].row(0)[first:])))):
            named = listing(ids[at] for at in summaries)
            file.note(f"left out {named}, which belong to no one station. To read one, give --station.")
            found = [row for at, row in enumerate(found) if at not in summaries]
    for station, rows in found:
        cells = rows.block(range(first, len(names)))
        own_times = np.tile(times, len(rows))
        rain, unit = rainfall(cells, own_times, understand(station.id).depth or stated, hints)
        yield Series(
            file=file,
            station=station,
            times=own_times,
            values={"pr": rain},
            lines=cells.lines,
            unit=unit,
        )
