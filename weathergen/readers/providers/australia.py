"""The Bureau of Meteorology and SILO."""

from __future__ import annotations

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

_NUMBER = "Bureau of Meteorology station number"
_AMOUNT = "Rainfall amount (millimetres)"


def _read_bom(text: Text, table: CellTable) -> Iterator[Series]:
    if "Day" not in table:
        raise text.file.no_table(MONTHLY)
    for found, rows in by_station(table, id=_NUMBER):
        days = dates.from_parts(rows["Year"], rows["Month"], rows["Day"])
        values = temperatures(rows, tasmin="Minimum temperature (Degree C)", tasmax="Maximum temperature (Degree C)")
        if _AMOUNT in rows:
            values["pr"] = rainfall(rows[_AMOUNT])
            period = numbers(rows["Period over which rainfall was measured (days)"])
            drop_totals(text.file, values["pr"], days, period > 1, period)
        yield series(rows, found, days, values)


def _read_silo(text: Text, table: CellTable) -> Iterator[Series]:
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
            text.file.count(spread.sum(), "day(s) that SILO split from a total over several days are missing.")
            values[spread] = float("nan")
            text.file.count((~spread & ~rows[source].among("0")).sum(), "day(s) are SILO's estimates, and were kept.")
        further = temperatures(rows, tasmin=low, tasmax=high)
        yield series(rows, station(found.id or number, name, *place), days, {"pr": values, **further})


FORMATS = (
    Format("BoM", _read_bom, ("Year", "Product code", _NUMBER)),
    Format("SILO", _read_silo, ("Date", "Day", "Rain"), "patched point|data drill"),
    Format("SILO", _read_silo, ("YYYY-MM-DD", "daily_rain")),
)
