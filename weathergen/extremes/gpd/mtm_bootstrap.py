"""Bootstrap confidence intervals for the multiple threshold method (MTM)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, TooFewValuesError, check_count, check_inside
from weathergen.extremes.gpd.mtm import mtm_fitter
from weathergen.extremes.resolution import Resolution
from weathergen.extremes.samples import MAX_COUNT, Vector, as_periods, as_series
from weathergen.extremes.tally import Tally, just_above

# The share of the resamples that may give no fit.
_MAX_FAILED = 0.1


@dataclass(frozen=True, eq=False)
class MTMIntervals:
    """Confidence bounds of an MTM fit, as lower and upper; for `return_level` along the first axis.

    `failed` is the number of resamples that gave no fit.
    """

    shape: tuple[float, float]
    scale: tuple[float, float]
    rate: tuple[float, float]
    return_level: Vector
    failed: int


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
    """Return percentile bootstrap intervals for the fit that `mtm` gives with the same settings.

    Args:
        daily_values: the daily amounts, dry days included; NaN is missing.
        return_periods: in years, above 1.
        thresholds: the thresholds to fit above, used as given.
        threshold_range: instead, the lowest and the highest; thresholds then lie between recorded values. The
            default is the paper's 2.5 to 12.5, which assumes mm and is too low for wet climates.
        method: one of `ESTIMATORS`.
        resolution: for "censored", the rounding step or mixture; detected if not given.
        shape: a known shape, which skips the first step.
        blocks: a label for each day, such as its year. Whole blocks are then resampled, which keeps spells together.
        days_per_year: the length of the year or season.
        confidence: the confidence level, between 0 and 1.
        resamples: the number of refits.
        seed: the random seed; without one, the bounds vary from call to call.

    Returns:
        Bounds for the shape, the scale, the rate and the return levels.

    Raises:
        FitError: as `mtm` does, or over a tenth of the resamples give no fit.
    """
    check_inside("confidence", confidence, 0, 1, error=FitError)
    check_count("resamples", resamples, round(2 / (1 - confidence)) - 1, MAX_COUNT, error=FitError)
    series, periods = as_series(daily_values), as_periods(return_periods)
    tally = Tally.of(series)
    refit = mtm_fitter(tally, thresholds, threshold_range, method, resolution, shape)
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


def _resampler(series: Vector, tally: Tally, blocks: ArrayLike | None) -> Callable[[np.random.Generator], Vector]:
    """Return a function that draws a bootstrap sample, of single days or of whole `blocks`.

    A sample is the count of dry days, followed by the count of each of the tally's values.
    """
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
