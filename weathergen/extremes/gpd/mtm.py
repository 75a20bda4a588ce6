"""The multiple threshold method (MTM) of Deidda (2010): medians of GPD fits over a range of thresholds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, NoMaximumError, TooFewValuesError, check_inside
from weathergen.extremes.gpd import profile_ml
from weathergen.extremes.gpd.estimators import require_estimator
from weathergen.extremes.gpd.fitting import fit_above, true_exceedances
from weathergen.extremes.gpd.pareto import growth, survival
from weathergen.extremes.resolution import Resolution, resolve_resolution
from weathergen.extremes.samples import Vector, as_periods, as_thresholds
from weathergen.extremes.tally import Tally
from weathergen.system.words import counted

# The lowest and highest threshold in Deidda (2010).
PAPER_RANGE_MM = (2.5, 12.5)
# The number of thresholds that are spread over a range.
_GRID_POINTS = 51
_MIN_EXCESSES = 10


@dataclass(frozen=True, eq=False)
class MTMDiagnostics:
    """The estimates at each threshold, as in the six panels of the paper's Fig. 2; NaN where there was no fit.

    Scales and rates are those at threshold 0 (Eqs. 8 and 9). The conditional scales are fitted with the median shape
    (step 2), and the conditional rates with the median shape and scale (step 3).
    """

    shape: Vector
    scale: Vector
    rate: Vector
    conditional_scale: Vector
    conditional_rate: Vector
    exceedances: Vector


@dataclass(frozen=True, eq=False)
class MTMFit:
    """The tail of daily values, fitted by the multiple threshold method.

    A day exceeds an amount x in the tail with probability rate * (1 + shape * x / scale) ** (-1 / shape) (Eq. 10).

    Attributes:
        shape: positive is a heavy tail.
        scale: at threshold 0, in the unit of the values.
        rate: the share of days above 0 that the tail implies, the paper's zeta_0.
        thresholds: those that were used.
        diagnostics: the estimates at each of them.
        flags: reasons for doubt, in words.
    """

    shape: float
    scale: float
    rate: float
    thresholds: Vector = field(repr=False)
    diagnostics: MTMDiagnostics = field(repr=False)
    flags: tuple[str, ...] = ()

    def survival(self, amount: ArrayLike) -> Vector:
        """Return the probability that a day exceeds this amount."""
        return self.rate * survival(np.divide(amount, self.scale), self.shape)

    def return_level(self, return_period: ArrayLike, *, days_per_year: float = 365.25) -> Vector:
        """Return the amount that the largest day of a year or season exceeds once in so many years (Eq. 11).

        Args:
            return_period: in years, above 1.
            days_per_year: the length of the year or season.

        Returns:
            Amounts in the unit of the values; NaN below the lowest threshold, of which the fit says nothing.
        """
        check_inside("days_per_year", days_per_year, 0, np.inf, error=FitError)
        daily = -np.expm1(np.log1p(-1 / as_periods(return_period)) / days_per_year)
        level = self.scale * growth(np.log(self.rate / daily), self.shape)
        return np.where(level >= self.thresholds[0], level, np.nan)[()]


def climate_range(daily_mm: Vector, low: float | None = None) -> tuple[float, float]:
    """Return a lowest and a highest threshold for MTM that suit the record's climate.

    The lowest is `low`, or else the 60th percentile of the days with 1 mm or more. The highest leaves a fifth of the
    days above the lowest.
    """
    wet = np.sort(daily_mm.compress(daily_mm >= 1 if low is None else daily_mm > low))
    if len(wet) < 5 * _MIN_EXCESSES:
        days = counted(len(wet), "{day reaches|days reach}")
        raise TooFewValuesError(f"Only {days} {1 if low is None else low:g} mm, too few for MTM.")
    if low is None:
        start, end = np.quantile(wet, [0.6, 0.92]).tolist()
        return start, end
    return low, float(np.quantile(wet, 0.8))


def threshold_grid(tally: Tally, threshold_range: tuple[float, float]) -> Vector:
    """Return thresholds spread over a range, each between two recorded values, since on one the scale is biased."""
    low, high = as_thresholds(threshold_range)[[0, -1]]
    if len(threshold_range) != 2 or threshold_range[0] > threshold_range[1]:
        raise FitError(f"threshold_range must be the lowest and the highest threshold, not {threshold_range}.")
    count = round(float(tally.exceedances(high)))
    if count < _MIN_EXCESSES:
        raise TooFewValuesError(
            f"Only {counted(count, '{value lies|values lie}')} above the highest threshold, {high:g}, "
            f"and MTM needs {_MIN_EXCESSES}. Give lower thresholds."
        )
    return tally.between(np.linspace(low, high, _GRID_POINTS))


def _fits_at_each(
    tally: Tally, thresholds: Vector, method: str, resolution: Resolution | None, shape: float | None
) -> Vector:
    """Fit the GPD above each threshold, and return three rows with a column per threshold; NaN where there is no fit.

    The rows are the shape, the scale at threshold 0 (Eq. 8) and the share of days above the threshold (Eq. 7). Raises
    the first failure if half of the thresholds or more have no fit.
    """
    rows, failure = np.full((3, len(thresholds)), np.nan), None
    firsts = tally.first_above(thresholds)
    # A generator's intervals need thousands of these fits, so the usual case is done in one compiled call.
    if method == "ml" and firsts.max() <= len(tally.values) - _MIN_EXCESSES:
        shapes, scales = np.full((2, len(thresholds)), np.nan if shape is None else shape, dtype=np.float64)
        buffer, grid = np.empty_like(tally.values), np.ascontiguousarray(thresholds)
        profile_ml.above_each(tally.values, tally.counts, firsts, grid, shapes, scales, buffer)
        if not np.isnan(scales).any():
            return np.array([shapes, scales - shapes * thresholds, tally.exceedances(thresholds) / tally.observed])
    for i, threshold in enumerate(thresholds.tolist()):
        try:
            fit = fit_above(tally, threshold, method, resolution, shape)
        except (NoMaximumError, TooFewValuesError) as error:
            failure = failure or type(error)(f"MTM fails at most thresholds, first at {threshold:g}. {error}")
        else:
            rows[:, i] = fit.shape, fit.scale - fit.shape * threshold, true_exceedances(fit) / tally.observed
    if failure and np.isnan(rows[0]).mean() >= 0.5:
        raise failure
    return rows


def _rate_at_zero(share: Vector, thresholds: Vector, shape: Vector | float, scale: Vector | float) -> Vector:
    """Return the share of days above 0 that a GPD implies, from the `share` above each threshold (Eq. 9)."""
    shape = np.where(np.equal(shape, 0), 1e-30, shape)
    with np.errstate(all="ignore"):
        return np.where(np.greater(scale, 0), share * np.exp(np.log1p(shape * thresholds / scale) / shape), np.nan)


def _median(values: Vector) -> float:
    """Return the median of the values that are not NaN; NaN if there are none."""
    known = values[~np.isnan(values)].tolist()
    return median(known) if known else np.nan


def _median_fit(
    tally: Tally, thresholds: Vector, method: str, resolution: Resolution | None, shape: float | None
) -> MTMFit:
    """Fit by the method's three steps: the median shape, the median scale given that, then the median rate."""
    shapes, scales, shares = free = _fits_at_each(tally, thresholds, method, resolution, shape)
    median_shape = _median(shapes)
    conditional = _fits_at_each(tally, thresholds, method, resolution, median_shape) if shape is None else free
    scale = _median(conditional[1])
    conditional_rates = _rate_at_zero(conditional[2], thresholds, median_shape, scale)
    rate = _median(conditional_rates)
    if not (scale > 0 and 0 < rate < np.inf):
        raise FitError(
            f"With shape {median_shape:.2f}, the tail above {thresholds[0]:g} cannot be extended to threshold 0, "
            "as MTM needs. Give other thresholds, or fit above a single one."
        )
    flags = _flags(tally, thresholds, method, median_shape, scale, failed=int(np.isnan(shapes).sum()))
    rates = _rate_at_zero(shares, thresholds, shapes, scales)
    diagnostics = MTMDiagnostics(
        shapes, scales, rates, conditional[1], conditional_rates, tally.exceedances(thresholds)
    )
    return MTMFit(median_shape, scale, rate, thresholds, diagnostics, flags)


def _flags(
    tally: Tally, thresholds: Vector, method: str, shape: float, scale: float, *, failed: int
) -> tuple[str, ...]:
    """Return the reasons to doubt an MTM fit, of whose thresholds so many `failed` to give a fit."""
    flags = []
    if failed:
        flags.append(f"{failed} of {len(thresholds)} thresholds gave no fit and were left out.")
    if method != "censored" and (tally.ties(thresholds) > 1).mean() > 0.25:
        flags.append("Thresholds lie on recorded values, which biases the scale. Put them in between.")
    if shape < 0 and scale + shape * tally.values[-1] < 0:
        flags.append("The fitted distribution ends below the largest observation.")
    if method == "mom" and shape > 0.25:
        flags.append("Moments underestimate a shape above 0.25.")
    return tuple(flags)


def mtm_fitter(
    tally: Tally,
    thresholds: ArrayLike | None,
    threshold_range: tuple[float, float] | None,
    method: str,
    resolution: Resolution | float | None,
    shape: float | None,
) -> Callable[[Tally], MTMFit]:
    """Check the settings of `mtm` and fix its thresholds, and return a function that fits this tally or a resample."""
    require_estimator(method, shape)
    if thresholds is not None and threshold_range is not None:
        raise FitError("Give thresholds or threshold_range, not both.")
    if thresholds is None:
        grid = threshold_grid(tally, PAPER_RANGE_MM if threshold_range is None else threshold_range)
    else:
        grid = as_thresholds(thresholds)
    if thresholds is None and threshold_range is None and tally.exceedances(grid[-1]) > 0.7 * tally.counts.sum():
        raise FitError("Most values lie above the default thresholds, 2.5 to 12.5 mm. Give threshold_range.")
    rounding = resolve_resolution(resolution, tally) if method == "censored" else None
    return lambda sample: _median_fit(sample, grid, method, rounding, shape)


def mtm_of_tally(tally: Tally, thresholds: Vector, method: str, shape: float | None) -> MTMFit:
    """Fit as `mtm` does, to values that are already tallied."""
    return mtm_fitter(tally, thresholds, None, method, None, shape)(tally)


def mtm(
    daily_values: ArrayLike,
    *,
    thresholds: ArrayLike | None = None,
    threshold_range: tuple[float, float] | None = None,
    method: str = "ml",
    resolution: Resolution | float | None = None,
    shape: float | None = None,
) -> MTMFit:
    """Fit the tail of daily values by the three medians of Deidda (2010): shape, then scale, then rate.

    Args:
        daily_values: the daily amounts, dry days included. NaN is missing, and does not count as observed time.
        thresholds: the thresholds to fit above, used as given.
        threshold_range: instead, the lowest and the highest; thresholds then lie between recorded values. The
            default is the paper's 2.5 to 12.5, which assumes mm and is too low for wet climates.
        method: one of `ESTIMATORS`.
        resolution: for "censored", the rounding step or mixture; detected if not given.
        shape: a known shape, which skips the first step.

    Returns:
        The GPD at threshold 0, with its return levels.

    Raises:
        FitError: too few values lie above the thresholds, or the tail cannot be extended to zero.

    Example:
        >>> tail = wg.gpd.mtm(wg.example_record().pr[:, 0], threshold_range=(5, 15))
        >>> round(tail.shape, 1)
        0.1
    """
    tally = Tally.of(daily_values)
    return mtm_fitter(tally, thresholds, threshold_range, method, resolution, shape)(tally)
