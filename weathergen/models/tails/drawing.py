"""From chosen historical days to amounts, with the heaviest replaced by draws from the tail."""

import math
from typing import NamedTuple

import numpy as np

from weathergen.models.history import History
from weathergen.models.tails.fitting import FittedTail
from weathergen.models.tails.storms import KNOTS, MAX_LOGIT, one_group, strength_quantiles
from weathergen.records.seasons import season_of_slot
from weathergen.system.arrays import Floats, Ints
from weathergen.system.elementary import take_expm1s, take_logs
from weathergen.system.kernels import inner, kernel
from weathergen.system.randomness import uniform

_LIGHT = 1e-3  # a variance below this leaves nothing for days to share
_EXPONENTIAL = 1e-12  # stands for a shape of zero
_BATCH = 4096
_APART = 0x1234567891  # between the keys of groups


class AmountTable(NamedTuple):
    """The record as float32 station x day, where a value in the tail is replaced by the integer `~row` of `draws`.

    A row of `draws` holds the start and width of the value's interval of tail probability, then base, scale / shape
    and shape. The heavy days of `storm_days` share a strength. `strengths` tabulates its quantiles for each station,
    and `variances` is that of its inverse. `groups` are those of `storms.sharing_groups`.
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
        amounts = np.fmax(history.pr.T, 0, dtype=np.float32, order="C") + np.float32(0)
        stations = len(amounts)
        draws: Floats = np.empty((0, 5))
        if tail is not None:
            heavy, draws = _tail_rows(history, tail)
            amounts.view(np.int32)[heavy] = ~np.arange(len(draws))
        if tail is None or not tail.storm_days:
            return cls(amounts, draws, np.empty((stations, 0)), np.zeros(stations), one_group(stations), 1)
        strengths = strength_quantiles(np.maximum(tail.storm_variance, _LIGHT))
        variances = np.where(tail.storm_variance < _LIGHT, 0, tail.storm_variance)
        return cls(amounts, draws, strengths, variances, tail.storm_groups, tail.storm_days)

    def of_stations(self, stations: Ints) -> "AmountTable":
        return self._replace(
            amounts=self.amounts[stations],
            strengths=self.strengths[stations],
            variances=self.variances[stations],
            groups=np.ascontiguousarray(self.groups[:, stations]),
        )

    def on(self, days: Ints, key: int, first: int) -> Floats:
        """Rain as time x station for the historical `days`, which are simulated from day number `first`.

        In memory each station's days lie together.
        """
        rain = np.empty((len(self.amounts), len(days)), dtype=np.float32)
        scratch = *np.empty((2, _BATCH + 1), dtype=np.int64), *np.empty((2, _BATCH))
        _gather(rain, rain.view(np.int32), self.amounts.view(np.int32), days, key, first, self, *scratch)
        return rain.T


def _tail_rows(history: History, tail: FittedTail) -> tuple[tuple[Ints, Ints], Floats]:
    """The station and day of each value in the tail, and its row of `draws`. Measured days alone set the ranks."""
    season = season_of_slot(tail.seasons).take(history.slots)
    threshold, span = tail.threshold.take(season, axis=0), 2 * max(np.nanmax(history.pr), np.nanmax(history.observed))

    def above(rain: Floats) -> tuple[Ints, Ints, Floats]:
        """Also a floor for each value that sets its season and station apart, so that one sort ranks them all."""
        day, station = np.divmod(np.flatnonzero(rain > threshold), rain.shape[1])
        return day, station, (season[day] * rain.shape[1] + station) * span

    day, station, floor = above(history.observed)
    ranked = np.sort(floor + history.observed[day, station])
    day, station, floor = above(history.pr)
    order = np.argsort(keys := floor + history.pr[day, station])
    start, end = (np.searchsorted(ranked, floor[order] + reach) for reach in (0, 0.75 * span))
    order, count, end = (values[end > start] for values in (order, end - start, end))
    at_least = np.maximum(end - np.searchsorted(ranked, keys[order], "left"), 1)
    beyond = np.minimum(end - np.searchsorted(ranked, keys[order], "right"), at_least - 1)
    at = season[day[order]], station[order]
    shape = np.where(tail.shape == 0, _EXPONENTIAL, tail.shape)
    columns = beyond / count, (at_least - beyond) / count, tail.base[at], (tail.scale / shape)[at], shape[at]
    return (station[order], day[order]), np.column_stack(columns)


@kernel
def _gather(
    rain: Floats,
    codes: Ints,
    amounts: Ints,
    days: Ints,
    key: int,
    first: int,
    table: AmountTable,
    marked: Ints,
    rows: Ints,
    depth: Floats,
    logit: Floats,
) -> None:
    """`rain` and `codes` are the same memory. Marked values are listed, not branched on, and drawn in short loops."""
    draws, stations = table.draws, len(amounts)
    for station in range(stations):
        for start in range(0, len(days), _BATCH):
            count = 0
            for day in range(np.uint64(start), np.uint64(min(start + _BATCH, len(days)))):
                code = amounts[station, np.uint64(days[day])]
                codes[station, day], marked[np.uint64(count)] = code, day
                count += code < 0
            # All stations share the day's random number, so a day grows or shrinks as a whole.
            for n in range(count):
                rows[n] = row = np.uint64(~codes[station, np.uint64(marked[n])])
                depth[n] = 1 / (draws[row, 0] + draws[row, 1] * uniform(key, 2 * (first + marked[n])))
            take_logs(depth, count)
            if table.variances[station] > 0:
                _strengthen(depth, count, marked, station, key, first, table, logit)
            for n in range(count):
                depth[n] *= draws[np.uint64(rows[n]), 4]
            take_expm1s(depth, count)
            for n in range(count):
                row = np.uint64(rows[n])
                rain[station, np.uint64(marked[n])] = draws[row, 2] + draws[row, 3] * depth[n]


@inner
def _strengthen(
    depth: Floats, count: int, marked: Ints, station: int, key: int, first: int, table: AmountTable, logit: Floats
) -> None:
    """An exponential depth times its storm's strength is GPD; the depth in that GPD is exponential again.

    Each storm draws a grouping of the stations, and then a quantile of the strength for each group.
    """
    groups, strengths, variance = table.groups, table.strengths, table.variances[station]
    for n in range(count):
        counter = 2 * math.floor((first + marked[n] + 0.5) * (1 / table.storm_days)) + 1
        grouping = np.uint64(np.int64(len(groups) * uniform(key - _APART, counter)) if len(groups) > 1 else 0)
        random = uniform(key + groups[grouping, station] * _APART, counter)
        logit[n] = random / (1 - random)
    take_logs(logit, count)
    for n in range(count):
        place = (logit[n] + MAX_LOGIT) * (KNOTS / 2 / MAX_LOGIT)
        knot = np.int64(place)
        low, high = strengths[station, np.uint64(knot)], strengths[station, np.uint64(knot + 1)]
        depth[n] = 1 + variance * (low + (place - knot) * (high - low)) * depth[n]
    take_logs(depth, count)
    for n in range(count):
        depth[n] *= 1 / variance
