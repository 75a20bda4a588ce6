"""A seasonal vector autoregression that is driven by the rain and by the residuals of resampled days.

A few series y, such as the anomalies of temperature, radiation and wind at a station, are split in two:

    y(t) = C [rain(t + 1), history of rain(t)] + u(t)      what goes with the rain
    u(t) = A [history of u(t - 1)] + e(t)                  the rest, and what it remembers

The history of a series is its value and its exponential moving averages over days, weeks and months. By least squares,
the model then has the record's variance on each of those time scales. A simulated day takes its `rain` and its
residual e from the resampled day, and its histories from the simulated days before it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weathergen.models.resampling.months import blended, curve_with_means, days_around, monthly_means
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import inner, kernel

_TIME_SCALES = np.array([3, 20, 150])  # days
_GAINS = np.array([1, *(1 - np.exp(-1 / _TIME_SCALES))], dtype=np.float32)  # today's weight in each part of a history
_REACH = 45  # a month's regressions are fitted to the days this near its middle
_DAYS_PER_TERM = 20  # or to as many more as it takes to have so many for each coefficient
_COVARIANCE_REACH = 25  # the same for a month's covariances
_RIDGE = 1e-4  # relative to each regressor's variance over the year
_MOST_KEPT, _DAMPING = 0.6, 0.997  # A is damped in such steps until a year leaves no more of a disturbance than this
_TREND_YEARS = 10  # in a shorter record, a trend cannot be told from a run of warm years


@dataclass(frozen=True, eq=False)
class Autoregression:
    """The coefficients by month. A simulated y is multiplied by `scale`, and `offset` is added.

    Attributes:
        on_rain: C, as month x regressor x series.
        on_past: A, in the same shape.
        trend: the change of each series per day of the record, which is not simulated.
        more_on_rain: is added to C in a simulation; see `matched_to_rain`.
        scale: as month x series x series.
        offset: as month x series.
    """

    on_rain: Floats
    on_past: Floats
    trend: Floats
    more_on_rain: Floats
    scale: Floats
    offset: Floats

    @classmethod
    def fit(cls, series: Floats, rain: Floats, slots: Ints) -> "Autoregression":
        """Fit to `series` and `rain`, which are anomalies as day x column with NaN in gaps."""
        known, width = ~np.isnan(series[:, 0]), series.shape[1]
        context, time = _rain_context(rain), _time(known)
        on_rain = _regression(series, context, slots, known)
        trend = np.zeros(width)
        if known.sum() >= _TREND_YEARS * DAYS_PER_YEAR:
            trend = (time.T @ np.nan_to_num(series - _predicted(context, on_rain, slots)))[0] / (time[known] ** 2).sum()
            on_rain = _regression(series - time * trend, context, slots, known)
        rest = series - time * trend - _predicted(context, on_rain, slots)
        on_past = _regression(rest, _yesterday(_histories(rest)), slots, known & _yesterday(known))
        while _kept_after_a_year(on_past) > _MOST_KEPT:
            on_past *= _DAMPING
        scale, offset = np.tile(np.eye(width), (12, 1, 1)), np.zeros((12, width))
        return cls(on_rain, on_past, trend, np.zeros_like(on_rain), scale, offset)

    def residuals(self, series: Floats, rain: Floats, slots: Ints) -> Floats:
        """Return e for each day of the record. It is NaN in a gap and on the day after."""
        known = ~np.isnan(series[:, 0])
        rest = series - _time(known) * self.trend - _predicted(_rain_context(rain), self.on_rain, slots)
        residuals = rest - _predicted(_yesterday(_histories(rest)), self.on_past, slots)
        return np.where(_yesterday(known)[:, None], residuals, np.nan)

    def matched_to_rain(self, pilot: Floats, rain: Floats, slots: Ints) -> "Autoregression":
        """Return the model with C corrected, so that a `pilot` run goes with its `rain` as the record does.

        The resampling ties e to the rain of the following days, and the memory adds that up.
        """
        anomalies = pilot - curve_with_means(monthly_means(pilot, slots))[slots]
        found = _regression(anomalies, _rain_context(rain), slots, np.ones(len(slots), dtype=bool))
        return replace(self, more_on_rain=self.on_rain - found)

    def scaled(self, series: Floats, slots: Ints, pilot: Floats, pilot_slots: Ints) -> "Autoregression":
        """Return the model with the `scale` and `offset` that give a `pilot` run the record's moments in each month.

        Days are not all resampled equally often, and the memory magnifies the small mean that this gives e.
        """
        known = ~np.isnan(series[:, 0])
        series, slots = series[known], slots[known]
        scale = np.empty_like(self.scale)
        mean = curve_with_means(monthly_means(pilot, pilot_slots))
        pilot = pilot - mean[pilot_slots]
        least = _DAYS_PER_TERM * series.shape[1]
        for month in range(12):
            near = days_around(month, slots, _COVARIANCE_REACH, least)
            made = pilot[np.isin(pilot_slots, slots[near], kind="table")]
            scale[month] = _covariance_power(made, -0.5) @ _covariance_power(series[near], 0.5)
        offset = -monthly_means(np.einsum("si,sij->sj", mean, blended(scale)), np.arange(len(mean)))
        return replace(self, scale=scale, offset=offset)

    @cached_property
    def _by_slot(self) -> tuple[Floats, ...]:
        """C, A, the scale and the offset for each day of the year."""
        on_rain = self.on_rain + self.more_on_rain
        tables = blended(on_rain), blended(self.on_past), blended(self.scale), curve_with_means(self.offset)
        return tuple(np.ascontiguousarray(table, dtype=np.float32) for table in tables)

    def run(self, residuals: Floats, rain: Floats, slots: Ints) -> Floats:
        """Simulate y from rest, on the days of the year `slots`. `rain` has one more day at its end."""
        series = np.empty_like(residuals)
        sizes = residuals.shape[1], rain.shape[1]
        past, rains = (np.zeros(len(_GAINS) * size, dtype=np.float32) for size in sizes)
        _run(series, residuals, rain, slots, *self._by_slot, past, rains, np.empty(sizes[0], dtype=np.float32))
        return series

    def state(self) -> dict[str, Any]:
        """Return the coefficients as JSON values, for a saved model."""
        return {name: getattr(self, name).tolist() for name in self.__dataclass_fields__}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> "Autoregression":
        return cls(**{name: np.array(values) for name, values in state.items()})


def _time(known: Bools) -> Floats:
    """Return a column of the days since the middle of those that are known."""
    return (np.arange(len(known)) - np.flatnonzero(known).mean())[:, None]


def _yesterday(values: Any) -> Any:
    """Return the values a day later, with zeros on the first day."""
    return np.concatenate([np.zeros_like(values[:1]), values[:-1]])


def _histories(series: Floats) -> Floats:
    """Return the series beside their moving averages, as day x regressor. The averages skip gaps, and are 0 in them."""
    from scipy.signal import lfilter

    known = ~np.isnan(series[:, 0])
    histories = np.zeros((len(series), len(_GAINS) * series.shape[1]))
    histories[known] = np.hstack([lfilter([gain], [1, gain - 1], series[known], axis=0) for gain in _GAINS.tolist()])
    return histories


def _rain_context(rain: Floats) -> Floats:
    """Return tomorrow's rain beside the history of today's: wind and humidity rise before it rains."""
    return np.hstack([np.roll(np.nan_to_num(rain), -1, axis=0), _histories(rain)])


def _regression(targets: Floats, regressors: Floats, slots: Ints, known: Bools) -> Floats:
    """Return each month's least-squares coefficients on the `known` days, as month x regressor x target."""
    targets, regressors, slots = targets[known], regressors[known], slots[known]
    ridge = np.diag(_RIDGE * (regressors**2).mean(axis=0) + 1e-12)
    coefficients = []
    for month in range(12):
        near = days_around(month, slots, _REACH, _DAYS_PER_TERM * regressors.shape[1])
        own = regressors[near]
        coefficients.append(np.linalg.solve(own.T @ own + len(own) * ridge, own.T @ targets[near]))
    return np.array(coefficients)


def _predicted(regressors: Floats, coefficients: Floats, slots: Ints) -> Floats:
    """Return what the monthly `coefficients` make of the regressors on the days of the year `slots`."""
    weights = blended(np.eye(12))[slots]
    predicted = np.zeros((len(regressors), coefficients.shape[2]))
    for weight, own in zip(weights.T, coefficients, strict=True):
        near = weight > 0
        predicted[near] += weight[near, None] * (regressors[near] @ own)
    return predicted


def _kept_after_a_year(on_past: Floats) -> float:
    """Return the share of the most lasting disturbance of u that is left after a year. Above 1, u would explode."""
    width = on_past.shape[2]
    gains = np.repeat(_GAINS, width)
    year = np.eye(len(gains))
    for own in on_past:
        day = np.diag(1 - gains) + np.tile(own, len(_GAINS)) * gains
        year = year @ np.linalg.matrix_power(day, 30)
    return float(np.abs(np.linalg.eigvals(year)).max())


def _covariance_power(anomalies: Floats, power: float) -> Floats:
    """Return a power of the covariance matrix of the columns, such as its square root."""
    variances, axes = np.linalg.eigh(anomalies.T @ anomalies / len(anomalies))
    return axes * np.maximum(variances, 1e-6) ** power @ axes.T


@inner
def _remember(history: Floats, today: Floats) -> None:
    """Move the history of some series on by a day, in place."""
    for part in range(len(_GAINS)):
        for column in range(len(today)):
            at = part * len(today) + column
            history[at] += _GAINS[part] * (today[column] - history[at])


@inner
def _add_product(total: Floats, vector: Floats, matrix: Floats) -> None:
    """Add `vector @ matrix` to `total`."""
    for term in range(len(vector)):
        size = vector[term]
        for column in range(len(total)):
            total[column] += size * matrix[term, column]


@kernel
def add_products(totals: Floats, vectors: Floats, matrix: Floats) -> None:
    """Add `vectors @ matrix` to `totals`. Unlike BLAS, it rounds a day alike however many days there are."""
    for day in range(len(totals)):
        _add_product(totals[day], vectors[day], matrix)


@kernel
def _run(
    series: Floats,
    residuals: Floats,
    rain: Floats,
    slots: Ints,
    on_rain: Floats,
    on_past: Floats,
    scale: Floats,
    offset: Floats,
    past: Floats,
    rains: Floats,
    today: Floats,
) -> None:
    """Fill `series` day by day. `past` and `rains` hold the histories of u and the rain; `today` is scratch space."""
    for day in range(len(series)):
        slot = slots[day]
        for column in range(len(today)):
            today[column], series[day, column] = residuals[day, column], offset[slot, column]
        _add_product(today, past, on_past[slot])
        _remember(past, today)
        _remember(rains, rain[day])
        _add_product(today, rain[day + 1], on_rain[slot])
        _add_product(today, rains, on_rain[slot, rain.shape[1] :])
        _add_product(series[day], today, scale[slot])
