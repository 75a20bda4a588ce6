"""Droughts: the lowest totals of each year, by return period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from weathergen.design.estimates import Intervals, Request, generator_levels
from weathergen.design.intervals import refit_years
from weathergen.design.maxima import moving_totals
from weathergen.design.minima import Lowest
from weathergen.design.observed import SURPRISING, counted_levels, measured
from weathergen.design.options import REFITS, DroughtOptions
from weathergen.design.quantiles import return_levels
from weathergen.design.results import attributes, keeps_warnings
from weathergen.design.simulated import check_years, least_years
from weathergen.design.table import level_rows, with_curve
from weathergen.design.totals import Totals, check_within
from weathergen.errors import warn
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.seasons import Season, slots_from
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of
from weathergen.system.randomness import fixed_seed
from weathergen.writers.readable import mm_per, with_units

if TYPE_CHECKING:
    import pandas as pd

_LONG_DAYS = 365
_TOO_MILD = (
    "On held-out years of real gauges, droughts came more often than stated, above all rare and long ones. "
    "Set these amounts against the record's."
)
_LONG = "A total counts in the year in which it ends, so one long drought can count in several years."
_RAINLESS = "An amount of 0 means that so many days without any rain come more often than once in the return period."


@dataclass(frozen=True, eq=False)
class _Request(Request):
    def read(self, maxima: Floats) -> tuple[Floats, Floats]:
        whole = np.isfinite(maxima).all(axis=tuple(range(1, maxima.ndim)))
        if not whole.any():
            return (np.full((len(self.periods), *maxima.shape[1:]), np.nan),) * 2
        levels, errors = return_levels(-maxima[whole], self.periods)
        return 0.0 - levels, errors


def drought_totals(ids: Sequence[str], options: DroughtOptions) -> Totals:
    season = Season.parse(options.season)
    if season.days < 365:
        check_within(season, max(options.durations))
    return Totals.over(ids, options.weights, [Lowest(season, duration) for duration in options.durations])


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
    """See `Generator.droughts`."""
    mm_per(output_units)
    totals, asked, confidence = drought_totals(fit.ids, options), list(options.return_periods), options.confidence
    periods = with_curve(asked) if curve else asked
    fit.require(totals.season)
    request = _Request(fit, totals, periods, fixed_seed(seed), threads, change, {})
    years = options.years or least_years(max(periods))
    check_years(years, max(periods))
    run = request.start()
    share = 1.0 if confidence is None else 0.2
    run.extend(years, part_of(progress, 0, share))
    intervals = None if confidence is None else Intervals(confidence, REFITS, refit_years(max(periods), years))
    results = generator_levels(request, run.maxima, intervals, part_of(progress, share, 1))
    # A rarer drought is a lower total, so the order of the return periods is turned round.
    results["simulation"].reconcile(np.negative(periods).tolist(), totals.durations)

    notes = [_TOO_MILD]
    if max(options.durations) >= _LONG_DAYS:
        notes.append(_LONG)
    if (results["simulation"].amount == 0).any():
        notes.append(_RAINLESS)
    table = level_rows(results, request, _observed(request, run.maxima))
    described = {"years": years, **totals.described(), "window": "moving", "confidence": confidence}
    table.attrs = attributes(fit, request.seed, change, notes, **described, extreme="lowest")
    table.attrs["return_periods"] = asked
    return with_units(table, output_units)


def _observed(request: Request, simulated: Floats) -> dict[str, np.ndarray]:
    """The record's own levels, its lowest total, and the day on which that starts."""
    totals = request.totals
    shape = (len(request.periods), len(totals.windows), len(totals.names))
    levels, lowest, dates = np.full(shape, np.nan), np.full(shape, np.nan), np.full(shape, None)
    surprises = []
    for d, s, rain, first in measured(request.fit, totals):
        windows = totals.windows[d]
        minima = windows.ranked(rain, first)[0]
        levels[:, d, s] = counted_levels(minima, len(minima), request.periods)
        if len(rain) < windows.duration:
            continue
        inside = totals.season.mask()[slots_from(first, len(rain))]
        moving = moving_totals(np.where(inside, rain, np.nan), windows.duration)
        if np.isnan(moving).all():
            continue
        at = int(windows.extreme(moving))
        lowest[:, d, s], dates[:, d, s] = moving[at], str(np.datetime64(first + at, "D"))
        reached = int((simulated[:, d, s] <= moving[at] * (1 + 1e-5)).sum())
        expected = len(minima) * reached / len(simulated)
        if 0 < len(minima) <= SURPRISING * len(simulated) and expected < SURPRISING / len(totals.names):
            surprises.append(
                f"The record's lowest {windows.duration}-day total at {totals.names[s]!r}, {moving[at]:,.0f} mm from "
                f"{dates[0, d, s]}, is reached in only {reached:,} of {len(simulated):,} simulated years. If it is "
                "real, and no gap that was written as zeros, the simulated droughts are too mild."
            )
    if surprises and request.change is None:
        warn(surprises[0])
    return {"observed_mm": levels, "record_lowest_mm": lowest, "record_lowest_first": dates}
