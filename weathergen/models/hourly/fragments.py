"""The observed wet days whose hours simulated days borrow, and the tables that find a fitting one.

A day borrows from an observed day with a like total and time of year, which also begins and ends as it should. How it
should is settled for each midnight first, by an observed midnight between two days with like totals. So storms run on
from one day to the next, and still a day's hours depend on nothing but its own and its two neighbours' totals.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from weathergen.records.hours import HOURS
from weathergen.records.seasons import SLOTS
from weathergen.system.arrays import Floats, Ints
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

# The state of a day's edge: the day beyond it is dry; or else the hour at the edge is dry, and the six nearest hold a
# small or a larger share of the day's rain; or that hour is wet, and they hold a small, a larger or a large share.
NEXT_TO_DRY_DAY, _DRY_SMALL, _DRY_LARGER, _WET_SMALL, _WET_LARGER, _WET_LARGE = range(6)
_STATES = 6
_EDGE_HOURS = 6
_LARGER, _LARGE = 0.25, 0.6

# Totals are looked up in classes, each 10% above the last, from 0.1 mm to beyond the world record.
_SMALLEST, _GROWTH, _CLASSES = 0.1, 1.1, 106
ROOT_STEPS = 64  # a total's class stands in `Fragments.classes` at this many times its square root
SEASONS = 12
_NEIGHBOURS = 8
_MIDNIGHTS = 8
_LEAF_SIZE = 16  # days in a leaf of the search tree
# Distances, in units of the logarithm of the total: between opposite seasons, and between the states of an edge,
# which stand on a plane: across by the share near the edge, and up by whether it rains there.
_HALF_YEAR = 1.2
_STATE_PLACES = np.array([[0.35, -0.2], [0.0, 0.0], [1.0, 0.0], [0.0, 1.4], [0.9, 1.4], [1.8, 1.4]])


class Fragments(NamedTuple):
    """Observed wet days. The last gauge stands for the mean of all.

    Attributes:
        fallen: the share of its rain that a day has had by each full hour, from 0 to 1, as day x gauge x 25.
        wet: the wet hours that a day has had by then, likewise.
        least: in mm, of the day's lightest wet hour, as day x gauge.
        totals: in mm, as day x gauge; 0 where the gauge was dry or did not measure.
        peaks: the share of the wettest hour, as day x gauge.
        classes: see `ROOT_STEPS`.
        midnights: the states before and after observed midnights, by the two days' classes, as class x class x
            neighbour x 2.
        neighbours: days, as season x class x state at the start x state at the end x neighbour.
    """

    fallen: Floats
    wet: Floats
    least: Floats
    totals: Floats
    peaks: Floats
    classes: Ints
    midnights: Ints
    neighbours: Ints


def mean_of_gauges(days: Floats) -> Floats:
    """From day x hour x gauge to day x hour, over the gauges that measured the whole day; NaN if none did."""
    whole = ~np.isnan(days).any(axis=1, keepdims=True)
    counts = whole.sum(axis=2)
    return np.where(whole, days, 0).sum(axis=2) / np.where(counts, counts, np.nan)


def usable(mean: Floats) -> Ints:
    """The wet days that are whole, and are not one total that was spread evenly over its hours."""
    totals = mean.sum(axis=1)
    return np.flatnonzero((totals > 0) & (np.ptp(mean, axis=1) > 0))


def collect(days: Floats, slots: Ints, chosen: Ints) -> Fragments:
    """From rain as day x hour x gauge on consecutive days. `chosen` are the usable days to take, and may repeat."""
    mean = mean_of_gauges(days)
    totals = np.pad(mean.sum(axis=1), 1, constant_values=np.nan)
    before, own, after = totals[chosen], totals[chosen + 1], totals[chosen + 2]
    starts, ends = _states(mean[chosen], before), _states(mean[chosen, ::-1], after)

    hours = np.concatenate([days[chosen], mean[chosen, :, None]], axis=2).transpose(0, 2, 1)
    hours = np.where(np.isnan(hours).any(axis=2, keepdims=True), 0, hours)
    fallen, wet = (np.pad(np.cumsum(own, axis=2), ((0, 0), (0, 0), (1, 0))) for own in (hours, hours > 0))
    sums = fallen[..., HOURS]
    divisor = np.where(sums > 0, sums, 1)

    joined = after > 0
    following = _states(mean[chosen[joined] + 1], own[joined])
    return Fragments(
        fallen=np.ascontiguousarray(fallen / divisor[..., None], dtype=np.float32),
        wet=np.ascontiguousarray(wet, dtype=np.float32),
        least=np.ascontiguousarray(np.where(hours > 0, hours, np.inf).min(axis=2), dtype=np.float32),
        totals=np.ascontiguousarray(sums, dtype=np.float32),
        peaks=np.ascontiguousarray(hours.max(axis=2) / divisor, dtype=np.float32),
        classes=_classes(),
        midnights=_midnights(own[joined], after[joined], np.column_stack([ends[joined], following])),
        neighbours=_neighbours(own, slots[chosen], starts, ends),
    )


def _states(hours: Floats, beyond: Floats) -> Ints:
    """Of the edge at which these days' `hours` begin; `beyond` is the total of the day on its other side."""
    share = hours[:, :_EDGE_HOURS].sum(axis=1) / hours.sum(axis=1)
    dry = np.where(share > _LARGER, _DRY_LARGER, _DRY_SMALL)
    wet = np.select([share > _LARGE, share > _LARGER], [_WET_LARGE, _WET_LARGER], _WET_SMALL)
    return np.select([beyond == 0, hours[:, 0] == 0], [NEXT_TO_DRY_DAY, dry], wet)


def _class_logs() -> Floats:
    return np.log(_SMALLEST) + np.log(_GROWTH) * np.arange(_CLASSES)


def _classes() -> Ints:
    roots = (np.arange(ROOT_STEPS * np.sqrt(_SMALLEST * _GROWTH**_CLASSES)) + 0.5) / ROOT_STEPS
    return np.round(np.log(roots**2 / _SMALLEST) / np.log(_GROWTH)).clip(0, _CLASSES - 1).astype(np.uint8)


def _nearest(points: Floats, queries: Floats, count: int) -> Ints:
    from sklearn.neighbors import KDTree

    # Many days are equal in all that is compared. A fixed jitter keeps the same few from winning every tie.
    jitter = np.random.default_rng(0).normal(0, 1e-3, (len(points) + len(queries), points.shape[1]))
    with SCIKIT_LEARN_LOCK:
        tree = KDTree(points + jitter[: len(points)], leaf_size=_LEAF_SIZE)
        nearest = tree.query(queries + jitter[len(points) :], min(count, len(points)), return_distance=False)
    return nearest[:, np.arange(count) % len(points)]


def _midnights(before: Floats, after: Floats, states: Ints) -> Ints:
    if not len(states):
        return np.full((_CLASSES, _CLASSES, _MIDNIGHTS, 2), _DRY_SMALL, dtype=np.uint8)
    points = np.log(np.column_stack([before, after]))
    logs = _class_logs().clip(points.min(), points.max())
    queries = np.stack(np.meshgrid(logs, logs, indexing="ij"), axis=-1).reshape(-1, 2)
    return states[_nearest(points, queries, _MIDNIGHTS)].reshape(_CLASSES, _CLASSES, -1, 2).astype(np.uint8)


def _places(logs: Floats, slots: Floats | Ints, starts: Ints, ends: Ints) -> Floats:
    angle = 2 * np.pi * slots / SLOTS
    season = _HALF_YEAR / 2 * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.column_stack([logs, season, _STATE_PLACES[starts], _STATE_PLACES[ends]])


def _neighbours(totals: Floats, slots: Ints, starts: Ints, ends: Ints) -> Ints:
    logs = np.log(totals)
    # Beyond the largest days, the season and the edges would else count for nothing.
    wanted = _class_logs().clip(logs.min(), logs.max())
    distinct, back = np.unique(wanted, return_inverse=True)
    shape = (SEASONS, len(distinct), _STATES, _STATES)
    season, size, start, end = np.indices(shape).reshape(4, -1)
    queries = _places(distinct[size], (season + 0.5) * SLOTS / SEASONS, start, end)
    nearest = _nearest(_places(logs, slots, starts, ends), queries, _NEIGHBOURS)
    return np.ascontiguousarray(nearest.reshape(*shape, -1)[:, back], dtype=np.int32)
