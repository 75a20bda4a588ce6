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
from weathergen.extremes.gpd.rounding import Recordable, cells_above, probabilities, recordable
from weathergen.extremes.resolution import Resolution, resolve_resolution
from weathergen.extremes.samples import MAX_COUNT, Vector, as_thresholds
from weathergen.extremes.tally import Tally

# The resamples that are drawn at a time.
_BATCH = 50
# The longest list of recordable values, in finest steps. Values beyond it share one class.
_MAX_STEPS = 5000
# The fewest different values above the threshold that a test of rounded data needs.
_MIN_CLASSES = 4


@dataclass(frozen=True)
class GoodnessOfFit:
    """The result of the tests: statistics and p-values under "chi2", "ks", "cvm" and "ad".

    `resamples` is the number of bootstrap samples that could be fitted.
    """

    fit: GPDFit
    statistics: Mapping[str, float]
    p_values: Mapping[str, float]
    resamples: int


@dataclass(frozen=True)
class Experiment:
    """A parametric bootstrap that is ready to run: a fit, and its four `observed` test statistics.

    `_fill` draws samples from the fit, refits each, and writes its statistics into a row of the array that it is given.
    """

    fit: GPDFit
    observed: Vector
    _fill: Callable[[np.random.Generator, Vector], None]

    def simulate(self, rng: np.random.Generator, size: int) -> Vector:
        """Return the statistics of `size` simulated samples, as sample x test; NaN for samples without a fit."""
        out = np.full((size, len(TESTS)), np.nan)
        for start in range(0, size, _BATCH):
            self._fill(rng, out[start : start + _BATCH])
        return out

    def run(self, rng: np.random.Generator, resamples: int) -> GoodnessOfFit:
        """Run the bootstrap and return the p-values. Raises NoMaximumError if most samples cannot be fitted."""
        simulated = self.simulate(rng, resamples)
        simulated = simulated[~np.isnan(simulated[:, 0])]
        if len(simulated) < resamples / 2:
            raise NoMaximumError("Most samples from the fitted GPD have no likelihood maximum. Lower the threshold.")
        p_values = (1 + (simulated >= self.observed * (1 - 1e-9)).sum(axis=0)) / (1 + len(simulated))
        statistics, p_values = (dict(zip(TESTS, row.tolist(), strict=True)) for row in (self.observed, p_values))
        return GoodnessOfFit(self.fit, statistics, p_values, len(simulated))


def _recordable_values(fit: GPDFit, tally: Tally, threshold: float, resolution: Resolution) -> Recordable | None:
    """Return the values that the gauge can record above the threshold, or None if rounding is too fine to matter."""
    if not resolution.steps:
        return None
    longest = _MAX_STEPS * min(resolution.steps)
    if fit.quantile(0.99) > longest:
        return None
    reach = max(float(fit.quantile(1 - 0.05 / fit.n)), tally.values[-1] - threshold)
    return recordable(threshold, threshold + min(reach, longest), resolution)


def _count_sampler(cells: Vector, fit: GPDFit) -> Callable[[np.random.Generator, int], Vector]:
    """Return a function that draws samples from the fit, each as a count per recordable value.

    Drawn that way, a large sample costs no more than a small one.
    """
    shares = probabilities(cells[:-1], fit.shape, fit.scale)
    return lambda rng, size: rng.multinomial(fit.n, shares / shares.sum(), size).astype(np.float64)


def plain_statistics(tally: Tally, threshold: float) -> tuple[GPDFit, Vector]:
    """Return the maximum-likelihood fit above a threshold and its test statistics, both taking the values as exact."""
    fit = fit_above(tally, threshold, "ml")
    values, counts = tally.above(threshold)
    return fit, np.array(distances.continuous(values - threshold, counts, fit.shape, fit.scale))


def plain_experiment(tally: Tally, threshold: float, resolution: Resolution) -> Experiment:
    """Return the bootstrap that rounds samples like the record but tests them as exact (Langousis et al. 2016, 2.3).

    The paper draws the samples from the plain fit. That is biased by the rounding, and at a step of a quarter of the
    scale it rejects nearly every true GPD, so they are drawn from the censored fit.
    """
    fit, observed = plain_statistics(tally, threshold)
    support = _recordable_values(fit, tally, threshold, resolution)
    if support is None:

        def fill(rng: np.random.Generator, out: Vector) -> None:
            excesses = np.sort(growth(rng.standard_exponential((len(out), fit.n)), fit.shape))
            distances.refit_continuous(excesses, np.ones_like(excesses), out)
    else:
        excesses = np.tile(support.values - threshold, (_BATCH, 1))
        draw = _count_sampler(support.cells, fit_above(tally, threshold, "censored", resolution))

        def fill(rng: np.random.Generator, out: Vector) -> None:
            distances.refit_continuous(excesses, draw(rng, len(out)), out)

    return Experiment(fit, observed, fill)


def censored_experiment(tally: Tally, threshold: float, resolution: Resolution) -> Experiment:
    """Return the bootstrap with censored fits and discrete statistics (Ma, Yan & Zhang 2022, section 3)."""
    fit = fit_above(tally, threshold, "censored", resolution)
    support = _recordable_values(fit, tally, threshold, resolution)
    if support is None:
        return plain_experiment(tally, threshold, Resolution())
    return _discrete_experiment(fit, *tally.above(threshold), *support)


def _experiment_from_zero(tally: Tally, resolution: Resolution) -> Experiment:
    """Return a `censored_experiment` without a threshold, with a first class for values that were rounded to zero."""

    def with_zero(cells: Vector) -> Vector:
        zero, everything = cells[-1].copy(), cells[-1].copy()
        zero[:, 0], zero[:, 1], everything[:, 0] = 0, cells[-1, :, 0], 0
        return np.concatenate([[zero], cells[:-1], [everything]])

    values, counts = np.append(0, tally.values), np.append(tally.observed - tally.counts.sum(), tally.counts)
    cells = with_zero(cells_above(tally.values, 0, resolution))
    fit = GPDFit(*estimate(values, counts, "censored", None, cells), "censored", False, values, counts, cells)
    support = _recordable_values(fit, tally, 0, resolution)
    if support is None:
        return plain_experiment(tally, 0, Resolution())
    return _discrete_experiment(fit, values, counts, np.append(0, support.values), with_zero(support.cells))


def _discrete_experiment(fit: GPDFit, values: Vector, counts: Vector, points: Vector, cells: Vector) -> Experiment:
    """Return the bootstrap of discrete statistics, with each value counted at the nearest recordable point."""
    if len(values) < _MIN_CLASSES:
        raise TooFewValuesError(f"A test needs {_MIN_CLASSES} or more different values above the threshold.")
    seen = np.bincount(np.searchsorted((points[1:] + points[:-1]) / 2, values), counts, len(points)).astype(np.float64)
    # Fitted again to the classes, exactly as each resample will be.
    shape, scale = likelihood.maximise(cells, cell_counts(cells, seen), fit.shape, fit.scale, True)
    if np.isnan(scale):
        raise NoMaximumError(f"The likelihood of the {fit.n:,} excesses has no maximum.")
    draw = _count_sampler(cells, fit)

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
    """Test whether values above a threshold follow a GPD (Ma, Yan & Zhang 2022).

    The tests are chi-squared, Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling.

    Every resample is rounded like the data and refitted.

    Args:
        values: as recorded, in any unit, with NaN for missing.
        threshold: in the unit of the values. Without one, all values are tested against a GPD from zero, and a 0 is
            an excess that was rounded down, as in the paper.
        resolution: the step to whose multiples values were rounded, or 0 for none; detected if not given.
        resamples: the number of samples in the parametric bootstrap.
        seed: the random seed; without one, the p-values vary from call to call.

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
        experiment = _experiment_from_zero(tally, rounding)
    elif tally.observed > tally.counts.sum():
        raise FitError("Zeros cannot be unrounded excesses. Give a threshold, or the resolution.")
    else:
        experiment = plain_experiment(tally, 0.0, rounding)
    return experiment.run(np.random.default_rng(seed), resamples)
