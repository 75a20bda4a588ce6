"""How rare an amount is: the design table turned round, for given amounts and for the record's largest events."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import design_request
from weathergen.design.estimation.classical import comparison_levels
from weathergen.design.estimation.intervals import Intervals
from weathergen.design.estimation.levels import Levels
from weathergen.design.estimation.request import Request
from weathergen.design.estimation.simulation import RELEVANT_SHARE, generator_levels
from weathergen.design.notes import duration_notes
from weathergen.design.options import ENOUGH_PER_PERIOD, REFITS
from weathergen.design.rarity.options import amount_in_mm
from weathergen.design.results import attributes, keeps_warnings
from weathergen.design.totals.events import Events
from weathergen.design.totals.observed import measured
from weathergen.design.totals.simulated import MaximaRun, least_years
from weathergen.errors import InputError, check_count
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.output_units import mm_per, with_units
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of

if TYPE_CHECKING:
    import pandas as pd

_RARITY = ["return_period", "return_period_lower", "return_period_upper", "more_than", "aep"]
_WANTED_EXCEEDANCES = 400  # for a Monte Carlo error of 5% in the return period
_MOST_YEARS = 200_000
_REFIT_YEARS = (2800, 20_000)
_REFIT_YEARS_PER_PERIOD = 5  # a refit's bounds are read this far out
_SHORTEST_PERIOD = 1.005
_CURVE_POINTS = 80


class _Amount(NamedTuple):
    """An amount in mm, with the positions of its duration and series in `Totals`."""

    duration: int
    series: int
    mm: float


@dataclass(frozen=True, eq=False)
class _Curves:
    """Every method's levels on a close grid of return periods, and the simulated maxima themselves."""

    request: Request
    levels: dict[str, Levels]
    run: MaximaRun

    def rarity(self, method: str, amount: _Amount) -> list[float]:
        """The values of the `_RARITY` columns."""
        levels, periods = self.levels[method], np.array(self.request.periods)
        own = (slice(None), amount.duration, amount.series)
        period = _inverse(levels.amount[own], periods, amount.mm)
        if method == "simulation":
            reached = _reached(self.run, amount)
            period = (self.run.years + 1) / reached if reached >= ENOUGH_PER_PERIOD else np.inf
        # The upper curve reaches the amount first. If it never does, its end is still a lower bound.
        lower = _inverse(levels.upper[own], periods, amount.mm)
        if np.isinf(lower):
            lower = periods[np.isfinite(levels.upper[own])].max()
        upper = _inverse(levels.lower[own], periods, amount.mm)
        bounds = [np.minimum(lower, period), np.maximum(upper, period)]
        if np.isinf(period):
            return [period, *bounds, periods[-1], np.nan]
        return [period, *bounds, np.nan, 1 / period]


def _variate(periods: Floats) -> Floats:
    return -np.log(-np.log1p(-1 / periods))


def _period(variate: Any) -> Any:
    return -1 / np.expm1(-np.exp(-variate))


def _inverse(curve: Floats, periods: Floats, amount: float) -> float:
    """The return period at which a rising curve reaches an amount: infinite beyond its end, and NaN without one."""
    known = np.isfinite(curve)
    if not known.any():
        return np.nan
    if amount > curve[known][-1]:
        return np.inf
    if amount <= curve[known][0]:
        return 1.0
    return float(_period(np.interp(amount, curve[known], _variate(periods[known]))))


def _reached(run: MaximaRun, amount: _Amount) -> int:
    """The simulated years with this amount or more, allowing for their being single-precision sums."""
    return int((run.maxima[:, amount.duration, amount.series] >= amount.mm * (1 - 1e-6)).sum())


def _curves(
    request: Request, options: DesignOptions, amounts: Sequence[_Amount], progress: Progress | None, *, compare: bool
) -> _Curves:
    if options.series != "annual":
        raise InputError("The rarity of an amount is that of annual maxima. Leave out --series partial.")
    run = request.start()
    run.extend(options.years or least_years(0), part_of(progress, 0, 0.1))

    def rarest() -> float:
        return run.years / max(min(_reached(run, amount) for amount in amounts), 1)

    if options.years is None:
        wanted = min(_WANTED_EXCEEDANCES * rarest(), _MOST_YEARS, run.most_years)
        run.extend(int(wanted // 1000 * 1000), part_of(progress, 0.1, 0.4))
    run.watch.report(run.years, tolerated=RELEVANT_SHARE * run.years / min(rarest(), run.years / ENOUGH_PER_PERIOD))
    longest = max(run.years / ENOUGH_PER_PERIOD, 2)
    low, high = _variate(np.array([_SHORTEST_PERIOD, longest]))
    periods = _period(np.linspace(low, high, _CURVE_POINTS))
    periods[-1] = longest
    request = replace(request, periods=periods.tolist())

    refit_years = min(int(np.clip(100 * rarest(), *_REFIT_YEARS)), run.years)
    intervals = None if options.confidence is None else Intervals(options.confidence, REFITS, refit_years)
    levels = generator_levels(request, run.maxima, intervals, part_of(progress, 0.4, 1))
    for bound in (levels["simulation"].lower, levels["simulation"].upper):
        bound[periods * _REFIT_YEARS_PER_PERIOD > refit_years] = np.nan
    if compare:
        levels |= comparison_levels(request, run.maxima, options.confidence)
    for own in levels.values():
        own.reconcile(request.periods, request.totals.durations)
    return _Curves(request, levels, run)


def _finished(rows: list[Any], columns: list[str], curves: _Curves, options: DesignOptions, units: str) -> pd.DataFrame:
    import pandas as pd

    request = curves.request
    table = pd.DataFrame(rows, columns=[*columns, *_RARITY])
    run = {**request.totals.described(), "window": options.window, "confidence": options.confidence}
    notes = duration_notes(request)
    table.attrs = attributes(request.fit, request.seed, request.change, notes, years=curves.run.years, **run)
    return with_units(table, units)


@keeps_warnings
def rarity_table(
    fit: Fit,
    amounts: Sequence[float | str],
    options: DesignOptions,
    *,
    seed: int | None,
    threads: int | None,
    change: Change | None,
    output_units: str,
    progress: Progress | None,
) -> pd.DataFrame:
    """See `Generator.return_period`."""
    mm_per(output_units)
    in_mm = [amount_in_mm(amount) for amount in amounts]
    if not in_mm:
        raise InputError("Give at least one amount.")
    request = design_request(fit, options, seed, threads, change)
    names, durations = request.totals.names, request.totals.durations
    asked = [_Amount(d, s, mm) for s in range(len(names)) for d in range(len(durations)) for mm in in_mm]
    curves = _curves(request, options, asked, progress, compare=True)
    rows = [
        [names[amount.series], durations[amount.duration], amount.mm, method, *curves.rarity(method, amount)]
        for amount in asked
        for method in curves.levels
        if method != "exact" or amount.duration in request.exact
    ]
    return _finished(rows, ["station", "duration", "amount_mm", "method"], curves, options, output_units)


@keeps_warnings
def events_table(
    fit: Fit,
    count: int,
    options: DesignOptions,
    *,
    seed: int | None,
    threads: int | None,
    change: Change | None,
    output_units: str,
    progress: Progress | None,
) -> pd.DataFrame:
    """See `Generator.largest_events`."""
    mm_per(output_units)
    check_count("count", count, 1, 1000)
    if options.window != "moving":
        raise InputError("Events are totals over moving windows. Leave out --window blocks.")
    request = design_request(fit, options, seed, threads, change)
    totals, found, rows = request.totals, [], []
    for d, s, rain, first in sorted(measured(fit, totals), key=lambda own: own.series):
        events = Events(totals.season, totals.windows[d].duration, day_start=totals.windows[d].day_start)
        amounts, starts, years = events.observed_events(rain, first)
        for rank, (mm, start) in enumerate(zip(amounts[:count], starts.tolist(), strict=False), 1):
            dates = [events.stamp(step) for step in (start, start + events.duration - 1)]
            found.append(_Amount(d, s, mm))
            rows.append([totals.names[s], totals.durations[d], rank, *dates, mm, years])
    if not found:
        raise InputError("There are no events to list: no station has observed rain in this season, at this time step.")
    curves = _curves(request, options, found, progress, compare=False)
    rows = [row + curves.rarity("simulation", amount) for row, amount in zip(rows, found, strict=True)]
    columns = ["station", "duration", "rank", "first", "last", "amount_mm", "record_years"]
    return _finished(rows, columns, curves, options, output_units)
