"""The series and the windows of days whose totals a design table is about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from weathergen.design.options import Duration, Weights
from weathergen.design.totals.maxima import Windows
from weathergen.errors import InputError, suggestion
from weathergen.records.durations import duration_words, hours_in, is_hours
from weathergen.records.seasons import Season
from weathergen.system.arrays import Floats
from weathergen.system.kernels import kernel

AREAL = "areal"
_TILE = 2048  # days whose sums stay in the cache


@dataclass(frozen=True, eq=False)
class Totals:
    """The series (stations, then their weighted mean if there are several) and the windows to take maxima of."""

    names: tuple[str, ...]
    weights: Floats | None
    season: Season
    windows: tuple[Windows, ...]

    @classmethod
    def over(cls, ids: Sequence[str], weights: Weights, windows: Sequence[Windows]) -> Totals:
        shares = _shares(ids, weights)
        if len(ids) == 1:
            return cls((*ids,), None, windows[0].season, tuple(windows))
        areal = AREAL
        while areal in ids:
            areal += " mean"
        return cls((*ids, areal), shares, windows[0].season, tuple(windows))

    @property
    def durations(self) -> list[Duration]:
        return [windows.label for windows in self.windows]

    @property
    def has_hours(self) -> bool:
        return any(map(is_hours, self.durations))

    @property
    def per_year(self) -> int:
        """The values that are kept of each simulated year: its maximum, or its largest events."""
        return self.windows[0].per_year

    def described(self) -> dict[str, Any]:
        """For the attributes of a result."""
        return {"season": str(self.season), "weights": None if self.weights is None else self.weights.tolist()}

    def groups(self, rain: Floats) -> list[Floats]:
        """From time x station to series x time: the stations, and apart from them their mean."""
        stations = np.ascontiguousarray(rain.T)
        if self.weights is None:
            return [stations]
        mean = np.zeros((1, len(rain)))
        _add_weighted(mean[0], stations, self.weights)
        return [stations, mean.astype(rain.dtype)]

    def series(self, rain: Floats, position: int) -> Floats:
        """One of the series, by its position among the names."""
        return rain[:, position] if 0 <= position < rain.shape[1] else self.groups(rain)[-1][0]


def check_within(season: Season, duration: Duration) -> None:
    if hours_in(duration) > hours_in(season.days):
        length = duration_words(duration)
        raise InputError(f"A duration of {length} is longer than the season {season} ({season.days} days).")


@kernel
def _add_weighted(mean: Floats, rain: Floats, weights: Floats) -> None:
    """Not a matrix product, whose rounding would depend on the chunk and the machine."""
    for start in range(0, len(mean), _TILE):
        tile = mean[start : start + _TILE]
        for station in range(len(rain)):
            own, weight = rain[station, start:], weights[station]
            for day in range(len(tile)):
                tile[day] += weight * own[day]


def _shares(ids: Sequence[str], weights: Weights) -> Floats:
    if weights is None:
        weights = [1.0] * len(ids)
    if hasattr(weights, "keys"):
        by_id = dict(weights)
        for name in by_id:
            if name not in ids:
                raise InputError(f"weights name an unknown station {name!r}. {suggestion(str(name), ids)}")
        if absent := [name for name in ids if name not in by_id]:
            raise InputError(f"weights has no value for station {absent[0]!r}. Give 0 to leave it out of the mean.")
        weights = [by_id[name] for name in ids]
    shares = np.array(weights, dtype=np.float64)
    if shares.shape != (len(ids),) or not (np.isfinite(shares).all() and shares.min() >= 0 and shares.sum() > 0):
        raise InputError(f"weights must be {len(ids)} numbers, one per station, none negative and not all zero.")
    return shares / shares.sum()
