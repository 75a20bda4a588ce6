"""Design amounts without the prior on the tail's shape, which are given where the prior lowers them much."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from weathergen.design.estimation.request import Request
from weathergen.design.estimation.simulation import simulated_levels
from weathergen.design.totals.simulated import MaximaRun, least_years
from weathergen.errors import InputError, held_back, notify
from weathergen.models.tails.fitting import FittedTail, fit_tail
from weathergen.records.durations import duration_adjective
from weathergen.records.rounding import asked_years
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

WITHOUT_PRIOR = "without_prior_mm"
# An amount is also given without the prior if the prior lowers it by more than this share.
LOWERED = 0.15
# A total is lowered less than the heaviest day in it, so nothing is simulated unless a day is lowered by this share.
DAY_LOWERED = 0.13


def lowered_levels(request: Request, run: MaximaRun, amounts: Floats) -> Floats:
    """Return the `amounts` as they would be without the prior, as period x duration x series.

    They are NaN where the prior lowers them by 15% or less.
    """
    tail = free_tail(request)
    if tail is None or day_lowered(request, tail) <= DAY_LOWERED:
        return np.full_like(amounts, np.nan)
    try:
        free = amounts * free_ratios(request, run, tail)
    except InputError as error:
        notify(f"The tail's prior may lower the amounts much, but there are none without it to compare: {error}")
        return np.full_like(amounts, np.nan)
    return np.where(amounts < (1 - LOWERED) * free, free, np.nan)


def free_tail(request: Request) -> FittedTail | None:
    """Return the tail fitted again without a prior on its shape, or None if the generator's tail has no prior."""
    fit = request.fit
    settings, tail = fit.recipe.tail, fit.tail
    if not (settings and tail and fit.history) or settings.shape is not None or not any(tail.priors):
        return None
    with held_back():  # nobody asked for this fit
        return fit_tail(settings, fit.history, fit.recipe.model.seasons, [None] * len(fit.ids), tail.storm_groups)


def day_lowered(request: Request, free: FittedTail) -> float:
    """Return the largest share by which the prior lowers a daily return level, over all seasons and stations."""
    tail = request.fit.tail
    assert tail is not None
    survival = 1 / (DAYS_PER_YEAR * np.array(request.periods))
    shares = [
        1 - tail.quantile(season, station, survival) / free.quantile(season, station, survival)
        for season, station in np.argwhere((tail.probability > survival.min()) & (free.probability > 0))
    ]
    return float(np.max(shares, initial=0))


def free_ratios(request: Request, run: MaximaRun, tail: FittedTail) -> Floats:
    """Return the ratios of the levels with this tail to those of the run, as period x duration x series.

    Both are read from the same years, which have the same days and random numbers, so that few years are enough.
    """
    years = min(run.years, least_years(max(request.periods)))
    with held_back():
        other = replace(request, fit=request.fit.with_tail(tail)).start()
        other.extend(years)
    own, free = (simulated_levels(request, each.maxima[: len(other.maxima)]).amount for each in (run, other))
    return np.divide(free, own, out=np.ones_like(own), where=own > 0)


def prior_warning(answers: pd.DataFrame) -> str | None:
    """Return a warning that names the amount which the prior lowers most, or None if it lowers none much."""
    rows = answers.dropna(subset=WITHOUT_PRIOR).to_dict("records")
    if not rows:
        return None
    worst = min(rows, key=lambda row: row["amount_mm"] / row[WITHOUT_PRIOR])
    others = f", and {len(rows) - 1} more of the {len(answers)} amounts by over {LOWERED:.0%}" if rows[1:] else ""
    return (
        f"The prior on the tail's shape lowers the {asked_years(worst['return_period'])}-year "
        f"{duration_adjective(worst['duration'])} amount at {worst['station']!r} from {worst[WITHOUT_PRIOR]:,.0f} to "
        f"{worst['amount_mm']:,.0f} mm{others}. One record says little about the shape, so the prior is mostly the "
        "better guide. Where too low an amount is costly, try the design with the higher one too; --no-prior, on the "
        "record alone, gives the whole table that way."
    )
