"""Stations from the texts that files describe them with."""

from __future__ import annotations

import math
import re

from weathergen.records.record import Station

FACTS = ("id", "name", "lat", "lon", "elevation")
RANGES = {"lat": (-90, 90), "lon": (-180, 360), "elevation": (-500, 9000)}


def to_float(text: str) -> float:
    """A plain finite number, or NaN."""
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) and "_" not in text else math.nan


def station(id: str = "", name: str = "", lat: str = "", lon: str = "", elevation: str = "") -> Station:
    """A station from text. Coordinates that are blank or no place on Earth, such as -999.9, are unknown."""
    place = {}
    for fact, text in {"lat": lat, "lon": lon, "elevation": elevation}.items():
        thousands = fact == "elevation" and re.fullmatch(r"\d,\d{3}", text)
        value = to_float(text.replace(",", "" if thousands else "."))
        place[fact] = value if RANGES[fact][0] <= value <= RANGES[fact][1] else None
    return Station(id, name, **place)


def cell_id(lat: float, lon: float) -> str:
    """The id of a grid cell, such as 0.25N_9.75E."""
    return f"{abs(lat):.7g}{'NS'[int(lat < 0)]}_{abs(lon):.7g}{'EW'[int(lon < 0)]}"
