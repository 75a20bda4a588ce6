"""The automated mean residual life plot (Langousis et al. 2016, section 2.2)."""

from typing import NamedTuple

import numpy as np

from weathergen.extremes.samples import Vector
from weathergen.extremes.tally import Tally
from weathergen.extremes.thresholds.scan import Scan, Search, first

_MIN_EXCESSES = 10
# The fewest points of the plot that a line is fitted through.
_MIN_POINTS = 10


class MeanExcesses(NamedTuple):
    """The `mean` excess above each of the `thresholds`, and the `variance` of that mean."""

    thresholds: Vector
    mean: Vector
    variance: Vector


def _sums_from_top(terms: Vector) -> Vector:
    """Return for each position the sum of the terms from there to the end."""
    return np.cumsum(terms[::-1])[::-1]


def mean_excesses(tally: Tally, thresholds: Vector) -> MeanExcesses:
    """Return the points of the mean residual life plot: thresholds with ten or more excesses, not all equal."""
    start = tally.first_above(thresholds)
    usable = (tally.exceedances(thresholds) >= _MIN_EXCESSES) & (start < len(tally.values) - 1)
    thresholds, start = thresholds[usable], start[usable]
    # Measured from the largest value, so that a large offset does not cancel the variance.
    below_top = tally.values - tally.values[-1]
    n, total, squares = (_sums_from_top(tally.counts * below_top**power)[start] for power in range(3))
    return MeanExcesses(thresholds, total / n + tally.values[-1] - thresholds, (squares - total**2 / n) / (n - 1) / n)


def mean_residual_life(search: Search) -> Scan:
    """Choose the lowest threshold above which the mean excess is linear in the threshold.

    That is where the weighted error of a line through all higher points has its first local minimum. There is one point
    per distinct value, which is the reading that reproduces the paper's example.
    """
    tally = search.tally
    u, mean, variance = mean_excesses(tally, tally.values if search.candidates is None else search.candidates)
    lines = max(len(u) - _MIN_POINTS + 1, 0)
    weight = 1 / variance

    def average(terms: Vector) -> Vector:
        return (_sums_from_top(weight * terms) / _sums_from_top(weight))[:lines]

    of_u, of_mean = average(u), average(mean)
    cross = average(u * mean) - of_u * of_mean
    slope = cross / (average(u * u) - of_u**2)
    error = average(mean * mean) - of_mean**2 - slope * cross
    dip = np.zeros(lines, dtype=bool)
    dip[1:-1] = (error[1:-1] < error[:-2]) & (error[1:-1] <= error[2:])
    columns = {"threshold": u[:lines], "mean_excess": mean[:lines], "error": error}
    return Scan(columns | {"slope": slope, "intercept": of_mean - slope * of_u}, first(dip))
