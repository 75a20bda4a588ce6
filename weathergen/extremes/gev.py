"""GEV and Gumbel distributions fitted to block maxima by probability-weighted moments."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.errors import FitError
from weathergen.extremes.gpd.pareto import growth
from weathergen.system.words import counted

# A shape this close to zero is treated as the Gumbel's.
_NEAR_ZERO = 1e-7
# The number of simulated samples behind a confidence interval.
_PIVOTS = 1000


@dataclass(frozen=True)
class GEV:
    """A generalised extreme-value distribution. Positive shape is a heavy tail; shape 0 is the Gumbel."""

    location: float
    scale: float
    shape: float

    def quantile(self, probability: ArrayLike) -> NDArray[np.floating]:
        """The amount that is not exceeded with this probability."""
        reduced = -np.log(-np.log(np.asarray(probability, dtype=np.float64)))
        return self.location + self.scale * growth(reduced, self.shape)


def _l_moment_weights(n: int) -> NDArray[np.float64]:
    """Return the n x 3 matrix that turns a sorted sample into its first three L-moments.

    It uses the unbiased probability-weighted moments (Landwehr et al. 1979).
    """
    j = np.arange(n)
    first, second = j / (n - 1), j * (j - 1) / ((n - 1) * (n - 2))
    return np.column_stack([np.ones(n), 2 * first - 1, 6 * second - 6 * first + 1]) / n


def _l_moments(maxima: ArrayLike) -> tuple[float, float, float]:
    """Return the mean, L-scale and L-skewness of the maxima. Raises FitError if they are too few or all equal."""
    x = np.sort(np.asarray(maxima, dtype=np.float64).ravel())
    n = len(x)
    if n < 3 or not np.isfinite(x).all():
        raise FitError(f"A fit to maxima needs 3 or more values, all finite; got {counted(n, 'value{|s}')}.")
    if x[0] == x[-1]:
        raise FitError(f"All {n} maxima equal {x[0]:g}, so no distribution can be fitted.")
    mean, l_scale, third = (x @ _l_moment_weights(n)).tolist()
    return mean, l_scale, third / l_scale


def _l_skewness(shape: float) -> float:
    """Return the L-skewness of a GEV with this shape."""
    if abs(shape) < _NEAR_ZERO:
        return 2 * math.log2(3) - 3
    return 2 * math.expm1(shape * math.log(3)) / math.expm1(shape * math.log(2)) - 3


def _shape_for(l_skewness: float) -> float:
    """Return the shape of the GEV with this L-skewness.

    It is solved for exactly, since the usual polynomial holds only for shapes within 0.5 of zero.
    """
    from scipy.optimize import brentq

    low, high = -20.0, 1.0
    if not _l_skewness(low) < l_skewness < 1 - 1e-9:
        raise FitError("All maxima but one are equal, so no GEV can be fitted.")
    return brentq(lambda shape: _l_skewness(shape) - l_skewness, low, high)


def fit_gev(maxima: ArrayLike, *, shape: float | None = None) -> GEV:
    """Fit a GEV by PWM (Hosking, Wallis & Wood 1985), or only location and scale if `shape` is given: 0 for Gumbel."""
    mean, l_scale, l_skewness = _l_moments(maxima)
    if shape is None:
        shape = _shape_for(l_skewness)
    if abs(shape) < _NEAR_ZERO:
        scale = l_scale / math.log(2)
        return GEV(mean - np.euler_gamma * scale, scale, 0.0)
    gamma = math.gamma(1 - shape)
    scale = l_scale * shape / (gamma * math.expm1(shape * math.log(2)))
    return GEV(mean - scale * (gamma - 1) / shape, scale, shape)


def return_level_interval(
    maxima: ArrayLike, probability: ArrayLike, confidence: float, *, shape: float | None = None
) -> NDArray[np.float64]:
    """Return lower and upper confidence bounds for the quantiles of a GEV fit, by a generalised pivot.

    For each of many standard samples, find the GEV that turns it into a sample with the observed L-moments. The bounds
    are percentiles of these distributions' quantiles. With a known shape the coverage is exact. A percentile bootstrap
    would be much too short at the upper end.
    """
    mean, l_scale, l_skewness = _l_moments(maxima)
    n = np.size(maxima)
    # Fixed numbers, so that the interval is a function of the data alone.
    standard = np.sort(np.random.default_rng(0).gumbel(size=(_PIVOTS, n)), axis=1)
    weights = _l_moment_weights(n)

    def gev_from_gumbel(reduced: NDArray[np.float64], shapes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn standard Gumbel values into those of a standard GEV, with a row for each of the shapes."""
        shapes = np.where(abs(shapes) < _NEAR_ZERO, _NEAR_ZERO, shapes)[:, None]
        return np.expm1(shapes * reduced) / shapes

    shapes = np.full(_PIVOTS, shape or 0.0)
    for step in 0.5 ** np.arange(12 if shape is None else 0):
        _, spread, skew = (gev_from_gumbel(standard, shapes) @ weights).T
        shapes += step * np.sign(l_skewness * spread - skew)
    centre, spread, _ = (gev_from_gumbel(standard, shapes) @ weights).T
    reached = gev_from_gumbel(-np.log(-np.log(np.atleast_1d(probability))), shapes)
    levels = mean + l_scale * (reached - centre[:, None]) / spread[:, None]
    return np.quantile(levels, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
