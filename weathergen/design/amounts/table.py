"""The design table: the generator's answer, with the classical fits to the observed maxima beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.amounts.baseline import check_baseline, compared
from weathergen.design.amounts.estimates import Intervals, Request, comparison_levels, generator_levels, precise_run
from weathergen.design.amounts.exceedances import COUNTS, count_warning, counts
from weathergen.design.amounts.levels import Levels, reconciled
from weathergen.design.amounts.observed import counted_levels, measured
from weathergen.design.amounts.without_prior import WITHOUT_PRIOR, lowered_levels, prior_warning
from weathergen.design.intervals import refit_years
from weathergen.design.options import DesignOptions
from weathergen.design.results import attributes, keeps_warnings
from weathergen.design.totals.minima import LOW_TOTALS
from weathergen.design.totals.series import Totals
from weathergen.design.totals.simulated import least_years
from weathergen.errors import WeathergenWarning, check_count, issue
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.durations import hours_in
from weathergen.records.output_units import mm_per, with_units
from weathergen.records.seasons import Season
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["station", "duration", "return_period", "method", "amount_mm", "lower_mm", "upper_mm", "mc_error_mm"]
CHECKS = [*COUNTS, WITHOUT_PRIOR]
FIXED_DAY = "A 1-day amount is that of a fixed observing day; the wettest 24 hours hold about 13% more."
_PARTIAL = (
    "Return periods are the mean years between independent events (a partial-duration series); "
    "the chance of one or more in a year is taken as 1 - exp(-1/T)."
)
_CURVE = [1.05, 1.25, *(step * 10**power for power in range(7) for step in (2, 5, 10))]


class TableWarning(WeathergenWarning):
    """A warning that sums up a whole table, and so has to be made anew when tables are joined."""


@keeps_warnings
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
    output_units: str,
    progress: Progress | None,
) -> pd.DataFrame:
    """See `Generator.design`."""
    check_count("refits", refits, 10, 10_000)
    mm_per(output_units)
    request = Request.of(fit, options, seed, threads, change)
    totals, asked, confidence, years = request.totals, list(options.return_periods), options.confidence, options.years
    run = {**totals.described(), "window": options.window, "confidence": confidence, "series": options.series}
    if baseline is not None:
        check_baseline(baseline, run)
        # Over the same years, the Monte Carlo errors of the two tables cancel.
        years = years or max(least_years(max(asked)), baseline.attrs.get("years", 0))

    share = 1.0 if confidence is None else 0.4
    simulated = precise_run(request, years, part_of(progress, 0, share))
    if curve:
        request = replace(request, periods=with_curve(asked))
    intervals = None if confidence is None else Intervals(confidence, refits, refit_years(max(asked), simulated.years))
    results = generator_levels(request, simulated.maxima, intervals, part_of(progress, share, 1))
    results |= comparison_levels(request, simulated.maxima, confidence)

    notes = reconciled(results, request.periods, totals.durations)
    notes += duration_notes(request)
    further = {}
    if options.series == "partial":
        notes.append(_PARTIAL)
    if options.series == "partial" or totals.has_hours:
        further["observed_mm"] = _counted(request)
    table = level_rows(results, request, further)
    if totals.has_hours:
        table["duration_hours"] = table["duration"].map(hours_in)
    table.attrs = attributes(fit, request.seed, change, notes, years=simulated.years, **run, refits=refits)
    table.attrs["return_periods"] = asked
    if baseline is not None:
        table = compared(table, simulated.maxima, totals, baseline)
    free = lowered_levels(request, simulated, results["simulation"].amount)
    table = with_units(table, output_units)
    table = table.assign(**counts(table, request), **{WITHOUT_PRIOR: _of_answers(table, free)})
    warn_of_doubts(table)
    return with_units(table, output_units)


def _of_answers(table: pd.DataFrame, values: Floats) -> Floats:
    """A column that has these values, as period x duration x series, in the rows of the simulation."""
    column = np.full(len(table), np.nan)
    column[table["method"] == "simulation"] = values.T.ravel()
    return column


def warn_of_doubts(table: pd.DataFrame) -> None:
    """Warn once if the record contradicts amounts that were asked for, and once if the prior lowers some much."""
    rows = without_curve(table)
    answers = rows[rows["method"] == "simulation"]
    for message in (count_warning(answers, partial=table.attrs["series"] == "partial"), prior_warning(answers)):
        if message:
            issue(TableWarning(message))


def duration_notes(request: Request) -> list[str]:
    """What to know about a fixed day, and about hours."""
    hours, notes = request.fit.hours, []
    if 1 in request.totals.durations:
        notes.append(FIXED_DAY)
    if hours and request.totals.has_hours:
        notes.append(
            f"Amounts for hours rest on the storms of {hours.years:.0f} years of hourly record, scaled to the "
            "simulated days. A kind of cloudburst that those years lack is missing at every return period."
        )
        if request.change is not None:
            notes.append(
                "The change reaches hours only through their day's total. Short storms may grow more than that."
            )
    return notes


def _counted(request: Request) -> Floats:
    """The levels that the record's own maxima or events give, without any distribution."""
    totals = request.totals
    levels = np.full((len(request.periods), len(totals.windows), len(totals.names)), np.nan)
    for d, s, rain, first in measured(request.fit, totals):
        levels[:, d, s] = counted_levels(totals.windows[d].ranked(rain, first), request.periods)
    return levels


def level_rows(results: Mapping[str, Levels], request: Request, further: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """The long table. `further` are columns that are the same for every method, as period x duration x series."""
    import pandas as pd

    rows, exceedance = [], request.exceedance
    for s, name in enumerate(request.totals.names):
        for d, duration in enumerate(request.totals.durations):
            for t, period in enumerate(request.periods):
                shared = [exceedance[t], *(values[t, d, s] for values in further.values())]
                for method, levels in results.items():
                    if method != "exact" or d in request.exact:
                        amounts = [values[t, d, s] for values in vars(levels).values()]
                        rows.append([name, duration, period, method, *amounts, *shared])
    return pd.DataFrame(rows, columns=[*COLUMNS, "aep", *further])


def with_curve(periods: Sequence[float]) -> list[float]:
    """The return periods, and then shorter ones to draw a curve through."""
    return [*periods, *(period for period in _CURVE if period < max(periods) and period not in periods)]


def without_curve(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the return periods that were asked for."""
    asked = table.attrs.get("return_periods")
    if asked is None:
        return table
    rows = table[table["return_period"].isin(asked)].reset_index(drop=True)
    return rows.astype({"return_period": np.array(asked).dtype})


def totals_behind(fit: Fit, table: pd.DataFrame, durations: Sequence[Any]) -> Totals:
    """The totals that a design or drought table is about, for these of its durations."""
    run = table.attrs
    if run.get("extreme") == "lowest":
        kind, season = LOW_TOTALS[run["window"]], Season.parse(run["season"])
        return Totals.over(fit.ids, run["weights"], [kind(season, days) for days in durations])
    same = {"season": run["season"], "window": run["window"], "weights": run["weights"]}
    return Totals.of(fit, DesignOptions(durations, series=run.get("series", "annual"), **same))
