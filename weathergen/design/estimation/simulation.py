"""The generator's return levels, simulated and exact, with their confidence intervals."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np

from weathergen.design.estimation.exact import SeasonalMaximum, exact_distribution
from weathergen.design.estimation.intervals import Intervals, bootstrap_interval, on_refits
from weathergen.design.estimation.levels import Levels
from weathergen.design.estimation.request import Request
from weathergen.design.totals.simulated import (
    LONGEST_PRECISE_PERIOD,
    MaximaRun,
    check_years,
    least_years,
    simulate_maxima,
)
from weathergen.models.assembly import Fit
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of
from weathergen.system.randomness import Purpose, derive

# Implausible simulated days get a warning once they number this share of the years that pass the rarest level.
RELEVANT_SHARE = 0.1


def precise_run(request: Request, years: int | None, progress: Progress | None) -> MaximaRun:
    """Simulate the given years, or else as many as make the Monte Carlo error of the request's levels small."""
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
    """Return the levels that the simulated maxima give, with Monte Carlo errors but without confidence bounds."""
    periods = request.periods
    levels = Levels.empty((len(periods), *maxima.shape[1:]))
    for d in range(maxima.shape[1]):
        levels.amount[:, d], levels.error[:, d] = request.read(maxima[:, d])
    # An exact distribution gives the density, so the standard error need not estimate it (Buishand 2007, Eq. 7).
    for d, exact in request.exact.items():
        if exact.return_level(periods).all() and len(maxima) + 1 >= max(periods):
            levels.error[:, d, 0] = exact.standard_error(periods, len(maxima))
    return levels


def generator_levels(
    request: Request, maxima: Floats, intervals: Intervals | None, progress: Progress | None
) -> dict[str, Levels]:
    """Return the generator's levels by method: "simulation", and "exact" where there is a closed form."""
    results = {"simulation": simulated_levels(request, maxima)}
    if request.exact:
        results["exact"] = _exact_levels(request, request.exact)
    if intervals is not None:
        _add_intervals(results, request, intervals, progress)
    return results


def _exact_levels(request: Request, distributions: Mapping[int, SeasonalMaximum]) -> Levels:
    """Return the levels of exact distributions, which are given by the position of their duration."""
    levels = Levels.empty((len(request.periods), len(request.totals.windows), 1))
    for d, exact in distributions.items():
        levels.amount[:, d, 0] = exact.return_level(request.periods)
    return levels


def _own_error(levels: Levels, request: Request) -> Floats:
    """Return the standard error, in mm, that no refit shows: the Monte Carlo error and that of a warming's rate."""
    return np.nan_to_num(np.hypot(np.nan_to_num(levels.error), request.rate_error * levels.amount))


def _add_intervals(
    results: Mapping[str, Levels], request: Request, intervals: Intervals, progress: Progress | None
) -> None:
    """Fill in the confidence bounds of each method's levels, by a bootstrap over the record's years."""
    fit, totals, confidence = request.fit, request.totals, intervals.confidence
    if fit.history is None or (getattr(fit.recipe.model, "parameters", None) and fit.tail is None):
        # Given parameters have no uncertainty that we know of, so only Monte Carlo error is left.
        for levels in results.values():
            margin = NormalDist().inv_cdf((1 + confidence) / 2) * _own_error(levels, request)
            levels.lower, levels.upper = np.maximum(levels.amount - margin, 0), levels.amount + margin
        return

    def evaluate(refit: Fit, key: int) -> dict[str, tuple[Floats, Floats]]:
        """Return one refit's levels and their Monte Carlo errors, by method."""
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
        spread, error = [sample[method] for sample in samples], _own_error(levels, request)
        levels.lower, levels.upper = bootstrap_interval(levels.amount, error, spread, confidence, record_years)
