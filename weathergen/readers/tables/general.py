"""Tables of unknown origin: a row per day, per station and day, per month, or per station."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers import codes, limits
from weathergen.readers.containers.text import Text
from weathergen.readers.places import FACTS
from weathergen.readers.series import Series
from weathergen.readers.tables import dates
from weathergen.readers.tables.cells import Cells
from weathergen.readers.tables.columns import Columns, assign_columns
from weathergen.readers.tables.layout import Layout, find_layout, shape
from weathergen.readers.tables.numbers import numbers_and_unit
from weathergen.readers.tables.stations import by_station
from weathergen.readers.tables.table import Table, split_table
from weathergen.readers.temperatures import in_celsius
from weathergen.records.headings import understand
from weathergen.records.record import TEMPERATURES, Station
from weathergen.records.units import MM, Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Floats

# A series whose rainfall is as written, and the unit that the file gives it.
Draft = tuple[Series, Unit | None]
_ECMWF = re.compile(r"(?i)valid_time|expver|tp( .*)?|total_precipitation")


def read_general(text: Text) -> list[Series]:
    file = text.file
    layout = find_layout(text)
    text.note_encoding()
    if layout.key is None:
        drafts = list(_station_rows(text, layout))
    else:
        table = split_table(text, layout.header, layout.key, dates.is_dated)
        drafts = list(_day_rows(table, assign_columns(table, layout, layout.key)))
    titled = _unit_in_title(layout.title)
    marks = {name.casefold() for name in layout.header.names if _ECMWF.fullmatch(name)}
    result = []
    for series, stated in drafts:
        unit = file.settle_unit(stated) or titled
        if stated and stated.daily_mm != 1 and not file.options.unit:
            file.note(f"the rainfall is in {stated.name}, as the table says, and was converted to mm.")
        elif titled and not stated and not file.options.unit:
            file.note(f"the rainfall was read as {titled.name}, as the lines above the table say. Else give --units.")
        series = replace(series, unit=unit, format="table", coded=True)
        if marks and not ("tp" in marks and len(marks) == 1 and "prcp" in layout.header.names):
            series = replace(series, ecmwf="download" if "expver" in marks else "converted")
        result.append(series)
    return result


def _unit_in_title(title: str) -> Unit | None:
    """The unit named above the table, if it is just one."""
    pattern = (
        r"(?i)(?<![\w.,/])((?:0[.,]0?1|1/10|tenths of(?: a)?|hundredths of(?: an)?) ?)?(mm|millimet\w+|inch|inches)"
    )
    units = {rain_unit(match[0]) for match in re.finditer(pattern + r"(?![\w-]|/(?!d(ay)?\b))", title)}
    return units.pop() if len(units) == 1 else None


def _rain(cells: Cells, stated: Unit | None) -> tuple[Floats, Unit | None]:
    values, written = numbers_and_unit(cells, rain=True)
    unit = rain_unit(written)
    if written and (not unit or (stated and stated.daily_mm != unit.daily_mm)):
        raise cells.file.error(f"column {cells.name!r} has values in {written}, which does not fit its heading.")
    return values, unit or stated


def _day_rows(table: Table, columns: Columns) -> Iterator[Draft]:
    file = table.file
    # All rows are dated together, so that the order of day and month is decided from the whole file.
    times = columns.times(table)
    if len(columns.rain) > 1 and not columns.block:
        ids = [table.names[at] or f"column {at + 1}" for at in columns.rain]
        if repeated := [name for name, count in Counter(ids).items() if count > 1]:
            raise file.error(f"there are two columns named {repeated[0]!r}. Give each station its own name.")
        wanted = [(name, at) for name, at in zip(ids, columns.rain, strict=True) if file.wants(Station(name))]
        limits.check_values(file.name, len(table), len(wanted), 1)
        for name, at in wanted:
            rain, unit = _rain(table[at], columns.names[at].depth)
            yield Series(file=file, station=Station(name), times=times, values={"pr": rain}, lines=table.lines), unit
        return
    first = columns.rain[0]
    for station, rows in by_station(table, **columns.facts):
        cells = rows.block(first, len(columns.rain)) if columns.block else rows[first]
        rain, unit = _rain(cells, columns.names[first].depth)
        own = times
        if rows is not table:
            own = times.reshape(len(table), -1)[np.searchsorted(table.lines, rows.lines)].ravel()
        further, pet = _further(rows, columns, metric=(file.options.unit or unit or MM).metric)
        values = {"pr": rain, **further}
        yield Series(file=file, station=station, times=own, values=values, lines=cells.lines, pet_unit=pet), unit


def _further(table: Table, columns: Columns, *, metric: bool) -> tuple[dict[str, Floats], Unit]:
    """The further variables, and the unit of PET among them."""
    file, pet_unit = table.file, None
    variables, degrees = {}, {}
    for name, at in columns.variables.items():
        try:
            values, written = numbers_and_unit(table[at])
        except InputError as error:
            if name in (*TEMPERATURES, "pet"):
                raise
            file.note(f"column {name!r} was left out ({error})")
            continue
        codes.blank_other(file, values, temperature=name in TEMPERATURES)
        if name in TEMPERATURES:
            degrees[name] = temperature_unit(written) or columns.names[at].degrees
        elif name == "pet":
            pet_unit = rain_unit(written) or columns.names[at].depth
            if pet_unit is None and not metric:
                file.note(f"left out {table.names[at]!r}, whose unit cannot be told. Put it in the heading.")
                continue
        variables[name] = values
    temperatures = {name: variables.pop(name) for name in degrees}
    return in_celsius(file, temperatures, degrees, metric=metric) | variables, pet_unit or MM


def _station_rows(text: Text, layout: Layout) -> Iterator[Draft]:
    names = layout.header.names
    first = next(at for at, name in enumerate(names) if dates.is_date(shape(name)))
    if first == 0:
        raise text.file.error("with dates along the header, the first column must name the station.", 1)
    roles = [understand(name).role for name in names[:first]]
    facts = {"id": 0} | {fact: roles.index(fact) for fact in FACTS if fact in roles}
    table = split_table(text, layout.header, facts["id"], lambda cell: bool(cell.strip()))
    heading = Cells.of(text.file, "header", names[first:], layout.header.lines)
    times = dates.parse_dates(heading)
    stated = next((unit for name in names[:first] if (unit := understand(name).depth)), None)
    for station, rows in by_station(table, **facts):
        if understand(station.id).role in (*TEMPERATURES, "pet", "other"):
            raise text.file.error(f"{station.id!r} is not a station. Give each variable a column.", rows.lines[0])
        cells = rows.block(first, len(times))
        rain, unit = _rain(cells, understand(station.id).depth or stated)
        series = Series(
            file=text.file, station=station, times=np.tile(times, len(rows)), values={"pr": rain}, lines=cells.lines
        )
        yield series, unit
