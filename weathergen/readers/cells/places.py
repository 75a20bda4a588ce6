"""Builds a `Station` from the texts that a file gives for its id, name and coordinates."""

import math
import re

from weathergen.records.record import Station

# What a file may say about a station, and the range in which each coordinate is believed.
FACTS = ("id", "name", "lat", "lon", "elevation")
RANGES = {"lat": (-90, 90), "lon": (-180, 360), "elevation": (-500, 9000)}


def to_float(text: str) -> float:
    """Return the value of a plain finite number such as `-1.5e3`, and NaN for any other text."""
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) and "_" not in text else math.nan


def station(id: str = "", name: str = "", lat: str = "", lon: str = "", elevation: str = "") -> Station:
    """Build a station from texts. A coordinate that is blank or out of range, such as -999.9, is unknown."""
    place = {}
    for fact, text in {"lat": lat, "lon": lon, "elevation": elevation}.items():
        thousands = fact == "elevation" and re.fullmatch(r"\d,\d{3}", text)
        value = to_float(text.replace(",", "" if thousands else "."))
        place[fact] = value if RANGES[fact][0] <= value <= RANGES[fact][1] else None
    return Station(id, name, **place)


def cell_id(lat: float, lon: float) -> str:
    """Return the station id for a grid cell, such as `0.25N_9.75E`."""
    return f"{abs(lat):.7g}{'NS'[int(lat < 0)]}_{abs(lon):.7g}{'EW'[int(lon < 0)]}"
