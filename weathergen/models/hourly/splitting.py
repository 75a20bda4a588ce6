"""The compiled loops that choose a fragment for each wet day, and scale it to the day's total."""

from typing import NamedTuple

import numpy as np

from weathergen.models.hourly.fragments import NEXT_TO_DRY_DAY, ROOT_STEPS, SEASONS, Fragments
from weathergen.records.hours import HOURS
from weathergen.records.seasons import SLOTS
from weathergen.system.arrays import Floats, Ints
from weathergen.system.kernels import inner, kernel
from weathergen.system.randomness import uniform

# If a day has r times the rain of its fragment, its wettest hour grows by only r to this power: more rain comes from
# a longer storm as well as from a harder one.
PEAK_GROWTH = 0.8
PEAK_GROWTH_RANGE = (0.6, 1.0)  # no record is long enough to tell the power, so intervals allow for these
FREE_RATIO = 1.2  # up to this ratio of day to fragment, all hours are scaled alike
LIGHT_HOUR = 0.1  # mm, below which scaling does not push an hour
_MOST_PARTS = 2**14  # a day is cut into at most this many parts, which single precision counts exactly
_MIDNIGHT, _DAY, _ROUNDING, _DRAWS = range(4)  # the positions of a day's three random numbers, and their count


class Gauges(NamedTuple):
    """What the kernel needs to know of each station's hourly gauge.

    Attributes:
        follows: the gauge's position among those of the fragments.
        steps: its resolution, in mm.
        limits: the most rain that an hour may have, in mm.
        peak_growth: the power in use, for all stations; see `PEAK_GROWTH`.
    """

    follows: Ints
    steps: Floats
    limits: Floats
    peak_growth: float


@kernel
def split(rain: Floats, first: int, slots: Ints, key: int, fragments: Fragments, gauges: Gauges) -> Floats:
    """Split daily rain into hours, returned as station x hour from day number `first`.

    `rain` is day x station, with one day more at either end than `slots`, the days of the year. Each wet day's fragment
    is scaled to its total and rounded to the gauge's resolution. If the wettest hour is then too large, the excess
    moves to the hours beside it.
    """
    days, sources, offsets = _choose_fragments(rain, first, slots, key, fragments)
    hours = np.zeros((rain.shape[1], len(slots) * HOURS), dtype=np.float32)
    fallen, wet, totals = fragments.fallen.ravel(), fragments.wet.ravel(), fragments.totals
    for station in range(rain.shape[1]):
        out, step, limit = hours[station], gauges.steps[station], gauges.limits[station]
        for number in range(len(days)):
            total, source, gauge = rain[days[number] + 1, station], sources[number], gauges.follows[station]
            if total <= 0:
                continue
            if totals[source, gauge] == 0:
                gauge = totals.shape[1] - 1
            # Unsigned positions need no check for counting from the end, so the loop over the hours vectorises.
            at, row = np.uint64(days[number] * HOURS), np.uint64((source * totals.shape[1] + gauge) * (HOURS + 1))
            borrowed, wet_hours = totals[source, gauge], wet[row + np.uint64(HOURS)]
            floor = min(fragments.least[source, gauge], max(step, np.float32(LIGHT_HOUR)))
            evenly = _even_share(total, borrowed, floor * wet_hours)
            # The day falls in whole parts, none below the gauge's step. Rounding the running total keeps their sum.
            parts = np.float32(min(max(int(total / step + 1e-3), 1), _MOST_PARTS))
            by_rain, by_hour = parts - parts * evenly, parts * evenly / wet_hours
            part, offset = total / parts, offsets[number]
            for hour in range(np.uint64(HOURS)):
                now, then = row + np.uint64(hour), row + np.uint64(hour + 1)
                before = np.floor(fallen[now] * by_rain + wet[now] * by_hour + offset)
                after = np.floor(fallen[then] * by_rain + wet[then] * by_hour + offset)
                out[at + np.uint64(hour)] = (after - before) * part
            share, ratio = fragments.peaks[source, gauge], total / borrowed / FREE_RATIO
            wettest = (share * by_rain + by_hour + 1) * part
            if ratio > 1 or wettest > limit:
                allowed = min(total * share * max(ratio, 1.0) ** (gauges.peak_growth - 1) + part, limit)
                if wettest > allowed:
                    _spill(out[at : at + np.uint64(HOURS)], allowed, part)
    return hours


@kernel
def _choose_fragments(
    rain: Floats, first: int, slots: Ints, key: int, fragments: Fragments
) -> tuple[Ints, Ints, Floats]:
    """Return the wet days, the observed day that each borrows from, and a random offset for its rounding."""
    count, stations = rain.shape
    classes, days, found = np.empty(count, dtype=np.int32), np.empty(count, dtype=np.int32), 0
    for day in range(count):
        total = np.float32(0)
        for station in range(stations):
            total += rain[day, station]
        root = min(int(ROOT_STEPS * np.sqrt(total / stations)), len(fragments.classes) - 1)
        classes[day] = fragments.classes[root] if total > 0 else -1
        days[found] = day - 1
        found += (total > 0) & (day > 0) & (day < count - 1)
    midnights, neighbours = fragments.midnights, fragments.neighbours
    sources, offsets = np.empty(found, dtype=np.int32), np.empty(found, dtype=np.float32)
    for number in range(found):
        day = days[number]
        before, own, after, draws = classes[day], classes[day + 1], classes[day + 2], _DRAWS * (first + day)
        start = midnights[before, own, int(uniform(key, draws - _DRAWS + _MIDNIGHT) * midnights.shape[2]), 1]
        end = midnights[own, after, int(uniform(key, draws + _MIDNIGHT) * midnights.shape[2]), 0]
        start, end = start if before >= 0 else NEXT_TO_DRY_DAY, end if after >= 0 else NEXT_TO_DRY_DAY
        choice = int(uniform(key, draws + _DAY) * neighbours.shape[4])
        sources[number] = neighbours[slots[day] * SEASONS // SLOTS, own, start, end, choice]
        offsets[number] = 0.01 + 0.98 * uniform(key, draws + _ROUNDING)
    return days[:found], sources, offsets


@inner
def _even_share(total: float, borrowed: float, floors: float) -> np.float32:
    """Return the share of a day to spread evenly over its wet hours, so that scaling down leaves none too light.

    `borrowed` is the fragment's total, and `floors` the least that its wet hours should hold together, in mm.
    """
    if total >= borrowed:
        return np.float32(0)
    if total <= floors:
        return np.float32(1)
    return np.float32(floors * (borrowed - total) / (total * (borrowed - floors)))


@kernel
def _spill(hours: Floats, most: float, part: float) -> None:
    """Limit a day's `hours` to `most` mm each, in place.

    The excess moves on to later hours in whole parts. What is left at the end of the day moves back to earlier ones.
    """
    most = max(np.floor(most / part), np.ceil(hours.sum() / part / HOURS - 1e-3)) * part
    excess = 0.0
    for turn in range(2 * HOURS):
        hour = turn if turn < HOURS else 2 * HOURS - 1 - turn
        wanted = hours[hour] + excess
        excess = wanted - most if wanted > most + part / 2 else 0.0
        hours[hour] = wanted - excess
