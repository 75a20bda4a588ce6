"""Reads the daily files of Environment Canada and of Brazil's water agency, ANA."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from weathergen.readers.cells.places import station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import Text, folded
from weathergen.readers.dates import parsing as dates
from weathergen.readers.providers.engine import Format, rainfall, series, temperatures
from weathergen.readers.series import Series
from weathergen.readers.values.flags import drop_totals, reject
from weathergen.readers.values.stations import by_station
from weathergen.records.record import Station
from weathergen.records.seasons import calendar_parts
from weathergen.system.arrays import Dates

_BULK = ("Date/Time", "Total Precip (mm)", "Total Precip Flag")
_GEOMET = ("LOCAL_DATE", "TOTAL_PRECIPITATION", "TOTAL_PRECIPITATION_FLAG")
_ANA_FIRST_DAY = ("Chuva01", "Chuva01Status")


def _canadian_series(rows: CellTable, found: Station, headings: Sequence[str], **columns: str) -> Series:
    """Build one station's series from the `headings` of its date, amount and flag, applying Environment Canada's flags.

    T is a trace, M is missing, and A and F mark a total over several days.
    """
    date, amount, flag = headings
    days, rain, flags = dates.parse_dates(rows[date]), rainfall(rows[amount]), rows[flag]
    rain[flags.among("T") & np.isnan(rain)] = 0.0
    # The days before an accumulated total are flagged C or L, and hold a 0 that was not measured.
    reject(rows.file, rain, flags.among("C", "L", "M"))
    drop_totals(rows.file, rain, days, flags.among("A", "F"))
    return series(rows, found, days, {"pr": rain, **temperatures(rows, "C", (), **columns)})


def _read_canada_bulk(text: Text, table: CellTable) -> Iterator[Series]:
    """Read Environment Canada's bulk download. Older ones describe the station above the table.

    "Climate ID","Date/Time","Total Precip (mm)","Total Precip Flag"
    "1234567","2001-01-31","0.0","T"
    """
    # The degree sign depends on the encoding, so the temperatures are found by how their names begin.
    starts = {"tasmin": "mintemp(", "tasmax": "maxtemp(", "tas": "meantemp("}
    columns = {key: name for key, start in starts.items() for name in table.names if folded(name).startswith(start)}
    for found, rows in by_station(table, id="Climate ID", name="Station Name", lat="Latitude (y)", lon="Longitude (x)"):
        if not found.id:
            labels = ("Climate Identifier", "Station Name", "Latitude", "Longitude", "Elevation")
            found = station(*(text.search(rf'^"?{label}"?[,;\t]("[^"\n]*"|[^,;\t\n]*)') for label in labels))
        yield _canadian_series(rows, found, _BULK, **columns)


def _read_canada_geomet(text: Text, table: CellTable) -> Iterator[Series]:
    """Read Environment Canada's GeoMet service, with columns like `LOCAL_DATE` and `TOTAL_PRECIPITATION`."""
    columns = {"tasmin": "MIN_TEMPERATURE", "tasmax": "MAX_TEMPERATURE", "tas": "MEAN_TEMPERATURE"}
    for found, rows in by_station(table, id="CLIMATE_IDENTIFIER", name="STATION_NAME", lat="y", lon="x"):
        yield _canadian_series(rows, found, _GEOMET, **columns)


def _ana_months(table: CellTable) -> Dates:
    """Return the month of each row.

    Every date is the first of a month, so the order of day and month cannot be seen. ANA writes the day first.
    """
    file = table.file.with_options(date_order="dmy")
    months = dates.parse_dates(replace(table["Data"], file=file))
    if np.isnat(months).any():
        raise table["Data"].error(np.isnat(months), "is not a date.")
    return months.astype("datetime64[M]")


def _read_ana(text: Text, table: CellTable) -> Iterator[Series]:
    """Read ANA's Hidroweb, which has a row for each month, with 31 amounts and 31 statuses.

    A month may be there twice: raw (level 1) and checked (level 2). Status 3 is doubtful, and 4 accumulated.

        EstacaoCodigo;NivelConsistencia;Data;Chuva01;...;Chuva31;Chuva01Status;...
        1234567;2;01/03/2001;4,5;...;0,0;1;...
    """
    for found, rows in by_station(table, id="EstacaoCodigo"):
        months, checked = _ana_months(rows), rows["NivelConsistencia"].among("2")
        replaced = ~checked & np.isin(months, months[checked])
        message = "{month|months} of raw data {was|were} replaced by {its|their} checked version."
        text.file.count(replaced.sum(), message)
        order = np.flatnonzero(~replaced)[np.argsort(months[~replaced], kind="stable")]
        rows, days = rows.take(order), dates.month_rows(*calendar_parts(months[order])[:2])
        firsts = map(rows.position, _ANA_FIRST_DAY)
        cells, status = (rows.block(range(first, first + 31)).take(~np.isnat(days)) for first in firsts)
        days, rain = days[~np.isnat(days)], rainfall(cells)
        # Status 4 stands either on the total, or on the blank days before it.
        waiting = status.among("4") & np.isnan(rain)
        follows = np.isin(days, days[waiting] + 1)
        drop_totals(text.file, rain, days, (status.among("4") | follows) & ~np.isnan(rain))
        reject(text.file, rain, status.among("3"))
        yield series(cells, found, days, {"pr": rain})


FORMATS = (
    Format("Environment Canada", _read_canada_bulk, _BULK),
    Format("Environment Canada", _read_canada_geomet, _GEOMET),
    Format("ANA Hidroweb", _read_ana, ("Data", "EstacaoCodigo", "NivelConsistencia", "Chuva31Status", *_ANA_FIRST_DAY)),
)
