"""Joining hours to a daily record: which gauge serves which station, when the day starts, and whether they suit."""

from __future__ import annotations

from dataclasses import replace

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

_LEAST_YEARS, _ADVISED_YEARS = 0.9, 10
_LEAST_WET_DAYS = 20
_LEAST_DAYS_A_MONTH = 20
_COARSE_STEP = 1.0
_OVERLAP_WET_DAYS = 50
_CORRELATED = 0.6
_CLEARLY_BETTER = 0.9  # of the unexplained variance of calendar days, for another start to be believed
_OTHER_CLIMATE = 1.3
_OTHER_SEASONS = 0.2  # the share of the rain that falls in other quarters of the year
_FAR_KM = 100


def fit_hours(record: Record, hours: HourlyRecord) -> Hourly | None:
    """Fit the step from days to hours for a daily record.

    Hours that are too few to learn from raise InputError. If they are the record's own, which the user did not ask
    for, they give a notice and None instead.
    """
    try:
        return _fit(record, hours)
    except InputError as error:
        if not hours.own:
            raise
        notify(f"The record's own hours are not used. {error}")
        return None


def _fit(record: Record, hours: HourlyRecord) -> Hourly:
    hours, follows, measures = _paired(record, hours)
    # Checked on calendar days first, since the start of the day cannot be told from next to nothing.
    _check_amount(Hourly(hours, 0, follows, measures))
    day_start = _day_start(record, hours) if hours.day_start is None else hours.day_start
    fitted = Hourly(hours, day_start, follows, measures)
    _check_amount(fitted)
    _warn_if_poor(fitted)
    _warn_if_foreign(record, fitted)
    return fitted


def _paired(record: Record, hours: HourlyRecord) -> tuple[HourlyRecord, tuple[int, ...], tuple[bool, ...]]:
    """The gauges that are used, and `Hourly.follows` and `measures`: by id, else the nearest, else their mean."""
    wet = [n for n in range(len(hours.ids)) if (hours.pr[:, n] > 0).any()]
    if not wet:
        raise InputError("The hourly record has no rain. Check its column and unit.")
    ids, chosen = {hours.ids[n]: n for n in wet}, []
    apart = kilometres_between(record.stations, [hours.stations[n] for n in wet])
    for station, distances in zip(record.stations, apart, strict=True):
        nearest = wet[int(np.argmin(distances))] if len(wet) == 1 or np.isfinite(min(distances)) else None
        chosen.append(ids.get(station.id, nearest))
    used = wet if None in chosen else sorted({n for n in chosen if n is not None})
    follows = tuple(len(used) if n is None else used.index(n) for n in chosen)
    alone = len(record.ids) == 1
    measures = tuple(n is not None and (alone or name in ids) for n, name in zip(chosen, record.ids, strict=True))
    if not alone and len(used) < len(record.ids):
        notify(
            f"{len(record.ids)} stations take their hours from {len(used)} gauge(s). Those that share one peak in the "
            "same hour, so the areal mean over a few hours is likely too high."
        )
    kept = replace(hours, pr=hours.pr[:, used], stations=tuple(hours.stations[n] for n in used))
    return kept, follows, measures


def _day_start(record: Record, hours: HourlyRecord) -> int:
    """The hour from which sums agree best with the daily record, whichever end of its day that is dated by."""
    daily, origin = _mean_of_stations(record), int(day_number(record.start))
    unexplained: dict[int, float] = {}
    for hour in range(HOURS):
        first, days = hours.by_day(hour)
        totals = mean_of_gauges(days.sum(axis=1, keepdims=True))[:, 0]
        for dated in (0, 1):
            rows = first + dated - origin + np.arange(len(totals))
            inside = (rows >= 0) & (rows < len(daily))
            pairs = np.sqrt([daily[rows[inside]], totals[inside]])
            pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
            if (pairs > 0).sum(axis=1).min() >= _OVERLAP_WET_DAYS and np.ptp(pairs, axis=1).all():
                unexplained[hour] = min(1 - max(np.corrcoef(pairs)[0, 1], 0) ** 2, unexplained.get(hour, 1))
    best = min(unexplained, key=unexplained.__getitem__, default=0)
    if unexplained.get(best, 1) > 1 - _CORRELATED**2:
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


def _mean_of_stations(record: Record) -> Floats:
    return mean_of_gauges(record.pr[:, None, :])[:, 0]


def _check_amount(fitted: Hourly) -> None:
    wet_days = len(usable(fitted.mean))
    if fitted.years < _LEAST_YEARS or wet_days < _LEAST_WET_DAYS:
        raise InputError(
            f"The hourly record has {fitted.years:.1f} years of whole days, {wet_days} of them wet and not spread "
            f"evenly; a year with {_LEAST_WET_DAYS} is the least, and {_ADVISED_YEARS} years are advised. If it lists "
            "wet hours only, give --hourly-option absent_dry."
        )


def _by_month(first: int, daily: Floats) -> Floats:
    return monthly_means(daily, months_from(first, len(daily)))


def _warn_if_poor(fitted: Hourly) -> None:
    if fitted.years < _ADVISED_YEARS - 0.05:
        warn(
            f"The hourly record is short: {fitted.years:.1f} years of whole days. Under {_ADVISED_YEARS}, it holds few "
            "heavy storms, and amounts for a few hours are unreliable."
        )
    months = months_from(fitted.observed[0], len(fitted.mean))
    covered = np.bincount(months, np.isfinite(fitted.mean[:, 0]), 12) >= _LEAST_DAYS_A_MONTH
    if not covered.all():
        warn(f"The hourly record hardly covers {(~covered).sum()} month(s). Their days take the hours of other months.")
    wet = fitted.record.pr[fitted.record.pr > 0]
    if (step := np.quantile(wet, 0.3)) >= _COARSE_STEP:
        warn(f"The hourly gauge mostly counts in steps of {step:.2g} mm, so light rain gets too few wet hours.")


def _wet_day_ratio(record: Record, fitted: Hourly) -> dict[str, float]:
    """The hourly gauge's mean wet day over that of the station that follows it, where that is furthest from 1."""
    totals, ratios = fitted.observed[1].sum(axis=1), {}
    for name, daily, gauge in zip(record.ids, record.pr.T, fitted.follows, strict=True):
        hourly = totals[:, gauge] if gauge < totals.shape[1] else totals
        if (hourly >= 1).any() and (daily >= 1).any():
            place = f", for {name!r}," if len(record.ids) > 1 else ""
            ratios[f"its mean day with 1 mm or more{place}"] = hourly[hourly >= 1].mean() / daily[daily >= 1].mean()
    return dict(sorted(ratios.items(), key=lambda item: abs(np.log(item[1])))[-1:])


def _warn_if_foreign(record: Record, fitted: Hourly) -> None:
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
