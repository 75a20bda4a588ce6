"""From peaks over a threshold to quantiles of the annual maximum (Hosking & Wallis 1987, section 5)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.errors import FitError, TooFewValuesError, check_choice, check_count, check_inside
from weathergen.extremes.gpd.estimators import BY_LIKELIHOOD, require_estimator
from weathergen.extremes.gpd.fitting import GPDFit, fit_above, normal_bounds, true_exceedances
from weathergen.extremes.resolution import Resolution, resolve_resolution
from weathergen.extremes.samples import (
    MAX_COUNT,
    Vector,
    as_periods,
    as_series,
    as_thresholds,
    as_vector,
    refuse_invalid,
)
from weathergen.extremes.tally import Tally, just_above

IntervalKind = Literal["profile", "observed", "expected"]


@dataclass(frozen=True)
class PeaksFit:
    """A peaks-over-threshold model: peaks exceed `threshold` at `rate` a year, and their excesses follow `fit`.

    Peaks arrive as a Poisson process. `flags` are reasons for doubt, in words. Amounts are in the unit of the values.
    """

    threshold: float
    rate: float
    fit: GPDFit
    flags: tuple[str, ...]

    @property
    def default_interval(self) -> IntervalKind:
        """The kind of confidence interval that `interval` gives by default."""
        return "profile" if self.fit.method in BY_LIKELIHOOD else "expected"

    def _probability(self, return_period: ArrayLike) -> Vector:
        """Return a single peak's non-exceedance probability at each return level; NaN below the threshold."""
        probability = 1 + np.log1p(-1 / as_periods(return_period)) / self.rate
        return np.where(probability > 0, probability, np.nan)

    def return_level(self, return_period: ArrayLike) -> Vector:
        """Return what the annual maximum exceeds once in `return_period` years; NaN if that is below the threshold."""
        return self.threshold + self.fit.quantile(self._probability(return_period))

    def interval(
        self, return_period: ArrayLike, confidence: float = 0.9, *, kind: IntervalKind | None = None
    ) -> Vector:
        """Lower and upper bounds for `return_level`.

        Args:
            return_period: in years, above 1.
            confidence: the confidence level, between 0 and 1.
            kind: "profile", the default for the likelihood methods, holds the rate at its estimate. "observed" and
                "expected" are normal intervals from that information, with the rate's Poisson variance added.

        Returns:
            The bounds, along the first axis.

        Raises:
            FitError: the estimator has no interval of this kind.
        """
        kind = kind or self.default_interval
        check_choice("kind", kind, ("profile", "observed", "expected"), error=FitError)
        probability = self._probability(return_period)
        if kind == "profile":
            return self.threshold + self.fit.profile_interval(probability, confidence)
        of_rate = self.fit.scale * (1 - probability) ** -self.fit.shape / np.sqrt(self.fit.n)
        error = np.hypot(self.fit.quantile_error(probability, information=kind), of_rate)
        return normal_bounds(self.return_level(return_period), error, confidence)


def peaks_over_threshold(
    values: ArrayLike,
    threshold: float,
    *,
    years: float,
    method: str = "ml",
    resolution: Resolution | float | None = None,
    shape: float | None = None,
) -> PeaksFit:
    """Fit the values above a threshold, for quantiles of the annual maximum (Hosking & Wallis 1987, section 5).

    Args:
        values: undated peaks, or a series with NaN for missing, in any unit.
        threshold: in the unit of the values.
        years: the time that was observed, without gaps.
        method: one of `ESTIMATORS`.
        resolution: for "censored", the rounding step or mixture; detected if not given.
        shape: a known shape.

    Returns:
        The yearly rate of peaks and the GPD of their excesses, with return levels.

    Raises:
        FitError: as `fit` does.
    """
    require_estimator(method, shape)
    check_inside("years", years, 0, np.inf, error=FitError)
    tally, threshold = Tally.of(values), float(as_thresholds(threshold)[0])
    rounding = resolve_resolution(resolution, tally)
    fit = fit_above(tally, threshold, method, rounding, shape)
    flags = list(fit.flags)
    if method != "censored" and (rounding.step or 0) > 0.02 * fit.scale and tally.ties(threshold):
        flags.append(
            f"The threshold {threshold:g} is a recorded value, which biases the fit to rounded data. "
            "Use the estimator 'censored', or a threshold between two recorded values."
        )
    if fit.survival(tally.values[0] - threshold - max(rounding.steps, default=0)) ** fit.n < 1e-3:
        flags.append(f"The smallest value is {tally.values[0]:g}. If smaller ones were left out, raise the threshold.")
    return PeaksFit(threshold, true_exceedances(fit) / years, fit, tuple(flags))


def decluster(values: ArrayLike, threshold: float, *, run: int = 1) -> NDArray[np.intp]:
    """Find the largest value of each cluster above a threshold.

    Args:
        values: a series with NaN for missing.
        threshold: in the unit of the values.
        run: a cluster ends after so many values that are not above the threshold, missing ones included.

    Returns:
        The positions of the peaks, in rising order.

    Raises:
        FitError: a value is negative, or `run` is not a whole number of 1 or more.

    Example:
        >>> wg.gpd.decluster([0, 12, 15, 0, 11, 0, 0, 20], 10, run=2).tolist()
        [2, 7]
    """
    check_count("run", run, 1, MAX_COUNT, error=FitError)
    series = as_series(values)
    above = np.flatnonzero(series > just_above(as_thresholds(threshold)[0]))
    cluster = np.cumsum(np.diff(above, prepend=-np.inf) > run)
    return above[np.lexsort((-series[above], cluster))][np.diff(cluster, prepend=0) > 0]


@dataclass(frozen=True)
class PoissonCheck:
    """A chi-squared test of yearly counts, and their variance over their mean, which is 1 for a Poisson process."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    dispersion: float


def poisson_check(yearly_counts: ArrayLike) -> PoissonCheck:
    """Test whether the numbers of peaks in complete years are Poisson.

    As in the paper, counts of twice the mean or more share a class, and no degree of freedom is taken for the mean,
    which makes the test cautious. At either end, classes are joined until they expect one year.

    Args:
        yearly_counts: the number of peaks in each complete year.

    Returns:
        The chi-squared test of Hosking & Wallis (1987, Table 7), and the counts' variance over their mean.

    Raises:
        TooFewValuesError: there are under 5 years, or too few peaks.
    """
    from scipy.special import chdtrc, pdtr

    counts = as_vector(yearly_counts, "yearly counts")
    refuse_invalid(counts, "yearly counts")
    if len(counts) < 5 or not counts.any():
        raise TooFewValuesError("The Poisson check needs 5 or more complete years, and some peaks in them.")
    mean, years = counts.mean(), len(counts)
    tops = np.arange(max(int(2 * mean), 1))
    below = pdtr(tops, mean)
    usable = np.minimum(below, 1 - below) * years >= 1
    if not usable.any():
        raise TooFewValuesError("There are too few peaks for the Poisson check.")
    expected = years * np.diff([0, *below[usable], 1])
    observed = np.bincount(np.searchsorted(tops[usable], counts), minlength=len(expected))
    statistic, freedom = float(((observed - expected) ** 2 / expected).sum()), len(expected) - 1
    return PoissonCheck(statistic, freedom, float(chdtrc(freedom, statistic)), float(counts.var(ddof=1) / mean))
