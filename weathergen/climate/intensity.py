"""The rising map of wet-day amounts that delivers a changed mean, variability and extremes.

The logarithm of the factor on an amount is constant above an anchor, near the 98th percentile of wet days, so that all
extremes change alike. Below it, it is linear in the logarithm of the amount, with a bend at a quarter of the anchor.
"""

import calendar
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.climate.summary import EXTREME_SHARE, Climate
from weathergen.errors import InputError
from weathergen.system.arrays import Floats, Ints

_SMALLEST = 0.1  # mm; a wet day is not scaled below what a gauge shows
_BEND = math.log(4)
_SLOPES = (-0.8, 3.0)  # above -1, so that the order of days is kept
_TOLERANCE = 1e-3


class Factors(NamedTuple):
    """Targets as month x 1; 1 is no change, and None is no target."""

    mean: Floats
    wet_days: Floats
    variability: Floats | None
    extremes: Floats | None

    def part(self, fraction: float) -> "Factors":
        return Factors(*(None if factor is None else 1 + fraction * (factor - 1) for factor in self))  # type: ignore[arg-type]


def log_anchor(climate: Climate, factors: Factors) -> Floats:
    """Low enough, also in a dry climate or after days are dried, that the year's 99.9th percentile lies above it."""
    fewer = np.clip(factors.wet_days, 0.2, 1)
    of_year = climate.whole_year().exceeded(2 * EXTREME_SHARE / fewer.min())
    return np.log(np.fmin(climate.exceeded(0.02 * climate.wet_share / fewer), of_year))


def solve(climate: Climate, anchor: Floats, factors: Factors, ids: Sequence[str]) -> Floats:
    """The map's level, lower slope and upper slope, as month x station x 3, by Newton's method."""
    wet = climate.count.sum(axis=-1)
    rains = wet > 0
    weight = climate.count / np.maximum(wet, 1)[..., None]
    amount = np.where(climate.count > 0, climate.total / np.maximum(climate.count, 1), 1.0)
    below = np.minimum(np.log(amount) - anchor[..., None], 0)
    terms = np.stack([np.ones_like(below), np.minimum(below + _BEND, 0), np.maximum(below, -_BEND)], axis=-1)

    mean, square = ((weight * amount**power).sum(axis=-1) + ~rains for power in (1, 2))
    intensity = factors.mean / factors.wet_days
    targets = [mean * intensity]
    if factors.variability is not None:
        targets.append(intensity**2 * (mean**2 + factors.variability**2 * (square - mean**2)))
    setting = np.zeros((*wet.shape, 3))
    if factors.extremes is None:
        setting[..., 0] = np.log(intensity)
        free = np.array([[1, 0, 0], [0, 1, 1]][: len(targets)])
    else:
        # More or fewer wet days move a percentile of all days by themselves; the level makes up for that.
        share = np.minimum(EXTREME_SHARE, 0.02 * climate.wet_share)
        setting[..., 0] = np.log(
            factors.extremes * climate.exceeded(share) / climate.exceeded(share / factors.wet_days)
        )
        free = np.array([[0, 1, 1]] if len(targets) == 1 else [[0, 1, 0], [0, 0, 1]])
    setting[~rains] = 0
    directions = terms @ free.T

    for _ in range(40):
        scaled, floor = amount * np.exp((terms * setting[..., None, :]).sum(axis=-1)), np.minimum(amount, _SMALLEST)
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
        raise InputError(f"In {calendar.month_name[month + 1]} at {ids[station]!r}, {_conflict(factors, month)}")
    return setting


def _conflict(factors: Factors, month: int) -> str:
    def percent(factor: Floats) -> str:
        return f"{100 * (factor[month, 0] - 1):+.3g}%"

    asked = f"a mean of {percent(factors.mean)} on {percent(factors.wet_days)} wet days"
    if factors.extremes is None:
        return f"no rising map of the amounts gives {asked} with this variability. Ask for a smaller change."
    if factors.variability is None:
        return (
            f"extremes of {percent(factors.extremes)} cannot go with {asked}: the other wet days cannot make up the "
            "difference and keep their order. Bring the two closer together."
        )
    return (
        f"{asked} and extremes of {percent(factors.extremes)} leave no room for a variability of "
        f"{percent(factors.variability)}, since the extremes carry most of the variance. Leave one of the two free."
    )


@njit(cache=True, nogil=True)
def rescale(rain: Floats, months: Ints, strength: Floats, settings: Floats, anchor: Floats) -> None:
    """Apply the map in place. `settings` has a first axis of even steps from strength 0 to 1, or only full strength."""
    last = len(settings) - 1
    for day in range(len(rain)):
        if strength[day] == 0:
            continue
        month, step = months[day], int(strength[day] * last)
        further, onward = strength[day] * last - step, min(step + 1, last)
        for station in range(rain.shape[1]):
            amount = rain[day, station]
            if amount > 0:
                below = min(math.log(amount) - anchor[month, station], 0.0)
                change = 0.0
                for n, term in enumerate((1.0, min(below + _BEND, 0.0), max(below, -_BEND))):
                    start = settings[step, month, station, n]
                    change += term * (start + further * (settings[onward, month, station, n] - start))
                rain[day, station] = max(amount * math.exp(change), min(amount, _SMALLEST))
