"""Quick checks of one station's rainfall for what would spoil a fit: gaps, false zeros, wrong units, odd values."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from weathergen.errors import InputError, warn_of_station
from weathergen.records import likeness
from weathergen.records.likeness import FULL_YEAR_DAYS, runs
from weathergen.records.likeness import WORLD_RECORD as WORLD_RECORD
from weathergen.records.seasons import DAYS_PER_YEAR, year_of
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.words import counted

WET_DAY = 1.0  # mm; a day with this much or more counts as wet
MONTH_LENGTHS = np.array([31, DAYS_PER_YEAR - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LONG_GAP_DAYS = 31
_MISSED_WET_DAYS = 50  # a run of zeros is doubted if so many wet days were to be expected in it
_DRY_OPTIONS = "--blank-dry for empty cells, --absent-dry for days that are not listed, or --dry CODE for a code"
Stretches = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Finding:
    """Something to check before fitting to a record.

    Attributes:
        kind: one of short, gap, zeros, wet_only, units, impossible, outlier, repeated, trend and step.
        message: what was found, and what to do about it.
        fatal: whether a fit refuses the record for it.
        periods: the first and last day, in ISO form, of each stretch that it concerns; empty for the whole record.
    """

    kind: str
    message: str
    fatal: bool = False
    periods: Stretches = field(default=(), repr=False)


def stretches(dates: Dates, starts: Ints, ends: Ints) -> Stretches:
    """Return the first and last date of each run of days, given its start and the position after its end."""
    return tuple(zip(dates[starts].astype(str).tolist(), dates[ends - 1].astype(str).tolist(), strict=True))


def screen(rain: Floats, dates: Dates, months: Ints) -> Iterator[Finding]:
    """Yield the findings for one station's rain in mm on consecutive `dates`. `months` counts from 0."""
    dry_gaps = _dry_gaps(rain, dates, months)
    if dry_gaps:
        yield dry_gaps
    if not (dry_gaps and dry_gaps.fatal):
        yield from _coverage(rain, dates)
        yield from _false_zeros(rain, dates, months)
        yield from _odd_climate(rain, months)
    yield from _odd_values(rain, dates)


def monthly_means(values: Floats, months: Ints) -> Floats:
    """Return the mean daily value in each of the twelve months; NaN for a month without values."""
    valid = ~np.isnan(values)
    counts = np.bincount(months[valid], minlength=12)
    return np.bincount(months[valid], values[valid], 12) / np.where(counts, counts, np.nan)


def annual_mean(rain: Floats, months: Ints) -> float | None:
    """Return the mean annual total; None if some month has no value.

    It is summed month by month, so that gaps in one season do not bias it.
    """
    total = monthly_means(rain, months) @ MONTH_LENGTHS
    return None if np.isnan(total) else float(total)


def _periods(dates: Dates, starts: Ints, ends: Ints) -> str:
    """Return the three longest runs of days as text, and how many more there are."""
    longest = np.sort(np.argsort(starts - ends, kind="stable")[:3])
    more = f" and {len(starts) - 3:,} shorter" if len(starts) > 3 else ""
    return ", ".join(f"{dates[starts[run]]} to {dates[ends[run] - 1]}" for run in longest) + more


def _dry_gaps(rain: Floats, dates: Dates, months: Ints) -> Finding | None:
    """Return a finding if the gaps are really dry days, in the whole record or in some of its years."""
    if not np.isnan(rain).any():
        return None
    # Scaled, since the unit is judged only once the gaps are settled.
    typical = likeness.typical_amount(rain)
    scaled = rain * 10 / typical if 0 < typical < 2.5 else rain
    if likeness.gaps_are_dry_days(scaled):
        where, fatal, gaps = "", True, likeness.short_gaps(rain)
        periods: Stretches = ()
    else:
        years = year_of(dates)
        parts = np.split(scaled, np.flatnonzero(np.diff(years)) + 1)
        odd = [years[0] + at for at, part in enumerate(parts) if likeness.gaps_are_dry_days(part)]
        if not odd:
            return None
        inside = np.isin(years, odd)
        gaps = likeness.short_gaps(rain) & inside
        periods = stretches(dates, *runs(inside))
        where = f" in {counted(len(odd), 'year{|s}')} from {odd[0]} to {odd[-1]}"
        # Those years make the record too wet by about this share. A little of it is common in old records.
        fatal = gaps.sum() > 0.15 * np.isfinite(rain).sum()
    message = (
        f"The gaps{where} are evidently dry days, as in a list of wet days only: {gaps.sum():,} days are missing. As "
        f"it stands the record has {_annual(rain, months):,.0f} mm a year, and with those days dry "
        f"{_annual(np.where(gaps, 0.0, rain), months):,.0f} mm. Give {_DRY_OPTIONS}; in Python, "
        "weathergen.read(data, blank_dry=True) also takes pandas."
    )
    return Finding("wet_only", message, bool(fatal), periods)


def _annual(rain: Floats, months: Ints) -> float:
    """Return the mean annual total, from the plain daily mean if some month has no value."""
    return annual_mean(rain, months) or float(np.nanmean(rain) * DAYS_PER_YEAR)


def _coverage(rain: Floats, dates: Dates) -> Iterator[Finding]:
    """Yield findings for a record that has no dry day, is short, or has long or many gaps."""
    missing = np.isnan(rain)
    days = np.count_nonzero(~missing)
    if days > 30 and not (rain == 0).any():
        yield Finding("wet_only", "There is no dry day. Check that this is rainfall, and at one place.")
    years = days / DAYS_PER_YEAR
    if years < 19.95:
        yield Finding("short", f"There are only {years:.1f} years of data; rare amounts need 20 or more.")
    starts, ends = runs(missing)
    long = ends - starts >= _LONG_GAP_DAYS
    if long.any():
        gaps = counted(long.sum(), "gap{|s}")
        found = dates, starts[long], ends[long]
        yield Finding("gap", f"{gaps} of a month or more: {_periods(*found)}.", periods=stretches(*found))
    if (ends - starts)[~long].sum() > 0.1 * len(rain):
        yield Finding(
            "gap", f"{missing.mean():.0%} of days are missing, many in short gaps that break multi-day totals."
        )


def _false_zeros(rain: Floats, dates: Dates, months: Ints) -> Iterator[Finding]:
    """Yield a finding for runs of zeros that last most of a year, or in which 50 wet days were to be expected."""
    valid = ~np.isnan(rain)
    starts, ends = runs(rain[valid] == 0)
    if (ends - starts < _MISSED_WET_DAYS).all():
        return
    chance = monthly_means(np.where(valid, rain > 0, np.nan), months)[months[valid]]
    expected = np.concatenate([[0], np.cumsum(chance)])
    odd = (ends - starts >= FULL_YEAR_DAYS) | (expected[ends] - expected[starts] >= _MISSED_WET_DAYS)
    if odd.any():
        found = dates[valid], starts[odd], ends[odd]
        message = f"Nothing but zeros from {_periods(*found)}. Outside a desert, those are missing days, not dry."
        yield Finding("zeros", message, periods=stretches(*found))


def _odd_climate(rain: Floats, months: Ints) -> Iterator[Finding]:
    """Yield a finding if the values are not rain, or not in mm. Single impossible days are left to `_odd_values`."""
    impossible = rain > WORLD_RECORD
    few = impossible.any() and impossible.sum() < (rain > 0).sum() / 20
    usual = np.where(impossible, np.nan, rain) if few else rain
    if np.count_nonzero(np.isfinite(usual)) < FULL_YEAR_DAYS or not (usual > 0).any():
        return
    if likeness.is_steady(usual):
        message = "The values are never zero and change little from day to day: this is not rainfall. See --column."
        yield Finding("impossible", message, fatal=True)
        return
    yield from _wrong_unit(usual, _annual(usual, months))


def _wrong_unit(rain: Floats, annual: float) -> Iterator[Finding]:
    """Yield a finding if no place, or few, have this much or this little rain in mm."""
    wet, days = rain.compress(rain > 0), np.count_nonzero(np.isfinite(rain))
    # A desert has little rain because it has few wet days, not because every one of them is tiny.
    too_dry = wet.max() < 0.5 or (likeness.typical_amount(wet) < 1.5 and len(wet) > 0.03 * days)
    impossible = bool(too_dry or annual > likeness.WETTEST_CLIMATE)
    low = annual < 50 or (annual < 200 and wet.mean() < 1)
    high = annual > 5000 or (annual > 1000 and wet.mean() > 20 and (wet % 1 == 0).all())
    if not (impossible or low or high):
        return
    candidates = [candidate for candidate in likeness.plausible_units(rain) if candidate.spelling != "mm"]
    found = f"{annual:,.0f}" if annual >= 10 else f"{annual:.2g}"
    found += f" mm a year with a largest day of {wet.max():,.4g} mm"
    if impossible:
        python = " In Python, weathergen.read(data, units=...) also takes pandas." if candidates else ""
        yield Finding("units", f"No place has {found}. {likeness.offer(candidates)}{python}", fatal=True)
    else:
        advice = (
            f"If it is not mm: {likeness.offer(candidates)}" if candidates else "Check that it is the day's own rain."
        )
        yield Finding("units", f"Few places have {found}, which suggests the wrong unit. {advice}")


def _odd_values(rain: Floats, dates: Dates) -> Iterator[Finding]:
    """Yield findings for days above the world record, far outliers, and one amount repeated for five days or more."""
    impossible = rain > WORLD_RECORD
    if impossible.any():
        day = impossible.argmax()
        yield Finding(
            "impossible",
            f"{counted(impossible.sum(), 'impossible day{|s}')} above the world record of {WORLD_RECORD:,.0f} mm, "
            f"first {rain[day]:,g} mm on {dates[day]}. If that is a code, give --missing {rain[day]:g}.",
            fatal=True,
            periods=stretches(dates, *runs(impossible)),
        )
    plausible = np.where(impossible, np.nan, rain)
    wet = np.sort(plausible.compress(plausible > 0))
    # Measured against the fifth largest day, so that a few errors do not hide each other.
    far = plausible > max(3 * wet[-5], 100) if len(wet) >= 100 else plausible > 500
    if far.any():
        days = ", ".join(f"{rain[day]:,g} mm on {dates[day]}" for day in np.flatnonzero(far)[:4])
        message = f"Far above all other days: {days}. This will drive design values; check it is real."
        yield Finding("outlier", message, periods=stretches(dates, *runs(far)))
    starts, ends = runs((rain[1:] == rain[:-1]) & (rain[1:] >= 5))
    stuck = ends - starts >= 4
    if stuck.any():
        found = dates, starts[stuck], ends[stuck] + 1
        message = f"The same amount day after day, {_periods(*found)}: perhaps a total spread evenly, or a code."
        yield Finding("repeated", message, periods=stretches(*found))


def check_rainfall(name: str, rain: Floats, dates: Dates, months: Ints) -> None:
    """Stop at what cannot be daily rainfall, and warn about what may not be. The arguments are those of `screen`."""
    findings = list(screen(rain, dates, months)) if (rain > 0).any() else []
    for finding in findings:
        if finding.fatal:
            raise InputError(f"Station {name!r}: {finding.message}")
    for finding in findings:
        if finding.kind in ("wet_only", "zeros", "units", "outlier"):
            warn_of_station(name, finding.kind, f"Station {name!r}: {finding.message}")
