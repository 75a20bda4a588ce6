"""Noticing simulated days with more rain than the atmosphere can give."""

import threading
from collections.abc import Sequence

import numpy as np

from weathergen.errors import warn
from weathergen.models.assembly import Fit
from weathergen.records.screening import WORLD_RECORD
from weathergen.records.seasons import year_of
from weathergen.system.arrays import Floats, Ints
from weathergen.system.repeats import Repeats
from weathergen.system.words import counted

_HERSHFIELD_FACTOR = 20


def plausible_limits(fit: Fit) -> Floats:
    """Return a generous estimate of the probable maximum precipitation of one day, in mm, for each station.

    It is Hershfield's: the mean of the annual maxima plus 20 standard deviations. It is at least twice the record's
    largest day, and at most the world record. With a cap, the user has said what is possible, and only the world record
    counts.
    """
    record = fit.record
    if record is None or fit.recipe.cap is not None:
        return np.full(len(fit.stations), WORLD_RECORD)
    firsts = np.unique(year_of(record.dates), return_index=True)[1]
    maxima = np.fmax.reduceat(record.pr, firsts, axis=0)
    estimate = np.nanmean(maxima, axis=0) + _HERSHFIELD_FACTOR * np.nanstd(maxima, axis=0)
    return np.minimum(np.maximum(estimate, 2 * np.nanmax(maxima, axis=0)), WORLD_RECORD)


class Watch:
    """Counts the simulated days that pass each station's limit, and warns of them at the end. It is thread safe."""

    def __init__(self, limits: Floats, ids: Sequence[str]) -> None:
        self._limits, self._ids = limits, ids
        self._days, self._largest = np.zeros(len(ids), dtype=np.int64), np.zeros(len(ids))
        self._lock = threading.Lock()

    def see(self, rain: Floats) -> None:
        """Count the days above the limits in a chunk of rain, given as time x station."""
        largest = rain.max(axis=0)
        for station in np.flatnonzero(largest > self._limits):
            days = np.count_nonzero(rain[:, station] > self._limits[station])
            with self._lock:
                self._days[station] += days
                self._largest[station] = max(self._largest[station], largest[station])

    def see_values(self, stations: Ints, amounts: Floats, repeats: Repeats) -> None:
        """Count the days above the limits among single values, whose `stations` count the distinct ones only."""
        large = np.flatnonzero(amounts > float(self._limits.min()))
        above = large[amounts[large] > self._limits[repeats.distinct[stations[large]]]]
        value, station = np.nonzero(stations[above, None] == repeats.source)
        with self._lock:
            np.add.at(self._days, station, 1)
            np.maximum.at(self._largest, station, amounts[above[value]])

    def report(self, years: int, *, tolerated: float = 0) -> None:
        """Warn about a station with more than `tolerated` such days, or with one above the world record."""
        doubtful = np.flatnonzero((self._days > tolerated) | (self._largest > WORLD_RECORD))
        if not len(doubtful):
            return
        worst = doubtful[np.argmax((self._largest / self._limits)[doubtful])]
        limit = self._limits[worst]
        others = f" The same holds at {counted(len(doubtful) - 1, 'more station{|s}')}." if len(doubtful) > 1 else ""
        warn(
            f"The tail makes physically implausible days at {self._ids[worst]!r}: {self._days[worst]:,} in {years:,} "
            f"years pass the probable maximum of about {limit:,.0f} mm, up to {self._largest[worst]:,.0f} mm.{others} "
            f"To limit them, pass --cap {limit:.0f} (cap= in Python), or a maximum that you know for the region."
        )
