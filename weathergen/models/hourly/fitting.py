"""Fit the disaggregation: pair stations with hourly gauges, find when the day starts, and check that they suit."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weathergen.errors import InputError, notify, warn
from weathergen.models.hourly.fragments import mean_of_gauges, usable
from weathergen.models.hourly.model import Hourly
from weathergen.records.distances import kilometres_between
from weathergen.records.hours import HOURS, HourlyRecord
from weathergen.records.record import Record
from weathergen.records.screening import monthly_means
from weathergen.records.seasons import day_number, months_from
from weathergen.system.arrays import Floats
from weathergen.system.words import counted

_LEAST_YEARS, _ADVISED_YEARS = 0.9, 10
_LEAST_WET_DAYS = 20
_LEAST_DAYS_A_MONTH = 20  # for a calendar month to count as covered
_COARSE_STEP = 1.0  # mm; a gauge with this resolution misses the hours of light rain
# To find the start of the day, the two records need this many wet days in common, and this correlation.
_OVERLAP_WET_DAYS, _LEAST_CORRELATION = 50, 0.6
_CLEARLY_BETTER = 0.9  # another start must leave less than this share of the variance that midnight leaves unexplained
# Signs of another climate: a ratio of mean amounts, a share of the rain that falls in other quarters, and a distance.
_OTHER_CLIMATE, _OTHER_SEASONS, _FAR_KM = 1.3, 0.2, 100


class _Pairing(NamedTuple):
    """The hourly gauges in use, and which station takes which. `Hourly` explains `follows` and `measures`."""

    hours: HourlyRecord
    follows: tuple[int, ...]
    measures: tuple[bool, ...]


def fit_hours(record: Record, hours: HourlyRecord) -> Hourly | None:
    """Fit the disaggregation of a daily record's days into hours.

    Hours that are too few to learn from raise InputError. If they are the record's own, which the user did not ask for,
    they give a notice and None instead.
    """
    try:
        return _fit(record, hours)
    except InputError as error:
        if not hours.own:
            raise
        notify(f"The record's own hours are not used. {error}")
        return None


def _fit(record: Record, hours: HourlyRecord) -> Hourly:
    """Fit the disaggregation, or raise InputError if the hourly record is too short."""
    hours, follows, measures = _pair_gauges(record, hours)
    # Checked on calendar days first, since the start of the day cannot be told from next to nothing.
    _check_enough_data(Hourly(hours, 0, follows, measures))
    day_start = _day_start(record, hours) if hours.day_start is None else hours.day_start
    fitted = Hourly(hours, day_start, follows, measures)
    _check_enough_data(fitted)
    _warn_if_poor(fitted)
    _warn_if_other_climate(record, fitted)
    return fitted


def _pair_gauges(record: Record, hours: HourlyRecord) -> _Pairing:
    """Give each station an hourly gauge, and drop the gauges that no station needs."""
    wet = [n for n in range(len(hours.ids)) if (hours.pr[:, n] > 0).any()]
    if not wet:
        raise InputError("The hourly record has no rain. Check its column and unit.")
    chosen = _choose_gauges(record, hours, wet)
    used = wet if None in chosen else sorted({n for n in chosen if n is not None})
    follows = tuple(len(used) if n is None else used.index(n) for n in chosen)
    alone = len(record.ids) == 1
    measures = tuple(
        n is not None and (alone or hours.ids[n] == name) for n, name in zip(chosen, record.ids, strict=True)
    )
    if not alone and len(used) < len(record.ids):
        notify(
            f"{len(record.ids)} stations take their hours from {counted(len(used), '{gauge|gauges}')}. Stations that "
            "share a gauge peak in the same hour, so the areal mean over a few hours is likely too high."
        )
    kept = replace(hours, pr=hours.pr[:, used], stations=tuple(hours.stations[n] for n in used))
    return _Pairing(kept, follows, measures)


def _choose_gauges(record: Record, hours: HourlyRecord, candidates: list[int]) -> list[int | None]:
    """Return each station's hourly gauge: the one with its id, else the nearest, else None for the mean of all."""
    by_id, chosen = {hours.ids[n]: n for n in candidates}, []
    apart = kilometres_between(record.stations, [hours.stations[n] for n in candidates])
    for station, distances in zip(record.stations, apart, strict=True):
        has_nearest = len(candidates) == 1 or np.isfinite(min(distances))
        chosen.append(by_id.get(station.id, candidates[int(np.argmin(distances))] if has_nearest else None))
    return chosen


def _day_start(record: Record, hours: HourlyRecord) -> int:
    """Return the hour at which the daily gauge's day starts: midnight, unless another hour fits clearly better."""
    unexplained = _unexplained_by_start(record, hours)
    best = min(unexplained, key=unexplained.__getitem__, default=0)
    if unexplained.get(best, 1) > 1 - _LEAST_CORRELATION**2:
        why = "do not agree on their common days" if unexplained else "have too few days in common to tell"
        notify(
            f"The daily gauge's day is taken to start at midnight: the two records {why}. "
            "If it is read at another hour, give --day-start (day_start= in Python)."
        )
        return 0
    if best == 0 or unexplained[best] > _CLEARLY_BETTER * unexplained.get(0, 1):
        return 0
    notify(f"The daily gauge's day starts at {best:02d}:00 of the hourly record's clock. Else give --day-start.")
    return best


def _unexplained_by_start(record: Record, hours: HourlyRecord) -> dict[int, float]:
    """Return, for each hour at which the day might start, 1 - r^2 between the daily record and sums of 24 hours.

    Amounts are compared as square roots. The daily record may date a day by its start or by its end, so both are tried.
    An hour is left out if the records have too few wet days in common.
    """
    daily, origin = _mean_of_stations(record), int(day_number(record.start))
    unexplained: dict[int, float] = {}
    for hour in range(HOURS):
        first, days = hours.by_day(hour)
        totals = mean_of_gauges(days.sum(axis=1, keepdims=True))[:, 0]
        for days_later in (0, 1):
            rows = first + days_later - origin + np.arange(len(totals))
            inside = (rows >= 0) & (rows < len(daily))
            pairs = np.sqrt([daily[rows[inside]], totals[inside]])
            pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
            if (pairs > 0).sum(axis=1).min() >= _OVERLAP_WET_DAYS and np.ptp(pairs, axis=1).all():
                unexplained[hour] = min(1 - max(np.corrcoef(pairs)[0, 1], 0) ** 2, unexplained.get(hour, 1))
    return unexplained


def _mean_of_stations(record: Record) -> Floats:
    """Return each day's mean rain over the stations that measured it."""
    return mean_of_gauges(record.pr[:, None, :])[:, 0]


def _check_enough_data(fitted: Hourly) -> None:
    """Refuse an hourly record with too few complete days, or too few wet ones, to borrow from."""
    wet_days = len(usable(fitted.mean))
    if fitted.years < _LEAST_YEARS or wet_days < _LEAST_WET_DAYS:
        raise InputError(
            f"The hourly record has {fitted.years:.1f} years of whole days, {wet_days} of them wet and not spread "
            f"evenly. At least a year with {_LEAST_WET_DAYS} wet days is needed, and {_ADVISED_YEARS} years are "
            "advised. If it lists wet hours only, give --hourly-option absent_dry."
        )


def _by_month(first: int, daily: Floats) -> Floats:
    """Return the mean of each calendar month, for daily values from day number `first`."""
    return monthly_means(daily, months_from(first, len(daily)))


def _warn_if_poor(fitted: Hourly) -> None:
    """Warn if the hourly record is short, lacks some months, or has a coarse resolution."""
    if fitted.years < _ADVISED_YEARS - 0.05:
        warn(
            f"The hourly record is short: {fitted.years:.1f} years of whole days. Under {_ADVISED_YEARS}, it holds few "
            "heavy storms, and amounts for a few hours are unreliable."
        )
    months = months_from(fitted.observed[0], len(fitted.mean))
    covered = np.bincount(months, np.isfinite(fitted.mean[:, 0]), 12) >= _LEAST_DAYS_A_MONTH
    if not covered.all():
        lacking = counted(int((~covered).sum()), "{month|months}")
        warn(f"The hourly record hardly covers {lacking}. Days there take the hours of other months.")
    wet = fitted.record.pr[fitted.record.pr > 0]
    step = np.quantile(wet, 0.3)
    if step >= _COARSE_STEP:
        warn(f"The hourly gauge mostly counts in steps of {step:.2g} mm, so light rain gets too few wet hours.")


def _wet_day_ratio(record: Record, fitted: Hourly) -> dict[str, float]:
    """Return the ratio of the hourly gauge's mean wet day to the station's, keyed by a phrase for the warning.

    Of several stations, only the one whose ratio is furthest from 1 is returned.
    """
    totals, ratios = fitted.observed[1].sum(axis=1), {}
    for name, daily, gauge in zip(record.ids, record.pr.T, fitted.follows, strict=True):
        hourly = totals[:, gauge] if gauge < totals.shape[1] else totals
        if (hourly >= 1).any() and (daily >= 1).any():
            place = f", for {name!r}," if len(record.ids) > 1 else ""
            ratios[f"its mean day with 1 mm or more{place}"] = hourly[hourly >= 1].mean() / daily[daily >= 1].mean()
    return dict(sorted(ratios.items(), key=lambda item: abs(np.log(item[1])))[-1:])


def _warn_if_other_climate(record: Record, fitted: Hourly) -> None:
    """Warn if the hourly record differs from the daily one in its amounts or seasons, or lies far away."""
    daily, summed = _mean_of_stations(record), fitted.mean.sum(axis=1)
    monthly = np.array([_by_month(int(day_number(record.start)), daily), _by_month(fitted.observed[0], summed)])
    monthly = np.where(np.isfinite(monthly).all(axis=0), monthly, 0)
    signs = []
    if monthly.sum(axis=1).all():
        ratios = {"its mean rainfall": monthly[1].sum() / monthly[0].sum()}
        ratios |= _wet_day_ratio(record, fitted)
        for what, ratio in ratios.items():
            if not 1 / _OTHER_CLIMATE <= ratio <= _OTHER_CLIMATE:
                signs.append(f"{what} is {ratio:.2g} times the daily record's")
        quarters = np.roll(monthly, 1, axis=1).reshape(2, 4, 3).sum(axis=2) / monthly.sum(axis=1, keepdims=True)
        if abs(quarters[0] - quarters[1]).sum() / 2 > _OTHER_SEASONS:
            signs.append("its rain falls in other seasons")
    distance = kilometres_between(record.stations, fitted.record.stations).min()
    if _FAR_KM < distance < np.inf:
        signs.append(f"it lies {distance:,.0f} km away")
    if signs:
        warn(
            f"The hourly record may be from another climate, or in another unit: {'; '.join(signs)}. "
            "Its storms may not be like those of the daily gauge."
        )
