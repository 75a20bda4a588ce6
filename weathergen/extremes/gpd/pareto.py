"""The generalised Pareto distribution (GPD) of unit scale, in forms that hold at and near shape 0."""

import numpy as np
from numpy.typing import ArrayLike

from weathergen.extremes.samples import Vector


def growth(variate: ArrayLike, shape: float) -> Vector:
    """Return the quantile of the GPD with scale 1 that is exceeded with probability exp(-variate).

    This is the growth curve, Eq. 7 of Hosking & Wallis (1987). `variate` is the same quantile of the standard
    exponential distribution.
    """
    variate = np.asarray(variate, dtype=np.float64)
    return np.expm1(shape * variate) / shape if shape else variate


def growth_slope(variate: ArrayLike, shape: float) -> Vector:
    """Return the derivative of `growth` by the shape. Hosking & Wallis misprint a sign of it after their Eq. 8."""
    variate = np.asarray(variate, dtype=np.float64)
    if abs(shape) < 1e-5:
        return variate**2 * (1 / 2 + shape * variate / 3)
    return (variate * np.exp(shape * variate) - growth(variate, shape)) / shape


def survival(excess: ArrayLike, shape: float) -> Vector:
    """Return the probability of exceeding an excess, at scale 1.

    It is above 1 for a negative excess, which extends the tail below the threshold.
    """
    excess = np.asarray(excess, dtype=np.float64)
    with np.errstate(divide="ignore"):
        return np.exp(-np.log1p(np.maximum(shape * excess, -1)) / shape if shape else -excess)
