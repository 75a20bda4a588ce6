"""The intervals that rounded values stand for, as the `cells` that the likelihood takes."""

from typing import NamedTuple

import numpy as np

from weathergen.extremes.gpd.pareto import survival
from weathergen.extremes.resolution import Resolution, nearest_multiples
from weathergen.extremes.samples import Vector
from weathergen.extremes.tally import just_above


class Recordable(NamedTuple):
    """The `values` that a gauge can record above a threshold, and their `cells`."""

    values: Vector
    cells: Vector


def simple_cells(excesses: Vector, widths: Vector | float) -> Vector:
    """Return cells with one interval around each excess, cut off at zero (Ma, Yan & Zhang 2022, Eq. 1).

    A width of 0 is an exact value.
    """
    cells = np.ones((len(excesses), 1, 3))
    cells[:, 0, 0] = np.maximum(excesses - widths / 2, 0)
    cells[:, 0, 1] = excesses + widths / 2
    return cells


def _written(multiples: Vector, resolution: Resolution) -> Vector:
    """Return multiples of a step as the record writes them: 0.254 as 0.3, if it has one decimal."""
    grid = resolution.grid
    return np.floor(multiples / grid + 0.5 + 1e-6) * grid if grid else multiples


def _first_multiples(threshold: float, resolution: Resolution) -> Vector:
    """Return for each step the smallest n for which n steps are recorded as above the threshold."""
    steps = np.array(resolution.steps)
    first = np.floor(threshold / steps)
    for _ in range(2):
        first += _written(first * steps, resolution) <= just_above(threshold)
    return first


def cells_above(values: Vector, threshold: float, resolution: Resolution) -> Vector:
    """Return the cells of the recorded values above a threshold, and a last row for being recorded above it at all.

    That last row starts at the edge of a rounding interval, wherever the threshold lies. A value that fits no step
    is taken to have the finest.
    """
    steps, shares = np.array(resolution.steps), np.array(resolution.shares)
    multiples, on = nearest_multiples(values, steps, resolution.grid)
    on &= multiples > 0
    stray, finest = ~on.any(axis=1), steps.argmin()
    multiples[stray, finest], on[stray, finest] = values[stray], True
    cells = np.empty((len(values) + 1, len(steps), 3))
    cells[:-1, :, 0], cells[:-1, :, 1] = multiples - steps / 2 - threshold, multiples + steps / 2 - threshold
    cells[:-1, :, 2] = on * shares
    cells[-1, :, 0] = (_first_multiples(threshold, resolution) - 0.5) * steps - threshold
    cells[-1, :, 1], cells[-1, :, 2] = np.inf, shares
    return cells


def probabilities(cells: Vector, shape: float, scale: float) -> Vector:
    """Return the probability of each row of `cells` under the GPD."""
    passing = survival(cells[..., :2] / scale, shape)
    return np.where(cells[..., 2] > 0, (passing[..., 0] - passing[..., 1]) * cells[..., 2], 0).sum(axis=-1)


def recordable(threshold: float, top: float, resolution: Resolution) -> Recordable:
    """Return every value that the gauge can record from above the threshold up to `top`, with its cells.

    The last value stands for all larger ones too.
    """
    steps, shares = np.array(resolution.steps), np.array(resolution.shares)
    firsts, afters = _first_multiples(threshold, resolution), _first_multiples(top, resolution)
    multiples = [np.arange(first, after) * step for first, after, step in zip(firsts, afters, steps, strict=True)]
    written = _written(np.concatenate([*multiples, [(afters * steps).min()]]), resolution)
    values = written[np.unique(np.round(written / steps.min(), 4), return_index=True)[1]]
    cells = cells_above(values, threshold, resolution)
    # 6.35 can be written as 6.3 or as 6.4, but its probability must count only once.
    centres = (cells[:-1, :, 0] + cells[:-1, :, 1]) / 2 + threshold
    cells[:-1, :, 2] *= abs(_written(centres, resolution) - values[:, None]) < 1e-4 * steps.min()
    cells[-2, :, 0], cells[-2, :, 1], cells[-2, :, 2] = (afters - 0.5) * steps - threshold, np.inf, shares
    return Recordable(values, cells)
