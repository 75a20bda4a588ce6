"""Reads the files of KNMI, DWD, ECA&D, Met Éireann, Météo-France and HadUKP."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weathergen.readers.cells.places import station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import SPACES, Text, split_line
from weathergen.readers.dates import parsing as dates
from weathergen.readers.providers.engine import Format, rainfall, series, temperatures
from weathergen.readers.series import MONTHLY, Series
from weathergen.readers.values.flags import reject
from weathergen.readers.values.stations import by_station
from weathergen.readers.values.weather import weather
from weathergen.records.measures import Measured
from weathergen.records.record import Station
from weathergen.records.units import TENTHS

# The providers' columns of radiation, humidity and wind, daily and then hourly.
_KNMI = {
    "Q": "radiation J/cm2",
    "UG": "humidity %",
    "FG": "wind 10 m 0.1 m/s",
    "U": "humidity %",
    "FH": "wind 10 m 0.1 m/s",
}
_DWD = {"UPM": "humidity %", "VPM": "vapour pressure hPa", "FM": "wind 10 m m/s"}
_ECAD = {"QQ": "radiation W/m2", "HU": "humidity %", "FG": "wind 10 m 0.1 m/s"}
_EIREANN = {"glorad": "radiation J/cm2", "g_rad": "radiation J/cm2", "wdsp": "wind 10 m knots", "rhum": "humidity %"}
_METEO_FRANCE = {"GLOT": "radiation J/cm2", "UM": "humidity %", "FFM": "wind 10 m m/s", "FF2M": "wind 2 m m/s"}
_METEO_FRANCE |= {"GLO": "radiation J/cm2", "U": "humidity %", "FF": "wind 10 m m/s", "FF2": "wind 2 m m/s"}


def _read_knmi(text: Text, table: CellTable) -> Iterator[Series]:
    """Read KNMI's daily or hourly data, in tenths of a mm with -1 for a trace. Comments list the stations.

    # STN,YYYYMMDD,   RH
      999,20010131,   -1
    """
    for found, rows in by_station(table, id="STN"):
        listed = text.search(rf"^#\s*{found.id}:?((?:\s+-?\d+\.\d+){{3}}\s+\S.*)$") if found.id.isdigit() else ""
        if listed:
            lon, lat, elevation, name = listed.split(maxsplit=3)
            found = station(found.id, name, lat, lon, elevation)
        rain = rainfall(rows["RD" if "RD" in rows else "RH"])
        text.file.count((rain == -1).sum(), "trace {amount was|amounts were} read as 0.")
        rain[rain == -1] = 0.0
        times = dates.parse_dates(rows["YYYYMMDD"])
        hour = rows.find("HH", "H")
        times = times if hour is None else dates.add_clock(times, rows[hour])
        values = {"pr": rain, **temperatures(rows, "0.1C", tasmin="TN", tasmax="TX", tas="TG" if "TG" in rows else "T")}
        yield series(rows, found, times, values | weather(rows, _KNMI), TENTHS, "end")


def _read_dwd(text: Text, table: CellTable) -> Iterator[Series]:
    """Read the German weather service's daily, hourly or 10-minute data, in mm with -999 for missing.

    STATIONS_ID;MESS_DATUM;RSK;eor
    99999;20010131;4.5;eor
    """
    column = table.find("RSK", "RS", "R1", "RWS_10")
    if column is None:
        raise text.file.error("this DWD product has no rainfall. Use the daily 'kl' or 'more_precip' product.")
    for found, rows in by_station(table, id="STATIONS_ID"):
        values = temperatures(rows, "C", [-999], tasmin="TNK", tasmax="TXK", tas="TMK") | weather(rows, _DWD)
        times = dates.parse_dates(rows["MESS_DATUM"])
        part = series(rows, found, times, {"pr": rainfall(rows[column], -999), **values})
        yield replace(part, revised=True, stamps="end")


def _refuse_dwd_monthly(text: Text, table: CellTable) -> Iterator[Series]:
    raise text.file.no_table(MONTHLY)


def dwd_geography(text: Text) -> dict[str, Station]:
    """Return the stations in DWD's Metadaten_Geographie file by id, each at its latest position."""
    rows = [split_line(line, ";") for line in text.head[1:]]
    return {row[0]: station(row[0], row[6], row[2], row[3], row[1]) for row in rows if len(row) >= 7}


def _read_ecad(text: Text, table: CellTable) -> Iterator[Series]:
    """Read a series of ECA&D, in tenths of a mm or a degree. Only values of quality 0 are kept.

    STAID, SOUID,    DATE,   RR, Q_RR
     9999,100001,20010131,   45,    0
    """
    number = text.search(r"\(STAID:\s*(\d+)\)") or "".join(re.findall(r"STAID0*(\d+)", text.file.stem))
    name = text.search(r"series (?:of|for) (?:station|location) (.*?)\s*\(STAID")
    for found, rows in by_station(table, id="STAID"):
        values = temperatures(rows, "0.1C", [-9999], tasmin="TN", tasmax="TX", tas="TG") | weather(rows, _ECAD)
        for variable in values:
            values[variable][~rows[len(rows.names) - 1].among("0")] = np.nan
        if "RR" in rows:
            values["pr"] = rainfall(rows["RR"], -9999)
            reject(text.file, values["pr"], ~rows["Q_RR"].among("0"))
        yield series(rows, Station(found.id or number, name), dates.parse_dates(rows["DATE"]), values, TENTHS)


def _read_eireann(text: Text, table: CellTable) -> Iterator[Series]:
    """Read Met Éireann's data. An indicator of 8 before the rain means that it is not available.

    Station Name: HILLTOP
    Station Height: 40 M
    date,ind,rain
    31-jan-2001,0,4.5
    """
    name = text.search(r"Station Name:([^,;\t\n]*)")
    place = (text.search(rf"{word}:\s*(-?[\d.]+)") for word in ("Latitude", "Longitude", "Station Height"))
    rain, at = rainfall(table["rain"]), table.find("rain") or 0
    if table.names[at - 1].casefold() in ("ind", "irain"):
        reject(text.file, rain, table[at - 1].among("8"))
    values = {"pr": rain, **temperatures(table, tasmin="mint", tasmax="maxt")}
    values |= temperatures(table, tasmin="mintp", tasmax="maxtp") | weather(table, _EIREANN)
    yield series(table, station(name, name, *place), dates.parse_dates(table["date"]), values)


def _read_meteo_france(text: Text, table: CellTable) -> Iterator[Series]:
    """Read Météo-France's daily or hourly open data. Values of quality 2 (doubtful) are missing.

    NUM_POSTE;NOM_USUEL;AAAAMMJJ;RR;QRR
    99001001;COLLINE;20010131;4.5;1
    """
    columns = {"tasmin": "TN", "tasmax": "TX", "tas": "TM"}
    date, amount = ("AAAAMMJJ", "RR") if "RR" in table else ("AAAAMMJJHH", "RR1")
    for found, rows in by_station(table, id="NUM_POSTE", name="NOM_USUEL", lat="LAT", lon="LON", elevation="ALTI"):
        rain, values = rainfall(rows[amount]), temperatures(rows, "C", (), **columns)
        reject(text.file, rain, rows[f"Q{amount}"].among("2"))
        values |= weather(rows, _METEO_FRANCE)
        for name in values:
            flags = f"Q{name.measure.heading if isinstance(name, Measured) else columns[name]}"
            if flags in rows:
                values[name][rows[flags].among("2")] = np.nan
        yield series(rows, found, dates.parse_dates(rows[date]), {"pr": rain, **values}, stamps="end")


def _read_hadukp(text: Text, table: CellTable) -> Iterator[Series]:
    """Read the Met Office's regional series: rows of `Date` and `Value`, or of a year, a month and 31 amounts."""
    region = text.search(r"Daily (.*?) precipitation")
    if "Value" in table:
        cells, days = table["Value"], dates.parse_dates(table["Date"])
    else:
        cells = table.block(range(2, 33))
        days = dates.month_rows(dates.whole(table["year"], 9999), dates.whole(table["month"], 12))
    yield series(cells, Station(region, region), days, {"pr": rainfall(cells, -99.99, -99.9)})


# The title line: "Daily Scotland precipitation (mm)".
_HADUKP = r"\A\s*daily .* precipitation \(mm\)"
_MONTH_ROW = ("year", "month", *(f"day {day}" for day in range(1, 32)))
FORMATS = (
    Format("KNMI weather station", _read_knmi, ("YYYYMMDD", "STN", "RH")),
    Format("KNMI rain gauge", _read_knmi, ("YYYYMMDD", "STN", "RD")),
    Format("DWD", _read_dwd, ("MESS_DATUM", "STATIONS_ID")),
    Format("DWD", _refuse_dwd_monthly, ("MESS_DATUM_BEGINN", "STATIONS_ID")),
    *(
        Format("ECA&D", _read_ecad, ("DATE", name, f"Q_{name}"), f"q[_ ]{name.lower()}|s(ou|ta)id")
        for name in ("RR", "TN", "TX", "TG", *_ECAD)
    ),
    Format("Met Éireann", _read_eireann, ("date", "rain"), r"station name:.*\n(.*\n){0,3}.?station height:"),
    Format("Météo-France", _read_meteo_france, ("AAAAMMJJ", "NUM_POSTE", "RR", "QRR")),
    Format("Météo-France", _read_meteo_france, ("AAAAMMJJHH", "NUM_POSTE", "RR1", "QRR1")),
    Format("HadUKP", _read_hadukp, ("Date", "Value"), _HADUKP + r"(.*\n){1,4}.*(alexander|hadukp)"),
    Format("HadUKP", _read_hadukp, ("year",), _HADUKP + r".*\n.*\nformat=year, month.*\n", _MONTH_ROW, SPACES),
)
