"""The statistics that a validation compares. Each is computed alike on the record and on simulated records."""

from __future__ import annotations

import calendar
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from weathergen.design.totals.maxima import Windows, moving_totals
from weathergen.records.annual_cycle import annual_cycle
from weathergen.records.correlation import correlations
from weathergen.records.output_units import mm_per
from weathergen.records.screening import monthly_means
from weathergen.records.seasons import DAYS_PER_YEAR, MONTH_OF_SLOT, Season, slots_from
from weathergen.system.arrays import Floats, Ints

DURATIONS = (1, 2, 5, 10, 30)
MONTHS = list(calendar.month_abbr)[1:]
_MAX_PAIRED_STATIONS = 60
_MM_AS_UNIT = re.compile(r"(?<!\d )\bmm\b")  # but not in a threshold such as "above 0 mm"


@dataclass(frozen=True, eq=False)
class Sample:
    """An observed or simulated daily record, on which statistics are computed.

    Attributes:
        first: the day number of its first day.
        rain: in mm, at the one station or as the areal mean; NaN in gaps.
        values: the rain and the other variables by name, each as day x station.
    """

    first: int
    rain: Floats
    values: Mapping[str, Floats]

    @cached_property
    def slots(self) -> Ints:
        """Each day's position in the calendar year."""
        return slots_from(self.first, len(self.rain))

    @cached_property
    def wet(self) -> Floats:
        """1 for each day above 0 mm, 0 for a dry one, and NaN in gaps."""
        return np.where(np.isnan(self.rain), np.nan, self.rain > 0)

    @cached_property
    def years(self) -> float:
        """The length in years, without the gaps."""
        return float(np.isfinite(self.rain).sum() / DAYS_PER_YEAR)

    def by_month(self, values: Floats) -> Floats:
        """Return the mean of daily values in each of the twelve calendar months."""
        return monthly_means(values, MONTH_OF_SLOT[self.slots])

    @cached_property
    def annual_totals(self) -> Floats:
        """The totals of the years that miss at most 5% of their days. A missing day gets its month's mean."""
        filled = np.where(np.isnan(self.rain), self.by_month(self.rain)[MONTH_OF_SLOT[self.slots]], self.rain)
        year = np.cumsum(self.slots == 0)
        return np.bincount(year, filled).astype(np.float64)[np.bincount(year, np.isfinite(self.rain)) >= 347]

    def maxima(self, duration: int, season: Season) -> Floats:
        """Return each season's largest total over `duration` days."""
        return Windows(season, duration).observed_maxima(self.rain, self.first)[0]

    @cached_property
    def anomalies(self) -> dict[str, Floats]:
        """Each variable's mean over the stations, less its annual cycle."""
        means = np.column_stack([self.rain if name == "pr" else own.mean(axis=1) for name, own in self.values.items()])
        return dict(zip(self.values, (means - annual_cycle(means, self.slots)[self.slots]).T, strict=True))


@dataclass(frozen=True, eq=False)
class Statistic:
    """A curve that is computed on a record, such as the mean rain by month.

    Attributes:
        key: its name in JSON and in `plots.comparison`.
        x: where the curve has its points, such as months or lags.
        point: describes one point for the verdict, with {} for its `x`: "mm per day in {}".
        compute: returns the curve of a sample, a value for each `x`.
        style: how it is plotted.
        needs: the variables that a generator must simulate to be checked on it.
    """

    key: str
    title: str
    x: Sequence[Any]
    x_label: str
    y_label: str
    point: str
    compute: Callable[[Sample], Any]
    style: Literal["linear", "log x", "log y", "scatter"] = "linear"
    needs: tuple[str, ...] = ()

    def unit_size(self, units: str) -> float:
        """Return what to divide its values by for these units of rain; 1 if they are not amounts."""
        return mm_per(units) if _MM_AS_UNIT.search(self.y_label) else 1.0

    def worded(self, text: str, units: str) -> str:
        """Return one of its labels with "mm" replaced by these units of rain."""
        return _MM_AS_UNIT.sub("inches", text) if self.unit_size(units) != 1 else text


def _complete_totals(values: Floats, days: int) -> Floats:
    """Return all moving totals over so many days that have no gap."""
    totals = moving_totals(values, days)
    return totals[~np.isnan(totals)]


def spell_lengths(wet: Floats, state: int) -> Ints:
    """Return the lengths of the wet (`state` 1) or dry (0) spells.

    A spell that touches a gap or an end of the record has no known length, and is left out.
    """
    code = np.r_[-1, np.fmax(wet, -1), -1]
    starts = np.flatnonzero(code[1:] != code[:-1]) + 1
    whole = (code[starts[:-1]] == state) & (code[starts[:-1] - 1] >= 0) & (code[starts[1:]] >= 0)
    return np.diff(starts)[whole]


def autocorrelation(values: Floats, lags: Sequence[int]) -> list[float]:
    """Return the autocorrelation at each lag, ignoring gaps."""
    anomaly = values - np.nanmean(values)
    variance = np.nanmean(anomaly**2) or np.nan
    return [float(np.nanmean(anomaly[lag:] * anomaly[:-lag]) / variance) for lag in lags]


def _standard_deviation(values: Floats) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else np.nan


def _spell_statistic(observed: Sample, name: str, state: int) -> Statistic:
    """Return the yearly number of wet or dry spells by least length, up to the record's fifth longest."""
    longest = np.sort(spell_lengths(observed.wet, state))[-5:].min(initial=400)
    lengths = np.unique(np.linspace(1, max(longest, 2), 14).round().astype(int)).tolist()

    def per_year(sample: Sample) -> Floats:
        return np.searchsorted(np.sort(-spell_lengths(sample.wet, state)), np.negative(lengths), "right") / sample.years

    title, point = f"{name.capitalize()} spells", "spells of {}+ days per year (wet is above 0 mm)"
    return Statistic(
        f"{name}_spells",
        title,
        lengths,
        "length (days); wet is above 0 mm",
        "spells at least this long, per year",
        point,
        per_year,
        "log y",
    )


def _rain_statistics(observed: Sample) -> Iterator[Statistic]:
    """Yield the statistics of the seasonal cycle, persistence and variability of daily rain."""
    yield Statistic(
        "monthly_mean",
        "Monthly mean rainfall",
        MONTHS,
        "",
        "mm per day",
        "mm per day in {}",
        lambda s: s.by_month(s.rain),
    )
    yield Statistic(
        "wet_share",
        "Wet-day share",
        MONTHS,
        "",
        "share of days above 0 mm",
        "share of days above 0 mm in {}",
        lambda s: s.by_month(s.wet),
    )
    yield _spell_statistic(observed, "wet", 1)
    yield _spell_statistic(observed, "dry", 0)
    lags = list(range(1, 11))
    yield Statistic(
        "autocorrelation",
        "Autocorrelation",
        lags,
        "lag (days)",
        "correlation of daily rain",
        "correlation at lag {}",
        lambda s: autocorrelation(s.rain, lags),
    )

    def wet_counts(sample: Sample) -> Floats:
        counts = np.bincount(_complete_totals(sample.wet, 10).astype(int), minlength=11)
        return counts / max(counts.sum(), 1)

    yield Statistic(
        "wet_days_per_10",
        "Wet days per 10 days",
        list(range(11)),
        "days above 0 mm",
        "share of 10-day periods",
        "share of periods with {} days above 0 mm",
        wet_counts,
    )
    spans = [1, 2, 5, 10, 30, 90, 365]

    def spreads(sample: Sample) -> Floats:
        return np.array(
            [
                *(_standard_deviation(_complete_totals(sample.rain, days)) for days in spans[:-1]),
                _standard_deviation(sample.annual_totals),
            ]
        )

    yield Statistic(
        "sd_by_length",
        "Variability by aggregation length",
        spans,
        "days in the total",
        "standard deviation / √days (mm)",
        "SD / √days of {}-day totals",
        lambda s: spreads(s) / np.sqrt(spans),
        "log x",
    )
    if len(observed.annual_totals) >= 5:
        percents = [0, 5, 10, 25, 50, 75, 90, 95, 100]
        yield Statistic(
            "annual_totals",
            "Annual totals",
            percents,
            "percentile of years",
            "mm",
            "mm per year at percentile {}",
            lambda s: np.percentile(s.annual_totals, percents),
        )


def _extreme_statistics(observed: Sample, season: Season) -> Iterator[Statistic]:
    """Yield the statistics of the wettest days and, if the record has five seasons of them, of the maxima."""
    ranks = np.unique(np.geomspace(1, 10 * observed.years, 16).astype(int))[::-1]
    recurrence = [float(f"{observed.years / rank:.2g}") for rank in ranks]
    yield Statistic(
        "daily_tail",
        "The daily tail",
        recurrence,
        "reached once in (years)",
        "mm per day",
        "mm per day reached once in {:g} years",
        lambda s: np.sort(s.rain[np.isfinite(s.rain)])[-ranks],
        "log x",
    )
    durations = [days for days in DURATIONS if days <= season.days and len(observed.maxima(days, season)) >= 5]
    if durations:
        yield Statistic(
            "mean_maxima",
            "Mean seasonal maximum",
            durations,
            "duration (days)",
            "mm",
            "mean {}-day maximum in mm",
            lambda s: [s.maxima(days, season).mean() for days in durations],
            "log x",
        )
    if 10 in durations:
        count = len(observed.maxima(10, season))
        periods = [float(f"{(count + 1) / rank:.3g}") for rank in range(count, 0, -1)]
        yield Statistic(
            "ranked_maxima",
            "Ranked 10-day maxima",
            periods,
            "return period in the record (years)",
            "mm",
            "10-day maximum in mm of {:g} years",
            lambda s: np.sort(s.maxima(10, season)),
            "log x",
        )


def _network_statistics(ids: Sequence[str]) -> Iterator[Statistic]:
    """Yield the stations' means, and the correlations between pairs of a spread of them."""
    yield Statistic(
        "station_means",
        "Station means",
        list(ids),
        "observed",
        "mm per day",
        "mm per day at {}",
        lambda s: np.nanmean(s.values["pr"], axis=0),
        "scatter",
    )
    chosen = np.unique(np.linspace(0, len(ids) - 1, _MAX_PAIRED_STATIONS).round().astype(int))
    pairs = np.triu_indices(len(chosen), 1)
    names = [f"{ids[chosen[a]]} and {ids[chosen[b]]}" for a, b in zip(*pairs, strict=True)]
    yield Statistic(
        "station_correlation",
        "Correlation between stations",
        names,
        "observed",
        "correlation of daily rain",
        "correlation of {}",
        lambda s: correlations(s.values["pr"][:, chosen])[pairs],
        "scatter",
    )


def statistics_for(observed: Sample, ids: Sequence[str], season: Season) -> list[Statistic]:
    """Return the statistics of daily rain that this record can support, at points that suit its length."""
    statistics = [*_rain_statistics(observed), *_extreme_statistics(observed, season)]
    if len(ids) > 1:
        statistics += _network_statistics(ids)
    return statistics
