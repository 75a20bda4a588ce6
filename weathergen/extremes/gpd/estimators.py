"""The estimators of the GPD's shape and scale, and their large-sample covariances.

They take the excesses `x` in rising order, with the `counts` of how often each occurs.
"""

import math

import numpy as np

from weathergen.errors import FitError, NoMaximumError, TooFewValuesError, check_choice, check_inside
from weathergen.extremes.gpd import likelihood, profile_ml
from weathergen.extremes.samples import Vector

ESTIMATORS = ("ml", "mom", "pwm", "pwm-unbiased", "censored")
BY_LIKELIHOOD = ("ml", "censored")
MIN_EXCESSES = 5


def require_estimator(method: str, shape: float | None) -> None:
    """Raise FitError unless the method is one of `ESTIMATORS`, and any fixed shape is within its range."""
    check_choice("method", method, ESTIMATORS, error=FitError)
    if shape is not None:
        check_inside("shape", shape, -1, np.inf if method in BY_LIKELIHOOD else 1, error=FitError)


def _shape_by_moments(x: Vector, counts: Vector, n: float, mean: float) -> float:
    """Return the shape by the method of moments (Hosking & Wallis 1987, section 3.2)."""
    return (1 - (n - 1) / float(counts @ (x / mean - 1) ** 2)) / 2


def _shape_by_pwm(x: Vector, counts: Vector, n: float, mean: float, unbiased: bool) -> float:
    """Return the shape by probability-weighted moments (Hosking & Wallis 1987, Eq. 5).

    The weights are linear in rank, so tied values share their mean rank.
    """
    rank = np.cumsum(counts) - (counts - 1) / 2
    passing = (n - rank) / (n - 1) if unbiased else 1 - (rank - 0.35) / n
    return 2 - float(mean / (mean - 2 * ((counts * passing) @ x) / n))


def estimate(
    x: Vector, counts: Vector, method: str, shape: float | None = None, cells: Vector | None = None
) -> tuple[float, float]:
    """Return the GPD's shape and scale by one of the `ESTIMATORS`. With a given shape, only the scale is estimated.

    Only the method "censored" uses `cells`, the rounding intervals of the excesses.
    """
    n = float(counts.sum())
    if n < MIN_EXCESSES:
        raise TooFewValuesError(f"A GPD needs {MIN_EXCESSES} or more excesses, not {n:.0f}. Lower the threshold.")
    if x[-1] - x[0] <= 1e-12 * x[-1]:
        raise TooFewValuesError(f"All {n:,.0f} excesses equal {x[0]:g}, so no GPD can be fitted.")
    if method == "ml":
        if shape is None:
            shape, scale = profile_ml.maximise(x, counts)
        else:
            scale = profile_ml.best_scale(x, counts, float(shape))
    elif method == "censored":
        assert cells is not None
        shape, scale = _censored_fit(x, counts, n, shape, cells)
    else:
        mean = float(counts @ x) / n
        if shape is None:
            shape = (
                _shape_by_moments(x, counts, n, mean)
                if method == "mom"
                else _shape_by_pwm(x, counts, n, mean, method != "pwm")
            )
        scale = mean * (1 - shape)
        if not (scale > 0 and math.isfinite(scale)):
            raise FitError(f"The estimator {method!r} gives no positive scale for these {n:,.0f} excesses.")
    if math.isnan(scale):
        raise NoMaximumError(
            f"The likelihood of these {n:,.0f} excesses has no maximum with a shape above -1. "
            "Lower the threshold, or use the estimator 'pwm' or 'mom'."
        )
    return float(shape), float(scale)


def cell_counts(cells: Vector, counts: Vector) -> Vector:
    """Return the counts that go with `cells`. A last row for exceeding the threshold gets minus the total count."""
    return np.append(counts, -counts.sum()) if len(cells) > len(counts) else counts


def _censored_fit(x: Vector, counts: Vector, n: float, shape: float | None, cells: Vector) -> tuple[float, float]:
    """Return the shape and scale that maximise the likelihood of the rounding intervals; NaN without a maximum."""
    if shape is None and np.count_nonzero(np.diff(x)) < 2:
        raise TooFewValuesError("The excesses take only two values, too few for a censored fit of shape and scale.")
    mean, weights = float(counts @ x) / n, cell_counts(cells, counts)
    start = min(max(_shape_by_pwm(x, counts, n, mean, True), -0.4), 0.8) if shape is None else float(shape)
    found = likelihood.maximise(cells, weights, start, mean * max(1 - start, 0.2), shape is None)
    if shape is None and math.isnan(found[0]):
        # Try again from the fit that takes the values as exact.
        exact = profile_ml.maximise(x, counts)
        if not math.isnan(exact[0]):
            found = likelihood.maximise(cells, weights, *exact, True)
    return found


def asymptotic_covariance(method: str, shape: float) -> Vector:
    """Return n times the covariance matrix of shape and scale, at scale 1 (Hosking & Wallis 1987, Eqs. 3, 4 and 6).

    NaN where the estimator is not asymptotically normal.
    """
    k = -shape
    if method in BY_LIKELIHOOD and k < 1 / 2:
        factor, of_shape, cross, of_scale = 1 - k, 1 - k, 1.0, 2.0
    elif method == "mom" and k > -1 / 4:
        factor = (1 + k) ** 2 / ((1 + 2 * k) * (1 + 3 * k) * (1 + 4 * k))
        of_shape = (1 + 2 * k) ** 2 * (1 + k + 6 * k**2)
        cross = (1 + 2 * k) * (1 + 4 * k + 12 * k**2)
        of_scale = 2 * (1 + 6 * k + 12 * k**2)
    elif method.startswith("pwm") and k > -1 / 2:
        factor = 1 / ((1 + 2 * k) * (3 + 2 * k))
        of_shape = (1 + k) * (2 + k) ** 2 * (1 + k + 2 * k**2)
        cross = (2 + k) * (2 + 6 * k + 7 * k**2 + 2 * k**3)
        of_scale = 7 + 18 * k + 11 * k**2 + 2 * k**3
    else:
        return np.full((2, 2), np.nan)
    return factor * np.array([[of_shape, -cross], [-cross, of_scale]])
