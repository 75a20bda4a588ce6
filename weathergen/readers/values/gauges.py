"""Reading the values of a table whose columns are known into a series for each gauge."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.calendars.dating import Calendar
from weathergen.readers.cells import codes, spellings
from weathergen.readers.cells.column import Cells, groups
from weathergen.readers.cells.numbers import UnknownWordsError, is_held_over, is_number, numbers_and_unit
from weathergen.readers.cells.places import FACTS
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.long_form import refuse_mixed
from weathergen.readers.columns.roles import Columns
from weathergen.readers.dates import parsing as dates
from weathergen.readers.file import File
from weathergen.readers.hints import Hints
from weathergen.readers.refusal import ReadError
from weathergen.readers.series import Series
from weathergen.readers.values.flags import apply_flags
from weathergen.readers.values.marked_gaps import with_marked_gaps
from weathergen.readers.values.stations import by_station
from weathergen.readers.values.temperatures import in_celsius
from weathergen.readers.values.weather import weather_values
from weathergen.records.headings import understand
from weathergen.records.likeness import looks_like_rain
from weathergen.records.measures import measured_names
from weathergen.records.record import Station
from weathergen.records.units import MM, TEMPERATURES, Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Dates, Floats

_StationRows = list[tuple[Station, CellTable]]


def rainfall(cells: Cells, times: Dates, stated: Unit | None, hints: Hints) -> tuple[Floats, Unit | None]:
    """Return a column's rainfall as written, and its unit: that in the cells (`4.2 mm`), or else the `stated` one."""
    cells.file.preview.assign(cells.columns, "pr")
    # Someone may have filled in the dry days since; then the blanks that are left are missing.
    if hints.blank_dry and len(cells) > cells.among("").sum() > cells.among("0").sum():
        cells = replace(cells, file=cells.file.with_options(blank_dry=True))
    values, written = numbers_and_unit(_with_known_words(cells, hints), rain=True, times=times)
    unit = rain_unit(written)
    if written and (not unit or (stated and stated.daily_mm != unit.daily_mm)):
        raise cells.file.error(f"column {cells.name!r} has values in {written}, which does not fit its heading.")
    return values, unit or stated


def _series(cells: Cells, times: Dates, stated: Unit | None, hints: Hints, station: Station) -> Series:
    """Return the series of a station's cells of `rainfall`."""
    rain, unit = rainfall(cells, times, stated, hints)
    held_over = times[_with_known_words(cells, hints).where(is_held_over)]
    return Series(cells.file, station, times, {"pr": rain}, cells.lines, unit=unit, held_over=held_over)


def _with_known_words(cells: Cells, hints: Hints) -> Cells:
    """Replace a provider's own codes by the words that the general reader knows."""
    return cells.changed(lambda text: hints.words.get(text, text)) if hints.words else cells


def _refuse_unless_rain(cells: Cells, rain: Floats) -> None:
    """Refuse a block of days or hours whose values do not look like rainfall, since no heading names its quantity."""
    if not cells.file.options.column and not looks_like_rain(codes.without_codes(rain)):
        raise cells.file.no_table("the values do not look like rainfall.", needs={"column": "rain, if they are"})


def from_calendar(calendar: Calendar, hints: Hints) -> Iterator[Series]:
    """Yield a series for each station of a calendar, such as a yearbook's page of days down and months across."""
    index, names = calendar.stations.distinct
    for name, rows in zip(names, groups(index, len(names)), strict=True):
        cells = _without_fillers(calendar.cells.take(rows), calendar.times[rows])
        series = _series(cells, calendar.times[rows], None, hints, Station(name))
        _refuse_unless_rain(cells, series.values["pr"])
        yield _on_real_days(series)


def _without_fillers(cells: Cells, times: Dates) -> Cells:
    """Blank the words, such as `---`, in cells that stand for no day, such as 30 February."""
    return replace(cells, texts=np.where(np.isnat(times) & ~cells.where(is_number), "", cells.texts))


def _on_real_days(series: Series) -> Series:
    """Drop the cells that stand for no day. One that holds rain is kept, so that it is reported later."""
    filler = np.isnat(series.times) & ~(codes.without_codes(series.values["pr"]) > 0)
    return series.take(~filler)


def from_day_rows(table: CellTable, columns: Columns, unit: Unit | None, hints: Hints) -> Iterator[Series]:
    """Yield a series for each station of a table in which time runs down the rows. `unit` is one that the rows name."""
    try:
        yield from _each_station(table, columns, unit, hints)
    except UnknownWordsError as own:
        try:  # to list the unknown words of all stations at once
            numbers_and_unit(_with_known_words(table.block(columns.rain), hints), rain=True)
        except ReadError as every:
            if isinstance(every, UnknownWordsError) and every.tries != own.tries and not table.file.options.station:
                raise every from None
        raise


def _each_station(table: CellTable, columns: Columns, unit: Unit | None, hints: Hints) -> Iterator[Series]:
    """Yield the series of `from_day_rows`, from a column for each station or from each station's rows."""
    if len(columns.rain) > 1 and not columns.block:
        yield from _column_per_station(table, columns, unit, hints)
        return
    for station, rows in by_station(table, **columns.facts):
        times = columns.times[np.searchsorted(table.lines, rows.lines)].ravel()
        series = replace(_one_station(rows, times, columns, unit, hints), station=station)
        if hints.gap_flags:
            series = with_marked_gaps(replace(series, stamps=hints.stamps), rows, hints.gap_flags)
        if hints.model_years:
            table.file.count(np.isnat(times).sum(), "day{|s} that the Gregorian calendar lacks {was|were} left out.")
            series = series.take(~np.isnat(times))
        yield series


def _one_station(rows: CellTable, times: Dates, columns: Columns, unit: Unit | None, hints: Hints) -> Series:
    """Read the rainfall and the further variables from one station's rows. The caller names the station."""
    file = rows.file
    cells = _without_fillers(rows.block(columns.rain), times) if columns.block else rows.block(columns.rain)
    series = _series(cells, times, unit or columns.names[columns.rain[0]].depth, hints, Station(""))
    rain, own_unit = series.values["pr"], series.unit
    for at in columns.added:
        more, its_unit = rainfall(rows[at], times, unit or columns.names[at].depth, hints)
        if its_unit != own_unit and not file.options.unit:
            raise file.error("the columns to add up do not state the same unit.", needs={"units": "their common unit"})
        rain = _added_up(file, rain, more, file.options.unit or own_unit or MM)
    if columns.block:
        _refuse_unless_rain(cells, rain)
    else:
        apply_flags(rows, rain, times, hints)
        refuse_mixed(rows, times, rain)
    metric = (file.options.unit or own_unit or next(iter(hints.units), MM)).metric
    further, pet = _further_variables(rows, columns, hints, metric=metric)
    series = replace(series, values={"pr": rain, **further, **_weather(rows, columns, further)})
    return _on_real_days(series) if columns.block else replace(series, pet_unit=pet)


def _added_up(file: File, rain: Floats, more: Floats, unit: Unit) -> Floats:
    """Return the sum of two parts of the precipitation. A missing or negative part is not hidden in the sum."""
    for part in (rain, more):
        codes.blank_rain(file, part, unit)
    lower = np.minimum(rain, more)
    return np.where(lower < 0, lower, np.round(rain + more, 10))


def _column_per_station(table: CellTable, columns: Columns, unit: Unit | None, hints: Hints) -> Iterator[Series]:
    """Yield a series for each rainfall column of a table such as `date,Alton,Brook`."""
    file = table.file
    ids = [table.names[at] or f"column {at + 1}" for at in columns.rain]
    counts = Counter(ids)
    repeated = [name for name in ids if counts[name] > 1]
    if repeated and not file.options.column:
        every = [str(at + 1) for at in columns.rain]
        twins = [number for number, name in zip(every, ids, strict=True) if name == repeated[0]]
        tries = [{"column": every}, *({"column": number} for number in twins)]
        raise file.error(f"there are two columns named {repeated[0]!r}.", tries=tries)
    ids = [
        f"{name} (column {at + 1})" if counts[name] > 1 else name for name, at in zip(ids, columns.rain, strict=True)
    ]
    wanted = [(name, at) for name, at in zip(ids, columns.rain, strict=True) if file.wants(Station(name))]
    limits.check_values(file.name, len(table), len(wanted), 1)
    for name, at in wanted:
        yield _series(table[at], columns.times, unit or columns.names[at].depth, hints, Station(name))


def _further_variables(
    table: CellTable, columns: Columns, hints: Hints, *, metric: bool
) -> tuple[dict[str, Floats], Unit]:
    """Return the further variables, with temperatures in Celsius, and the unit of PET. Unreadable ones are left out."""
    file, pet_unit = table.file, None
    variables, degrees = {}, {}
    for name, at in columns.variables.items():
        try:
            values, written = numbers_and_unit(_with_known_words(table[at], hints))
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
        at = columns.variables[name]
        if columns.names[at].alias:  # a product's own name, such as T2M_MAX, keeps its values as they are
            variables[table.names[at]] = temperatures[name]
    for name, at in columns.variables.items():
        file.preview.assign([at], name if {name, table.names[at]} & {*converted, *variables} else "unused")
    return converted | variables, pet_unit or MM


def _weather(table: CellTable, columns: Columns, further: dict[str, Floats]) -> dict[str, Floats]:
    """Return the columns of radiation, humidity and wind. Those among the `further` variables were read already."""
    own = {at: name for name, at in columns.variables.items()}
    places = {own.get(at, table.names[at]): at for at in columns.weather}
    found: dict[str, Floats] = {}
    for heading, name in measured_names({heading: columns.weather[at] for heading, at in places.items()}).items():
        values = further.get(heading) if places[heading] in own else weather_values(table[places[heading]])
        if values is not None:
            found[name] = values
            table.file.preview.assign([places[heading]], name.measure.quantity)
    return found


def from_station_rows(table: CellTable, line: int, hints: Hints) -> Iterator[Series]:
    """Yield a series for each station of a table that has the dates in its header row, on this `line`.

    For example:

        station,lat,lon,2001-03-01,2001-03-02
        Alton,51.1,-1.0,4.2,0
    """
    file, names = table.file, table.names
    first = next(at for at, name in enumerate(names) if spellings.is_date(name))
    if first == 0:
        raise file.error("with dates along the header, the first column must name the station.", line)
    roles = [understand(name).role for name in names[:first]]
    facts = {"id": 0} | {fact: roles.index(fact) for fact in FACTS if fact in roles}
    if file.options.station_column:
        facts["id"] = table.position(file.options.station_column)
    times = dates.parse_dates(Cells.of(file, "header", names[first:], line))
    stated = next(filter(None, (understand(name).depth for name in names[:first])), None)
    for station, rows in _without_other_variables(file, list(by_station(table, **facts))):
        cells = rows.block(range(first, len(names)))
        yield _series(cells, np.tile(times, len(rows)), understand(station.id).depth or stated, hints, station)


def _without_other_variables(file: File, found: _StationRows) -> _StationRows:
    """Keep only the row of rainfall if the rows are variables, such as `rain` and `tmax`, rather than stations.

    With --station only the rows that were asked for are here, so one of another variable is refused.
    """
    others = [own.id for own, _ in found if understand(own.id).role in (*TEMPERATURES, "pet", "other")]
    if not others:
        return found
    rain = [(own, rows) for own, rows in found if understand(own.id).role == "pr"]
    if len(rain) != 1 or file.options.station:
        rest = [own.id for own, _ in rain or found if own.id not in others]
        raise file.error(f"{others[0]!r} is not a station.", tries=[{"station": rest}] if rest else [])
    file.note(f"only the row of rainfall was read, not {others[0]!r} and the like.")
    return rain
