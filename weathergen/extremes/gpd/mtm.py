"""The multiple threshold method (MTM) of Deidda (2010): medians of GPD fits over a range of thresholds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, NoMaximumError, TooFewValuesError, check_count, check_inside
from weathergen.extremes.gpd import profile_ml
from weathergen.extremes.gpd.estimators import require_estimator
from weathergen.extremes.gpd.fitting import fit_above, true_exceedances
from weathergen.extremes.gpd.pareto import growth, survival
from weathergen.extremes.resolution import Resolution, resolve_resolution
from weathergen.extremes.samples import MAX_COUNT, Vector, as_periods, as_series, as_thresholds
from weathergen.extremes.tally import Tally, just_above

PAPER_RANGE_MM = (2.5, 12.5)
_GRID_POINTS = 51
_MIN_EXCESSES = 10
_MAX_FAILED = 0.1


@dataclass(frozen=True, eq=False)
class MTMDiagnostics:
    """One value per threshold, as in the six panels of the paper's Fig. 2; NaN where a threshold gave no fit.

    Scales and rates are those at threshold 0 (Eqs. 8 and 9). The conditional ones are those of steps 2 and 3.
    """

    shape: Vector
    scale: Vector
    rate: Vector
    conditional_scale: Vector
    conditional_rate: Vector
    exceedances: Vector


@dataclass(frozen=True, eq=False)
class MTMFit:
    """A day passes x with probability rate * (1 + shape * x / scale) ** (-1 / shape) (Eq. 10), for x in the tail.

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
        """The probability that a day passes this amount."""
        return self.rate * survival(np.divide(amount, self.scale), self.shape)

    def return_level(self, return_period: ArrayLike, *, days_per_year: float = 365.25) -> Vector:
        """The amount that a year's, or season's, largest day passes once in so many years (Eq. 11).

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


@dataclass(frozen=True, eq=False)
class MTMIntervals:
    """Lower and upper bounds, along the first axis for `return_level`. `failed` resamples gave no fit."""

    shape: tuple[float, float]
    scale: tuple[float, float]
    rate: tuple[float, float]
    return_level: Vector
    failed: int


def climate_range(daily_mm: Vector, low: float | None = None) -> tuple[float, float]:
    """Thresholds that suit any climate: from the 60th percentile of days with 1 mm or more, or from `low`, up to where
    a fifth of the days above that remain.
    """
    wet = np.sort(daily_mm.compress(daily_mm >= 1 if low is None else daily_mm > low))
    if len(wet) < 5 * _MIN_EXCESSES:
        raise TooFewValuesError(f"Only {len(wet)} day(s) reach {1 if low is None else low:g} mm, too few for MTM.")
    if low is None:
        start, end = np.quantile(wet, [0.6, 0.92]).tolist()
        return start, end
    return low, float(np.quantile(wet, 0.8))


def threshold_grid(tally: Tally, threshold_range: tuple[float, float]) -> Vector:
    """Evenly spread thresholds, each moved to between two recorded values; on them the scale is biased."""
    low, high = as_thresholds(threshold_range)[[0, -1]]
    if len(threshold_range) != 2 or threshold_range[0] > threshold_range[1]:
        raise FitError(f"threshold_range must be the lowest and the highest threshold, not {threshold_range}.")
    if (count := tally.exceedances(high)) < _MIN_EXCESSES:
        raise TooFewValuesError(
            f"Only {count:.0f} value(s) lie above the highest threshold, {high:g}, and MTM needs {_MIN_EXCESSES}. "
            "Give lower thresholds."
        )
    return tally.between(np.linspace(low, high, _GRID_POINTS))


def _at_each(
    tally: Tally, thresholds: Vector, method: str, resolution: Resolution | None, shape: float | None
) -> Vector:
    """Rows of shape, scale at threshold 0 (Eq. 8) and share of days above the threshold (Eq. 7)."""
    rows, failure = np.full((3, len(thresholds)), np.nan), None
    firsts = tally.first_above(thresholds)
    # A generator's intervals need thousands of these fits, so the usual case is done in one compiled call.
    if method == "ml" and firsts.max() <= len(tally.values) - _MIN_EXCESSES:
        shapes, scales = np.full((2, len(thresholds)), np.nan if shape is None else shape, dtype=np.float64)
        room, grid = np.empty_like(tally.values), np.ascontiguousarray(thresholds)
        profile_ml.above_each(tally.values, tally.counts, firsts, grid, shapes, scales, room)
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
    """Eq. 9."""
    shape = np.where(np.equal(shape, 0), 1e-30, shape)
    with np.errstate(all="ignore"):
        return np.where(np.greater(scale, 0), share * np.exp(np.log1p(shape * thresholds / scale) / shape), np.nan)


def _median(values: Vector) -> float:
    known = values[~np.isnan(values)].tolist()
    return median(known) if known else np.nan


def _three_steps(
    tally: Tally, thresholds: Vector, method: str, resolution: Resolution | None, shape: float | None
) -> MTMFit:
    shapes, scales, shares = free = _at_each(tally, thresholds, method, resolution, shape)
    median_shape = _median(shapes)
    conditional = _at_each(tally, thresholds, method, resolution, median_shape) if shape is None else free
    scale = _median(conditional[1])
    conditional_rates = _rate_at_zero(conditional[2], thresholds, median_shape, scale)
    rate = _median(conditional_rates)
    if not (scale > 0 and 0 < rate < np.inf):
        raise FitError(
            f"With shape {median_shape:.2f}, the tail above {thresholds[0]:g} cannot be extended to threshold 0, "
            "as MTM needs. Give other thresholds, or fit above a single one."
        )
    flags = []
    if failed := np.isnan(shapes).sum():
        flags.append(f"{failed} of {len(thresholds)} thresholds gave no fit and were left out.")
    if method != "censored" and (tally.ties(thresholds) > 1).mean() > 0.25:
        flags.append("Thresholds lie on recorded values, which biases the scale. Put them in between.")
    if median_shape < 0 and scale + median_shape * tally.values[-1] < 0:
        flags.append("The fitted distribution ends below the largest observation.")
    if method == "mom" and median_shape > 0.25:
        flags.append("Moments underestimate a shape above 0.25.")
    rates = _rate_at_zero(shares, thresholds, shapes, scales)
    diagnostics = MTMDiagnostics(
        shapes, scales, rates, conditional[1], conditional_rates, tally.exceedances(thresholds)
    )
    return MTMFit(median_shape, scale, rate, thresholds, diagnostics, tuple(flags))


def _prepared(
    tally: Tally,
    thresholds: ArrayLike | None,
    threshold_range: tuple[float, float] | None,
    method: str,
    resolution: Resolution | float | None,
    shape: float | None,
) -> Callable[[Tally], MTMFit]:
    """The method with its settings checked and fixed, for this sample and for resamples of it."""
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
    return lambda sample: _three_steps(sample, grid, method, rounding, shape)


def mtm_of_tally(tally: Tally, thresholds: Vector, method: str, shape: float | None) -> MTMFit:
    """`mtm` for values that are counted already."""
    return _prepared(tally, thresholds, None, method, None, shape)(tally)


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
        daily_values: dry days included. NaN is missing, and does not count as observed time.
        thresholds: used as given.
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
    return _prepared(tally, thresholds, threshold_range, method, resolution, shape)(tally)


def _resampler(series: Vector, tally: Tally, blocks: ArrayLike | None) -> Callable[[np.random.Generator], Vector]:
    """Draws of the count of dry days, followed by that of each distinct value."""
    if blocks is None:
        shares = np.append(tally.observed - tally.counts.sum(), tally.counts) / tally.observed
        return lambda rng: rng.multinomial(round(tally.observed), shares).astype(np.float64)
    if np.shape(blocks) != series.shape:
        raise FitError(f"blocks must have one label for each of the {len(series):,} values.")
    observed = ~np.isnan(series)
    labels, block = np.unique(np.asarray(blocks)[observed], return_inverse=True)
    if len(labels) < 5:
        raise TooFewValuesError(f"Resampling needs 5 or more blocks, such as years, not {len(labels)}.")
    column = np.searchsorted(tally.values, series[observed], side="right")
    size = len(labels)

    def draw(rng: np.random.Generator) -> Vector:
        times_drawn = np.bincount(rng.integers(size, size=size), minlength=size)
        return np.bincount(column, times_drawn[block]).astype(np.float64)

    return draw


def mtm_intervals(
    daily_values: ArrayLike,
    return_periods: ArrayLike,
    *,
    thresholds: ArrayLike | None = None,
    threshold_range: tuple[float, float] | None = None,
    method: str = "ml",
    resolution: Resolution | float | None = None,
    shape: float | None = None,
    blocks: ArrayLike | None = None,
    days_per_year: float = 365.25,
    confidence: float = 0.9,
    resamples: int = 499,
    seed: int | None = None,
) -> MTMIntervals:
    """Percentile bootstrap intervals for what `mtm` gives with the same settings.

    Args:
        daily_values: dry days included; NaN is missing.
        return_periods: in years, above 1.
        thresholds: used as given.
        threshold_range: instead, the lowest and the highest; thresholds then lie between recorded values. The
            default is the paper's 2.5 to 12.5, which assumes mm and is too low for wet climates.
        method: one of `ESTIMATORS`.
        resolution: for "censored", the rounding step or mixture; detected if not given.
        shape: a known shape, which skips the first step.
        blocks: a label for each day, such as its year. Whole blocks are then resampled, which keeps spells together.
        days_per_year: the length of the year or season.
        confidence: between 0 and 1.
        resamples: the number of refits.
        seed: of the resampling; without one, the bounds vary from call to call.

    Returns:
        Bounds for the shape, the scale, the rate and the return levels.

    Raises:
        FitError: as `mtm` does, or over a tenth of the resamples give no fit.
    """
    check_inside("confidence", confidence, 0, 1, error=FitError)
    check_count("resamples", resamples, round(2 / (1 - confidence)) - 1, MAX_COUNT, error=FitError)
    series, periods = as_series(daily_values), as_periods(return_periods)
    tally = Tally.of(series)
    refit = _prepared(tally, thresholds, threshold_range, method, resolution, shape)
    in_tail = tally.values > just_above(refit(tally).thresholds[0])
    draw, rng, rows = _resampler(series, tally, blocks), np.random.default_rng(seed), []
    for _ in range(resamples):
        counts = draw(rng)
        drawn = in_tail & (counts[1:] > 0)
        try:
            fit = refit(Tally(tally.values[drawn], counts[1:][drawn], counts.sum()))
        except FitError:
            continue
        rows.append([fit.shape, fit.scale, fit.rate, *np.ravel(fit.return_level(periods, days_per_year=days_per_year))])
    failed = resamples - len(rows)
    if failed > _MAX_FAILED * resamples:
        raise FitError(f"{failed} of {resamples} resamples gave no MTM fit, too many for an interval.")
    bounds = np.quantile(rows, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0, method="weibull")
    of_shape, of_scale, of_rate = ((low, high) for low, high in bounds[:, :3].T.tolist())
    return MTMIntervals(of_shape, of_scale, of_rate, bounds[:, 3:].reshape(2, *periods.shape), failed)
