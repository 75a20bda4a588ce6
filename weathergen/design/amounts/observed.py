"""The record's own maxima, and the GEV and Gumbel distributions fitted to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from weathergen.design.amounts.levels import Levels
from weathergen.design.options import Duration
from weathergen.design.totals.maxima import Ranked
from weathergen.design.totals.series import Totals
from weathergen.errors import FitError, notify, warn
from weathergen.extremes.gev import fit_gev, return_level_interval
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.records.durations import by_length, duration_adjective, durations_words
from weathergen.records.hours import HOURS
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_SHAPES = {"gev": None, "gumbel": 0.0}
_MIN_MAXIMA = 5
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


def classical_levels(
    observed: Sequence[Observed], totals: Totals, exceedance: Floats, confidence: float | None
) -> dict[str, Levels]:
    """By method, the amounts with these annual `exceedance` probabilities by the fits to the observed maxima."""
    probability = 1 - exceedance
    results = {method: Levels.empty((len(probability), len(totals.windows), len(totals.names))) for method in _SHAPES}
    failed = {}
    for d, s, maxima, _ in observed:
        for method, shape in _SHAPES.items():
            levels, name = results[method], totals.names[s]
            try:
                if len(maxima) < _MIN_MAXIMA:
                    raise FitError(f"Only {len(maxima)} season(s) are complete enough; {_MIN_MAXIMA} are needed.")
                levels.amount[:, d, s] = fit_gev(maxima, shape=shape).quantile(probability).clip(min=0)
                if confidence is not None:
                    bounds = return_level_interval(maxima, probability, confidence, shape=shape)
                    levels.lower[:, d, s], levels.upper[:, d, s] = bounds.clip(min=0)
            except FitError as error:
                failed[name] = f"No {method} fit for {name!r}: {error}"
    _note_dropped(observed, totals)
    for message in failed.values():
        warn(message)
    return results


def _note_dropped(observed: Sequence[Observed], totals: Totals) -> None:
    """Count the seasons of the series that lost most, by duration: a gap spoils more of the longer totals."""
    worst = max(observed, key=lambda own: (own.dropped, len(own.maxima)))
    if not worst.dropped:
        return
    alike: dict[tuple[int, int], list[Duration]] = {}
    for own in sorted(observed, key=lambda own: by_length(totals.durations[own.duration])):
        if own.series == worst.series:
            alike.setdefault((own.dropped, len(own.maxima)), []).append(totals.durations[own.duration])
    parts = []
    for (dropped, kept), durations in alike.items():
        lost = f"dropped {dropped} incomplete season{'s' * (dropped > 1)} and kept" if dropped else "kept all"
        parts.append(f"{lost} {kept} for {durations_words(durations)}")
    others = len({own.series for own in observed if own.dropped}) - 1
    notify(
        f"Observed maxima at {totals.names[worst.series]!r}: {'; '.join(parts)}."
        + f" Seasons were dropped for {others} other series too." * (others > 0)
    )


def check_largest(observed: Sequence[Observed], simulated: Floats, totals: Totals) -> None:
    """Warn if the record holds a total that the generator would hardly ever put in a record of that length."""
    for d, s, maxima, _ in observed:
        if not 0 < len(maxima) <= SURPRISING * len(simulated):
            continue
        reached = int((simulated[:, d, s] >= maxima.max() * (1 - 1e-5)).sum())
        if len(maxima) * reached / len(simulated) < SURPRISING / len(totals.names):
            warn(
                f"The record's largest {duration_adjective(totals.durations[d])} total at {totals.names[s]!r}, "
                f"{maxima.max():,.0f} mm, is reached in only {reached:,} of {len(simulated):,} simulated years. "
                "If it is real, the simulated amounts are likely too low."
            )
            return
