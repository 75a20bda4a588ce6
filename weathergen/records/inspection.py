"""What a hydrologist wants to know about a record before fitting to it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from weathergen.records.likeness import FULL_YEAR_DAYS, runs
from weathergen.records.record import TEMPERATURES, Record, Source
from weathergen.records.screening import WET_DAY, Finding, Stretches, annual_mean, monthly_means, screen, stretches
from weathergen.records.seasons import MONTH_OF_SLOT, slot_of, year_of
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.notebook import ShownInNotebook
from weathergen.system.words import counted

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.extremes.resolution import Resolution

_COLDEST, _HOTTEST = -90.0, 57.0  # the air temperatures in degrees C beyond which a value is impossible
_UNITS = dict.fromkeys(TEMPERATURES, "C") | {"pet": "mm", "rsds": "W/m2", "hurs": "%", "sfcWind": "m/s at 10 m"}
_SIGNIFICANCE = 0.01
_MARKED_CHANGE = 0.15  # the smallest trend or step that is reported, as a share of the mean


@dataclass(frozen=True)
class StationSummary:
    """One station's period, totals and findings. For a station without values, those from `first` on are None.

    Attributes:
        id: the station's id.
        name: its description, or empty.
        lat: degrees north, or None.
        lon: degrees east, or None.
        elevation: metres above sea level, or None.
        valid_days: the days with a value.
        findings: what to check before fitting.
        first: the first day with a value, in ISO form.
        last: the last such day.
        missing_days: the days without a value between those two.
        total_mm: the sum of all values.
        annual_mm: the mean annual total, taken month by month; None if some month has no value.
        wet_share: the share of valid days with more than 0 mm.
        max_mm: the largest day.
        max_date: its date, in ISO form.
        resolution: the steps in mm to which the values were rounded.
    """

    id: str
    name: str
    lat: float | None
    lon: float | None
    elevation: float | None
    valid_days: int
    findings: tuple[Finding, ...]
    first: str | None = None
    last: str | None = None
    missing_days: int | None = None
    total_mm: float | None = None
    annual_mm: float | None = None
    wet_share: float | None = None
    max_mm: float | None = None
    max_date: str | None = None
    resolution: str | None = None


@dataclass(frozen=True)
class VariableSummary:
    """The daily values of a temperature, PET, radiation, humidity or wind, over all stations.

    Attributes:
        name: the variable's name, such as `rsds`.
        unit: that of the next three.
        mean: the mean of the values.
        lowest: the lowest.
        highest: the highest.
        missing_share: the share of the rainfall values that have no value of the variable beside them.
    """

    name: str
    unit: str
    mean: float
    lowest: float
    highest: float
    missing_share: float


@dataclass(frozen=True)
class Inspection(ShownInNotebook):
    """What `inspect` found.

    Attributes:
        source: the files, their format and unit, and the reader's notes.
        variables: `pr` and the further variables.
        stations: a summary for each station.
        weather: a summary for each further variable that has a known unit.
    """

    source: Source
    variables: tuple[str, ...]
    stations: tuple[StationSummary, ...]
    weather: tuple[VariableSummary, ...] = ()


def inspect(record: Record | pd.Series | pd.DataFrame) -> Inspection:
    """Summarise each station, and flag gaps, false zeros, wrong units, impossible values, trends and steps.

    Args:
        record: a record, or daily mm in pandas, indexed by date.

    Returns:
        The summaries with their findings. No finding changes the data.

    Raises:
        InputError: the pandas object is not daily rainfall.

    Example:
        >>> station = wg.inspect(pd.Series([0.0, 4.5, 1.5], pd.date_range("2020-01-01", periods=3))).stations[0]
        >>> station.total_mm, station.max_date, [finding.kind for finding in station.findings]
        (6.0, '2020-01-02', ['short'])
    """
    record = record if isinstance(record, Record) else Record.from_pandas(record)
    return summarise(record, record.resolution)


def summarise(record: Record, resolutions: Sequence[Resolution] = ()) -> Inspection:
    """Return the inspection, with the `resolutions` of the first stations.

    Detecting a resolution takes most of the time, so a caller passes only those that it shows.
    """
    summaries = tuple(
        _summarise(record, column, resolution)
        for column, resolution in zip_longest(range(len(record.ids)), resolutions)
    )
    return Inspection(record.source, ("pr", *record.variables), summaries, tuple(_weather(record)))


def _weather(record: Record) -> Iterator[VariableSummary]:
    """Yield the summary of each known variable that has values."""
    has_rain = ~np.isnan(record.pr)
    for name, unit in _UNITS.items():
        if name in list(record.variables) and (present := ~np.isnan(record.variables[name])).any():
            values, missing = record.variables[name][present], (has_rain & ~present).sum() / max(has_rain.sum(), 1)
            yield VariableSummary(name, unit, *map(float, (values.mean(), values.min(), values.max(), missing)))


def _summarise(record: Record, column: int, resolution: Resolution | None) -> StationSummary:
    """Return the summary and findings of the station in this column."""
    station = vars(record.stations[column])
    valid = np.flatnonzero(~np.isnan(record.pr[:, column]))
    if not len(valid):
        return StationSummary(**station, valid_days=0, findings=(Finding("short", "There are no rainfall values."),))
    span = slice(valid[0], valid[-1] + 1)
    rain, dates = record.pr[span, column], record.dates[span]
    temperatures = {name: record.variables[name][span, column] for name in TEMPERATURES if name in record.variables}
    months = MONTH_OF_SLOT[slot_of(dates)]
    annual = annual_mean(rain, months)
    findings = (
        *screen(rain, dates, months),
        *_odd_temperatures(temperatures, dates),
        *_changes(rain, dates, months),
    )
    peak = int(np.nanargmax(rain))
    return StationSummary(
        **station,
        valid_days=len(valid),
        findings=findings,
        first=str(dates[0]),
        last=str(dates[-1]),
        missing_days=len(rain) - len(valid),
        total_mm=round(float(np.nansum(rain)), 6),
        annual_mm=annual,
        wet_share=float((rain > 0).sum() / len(valid)),
        max_mm=float(rain[peak]),
        max_date=str(dates[peak]),
        resolution=None if resolution is None else str(resolution),
    )


def _odd_temperatures(temperatures: Mapping[str, Floats], dates: Dates) -> Iterator[Finding]:
    """Yield findings for impossible temperatures, and for a minimum above the maximum."""
    odd = {f"an impossible {name}": (values < _COLDEST) | (values > _HOTTEST) for name, values in temperatures.items()}
    if "tasmin" in temperatures and "tasmax" in temperatures:
        odd["tasmin above tasmax"] = temperatures["tasmin"] > temperatures["tasmax"]
    for what, days in odd.items():
        if days.any():
            message = f"{counted(days.sum(), 'day{|s}')} with {what}, first on {dates[days.argmax()]}."
            yield Finding("impossible", message, periods=stretches(dates, *runs(days)))


def _changes(rain: Floats, dates: Dates, months: Ints) -> Iterator[Finding]:
    """Yield findings for years in another unit, and for a trend or step in annual totals or wet days.

    Each nearly full year is taken relative to what its observed days bring on average, so that gaps do not count.
    """
    valid = ~np.isnan(rain)
    years = year_of(dates[valid])
    index = years - years[0]
    full = np.bincount(index) >= FULL_YEAR_DAYS
    years = years[0] + np.flatnonzero(full)
    # Wet days count from 1 mm, or every change of gauge or of rounding would show as a step.
    measures = {"annual total": rain, "number of days with 1 mm or more": np.where(valid, rain >= WET_DAY, np.nan)}
    for what, values in measures.items():
        expected = np.bincount(index, monthly_means(values, months)[months[valid]])[full]
        if len(years) < 4 or not expected.all():
            return
        relative = np.bincount(index, values[valid])[full] / expected
        if values is rain:
            yield from _odd_years(years, relative, dates)
        if len(years) >= 15 and (change := _trend_or_step(what, years, relative, dates)):
            yield change
            return


def _in_years(dates: Dates, years: ArrayLike) -> Stretches:
    """Return the stretches of the dates that lie in these years."""
    return stretches(dates, *runs(np.isin(year_of(dates), years)))


def _odd_years(years: Ints, totals: Floats, dates: Dates) -> Iterator[Finding]:
    """Yield a finding for years whose total is over four times, or under a sixth of, the median."""
    usual = np.median(totals)
    odd = (totals > 4 * usual) | ((totals > 0) & (totals < usual / 6))
    if odd.any():
        named = ", ".join(map(str, years[odd][:8])) + (" and more" if odd.sum() > 8 else "")
        message = f"The total of {named} is several times off the usual year's: perhaps another unit."
        yield Finding("units", message, periods=_in_years(dates, years[odd]))


def _kendall_p(years: Ints, values: Floats) -> float:
    """Return the p-value of the Mann-Kendall test for a trend."""
    # Importing this takes as long as all the rest, and most records have no marked trend to test.
    from scipy import stats

    return float(stats.kendalltau(years, values).pvalue)


def _trend_or_step(what: str, years: Ints, values: Floats, dates: Dates) -> Finding | None:
    """Return a marked, significant trend (Mann-Kendall) or step (Pettitt); of both, the one that fits closer."""
    import pandas as pd

    n, mean = len(years), values.mean()
    found = []
    slope = np.polyfit(years - years.mean(), values, 1)[0]
    rise = slope * (years[-1] - years[0]) / mean
    if abs(rise) >= _MARKED_CHANGE and _kendall_p(years, values) < _SIGNIFICANCE:
        message = f"Trend: the {what} {'rises' if rise > 0 else 'falls'} by {abs(rise):.0%} of its mean"
        found.append((np.var(values - slope * years), "trend", f"{message} from {years[0]} to {years[-1]}."))
    pettitt = abs(2 * np.cumsum(pd.Series(values).rank().to_numpy()) - np.arange(1, n + 1) * (n + 1.0))[:-1]
    split = int(pettitt.argmax()) + 1
    before, after = values[:split], values[split:]
    jump = (after.mean() - before.mean()) / mean
    if abs(jump) >= _MARKED_CHANGE and 2 * np.exp(-6 * pettitt.max() ** 2 / (n**3 + n**2)) < _SIGNIFICANCE:
        message = f"Step: the {what} is {abs(jump):.0%} of its mean {'higher' if jump > 0 else 'lower'}"
        spread = (before.var() * split + after.var() * (n - split)) / n
        found.append((spread, "step", f"{message} from {years[split]} on; the gauge may have moved or changed."))
    if not found:
        return None
    _, kind, message = min(found)
    concerned = np.arange(years[split if kind == "step" else 0], years[-1] + 1)
    message += " The generator assumes one unchanging climate."
    return Finding(kind, message, periods=_in_years(dates, concerned))
