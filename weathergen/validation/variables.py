"""The statistics of temperature, radiation, humidity, wind and PET. With several stations they are of their mean."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from weathergen.records.correlation import correlations
from weathergen.records.seasons import MONTH_OF_SLOT
from weathergen.system.arrays import Floats, Ints
from weathergen.validation.statistics import MONTHS, Sample, Statistic, autocorrelation

_LAGS = [1, 2, 3, 4, 5]
_COMPLETE_MONTH, _COMPLETE_YEAR = 25, 330  # days with a value
_MIN_YEARS = 5  # for the variability of yearly means


class _Label(NamedTuple):
    words: str
    unit: str


LABELS = {
    "tasmin": _Label("minimum temperature", "°C"),
    "tasmax": _Label("maximum temperature", "°C"),
    "tas": _Label("mean temperature", "°C"),
    "rsds": _Label("radiation", "W/m²"),
    "hurs": _Label("relative humidity", "%"),
    "sfcWind": _Label("wind speed", "m/s"),
    "pet": _Label("potential evaporation", "mm per day"),
}


def variable_statistics(observed: Sample) -> Iterator[Statistic]:
    """Yield the statistics of each of these variables that the record has, and the correlations between them."""
    names = [name for name in LABELS if name in observed.values]
    for name in names:
        yield from _statistics_of(name)
    if names:
        yield _correlation_statistic(["pr", *names])


def _statistics_of(name: str) -> Iterator[Statistic]:
    """Yield a variable's monthly means, persistence, variability, and difference between wet and dry days."""
    words, unit = LABELS[name]

    def wet_minus_dry(sample: Sample) -> Floats:
        anomaly = sample.anomalies[name]
        wet, dry = (sample.by_month(np.where(sample.wet == state, anomaly, np.nan)) for state in (1, 0))
        return wet - dry

    yield Statistic(
        key=f"{name}_monthly",
        title=f"Monthly {words}",
        x=MONTHS,
        x_label="",
        y_label=unit,
        point=f"{unit} in {{}}",
        compute=lambda sample: sample.by_month(sample.values[name].mean(axis=1)),
        needs=(name,),
    )
    yield Statistic(
        key=f"{name}_autocorrelation",
        title=f"Persistence of {words}",
        x=_LAGS,
        x_label="lag (days)",
        y_label="correlation of anomalies",
        point="correlation at lag {}",
        compute=lambda sample: autocorrelation(sample.anomalies[name], _LAGS),
        needs=(name,),
    )
    yield Statistic(
        key=f"{name}_variability",
        title=f"Variability of {words}",
        x=["daily", "monthly", "yearly"],
        x_label="means; the yearly ones without their trend",
        y_label=f"standard deviation ({unit})",
        point=f"SD of {{}} means ({unit})",
        compute=lambda sample: variability(sample.anomalies[name], sample.slots),
        needs=(name,),
    )
    yield Statistic(
        key=f"{name}_wet_dry",
        title=f"{words.capitalize()}, wet minus dry days",
        x=MONTHS,
        x_label="wet is above 0 mm",
        y_label=unit,
        point=f"{unit} in {{}}",
        compute=wet_minus_dry,
        needs=(name,),
    )


def _correlation_statistic(names: list[str]) -> Statistic:
    """Return the correlation between the daily anomalies of each pair of these variables."""
    words = ["rain" if name == "pr" else LABELS[name].words for name in names]
    pairs = np.triu_indices(len(names), 1)
    return Statistic(
        key="variable_correlation",
        title="Correlation between variables",
        x=[" and ".join(pair) for pair in combinations(words, 2)],
        x_label="observed",
        y_label="correlation of anomalies",
        point="correlation of {}",
        compute=lambda sample: correlations(np.column_stack([sample.anomalies[name] for name in names]))[pairs],
        style="scatter",
        needs=tuple(names),
    )


def variability(anomaly: Floats, slots: Ints) -> Floats:
    """Return the standard deviations of daily anomalies, of their monthly means and of their detrended yearly means."""
    _, monthly = _means(anomaly, np.cumsum(np.diff(MONTH_OF_SLOT[slots], prepend=-1) != 0), _COMPLETE_MONTH)
    years, yearly = _means(anomaly, np.cumsum(slots == 0), _COMPLETE_YEAR)
    spreads = np.array([np.nanstd(anomaly), monthly.std() if len(monthly) else np.nan, np.nan])
    if len(years) >= _MIN_YEARS:
        spreads[2] = (yearly - np.polyval(np.polyfit(years, yearly, 1), years)).std(ddof=2)
    return spreads


def _means(values: Floats, periods: Ints, least: int) -> tuple[Ints, Floats]:
    """Return the numbered periods that have at `least` so many values, and the mean of each."""
    counts = np.bincount(periods, np.isfinite(values))
    complete = np.flatnonzero(counts >= least)
    return complete, np.bincount(periods, np.nan_to_num(values))[complete] / counts[complete]
