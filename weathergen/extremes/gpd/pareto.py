"""The generalised Pareto distribution (GPD) of unit scale, in forms that hold at and near shape 0."""

import numpy as np
from numpy.typing import ArrayLike

from weathergen.extremes.samples import Vector


def growth(depth: ArrayLike, shape: float) -> Vector:
    """The excess that is passed with probability exp(-depth) (Hosking & Wallis 1987, Eq. 7)."""
    depth = np.asarray(depth, dtype=np.float64)
    return np.expm1(shape * depth) / shape if shape else depth


def growth_slope(depth: ArrayLike, shape: float) -> Vector:
    """The derivative of `growth` by the shape. Hosking & Wallis misprint a sign of it after their Eq. 8."""
    depth = np.asarray(depth, dtype=np.float64)
    if abs(shape) < 1e-5:
        return depth**2 * (1 / 2 + shape * depth / 3)
    return (depth * np.exp(shape * depth) - growth(depth, shape)) / shape


def survival(excess: ArrayLike, shape: float) -> Vector:
    """The probability of passing an excess; above 1 for a negative excess, which extends the tail downward."""
    excess = np.asarray(excess, dtype=np.float64)
    with np.errstate(divide="ignore"):
        return np.exp(-np.log1p(np.maximum(shape * excess, -1)) / shape if shape else -excess)
