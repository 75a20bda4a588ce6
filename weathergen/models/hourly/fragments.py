"""Fragments: the observed wet days whose hourly patterns simulated days borrow, and the tables that find one.

First, each simulated midnight takes the state of an observed midnight between two days with similar totals: whether it
rains then, and how much rain falls near it. Then each day borrows from an observed day with a similar total, time of
year and states at its two edges. So storms run on from one day to the next, and yet a day's hours depend only on its
own total and those of the days before and after.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from weathergen.records.hours import HOURS
from weathergen.records.seasons import SLOTS
from weathergen.system.arrays import Floats, Ints
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

# The state of a day's edge, which is its start or its end. Unless the day beyond the edge is dry, it says whether the
# hour at the edge is DRY or WET, and whether the six nearest hours hold a SMALL, LARGER or LARGE share of the day.
NEXT_TO_DRY_DAY, _DRY_SMALL, _DRY_LARGER, _WET_SMALL, _WET_LARGER, _WET_LARGE = range(6)
_STATES = 6
_EDGE_HOURS = 6
_LARGER, _LARGE = 0.25, 0.6  # the shares at which those classes begin

# Totals are looked up in classes, each 10% above the last, from 0.1 mm to beyond the world record.
_SMALLEST, _GROWTH, _CLASSES = 0.1, 1.1, 106
ROOT_STEPS = 64  # a total's class stands in `Fragments.classes` at this many times its square root
SEASONS = 12
_NEIGHBOURS = 8  # observed days among which a simulated day chooses
_MIDNIGHTS = 8  # observed midnights among which a simulated midnight chooses
_LEAF_SIZE = 16  # days in a leaf of the search tree
# Distances for the search, on the scale of log(total). Opposite seasons are _HALF_YEAR apart. Each state of an edge is
# a point in a plane: x grows with the share of rain near the edge, and y says whether it rains at the edge.
_HALF_YEAR = 1.2
_STATE_PLACES = np.array([[0.35, -0.2], [0.0, 0.0], [1.0, 0.0], [0.0, 1.4], [0.9, 1.4], [1.8, 1.4]])


class Fragments(NamedTuple):
    """The hourly patterns of observed wet days, and look-up tables. The last gauge is the mean of all.

    Attributes:
        fallen: the share of its rain that a day has had by each full hour, from 0 to 1, as day x gauge x 25.
        wet: the number of wet hours that a day has had by each full hour, in the same layout.
        least: the day's lightest wet hour in mm, as day x gauge.
        totals: the day's rain in mm, as day x gauge; 0 where the gauge was dry or did not measure.
        peaks: the wettest hour's share of the day, as day x gauge.
        classes: the class of a daily total, at the position `ROOT_STEPS` x sqrt(total).
        midnights: the states before and after observed midnights, by the two days' classes, as class x class x
            neighbour x 2.
        neighbours: the days to borrow from, as season x class x state at the start x state at the end x neighbour.
    """

    fallen: Floats
    wet: Floats
    least: Floats
    totals: Floats
    peaks: Floats
    classes: Ints
    midnights: Ints
    neighbours: Ints

    def sharpened(self, power: float) -> Fragments:
        """Return the patterns with each hour's share raised to a power, and scaled to add up to the day again."""
        shares = np.diff(self.fallen.astype(np.float64), axis=2).clip(min=0) ** power
        shares /= np.maximum(shares.sum(axis=2, keepdims=True), 1e-300)
        lightest = np.where(shares > 0, shares * self.totals[..., None], np.inf).min(axis=2)
        return self._replace(
            fallen=np.pad(np.cumsum(shares, axis=2), ((0, 0), (0, 0), (1, 0))).astype(np.float32),
            least=lightest.astype(np.float32),
            peaks=shares.max(axis=2).astype(np.float32),
        )


def mean_of_gauges(days: Floats) -> Floats:
    """Average day x hour x gauge over the gauges that measured the whole day; NaN if none did."""
    whole = ~np.isnan(days).any(axis=1, keepdims=True)
    counts = whole.sum(axis=2)
    return np.where(whole, days, 0).sum(axis=2) / np.where(counts, counts, np.nan)


def usable(mean: Floats) -> Ints:
    """Return the days that can serve as fragments: wet, complete, and not one total spread evenly over 24 hours."""
    totals = mean.sum(axis=1)
    return np.flatnonzero((totals > 0) & (np.ptp(mean, axis=1) > 0))


def collect(days: Floats, slots: Ints, chosen: Ints) -> Fragments:
    """Build the fragments from rain as day x hour x gauge on consecutive days.

    `slots` are the days of the year. `chosen` are the usable days to take; in a bootstrap sample they may repeat.
    """
    mean = mean_of_gauges(days)
    totals = np.pad(mean.sum(axis=1), 1, constant_values=np.nan)
    before, own, after = totals[chosen], totals[chosen + 1], totals[chosen + 2]
    starts, ends = _edge_states(mean[chosen], before), _edge_states(mean[chosen, ::-1], after)

    hours = np.concatenate([days[chosen], mean[chosen, :, None]], axis=2).transpose(0, 2, 1)
    hours = np.where(np.isnan(hours).any(axis=2, keepdims=True), 0, hours)
    fallen, wet = (np.pad(np.cumsum(own, axis=2), ((0, 0), (0, 0), (1, 0))) for own in (hours, hours > 0))
    sums = fallen[..., HOURS]
    divisor = np.where(sums > 0, sums, 1)

    joined = after > 0
    following = _edge_states(mean[chosen[joined] + 1], own[joined])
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


def _edge_states(hours: Floats, beyond: Floats) -> Ints:
    """Classify the start of each day: by rain in its first hour, its first hours' share, and a dry day before.

    `beyond` is the total of the day on the other side of that edge. For a day's end, pass its `hours` reversed.
    """
    share = hours[:, :_EDGE_HOURS].sum(axis=1) / hours.sum(axis=1)
    dry = np.where(share > _LARGER, _DRY_LARGER, _DRY_SMALL)
    wet = np.select([share > _LARGE, share > _LARGER], [_WET_LARGE, _WET_LARGER], _WET_SMALL)
    return np.select([beyond == 0, hours[:, 0] == 0], [NEXT_TO_DRY_DAY, dry], wet)


def _class_logs() -> Floats:
    """Return the logarithm of the daily total at the centre of each class."""
    return np.log(_SMALLEST) + np.log(_GROWTH) * np.arange(_CLASSES)


def _classes() -> Ints:
    """Build `Fragments.classes`, which lets the kernel find a total's class without taking a logarithm."""
    roots = (np.arange(ROOT_STEPS * np.sqrt(_SMALLEST * _GROWTH**_CLASSES)) + 0.5) / ROOT_STEPS
    return np.round(np.log(roots**2 / _SMALLEST) / np.log(_GROWTH)).clip(0, _CLASSES - 1).astype(np.uint8)


def _nearest(points: Floats, queries: Floats, count: int) -> Ints:
    """Return the positions of the `count` points nearest to each query, repeated if there are fewer points."""
    from sklearn.neighbors import KDTree

    # Many days are equal in all that is compared. A fixed jitter keeps the same few from winning every tie.
    jitter = np.random.default_rng(0).normal(0, 1e-3, (len(points) + len(queries), points.shape[1]))
    with SCIKIT_LEARN_LOCK:
        tree = KDTree(points + jitter[: len(points)], leaf_size=_LEAF_SIZE)
        nearest = tree.query(queries + jitter[len(points) :], min(count, len(points)), return_distance=False)
    return nearest[:, np.arange(count) % len(points)]


def _midnights(before: Floats, after: Floats, states: Ints) -> Ints:
    """Build `Fragments.midnights` from the totals `before` and `after` observed midnights, and their `states`."""
    if not len(states):
        return np.full((_CLASSES, _CLASSES, _MIDNIGHTS, 2), _DRY_SMALL, dtype=np.uint8)
    points = np.log(np.column_stack([before, after]))
    logs = _class_logs().clip(points.min(), points.max())
    queries = np.stack(np.meshgrid(logs, logs, indexing="ij"), axis=-1).reshape(-1, 2)
    return states[_nearest(points, queries, _MIDNIGHTS)].reshape(_CLASSES, _CLASSES, -1, 2).astype(np.uint8)


def _coordinates(logs: Floats, slots: Floats | Ints, starts: Ints, ends: Ints) -> Floats:
    """Return days as points for the search: log(total), the time of year on a circle, and both edges' states."""
    angle = 2 * np.pi * slots / SLOTS
    season = _HALF_YEAR / 2 * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.column_stack([logs, season, _STATE_PLACES[starts], _STATE_PLACES[ends]])


def _neighbours(totals: Floats, slots: Ints, starts: Ints, ends: Ints) -> Ints:
    """Build `Fragments.neighbours`: the nearest observed days for every season, class and pair of edge states."""
    logs = np.log(totals)
    # Clipped, since far beyond the largest observed day the total would swamp the season and the edges.
    wanted = _class_logs().clip(logs.min(), logs.max())
    distinct, back = np.unique(wanted, return_inverse=True)
    shape = (SEASONS, len(distinct), _STATES, _STATES)
    season, size, start, end = np.indices(shape).reshape(4, -1)
    queries = _coordinates(distinct[size], (season + 0.5) * SLOTS / SEASONS, start, end)
    nearest = _nearest(_coordinates(logs, slots, starts, ends), queries, _NEIGHBOURS)
    return np.ascontiguousarray(nearest.reshape(*shape, -1)[:, back], dtype=np.int32)
