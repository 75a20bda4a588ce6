"""From chosen historical days to amounts, with the heaviest replaced by draws from the tail."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.models.history import History
from weathergen.models.tails.fitting import FittedTail
from weathergen.system.arrays import Floats, Ints
from weathergen.system.randomness import uniform

_LIGHT = 1e-3  # a shape below this leaves no variance for days to share
_MAX_LOGIT, _KNOTS = 24.0, 480
_BATCH = 4096


class AmountTable(NamedTuple):
    """The record as float32, where a value in the tail is replaced by the integer `~row` of `draws`.

    A row of `draws` holds the start and width of the value's interval of tail probability, then base, scale and shape.
    `strengths` tabulates, for each station, the quantiles of the factor that the heavy days of `storm_days` share.
    """

    amounts: Floats
    draws: Floats
    strengths: Floats
    storm_days: int

    @classmethod
    def build(cls, history: History, tail: FittedTail | None) -> "AmountTable":
        # Adding zero turns -0.0, whose sign bit would read as a row, into 0.0.
        amounts = np.nan_to_num(history.pr).astype(np.float32) + np.float32(0)
        draws = [np.empty((0, 5))]
        rows = 0
        for season, span in enumerate(tail.seasons if tail else ()):
            assert tail is not None
            days = np.flatnonzero(span.mask().take(history.slots))
            for station, (rain, observed) in enumerate(zip(history.pr[days].T, history.observed[days].T, strict=True)):
                at = season, station
                ranked = np.sort(observed[observed > tail.threshold[at]])
                if not len(ranked):
                    continue
                heavy = np.flatnonzero(rain > tail.threshold[at])
                at_least = np.maximum(len(ranked) - np.searchsorted(ranked, rain[heavy], "left"), 1)
                above = np.minimum(len(ranked) - np.searchsorted(ranked, rain[heavy], "right"), at_least - 1)
                parameters = np.tile([tail.base[at], tail.scale[at], tail.shape[at]], (len(heavy), 1))
                draws.append(np.column_stack([above / len(ranked), (at_least - above) / len(ranked), parameters]))
                amounts.view(np.int32)[days[heavy], station] = ~(rows + np.arange(len(heavy)))
                rows += len(heavy)
        if tail is None or not tail.storm_days:
            return cls(amounts, np.concatenate(draws), np.empty((amounts.shape[1], 0)), 0)
        return cls(amounts, np.concatenate(draws), _strengths(tail.shape[0]), tail.storm_days)

    def of_stations(self, stations: Ints) -> "AmountTable":
        return self._replace(
            amounts=np.ascontiguousarray(self.amounts[:, stations]), strengths=self.strengths[stations]
        )

    def on(self, days: Ints, key: int, first: int) -> Floats:
        """Rain as time x station for the historical `days`, which are simulated from day number `first`."""
        rain = np.empty((len(days), self.amounts.shape[1]), dtype=np.float32)
        _gather(rain.ravel(), rain.view(np.int32).ravel(), self.amounts.view(np.int32), days, key, first, self)
        return rain


def _strengths(shapes: Floats) -> Floats:
    """An exponential amount times the inverse of a gamma variable with mean 1 and variance `shape` is exactly GPD."""
    from scipy.special import expit, gammaincinv

    shapes = np.maximum(shapes, _LIGHT)[:, None]
    return 1 / (shapes * gammaincinv(1 / shapes, expit(np.linspace(-_MAX_LOGIT, _MAX_LOGIT, _KNOTS + 1))))


@njit(cache=True, nogil=True)
def _gather(rain: Floats, codes: Ints, amounts: Ints, days: Ints, key: int, first: int, table: AmountTable) -> None:
    """`rain` and `codes` are the same memory. Marked values are listed, not branched on, and drawn in short loops."""
    draws, strengths, stations = table.draws, table.strengths, amounts.shape[1]
    batch, storm_days = max(_BATCH // stations, 1), max(table.storm_days, 1)
    marked = np.empty(batch * stations + 1, dtype=np.int64)
    depth, place = np.empty(batch * stations), np.empty(batch // storm_days + 2)
    per_station, per_storm = 1 / stations, 1 / storm_days
    for start in range(0, len(days), batch):
        own, out, count = days[start : start + batch], codes[start * stations :], 0
        if stations == 1:
            for day in range(len(own)):
                code = amounts[np.uint64(own[day]), 0]
                out[day], marked[np.uint64(count)] = code, day
                count += code < 0
        else:
            for day in range(len(own)):
                for station in range(stations):
                    at, code = day * stations + station, amounts[np.uint64(own[day]), station]
                    out[np.uint64(at)], marked[np.uint64(count)] = code, at
                    count += code < 0
        # All stations share the day's and the storm's random numbers, so a storm grows or shrinks as a whole.
        for n in range(count):
            row, day = np.uint64(~out[np.uint64(marked[n])]), int((marked[n] + 0.5) * per_station)
            depth[n] = draws[row, 0] + draws[row, 1] * uniform(key, 2 * (first + start + day))
        for n in range(count):
            depth[n] = -math.log(depth[n])
        storm, into = divmod(first + start, storm_days)
        for n in range(len(place) if table.storm_days else 0):
            random = uniform(key, 2 * (storm + n) + 1)
            logit = min(max(math.log(random / (1 - random)), -_MAX_LOGIT), _MAX_LOGIT - 1e-9)
            place[n] = (logit + _MAX_LOGIT) * (_KNOTS / 2 / _MAX_LOGIT)
        for n in range(count):
            row, day = np.uint64(~out[np.uint64(marked[n])]), int((marked[n] + 0.5) * per_station)
            shape = draws[row, 4]
            if table.storm_days and shape >= _LIGHT:
                between, gauge = place[np.uint64((into + day + 0.5) * per_storm)], np.uint64(marked[n] - day * stations)
                knot = int(between)
                low, high = strengths[gauge, np.uint64(knot)], strengths[gauge, np.uint64(knot + 1)]
                growth = depth[n] * (low + (between - knot) * (high - low))
            else:
                growth = math.expm1(shape * depth[n]) / shape if shape else depth[n]
            rain[np.uint64(start * stations + marked[n])] = draws[row, 2] + draws[row, 3] * growth
