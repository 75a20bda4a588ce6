"""Reads the daily files of Australia's Bureau of Meteorology and of SILO."""

from collections.abc import Iterator

from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.places import cell_id, station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import Text
from weathergen.readers.dates import parsing as dates
from weathergen.readers.providers.engine import Format, rainfall, series, temperatures
from weathergen.readers.series import MONTHLY, Series
from weathergen.readers.values.flags import drop_totals
from weathergen.readers.values.stations import by_station
from weathergen.readers.values.weather import weather

_STATION_COLUMN = "Bureau of Meteorology station number"
_RAIN_COLUMN = "Rainfall amount (millimetres)"
_SILO = {"Radn": "radiation MJ/m2", "radiation": "radiation MJ/m2", "VP": "vapour pressure hPa"}


def _read_bom(text: Text, table: CellTable) -> Iterator[Series]:
    """Read the Bureau's Climate Data Online. An amount measured over more than one day makes those days missing.

    Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),Period ...
    IDCJAC0009,012345,2001,01,31,14.2,3
    """
    if "Day" not in table:
        raise text.file.no_table(MONTHLY)
    for found, rows in by_station(table, id=_STATION_COLUMN):
        days = dates.from_parts(rows["Year"], rows["Month"], rows["Day"])
        values = temperatures(rows, tasmin="Minimum temperature (Degree C)", tasmax="Maximum temperature (Degree C)")
        if _RAIN_COLUMN in rows:
            values["pr"] = rainfall(rows[_RAIN_COLUMN])
            period = numbers(rows["Period over which rainfall was measured (days)"])
            drop_totals(text.file, values["pr"], days, period > 1, period)
        yield series(rows, found, days, values)


def _read_silo(text: Text, table: CellTable) -> Iterator[Series]:
    """Read SILO's station or grid data, as CSV (`YYYY-MM-DD,daily_rain`) or standard text (`Date Day Rain Srn`).

    A source code beside each amount says whether it was observed (0), split from a longer total (13, 15) or estimated.
    """
    if "daily_rain" in table:
        date, rain, source, low, high = "YYYY-MM-DD", "daily_rain", "daily_rain_source", "min_temp", "max_temp"
        number, name = "", text.search(r'"name=([^"]*)')
    else:
        date, rain, source, low, high = "Date", "Rain", "Srn", "T.Min", "T.Max"
        number, name = text.search(r"for station:\s*(\d+)"), text.search(r"for station:\s*\d+(.*?)Lat:")
    place = [text.search(rf"\b{word}[:=]\s*(-?[\d.]+)") for word in ("lat(?:itude)?", "long(?:itude)?", "elevation")]
    for found, rows in by_station(table, id="station", lat="latitude", lon="longitude"):
        if found.lat is not None and found.lon is not None and not found.id:
            number, place[:2] = cell_id(found.lat, found.lon), (str(found.lat), str(found.lon))
        days, values = dates.parse_dates(rows[date]), rainfall(rows[rain])
        if source in rows:
            spread = rows[source].among("13", "15")
            text.file.count(spread.sum(), "{day|days} that SILO split from a total over several days {is|are} missing.")
            values[spread] = float("nan")
            estimates = (~spread & ~rows[source].among("0")).sum()
            text.file.count(estimates, "{day is SILO's estimate, and was|days are SILO's estimates, and were} kept.")
        further = temperatures(rows, tasmin=low, tasmax=high) | weather(rows, _SILO)
        yield series(rows, station(found.id or number, name, *place), days, {"pr": values, **further})


FORMATS = (
    Format("BoM", _read_bom, ("Year", "Product code", _STATION_COLUMN)),
    Format("SILO", _read_silo, ("Date", "Day", "Rain"), "patched point|data drill"),
    Format("SILO", _read_silo, ("YYYY-MM-DD", "daily_rain")),
)
