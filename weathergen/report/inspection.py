"""What a hydrologist wants to know about a record before fitting to it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from weathergen.arrays import Bools, Dates, Floats, Ints
from weathergen.plausibility import WORLD_RECORD
from weathergen.record import TEMPERATURES, Record, Source, as_record
from weathergen.seasons import DAYS_PER_YEAR, MONTH_OF_SLOT, slot_of, year_of

if TYPE_CHECKING:
    import pandas as pd

_LONG_GAP_DAYS = 31
_FULL_YEAR_DAYS = 330
_COLDEST, _HOTTEST = -90.0, 57.0
_SIGNIFICANCE = 0.01
_MARKED_CHANGE = 0.15


@dataclass(frozen=True)
class Finding:
    """`kind` is one of short, gap, zeros, wet_only, units, impossible, outlier, repeated, trend and step."""

    kind: str
    message: str


@dataclass(frozen=True)
class StationSummary:
    """`first` and `last` are the first and last day with a value, in ISO form. Without any value, these are None."""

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
class Inspection:
    source: Source
    variables: tuple[str, ...]
    stations: tuple[StationSummary, ...]


def inspect(record: Record | pd.Series | pd.DataFrame) -> Inspection:
    """Summarise each station, and flag gaps, false zeros, wrong units, impossible values, trends and steps."""
    record = as_record(record)
    summaries = tuple(_summarise(record, column) for column in range(len(record.stations)))
    return Inspection(record.source, ("pr", *record.variables), summaries)


def _summarise(record: Record, column: int) -> StationSummary:
    station = vars(record.stations[column])
    valid = np.flatnonzero(~np.isnan(record.pr[:, column]))
    if not len(valid):
        return StationSummary(**station, valid_days=0, findings=(Finding("short", "There are no rainfall values."),))
    span = slice(valid[0], valid[-1] + 1)
    rain, dates = record.pr[span, column], record.dates[span]
    temperatures = {name: record.variables[name][span, column] for name in TEMPERATURES if name in record.variables}
    months = MONTH_OF_SLOT[slot_of(dates)]
    annual = _annual_mean(rain, months)
    wet_only = len(valid) > 30 and not (rain == 0).any()
    findings = (
        *_coverage(rain, dates, wet_only),
        *_false_zeros(rain, dates, months),
        *(() if wet_only else _wrong_unit(rain, annual)),
        *_odd_values(rain, dates),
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
        resolution=str(record.resolution[column]),
    )


def _monthly_means(values: Floats, months: Ints) -> Floats:
    valid = ~np.isnan(values)
    counts = np.bincount(months[valid], minlength=12)
    return np.bincount(months[valid], values[valid], 12) / np.where(counts, counts, np.nan)


def _annual_mean(rain: Floats, months: Ints) -> float | None:
    """Month by month, so that gaps in one season do not bias it."""
    total = _monthly_means(rain, months) @ [31, DAYS_PER_YEAR - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    return None if np.isnan(total) else float(total)


def _runs(mask: Bools) -> tuple[Ints, Ints]:
    """The start of each run of True, and the position after its end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _periods(dates: Dates, starts: Ints, ends: Ints) -> str:
    longest = np.sort(np.argsort(starts - ends, kind="stable")[:3])
    more = f" and {len(starts) - 3:,} shorter" if len(starts) > 3 else ""
    return ", ".join(f"{dates[starts[run]]} to {dates[ends[run] - 1]}" for run in longest) + more


def _coverage(rain: Floats, dates: Dates, wet_only: bool) -> Iterator[Finding]:
    missing = np.isnan(rain)
    if wet_only and missing.mean() > 0.15:
        yield Finding(
            "wet_only",
            f"There is no dry day and {missing.mean():.0%} of days are missing: the file seems to list wet days only. "
            "If the days it leaves out were dry, give --absent-dry; if it leaves their cells empty, fill in 0.",
        )
        return
    if wet_only:
        yield Finding("wet_only", "There is no dry day. Check that this is rainfall, and at one place.")
    years = (~missing).sum() / DAYS_PER_YEAR
    if years < 19.95:
        yield Finding("short", f"There are only {years:.1f} years of data; rare amounts need 20 or more.")
    starts, ends = _runs(missing)
    long = ends - starts >= _LONG_GAP_DAYS
    if long.any():
        yield Finding("gap", f"{long.sum():,} gap(s) of a month or more: {_periods(dates, starts[long], ends[long])}.")
    if (missing.sum() - (ends - starts)[long].sum()) > 0.1 * len(rain):
        yield Finding(
            "gap", f"{missing.mean():.0%} of days are missing, many in short gaps that break multi-day totals."
        )


def _false_zeros(rain: Floats, dates: Dates, months: Ints) -> Iterator[Finding]:
    """Spells without rain that last most of a year, or in which the season would have brought 50 wet days."""
    valid = ~np.isnan(rain)
    chance = _monthly_means(np.where(valid, rain > 0, np.nan), months)[months[valid]]
    expected = np.concatenate([[0], np.cumsum(chance)])
    starts, ends = _runs(rain[valid] == 0)
    odd = (ends - starts >= _FULL_YEAR_DAYS) | (expected[ends] - expected[starts] >= 50)
    if odd.any():
        periods = _periods(dates[valid], starts[odd], ends[odd])
        yield Finding("zeros", f"Nothing but zeros from {periods}. Outside a desert, those are missing days, not dry.")


def _wrong_unit(rain: Floats, annual: float | None) -> Iterator[Finding]:
    wet = rain[rain > 0]
    if annual is None or not len(wet):
        return
    if annual < 50 or (annual < 200 and wet.mean() < 1):
        guess = f"inches would give {annual * 25.4:,.0f} mm"
    elif annual > 5000 or (annual > 1000 and wet.mean() > 20 and (wet % 1 == 0).all()):
        guess = f"tenths of a mm would give {annual / 10:,.0f} mm"
    else:
        return
    yield Finding("units", f"An annual total of {annual:,.0f} mm suggests the wrong unit: {guess}. See --units.")


def _odd_values(rain: Floats, dates: Dates) -> Iterator[Finding]:
    impossible = rain > WORLD_RECORD
    if impossible.any():
        day = impossible.argmax()
        yield Finding(
            "impossible",
            f"{impossible.sum():,} impossible day(s) above the world record of {WORLD_RECORD:,.0f} mm, first "
            f"{rain[day]:,g} mm on {dates[day]}. If that is a code, give --missing.",
        )
    plausible = np.where(impossible, np.nan, rain)
    wet = np.sort(plausible[plausible > 0])
    # Measured against the fifth largest day, so that a few errors do not hide each other.
    far = plausible > max(3 * wet[-5], 100) if len(wet) >= 100 else plausible > 500
    if far.any():
        days = ", ".join(f"{rain[day]:,g} mm on {dates[day]}" for day in np.flatnonzero(far)[:4])
        yield Finding("outlier", f"Far above all other days: {days}. This will drive design values; check it is real.")
    starts, ends = _runs((rain[1:] == rain[:-1]) & (rain[1:] >= 5))
    stuck = ends - starts >= 4
    if stuck.any():
        periods = _periods(dates, starts[stuck], ends[stuck] + 1)
        yield Finding(
            "repeated", f"The same amount day after day, {periods}: perhaps a total spread evenly, or a code."
        )


def _odd_temperatures(temperatures: Mapping[str, Floats], dates: Dates) -> Iterator[Finding]:
    odd = {f"an impossible {name}": (values < _COLDEST) | (values > _HOTTEST) for name, values in temperatures.items()}
    if "tasmin" in temperatures and "tasmax" in temperatures:
        odd["tasmin above tasmax"] = temperatures["tasmin"] > temperatures["tasmax"]
    for what, days in odd.items():
        if days.any():
            yield Finding("impossible", f"{days.sum():,} day(s) with {what}, first on {dates[days.argmax()]}.")


def _changes(rain: Floats, dates: Dates, months: Ints) -> Iterator[Finding]:
    """Compare each nearly full year with what its observed days bring on average."""
    valid = ~np.isnan(rain)
    years = year_of(dates[valid])
    index = years - years[0]
    full = np.bincount(index) >= _FULL_YEAR_DAYS
    years = years[0] + np.flatnonzero(full)
    # Wet days count from 1 mm, or every change of gauge or of rounding would show as a step.
    measures = {"annual total": rain, "number of days with 1 mm or more": np.where(valid, rain >= 1, np.nan)}
    for what, values in measures.items():
        expected = np.bincount(index, _monthly_means(values, months)[months[valid]])[full]
        if len(years) < 4 or not expected.all():
            return
        relative = np.bincount(index, values[valid])[full] / expected
        if values is rain:
            yield from _odd_years(years, relative)
        if len(years) >= 15 and (change := _trend_or_step(what, years, relative)):
            yield change
            return


def _odd_years(years: Ints, totals: Floats) -> Iterator[Finding]:
    usual = np.median(totals)
    odd = (totals > 4 * usual) | ((totals > 0) & (totals < usual / 6))
    if odd.any():
        named = ", ".join(map(str, years[odd][:8])) + (" and more" if odd.sum() > 8 else "")
        yield Finding("units", f"The total of {named} is several times off the usual year's: perhaps another unit.")


def _trend_or_step(what: str, years: Ints, values: Floats) -> Finding | None:
    """Mann-Kendall's test for a trend and Pettitt's for a step. If both find one, the closer fit is reported."""
    from scipy import stats

    n, mean = len(years), values.mean()
    found = []
    slope = np.polyfit(years - years.mean(), values, 1)[0]
    rise = slope * (years[-1] - years[0]) / mean
    if abs(rise) >= _MARKED_CHANGE and stats.kendalltau(years, values).pvalue < _SIGNIFICANCE:
        message = f"Trend: the {what} {'rises' if rise > 0 else 'falls'} by {abs(rise):.0%} of its mean"
        found.append((np.var(values - slope * years), "trend", f"{message} from {years[0]} to {years[-1]}."))
    pettitt = abs(2 * np.cumsum(stats.rankdata(values)) - np.arange(1, n + 1) * (n + 1.0))[:-1]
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
    return Finding(kind, f"{message} The generator assumes one unchanging climate.")
