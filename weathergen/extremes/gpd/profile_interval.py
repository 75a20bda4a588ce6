"""Profile-likelihood bounds for a quantile of a fitted GPD."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from weathergen.extremes.gpd.pareto import growth

# Stands for an infinite shortfall in log-likelihood, which the optimiser could not handle.
_IMPOSSIBLE = 1e12
# The differences from the fitted shape that are tried, to bracket the best shape for a quantile.
_OFFSETS = np.array([-2, -1, -0.5, -0.2, -0.1, -0.03, 0, 0.03, 0.1, 0.2, 0.5, 1, 2, 3])


class Maximum(NamedTuple):
    """The maximum-likelihood fit that the profile starts from."""

    shape: float
    scale: float
    fixed_shape: bool


def profile_bounds(
    log_likelihood: Callable[[float, float], float], fit: Maximum, variate: float, drop: float, reach: float
) -> tuple[float, float]:
    """Return the lower and upper quantile at which the profile log-likelihood is `drop` below its maximum.

    `log_likelihood` takes shape and scale. The quantile is that which is exceeded with probability exp(-variate). Only
    distributions that extend to the excess `reach` are considered.
    """
    best = fit.scale * float(growth(variate, fit.shape))
    if not best > 0:
        return best, best
    floor = log_likelihood(fit.shape, fit.scale) - drop

    def margin(log_ratio: float) -> float:
        """Return how far the profile lies above the cut-off, at exp(log_ratio) times the fitted quantile."""
        quantile = best * math.exp(log_ratio)

        def shortfall(shape: float) -> float:
            return min(floor - log_likelihood(shape, quantile / float(growth(variate, shape))), _IMPOSSIBLE)

        if fit.fixed_shape:
            return -shortfall(fit.shape)
        lowest = max(-1, math.log1p(-quantile / reach) / variate) if quantile < reach else -1
        # Bracket first: far from the fit the likelihood can be zero throughout, which misleads a search.
        shapes = np.unique(np.maximum(fit.shape + _OFFSETS, lowest))
        shortfalls = [shortfall(shape) for shape in shapes.tolist()]
        at = int(np.argmin(shortfalls))
        bracket = shapes[max(at - 1, 0)], shapes[min(at + 1, len(shapes) - 1)]
        return -min(shortfalls[at], minimize_scalar(shortfall, bounds=bracket, options={"xatol": 1e-7}).fun)

    def bound(direction: int) -> float:
        """Step down (-1) or up (1) from the fitted quantile, and return where the profile crosses the cut-off."""
        inside = 0.0
        for doubling in range(10):
            outside = direction * 0.05 * 2**doubling
            if margin(outside) < 0:
                return best * math.exp(brentq(margin, inside, outside, xtol=1e-8))
            inside = outside
        return math.inf if direction > 0 else 0.0

    return bound(-1), bound(1)
