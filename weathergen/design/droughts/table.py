"""Droughts: the lowest totals of each year, by return period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from weathergen.climate.warming import Warming, under_change
from weathergen.design.droughts.options import DroughtOptions, is_whole_seasons
from weathergen.design.estimation.intervals import Intervals, refit_years
from weathergen.design.estimation.quantiles import return_levels
from weathergen.design.estimation.request import Request
from weathergen.design.estimation.simulation import generator_levels
from weathergen.design.level_table import level_rows, with_curve
from weathergen.design.options import REFITS
from weathergen.design.results import attributes, keeps_warnings
from weathergen.design.totals.minima import LOW_TOTALS, Lowest, RecordLow
from weathergen.design.totals.observed import SURPRISING, counted_levels, measured
from weathergen.design.totals.series import Totals, check_within
from weathergen.design.totals.simulated import check_years, least_years
from weathergen.design.totals.weights import area_attributes, shares_of
from weathergen.errors import warn
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.grid import Grid
from weathergen.records.output_units import mm_per, with_units
from weathergen.records.rounding import share_words
from weathergen.records.seasons import Season, season_words
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of
from weathergen.system.randomness import fixed_seed

if TYPE_CHECKING:
    import pandas as pd

_LONG_DAYS = 365
_TOO_MILD = (
    "On held-out years of real gauges, droughts came more often than stated, above all rare and long ones. "
    "Set these amounts against the record's."
)
_LONG = "A total counts in the year in which it ends, so one long drought can count in several years."
_RAINLESS = "An amount of 0 means that so many days without any rain come more often than once in the return period."
_BRIDGED = (
    "A total of the record counts if at most 5% of its days, and of its normal rain, are missing. "
    "Missing days are given their month's mean."
)
_UNCHANGED = "The record's own amounts are those of the observed climate, without the change."
_NO_PROJECTION = (
    "These are no projection of droughts. The warming is calibrated for heavy rain alone: it holds the mean at "
    "mean_percent, so dry years lose what the storms gain, and we have no evidence that they do. To test droughts, "
    "give changes of the mean and the dry spells from a regional study, without as_of, global_warming or rates."
)
# If gaps leave less than this share of the record's totals, its lowest total comes with a warning.
_ENOUGH_COUNTED = 0.75
_RECORD_COLUMNS = ("record_lowest_mm", "record_lowest_first", "record_lowest_missing", "record_counted")


@dataclass(frozen=True, eq=False)
class _DroughtRequest(Request):
    """A request for low totals: the `maxima` that it reads are each year's minima."""

    @property
    def rate_error(self) -> float:
        """Always 0: the uncertain growth per degree of warming is that of heavy rain, and adds no error to droughts."""
        return 0.0

    def read(self, maxima: Floats) -> tuple[Floats, Floats]:
        """Return the low levels and their Monte Carlo errors, without the first years, in which no whole total ends."""
        whole = np.isfinite(maxima).all(axis=tuple(range(1, maxima.ndim)))
        if not whole.any():
            return (np.full((len(self.periods), *maxima.shape[1:]), np.nan),) * 2
        levels, errors = return_levels(-maxima[whole], self.periods)
        return 0.0 - levels, errors


def drought_totals(ids: Sequence[str], options: DroughtOptions, grid: Grid | None) -> Totals:
    """Return the totals that the drought options ask of these stations, which may be the cells of a `grid`."""
    season = Season.parse(options.season)
    if season.days < 365 and options.window == "moving":
        check_within(season, max(options.durations))
    kind, shares = LOW_TOTALS[options.window], shares_of(ids, options.weights, options.layout, grid)
    return Totals.over(ids, shares, [kind(season, duration) for duration in options.durations])


@keeps_warnings
def drought_table(
    fit: Fit,
    options: DroughtOptions,
    *,
    seed: int | None,
    threads: int | None,
    curve: bool,
    change: Change | None,
    output_units: str,
    progress: Progress | None,
) -> pd.DataFrame:
    """Return the table of drought amounts. `Generator.droughts` describes the arguments and the columns."""
    mm_per(output_units)
    totals = drought_totals(fit.ids, options, fit.grid)
    asked, confidence = list(options.return_periods), options.confidence
    periods = with_curve(asked) if curve else asked
    fit.require(totals.season)
    fit, change = under_change(fit, change, explain=False)
    if isinstance(change, Warming):
        warn(_NO_PROJECTION)
    request = _DroughtRequest(fit, totals, periods, fixed_seed(seed), threads, change, {})
    years = options.years or least_years(max(periods))
    check_years(years, max(periods))
    run = request.start()
    share = 1.0 if confidence is None else 0.2
    run.extend(years, part_of(progress, 0, share))
    intervals = None if confidence is None else Intervals(confidence, REFITS, refit_years(max(periods), years))
    results = generator_levels(request, run.maxima, intervals, part_of(progress, share, 1))
    # A rarer drought is a lower total, so the order of the return periods is turned round.
    results["simulation"].reconcile(np.negative(periods).tolist(), totals.durations)

    table = level_rows(results, request, _record_columns(request, run.maxima))
    notes = _notes(table, options, changed=change is not None)
    described = {"years": years, **totals.described(), "window": options.window, "confidence": confidence}
    table.attrs = attributes(fit, request.seed, change, notes, **described, extreme="lowest")
    table.attrs |= {"return_periods": asked, **area_attributes(totals, options.weights, options.layout, fit.grid)}
    return with_units(table, output_units)


def _notes(table: pd.DataFrame, options: DroughtOptions, *, changed: bool) -> list[str]:
    """Return the notes that apply to a drought table. `changed` says that it is for a changed climate."""
    season, moving, longest = Season.parse(options.season), options.window == "moving", max(options.durations)
    whole_seasons = (
        f"These are the lowest moving totals, whichever day they end on. For totals of whole years "
        f'({season_words(str(season))}), use --window season (window="season" in Python and scenario files).'
    )
    years_asked = season.days == 365 and any(is_whole_seasons(days, season) for days in options.durations)
    applies = {
        whole_seasons: moving and years_asked,
        _TOO_MILD: True,
        _LONG: longest >= (1 if moving else 2) * _LONG_DAYS,
        _RAINLESS: (table["amount_mm"] == 0).any(),
        _BRIDGED: (table["record_counted"] < 1).any() or (table["record_lowest_missing"] > 0).any(),
        _UNCHANGED: changed and table["record_counted"].notna().any(),
    }
    return [note for note, is_so in applies.items() if is_so]


def _record_columns(request: Request, simulated: Floats) -> dict[str, np.ndarray]:
    """Return the columns about the record: its empirical levels, its lowest total, and how much of it counted.

    Warns if gaps hide much of the record, or if the `simulated` minima hardly ever reach its lowest total.
    """
    totals = request.totals
    shape = (len(request.periods), len(totals.windows), len(totals.names))
    columns = {name: np.full(shape, np.nan) for name in ("observed_mm", *_RECORD_COLUMNS, "observed_years")}
    columns["record_lowest_first"] = np.full(shape, None)
    lows = {}
    for d, s, rain, first in measured(request.fit, totals):
        windows = totals.windows[d]
        assert isinstance(windows, Lowest)
        minima, lows[d, s] = windows.ranked(rain, first), windows.record_low(rain, first)
        values = [counted_levels(minima, request.periods), *lows[d, s], minima.seasons]
        for column, value in zip(columns.values(), values, strict=True):
            column[:, d, s] = value
    _warn_of_gaps(lows, totals)
    if request.change is None:
        _warn_if_too_mild(lows, columns["observed_years"][0], simulated, totals)
    return columns


def _warn_of_gaps(lows: Mapping[tuple[int, int], RecordLow], totals: Totals) -> None:
    """Warn if gaps hide much of the record. `lows` are by the positions of their duration and series."""
    thin = [(low.counted, d, s) for (d, s), low in lows.items() if 0 < low.counted < _ENOUGH_COUNTED]
    if thin:
        counted, d, s = min(thin)
        warn(
            f"Only {share_words(counted)} of the record's {totals.durations[d]}-day totals at {totals.names[s]!r} are "
            "complete enough to count. A worse drought may lie in its gaps, so do not take its lowest as a limit."
        )


def _warn_if_too_mild(
    lows: Mapping[tuple[int, int], RecordLow], years: Floats, simulated: Floats, totals: Totals
) -> None:
    """Warn if the generator would hardly ever produce the record's lowest total in a record of so many `years`."""
    for (d, s), low in lows.items():
        reached = int((simulated[:, d, s] <= low.amount * (1 + 1e-5)).sum())
        expected = years[d, s] * reached / len(simulated)
        if 0 < years[d, s] <= SURPRISING * len(simulated) and expected < SURPRISING / len(totals.names):
            warn(
                f"The record's lowest {totals.durations[d]}-day total at {totals.names[s]!r}, {low.amount:,.0f} mm "
                f"from {low.first}, is reached in only {reached:,} of {len(simulated):,} simulated years. If it is "
                "real, and no gap that was written as zeros, the simulated droughts are too mild."
            )
            return
