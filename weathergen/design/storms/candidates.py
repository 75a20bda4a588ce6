"""Finding the candidates for design storms: simulated seasonal maxima that are close to the design amount."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.design.totals.maxima import moving_totals
from weathergen.design.totals.series import Totals
from weathergen.design.totals.simulated import MaximaRun
from weathergen.errors import InputError
from weathergen.models.hourly.model import Hourly
from weathergen.models.weather import Weather
from weathergen.records.hours import HOURS
from weathergen.simulation.options import START_YEAR
from weathergen.system.arrays import Floats, Ints
from weathergen.system.parallel import Progress

# How far a candidate may be from the design amount: just inside 2%, so that the factor that scales it is too.
_TOLERANCE = 0.0195
# For each storm wanted, the fewest candidates to simulate for, and the most to choose from.
_CANDIDATES_PER_STORM = (6, 30)


class Candidate(NamedTuple):
    """A simulated season's largest total, which could serve as a design storm.

    It starts on time step `first`. Its `total`, its wettest step (`peak`) and the `antecedent` rain are in mm.
    `half_time` is the share of its duration in which half of its rain falls.
    """

    first: int
    total: float
    peak: float
    half_time: float
    antecedent: float


class StormSource(NamedTuple):
    """The simulated series that storms are cut from. Its time step is the day or, with `hours`, the hour."""

    weather: Weather
    key: int
    hours: Hourly | None
    variables: tuple[str, ...]

    @property
    def per_day(self) -> int:
        """The time steps in a day."""
        return 1 if self.hours is None else HOURS

    def steps(self, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `count` time steps from step `first`, by variable, as time x station."""
        if self.hours is None:
            return self.weather.days(self.key, first, count, rain_only=rain_only)
        day, skipped = divmod(first, HOURS)
        values = self.hours.hours(
            self.weather, self.key, day, math.ceil((skipped + count) / HOURS), rain_only=rain_only
        )
        return {name: own[skipped : skipped + count] for name, own in values.items()}

    def excerpts(self, firsts: Sequence[int], count: int) -> dict[str, Floats]:
        """Return `count` time steps from each of the steps `firsts`, by variable, as excerpt x time x station."""
        excerpts = [self.steps(first, count, rain_only=False) for first in firsts]
        return {name: np.stack([excerpt[name] for excerpt in excerpts]) for name in self.variables}


def years_near(run: MaximaRun, series: int, amount: float, count: int, progress: Progress | None) -> Ints:
    """Return simulated years whose maximum is within 2% of the amount, extending the run until there are enough."""
    fewest, most = (count * each for each in _CANDIDATES_PER_STORM)
    while True:
        # The first year lacks the days before it, so its maximum may not be the largest total that ends in it.
        near = 1 + np.flatnonzero(abs(run.maxima[1:, 0, series] / amount - 1) <= _TOLERANCE)
        if len(near) >= fewest or run.years >= run.most_years:
            break
        run.extend(min(math.ceil(1.2 * run.years * fewest / max(len(near), 1)), run.most_years), progress)
    if len(near) < count:
        raise InputError(
            f"Only {len(near)} of {run.years:,} simulated years have a maximum within 2% of {amount:,.1f} mm. "
            "Ask for fewer storms or a shorter return period, or use a generator with a tail."
        )
    return near[:most]


def candidate_in(source: StormSource, totals: Totals, series: int, year: int, lead: int) -> Candidate:
    """Locate and describe the largest total of one simulated year.

    `lead` is the length of the antecedent period in the source's time steps. Those may be hours even if the total is
    one of whole days.
    """
    windows = totals.windows[0]
    stride = source.per_day // windows.per_day
    start, end = (int(day) * source.per_day for day in totals.season.bounds(np.array(START_YEAR + year)))
    first = start - windows.reach * stride - lead
    rain = totals.series(source.steps(first, end - first, rain_only=True)["pr"], series).astype(np.float64)
    moving = np.round(moving_totals(rain[lead:].reshape(-1, stride).sum(axis=1), windows.duration), 3)
    # A short storm fits many windows. Always taking the first would make all such storms back-loaded.
    largest = np.flatnonzero(moving == moving.max())
    at = lead + stride * int(largest[year % len(largest)])
    storm = rain[at : at + stride * windows.duration]
    return Candidate(first + at, storm.sum(), storm.max(), _half_time(storm), rain[at - lead : at].sum())


def _half_time(storm: Floats) -> float:
    """Return the share of its duration in which half of a storm's rain falls."""
    fallen = np.r_[0, np.cumsum(storm)] / storm.sum()
    step = int(np.searchsorted(fallen, 0.5))
    return float((step - (fallen[step] - 0.5) / (fallen[step] - fallen[step - 1])) / len(storm))
