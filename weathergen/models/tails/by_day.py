"""The rain of `drawing`, split into light values that stay as they are and a list of the redrawn heavy ones.

It is made a day at a time for all stations, which is several times quicker on a grid: a day's heavy values share one
random number, and a storm's strength is worked out once for a group of stations. The amounts are the same, within
single precision.
"""

from typing import NamedTuple

import numpy as np

from weathergen.models.tails.drawing import AmountTable, grouping_of, storm_of, strength_at, strength_odds
from weathergen.system.arrays import Floats, Ints
from weathergen.system.blocks import station_blocks
from weathergen.system.elementary import take_logs
from weathergen.system.kernels import inner, kernel
from weathergen.system.randomness import uniform
from weathergen.system.single_precision import expm1, log, log1p

_NO_VARIANCE = 1e-8  # stands for a variance of zero: strengths that vary so little change no amount
_ROW_STEP = 32  # values that a vectorised loop takes in one step; it takes any that are left over one by one
_BATCH = 768  # heavy values that are drawn together


class Redrawn(NamedTuple):
    """The heavy values of some simulated days. Those of day n are at `starts[n]` and up to `starts[n + 1]`."""

    starts: Ints
    stations: Ints
    amounts: Floats


class DayTable(NamedTuple):
    """An `AmountTable` in the order of the historical days.

    Attributes:
        light: the rain as float32 day x station, with 0 for a heavy value. Further columns of zeros make the rows a
            multiple of `_ROW_STEP` long.
        starts: where each day's heavy values begin in `stations` and `draws`, and then where the last day's end.
        stations: the station of each heavy value.
        draws: its row of `AmountTable.draws`, as float32 and with the shape divided by the station's variance.
        by_station: the table that this one was made from.
    """

    light: Floats
    starts: Ints
    stations: Ints
    draws: Floats
    by_station: AmountTable

    @classmethod
    def of(cls, table: AmountTable) -> "DayTable":
        """Rearrange a table by day."""
        count, days = table.amounts.shape
        light = np.zeros((days, count + -count % _ROW_STEP), dtype=np.float32)
        for block in station_blocks(table.amounts.T):
            light[:, block] = table.amounts[block].T
        codes = light.view(np.int32).ravel()
        heavy = np.flatnonzero(codes < 0)
        starts = np.searchsorted(heavy, np.arange(days + 1) * light.shape[1])
        stations = (heavy % light.shape[1]).astype(np.uint32)
        draws = table.draws.astype(np.float32).take(~codes[heavy], axis=0)
        draws[:, 4] /= np.maximum(table.variances, _NO_VARIANCE)[stations]
        codes[heavy] = 0
        return cls(light, starts, stations, draws, table)

    def redrawn(self, days: Ints, key: int, first: int) -> Redrawn:
        """Return the heavy values of the historical `days`, which are simulated from day number `first`."""
        starts = np.zeros(len(days) + 1, dtype=np.int64)
        np.cumsum(self.starts[days + 1] - self.starts[days], out=starts[1:])
        heavy = Redrawn(starts, np.empty(starts[-1], dtype=np.uint32), np.empty(starts[-1], dtype=np.float32))
        stations = len(self.by_station.amounts)
        of_values = np.empty((5, _BATCH + stations), dtype=np.float32)
        of_stations = np.empty(stations, dtype=np.float32), np.empty(stations), np.empty(stations + 1, dtype=np.int64)
        _redraw(heavy, days, key, first, self, *of_values, *of_stations)
        return heavy


@kernel
def _redraw(
    heavy: Redrawn,
    days: Ints,
    key: int,
    first: int,
    table: DayTable,
    depth: Floats,
    stretch: Floats,
    base: Floats,
    reach: Floats,
    power: Floats,
    stretches: Floats,
    logit: Floats,
    runs: Ints,
) -> None:
    """Fill in the stations and amounts of `heavy`. The arrays from `depth` on are scratch space.

    The values of several days are first listed, and then drawn in loops that are long enough to vectorise.
    """
    _, starts, stations, draws, by_station = table
    n, known_storm = 0, 0  # no storm has an even number
    while n < len(days):
        done, count = heavy.starts[n], 0
        while n < len(days) and count < _BATCH:
            start, end = starts[days[n]], starts[days[n] + 1]
            storm, random = storm_of(first + n, by_station.storm_days), np.float32(uniform(key, 2 * (first + n)))
            if end > start and storm != known_storm:
                _fill_stretches(stretches, key, storm, by_station, logit, runs)
                known_storm = storm
            for row in range(np.uint64(start), np.uint64(end)):
                k, station = np.uint64(count), stations[row]
                heavy.stations[np.uint64(done + count)], stretch[k] = station, stretches[station]
                depth[k] = draws[row, 0] + draws[row, 1] * random
                base[k], reach[k], power[k] = draws[row, 2], draws[row, 3], draws[row, 4]
                count += 1
            n += 1
        for value in range(count):
            depth[value] = -log(depth[value])
        for value in range(count):
            depth[value] = power[value] * log1p(stretch[value] * depth[value])
        for value in range(count):
            heavy.amounts[np.uint64(done + value)] = base[value] + reach[value] * expm1(depth[value])


@inner
def _fill_stretches(stretch: Floats, key: int, storm: int, table: AmountTable, logit: Floats, runs: Ints) -> None:
    """Write each station's strength in this storm, times its variance, to `stretch`.

    That is worked out once for each of the `runs` of consecutive stations with the same group and variance.
    """
    groups, variances, strengths = table.groups, table.variances, table.strengths
    grouping, count = grouping_of(key, storm, len(groups)), 0
    for station in range(len(stretch)):
        before = np.uint64(max(station - 1, 0))
        differs = (groups[grouping, station] != groups[grouping, before]) | (variances[station] != variances[before])
        runs[np.uint64(count)] = station
        count += differs | (station == 0)
    runs[count] = len(stretch)
    for run in range(count):
        logit[run] = strength_odds(key, storm, groups[grouping, np.uint64(runs[run])])
    take_logs(logit, count)
    for run in range(count):
        variance = variances[np.uint64(runs[run])]
        value = variance * strength_at(strengths, runs[run], logit[run]) if variance > 0 else _NO_VARIANCE
        for station in range(runs[run], runs[run + 1]):
            stretch[np.uint64(station)] = value
