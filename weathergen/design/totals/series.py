"""The series (stations and their areal mean) and the windows of time that a design question takes totals over."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from weathergen.design.options import Duration
from weathergen.design.totals.maxima import Windows
from weathergen.errors import InputError
from weathergen.records.durations import duration_words, hours_in, is_hours
from weathergen.records.seasons import Season
from weathergen.system.arrays import Floats
from weathergen.system.kernels import kernel

AREAL = "areal"
# The areal mean is summed over this many days at a time, so that they stay in the cache.
_TILE_DAYS = 2048


@dataclass(frozen=True, eq=False)
class Totals:
    """The totals that a question is about: a `Windows` for each duration, taken over each series in `names`.

    The series are the stations and, if there are several, their areal mean with these `weights`. Arrays throughout
    `design` index durations and series by their positions here, which loops call `d` and `s`.
    """

    names: tuple[str, ...]
    weights: Floats | None
    season: Season
    windows: tuple[Windows, ...]

    @classmethod
    def over(cls, ids: Sequence[str], shares: Floats, windows: Sequence[Windows]) -> Totals:
        """Return the totals of these windows over the stations `ids`, and of several their mean with these `shares`."""
        if len(ids) == 1:
            return cls((*ids,), None, windows[0].season, tuple(windows))
        areal = AREAL
        while areal in ids:
            areal += " mean"
        return cls((*ids, areal), shares, windows[0].season, tuple(windows))

    @property
    def durations(self) -> list[Duration]:
        """The durations as users give them, such as 10 or "6h"."""
        return [windows.label for windows in self.windows]

    @property
    def has_hours(self) -> bool:
        return any(map(is_hours, self.durations))

    @property
    def per_year(self) -> int:
        """How many values are kept of each simulated year: its one maximum, or several of its largest events."""
        return self.windows[0].per_year

    def described(self) -> dict[str, Any]:
        """Return the season and the weights, for the `attrs` of a result."""
        return {"season": str(self.season), "weights": None if self.weights is None else self.weights.tolist()}

    def groups(self, rain: Floats) -> list[Floats]:
        """Turn rain as time x station into arrays of series x time: one of the stations, and one of any areal mean."""
        stations = np.ascontiguousarray(rain.T)
        if self.weights is None:
            return [stations]
        mean = np.zeros((1, len(rain)))
        _add_weighted(mean[0], stations, self.weights)
        return [stations, mean.astype(rain.dtype)]

    def series(self, rain: Floats, position: int) -> Floats:
        """Return one series from rain as time x station, by its position in `names`; -1 is the areal mean."""
        return rain[:, position] if 0 <= position < rain.shape[1] else self.groups(rain)[-1][0]


def is_areal(name: str) -> bool:
    """Tell whether a series has a name that the areal mean is given."""
    return name.replace(" mean", "") == AREAL


def check_within(season: Season, duration: Duration) -> None:
    """Raise InputError if a duration is longer than the season."""
    if hours_in(duration) > hours_in(season.days):
        length = duration_words(duration)
        raise InputError(f"A duration of {length} is longer than the season {season} ({season.days} days).")


@kernel
def _add_weighted(mean: Floats, rain: Floats, weights: Floats) -> None:
    """Add the weighted sum of the stations' rain (station x time) to `mean`.

    A matrix product would do the same, but its rounding would depend on the chunk and the machine.
    """
    for start in range(0, len(mean), _TILE_DAYS):
        tile = mean[start : start + _TILE_DAYS]
        for station in range(len(rain)):
            own, weight = rain[station, start:], weights[station]
            for day in range(len(tile)):
                tile[day] += weight * own[day]
