"""The statistics of hourly rain. They are of one station, on the dates and with the gaps of the hourly record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from weathergen.design.totals.maxima import Windows
from weathergen.models.hourly.model import Hourly
from weathergen.records.hours import HOURS
from weathergen.records.screening import monthly_means
from weathergen.records.seasons import DAYS_PER_YEAR, Season, months_from
from weathergen.system.arrays import Floats
from weathergen.validation.statistics import MONTHS, Sample, Statistic, autocorrelation, spell_lengths

_DURATIONS = (1, 3, 6, 12, 24)
_LAGS = (1, 2, 3, 6, 12, 24)
_SPELLS = (1, 2, 3, 4, 6, 9, 12, 18, 24)
_MIN_MAXIMA = 3


@dataclass(frozen=True, eq=False)
class HourSample(Sample):
    """An observed or simulated hourly record. `rain` starts at the beginning of the gauge's day number `first`."""

    def by_month(self, values: Floats) -> Floats:
        months = months_from(self.first, len(self.rain) // HOURS)
        return monthly_means(values.reshape(-1, HOURS).mean(axis=1), months)


def observed_hours(hours: Hourly) -> tuple[int, HourSample]:
    """Return the position of the station to check, and the observed hours that serve it.

    It is the first station with an hourly gauge of its own, or else the first of all.
    """
    station = hours.measures.index(True) if any(hours.measures) else 0
    first, days = hours.observed
    rain = days[..., hours.follows[station]] if hours.follows[station] < days.shape[2] else hours.mean
    return station, HourSample(first, rain.ravel(), {})


def hourly_statistics(observed: Sample, season: Season, day_start: int) -> Iterator[Statistic]:
    """Yield the statistics of hours. Maxima are left out if the record has too few seasons."""
    windows = [Windows(season, duration, day_start=day_start) for duration in _DURATIONS]
    years = np.isfinite(observed.rain).sum() / HOURS / DAYS_PER_YEAR

    def maxima(sample: Sample) -> list[Floats]:
        return [own.observed(sample.rain, sample.first).amounts for own in windows]

    def spells(sample: Sample) -> Floats:
        return (spell_lengths(sample.wet, 1)[:, None] >= _SPELLS).sum(axis=0) / years

    def cycle(sample: Sample) -> Floats:
        means = np.nanmean(sample.rain.reshape(-1, HOURS), axis=0)
        return np.roll(100 * means / means.sum(), day_start)

    if min(map(len, maxima(observed))) >= _MIN_MAXIMA:
        yield Statistic(
            key="hourly_maxima",
            title="Mean seasonal maximum of hours",
            x=_DURATIONS,
            x_label="duration (hours)",
            y_label="mm",
            point="mean {}-hour maximum in mm",
            compute=lambda sample: [amounts.mean() for amounts in maxima(sample)],
            style="log x",
        )
    yield Statistic(
        key="hourly_wet_share",
        title="Wet-hour share",
        x=MONTHS,
        x_label="",
        y_label="share of hours above 0 mm",
        point="share of hours above 0 mm in {}",
        compute=lambda sample: sample.by_month(sample.wet),
    )
    yield Statistic(
        key="hourly_wet_spells",
        title="Spells of wet hours",
        x=_SPELLS,
        x_label="length (hours); wet is above 0 mm",
        y_label="spells at least this long, per year",
        point="spells of {}+ hours per year (wet is above 0 mm)",
        compute=spells,
        style="log y",
    )
    yield Statistic(
        key="hourly_autocorrelation",
        title="Autocorrelation of hours",
        x=_LAGS,
        x_label="lag (hours)",
        y_label="correlation of hourly rain",
        point="correlation at a lag of {} hours",
        compute=lambda sample: autocorrelation(sample.rain, _LAGS),
        style="log x",
    )
    yield Statistic(
        key="hourly_cycle",
        title="The daily cycle",
        x=list(range(HOURS)),
        x_label="hour of the day",
        y_label="share of the rain (%)",
        point="per cent of the rain in the hour from {}:00",
        compute=cycle,
    )
