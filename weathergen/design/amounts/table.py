"""The design table: the generator's answer, with the classical fits to the observed maxima beside it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from weathergen.climate.warming import under_change
from weathergen.design.amounts.areal_reduction import AREAL_REDUCTION, AREAL_REDUCTION_NOTE, areal_reduction_factors
from weathergen.design.amounts.baseline import check_baseline, compared
from weathergen.design.amounts.climate import climate_attributes, warn_of_lagging_amounts
from weathergen.design.amounts.exceedances import COUNTS, count_warning, counts
from weathergen.design.amounts.life import Life, life_columns
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import design_request
from weathergen.design.amounts.without_prior import WITHOUT_PRIOR, lowered_levels, prior_warning
from weathergen.design.estimation.classical import comparison_levels
from weathergen.design.estimation.intervals import Intervals, refit_years
from weathergen.design.estimation.levels import reconciled
from weathergen.design.estimation.request import Request
from weathergen.design.estimation.simulation import generator_levels, precise_run
from weathergen.design.level_table import level_rows, with_curve, without_curve
from weathergen.design.notes import duration_notes
from weathergen.design.results import attributes, keeps_warnings
from weathergen.design.totals.observed import counted_levels, measured
from weathergen.design.totals.simulated import least_years
from weathergen.design.totals.weights import area_attributes
from weathergen.errors import WeathergenWarning, check_count, issue
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.durations import hours_in
from weathergen.records.output_units import mm_per, with_units
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of

if TYPE_CHECKING:
    import pandas as pd

# The columns that help to judge an amount: how often the record passed it, and its value without the tail's prior.
CHECKS = [*COUNTS, WITHOUT_PRIOR]
_PARTIAL_NOTE = (
    "Return periods are the mean years between independent events (a partial-duration series); "
    "the chance of one or more in a year is taken as 1 - exp(-1/T)."
)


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
    """Return the table of design amounts. `Generator.design` describes the arguments and the columns."""
    check_count("refits", refits, 10, 10_000)
    mm_per(output_units)
    unchanged = fit
    fit, change = under_change(fit, change)
    request = design_request(fit, options, seed, threads, change)
    totals, asked, confidence, years = request.totals, list(options.return_periods), options.confidence, options.years
    run = {**totals.described(), "window": options.window, "confidence": confidence, "series": options.series}
    if baseline is not None:
        check_baseline(baseline, run)
        # Over the same years, the Monte Carlo errors of the two tables cancel.
        years = years or max(least_years(max(asked)), baseline.attrs.get("years", 0))

    life = None if options.design_life is None else Life.of(options.design_life, options.risk, change)
    shown = with_curve(asked) if curve else asked
    # The amount for an accepted risk rests on a return period of its own, which gets no row.
    needed = [life.equivalent_period(partial=options.series == "partial")] if life and life.risk else []
    longest = max([*asked, *needed])

    share = 1.0 if confidence is None else 0.4
    simulated = precise_run(replace(request, periods=[*asked, *needed]), years, part_of(progress, 0, share))
    request = replace(request, periods=list(dict.fromkeys([*shown, *needed])))
    intervals = None if confidence is None else Intervals(confidence, refits, refit_years(longest, simulated.years))
    results = generator_levels(request, simulated.maxima, intervals, part_of(progress, share, 1))
    results |= comparison_levels(request, simulated.maxima, confidence)

    notes = reconciled(results, request.periods, totals.durations)
    notes += duration_notes(request)
    further = {}
    if options.series == "partial":
        notes.append(_PARTIAL_NOTE)
    if options.series == "partial" or totals.has_hours:
        further["observed_mm"] = _empirical_levels(request)
    table = level_rows(results, request, further)
    if totals.has_hours:
        table["duration_hours"] = table["duration"].map(hours_in)
    if fit.grid and totals.weights is not None:
        table[AREAL_REDUCTION] = areal_reduction_factors(table, totals)
        notes.append(AREAL_REDUCTION_NOTE)
    table.attrs = attributes(fit, request.seed, change, notes, years=simulated.years, **run, refits=refits)
    table.attrs |= {"return_periods": asked, **area_attributes(totals, options.weights, options.layout, fit.grid)}
    if baseline is not None:
        table = compared(table, simulated.maxima, totals, baseline)
    free = lowered_levels(request, simulated, results["simulation"].amount)
    table = with_units(table, output_units)
    table = table.assign(**counts(table, request), **{WITHOUT_PRIOR: _simulation_column(table, free)})
    if life is not None:
        table = table.assign(**life_columns(life, table, request, simulated.maxima, results["simulation"]))
        table.attrs["design_life"] = life.described()
    if len(request.periods) > len(shown):
        table = table[table["return_period"].isin(shown)].reset_index(drop=True)
        table = table.astype({"return_period": np.array(shown).dtype})
    table.attrs |= climate_attributes(request)
    warn_of_lagging_amounts(replace(request, periods=asked), unchanged, simulated.maxima)
    warn_of_doubts(table)
    return with_units(table, output_units)


def _simulation_column(table: pd.DataFrame, values: Floats) -> Floats:
    """Return a column with these values (period x duration x series) in the simulation's rows, and NaN in others."""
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


def _empirical_levels(request: Request) -> Floats:
    """Return the levels read from the record's ranked maxima or events, as period x duration x series."""
    totals = request.totals
    levels = np.full((len(request.periods), len(totals.windows), len(totals.names)), np.nan)
    for d, s, rain, first in measured(request.fit, totals):
        levels[:, d, s] = counted_levels(totals.windows[d].ranked(rain, first), request.periods)
    return levels
