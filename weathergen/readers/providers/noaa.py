"""Reads NOAA's GHCN-Daily: the .dly files, the by-station lists, and NCEI's CSV and JSON.

GHCN calls a variable an element. PRCP is the day's rainfall, MDPR a total over several days, and DAPR their number.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import Text
from weathergen.readers.dates import parsing as dates
from weathergen.readers.options import EACH_UNIT
from weathergen.readers.providers.engine import Format, rainfall, series
from weathergen.readers.series import Series
from weathergen.readers.values.flags import drop_totals, reject
from weathergen.readers.values.stations import by_station
from weathergen.readers.values.weather import weather_values
from weathergen.records.measures import measured_names
from weathergen.records.record import Station
from weathergen.records.units import INCHES, MM, TENTHS, Unit, to_celsius
from weathergen.system.arrays import Bools, Dates

# A station's id in lower case: country, network and number, as in usc00123456.
_ID = r"[a-z]{2}[a-z0-9][a-z0-9-]{8}"
_TEMPERATURES = {"TMIN": "tasmin", "TMAX": "tasmax", "TAVG": "tas"}
_ELEMENTS = ("PRCP", "MDPR", "DAPR", *_TEMPERATURES, "AWND", "RHAV")
_MISSING = -9999
_DLY_WIDTH = 269


class Element(NamedTuple):
    """The cells of one variable at one station, their dates, and which of them failed a quality check."""

    cells: Cells
    days: Dates
    failed: Bools


def _assemble(station: Station, elements: Mapping[str, Element], unit: Unit) -> Iterator[Series]:
    """Yield one station's series: one for each further variable, and one for the rainfall.

    Values that failed a check, and days within a total over several days, are missing. The rainfall's unit implies that
    of the temperatures and the wind.
    """
    degrees = {MM.mm: "C", INCHES.mm: "F"}.get(unit.mm, "0.1C")
    for element in _TEMPERATURES:
        if element in elements:
            cells, days, failed = elements[element]
            values = np.where(failed, np.nan, numbers(cells, missing=[_MISSING, 9999]))
            yield series(cells, station, days, {_TEMPERATURES[element]: to_celsius(values, degrees)})
    speed = {"C": "m/s", "F": "mph", "0.1C": "0.1 m/s"}[degrees]
    for element, name in measured_names({"AWND": f"wind {speed}", "RHAV": "humidity %"}).items():
        if element in elements and (measured := weather_values(elements[element].cells)) is not None:
            cells, days, failed = elements[element]
            cells.file.preview.assign(cells.columns, name.measure.quantity)
            yield series(cells, station, days, {name: np.where(failed, np.nan, measured)})
    if "PRCP" not in elements:
        return
    cells, days, failed = elements["PRCP"]
    rain = rainfall(cells, _MISSING)
    reject(cells.file, rain, failed)
    if "MDPR" in elements:
        ends = _dated_values(elements["MDPR"])
        lengths = _dated_values(elements["DAPR"]) if "DAPR" in elements else {}
        # The totals are appended as rows of their own, since their days need not be listed under PRCP.
        both = np.concatenate([rain, np.zeros(len(ends))])
        covered = np.concatenate([np.ones(len(rain)), [lengths.get(day, 1) for day in ends]])
        all_days = np.concatenate([days, np.array(list(ends), days.dtype)])
        drop_totals(cells.file, both, all_days, np.arange(len(both)) >= len(rain), covered)
        rain = both[: len(rain)]
    yield series(cells, station, days, {"pr": rain}, unit)


def _dated_values(element: Element) -> dict[np.datetime64, float]:
    """Return an element's values by date, without the missing ones."""
    cells, days, _ = element
    values = numbers(cells, missing=[_MISSING])
    present = ~np.isnan(values) & ~np.isnat(days)
    return dict(zip(days[present], values[present], strict=True))


def is_dly(head: str) -> bool:
    """Return whether the file begins like a line of a .dly file."""
    return bool(re.match(rf"\s*{_ID}\d{{6}}[a-z][a-z0-9*]{{3}}[ \d-]{{4}}\d", head))


def read_dly(text: Text) -> Iterator[Series]:
    """Read a .dly file, which has a fixed-width line for each station, month and element.

    Each of the 31 days has five characters for its value and three flags, of which the second is for quality:

        USC00123456200101PRCP   45  7    0T 7-9999   ...
    """
    if text.file.options.where:
        raise text.file.error("--where chooses among the rows of a table, and this is none.", tries=[{"where": None}])
    lines: dict[str, dict[str, list[tuple[int, str]]]] = {}
    for number, line in enumerate(text.content.split("\n"), 1):
        # Editors strip the three blank flags at the end of a line, or add spaces.
        line = line.strip()
        if line and not _DLY_WIDTH - 3 <= len(line) <= _DLY_WIDTH:
            message = f"the line has {len(line)} characters, not {_DLY_WIDTH}. The file is truncated or damaged."
            raise text.file.error(message, number)
        if line and line[17:21] in _ELEMENTS:
            lines.setdefault(line[:11], {}).setdefault(line[17:21], []).append((number, line))

    def field(rows: list[tuple[int, str]], name: str, starts: Sequence[int], width: int) -> Cells:
        texts = [line[start : start + width].strip() for _, line in rows for start in starts]
        return Cells.of(text.file, name, texts, np.repeat([number for number, _ in rows], len(starts)))

    for name, own in lines.items():
        elements = {}
        for element, rows in own.items() if text.file.wants(Station(name)) else ():
            year = dates.whole(field(rows, "year", [11], 4), 9999)
            month = dates.whole(field(rows, "month", [15], 2), 12)
            failed = ~field(rows, "QFLAG", range(27, _DLY_WIDTH, 8), 1).among("")
            cells = field(rows, element, range(21, _DLY_WIDTH, 8), 5)
            elements[element] = Element(cells, dates.month_rows(year, month), failed)
        yield from _assemble(Station(name), elements, TENTHS)


def _rows_by_element(table: CellTable, column: str) -> list[tuple[str, CellTable]]:
    """Return each element that is read and that this column names, with its rows."""
    return [(element, rows) for element in _ELEMENTS if len(rows := table.take(table[column].among(element)))]


def _read_by_station(text: Text, table: CellTable) -> Iterator[Series]:
    """Read a list with a row for each day and element: `USC00123456,20010131,PRCP,45,,,7,0700`."""
    for station, own in by_station(table, id="ID"):
        elements = {}
        for element, rows in _rows_by_element(own, "ELEMENT"):
            cells = replace(rows["DATA_VALUE"], name=element)
            elements[element] = Element(cells, dates.parse_dates(rows["DATE"]), ~rows["Q_FLAG"].among(""))
        yield from _assemble(station, elements, TENTHS)


def _read_csv(text: Text, table: CellTable) -> Iterator[Series]:
    """Read NCEI's CSV, which has a row for each day and a column for each element.

    STATION,DATE,PRCP,PRCP_ATTRIBUTES
    USC00123456,2001-01-31,0.18,",,7,0700"
    """
    name = "NAME" if "NAME" in table else "STATION_NAME"
    unit = None
    columns = {"id": "STATION", "name": name, "lat": "LATITUDE", "lon": "LONGITUDE", "elevation": "ELEVATION"}
    for station, rows in by_station(table, lambda text: text.removeprefix("GHCND:"), **columns):
        days = dates.parse_dates(rows["DATE"])
        unit = unit or _csv_unit(table["PRCP"])
        elements = {code: Element(rows[code], days, _failed(rows, code)) for code in _ELEMENTS if code in rows}
        yield from _assemble(station, elements, unit)


def _read_web_service(text: Text, table: CellTable) -> Iterator[Series]:
    """Read Climate Data Online's JSON, which has an object for each day and element.

    {"date": "2001-01-31T00:00:00", "datatype": "PRCP", "station": "GHCND:USC00123456", "value": 45}
    """
    is_rain = table["datatype"].among("PRCP")
    if not is_rain.any():
        raise text.file.no_table("this download has no PRCP.")
    unit = _csv_unit(table["value"].take(is_rain))
    for station, own in by_station(table, lambda text: text.removeprefix("GHCND:"), id="station"):
        elements = {}
        for element, rows in _rows_by_element(own, "datatype"):
            failed = _failed_by_attributes(rows["attributes"]) if "attributes" in rows else np.zeros(len(rows), bool)
            elements[element] = Element(rows["value"], dates.parse_dates(rows["date"]), failed)
        yield from _assemble(station, elements, unit)


def _failed_by_attributes(cells: Cells) -> Bools:
    """Return which cells have a quality flag, the second of attributes like `,X,7,0700`."""
    return cells.where(lambda text: "".join(text.split(",")[1:2]).strip())


def _failed(table: CellTable, element: str) -> Bools:
    """Return which of an element's values failed a quality check, if NCEI's CSV has the flags."""
    if f"{element}_ATTRIBUTES" in table:
        return _failed_by_attributes(table[f"{element}_ATTRIBUTES"])
    # The older layout repeats the columns "Measurement Flag" and "Quality Flag" after each element.
    at = (table.find(element) or 0) + 2
    if "".join(table.names[at : at + 1]).casefold() == "quality flag":
        return ~table[at].among("")
    return np.zeros(len(table), bool)


def _csv_unit(cells: Cells) -> Unit:
    """Return the rainfall's unit, which NOAA's downloads do not state: from --units, or else from the decimals."""
    file, unit = cells.file, _unit_by_decimals(cells)
    if file.options.unit:
        return file.settle_unit(unit) or MM
    if unit is None:
        raise file.error("the file does not say its unit, nor do its decimals.", tries=EACH_UNIT[:3])
    file.note(f"NOAA does not state the unit; its decimals show that the rainfall is in {unit.name}.")
    return unit


def _unit_by_decimals(cells: Cells) -> Unit | None:
    """Return inches for two decimals (0.18), mm for one (4.5) and tenths of a mm for none (45).

    Returns None if the values speak against it: too large for inches, or all whole although they have a decimal.
    """
    values = numbers(cells, missing=[_MISSING])
    wet = values[values > 0]
    written = (text for text in cells.distinct[1] if text[:1] not in ("", "-"))
    decimals = max((len(re.split("[.,]", f"{text}.")[1]) for text in written), default=0)
    if decimals == 2 and not (len(wet) > 30 and wet.mean() > 2):
        return INCHES
    if decimals == 1 and ((wet != np.round(wet)).any() or len(wet) < 5):
        return MM
    return TENTHS if decimals == 0 else None


# The third character of a GHCN id names its network. A table with other ids is not NOAA's, whatever its columns.
_ID_IN_CELL = rf'(^|[,;\t])"?(ghcnd:)?(?=..[01cemnprsw].{{0,4}}\d){_ID}"?([,;\t]|$)'
_BY_STATION_ROW = rf"\A(?={_ID},\d{{8}},[a-z][a-z\d]{{3}},)"
_BY_STATION_COLUMNS = ("ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME")
FORMATS = (
    Format("NOAA CSV", _read_csv, ("DATE", "STATION", "PRCP"), _ID_IN_CELL),
    Format("NOAA JSON", _read_web_service, ("date", "datatype", "station", "value"), "ghcnd:"),
    Format("GHCN-Daily by station", _read_by_station, ("DATE", "ID", "ELEMENT", "DATA_VALUE", "Q_FLAG")),
    Format("GHCN-Daily by station", _read_by_station, ("DATE",), _BY_STATION_ROW, _BY_STATION_COLUMNS),
)
