"""Return levels by every method, with their intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from weathergen.design.amounts.exact import SeasonalMaximum, exact_distribution, exact_distributions
from weathergen.design.amounts.levels import Levels
from weathergen.design.amounts.observed import check_largest, classical_levels, observed_maxima
from weathergen.design.intervals import bootstrap_interval, on_refits
from weathergen.design.options import DesignOptions
from weathergen.design.quantiles import return_levels
from weathergen.design.totals.series import Totals
from weathergen.design.totals.simulated import (
    LONGEST_PRECISE_PERIOD,
    MaximaRun,
    check_years,
    least_years,
    simulate_maxima,
)
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of
from weathergen.system.randomness import Purpose, derive, fixed_seed

# Implausible days are worth a warning when they are this share of the years that set the answer.
RELEVANT_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Request:
    """The levels that are wanted. `exact` holds the closed forms there are, by the position of their duration."""

    fit: Fit
    totals: Totals
    periods: Sequence[float]
    seed: int
    threads: int | None
    change: Change | None
    exact: Mapping[int, SeasonalMaximum]

    @classmethod
    def of(
        cls, fit: Fit, options: DesignOptions, seed: int | None, threads: int | None, change: Change | None
    ) -> Request:
        totals = Totals.of(fit, options)
        exact = exact_distributions(fit, totals.windows) if change is None and options.series == "annual" else {}
        return cls(fit, totals, options.return_periods, fixed_seed(seed), threads, change, exact)

    @property
    def exceedance(self) -> Floats:
        """The annual exceedance probability of each return period. Events are taken to arrive as a Poisson process."""
        rates = 1 / np.array(self.periods, dtype=np.float64)
        return rates if self.totals.per_year == 1 else -np.expm1(-rates)

    def start(self) -> MaximaRun:
        return MaximaRun(self.fit, self.totals, self.seed, self.threads, self.change)

    def read(self, maxima: Floats) -> tuple[Floats, Floats]:
        """Levels and their Monte Carlo errors. Of k values a year, one in k T passes the level of T years."""
        return return_levels(maxima, np.multiply(self.periods, self.totals.per_year))


def precise_run(request: Request, years: int | None, progress: Progress | None) -> MaximaRun:
    """A run of the years given, or else of enough for the request's return periods."""
    run, longest = request.start(), max(request.periods)
    if years is not None:
        check_years(years, longest)
        run.extend(years, progress)
    else:
        run.extend(least_years(longest), part_of(progress, 0, 0.2))
        precise = np.array(request.periods) <= LONGEST_PRECISE_PERIOD

        def estimate(maxima: Floats) -> tuple[Floats, Floats]:
            levels = simulated_levels(request, maxima)
            return levels.amount[precise], levels.error[precise]

        run.refine(estimate, part_of(progress, 0.2, 1))
    run.watch.report(run.years, tolerated=RELEVANT_SHARE * run.years / longest)
    return run


def simulated_levels(request: Request, maxima: Floats) -> Levels:
    periods = request.periods
    levels = Levels.empty((len(periods), *maxima.shape[1:]))
    for d in range(maxima.shape[1]):
        levels.amount[:, d], levels.error[:, d] = request.read(maxima[:, d])
    # Where the density is known, Eq. 7 gets it.
    for d, exact in request.exact.items():
        if exact.return_level(periods).all() and len(maxima) + 1 >= max(periods):
            levels.error[:, d, 0] = exact.standard_error(periods, len(maxima))
    return levels


@dataclass(frozen=True)
class Intervals:
    """How intervals are made: from so many `refits`, each simulated for so many `years`."""

    confidence: float
    refits: int
    years: int


def generator_levels(
    request: Request, maxima: Floats, intervals: Intervals | None, progress: Progress | None
) -> dict[str, Levels]:
    """By method, what the generator gives: "simulation", and "exact" where there is a closed form."""
    results = {"simulation": simulated_levels(request, maxima)}
    if request.exact:
        results["exact"] = _exact_levels(request, request.exact)
    if intervals is not None:
        _add_intervals(results, request, intervals, progress)
    return results


def comparison_levels(request: Request, maxima: Floats, confidence: float | None) -> dict[str, Levels]:
    """By method, the fits to the observed maxima, which say nothing of a changed climate."""
    fit, totals = request.fit, request.totals
    if fit.history is None or request.change is not None:
        return {}
    observed = observed_maxima(fit, totals)
    if not observed:
        return {}
    results = classical_levels(observed, totals, request.exceedance, confidence)
    check_largest(observed, maxima[:: totals.per_year], totals)
    # Annual maxima hold next to nothing about what happens several times a year.
    for levels in results.values():
        for values in vars(levels).values():
            values[np.array(request.periods) < 1] = np.nan
    return results


def _exact_levels(request: Request, distributions: Mapping[int, SeasonalMaximum]) -> Levels:
    levels = Levels.empty((len(request.periods), len(request.totals.windows), 1))
    for d, exact in distributions.items():
        levels.amount[:, d, 0] = exact.return_level(request.periods)
    return levels


def _add_intervals(
    results: Mapping[str, Levels], request: Request, intervals: Intervals, progress: Progress | None
) -> None:
    fit, totals, confidence = request.fit, request.totals, intervals.confidence
    if fit.history is None or (getattr(fit.recipe.model, "parameters", None) and fit.tail is None):
        # Given parameters have no uncertainty that we know of, so only Monte Carlo error is left.
        for levels in results.values():
            margin = NormalDist().inv_cdf((1 + confidence) / 2) * np.nan_to_num(levels.error)
            levels.lower, levels.upper = np.maximum(levels.amount - margin, 0), levels.amount + margin
        return

    def evaluate(refit: Fit, key: int) -> dict[str, tuple[Floats, Floats]]:
        hours = fit.hours and fit.hours.resampled(np.random.default_rng(derive(key, Purpose.HOURS, 1)))
        weather, years = refit.weather(request.change), range(intervals.years)
        maxima = simulate_maxima(weather, totals, key, years, threads=1, hours=hours)
        exact = _exact_levels(request, {d: exact_distribution(refit, totals.windows[d]) for d in request.exact}).amount
        return {"simulation": request.read(maxima), "exact": (exact, np.zeros_like(exact))}

    effort: dict[str, Any] = {"refits": intervals.refits, "seed": request.seed, "threads": request.threads}
    samples = on_refits(fit, totals.season, evaluate, **effort, progress=progress)
    if not samples:
        return
    record_years = np.full((len(totals.windows), 1), fit.history.usable.sum() / DAYS_PER_YEAR)
    if fit.hours:
        of_hours = [windows.per_day > 1 for windows in totals.windows]
        record_years[of_hours] = np.minimum(record_years[of_hours], fit.hours.years)
    for method, levels in results.items():
        spread, error = [sample[method] for sample in samples], np.nan_to_num(levels.error)
        levels.lower, levels.upper = bootstrap_interval(levels.amount, error, spread, confidence, record_years)
