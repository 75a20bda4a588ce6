"""What a design table is asked for, checked before any work starts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from numba import njit

from weathergen.design.maxima import Windows
from weathergen.errors import InputError, check_between, check_choice, check_count, suggestion
from weathergen.models.parametric.blocks import BlockGrid
from weathergen.records.seasons import Season
from weathergen.system.arrays import Floats

Window = Literal["moving", "blocks"]
Weights = Sequence[float] | Mapping[str, float] | None
AREAL = "areal"
MAX_RETURN_PERIOD = 1e7
# Simulated years per return period: below this the Monte Carlo error is no longer small.
ENOUGH_PER_PERIOD = 10
_TILE = 128  # days that are transposed together


def as_list(values: Any) -> list[Any]:
    """One value or several, each once, in the order given."""
    return list(dict.fromkeys(np.asarray(values, dtype=object).ravel().tolist()))


def checked_periods(return_periods: float | Sequence[float]) -> list[float]:
    periods = as_list(return_periods)
    for period in periods or [None]:
        if not (isinstance(period, Real) and 1 < float(period) <= MAX_RETURN_PERIOD):
            raise InputError(
                f"A return period must be more than 1 year, and {MAX_RETURN_PERIOD:,.0f} at most, not {period!r}."
            )
    return [int(period) if period == int(period) else float(period) for period in periods]


def checked_confidence(confidence: float | None) -> None:
    if confidence is not None:
        check_between("confidence", confidence, 0.5, 0.999)


def default_years(longest_period: float) -> int:
    """100 years per return period and 20,000 at least; past two million, fewer per period."""
    return math.ceil(max(20_000, min(100 * longest_period, 2e6), ENOUGH_PER_PERIOD * longest_period))


@dataclass(frozen=True, eq=False)
class Totals:
    """The series (stations, then their weighted mean if there are several) and the windows to take maxima of."""

    names: tuple[str, ...]
    weights: Floats | None
    season: Season
    windows: tuple[Windows, ...]

    @classmethod
    def checked(
        cls,
        ids: Sequence[str],
        durations: int | Sequence[int],
        season: str | None,
        window: Window,
        weights: Weights,
        grid: BlockGrid | None,
    ) -> Totals:
        """`grid` is the model's own blocks, which blocks of the same length then follow."""
        check_choice("window", window, ("moving", "blocks"))
        span = Season.parse(season)
        windows = []
        for duration in as_list(durations) or [None]:
            check_count("duration", duration)
            if duration > span.days:
                raise InputError(f"A duration of {duration} days is longer than the season {span} ({span.days} days).")
            own = grid.full_starts if grid is not None and grid.length == duration else None
            windows.append(Windows(span, duration) if window == "moving" else Windows.blocks(span, duration, own))
            if not all(len(windows[-1].first_days(year)) for year in (2001, 2003, 2004)):
                raise InputError(f"No whole block of the model lies in {span}. Use moving windows or another season.")
        shares = _shares(ids, weights)
        areal = AREAL
        while areal in ids:
            areal += " mean"
        return cls((*ids, areal) if len(ids) > 1 else (*ids,), shares if len(ids) > 1 else None, span, tuple(windows))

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
