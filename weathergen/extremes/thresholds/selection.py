"""`select_threshold`, which runs any of the threshold methods and fits the GPD above its choice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, TooFewValuesError, check_choice, check_count, check_inside
from weathergen.extremes.gpd.fitting import fit_above
from weathergen.extremes.resolution import Resolution, resolve_resolution
from weathergen.extremes.samples import MAX_COUNT, Vector, as_thresholds
from weathergen.extremes.tally import Tally
from weathergen.extremes.thresholds.gerstengarbe import gerstengarbe_werner
from weathergen.extremes.thresholds.hill import hill_plot, kernel_test
from weathergen.extremes.thresholds.residual_life import mean_residual_life
from weathergen.extremes.thresholds.scan import MIN_EXCESSES, Scan, Search
from weathergen.extremes.thresholds.testing import failure_to_reject, forward_stop

_METHODS: dict[str, Callable[[Search], Scan]] = {
    "mrl": mean_residual_life,
    "forward-stop": forward_stop,
    "cvm-rounded": partial(failure_to_reject, test="cvm", rounded=True),
    "ad-rounded": partial(failure_to_reject, test="ad", rounded=True),
    "cvm": partial(failure_to_reject, test="cvm", rounded=False),
    "ad": partial(failure_to_reject, test="ad", rounded=False),
    "hill": hill_plot,
    "jackson": partial(kernel_test, kernel="jackson"),
    "lewis": partial(kernel_test, kernel="lewis"),
    "gerstengarbe-werner": gerstengarbe_werner,
}
THRESHOLD_METHODS = tuple(_METHODS)

_HILL_WARNING = (
    "Methods built on Hill's estimator mislead on rainfall: thresholds come out three times too high and shapes "
    "twice (Langousis et al. 2016). For comparison only."
)
_WARNINGS = dict.fromkeys(("hill", "jackson", "lewis"), _HILL_WARNING) | {
    "gerstengarbe-werner": "The Gerstengarbe-Werner plot has no statistical basis, and fails on rounded data "
    "(Langousis et al. 2016). For comparison only."
}


@dataclass(frozen=True, eq=False)
class ThresholdChoice:
    """A threshold and the GPD of the `n` excesses above it. If no threshold passes, all three numbers are NaN.

    `threshold` and `scale` are in the unit of the values, and a positive `shape` is a heavy tail. `flags` are reasons
    for doubt. `table` has the `method`'s own columns, with a row for each threshold that it examined.
    """

    method: str
    threshold: float
    shape: float
    scale: float
    n: int
    flags: tuple[str, ...]
    table: Mapping[str, Vector] = field(repr=False)

    @property
    def found(self) -> bool:
        """Whether a threshold passed."""
        return not np.isnan(self.threshold)


def _shape_drift_flags(tally: Tally, threshold: float, rounding: Resolution) -> list[str]:
    """Return a flag if the top quarter or tenth of the excesses has a significantly different shape.

    That shows a threshold which is too low, as a weak test accepts.
    """
    values, counts = tally.above(threshold)
    for higher in np.quantile(values, [0.75, 0.9], weights=counts, method="inverted_cdf").tolist():
        try:
            low, high = (fit_above(tally, u, "censored", rounding) for u in (threshold, higher))
        except FitError:
            break
        if high.n >= 100 and abs(high.shape - low.shape) > 3 * (1 + low.shape) * np.sqrt(1 / high.n - 1 / low.n):
            return [
                f"The shape moves from {low.shape:.2f} to {high.shape:.2f} above {higher:g}: the threshold is too low."
            ]
    return []


def select_threshold(
    daily_values: ArrayLike,
    method: str = "mrl",
    *,
    candidates: ArrayLike | None = None,
    resolution: Resolution | float | None = None,
    significance: float = 0.05,
    resamples: int = 999,
    seed: int | None = None,
) -> ThresholdChoice:
    """Choose the threshold above which a GPD holds (Langousis et al. 2016; Ma, Yan & Zhang 2022).

    Args:
        daily_values: the daily amounts in any unit, with NaN for missing.
        method: one of `THRESHOLD_METHODS`.
        candidates: the thresholds to try, instead of the method's own.
        resolution: the rounding step or mixture, or 0 for none; detected if not given.
        significance: the level of the methods that test.
        resamples: the bootstrap samples per threshold, for "forward-stop" and the "-rounded" methods, which are random.
        seed: the random seed for those methods.

    Returns:
        The threshold, and the fit of the method's paper: censored ML for "forward-stop", Hill's shape for the methods
        built on it, and otherwise plain ML. Check `found`.

    Raises:
        FitError: there are 20 positive values or fewer, or a setting is out of range.

    Example:
        >>> wg.gpd.select_threshold(wg.example_record().pr[:, 0], method="mrl").found
        True
    """
    check_choice("method", method, THRESHOLD_METHODS, error=FitError)
    check_inside("significance", significance, 0, 1, error=FitError)
    check_count("resamples", resamples, round(1 / significance), MAX_COUNT, error=FitError)
    tally = Tally.of(daily_values)
    if tally.counts.sum() <= MIN_EXCESSES or len(tally.values) < 3:
        raise TooFewValuesError(
            f"Choosing a threshold needs more than {MIN_EXCESSES} positive values, 3 of them different; "
            f"there are {tally.counts.sum():.0f}, with {len(tally.values)} different."
        )
    rounding = resolve_resolution(resolution, tally)
    tried = None if candidates is None else as_thresholds(candidates)
    scan = _METHODS[method](Search(tally, rounding, tried, significance, resamples, np.random.default_rng(seed)))
    flags = [_WARNINGS[method]] if method in _WARNINGS else []
    if method in ("cvm", "ad") and rounding.steps:
        flags.append("Ignoring the rounding puts the threshold too high; the '-rounded' methods allow for it.")
    if scan.chosen is None:
        return ThresholdChoice(method, np.nan, np.nan, np.nan, 0, ("No threshold passes.", *flags), scan.columns)
    threshold = float(scan.columns["threshold"][scan.chosen])
    fit = fit_above(tally, threshold, "censored" if method == "forward-stop" else "ml", rounding, scan.shape)
    if method not in _WARNINGS:
        flags += _shape_drift_flags(tally, threshold, rounding)
    return ThresholdChoice(method, threshold, fit.shape, fit.scale, fit.n, (*flags, *fit.flags), scan.columns)
