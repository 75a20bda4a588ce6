"""Pooling on a grid: each cell's tail takes a weighted mean of the shapes around it, as far as that lowers the error.

A shape that is fitted to one cell has a sampling error, which makes design maps speckled. Averaging with a Gaussian
kernel removes that error, but also blurs real differences. The kernel's width is the one with the least estimated
squared error, by Mallows' Cp. The sampling errors come from leaving out one year at a time, so cells that share their
storms are not taken for independent evidence. Where the map has little to gain, the width is 0 and nothing changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.models.tails.priors import WET_MM, ShapePrior, climate_shape, moment_shape
from weathergen.system.arrays import Floats, Ints

# The widths that are tried, in cells: each is 1.4 times the one before, up to the size of the grid.
_NARROWEST, _WIDER = 0.5, 2**0.5
_LEAST_GAIN = 0.25  # the share of the squared error that pooling must remove to be worth blurring the map
_YEAR = 365


class Pooled(NamedTuple):
    """The pooled shape of each cell, and the standard deviation in cells of the kernel that gave them."""

    shapes: Floats
    width: float


def pooled_shapes(shapes: Floats, errors: Floats, rows: Ints, columns: Ints) -> Pooled:
    """Average the `shapes` of the cells at these rows and columns, with the kernel that leaves the least error.

    `errors` are the jackknife deviations of the shapes, as year x cell; see `yearly_errors`.
    """
    extent = max(np.ptp(rows), np.ptp(columns))
    variance = np.sum(errors**2)
    best, least = Pooled(shapes, 0.0), (1 - _LEAST_GAIN) * variance
    width = _NARROWEST
    while width <= 2 * extent:
        smooth = _smoothed(np.vstack([shapes, errors]), rows, columns, width)
        # The distance from the cells' own shapes, corrected for the sampling error that both have.
        risk = np.sum((smooth[0] - shapes) ** 2) + 2 * np.sum(errors * smooth[1:]) - variance
        if risk < least:
            best, least = Pooled(smooth[0], width), risk
        width *= _WIDER
    return best


def _smoothed(maps: Floats, rows: Ints, columns: Ints, width: float) -> Floats:
    """Return the Gaussian-weighted means of `maps`, which are map x cell. Masked cells have no weight."""
    (ys, row), (xs, column) = np.unique(rows, return_inverse=True), np.unique(columns, return_inverse=True)
    down, across = (np.exp(-0.5 * (np.subtract.outer(axis, axis) / width) ** 2) for axis in (ys, xs))

    def weighted_sums(values: Floats) -> Floats:
        placed = np.zeros((len(ys), len(xs)))
        placed[row, column] = values
        return (down @ placed @ across)[row, column]

    return np.array([weighted_sums(values) for values in maps]) / weighted_sums(np.ones(len(rows)))


def yearly_errors(rain: Floats, thresholds: Floats, priors: Sequence[ShapePrior | None], by_climate: bool) -> Floats:
    """Return how far each cell's shape moves when a year is left out, as year x cell.

    Their squares add up to the shape's sampling variance. Shapes by moments stand in for the fitted ones, which move
    much alike and would take as many fits as there are years.

    Args:
        rain: the measured rain as day x cell.
        thresholds: the amount above which each cell's days are heavy.
        priors: the prior of each cell's shape, which damps its error.
        by_climate: the priors' means were taken from the cells' own wet days, and so have an error too.
    """
    heavy = _yearly_sums(rain, thresholds)
    counts = heavy[0].sum(axis=0).clip(1)
    pulls = np.array(
        [prior.pull((1 + prior.mean) ** 2 / count) if prior else 0 for prior, count in zip(priors, counts, strict=True)]
    )
    shapes = (1 - pulls) * _shapes_without_each_year(heavy)
    if by_climate:
        shapes += pulls * climate_shape(_shapes_without_each_year(_yearly_sums(rain, WET_MM)))
    return np.nan_to_num(shapes - shapes.mean(axis=0)) * np.sqrt(1 - 1 / len(shapes))


def _yearly_sums(rain: Floats, thresholds: Floats | float) -> Floats:
    """Return the number, sum and sum of squares of the excesses over the thresholds, each as year x cell."""
    sums = []
    for start in range(0, len(rain), _YEAR):
        excesses = np.fmax(rain[start : start + _YEAR] - thresholds, 0)
        sums.append([np.count_nonzero(excesses, axis=0), excesses.sum(axis=0), (excesses**2).sum(axis=0)])
    return np.transpose(sums, (1, 0, 2))


def _shapes_without_each_year(sums: Floats) -> Floats:
    """Return the GPD shape by moments of all years but one, as year x cell, from the result of `_yearly_sums`."""
    count, total, squares = sums.sum(axis=1, keepdims=True) - sums
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = total / count
        return moment_shape(mean, squares / count - mean**2)
