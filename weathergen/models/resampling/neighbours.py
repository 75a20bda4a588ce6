"""The neighbour table: for every state of the chain, which historical days can come next, and how often.

A state is a season, today's class and yesterday's lag class. Its neighbours never change, so each state is searched
for once. Historical days that follow the same state form a cell; they are tied, and drawn with equal probability.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.errors import InputError
from weathergen.models.history import History
from weathergen.models.resampling import packing
from weathergen.models.resampling.features import Classes
from weathergen.models.resampling.search import PoolCells, Space, fill_rows
from weathergen.records.seasons import SLOTS, Season
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.words import counted


class NeighbourTable(NamedTuple):
    """The arrays that the daily loop reads. `packing` shows the layout of their integers.

    Attributes:
        rows: where each state's successors lie, as season x (class, lag class).
        columns: the alias tables of the states whose neighbours fill several cells, each from dry to wet.
        pool: the successors, season by season and cell by cell, from dry to wet within a cell.
        pool_start: where each season begins in the pool.
        lag_before: the lag class of the day before each successor.
        late_in_spell: from this position on, a season's rows are the states late in a dry spell.
    """

    rows: Ints
    columns: Ints
    pool: Ints
    pool_start: Ints
    lag_before: Ints
    late_in_spell: int


def build_table(
    history: History,
    classes: Classes,
    seasons: Sequence[Season],
    *,
    order: int,
    k: int,
    weights: Sequence[float],
    widen: int,
    heavy: Bools,
) -> NeighbourTable:
    """Build the neighbour table for every state that the chain can reach. Order 0 gives the bootstrap.

    `heavy` marks the days that must not be replayed. The other arguments are the settings of `KNN`.
    """
    shape = (len(seasons), len(classes.points), len(classes.lag_points))
    day, state = _pool(history, classes, seasons, order, widen)
    season, own_class = state // (shape[1] * shape[2]), classes.of_day[day].astype(np.int64)
    lag_before = classes.lag[classes.of_day[day - 1]]
    cells, space = _cells(state, shape, history.areal[day], own_class), _space(classes, seasons, weights, k)
    rows, wanted = np.zeros(shape, dtype=np.int64), np.zeros(shape, dtype=bool)
    for following in (season, space.next_season[season]):
        wanted[following, own_class, lag_before] = True
    columns: list[Ints] = []
    followed = np.zeros((len(cells.lag), shape[2]), dtype=bool)
    # The neighbours of one state lead to further states, so search until none is left without a row.
    states = np.flatnonzero(wanted)
    while len(states):
        columns.append(fill_rows(rows, wanted, followed, states, cells, space, sum(map(len, columns))))
        states = np.flatnonzero(wanted & (rows == 0))
    pool = packing.successors(day, own_class * shape[2], classes.lag[own_class], heavy[day])
    pool_start = np.searchsorted(season, np.arange(len(seasons) + 1))
    flat = rows.reshape(len(seasons), -1), np.concatenate(columns).ravel()
    return NeighbourTable(*flat, pool, pool_start, lag_before, classes.first_late * shape[2])


def _pool(history: History, classes: Classes, seasons: Sequence[Season], order: int, widen: int) -> tuple[Ints, Ints]:
    """Return the days that can be drawn and the state that each follows, ordered by state and then from dry to wet."""
    season, day = _successors(history, seasons, order, widen)
    today, yesterday = (classes.of_day[day - back] if back <= order else np.zeros_like(day) for back in (1, 2))
    state = (season * len(classes.points) + today) * len(classes.lag_points) + classes.lag[yesterday]
    by_rain = np.argsort(history.areal, kind="stable")
    rank = np.empty_like(by_rain)
    rank[by_rain] = np.arange(len(rank))
    state, rank = np.divmod(np.sort(state * len(rank) + rank[day]), len(rank))
    return by_rain[rank], state


def _cells(state: Ints, shape: tuple[int, int, int], rain: Floats, own_class: Ints) -> PoolCells:
    """Group the pool's days into cells: runs of days that follow the same state."""
    start = np.flatnonzero(np.diff(state, prepend=-1))
    count, (place, lag) = np.diff(start, append=len(state)), np.divmod(state[start], shape[2])
    first_of_class = np.searchsorted(place, np.arange(shape[0] * shape[1] + 1))
    return PoolCells(first_of_class, lag, start, count, np.add.reduceat(rain, start) / count, own_class)


def _space(classes: Classes, seasons: Sequence[Season], weights: Sequence[float], k: int) -> Space:
    """Tabulate the distances between classes, and the probability of each rank of neighbour."""
    between = sum((feature[:, None] - feature) ** 2 for feature in classes.points.T)
    kernel, firsts = 1 / np.arange(1, k + 1), [season.first for season in seasons]
    return Space(
        classes=weights[0] * np.asarray(between),
        by_distance=np.argsort(between, axis=1),
        lags=weights[-1] * (classes.lag_points[:, None] - classes.lag_points) ** 2,
        cumulative=np.r_[0, np.cumsum(kernel)] / kernel.sum(),
        lag_of_class=classes.lag.astype(np.int64),
        next_season=np.array([firsts.index((season.last + 1) % SLOTS) for season in seasons]),
    )


def _successors(history: History, seasons: Sequence[Season], order: int, widen: int) -> tuple[Ints, Ints]:
    """Return the pairs of a season and a historical day that it can draw, as two arrays.

    Such a day lies within `widen` days of the season, and neither it nor the `order` days before it is a gap.
    """
    complete = history.usable.copy()
    for back in range(1, order + 1):
        complete[back:] &= history.usable[:-back]
        complete[:back] = False
    candidates = np.flatnonzero(complete)
    slots = history.slots[candidates]
    by_slot, counts = candidates[np.argsort(slots, kind="stable")], np.bincount(slots, minlength=SLOTS)
    pools = [by_slot[history.stand_in(season, widen).repeat(counts)] for season in seasons]
    for season, pool in zip(seasons, pools, strict=True):
        if len(pool) < min(20, len(season.slots)):
            raise InputError(
                f"The record has only {counted(len(pool), 'usable {day|days}')} for {season}: a day needs data on the "
                f"{counted(order, '{day|days}')} before it too. Check that dry days are written as 0."
            )
    return np.repeat(np.arange(len(seasons)), [len(pool) for pool in pools]), np.concatenate(pools)
