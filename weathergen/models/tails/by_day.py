"""The rain of `drawing`, made a day at a time for all stations, which is several times quicker on a grid.

A day's heavy values then lie side by side and share one random number, and a storm's strength is worked out once for a
group of stations. The amounts are the same, within single precision.
"""

from typing import NamedTuple

import numpy as np

from weathergen.models.tails.drawing import AmountTable, grouping_of, storm_of, strength_at, strength_odds
from weathergen.system.arrays import Floats, Ints
from weathergen.system.elementary import take_expm1s, take_logs
from weathergen.system.kernels import inner, kernel
from weathergen.system.randomness import uniform

_NO_VARIANCE = 1e-8  # stands for a variance of zero: strengths that vary so little change no amount


class DayTable(NamedTuple):
    """An `AmountTable` in the order of the historical days.

    Attributes:
        amounts: the rain as float32 day x station. That of a heavy day is not to be read.
        first_draw: where each day's heavy values begin in `stations` and `draws`, and then where the last day's end.
        stations: the station of each heavy value.
        draws: a column per heavy value, which is its row of `AmountTable.draws` with the shape over the variance.
        by_station: the table that this one was made from.
    """

    amounts: Floats
    first_draw: Ints
    stations: Ints
    draws: Floats
    by_station: AmountTable

    @classmethod
    def of(cls, table: AmountTable) -> "DayTable":
        """Rearrange a table by day."""
        amounts = np.ascontiguousarray(table.amounts.T)
        codes = amounts.view(np.int32).ravel()
        heavy = np.flatnonzero(codes < 0)
        first_draw = np.searchsorted(heavy, np.arange(len(amounts) + 1) * amounts.shape[1])
        stations, rows = (heavy % amounts.shape[1]).astype(np.uint32), ~codes[heavy]
        draws = np.empty((5, len(heavy)), dtype=np.float32)
        for own, column in zip(draws, table.draws.T, strict=True):
            own[:] = column[rows]
        draws[4] /= np.maximum(table.variances, _NO_VARIANCE)[stations]
        return cls(amounts, first_draw, stations, draws, table)

    def on(self, days: Ints, key: int, first: int) -> Floats:
        """Return what `AmountTable.on` does, but with each day's stations together in memory."""
        stations = self.amounts.shape[1]
        rain = np.empty((len(days), stations), dtype=np.float32)
        _gather(rain, days, key, first, self, *np.empty((2, stations)), np.empty(stations + 1, dtype=np.int64))
        return rain


@kernel
def _gather(
    rain: Floats, days: Ints, key: int, first: int, table: DayTable, depth: Floats, stretch: Floats, runs: Ints
) -> None:
    """Fill `rain` with the amounts of the historical `days`, and redraw the heavy ones. The last three are scratch."""
    amounts, first_draw, stations, draws, by_station = table
    known_storm = 0  # the number of a storm is odd
    for n in range(len(days)):
        day = np.uint64(days[n])
        for station in range(rain.shape[1]):
            rain[n, station] = amounts[day, station]
        start = first_draw[day]
        count = first_draw[days[n] + 1] - start
        if not count:
            continue
        storm, random = storm_of(first + n, by_station.storm_days), uniform(key, 2 * (first + n))
        if storm != known_storm:
            _fill_stretches(stretch, key, storm, by_station, depth, runs)
            known_storm = storm
        for k in range(count):
            depth[k] = 1 / (draws[0, np.uint64(start + k)] + draws[1, np.uint64(start + k)] * random)
        take_logs(depth, count)
        for k in range(count):
            depth[k] = 1 + stretch[stations[np.uint64(start + k)]] * depth[k]
        take_logs(depth, count)
        for k in range(count):
            depth[k] *= draws[4, np.uint64(start + k)]
        take_expm1s(depth, count)
        for k in range(count):
            draw = np.uint64(start + k)
            rain[n, stations[draw]] = draws[2, draw] + draws[3, draw] * depth[k]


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
