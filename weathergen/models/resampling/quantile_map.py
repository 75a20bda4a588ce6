"""Quantile mapping from simulated anomalies to a variable's values, by station and month.

An autoregression makes anomalies more nearly normal than the record's. Each therefore becomes the record's value of the
same rank, which restores skew, bounds and extremes.
"""

from dataclasses import dataclass, replace

import numpy as np

from weathergen.models.resampling.months import MIDDLES, WEIGHTS, blended, curve_with_means, days_around, monthly_means
from weathergen.models.resampling.variables import SeasonalVariable
from weathergen.records.seasons import MONTH_OF_SLOT, SLOTS
from weathergen.system.arrays import Floats, Ints
from weathergen.system.kernels import kernel

_LOWEST, _STEP = -8.0, 0.2
_LEVELS = _LOWEST + _STEP * np.arange(81)  # the anomalies, in standard deviations, at which the map is tabulated
_REACH, _LEAST_DAYS = 20, 400  # a month's quantiles are of the days this near its middle, and of at least so many
_QUIET = 0.1  # the least spread of a month, relative to that of the year; in the polar night radiation has none
_CONSTANT = 1e-8  # a variance of the scores that is no more than rounding
_SMALL_MEAN = 0.05  # relative to that of the year; a month's mean that is far smaller is not corrected by a factor
# For each day of the year: the month whose middle comes before it, and that month's weight against the next.
_EARLIER = (np.searchsorted(MIDDLES, np.arange(SLOTS), "right") - 1) % 12
_WEIGHT = WEIGHTS[np.arange(SLOTS), _EARLIER].astype(np.float32)


def standardised(variable: SeasonalVariable, slots: Ints) -> Floats:
    """Return a variable's anomalies, of mean 0 and variance 1 in every month, as day x station with NaN in gaps."""
    known = ~np.isnan(variable.score).any(axis=1)
    anomalies = variable.score - variable.score[known].mean(axis=0)
    anomalies[~known] = np.nan
    anomalies -= curve_with_means(monthly_means(anomalies[known], slots[known])).astype(np.float32)[slots]
    variances = monthly_means(anomalies[known] ** 2, slots[known])
    anomalies /= np.sqrt(blended(np.maximum(variances, _QUIET**2 * variances.mean(axis=0) + _CONSTANT)))[slots]
    return anomalies.clip(_LEVELS[0], _LEVELS[-1], out=anomalies)


def shares_below(anomalies: Floats, slots: Ints) -> Floats:
    """Return the share of day x station anomalies that lie below each tabulated level, as month x station x level."""
    months = MONTH_OF_SLOT[slots]
    ordered = (np.sort(anomalies[months == month].T.copy()) for month in range(12))
    return np.array([[np.searchsorted(own, _LEVELS) / len(own) for own in stations] for stations in ordered])


@dataclass(frozen=True, eq=False)
class QuantileMap:
    """The way from a variable's simulated anomalies to its values.

    Attributes:
        scores: the record's score of the same rank as each tabulated level, as month x station x level.
        centre, spread: turn a score into a value, as in `SeasonalVariable`.
    """

    scores: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, variable: SeasonalVariable, slots: Ints, shares: Floats) -> "QuantileMap":
        """Fit to a variable whose days fall on `slots`. `shares` is `shares_below` of the simulated anomalies."""
        known = ~np.isnan(variable.score).any(axis=1)
        score, slots = variable.score[known], slots[known]
        scores = [
            _quantiles(score[days_around(month, slots, _REACH, _LEAST_DAYS)], shares[month]) for month in range(12)
        ]
        return cls(np.array(scores, dtype=np.float32), variable.centre, variable.spread)

    def with_means(self, values: Floats, slots: Ints, shares: Floats) -> "QuantileMap":
        """Return the map with the monthly means of the record's `values`, which the months' overlap has blurred."""
        known = ~np.isnan(values).any(axis=1)
        values, slots = values[known], slots[known]
        chances, between = np.diff(shares), (self.scores[..., 1:] + self.scores[..., :-1]) / 2
        # A day's anomaly has its own month's distribution, and passes through a blend of two months' tables.
        means = np.einsum("msl,nsl->mns", chances, between)[MONTH_OF_SLOT]
        expected = self.centre + self.spread * np.einsum("dn,dns->ds", WEIGHTS, means)
        wanted, made = monthly_means(values, slots), monthly_means(expected[slots], slots)
        if self.centre.any():
            return replace(self, centre=(self.centre + curve_with_means(wanted - made)).astype(np.float32))
        small = _SMALL_MEAN * np.abs(wanted).mean(axis=0) + 1e-9
        factors = curve_with_means((np.abs(wanted) + small) / (np.abs(made) + small))
        return replace(self, spread=(self.spread * factors).astype(np.float32))

    def values(self, anomalies: Floats, slots: Ints) -> Floats:
        """Turn float32 anomalies, day x station on the days of the year `slots`, into values, in place."""
        _look_up(anomalies, slots, _EARLIER, _WEIGHT, self.scores, self.centre, self.spread)
        return anomalies


def _quantiles(values: Floats, shares: Floats) -> Floats:
    """Return each station's quantiles of day x station values, at its own `shares`, as station x share."""
    ordered = np.sort(values.T.copy())
    ranks = np.clip(shares * len(values) - 0.5, 0, len(values) - 1)
    below, above = (np.take_along_axis(ordered, own.astype(int), axis=1) for own in (np.floor(ranks), np.ceil(ranks)))
    return below + ranks % 1 * (above - below)


@kernel
def _look_up(
    anomalies: Floats, slots: Ints, earlier: Ints, weights: Floats, scores: Floats, centre: Floats, spread: Floats
) -> None:
    """Replace anomalies by values, interpolating between two levels and two months."""
    for day in range(len(anomalies)):
        slot = slots[day]
        one, other, weight = earlier[slot], (earlier[slot] + 1) % 12, weights[slot]
        for station in range(anomalies.shape[1]):
            place = (anomalies[day, station] - _LOWEST) * (1 / _STEP)
            place = min(place, len(_LEVELS) - 1.000001) if place > 0 else 0.0
            low = int(place)
            below = weight * scores[one, station, low] + (1 - weight) * scores[other, station, low]
            above = weight * scores[one, station, low + 1] + (1 - weight) * scores[other, station, low + 1]
            score = below + (place - low) * (above - below)
            anomalies[day, station] = centre[slot, station] + spread[slot, station] * score
