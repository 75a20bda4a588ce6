"""The record as the models use it: checked, with gaps filled, and with its incomplete days marked."""

from __future__ import annotations

import calendar
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from weathergen.errors import InputError, notify, suggestion, warn, warn_of_station
from weathergen.records.filling import fill_rain, fill_variable, with_masked_cells_filled
from weathergen.records.grid import Grid
from weathergen.records.record import Record, Station
from weathergen.records.screening import check_rainfall
from weathergen.records.seasons import MONTH_OF_SLOT, SLOTS, Season, day_number, slots_from, spans_of, year_of
from weathergen.records.variables import WEATHER, Variables
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import each_station
from weathergen.system.words import counted

MIN_YEARS = 5
ADVISED_YEARS = 20
# A variable may cost this share of the rain record before it is left out.
_TOLERATED_LOSS = 0.1
# A day of the year is covered if it was measured this often, relative to the day that was measured most often.
_COVERED = 0.15
_HOLE = 7  # days; a break this short in the covered part of the year is ignored
_SHORTEST_SEASON = 60  # days; a seasonal gauge's year counts as at least this long


@dataclass(frozen=True, eq=False)
class History:
    """The daily series that a model is fitted to. Arrays are time x station.

    Attributes:
        first: the day number of the first row.
        observed: the rain as measured, in mm.
        pr: the rain with gaps filled from other stations. A day that could not be completed is NaN at all stations.
        variables: the other variables by name, filled in the same way and NaN on the same days. The `gappy` ones
            of `prepare` may be NaN on further days.
        ids: the stations' names.
        grid: the grid whose cells they are; None for gauges.
        stations: their places, where a variable needs them.
        every_pair: gaps were filled from the best of all stations even if these are many, not of those nearby.
    """

    first: int
    observed: Floats
    pr: Floats
    variables: dict[str, Floats]
    ids: Sequence[str]
    grid: Grid | None = None
    stations: Sequence[Station] = ()
    every_pair: bool = False

    @classmethod
    def prepare(
        cls,
        record: Record,
        variables: Sequence[str] | None,
        *,
        gappy: Sequence[str] = (),
        screened: bool = True,
        every_pair: bool = False,
    ) -> History:
        """Check that a record is fit for a generator, and fill its gaps.

        If `variables` is None, all are kept that are present on nearly all days with rainfall. Days that lack a
        `gappy` variable stay usable. A saved model's record is not `screened` again: what was accepted once must open
        under stricter checks too.
        """
        first, dates = int(day_number(record.start)), record.dates
        slots = slots_from(first, len(dates))
        months = MONTH_OF_SLOT[slots]
        for name, rain in zip(record.ids, each_station(record.pr), strict=True) if screened else ():
            check_rainfall(name, rain, dates, months)
            _check_station(name, rain, slots, several=len(record.ids) > 1)
        pr = fill_rain(record, every_pair=every_pair)
        kept, usable = _filled_variables(
            record, variables, gappy, slots, has_rain=~np.isnan(pr.sum(axis=1)), every_pair=every_pair
        )
        years = _years(slots[usable])
        if years < MIN_YEARS:
            raise InputError(
                f"Only {years:.1f} years have all stations and variables; {MIN_YEARS} are "
                "needed. Pick stations with --station, or variables with --variable."
            )
        complete = {name: _only_on(usable, values) for name, values in kept.items()}
        return cls(
            first,
            record.pr,
            _only_on(usable, pr),
            complete,
            record.ids,
            record.grid,
            record.stations,
            every_pair=every_pair,
        )

    @cached_property
    def slots(self) -> Ints:
        """Each row's slot: its day of the year, counted as in a leap year."""
        return slots_from(self.first, len(self.pr))

    @cached_property
    def usable(self) -> Bools:
        """For each row, whether all stations and variables have a value."""
        return ~np.isnan(self.pr[:, 0])

    @cached_property
    def covered(self) -> Bools:
        """For each day of the year, whether the gauge measured then. Only seasonal gauges lack any."""
        return _covered(self.slots[self.usable])

    @cached_property
    def months(self) -> Bools:
        """For each calendar month, whether most of it is covered."""
        return np.bincount(MONTH_OF_SLOT, self.covered) > 15

    @cached_property
    def areal(self) -> Floats:
        """Each day's mean rain over the stations."""
        return self.pr.mean(axis=1)

    def stand_in(self, season: Season, widen: int = 0) -> Bools:
        """Return a mask of the days of the year that a season is fitted to: its own, and `widen` on either side.

        Outside a seasonal gauge's months, the season is widened until it holds enough covered days. No result holds
        such a season, but the simulated series has to pass through it.
        """
        if not self.covered[season.slots].all():
            while widen < SLOTS / 2 and (season.mask(widen) & self.covered).sum() < len(season.slots) + _HOLE:
                widen += 1
        return season.mask(widen)

    def require(self, season: Season) -> None:
        """Raise InputError if the season has days of the year that the record does not cover."""
        lacking = np.unique(MONTH_OF_SLOT[season.slots[~self.covered[season.slots]]])
        if len(lacking):
            spans = [str(span) for span in spans_of(self.covered)]
            raise InputError(
                f"The record covers only {' and '.join(spans)}, and has too few days in "
                f"{', '.join(calendar.month_name[month + 1] for month in lacking)}. Series and yearly figures need all "
                f"parts of the year; design amounts work for a season inside it, such as --season {spans[0]}."
            )

    def resample_years(self, random: np.random.Generator, season: Season) -> History:
        """Return a bootstrap sample of the rain: years drawn with replacement, cut so that `season` stays whole."""
        span = year_of(np.array([self.first, self.first + len(self.pr)]).astype("datetime64[D]"))
        years = np.arange(span[0] - 1, span[1] + 2)
        edges = (season if season.crosses_new_year else Season()).bounds(years)[0] - self.first
        counts = np.diff(np.r_[0, np.cumsum(self.usable)][edges.clip(0, len(self.pr))])
        starts = edges[:-1][counts > 0]
        lengths = np.diff(edges)[: len(starts)]
        rows = np.concatenate(
            [s + np.arange(n) for s, n in zip(random.choice(starts, len(starts)), lengths, strict=True)]
        )
        inside = ((rows >= 0) & (rows < len(self.pr)))[:, None]
        observed, pr = (
            np.where(inside, rain.take(rows, axis=0, mode="clip"), np.nan) for rain in (self.observed, self.pr)
        )
        if not (pr > 0).any():
            raise InputError("The resampled years have no wet day.")
        return History(self.first + int(edges[0]), observed, pr, {}, self.ids, self.grid)


def _only_on(days: Bools, values: Floats) -> Floats:
    """Return the values with NaN on all but these days. They are not copied if they are so already."""
    return values if np.isnan(values[~days]).all() else np.where(days[:, None], values, np.nan)


def _filled_variables(
    record: Record, names: Sequence[str] | None, gappy: Sequence[str], slots: Ints, has_rain: Bools, *, every_pair: bool
) -> tuple[dict[str, Floats], Bools]:
    """Return the variables with their gaps filled, and the days that can be resampled.

    Those have the rain and all variables but the `gappy` ones. A gappy variable counts as any other if the days with
    all variables would be too few to learn from. Unless `names` are given, a variable that would cost too many days is
    left out, and a column of the file that follows from it is tried in its place.
    """
    wanted = [*map(Variables(record.variables).simulated_name, record.variables if names is None else names)]
    kept: dict[str, Floats] = {}
    usable = complete = has_rain
    for name in chain(
        sorted(wanted, key=lambda name: name in gappy), _underived(record, kept) if names is None else ()
    ):
        if name not in record.variables:
            advice = suggestion(name, record.variables) if record.variables else "It holds rainfall only."
            raise InputError(f"The record has no variable {name!r}. {advice}")
        values = fill_variable(with_masked_cells_filled(record, name), slots, name, every_pair=every_pair)
        present = ~np.isnan(values).any(axis=1)
        lost = usable & ~present
        if name in gappy and _can_stand_for(complete & present, usable, slots):
            if lost.any():
                notify(
                    f"{name} is missing on {counted(int(lost.sum()), '{day|days}')} with rainfall data; "
                    "its weather is learnt from the other days."
                )
        elif names is None and lost.sum() > _tolerated_loss(record, name) * usable.sum():
            warn(
                f"{name} is left out: it is missing on {_share(lost, usable)} of the days with rainfall. "
                f"To keep it and use only the days that have it, pass --variable {name} (variables= in Python)."
            )
            continue
        else:
            if lost.any():
                notify(counted(int(lost.sum()), f"{{day|days}} without {name} {{is|are}} not resampled."))
            usable = usable & present
        kept[name], complete = values, complete & present
    return {name: kept[name] for name in wanted if name in kept} | kept, usable


def _underived(record: Record, kept: Collection[str]) -> Iterator[str]:
    """Yield the converted columns that do not follow from the variables `kept` so far.

    A dew point is one if the temperatures were left out.
    """
    variables = Variables(record.variables)
    yield from [name for name in variables.originals if name not in variables.formulas(kept)]


def _tolerated_loss(record: Record, name: str) -> float:
    """Return the share of the rain's days that a variable may cost.

    That is none for radiation, humidity and wind that merely came along with a provider's rain.
    """
    variables = Variables(record.variables)
    has_column = variables.formulas(variables.keys() - {name}) != variables.formulas(variables)
    return 0 if name in WEATHER and not has_column else _TOLERATED_LOSS


def _share(some: Bools, days: Bools) -> str:
    """Return how many of the `days` are in `some`: as a percentage, or as a number if that is under 1%."""
    share = some.sum() / days.sum()
    return f"{share:.0%}" if share >= 0.01 else f"{some.sum():,}"


def _can_stand_for(complete: Bools, usable: Bools, slots: Ints) -> bool:
    """Return whether the `complete` days are nearly all that are `usable`, or else enough in all their seasons.

    Enough is half of them or 20 years. Only days that follow another count, since persistence is learnt from those.
    """
    some, every = (slots[1:][days[1:] & days[:-1]] for days in (complete, usable))
    if len(some) >= (1 - 2 * _TOLERATED_LOSS) * len(every):  # a missing day spoils up to two pairs
        return True
    enough = np.clip(_years(every) / 2, MIN_YEARS, ADVISED_YEARS)
    return _years(some) >= enough and bool(_covered(some)[_covered(every)].all())


def _covered(slots: Ints) -> Bools:
    """Return a mask of the days of the year that were measured in a fair share of the years, ignoring short breaks."""
    counts = np.bincount(slots, minlength=SLOTS)
    measured = counts >= _COVERED * counts.max(initial=1)
    if measured.all():
        return measured
    near = [np.roll(measured, shift) for shift in range(-_HOLE, _HOLE + 1)]
    return np.any(near[: _HOLE + 1], axis=0) & np.any(near[_HOLE:], axis=0)


def _years(slots: Ints) -> float:
    """Return the number of years, or for a seasonal gauge of seasons, that these measured days add up to."""
    return len(slots) / np.clip(_covered(slots).sum(), _SHORTEST_SEASON, 365)


def _check_station(name: str, rain: Floats, slots: Ints, *, several: bool) -> None:
    """Refuse a station with too few years or without rain, and warn if its record is short."""
    days = int((~np.isnan(rain)).sum())
    years = _years(slots[~np.isnan(rain)])
    way_out = " Pick other stations with --station." if several else ""
    if years < MIN_YEARS:
        raise InputError(
            f"Station {name!r} has {days:,} days of data ({int(years * 10) / 10} years); "
            f"a generator needs at least {MIN_YEARS} years.{way_out}"
        )
    if not (rain > 0).any():
        raise InputError(f"Station {name!r} has no wet days, so there is no rainfall to learn from.{way_out}")
    if years < ADVISED_YEARS:
        found = f"Station {name!r} has only {years:.1f} years of data."
        warn_of_station(name, "short", f"{found} Under {ADVISED_YEARS}, rare amounts are unreliable.")
