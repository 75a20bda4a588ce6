"""From chosen historical days to amounts, with the heaviest replaced by draws from the tail."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.arrays import Floats, Ints
from weathergen.models.history import History
from weathergen.models.tails import FittedTail
from weathergen.randomness import uniform

_LIGHT = 1e-3  # a shape below this leaves no variance for days to share
_MAX_LOGIT, _KNOTS = 24.0, 480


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
        _gather(rain.view(np.int32).ravel(), self.amounts.view(np.int32), days)
        if len(self.draws):
            _draw_tail(rain.ravel(), rain.view(np.int32).ravel(), key, first, self)
        return rain


def _strengths(shapes: Floats) -> Floats:
    """An exponential amount times the inverse of a gamma variable with mean 1 and variance `shape` is exactly GPD."""
    from scipy.special import expit, gammaincinv

    shapes = np.maximum(shapes, _LIGHT)[:, None]
    return 1 / (shapes * gammaincinv(1 / shapes, expit(np.linspace(-_MAX_LOGIT, _MAX_LOGIT, _KNOTS + 1))))


@njit(cache=True, nogil=True)
def _gather(out: Ints, table: Ints, days: Ints) -> None:
    stations = table.shape[1]
    if stations == 1:
        for day in range(len(days)):
            out[day] = table[np.uint64(days[day]), 0]
        return
    for day in range(len(days)):
        for station in range(stations):
            out[np.uint64(day * stations + station)] = table[np.uint64(days[day]), station]


@njit(cache=True, nogil=True)
def _draw_tail(rain: Floats, codes: Ints, key: int, first: int, table: AmountTable) -> None:
    draws, strengths, stations = table.draws, table.strengths, table.amounts.shape[1]
    batch = 4096
    marked = np.empty(batch + 1, dtype=np.uint64)
    storm_end, knot, between = first, 0, 0.0
    for start in range(0, len(rain), batch):
        # Listing the rare marked values first avoids a mispredicted branch at each of them.
        count = 0
        for at in range(start, min(start + batch, len(rain))):
            marked[np.uint64(count)] = at
            count += codes[np.uint64(at)] < 0
        for at in marked[:count]:
            row, index = np.uint64(~codes[at]), int(np.int64(at))
            offset, station = divmod(index, stations) if stations > 1 else (index, 0)
            # All stations share the day's random numbers, so a storm grows or shrinks as a whole.
            depth = -math.log(draws[row, 0] + draws[row, 1] * uniform(key, 2 * (first + offset)))
            shape = draws[row, 4]
            if table.storm_days and shape >= _LIGHT:
                if first + offset >= storm_end:
                    storm = (first + offset) // table.storm_days
                    storm_end, random = (storm + 1) * table.storm_days, uniform(key, 2 * storm + 1)
                    place = (math.log(random / (1 - random)) + _MAX_LOGIT) * (_KNOTS / 2 / _MAX_LOGIT)
                    place = min(max(place, 0.0), _KNOTS - 1e-9)
                    knot, between = int(place), place - int(place)
                growth = depth * (strengths[station, knot] * (1 - between) + strengths[station, knot + 1] * between)
            else:
                growth = math.expm1(shape * depth) / shape if shape else depth
            rain[at] = draws[row, 2] + draws[row, 3] * growth
