"""Reads series that no single gauge measured: CAMELS, NASA POWER, Open-Meteo, and weathergen's own CSV."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.places import cell_id, station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import Text, split_line
from weathergen.readers.dates import parsing as dates
from weathergen.readers.finding.rows import Header, split_table
from weathergen.readers.providers.engine import Format, rainfall, series, temperatures
from weathergen.readers.series import MONTHLY, Series, choose_realization
from weathergen.readers.values.stations import by_station
from weathergen.readers.values.weather import weather
from weathergen.records.headings import understand
from weathergen.records.measures import measured_names
from weathergen.records.record import Station
from weathergen.records.units import MM, rain_unit


def _grid_point(lat: str, lon: str, elevation: str) -> Station:
    """Return a station whose id is made of its coordinates, if they are known."""
    found = station("", "", lat, lon, elevation)
    return found if found.lat is None or found.lon is None else replace(found, id=cell_id(found.lat, found.lon))


def _read_camels(text: Text, table: CellTable) -> Iterator[Series]:
    """Read a basin's forcing file of CAMELS, whose first lines hold the latitude and the elevation.

    The columns are `Year Mnth Day prcp(mm/day) ...`, and the file's name begins with the basin's id.
    """
    basin = "".join(re.findall(r"^\d{8}", text.file.stem))
    found = station(basin, lat=text.head[0], elevation=text.head[1])
    values = {"pr": rainfall(table["prcp(mm/day)"], -999), **temperatures(table, tasmin="tmin(C)", tasmax="tmax(C)")}
    if "tasmin" in values and np.array_equal(values["tasmin"], values.get("tasmax", [])):
        text.file.note("the minimum and maximum temperature are the same on every day, and were read as the mean.")
        values = {"pr": values["pr"], "tas": values["tasmin"]}
    values |= weather(table)
    yield series(table, found, dates.from_parts(table["Year"], table["Mnth"], table["Day"]), values)


def _read_power(text: Text, table: CellTable) -> Iterator[Series]:
    """Read NASA POWER's daily or hourly CSV, for a point or a region.

    -END HEADER-
    YEAR,DOY,PRECTOTCORR
    2001,31,4.5
    """
    if "JAN" in table:
        raise text.file.no_table(MONTHLY)
    unit = rain_unit(text.search(r"^PRECTOT.*\((mm[^)]*)\)")) or MM
    place = [text.search(rf"{word}\s+(-?[\d.]+)") for word in ("Latitude", "Longitude", "Elevation.*=")]
    # The header gives each parameter's unit last. That of radiation depends on the community that it was ordered for.
    described = {name: name + " " + text.search(rf"^{re.escape(name)}\s.*\((.*)\)") for name in table.names}
    for found, rows in by_station(table, lat="LAT", lon="LON"):
        by_month = "MO" in rows
        times = dates.from_parts(rows["YEAR"], rows["MO"] if by_month else None, rows["DY" if by_month else "DOY"])
        times = dates.add_clock(times, rows["HR"]) if "HR" in rows else times
        rain = rainfall(rows["PRECTOT" if "PRECTOT" in rows else "PRECTOTCORR"], -999, -99)
        values = {"pr": rain, **temperatures(rows, "C", [-999, -99], tasmin="T2M_MIN", tasmax="T2M_MAX", tas="T2M")}
        yield series(rows, found if found.id else _grid_point(*place), times, values | weather(rows, described), unit)


def is_open_meteo(head: str) -> bool:
    """Return whether the file begins with the headings of Open-Meteo's block of places."""
    return bool(re.match(r"(location_id,)?latitude,longitude,elevation,utc_offset_seconds", head))


def read_open_meteo(text: Text) -> Iterator[Series]:
    """Read Open-Meteo's CSV: blocks between blank lines, of places and then of hourly or daily rows or both.

    Daily rows are preferred. An amount in finer rows is the sum of the hour, or the 15 minutes, before its time.

        latitude,longitude,elevation,utc_offset_seconds
        47.1,8.2,610,0

        time,precipitation_sum (mm)
        2001-01-31,4.5
    """
    blocks = text.content.split("\n\n")
    places = [split_line(line, ",") for line in blocks[0].splitlines()[1:]]
    for word in ("precipitation_sum (", "precipitation ("):
        for number, block in enumerate(blocks):
            header = block.lstrip().partition("\n")[0]
            if "," + word in header:
                # Blank lines in place of the blocks above keep the line numbers true.
                above = sum(earlier.count("\n") + 2 for earlier in blocks[:number])
                names = split_line(header, ",")
                heading = Header(names, ",", above + 1 + len(block) - len(block.lstrip()))
                own = Text(text.file, "\n" * above + block + ("\n" if number + 1 < len(blocks) else ""))
                table = split_table(own, heading, names.index("time") if "time" in names else 0, spellings.is_date)
                yield from _open_meteo_rows(table, places, word)
                return
    raise text.file.error("this Open-Meteo download has no precipitation. Order the daily precipitation_sum.")


def with_open_meteo_stamps(text: Text) -> Text:
    """Default to `--stamps end` for Open-Meteo's hourly or finer JSON, whose times end their steps."""
    if '"utc_offset_seconds"' not in text.content or not re.search(r'"(hourly|minutely_15)_units"', text.content):
        return text
    return replace(text, file=text.file.with_options(stamps=text.file.options.stamps or "end"))


def _open_meteo_rows(table: CellTable, places: list[list[str]], word: str) -> Iterator[Series]:
    """Yield a series for each place. The rainfall is in the column whose heading begins with `word`."""
    amount = next(name for name in table.names if name.startswith(word))
    unit = understand(amount).depth
    if unit is None:
        raise table.file.error(f"column {amount!r} has no known unit.")
    numbered = "location_id" in table
    points = {p[0] if numbered else "": _grid_point(*p[numbered : numbered + 3]) for p in places if len(p) > 3}
    by_id = {point.id: point for point in points.values()}
    for found, rows in by_station(table, lambda key: points[key].id if key in points else key, id="location_id"):
        values = {"pr": rainfall(rows[amount]), **weather(rows)}
        for name in rows.names:
            if name.startswith("temperature_2m"):
                meaning = understand(name)
                values |= temperatures(rows, meaning.degrees or "C", (), **{meaning.role: name})
        yield series(rows, by_id.get(found.id, found), dates.parse_dates(rows["time"]), values, unit, "end")


def _read_weathergen_csv(text: Text, table: CellTable) -> Iterator[Series]:
    """Read one realization of weathergen's own output: `year,month,day,realization,station,pr,...`."""
    realizations = dates.whole(table["realization"], 999_999_999)
    present = np.unique(realizations).tolist()
    table = table.take(realizations == present[choose_realization(text.file, present)])
    further = [name for name in table.names[table.position("pr") + 1 :] if name != "source_date"]
    hourly = table.find("hour") == 3
    # The apostrophe keeps spreadsheets from running an id as a formula.
    for found, rows in by_station(table, lambda text: text.removeprefix("'"), id="station"):
        values = {"pr": rainfall(rows["pr"]), **{name: numbers(rows[name]) for name in further}}
        values |= {name: values[heading] for heading, name in measured_names({own: own for own in further}).items()}
        days = dates.from_parts(rows["year"], rows["month"], rows["day"])
        yield series(rows, found, dates.add_clock(days, rows["hour"]) if hourly else days, values, stamps="start")


FORMATS = (
    Format("CAMELS", _read_camels, ("Year", "Mnth", "Day", "prcp(mm/day)")),
    Format("NASA POWER", _read_power, ("YEAR",), "-end header-"),
    Format("weathergen CSV", _read_weathergen_csv, ("year", "pr"), "^year.month.day.(hour.)?realization.station.pr"),
)
