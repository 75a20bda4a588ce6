"""Turning the options of a design table into the totals to take and the levels to estimate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from weathergen.design.amounts.options import USUAL_DURATIONS, USUAL_HOURS, DesignOptions
from weathergen.design.estimation.exact import exact_distributions
from weathergen.design.estimation.request import Request
from weathergen.design.options import Duration
from weathergen.design.totals.events import Events
from weathergen.design.totals.maxima import Windows
from weathergen.design.totals.minima import LOW_TOTALS
from weathergen.design.totals.series import Totals, check_within
from weathergen.design.totals.weights import shares_of
from weathergen.errors import InputError
from weathergen.models.assembly import Fit
from weathergen.models.parametric.blocks import BlockGrid
from weathergen.models.parametric.model import ParametricFit
from weathergen.models.weather import Change
from weathergen.records.durations import hours_in, is_hours
from weathergen.records.grid import Grid
from weathergen.records.seasons import Season
from weathergen.system.randomness import fixed_seed

if TYPE_CHECKING:
    import pandas as pd


def design_request(
    fit: Fit, options: DesignOptions, seed: int | None, threads: int | None, change: Change | None
) -> Request:
    """Return the request for the levels of a design table, with any exact distributions that apply."""
    totals = design_totals(fit, options)
    exact = exact_distributions(fit, totals.windows) if change is None and options.series == "annual" else {}
    return Request(fit, totals, options.return_periods, fixed_seed(seed), threads, change, exact)


def design_totals(fit: Fit, options: DesignOptions) -> Totals:
    """Return the totals that the options ask of a fitted generator. Raises InputError if it cannot give them."""
    fit.require(Season.parse(options.season))
    if any(map(is_hours, options.durations)):
        fit.require_hours()
    blocks = fit.model.grid if isinstance(fit.model, ParametricFit) else None
    return checked_totals(fit.ids, options, fit.grid, blocks, fit.hours.day_start if fit.hours else None)


def checked_totals(
    ids: Sequence[str],
    options: DesignOptions,
    grid: Grid | None,
    blocks: BlockGrid | None = None,
    day_start: int | None = None,
) -> Totals:
    """Return the totals that the options ask of these stations. It needs no fit, so a study can be checked early.

    `grid` is the record's, if it has one. `blocks` are a parametric model's own, which blocks of the same length then
    follow. `day_start` is the hour at which the gauge's day begins, or None if the generator has no hours.
    """
    season = Season.parse(options.season)
    durations = options.durations or _usual_durations(
        season, hours=day_start is not None and options.window == "moving"
    )
    windows = [_windows(season, duration, options, blocks, day_start or 0) for duration in durations]
    return Totals.over(ids, shares_of(ids, options.weights, options.layout, grid), windows)


def totals_behind(fit: Fit, table: pd.DataFrame, durations: Sequence[Any]) -> Totals:
    """Return the totals that a finished design or drought table is about, for these of its durations."""
    run = table.attrs
    if run.get("extreme") == "lowest":
        kind, season = LOW_TOTALS[run["window"]], Season.parse(run["season"])
        return Totals.over(fit.ids, shares_of(fit.ids, run["weights"]), [kind(season, days) for days in durations])
    same = {"season": run["season"], "window": run["window"], "weights": run["weights"]}
    return design_totals(fit, DesignOptions(durations, series=run.get("series", "annual"), **same))


def _usual_durations(season: Season, *, hours: bool) -> list[Duration]:
    """Return a grid's durations, up to half the season. With `hours`, the wettest 24 hours replace the fixed day."""
    days = [days for days in USUAL_DURATIONS if days <= max(season.days // 2, 1)]
    return [*USUAL_HOURS, *days[1:]] if hours else [*days]


def _windows(
    season: Season, given: Duration, options: DesignOptions, grid: BlockGrid | None, day_start: int
) -> Windows:
    """Return the windows of one duration: independent events, moving windows or blocks, as the options say."""
    check_within(season, given)
    moving = Windows(season, hours_in(given), day_start=day_start) if is_hours(given) else Windows(season, int(given))
    if options.series == "partial":
        return Events.for_periods(moving, options.return_periods)
    if options.window == "moving":
        return moving
    duration = moving.duration
    own = grid.full_starts if grid is not None and grid.length == duration else None
    blocks = Windows.blocks(season, duration, own)
    if not all(len(blocks.first_days(year)) for year in (2001, 2003, 2004)):
        raise InputError(f"No whole block of the model lies in {season}. Use moving windows or another season.")
    return blocks
