"""Changing the wet days' amounts, to reach targets for the mean, the variability and the extremes.

Each amount is multiplied by a factor that depends on its size, so that the order of the days is kept. Above an anchor,
near the 98th percentile of wet days, the factor is constant: all extremes change alike. Below it, the factor is a power
of the amount, with a bend at a quarter of the anchor. No day crosses the wet-day threshold.
"""

import calendar
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weathergen.climate.ramp import Ramp, months_and_strengths
from weathergen.climate.summary import EXTREME_SHARE, LOG_EDGES, Climate, least_wet
from weathergen.errors import InputError
from weathergen.models.weather import Weather
from weathergen.system.arrays import Floats, Ints
from weathergen.system.elementary import take_expm1s, take_logs
from weathergen.system.kernels import kernel

_SMALLEST = 0.1  # mm; a wet day is not scaled below what a gauge shows
_BEND = math.log(4)
_SLOPES = (-0.8, 3.0)  # above -1, so that the order of days is kept
_TOLERANCE = 1e-3
_BATCH = 4096


class UnreachableError(InputError):
    """Targets for the amounts that contradict each other in this climate."""


class Factors(NamedTuple):
    """The wanted ratio of each statistic to the baseline's, as month x station. 1 is no change; None is no target.

    `drizzle_kept` is the share of the days below the threshold that the change of wet days leaves as they are.
    """

    mean: Floats
    wet_days: Floats
    variability: Floats | None
    extremes: Floats | None
    drizzle_kept: Floats

    @property
    def drizzle(self) -> Floats:
        """The factor on days below the threshold. They shrink with the mean, but growing would turn some wet."""
        return np.minimum(self.mean, 1)


def log_anchor(climate: Climate, wet_days: Floats) -> Floats:
    """Return the logarithm of the amount above which all days get the same factor, as month x station.

    `wet_days` is the factor on the number of wet days. The amount is low enough, also in a dry climate or after days
    are dried, that the year's 99.9th percentile lies above it.
    """
    fewer = np.clip(wet_days, 0.2, 1)
    of_year = climate.whole_year().exceeded(2 * EXTREME_SHARE / fewer.min())
    return np.log(np.fmin(climate.exceeded(0.02 * climate.wet_share / fewer), of_year))


def _intensity(climate: Climate, factors: Factors) -> Floats:
    """Return the factor on the mean wet day that gives the wanted mean, allowing for the wet days and the drizzle."""
    total = climate.total.sum(axis=-1)
    shortfall = climate.drizzle * (factors.mean - factors.drizzle * factors.drizzle_kept)
    return (factors.mean + shortfall / np.maximum(total, 1e-9)) / factors.wet_days


def solve(climate: Climate, anchor: Floats, factors: Factors, threshold: float, ids: Sequence[str]) -> Floats:
    """Find the factors that meet the targets, by Newton's method for all months and stations at once.

    Returns month x station x 3: the logarithm of the factor above the anchor, and the powers below and above the bend.
    Raises UnreachableError if the targets contradict each other.
    """
    wet = climate.count.sum(axis=-1)
    # Nothing can be solved on a stray wet day or two among drizzle, so such a month is only scaled.
    rains = (wet > 0) & (climate.total.sum(axis=-1) >= climate.drizzle / 4)
    weight = rains[..., None] * climate.count / np.maximum(wet, 1)[..., None]
    amount = np.where(climate.count > 0, climate.total / np.maximum(climate.count, 1), 1.0)
    below = np.minimum(np.log(amount) - anchor[..., None], 0)
    terms = np.stack([np.ones_like(below), np.minimum(below + _BEND, 0), np.maximum(below, -_BEND)], axis=-1)

    mean, square = ((weight * amount**power).sum(axis=-1) + ~rains for power in (1, 2))
    intensity = np.where(rains, _intensity(climate, factors), factors.mean / factors.wet_days)
    targets = [mean * intensity]
    if factors.variability is not None:
        targets.append(intensity**2 * (mean**2 + factors.variability**2 * (square - mean**2)))
    setting = np.zeros((*wet.shape, 3))
    setting[..., 0] = np.log(intensity)
    if factors.extremes is None:
        free = np.array([[1, 0, 0], [0, 1, 1]][: len(targets)])
    else:
        # More or fewer wet days move a percentile of all days by themselves; the level makes up for that.
        share = np.minimum(EXTREME_SHARE, 0.02 * climate.wet_share)
        level = np.log(factors.extremes * climate.exceeded(share) / climate.exceeded(share / factors.wet_days))
        setting[rains, 0] = level[rains]
        free = np.array([[0, 1, 1]] if len(targets) == 1 else [[0, 1, 0], [0, 0, 1]])
    directions, floor = terms @ free.T, np.minimum(amount, max(_SMALLEST, threshold))

    for _ in range(40):
        scaled = amount * np.exp((terms * setting[..., None, :]).sum(axis=-1))
        parts = [weight * np.maximum(scaled, floor) ** (n + 1) / target[..., None] for n, target in enumerate(targets)]
        error = np.stack([part.sum(axis=-1) - rains for part in parts], axis=-1)
        if np.abs(error).max() < 1e-7:
            break
        slopes = [
            (n + 1) * ((part * (scaled > floor))[..., None] * directions).sum(axis=-2) for n, part in enumerate(parts)
        ]
        step = -(np.linalg.pinv(np.stack(slopes, axis=-2)) @ error[..., None])[..., 0]
        setting += step / np.maximum(2 * np.abs(step).max(axis=-1, keepdims=True), 1) @ free
        setting[..., 1:] = setting[..., 1:].clip(*_SLOPES)
    unmet = ~(np.abs(error).max(axis=-1) < _TOLERANCE)
    if unmet.any():
        month, station = np.argwhere(unmet)[0]
        raise UnreachableError(
            f"In {calendar.month_name[month + 1]} at {ids[station]!r}, {_conflict(factors, month, station)}"
        )
    return setting


def _conflict(factors: Factors, month: int, station: int) -> str:
    """Explain why the targets of a month and station cannot be met, and what to ask for instead."""

    def percent(factor: Floats) -> str:
        return f"{100 * (factor[month, station] - 1):+.3g}%"

    asked = f"a mean of {percent(factors.mean)} on {percent(factors.wet_days)} wet days"
    if factors.extremes is None:
        both = "" if factors.variability is None else " with this variability"
        return f"no rising map of the amounts gives {asked}{both}. Ask for a smaller change."
    if factors.variability is None:
        return (
            f"extremes of {percent(factors.extremes)} cannot go with {asked}: the other wet days cannot make up the "
            "difference and keep their order. Bring the two closer together."
        )
    return (
        f"{asked} and extremes of {percent(factors.extremes)} leave no room for a variability of "
        f"{percent(factors.variability)}, since the extremes carry most of the variance. Leave one of the two free."
    )


def extreme_day(climate: Climate, wet_days: Floats, setting: Floats) -> Floats:
    """Return each station's 99.9th percentile of all days after the change, or NaN if that is no wet day."""
    passing = np.cumsum(climate.count[..., ::-1], axis=-1)[..., ::-1] * wet_days[..., None]
    edges, wanted, amounts = LOG_EDGES[:-1], EXTREME_SHARE * climate.days.sum(), []
    for station in range(passing.shape[1]):
        moved = [np.interp(edges - setting[month, station, 0], edges, passing[month, station]) for month in range(12)]
        amounts.append(np.interp(-wanted, -np.sum(moved, axis=0), edges, left=np.nan))
    return np.exp(amounts)


@dataclass(frozen=True, eq=False)
class Rescaled:
    """Weather whose wet-day amounts are changed by the `settings` that `solve` found.

    `settings` and `drizzle` have a first axis of even steps from strength 0 to 1 for a ramp, or else full strength
    only.
    """

    weather: Weather
    settings: Floats
    drizzle: Floats
    anchor: Floats
    threshold: float
    ramp: Ramp

    @classmethod
    def to_meet(
        cls,
        weather: Weather,
        climate: Climate,
        steps: Sequence[Factors],
        threshold: float,
        ids: Sequence[str],
        ramp: Ramp = None,
    ) -> "Rescaled":
        """Rescale weather of this `climate` to the targets in `steps`, which run from nil to the full change."""
        anchor = log_anchor(climate, steps[-1].wet_days)
        # The full change comes first, so that a refusal names what was asked.
        settings = [solve(climate, anchor, step, threshold, ids) for step in reversed(steps)][::-1]
        return cls(weather, np.array(settings), np.array([step.drizzle for step in steps]), anchor, threshold, ramp)

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days` with each day's rain multiplied by the factor for its amount, month and station."""
        values = self.weather.days(key, first, count, rain_only=rain_only)
        months, strength = months_and_strengths(self.ramp, first, count)
        _rescale(values["pr"], months, strength, self.settings, self.drizzle, self.anchor, least_wet(self.threshold))
        return values


@kernel
def _rescale(
    rain: Floats, months: Ints, strength: Floats, settings: Floats, drizzle: Floats, anchor: Floats, least: np.float32
) -> None:
    """Multiply each day's rain, in place, by its factor. For speed the wet days are listed first, in batches."""
    last, floor = len(settings) - 1, max(_SMALLEST, np.float64(least))
    wet, change, shrunk = np.empty(_BATCH + 1, np.uint64), np.empty(_BATCH), np.empty(_BATCH)
    for station in range(rain.shape[1]):
        for first in range(0, len(rain), _BATCH):
            count = 0
            for day in range(np.uint64(first), np.uint64(min(first + _BATCH, len(rain)))):
                wet[count] = day
                count += (rain[day, station] > 0) & (strength[day] != 0)
            for n in range(count):
                change[n] = rain[wet[n], station]
            take_logs(change, count)
            for n in range(count):
                month, step = np.uint64(months[wet[n]]), np.uint64(strength[wet[n]] * last)
                further, onward = strength[wet[n]] * last - step, min(step + np.uint64(1), np.uint64(last))
                below, total = min(change[n] - anchor[month, station], 0.0), 0.0
                for part, term in enumerate((1.0, min(below + _BEND, 0.0), max(below, -_BEND))):
                    start = settings[step, month, station, part]
                    total += term * (start + further * (settings[onward, month, station, part] - start))
                start = drizzle[step, month, station]
                change[n], shrunk[n] = total, start + further * (drizzle[onward, month, station] - start)
            take_expm1s(change, count)
            for n in range(count):
                amount = rain[wet[n], station]
                scaled = max(amount * (1 + change[n]), min(amount, floor))
                rain[wet[n], station] = scaled if amount >= least else amount * shrunk[n]
