"""The series and the windows of days whose totals a design table is about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from weathergen.design.events import Events
from weathergen.design.maxima import Windows
from weathergen.design.options import USUAL_DURATIONS, DesignOptions, Weights
from weathergen.errors import InputError, suggestion
from weathergen.models.assembly import Fit
from weathergen.models.parametric.blocks import BlockGrid
from weathergen.models.parametric.model import ParametricFit
from weathergen.records.seasons import Season
from weathergen.system.arrays import Floats

AREAL = "areal"
_TILE = 128  # days that are transposed together


@dataclass(frozen=True, eq=False)
class Totals:
    """The series (stations, then their weighted mean if there are several) and the windows to take maxima of."""

    names: tuple[str, ...]
    weights: Floats | None
    season: Season
    windows: tuple[Windows, ...]

    @classmethod
    def of(cls, fit: Fit, options: DesignOptions) -> Totals:
        """Blocks as long as a parametric model's own follow those."""
        fit.require(Season.parse(options.season))
        return cls.checked(fit.ids, options, fit.model.grid if isinstance(fit.model, ParametricFit) else None)

    @classmethod
    def checked(cls, ids: Sequence[str], options: DesignOptions, grid: BlockGrid | None = None) -> Totals:
        span = Season.parse(options.season)
        durations = options.durations or [days for days in USUAL_DURATIONS if days <= max(span.days // 2, 1)]
        return cls.over(ids, options.weights, [_windows(span, duration, options, grid) for duration in durations])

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
    def durations(self) -> list[int]:
        return [int(windows.duration) for windows in self.windows]

    @property
    def per_year(self) -> int:
        """The values that are kept of each simulated year: its maximum, or its largest events."""
        return self.windows[0].per_year

    def described(self) -> dict[str, Any]:
        """For the attributes of a result."""
        return {"season": str(self.season), "weights": None if self.weights is None else self.weights.tolist()}

    def series(self, rain: Floats) -> Floats:
        """From time x station to series x time."""
        return rain.T if self.weights is None else _with_mean(rain, self.weights)


def check_within(season: Season, days: int) -> None:
    if days > season.days:
        raise InputError(f"A duration of {days} days is longer than the season {season} ({season.days} days).")


def _windows(season: Season, duration: int, options: DesignOptions, grid: BlockGrid | None) -> Windows:
    check_within(season, duration)
    if options.series == "partial":
        return Events.for_periods(season, duration, options.return_periods)
    if options.window == "moving":
        return Windows(season, duration)
    own = grid.full_starts if grid is not None and grid.length == duration else None
    blocks = Windows.blocks(season, duration, own)
    if not all(len(blocks.first_days(year)) for year in (2001, 2003, 2004)):
        raise InputError(f"No whole block of the model lies in {season}. Use moving windows or another season.")
    return blocks


@njit(cache=True, nogil=True)
def _with_mean(rain: Floats, weights: Floats) -> Floats:
    """Not a matrix product, whose rounding would depend on the chunk and the machine."""
    days, stations = rain.shape
    series = np.empty((stations + 1, days), dtype=rain.dtype)
    for start in range(0, days, _TILE):
        tile, mean = rain[start : start + _TILE], np.zeros(_TILE)
        for station in range(stations):
            row = series[station, start:]
            for day in range(len(tile)):
                row[day] = tile[day, station]
                mean[day] += weights[station] * tile[day, station]
        for day in range(len(tile)):
            series[stations, start + day] = mean[day]
    return series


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
