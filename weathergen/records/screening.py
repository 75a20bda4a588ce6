"""Quick checks of one station's rainfall for what would spoil a fit: gaps, false zeros, wrong units, odd values."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from weathergen.errors import InputError, warn
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Bools, Dates, Floats, Ints

WORLD_RECORD = 1825.0  # mm in 24 hours
FULL_YEAR_DAYS = 330
_LONG_GAP_DAYS = 31


@dataclass(frozen=True)
class Finding:
    """`kind` is one of short, gap, zeros, wet_only, units, impossible, outlier, repeated, trend and step."""

    kind: str
    message: str


def screen(rain: Floats, dates: Dates, months: Ints) -> Iterator[Finding]:
    wet_only = np.isfinite(rain).sum() > 30 and not (rain == 0).any()
    yield from _coverage(rain, dates, bool(wet_only))
    yield from _false_zeros(rain, dates, months)
    yield from () if wet_only else _wrong_unit(rain, annual_mean(rain, months))
    yield from _odd_values(rain, dates)


def lists_wet_days_only(rain: Floats) -> bool:
    return bool(np.isnan(rain).mean() > 0.15 and not (rain == 0).any())


def monthly_means(values: Floats, months: Ints) -> Floats:
    valid = ~np.isnan(values)
    counts = np.bincount(months[valid], minlength=12)
    return np.bincount(months[valid], values[valid], 12) / np.where(counts, counts, np.nan)


def annual_mean(rain: Floats, months: Ints) -> float | None:
    """Month by month, so that gaps in one season do not bias it."""
    total = monthly_means(rain, months) @ [31, DAYS_PER_YEAR - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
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
    if wet_only and lists_wet_days_only(rain):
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
    chance = monthly_means(np.where(valid, rain > 0, np.nan), months)[months[valid]]
    expected = np.concatenate([[0], np.cumsum(chance)])
    starts, ends = _runs(rain[valid] == 0)
    odd = (ends - starts >= FULL_YEAR_DAYS) | (expected[ends] - expected[starts] >= 50)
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


def check_rainfall(name: str, rain: Floats, dates: Dates, months: Ints) -> None:
    """Stop at what cannot be daily rainfall, and warn about what may not be."""
    for finding in screen(rain, dates, months) if (rain > 0).any() else ():
        if finding.kind == "impossible" or (finding.kind == "wet_only" and lists_wet_days_only(rain)):
            raise InputError(f"Station {name!r}: {finding.message}")
        if finding.kind in ("wet_only", "zeros", "units", "outlier"):
            warn(f"Station {name!r}: {finding.message}")
