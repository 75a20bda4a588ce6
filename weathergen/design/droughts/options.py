"""The options of a drought table, checked before any work starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

from weathergen.design.options import (
    AEP,
    CONFIDENCE,
    LAYOUT,
    RETURN_PERIODS,
    SEASON,
    WEIGHTS,
    Layout,
    Weights,
    as_list,
    check_years_and_confidence,
    checked_duration,
    checked_periods,
    listed,
    periods_or_aeps,
)
from weathergen.errors import InputError, check_choice, check_count
from weathergen.simulation.options import check_layout
from weathergen.system.options import Option

if TYPE_CHECKING:
    from weathergen.records.seasons import Season

DroughtWindow = Literal["moving", "season"]
# Ten years, in days.
LONGEST_DROUGHT = 3653


@dataclass(frozen=True)
class DroughtOptions:
    """What a drought table is asked for. One value may stand for a sequence, and repeated values count once."""

    durations: Annotated[
        Sequence[int],
        Option(
            "Duration of the rainfall total in days, up to ten years.",
            "--duration",
            metavar="DAYS",
            repeat=True,
            commas=True,
        ),
    ] = (90, 365)
    return_periods: Annotated[Sequence[float], RETURN_PERIODS] = (100,)
    season: Annotated[
        str | None,
        Option("Season that the totals lie in, such as JJA, or a water year such as oct-sep.", metavar=SEASON.metavar),
    ] = None
    years: Annotated[
        int | None, Option("Years to simulate; by default 100 times the return period, and 20,000 at least.")
    ] = None
    confidence: Annotated[float | None, CONFIDENCE] = 0.9
    weights: Annotated[Weights, WEIGHTS] = None
    window: Annotated[
        DroughtWindow,
        Option("Take each year's lowest moving total, or the total of the whole season, such as a water year."),
    ] = "moving"
    layout: Annotated[Layout, LAYOUT] = "station"
    aep: Annotated[
        Sequence[float],
        replace(AEP, help="Chance in per cent that a year is drier, in place of a return period: 1 is 100 years."),
    ] = ()

    def __post_init__(self) -> None:
        check_layout(self.layout)
        check_choice("window", self.window, ("moving", "season"))
        if self.window == "season" and self.durations is DroughtOptions.durations:
            object.__setattr__(self, "durations", _parsed_season(self.season).days)
        durations = [checked_duration(days) if isinstance(days, str) else days for days in listed(self.durations)]
        periods = periods_or_aeps(self.return_periods, self.aep, DroughtOptions.return_periods)
        object.__setattr__(self, "durations", as_list(durations))
        object.__setattr__(self, "return_periods", checked_periods(periods, advice=""))
        object.__setattr__(self, "aep", ())
        if not self.durations:
            raise InputError("Give at least one duration.")
        for duration in self.durations:
            check_count("A drought's duration in days", duration, 1, LONGEST_DROUGHT)
            if self.window == "season":
                _check_whole_seasons(duration, _parsed_season(self.season))
        check_years_and_confidence(self.years, self.confidence)


def _parsed_season(season: str | None) -> "Season":
    from weathergen.records.seasons import Season  # it imports NumPy, which `--help` should not wait for

    return Season.parse(season)


def is_whole_seasons(days: int, season: "Season") -> bool:
    """Tell whether a duration is one whole season, or whole years if the season is the year. Leap days may count."""
    if season.days < 365:
        return season.days <= days <= len(season.slots)
    years = round(days / 365.25)
    return 365 * years <= days <= 365 * years + math.ceil(years / 4)


def _check_whole_seasons(days: int, season: "Season") -> None:
    """Raise InputError, with the durations that would do, unless a duration is made of whole seasons."""
    if not is_whole_seasons(days, season):
        lengths = f"{season.days}" if season.days < 365 else "365, 730, 1095 and so on"
        raise InputError(
            f"Totals of the whole season {season} have a duration of {lengths}, not {days}. "
            'Leave out the duration, or use --window moving (window="moving" in Python and scenario files).'
        )
