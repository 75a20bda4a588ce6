"""Observed trends of extreme rainfall with global warming, to check an assumed rate against."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.climate.global_warming import WarmingCurve
from weathergen.extremes.trend import Trend, pooled_trend
from weathergen.records.likeness import FULL_YEAR_DAYS
from weathergen.records.record import Record, Station
from weathergen.records.seasons import year_of


class KnownTrend(NamedTuple):
    """The trend of 1-day annual maxima in a part of the world, which lies between these latitudes and longitudes."""

    place: str
    lat: tuple[float, float]
    lon: tuple[float, float]
    trend: Trend


# The countries among our long gauges whose trend contradicts 7% per degree; benchmarks/warming.py lists them all.
_CONTRARY = (KnownTrend("Spain", (36.0, 43.8), (-9.4, 3.4), Trend(-10.0, 5.9, 28, 92)),)


def known_trend(stations: Sequence[Station]) -> KnownTrend | None:
    """Return the contrary trend that is known for the area of one of these stations, if there is one."""
    located = [(s.lat, (s.lon + 180) % 360 - 180) for s in stations if s.lat is not None and s.lon is not None]
    for known in _CONTRARY:
        if any(known.lat[0] <= lat <= known.lat[1] and known.lon[0] <= lon <= known.lon[1] for lat, lon in located):
            return known
    return None


def daily_trend(record: Record) -> Trend | None:
    """Return the trend per degree of global warming of a record's 1-day annual maxima, pooled over its stations."""
    years, firsts = np.unique(year_of(record.dates), return_index=True)
    complete = np.add.reduceat(np.isfinite(record.pr), firsts, dtype=int) >= FULL_YEAR_DAYS
    return pooled_trend(np.where(complete, np.fmax.reduceat(record.pr, firsts), np.nan), WarmingCurve.of().at(years))
