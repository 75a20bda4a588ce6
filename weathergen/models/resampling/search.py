"""Search the nearest neighbours of each state, and pack them into the neighbour table's rows and alias tables.

States lie on a lattice, so a search walks the classes from the nearest outward and stops after a few.
"""

from typing import NamedTuple

import numpy as np

from weathergen.models.resampling import packing
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import inner, kernel

_TIE = 1 + 2e-9  # squared distances within this ratio are equal


class PoolCells(NamedTuple):
    """The cells of the pool, ordered by season, class and lag. A cell is the days that follow one state.

    Attributes:
        first_of_class: the first cell of each season and class.
        lag: each cell's lag class.
        start: where its days begin in the pool.
        size: the number of its days.
        rain: their mean rain.
        pool_class: the class of each day in the pool.
    """

    first_of_class: Ints
    lag: Ints
    start: Ints
    size: Ints
    rain: Floats
    pool_class: Ints


class Space(NamedTuple):
    """The distances between states, and what else the search needs to know.

    Attributes:
        classes: the weighted squared distances between today's classes.
        by_distance: for each class, all classes from the nearest to the furthest.
        lags: the weighted squared distances between yesterday's lag classes.
        cumulative: the probability of the first 0 to k ranks (Buishand 2007, Eq. 15).
        lag_of_class: the lag class that each class has a day later.
        next_season: the season that follows each season.
    """

    classes: Floats
    by_distance: Ints
    lags: Floats
    cumulative: Floats
    lag_of_class: Ints
    next_season: Ints


def fill_rows(
    rows: Ints, wanted: Bools, followed: Bools, states: Ints, cells: PoolCells, space: Space, offset: int
) -> Ints:
    """Fill in the `rows` of as many `states` as there is room for, and mark the states that can follow as `wanted`.

    `followed` remembers, as cell x lag, what was marked. The result is their columns, numbered from `offset`.
    """
    most = len(cells.lag)
    columns = np.empty((len(states) * min(len(space.cumulative), 16) + most, packing.COLUMN_SIZE), dtype=np.int64)
    scratch = *np.empty((2, most), dtype=np.int64), *np.empty((3, most))
    return columns[: _fill(rows, wanted, followed, states, cells, space, columns, offset, *scratch)]


@kernel
def _fill(
    rows: Ints,
    wanted: Bools,
    followed: Bools,
    states: Ints,
    cells: PoolCells,
    space: Space,
    columns: Ints,
    offset: int,
    near: Ints,
    alias: Ints,
    distance: Floats,
    share: Floats,
    wetness: Floats,
) -> int:
    """Do the work of `fill_rows`, and return the number of columns used. The last five arrays are scratch space."""
    _, classes, lags = rows.shape
    used = 0
    for state in states:
        season, today, yesterday = state // (classes * lags), state // lags % classes, state % lags
        width = _nearest(near, distance, season, today, yesterday, cells, space)
        if used + width > len(columns):
            break
        if width == 1:
            rows[season, today, yesterday] = packing.cell_row(cells.start[near[0]], cells.size[near[0]])
        else:
            rows[season, today, yesterday] = packing.alias_row(offset + used, width)
            _share_ranks(share, width, near, distance, cells.size, space.cumulative)
            _alias_table(columns, used, width, near, share, alias, wetness, cells)
            used += width
        lag = space.lag_of_class[today]
        for n in range(width):
            cell = near[n]
            if not followed[cell, lag]:
                followed[cell, lag] = True
                for day in range(cells.start[cell], cells.start[cell] + cells.size[cell]):
                    wanted[season, cells.pool_class[day], lag] = True
                    wanted[space.next_season[season], cells.pool_class[day], lag] = True
    return used


@inner
def _nearest(
    near: Ints, distance: Floats, season: int, today: int, yesterday: int, cells: PoolCells, space: Space
) -> int:
    """Find the cells that hold a state's k nearest days and all that tie with the last, and return their number.

    They are written to `near` and `distance`, ordered by distance and then by number.
    """
    classes, k = len(space.classes), len(space.cumulative) - 1
    width, bound = 0, np.inf
    for step in range(classes):
        other = space.by_distance[today, step]
        if space.classes[today, other] > bound:
            break
        place = season * classes + other
        for cell in range(cells.first_of_class[place], cells.first_of_class[place + 1]):
            own, at = space.classes[today, other] + space.lags[yesterday, cells.lag[cell]], width
            if own > bound:
                continue
            while at and (distance[at - 1] > own * _TIE or (distance[at - 1] * _TIE >= own and near[at - 1] > cell)):
                near[at], distance[at] = near[at - 1], distance[at - 1]
                at -= 1
            near[at], distance[at] = cell, own
            listed, width, days = width + 1, 0, 0
            while width < listed and distance[width] <= bound:
                days += cells.size[near[width]]
                if days >= k > days - cells.size[near[width]]:
                    bound = distance[width] * _TIE
                width += 1
    return width


@inner
def _share_ranks(share: Floats, width: int, near: Ints, distance: Floats, count: Ints, cumulative: Floats) -> None:
    """Write each near cell's probability to `share`, scaled to a mean of 1.

    A rank's weight is shared among all days at that rank's distance, also those beyond the k-th.
    """
    k, first, ranks = len(cumulative) - 1, 0, 0
    while first < width:
        end, days = first, 0
        while end < width and distance[end] <= distance[first] * _TIE:
            days += count[near[end]]
            end += 1
        reached = ranks + days if ranks + days < k else k
        for n in range(first, end):
            share[n] = (cumulative[reached] - cumulative[ranks]) * count[near[n]] / days
        first, ranks = end, reached
    for n in range(width):
        share[n] *= width / cumulative[ranks]


@inner
def _alias_table(
    columns: Ints, at: int, width: int, near: Ints, load: Floats, alias: Ints, wetness: Floats, cells: PoolCells
) -> None:
    """Write Walker's (1977) alias table for the near cells to `columns[at:]`, ordered from dry to wet.

    `load` holds the cells' probabilities, scaled to a mean of 1, and is used up.
    """
    start, count, rain = cells.start, cells.size, cells.rain
    for n in range(width):
        alias[n] = -1
    # The lightest open column is topped up from the fullest, until all are closed.
    for _ in range(width):
        light, full = -1, -1
        for n in range(width):
            if alias[n] < 0:
                light = n if light < 0 or load[n] < load[light] else light
                full = n if full < 0 or load[n] > load[full] else full
        kept = load[light] if load[light] < 1 else 1.0
        load[full] -= 1 - kept
        load[light], alias[light] = kept, near[full]
        wetness[light] = kept * rain[near[light]] + (1 - kept) * rain[near[full]]
    # In order of wetness, so that a higher random number gives a wetter day.
    for n in range(width):
        rank = 0
        for rival in range(width):
            rank += wetness[rival] < wetness[n] or (wetness[rival] == wetness[n] and rival < n)
        own, other = near[n], alias[n]
        packing.fill_column(columns, at + rank, load[n], start[own], count[own], start[other], count[other])
