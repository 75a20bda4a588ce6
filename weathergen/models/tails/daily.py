"""Fit a GPD to one station's heavy days by the multiple threshold method (MTM), with a prior on the shape."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from weathergen.errors import FitError, InputError, warn
from weathergen.extremes.gpd.fitting import fit_above
from weathergen.extremes.gpd.mtm import climate_range, mtm_of_tally, threshold_grid
from weathergen.extremes.gpd.pareto import growth
from weathergen.extremes.resolution import detect_resolution
from weathergen.extremes.tally import Tally
from weathergen.extremes.thresholds.selection import select_threshold
from weathergen.models.tails.priors import ShapePrior
from weathergen.models.tails.settings import SHAPE_PRIOR
from weathergen.system.arrays import Floats

_USUAL = ShapePrior(*SHAPE_PRIOR, SHAPE_PRIOR[1])


@dataclass(frozen=True)
class DailyTail:
    """A GPD for the heavy days of one station.

    Attributes:
        threshold: observed days above this amount, in mm, are heavy.
        base: the amount that the fitted GPD exceeds as often as the record exceeds `threshold`.
        scale: the GPD's scale at `base`.
        shape: its shape; positive is a heavy tail.
        heavy: the number of heavy days.
    """

    threshold: float
    base: float
    scale: float
    shape: float
    heavy: int

    def shape_variance(self, shape: float) -> float:
        """Return the sampling variance of the estimate if `shape` is true (Hosking & Wallis 1987, Eq. 3)."""
        return (1 + shape) ** 2 / self.heavy


def chosen_threshold(rain: Floats, method: str) -> float:
    """Return the threshold that a selection method finds, and warn of its doubts. Raises InputError if none."""
    choice = select_threshold(rain, method=method, seed=0)
    if not choice.found:
        raise InputError(f"No threshold passes the method {method!r}. Choose another method, or give the threshold.")
    for flag in choice.flags:
        warn(f"Threshold by {method}: {flag}")
    return choice.threshold


def _threshold_range(rain: Floats, thresholds: float | Sequence[float] | str | None) -> tuple[float, float]:
    """Return MTM's lowest and highest threshold in mm, from the setting `thresholds`."""
    if thresholds is None or isinstance(thresholds, str):
        return climate_range(rain, None if thresholds is None else chosen_threshold(rain, thresholds))
    return float(np.min(thresholds)), float(np.max(thresholds))


def fit_daily_tail(
    rain: Floats,
    thresholds: float | Sequence[float] | str | None = None,
    estimator: str = "ml",
    shape: float | None = None,
    prior: ShapePrior | None = _USUAL,
) -> DailyTail:
    """Fit a GPD to daily rain without gaps, by Deidda's (2010) three medians: shape, scale and rate.

    Unless the `shape` is given, its estimate is pulled toward `prior` before scale and rate are fitted.
    """
    tally = Tally.of(rain)
    grid = threshold_grid(tally, _threshold_range(rain, thresholds))
    threshold = float(grid[len(grid) // 2])
    heavy = int((rain > threshold).sum())

    def with_shape(shape: float | None) -> DailyTail:
        # MTM describes a tail by its parameters at zero, which a very heavy one lacks. One threshold then has to do.
        with suppress(FitError):
            fit = mtm_of_tally(tally, grid, estimator, shape)
            base = float(fit.scale * growth(np.log(fit.rate * len(rain) / heavy), fit.shape))
            if base > 0 and fit.scale + fit.shape * base > 0:
                return DailyTail(threshold, base, fit.scale + fit.shape * base, fit.shape, heavy)
        single = fit_above(tally, threshold, estimator, detect_resolution(rain), shape)
        return DailyTail(threshold, threshold, single.scale, single.shape, heavy)

    tail = with_shape(shape)
    if shape is not None or prior is None:
        return tail
    return with_shape(prior.updated(tail.shape, tail.shape_variance(prior.mean)))
