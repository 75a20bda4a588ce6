"""x"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from weathergen.design.totals.maxima import Ranked
from weathergen.design.totals.series import Totals
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.records.hours import HOURS
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

SURPRISING = 0.01


class Measured(NamedTuple):
    """The observed rain of one duration and series, by their positions in `Totals`, from day number `first`."""

    duration: int
    series: int
    rain: Floats
    first: int


class Observed(NamedTuple):
    """The maxima of one duration and series, by their positions in `Totals`; `dropped` seasons had too many gaps."""

    duration: int
    series: int
    maxima: Floats
    dropped: int


def measured(fit: Fit, totals: Totals) -> list[Measured]:
    """Stations count as measured. Their mean uses the filled values, or else one gap anywhere would spoil a day."""
    if fit.history is None:
        return []
    days: list[Floats | None] = list(fit.history.observed.T)
    if totals.weights is not None:
        days.append(totals.series(fit.history.pr, -1))
    by_step = {1: (days, fit.history.first)}
    if fit.hours and totals.has_hours:
        by_step[HOURS] = (_measured_hours(fit.hours, totals), fit.hours.observed[0])
    found = []
    for d, windows in enumerate(totals.windows):
        series, first = by_step[windows.per_day]
        found += [Measured(d, s, rain, first) for s, rain in enumerate(series) if rain is not None]
    return found


def _measured_hours(hours: Hourly, totals: Totals) -> list[Floats | None]:
    """Stations without an hourly gauge of their own have none, and then their mean has none either."""
    series = [hours.measured(station) for station in range(len(hours.follows))]
    if totals.weights is not None:
        own = [rain for rain in series if rain is not None]
        series.append(totals.weights @ np.array(own) if len(own) == len(series) else None)
    return series


def observed_maxima(fit: Fit, totals: Totals) -> list[Observed]:
    return [
        Observed(d, s, *totals.windows[d].observed_maxima(rain, first)) for d, s, rain, first in measured(fit, totals)
    ]


def maxima_table(records: Sequence[Measured], totals: Totals) -> pd.DataFrame:
    """A row per station, duration and season that gives a maximum, with the day on which that starts."""
    import pandas as pd

    rows = []
    for d, s, rain, first in sorted(records, key=lambda own: own.series):
        seasons = totals.windows[d].observed(rain, first)
        dates = map(totals.windows[d].stamp, seasons.firsts.tolist())
        for year, date, amount in zip(seasons.years, dates, seasons.amounts, strict=True):
            rows.append((totals.names[s], totals.durations[d], year, date, amount))
    return pd.DataFrame(rows, columns=["station", "duration", "year", "first", "amount_mm"])


def counted_levels(ranked: Ranked, periods: Sequence[float]) -> Floats:
    """The (seasons + 1) / T-th of these amounts, between ranks by interpolation; NaN beyond the record."""
    ranks = (ranked.seasons + 1) / np.array(periods)
    if not len(ranked.amounts):
        return np.full(len(ranks), np.nan)
    return np.interp(ranks, np.cumsum(ranked.weights), ranked.amounts, left=np.nan, right=np.nan)
