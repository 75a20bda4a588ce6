"""From chosen historical days to amounts, with the heaviest replaced by draws from the tail."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.models.history import History
from weathergen.models.tails.fitting import FittedTail
from weathergen.models.tails.storms import one_group
from weathergen.system.arrays import Floats, Ints
from weathergen.system.randomness import uniform

_LIGHT = 1e-3  # a variance below this leaves nothing for days to share
_MAX_LOGIT, _KNOTS = 24.0, 480
_BATCH = 4096
_APART = 0x1234567891  # between the keys of groups


class AmountTable(NamedTuple):
    """The record as float32, where a value in the tail is replaced by the integer `~row` of `draws`.

    A row of `draws` holds the start and width of the value's interval of tail probability, then base, scale and shape.
    The heavy days of `storm_days` share a strength. `strengths` tabulates its quantiles for each station, against the
    logit, and `variances` is that of its inverse. `groups` are those of `storms.sharing_groups`.
    """

    amounts: Floats
    draws: Floats
    strengths: Floats
    variances: Floats
    groups: Ints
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
        stations = amounts.shape[1]
        if tail is None or not tail.storm_days:
            return cls(
                amounts, np.concatenate(draws), np.empty((stations, 0)), np.zeros(stations), one_group(stations), 0
            )
        variances = np.where(tail.storm_variance < _LIGHT, 0, tail.storm_variance)
        return cls(amounts, np.concatenate(draws), _strengths(variances), variances, tail.storm_groups, tail.storm_days)

    def of_stations(self, stations: Ints) -> "AmountTable":
        return self._replace(
            amounts=np.ascontiguousarray(self.amounts[:, stations]),
            strengths=self.strengths[stations],
            variances=self.variances[stations],
            groups=np.ascontiguousarray(self.groups[:, stations]),
        )

    def on(self, days: Ints, key: int, first: int) -> Floats:
        """Rain as time x station for the historical `days`, which are simulated from day number `first`."""
        rain = np.empty((len(days), self.amounts.shape[1]), dtype=np.float32)
        _gather(rain.ravel(), rain.view(np.int32).ravel(), self.amounts.view(np.int32), days, key, first, self)
        return rain


def _strengths(variances: Floats) -> Floats:
    """An exponential amount over a gamma variable with mean 1 is exactly GPD, with that one's variance as its shape."""
    from scipy.special import expit, gammaincinv

    distinct, row = np.unique(np.maximum(variances, _LIGHT), return_inverse=True)
    probabilities = expit(np.linspace(-_MAX_LOGIT, _MAX_LOGIT, _KNOTS + 1))
    return 1 / (distinct[:, None] * gammaincinv(1 / distinct[:, None], probabilities))[row]


@njit(cache=True, nogil=True, error_model="numpy")
def _storm_strengths(out: Floats, key: int, first_storm: int, table: AmountTable) -> None:
    """Fill storm x station. Each storm draws a grouping of the stations, and then a quantile for each group."""
    groups, strengths = table.groups, table.strengths
    for n in range(len(out)):
        counter = 2 * (first_storm + n) + 1
        grouping = int(len(groups) * uniform(key - _APART, counter)) if len(groups) > 1 else 0
        last, knot, further = -1, 0, 0.0
        for station in range(out.shape[1]):
            if groups[grouping, station] != last:
                last = groups[grouping, station]
                random = uniform(key + last * _APART, counter)
                logit = min(max(np.log(np.float32(random / (1 - random))), -_MAX_LOGIT), _MAX_LOGIT - 1e-9)
                place = (logit + _MAX_LOGIT) * (_KNOTS / 2 / _MAX_LOGIT)
                knot = int(place)
                further = place - knot
            low, high = strengths[station, np.uint64(knot)], strengths[station, np.uint64(knot + 1)]
            out[n, station] = low + further * (high - low)


@njit(cache=True, nogil=True, error_model="numpy")
def _gather(rain: Floats, codes: Ints, amounts: Ints, days: Ints, key: int, first: int, table: AmountTable) -> None:
    """`rain` and `codes` are the same memory. Marked values are listed, not branched on, and drawn in short loops."""
    draws, variances, stations = table.draws, table.variances, amounts.shape[1]
    batch, storm_days = max(_BATCH // stations, 256), max(table.storm_days, 1)
    marked, depth = np.empty(batch * stations + 1, dtype=np.int64), np.empty(batch * stations)
    strengths = np.empty((batch // storm_days + 2 if table.storm_days else 0, stations))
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
        # All stations share the day's random number, so a day grows or shrinks as a whole.
        for n in range(count):
            row, day = np.uint64(~out[np.uint64(marked[n])]), int((marked[n] + 0.5) * per_station)
            depth[n] = draws[row, 0] + draws[row, 1] * uniform(key, 2 * (first + start + day))
        for n in range(count):
            depth[n] = -np.log(np.float32(depth[n]))
        storm, into = divmod(first + start, storm_days)
        _storm_strengths(strengths, key, storm, table)
        # An exponential depth times the strength is GPD; its own depth is exponential again.
        for n in range(count if table.storm_days else 0):
            day = int((marked[n] + 0.5) * per_station)
            gauge = np.uint64(marked[n] - day * stations)
            variance = variances[gauge]
            if variance > 0:
                strength = strengths[np.uint64((into + day + 0.5) * per_storm), gauge]
                depth[n] = np.log(np.float32(1 + variance * strength * depth[n])) / variance
        for n in range(count):
            row = np.uint64(~out[np.uint64(marked[n])])
            shape = draws[row, 4]
            growth = (math.exp(shape * depth[n]) - 1) / shape if abs(shape) > 1e-6 else depth[n]
            rain[np.uint64(start * stations + marked[n])] = draws[row, 2] + draws[row, 3] * growth
