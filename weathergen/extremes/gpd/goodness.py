"""Tests of whether the values above a threshold follow a GPD, with p-values by parametric bootstrap."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, NoMaximumError, TooFewValuesError, check_count
from weathergen.extremes.gpd import distances, likelihood
from weathergen.extremes.gpd.distances import TESTS
from weathergen.extremes.gpd.estimators import cell_counts, estimate
from weathergen.extremes.gpd.fitting import GPDFit, fit_above
from weathergen.extremes.gpd.pareto import growth
from weathergen.extremes.gpd.rounding import cells_above, probabilities, recordable
from weathergen.extremes.resolution import Resolution, resolve_resolution
from weathergen.extremes.samples import MAX_COUNT, Vector, as_thresholds
from weathergen.extremes.tally import Tally

_BATCH = 50
# The longest list of recordable values, in finest steps. Values beyond it share one class.
_MAX_STEPS = 5000
_MIN_CLASSES = 4


@dataclass(frozen=True)
class GoodnessOfFit:
    """Statistics and p-values by test: "chi2", "ks", "cvm" and "ad". `resamples` counts those that had a fit."""

    fit: GPDFit
    statistics: Mapping[str, float]
    p_values: Mapping[str, float]
    resamples: int


@dataclass(frozen=True)
class Experiment:
    """A fit, its four statistics, and a way to simulate theirs under the fit; NaN rows for samples without a fit."""

    fit: GPDFit
    observed: Vector
    _fill: Callable[[np.random.Generator, Vector], None]

    def simulate(self, rng: np.random.Generator, size: int) -> Vector:
        out = np.full((size, len(TESTS)), np.nan)
        for start in range(0, size, _BATCH):
            self._fill(rng, out[start : start + _BATCH])
        return out

    def run(self, rng: np.random.Generator, resamples: int) -> GoodnessOfFit:
        simulated = self.simulate(rng, resamples)
        simulated = simulated[~np.isnan(simulated[:, 0])]
        if len(simulated) < resamples / 2:
            raise NoMaximumError("Most samples from the fitted GPD have no likelihood maximum. Lower the threshold.")
        p_values = (1 + (simulated >= self.observed * (1 - 1e-9)).sum(axis=0)) / (1 + len(simulated))
        statistics, p_values = (dict(zip(TESTS, row.tolist(), strict=True)) for row in (self.observed, p_values))
        return GoodnessOfFit(self.fit, statistics, p_values, len(simulated))


def _support(fit: GPDFit, tally: Tally, threshold: float, resolution: Resolution) -> tuple[Vector, Vector] | None:
    """The recordable values and their cells, or None if the rounding is too fine to matter."""
    if not resolution.steps:
        return None
    longest = _MAX_STEPS * min(resolution.steps)
    if fit.quantile(0.99) > longest:
        return None
    reach = max(float(fit.quantile(1 - 0.05 / fit.n)), tally.values[-1] - threshold)
    return recordable(threshold, threshold + min(reach, longest), resolution)


def _drawer(cells: Vector, fit: GPDFit) -> Callable[[np.random.Generator, int], Vector]:
    """Draws of counts per recordable value: the cost does not grow with the sample's size."""
    shares = probabilities(cells[:-1], fit.shape, fit.scale)
    return lambda rng, size: rng.multinomial(fit.n, shares / shares.sum(), size).astype(np.float64)


def plain_statistics(tally: Tally, threshold: float) -> tuple[GPDFit, Vector]:
    """The fit by plain ML and the statistics that take values as exact."""
    fit = fit_above(tally, threshold, "ml")
    values, counts = tally.above(threshold)
    return fit, np.array(distances.continuous(values - threshold, counts, fit.shape, fit.scale))


def plain_experiment(tally: Tally, threshold: float, resolution: Resolution) -> Experiment:
    """Plain ML and continuous statistics, on samples rounded like the record (Langousis et al. 2016, section 2.3).

    The paper draws the samples from the plain fit. That is biased by the rounding, and at a step of a quarter of the
    scale it rejects nearly every true GPD, so they are drawn from the censored fit.
    """
    fit, observed = plain_statistics(tally, threshold)
    if (support := _support(fit, tally, threshold, resolution)) is None:

        def fill(rng: np.random.Generator, out: Vector) -> None:
            excesses = np.sort(growth(rng.standard_exponential((len(out), fit.n)), fit.shape))
            distances.refit_continuous(excesses, np.ones_like(excesses), out)
    else:
        excesses = np.tile(support[0] - threshold, (_BATCH, 1))
        draw = _drawer(support[1], fit_above(tally, threshold, "censored", resolution))

        def fill(rng: np.random.Generator, out: Vector) -> None:
            distances.refit_continuous(excesses, draw(rng, len(out)), out)

    return Experiment(fit, observed, fill)


def censored_experiment(tally: Tally, threshold: float, resolution: Resolution) -> Experiment:
    """Censored ML and discrete statistics (Ma, Yan & Zhang 2022, section 3)."""
    fit = fit_above(tally, threshold, "censored", resolution)
    if (support := _support(fit, tally, threshold, resolution)) is None:
        return plain_experiment(tally, threshold, Resolution())
    return _on_classes(fit, *tally.above(threshold), *support)


def _from_zero(tally: Tally, resolution: Resolution) -> Experiment:
    """As `censored_experiment`, with a first class for what was rounded down to zero."""

    def with_zero(cells: Vector) -> Vector:
        zero, everything = cells[-1].copy(), cells[-1].copy()
        zero[:, 0], zero[:, 1], everything[:, 0] = 0, cells[-1, :, 0], 0
        return np.concatenate([[zero], cells[:-1], [everything]])

    values, counts = np.append(0, tally.values), np.append(tally.observed - tally.counts.sum(), tally.counts)
    cells = with_zero(cells_above(tally.values, 0, resolution))
    fit = GPDFit(*estimate(values, counts, "censored", None, cells), "censored", False, values, counts, cells)
    if (support := _support(fit, tally, 0, resolution)) is None:
        return plain_experiment(tally, 0, Resolution())
    return _on_classes(fit, values, counts, np.append(0, support[0]), with_zero(support[1]))


def _on_classes(fit: GPDFit, values: Vector, counts: Vector, points: Vector, cells: Vector) -> Experiment:
    if len(values) < _MIN_CLASSES:
        raise TooFewValuesError(f"A test needs {_MIN_CLASSES} or more different values above the threshold.")
    seen = np.bincount(np.searchsorted((points[1:] + points[:-1]) / 2, values), counts, len(points)).astype(np.float64)
    # Fitted again to the classes, exactly as each resample will be.
    shape, scale = likelihood.maximise(cells, cell_counts(cells, seen), fit.shape, fit.scale, True)
    if np.isnan(scale):
        raise NoMaximumError(f"The likelihood of the {fit.n:,} excesses has no maximum.")
    draw = _drawer(cells, fit)

    def fill(rng: np.random.Generator, out: Vector) -> None:
        distances.refit_discrete(cells, draw(rng, len(out)), shape, scale, out)

    return Experiment(fit, np.array(distances.discrete(cells, seen, shape, scale)), fill)


def goodness_of_fit(
    values: ArrayLike,
    threshold: float | None = None,
    *,
    resolution: Resolution | float | None = None,
    resamples: int = 999,
    seed: int | None = None,
) -> GoodnessOfFit:
    """Chi-squared, Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling tests for a GPD (Ma, Yan & Zhang 2022).

    Every resample is rounded like the data and refitted.

    Args:
        values: as recorded, in any unit, with NaN for missing.
        threshold: in that unit. Without one, all values are tested against a GPD from zero, and a 0 is an excess that
            was rounded down, as in the paper.
        resolution: the step to whose multiples values were rounded, or 0 for none; detected if not given.
        resamples: of the parametric bootstrap.
        seed: of the resampling; without one, the p-values vary from call to call.

    Returns:
        The fit, and statistics and p-values under "chi2", "ks", "cvm" and "ad".

    Raises:
        FitError: the values, or most resamples, give no fit.
    """
    check_count("resamples", resamples, 19, MAX_COUNT, error=FitError)
    tally = Tally.of(values)
    rounding = resolve_resolution(resolution, tally)
    if threshold is not None:
        experiment = censored_experiment(tally, float(as_thresholds(threshold)[0]), rounding)
    elif rounding.steps:
        experiment = _from_zero(tally, rounding)
    elif tally.observed > tally.counts.sum():
        raise FitError("Zeros cannot be unrounded excesses. Give a threshold, or the resolution.")
    else:
        experiment = plain_experiment(tally, 0.0, rounding)
    return experiment.run(np.random.default_rng(seed), resamples)
