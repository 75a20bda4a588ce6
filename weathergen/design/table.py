"""The design table: the generator's answer, with the classical fits to the observed maxima beside it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.baseline import check_baseline, compared
from weathergen.design.exact import SeasonalMaximum, exact_distribution, exact_distributions
from weathergen.design.intervals import bootstrap_interval, on_refits, refit_years
from weathergen.design.levels import Levels
from weathergen.design.observed import check_largest, classical_levels, observed_maxima
from weathergen.design.options import ENOUGH_PER_PERIOD, DesignOptions
from weathergen.design.quantiles import return_levels
from weathergen.design.simulated import LONGEST_PRECISE_PERIOD, MaximaRun, least_years, simulate_maxima
from weathergen.design.totals import Totals
from weathergen.errors import check_count, warn
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of
from weathergen.system.randomness import fixed_seed

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["station", "duration", "return_period", "method", "amount_mm", "lower_mm", "upper_mm", "mc_error_mm"]
FIXED_DAY = "A 1-day amount is that of a fixed observing day; the wettest 24 hours hold about 13% more."
_CURVE = [1.05, 1.25, *(step * 10**power for power in range(7) for step in (2, 5, 10))]
# Implausible days are worth a warning when they are this share of the years that set the answer.
_RELEVANT_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class _Request:
    fit: Fit
    totals: Totals
    periods: Sequence[float]
    seed: int
    threads: int | None
    change: Change | None
    exact: Mapping[int, SeasonalMaximum]  # by the position of the duration


def design_table(
    fit: Fit,
    options: DesignOptions,
    *,
    seed: int | None,
    threads: int | None,
    refits: int,
    curve: bool,
    change: Change | None,
    baseline: pd.DataFrame | None,
    progress: Progress | None,
) -> pd.DataFrame:
    """See `Generator.design`."""
    check_count("refits", refits, 10, 10_000)
    totals, periods, confidence = Totals.of(fit, options), list(options.return_periods), options.confidence
    weights = None if totals.weights is None else totals.weights.tolist()
    run: dict[str, Any] = {
        "season": str(totals.season),
        "window": options.window,
        "confidence": confidence,
        "weights": weights,
    }
    if baseline is not None:
        check_baseline(baseline, run)
    if curve:
        periods += [period for period in _CURVE if period < max(periods) and period not in periods]
    exact = exact_distributions(fit, totals.windows) if change is None else {}
    request = _Request(fit, totals, periods, fixed_seed(seed), threads, change, exact)

    share = 1.0 if confidence is None else 0.4
    maxima = _maxima(request, options, baseline, part_of(progress, 0, share))
    results = {"simulation": _simulated_levels(request, periods, maxima)}
    if exact:
        results["exact"] = _exact_levels(request, exact)
    if confidence is not None:
        _add_intervals(results, request, len(maxima), confidence, refits, part_of(progress, share, 1))
    if fit.history is not None and change is None:
        observed = observed_maxima(fit.history, totals)
        results |= classical_levels(observed, totals, periods, confidence)
        check_largest(observed, maxima, totals)

    notes = _reconcile(results, request) + [FIXED_DAY] * (1 in totals.durations)
    table = _rows(results, request)
    run = {"years": len(maxima), **run}
    table.attrs = {**fit.provenance(request.seed, change, **run, refits=refits), **run, "notes": notes}
    return table if baseline is None else compared(table, maxima, totals, baseline)


def _maxima(
    request: _Request, options: DesignOptions, baseline: pd.DataFrame | None, progress: Progress | None
) -> Floats:
    """For the years given, for those of the baseline (whose Monte Carlo error then cancels), or for enough."""
    longest = max(request.periods)
    run = MaximaRun(request.fit, request.totals, request.seed, request.threads, request.change)
    if options.years is not None:
        _check_years(options.years, longest)
        run.extend(options.years, progress)
    elif baseline is not None:
        run.extend(max(least_years(longest), baseline.attrs.get("years", 0)), progress)
    else:
        run.extend(least_years(longest), part_of(progress, 0, 0.2))

        def estimate(maxima: Floats) -> tuple[Floats, Floats]:
            levels = _simulated_levels(request, precise, maxima)
            return levels.amount, levels.error

        if precise := [period for period in options.return_periods if period <= LONGEST_PRECISE_PERIOD]:
            run.refine(estimate, part_of(progress, 0.2, 1))
    years = len(run.maxima)
    run.watch.report(years, tolerated=_RELEVANT_SHARE * years / longest)
    return run.maxima


def _check_years(years: int, longest: float) -> None:
    if years < ENOUGH_PER_PERIOD * longest:
        effect = "gives no estimate" if years + 1 < longest else "leaves a large Monte Carlo error"
        warn(
            f"{years:,} simulated years are too few for a return period of {longest:,.10g}, which {effect}. "
            f"Use {math.ceil(ENOUGH_PER_PERIOD * longest):,} or more, or leave the years out."
        )


def _simulated_levels(request: _Request, periods: Sequence[float], maxima: Floats) -> Levels:
    levels = Levels.empty((len(periods), *maxima.shape[1:]))
    for d in range(maxima.shape[1]):
        levels.amount[:, d], levels.error[:, d] = return_levels(maxima[:, d], periods)
    # Where the density is known, Eq. 7 gets it.
    for d, exact in request.exact.items():
        if exact.return_level(periods).all() and len(maxima) + 1 >= max(periods):
            levels.error[:, d, 0] = exact.standard_error(periods, len(maxima))
    return levels


def _exact_levels(request: _Request, distributions: Mapping[int, SeasonalMaximum]) -> Levels:
    levels = Levels.empty((len(request.periods), len(request.totals.windows), 1))
    for d, exact in distributions.items():
        levels.amount[:, d, 0] = exact.return_level(request.periods)
    return levels


def _add_intervals(
    results: Mapping[str, Levels],
    request: _Request,
    years: int,
    confidence: float,
    refits: int,
    progress: Progress | None,
) -> None:
    from scipy.special import ndtri

    fit, totals = request.fit, request.totals
    if fit.history is None or (getattr(fit.recipe.model, "parameters", None) and fit.tail is None):
        # Given parameters have no uncertainty that we know of, so only Monte Carlo error is left.
        for levels in results.values():
            margin = ndtri((1 + confidence) / 2) * np.nan_to_num(levels.error)
            levels.lower, levels.upper = np.maximum(levels.amount - margin, 0), levels.amount + margin
        return
    span = range(refit_years(max(request.periods), years))

    def evaluate(refit: Fit, key: int) -> dict[str, tuple[Floats, Floats]]:
        maxima = simulate_maxima(refit.weather(request.change), totals, key, span, threads=1)
        exact = _exact_levels(request, {d: exact_distribution(refit, totals.windows[d]) for d in request.exact}).amount
        return {"simulation": return_levels(maxima, request.periods), "exact": (exact, np.zeros_like(exact))}

    samples = on_refits(
        fit, totals.season, evaluate, refits=refits, seed=request.seed, threads=request.threads, progress=progress
    )
    record_years = fit.history.usable.sum() / DAYS_PER_YEAR
    for method, levels in results.items() if samples else ():
        spread, error = [sample[method] for sample in samples], np.nan_to_num(levels.error)
        levels.lower, levels.upper = bootstrap_interval(levels.amount, error, spread, confidence, record_years)


def _reconcile(results: Mapping[str, Levels], request: _Request) -> list[str]:
    raised = {method: levels.reconcile(request.periods, request.totals.durations) for method, levels in results.items()}
    if not any(raised.values()):
        return []
    rows = " and ".join(f"{count} {method}" for method, count in raised.items() if count)
    return [
        f"In {rows} row(s), an amount or bound fell below that of a shorter duration or return period, "
        "and was raised to it."
    ]


def _rows(results: Mapping[str, Levels], request: _Request) -> pd.DataFrame:
    import pandas as pd

    rows = [
        (name, duration, period, method, *(values[t, d, s] for values in vars(levels).values()))
        for s, name in enumerate(request.totals.names)
        for d, duration in enumerate(request.totals.durations)
        for t, period in enumerate(request.periods)
        for method, levels in results.items()
        if method != "exact" or d in request.exact
    ]
    return pd.DataFrame(rows, columns=COLUMNS)
