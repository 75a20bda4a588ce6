"""The record's own rain and maxima for each duration and series, and the levels read from their ranks."""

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

# The record's most extreme total gets a warning if the generator gives it less than this chance in such a record.
SURPRISING = 0.01


class Measured(NamedTuple):
    """The observed rain for one duration and series (positions in `Totals`), starting on day number `first`."""

    duration: int
    series: int
    rain: Floats
    first: int


class Observed(NamedTuple):
    """The observed maxima for one duration and series (positions in `Totals`). `dropped` seasons had too many gaps."""

    duration: int
    series: int
    maxima: Floats
    dropped: int


def measured(fit: Fit, totals: Totals) -> list[Measured]:
    """Return the observed rain for each duration and series that has any: daily or hourly, as the duration needs.

    Stations keep their gaps. The daily areal mean uses the filled values, or else one gap anywhere would spoil a day.
    """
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
    """Return each series' hourly rain: None for a station without its own hourly gauge, and then for the mean too."""
    series = [hours.measured(station) for station in range(len(hours.follows))]
    if totals.weights is not None:
        own = [rain for rain in series if rain is not None]
        series.append(totals.weights @ np.array(own) if len(own) == len(series) else None)
    return series


def observed_maxima(fit: Fit, totals: Totals) -> list[Observed]:
    """Return the record's seasonal maxima for each duration and series."""
    return [
        Observed(d, s, *totals.windows[d].observed_maxima(rain, first)) for d, s, rain, first in measured(fit, totals)
    ]


def maxima_table(records: Sequence[Measured], totals: Totals) -> pd.DataFrame:
    """Return a table of the observed maxima by station, duration and year, with the day on which each starts."""
    import pandas as pd

    rows = []
    for d, s, rain, first in sorted(records, key=lambda own: own.series):
        seasons = totals.windows[d].observed(rain, first)
        dates = map(totals.windows[d].stamp, seasons.firsts.tolist())
        for year, date, amount in zip(seasons.years, dates, seasons.amounts, strict=True):
            rows.append((totals.names[s], totals.durations[d], year, date, amount))
    return pd.DataFrame(rows, columns=["station", "duration", "year", "first", "amount_mm"])


def counted_levels(ranked: Ranked, periods: Sequence[float]) -> Floats:
    """Return the record's empirical return levels: the (seasons + 1) / T-th most extreme of its amounts.

    They are interpolated between ranks, and NaN beyond the record.
    """
    ranks = (ranked.seasons + 1) / np.array(periods)
    if not len(ranked.amounts):
        return np.full(len(ranks), np.nan)
    return np.interp(ranks, np.cumsum(ranked.weights), ranked.amounts, left=np.nan, right=np.nan)
