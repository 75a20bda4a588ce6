"""The neighbour table: for every state of the chain, which historical days can come next, and how often.

A state is a season, today's class and yesterday's lag class. Its neighbours never change, so each state is searched
for once. Historical days that follow the same state form a cell; they are tied, and drawn with equal probability.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.errors import InputError
from weathergen.models.history import History
from weathergen.models.resampling import packing
from weathergen.models.resampling.features import Classes
from weathergen.records.seasons import Season
from weathergen.system.arrays import Bools, Floats, Ints

# All seasons share one search tree, on a coordinate that keeps them far apart.
_SEASON_GAP = 1e9
_TIE = 1e-9
# Up to this many states it is quicker to search all than to find out which can be reached.
_SEARCH_ALL = 4000


class Table(NamedTuple):
    """Arrays for the daily loop; `packing` shows their integers.

    `pool` lists the successors, season by season from `pool_start`, cell by cell, and from dry to wet in a cell.
    `lag_before` is the lag class of the day before each. `rows` is season x class x lag. `columns` holds the alias
    tables of the states with several cells, each also from dry to wet. From `late_in_spell` on, a season's rows
    are those of a long dry spell.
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
) -> Table:
    """Search the neighbours of every state that the chain can reach. Order 0 is the bootstrap."""
    shape = (len(seasons), len(classes.points), len(classes.lag_points))
    season, day = _successors(history, seasons, order, widen)
    before = [classes.of_day[day - back] if back <= order else np.zeros_like(day) for back in (1, 2)]
    state = np.ravel_multi_index((season, before[0], classes.lag[before[1]]), shape)
    by_state = np.argsort(state * len(history.pr) + np.argsort(np.argsort(history.areal, kind="stable"))[day])
    pool_day, pool_season = day[by_state], season[by_state]
    pool_class = classes.of_day[pool_day].astype(np.int64)
    cells, cell_start, cell_count = np.unique(state[by_state], return_index=True, return_counts=True)

    def position(states: Ints) -> Floats:
        season, today, yesterday = np.unravel_index(states, shape)
        scale = np.sqrt(weights)
        coordinates = [
            season * _SEASON_GAP,
            classes.points[today] * scale[0],
            classes.lag_points[yesterday] * scale[-1],
        ]
        return np.column_stack(coordinates)

    cell_rain = np.add.reduceat(history.areal[pool_day], cell_start) / cell_count
    search = _Search(position(cells), cell_count, k)
    rows = np.zeros(shape, dtype=np.int64)
    wanted = np.full(shape, rows.size <= _SEARCH_ALL)
    next_season = np.array([[s.first for s in seasons].index((season.last + 1) % 366) for season in seasons])
    lag_before = classes.lag[classes.of_day[pool_day - 1]]
    for following in (pool_season, next_season[pool_season]):
        wanted[following, pool_class, lag_before] = True
    columns: list[Ints] = []
    while len(states := np.flatnonzero(wanted & (rows == 0))):
        neighbours, shares = search.shares(position(states))
        offset = sum(len(part) for part in columns)
        widths = np.count_nonzero(shares, axis=1)
        packed, part = (
            np.empty(len(states), np.int64),
            np.empty((widths[widths > 1].sum(), packing.COLUMN_SIZE), dtype=np.int64),
        )
        _alias_tables(packed, part, widths, neighbours, shares, cell_start, cell_count, cell_rain, offset)
        rows.ravel()[states] = packed
        columns.append(part)
        _mark_next(wanted, states, neighbours, shares, cell_start, cell_count, pool_class, classes.lag, next_season)
    pool = packing.successors(pool_day, pool_class * shape[2], classes.lag[pool_class], heavy[pool_day])
    pool_start = np.searchsorted(pool_season, np.arange(len(seasons) + 1))
    return Table(rows, np.concatenate(columns).ravel(), pool, pool_start, lag_before, classes.first_late * shape[2])


def _successors(history: History, seasons: Sequence[Season], order: int, widen: int) -> tuple[Ints, Ints]:
    """For each season, the days near it that have no gap among them and the `order` days before."""
    complete = history.usable.copy()
    for back in range(1, order + 1):
        complete[back:] &= history.usable[:-back]
        complete[:back] = False
    candidates = np.flatnonzero(complete)
    slots = history.slots[candidates]
    pools = [candidates[history.stand_in(season, widen).take(slots)] for season in seasons]
    for season, pool in zip(seasons, pools, strict=True):
        if len(pool) < min(20, len(season.slots)):
            raise InputError(
                f"The record has only {len(pool)} usable day(s) for {season}: a day needs data on the {order} day(s) "
                "before it too. Check that dry days are written as 0."
            )
    return np.repeat(np.arange(len(seasons)), [len(pool) for pool in pools]), np.concatenate(pools)


class _Search:
    def __init__(self, cells: Floats, counts: Ints, k: int) -> None:
        from scipy.spatial import KDTree

        self.tree = KDTree(cells)
        self.counts = counts
        kernel = 1 / np.arange(1, k + 1)
        self.cumulative = np.r_[0, np.cumsum(kernel)] / kernel.sum()

    def shares(self, points: Floats, breadth: int = 12) -> tuple[Ints, Floats]:
        """For each point, its nearest cells and the probability of each (Buishand 2007, Eq. 15)."""
        breadth = min(breadth, len(self.counts))
        distances, cells = self.tree.query(points, k=range(1, breadth + 1))
        shares, cut_short = _rank_shares(distances, self.counts[cells], self.cumulative)
        if breadth < len(self.counts) and cut_short.any():
            more_cells, more_shares = self.shares(points[cut_short], 2 * breadth)
            cells, shares = (np.pad(a, ((0, 0), (0, more_cells.shape[1] - breadth))) for a in (cells, shares))
            cells[cut_short], shares[cut_short] = more_cells, more_shares
        return cells, shares


@njit(cache=True, nogil=True)
def _rank_shares(distances: Floats, counts: Ints, cumulative: Floats) -> tuple[Floats, Bools]:
    """Share each rank's weight among all days at that rank's distance, also those beyond the k-th.

    The second result marks points whose ties may go on beyond the cells given.
    """
    points, breadth = distances.shape
    k = len(cumulative) - 1
    shares = np.zeros((points, breadth))
    cut_short = np.zeros(points, dtype=np.bool_)
    for point in range(points):
        first, ranks = 0, 0
        while first < breadth and ranks < k and distances[point, first] < _SEASON_GAP / 2:
            end, days = first, 0
            while end < breadth and distances[point, end] <= distances[point, first] * (1 + _TIE):
                days += counts[point, end]
                end += 1
            for cell in range(first, end):
                shares[point, cell] = (
                    (cumulative[min(ranks + days, k)] - cumulative[ranks]) * counts[point, cell] / days
                )
            first, ranks = end, ranks + days
        cut_short[point] = first == breadth
        for cell in range(first):
            shares[point, cell] /= cumulative[min(ranks, k)]
    return shares, cut_short


@njit(cache=True, nogil=True)
def _alias_tables(
    packed: Ints,
    columns: Ints,
    widths: Ints,
    cells: Ints,
    shares: Floats,
    start: Ints,
    count: Ints,
    rain: Floats,
    offset: int,
) -> None:
    """Fill in each state's row, and the columns of those with several cells, numbered from `offset`."""
    breadth = cells.shape[1]
    load, kept, wetness = np.empty(breadth), np.empty(breadth), np.empty(breadth)
    alias = np.empty(breadth, dtype=np.int64)
    at = 0
    for state, width in enumerate(widths):
        if width == 1:
            packed[state] = packing.cell_row(start[cells[state, 0]], count[cells[state, 0]])
            continue
        packed[state] = packing.alias_row(offset + at, width)
        for column in range(width):
            load[column], alias[column] = shares[state, column] * width, -1
        for _ in range(width):
            light, full = -1, -1
            for column in range(width):
                if alias[column] < 0:
                    light = column if light < 0 or load[column] < load[light] else light
                    full = column if full < 0 or load[column] > load[full] else full
            kept[light], alias[light] = min(load[light], 1.0), cells[state, full]
            wetness[light] = kept[light] * rain[cells[state, light]] + (1 - kept[light]) * rain[alias[light]]
            load[full] -= 1 - kept[light]
        for column in range(width):
            rank = 0
            for rival in range(width):
                rank += wetness[rival] < wetness[column] or (wetness[rival] == wetness[column] and rival < column)
            own, other = cells[state, column], alias[column]
            packing.fill_column(columns[at + rank], kept[column], start[own], count[own], start[other], count[other])
        at += width


@njit(cache=True, nogil=True)
def _mark_next(
    wanted: Bools,
    states: Ints,
    cells: Ints,
    shares: Floats,
    start: Ints,
    count: Ints,
    pool_class: Ints,
    lag_of_class: Ints,
    next_season: Ints,
) -> None:
    """Mark the states that can follow `states`, in the same season and the next."""
    _, classes, lags = wanted.shape
    for row in range(len(states)):
        season, lag = states[row] // (classes * lags), lag_of_class[states[row] // lags % classes]
        for column in range(cells.shape[1]):
            if shares[row, column] > 0:
                cell = cells[row, column]
                for member in range(start[cell], start[cell] + count[cell]):
                    wanted[season, pool_class[member], lag] = True
                    wanted[next_season[season], pool_class[member], lag] = True
