"""The series and the windows of days whose totals a design table is about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from weathergen.design.maxima import Windows
from weathergen.design.options import DesignOptions, Weights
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
        span, moving = Season.parse(options.season), options.window == "moving"
        windows = []
        for duration in options.durations:
            if duration > span.days:
                raise InputError(f"A duration of {duration} days is longer than the season {span} ({span.days} days).")
            own = grid.full_starts if grid is not None and grid.length == duration else None
            windows.append(Windows(span, duration) if moving else Windows.blocks(span, duration, own))
            if not all(len(windows[-1].first_days(year)) for year in (2001, 2003, 2004)):
                raise InputError(f"No whole block of the model lies in {span}. Use moving windows or another season.")
        shares = _shares(ids, options.weights)
        areal = AREAL
        while areal in ids:
            areal += " mean"
        return cls((*ids, areal) if len(ids) > 1 else (*ids,), shares if len(ids) > 1 else None, span, tuple(windows))

    @property
    def durations(self) -> list[int]:
        return [int(windows.duration) for windows in self.windows]

    def series(self, rain: Floats) -> Floats:
        """From time x station to series x time."""
        return rain.T if self.weights is None else _with_mean(rain, self.weights)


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
