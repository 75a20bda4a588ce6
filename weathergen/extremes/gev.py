"""GEV and Gumbel distributions fitted to block maxima by probability-weighted moments."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.extremes.errors import FitError

_NEAR_ZERO = 1e-7


@dataclass(frozen=True)
class GEV:
    """A generalised extreme-value distribution. Positive shape is a heavy tail; shape 0 is the Gumbel."""

    location: float
    scale: float
    shape: float

    def quantile(self, probability: ArrayLike) -> NDArray[np.float64]:
        """The amount that is not exceeded with this probability."""
        reduced = -np.log(-np.log(np.asarray(probability, dtype=np.float64)))
        growth = reduced if self.shape == 0 else np.expm1(self.shape * reduced) / self.shape
        return self.location + self.scale * growth


def _l_moments(maxima: ArrayLike) -> tuple[float, float, float]:
    """Mean, L-scale and L-skewness from the unbiased PWMs (Landwehr et al. 1979)."""
    x = np.sort(np.asarray(maxima, dtype=np.float64).ravel())
    n = len(x)
    if n < 3 or not np.isfinite(x).all():
        raise FitError(f"A fit to maxima needs 3 or more values, all finite; got {n} value(s).")
    if x[0] == x[-1]:
        raise FitError(f"All {n} maxima equal {x[0]:g}, so no distribution can be fitted.")
    j = np.arange(n)
    b0, b1, b2 = x.mean(), (j * x).mean() / (n - 1), (j * (j - 1) * x).mean() / ((n - 1) * (n - 2))
    return float(b0), float(2 * b1 - b0), float((6 * b2 - 6 * b1 + b0) / (2 * b1 - b0))


def _l_skewness(shape: float) -> float:
    if abs(shape) < _NEAR_ZERO:
        return 2 * math.log2(3) - 3
    return 2 * math.expm1(shape * math.log(3)) / math.expm1(shape * math.log(2)) - 3


def _shape_for(l_skewness: float) -> float:
    # Bisection instead of the usual polynomial, which holds only for shapes within 0.5 of zero.
    low, high = -20.0, 1.0
    if not _l_skewness(low) < l_skewness < 1 - 1e-9:
        raise FitError("All maxima but one are equal, so no GEV can be fitted.")
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if _l_skewness(middle) < l_skewness else (low, middle)
    return low


def fit_gev(maxima: ArrayLike, *, shape: float | None = None) -> GEV:
    """Fit a GEV by PWM (Hosking, Wallis & Wood 1985), or only location and scale if `shape` is given."""
    mean, l_scale, l_skewness = _l_moments(maxima)
    if shape is None:
        shape = _shape_for(l_skewness)
    if abs(shape) < _NEAR_ZERO:
        scale = l_scale / math.log(2)
        return GEV(mean - np.euler_gamma * scale, scale, 0.0)
    gamma = math.gamma(1 - shape)
    scale = l_scale * shape / (gamma * math.expm1(shape * math.log(2)))
    return GEV(mean - scale * (gamma - 1) / shape, scale, shape)


def fit_gumbel(maxima: ArrayLike) -> GEV:
    """Fit a Gumbel distribution by PWM (Landwehr et al. 1979)."""
    return fit_gev(maxima, shape=0.0)
