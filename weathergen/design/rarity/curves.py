"""Frequency curves (amount against return period), and reading an amount's return period from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from weathergen.design.amounts.options import DesignOptions
from weathergen.design.estimation.classical import comparison_levels
from weathergen.design.estimation.intervals import Intervals
from weathergen.design.estimation.levels import Levels
from weathergen.design.estimation.request import Request
from weathergen.design.estimation.simulation import RELEVANT_SHARE, generator_levels
from weathergen.design.options import ENOUGH_PER_PERIOD, REFITS
from weathergen.design.totals.simulated import MaximaRun, least_years
from weathergen.errors import InputError
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of

RARITY_COLUMNS = ["return_period", "return_period_lower", "return_period_upper", "more_than", "aep"]
_WANTED_EXCEEDANCES = 400  # for a Monte Carlo error of 5% in the return period
# The longest run that is made unless the user gives the years.
_MOST_YEARS = 200_000
# The fewest and the most years that are simulated for a bootstrap refit.
_REFIT_YEARS = (2800, 20_000)
# Confidence bounds are given only up to the return period that a refit's years span this many times.
_REFIT_YEARS_PER_PERIOD = 5
_SHORTEST_PERIOD = 1.005
_CURVE_POINTS = 80


class Amount(NamedTuple):
    """An amount in mm, with the positions of its duration and series in `Totals`."""

    duration: int
    series: int
    mm: float


@dataclass(frozen=True, eq=False)
class FrequencyCurves:
    """Each method's levels on a fine grid of return periods, and the simulated maxima behind them."""

    request: Request
    levels: dict[str, Levels]
    run: MaximaRun

    def rarity(self, method: str, amount: Amount) -> list[float]:
        """Return an amount's return period by one method, with its bounds, as the values of `RARITY_COLUMNS`."""
        levels, periods = self.levels[method], np.array(self.request.periods)
        own = (slice(None), amount.duration, amount.series)
        period = _period_on_curve(levels.amount[own], periods, amount.mm)
        if method == "simulation":
            reached = _years_reaching(self.run, amount)
            period = (self.run.years + 1) / reached if reached >= ENOUGH_PER_PERIOD else np.inf
        # The upper curve reaches the amount first. If it never does, its end is still a lower bound.
        lower = _period_on_curve(levels.upper[own], periods, amount.mm)
        if np.isinf(lower):
            lower = periods[np.isfinite(levels.upper[own])].max()
        upper = _period_on_curve(levels.lower[own], periods, amount.mm)
        bounds = [np.minimum(lower, period), np.maximum(upper, period)]
        if np.isinf(period):
            return [period, *bounds, periods[-1], np.nan]
        return [period, *bounds, np.nan, 1 / period]


def frequency_curves(
    request: Request, options: DesignOptions, amounts: Sequence[Amount], progress: Progress | None, *, compare: bool
) -> FrequencyCurves:
    """Return frequency curves from enough simulated years for these amounts. `compare` adds the GEV and Gumbel fits."""
    if options.series != "annual":
        raise InputError("The rarity of an amount is that of annual maxima. Leave out --series partial.")
    run = _run_for(request, amounts, options.years, progress)
    periods = _period_grid(max(run.years / ENOUGH_PER_PERIOD, 2))
    request = replace(request, periods=periods.tolist())

    refit_years = min(int(np.clip(100 * _longest_period(run, amounts), *_REFIT_YEARS)), run.years)
    intervals = None if options.confidence is None else Intervals(options.confidence, REFITS, refit_years)
    levels = generator_levels(request, run.maxima, intervals, part_of(progress, 0.4, 1))
    for bound in (levels["simulation"].lower, levels["simulation"].upper):
        bound[periods * _REFIT_YEARS_PER_PERIOD > refit_years] = np.nan
    if compare:
        levels |= comparison_levels(request, run.maxima, options.confidence)
    for own in levels.values():
        own.reconcile(request.periods, request.totals.durations)
    return FrequencyCurves(request, levels, run)


def _run_for(request: Request, amounts: Sequence[Amount], years: int | None, progress: Progress | None) -> MaximaRun:
    """Simulate the given years, or else enough for the rarest of the amounts to be reached some 400 times."""
    run = request.start()
    run.extend(years or least_years(0), part_of(progress, 0, 0.1))
    if years is None:
        wanted = min(_WANTED_EXCEEDANCES * _longest_period(run, amounts), _MOST_YEARS, run.most_years)
        run.extend(int(wanted // 1000 * 1000), part_of(progress, 0.1, 0.4))
    longest = min(_longest_period(run, amounts), run.years / ENOUGH_PER_PERIOD)
    run.watch.report(run.years, tolerated=RELEVANT_SHARE * run.years / longest)
    return run


def _longest_period(run: MaximaRun, amounts: Sequence[Amount]) -> float:
    """Return the rough return period of the rarest amount: the run's length, if no year reaches it."""
    return run.years / max(min(_years_reaching(run, amount) for amount in amounts), 1)


def _period_grid(longest: float) -> Floats:
    """Return the curves' return periods, evenly spaced on the Gumbel scale from just over a year to `longest`."""
    low, high = _gumbel_variate(np.array([_SHORTEST_PERIOD, longest]))
    periods = _return_period(np.linspace(low, high, _CURVE_POINTS))
    periods[-1] = longest
    return periods


def _gumbel_variate(periods: Floats) -> Floats:
    """Return the Gumbel reduced variate of return periods."""
    return -np.log(-np.log1p(-1 / periods))


def _return_period(variate: Any) -> Any:
    """Return the return period of a Gumbel reduced variate."""
    return -1 / np.expm1(-np.exp(-variate))


def _period_on_curve(curve: Floats, periods: Floats, amount: float) -> float:
    """Return the return period at which a curve reaches an amount: infinite beyond its end, NaN if it is all NaN."""
    known = np.isfinite(curve)
    if not known.any():
        return np.nan
    if amount > curve[known][-1]:
        return np.inf
    if amount <= curve[known][0]:
        return 1.0
    return float(_return_period(np.interp(amount, curve[known], _gumbel_variate(periods[known]))))


def _years_reaching(run: MaximaRun, amount: Amount) -> int:
    """Count the simulated years with this amount or more, allowing for the rounding of single-precision sums."""
    return int((run.maxima[:, amount.duration, amount.series] >= amount.mm * (1 - 1e-6)).sum())
