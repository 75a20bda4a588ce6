"""The kernel that splits days into hours."""

from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.models.hourly.fragments import NEXT_TO_DRY_DAY, ROOT_STEPS, SEASONS, Fragments
from weathergen.records.hours import HOURS
from weathergen.records.seasons import SLOTS
from weathergen.system.arrays import Floats, Ints
from weathergen.system.randomness import uniform

# A day that is r times the one it borrows from has a wettest hour of r to this power times that one's: more rain
# comes from a longer storm as well as from a harder one.
PEAK_GROWTH = 0.8
FREE_RATIO = 1.2  # up to which a day is simply scaled
EVENING_OUT = 0.25  # the share of the rain that a day has more than the one it borrows from, that falls evenly
LIGHT_HOUR = 0.1  # mm, below which scaling does not push an hour
_MIDNIGHT, _DAY, _ROUNDING, _DRAWS = range(4)  # a day's random numbers


class Gauges(NamedTuple):
    """For each station: the gauge of the fragments that it follows, that gauge's step, and its limit, in mm an hour."""

    follows: Ints
    steps: Floats
    limits: Floats


@njit(cache=True, nogil=True)
def split(rain: Floats, first: int, slots: Ints, key: int, fragments: Fragments, gauges: Gauges) -> Floats:
    """Hours as station x hour, from day x station with one day more at either end than the `slots`, from `first`."""
    days, stations = len(slots), rain.shape[1]
    hours = np.zeros((stations, days * HOURS), dtype=np.float32)
    classes = np.empty(days + 2, dtype=np.int32)
    for day in range(days + 2):
        total = np.float32(0)
        for station in range(stations):
            total += rain[day, station]
        root = min(int(ROOT_STEPS * np.sqrt(total / stations)), len(fragments.classes) - 1)
        classes[day] = fragments.classes[root] if total > 0 else -1
    fallen, wet, least, totals, peaks, _, midnights, neighbours = fragments
    follows, steps, limits = gauges
    counts = np.empty(HOURS + 1, dtype=np.int32)
    for day in range(days):
        before, own, after = classes[day], classes[day + 1], classes[day + 2]
        if own < 0:
            continue
        draws = _DRAWS * (first + day)
        start = end = NEXT_TO_DRY_DAY
        if before >= 0:
            start = midnights[before, own, int(uniform(key, draws - _DRAWS + _MIDNIGHT) * midnights.shape[2]), 1]
        if after >= 0:
            end = midnights[own, after, int(uniform(key, draws + _MIDNIGHT) * midnights.shape[2]), 0]
        choice = int(uniform(key, draws + _DAY) * neighbours.shape[4])
        source = neighbours[slots[day] * SEASONS // SLOTS, own, start, end, choice]
        offset = np.float32(0.01 + 0.98 * uniform(key, draws + _ROUNDING))
        for station in range(stations):
            total, gauge = rain[day + 1, station], follows[station]
            if total <= 0:
                continue
            if totals[source, gauge] == 0:
                gauge = totals.shape[1] - 1
            # The day falls in whole parts, none below the gauge's step. Rounding what has fallen keeps their sum.
            parts = np.float32(max(int(total / steps[station] + 1e-3), 1))
            floor = min(least[source, gauge], max(steps[station], np.float32(LIGHT_HOUR)))
            evenly = _even_share(total, totals[source, gauge], floor * wet[source, gauge, HOURS])
            by_rain, by_hour = parts * (1 - evenly), parts * evenly / wet[source, gauge, HOURS]
            for hour in range(HOURS):
                counts[hour] = np.int32(
                    fallen[source, gauge, hour] * by_rain + wet[source, gauge, hour] * by_hour + offset
                )
            counts[HOURS] = np.int32(parts)
            part, at = total / parts, day * HOURS
            for hour in range(HOURS):
                hours[station, at + hour] = np.float32(counts[hour + 1] - counts[hour]) * part
            peak, ratio = total * peaks[source, gauge], total / totals[source, gauge] / FREE_RATIO
            if ratio > 1 or peak + part > limits[station]:
                allowed = peak * max(ratio, 1.0) ** (PEAK_GROWTH - 1) + part
                _spill(hours[station, at : at + HOURS], max(min(allowed, limits[station]), total / HOURS), part)
    return hours


@njit(cache=True, nogil=True, inline="always")
def _even_share(total: float, borrowed: float, floors: float) -> np.float32:
    """The share of a day that is spread evenly over its wet hours. Scaling down leaves each of them its floor."""
    if total >= borrowed:
        return np.float32(EVENING_OUT * (1 - borrowed / total))
    if total <= floors:
        return np.float32(1)
    return np.float32(floors * (borrowed - total) / (total * (borrowed - floors)))


@njit(cache=True, nogil=True)
def _spill(hours: Floats, most: float, part: float) -> None:
    """Pass what is above `most`, in whole parts, on to the next hours, and what the day has no room for back."""
    most = max(np.floor(most / part), np.ceil(hours.sum() / part / HOURS - 1e-3)) * part
    excess = 0.0
    for turn in range(2 * HOURS):
        hour = turn if turn < HOURS else 2 * HOURS - 1 - turn
        wanted = hours[hour] + excess
        excess = wanted - most if wanted > most + part / 2 else 0.0
        hours[hour] = wanted - excess
