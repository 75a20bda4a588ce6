"""Turn the historical days that a model chose into rain, with the heavy ones redrawn from the tail.

A heavy day keeps its rank: it draws an exceedance probability p within its rank's interval, and gets the GPD amount of
that probability. The kernels work with the "depth" -log(p), which is exponentially distributed.
"""

import math
from typing import NamedTuple

import numpy as np

from weathergen.models.history import History
from weathergen.models.tails.fitting import FittedTail
from weathergen.models.tails.storms import KNOTS, MAX_LOGIT, one_group, strength_quantiles
from weathergen.records.seasons import season_of_slot
from weathergen.system.arrays import Floats, Ints
from weathergen.system.blocks import each_station, station_blocks
from weathergen.system.elementary import take_expm1s, take_logs
from weathergen.system.kernels import inner, kernel
from weathergen.system.randomness import uniform
from weathergen.system.repeats import Repeats, fingerprint

_LIGHT = 1e-3  # a variance below this leaves nothing for days to share
_EXPONENTIAL = 1e-12  # stands for a shape of zero
_BATCH = 4096  # days that are drawn together
_APART = 0x1234567891  # the step between the random keys of groups of stations


class AmountTable(NamedTuple):
    """The record's rain and its tail, as the arrays that the compiled loop reads.

    Attributes:
        amounts: the rain as float32 station x day. The bits of a heavy day hold the integer `~row` of `draws` instead.
        draws: a row per heavy day: the start and width of its interval of exceedance probability, then the GPD's base,
            scale / shape and shape.
        strengths: the quantiles of a storm's strength, for each station.
        variances: the variance of the strength's inverse, for each station; 0 if days are drawn alone.
        groups: which stations share a strength; see `storms.sharing_groups`.
        storm_days: the length of the stretches whose heavy days share a strength.
    """

    amounts: Floats
    draws: Floats
    strengths: Floats
    variances: Floats
    groups: Ints
    storm_days: int

    @classmethod
    def build(cls, history: History, tail: FittedTail | None) -> "AmountTable":
        """Build the table for a history and its tail, if it has one."""
        stations = len(history.ids)
        amounts = np.empty((stations, len(history.pr)), dtype=np.float32)
        for own, rain in zip(amounts, each_station(history.pr), strict=True):
            # Adding zero turns -0.0, whose sign bit would read as a row, into 0.0.
            own[:] = np.fmax(rain, 0) + 0.0
        draws = np.empty((0, 5)) if tail is None else _mark_heavy_days(amounts.view(np.int32), history, tail)
        if tail is None or not tail.storm_days:
            return cls(amounts, draws, np.empty((stations, 0)), np.zeros(stations), one_group(stations), 1)
        strengths = strength_quantiles(np.maximum(tail.storm_variance, _LIGHT))
        variances = np.where(tail.storm_variance < _LIGHT, 0, tail.storm_variance)
        return cls(amounts, draws, strengths, variances, tail.storm_groups, tail.storm_days)

    def of_stations(self, stations: Ints) -> "AmountTable":
        """Return the table of the stations at these positions."""
        return self._replace(
            amounts=self.amounts[stations],
            strengths=self.strengths[stations],
            variances=self.variances[stations],
            groups=np.ascontiguousarray(self.groups[:, stations]),
        )

    def repeats(self) -> Repeats:
        """Return which stations get the very same rain: they have the same record, tail and storms."""

        def of_station(station: int) -> bytes:
            codes = self.amounts[station].view(np.int32)
            light, heavy = np.maximum(codes, -1), self.draws[~codes[codes < 0]]
            return fingerprint(light, heavy, self.variances[[station]], self.groups[:, station])

        return Repeats.of(map(of_station, range(len(self.amounts))))

    def on(self, days: Ints, key: int, first: int) -> Floats:
        """Return rain as time x station for the historical `days`, which are simulated from day number `first`.

        In memory each station's days lie together.
        """
        rain = np.empty((len(self.amounts), len(days)), dtype=np.float32)
        scratch = *np.empty((2, _BATCH + 1), dtype=np.int64), *np.empty((2, _BATCH))
        _gather(rain, rain.view(np.int32), self.amounts.view(np.int32), days, key, first, self, *scratch)
        return rain.T


def _mark_heavy_days(codes: Ints, history: History, tail: FittedTail) -> Floats:
    """Return `AmountTable.draws`, and write each heavy day's `~row` into `codes`, which are station x day."""
    season = season_of_slot(tail.seasons).take(history.slots)
    span = 2 * max(np.nanmax(history.pr), np.nanmax(history.observed))
    blocks = list(station_blocks(history.pr))
    most = sum(np.count_nonzero(history.pr[:, block] > tail.threshold[:, block].min(axis=0)) for block in blocks)
    draws, filled = np.empty((most, 5)), 0
    for block in blocks:
        heavy, rows = _tail_rows(history, tail, block, season, span)
        codes[heavy], draws[filled : filled + len(rows)] = ~np.arange(filled, filled + len(rows)), rows
        filled += len(rows)
    return draws[:filled]


def _tail_rows(
    history: History, tail: FittedTail, block: slice, season: Ints, span: float
) -> tuple[tuple[Ints, Ints], Floats]:
    """Return the station and day of each heavy value in a `block` of stations, and its row of `AmountTable.draws`.

    Ranks are taken within a season and station, among measured days alone; a filled gap takes the rank of its amount.
    `season` is that of each day, and `span` is twice the largest amount.
    """
    threshold = tail.threshold[:, block].take(season, axis=0)

    def above(rain: Floats) -> tuple[Ints, Ints, Floats]:
        """Return the day and station of each value above its threshold, and an offset per season and station.

        With the offsets added, one sort ranks every group separately.
        """
        day, station = np.divmod(np.flatnonzero(rain[:, block] > threshold), threshold.shape[1])
        station += block.start
        return day, station, (season[day] * rain.shape[1] + station) * span

    day, station, offset = above(history.observed)
    ranked = np.sort(offset + history.observed[day, station])
    day, station, offset = above(history.pr)
    order = np.argsort(keys := offset + history.pr[day, station])
    start, end = (np.searchsorted(ranked, offset[order] + reach) for reach in (0, 0.75 * span))
    order, count, end = (values[end > start] for values in (order, end - start, end))
    at_least = np.maximum(end - np.searchsorted(ranked, keys[order], "left"), 1)
    beyond = np.minimum(end - np.searchsorted(ranked, keys[order], "right"), at_least - 1)
    at = season[day[order]], station[order]
    shape = np.where(tail.shape[at] == 0, _EXPONENTIAL, tail.shape[at])
    columns = beyond / count, (at_least - beyond) / count, tail.base[at], tail.scale[at] / shape, shape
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
    """Fill `rain` with the amounts of the historical `days`, and redraw the heavy ones.

    `codes` is the memory of `rain` as integers, and the last four arrays are scratch space. Heavy days are first listed
    and then drawn in short loops, which is faster than a branch on each day.
    """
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
    """Multiply each heavy day's `depth` by its storm's strength, in a way that keeps it exponential.

    An exponential depth times the strength is GPD, and the depth of that value in that GPD is exponential again. So
    days become dependent, while each keeps its distribution. Each storm draws a grouping of the stations, and then a
    strength for each group.
    """
    groups, strengths, variance = table.groups, table.strengths, table.variances[station]
    for n in range(count):
        storm = storm_of(first + marked[n], table.storm_days)
        logit[n] = strength_odds(key, storm, groups[grouping_of(key, storm, len(groups)), station])
    take_logs(logit, count)
    for n in range(count):
        depth[n] = 1 + variance * strength_at(strengths, station, logit[n]) * depth[n]
    take_logs(depth, count)
    for n in range(count):
        depth[n] *= 1 / variance


@inner
def storm_of(day: int, storm_days: int) -> int:
    """Return the number of a day's storm. It is odd, since the days' own random numbers have the even positions."""
    return 2 * math.floor((day + 0.5) * (1 / storm_days)) + 1


@inner
def grouping_of(key: int, storm: int, groupings: int) -> np.uint64:
    """Return which of the groupings of the stations a storm draws."""
    return np.uint64(np.int64(groupings * uniform(key - _APART, storm)) if groupings > 1 else 0)


@inner
def strength_odds(key: int, storm: int, group: int) -> float:
    """Return p / (1 - p) for the probability p that a group of stations draws for its strength in a storm."""
    random = uniform(key + group * _APART, storm)
    return random / (1 - random)


@inner
def strength_at(strengths: Floats, station: int, logit: float) -> float:
    """Return the quantile of a station's strength at the logarithm of those odds, by interpolation in its table."""
    place = (logit + MAX_LOGIT) * (KNOTS / 2 / MAX_LOGIT)
    knot = np.int64(place)
    low, high = strengths[station, np.uint64(knot)], strengths[station, np.uint64(knot + 1)]
    return low + (place - knot) * (high - low)
