"""What design tables, droughts and storms are asked for, checked before any work starts."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal

from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.records.durations import is_hours
from weathergen.records.output_units import MM_PER
from weathergen.system.options import Option, numbers_or_pairs

if TYPE_CHECKING:
    from weathergen.records.seasons import Season

Window = Literal["moving", "blocks"]
DroughtWindow = Literal["moving", "season"]
Series = Literal["annual", "partial"]
Duration = str | int
Weights = Sequence[float] | Mapping[str, float] | None

MAX_RETURN_PERIOD = 1e7
MOST_PER_YEAR = 12
LONGEST_DROUGHT = 3653
# Simulated years per return period: below this the Monte Carlo error is no longer small.
ENOUGH_PER_PERIOD = 10
REFITS = 40
# Those of NOAA Atlas 14.
USUAL_DURATIONS = (1, 2, 3, 4, 7, 10, 20, 30, 45, 60)
USUAL_HOURS = ("1h", "2h", "3h", "6h", "12h", "24h")
USUAL_PERIODS = (2, 5, 10, 25, 50, 100, 200, 500, 1000)

SEASON = Option("The dates to take maxima from, such as 10-01:03-31; else the calendar year.", metavar="MM-DD:MM-DD")
_PERIODS = Option("In years.", "--return-period", repeat=True)
_YEARS = Option("To simulate; if not given, until the Monte Carlo error is 0.7% or less (T up to 1,000).")
_CONFIDENCE = Option("Of the intervals.")
_WEIGHTS = Option("Of the stations in the areal mean, in order (2,1,1) or by id (A=2,B=1,C=1).", parse=numbers_or_pairs)


@dataclass(frozen=True)
class DesignOptions:
    """One value may stand for a sequence; repeated ones count once. A grid without `durations` takes the usual."""

    durations: Annotated[
        Sequence[Duration],
        Option("The days to total, or hours such as 6h.", "--duration", metavar="LENGTH", repeat=True),
    ] = (10,)
    return_periods: Annotated[Sequence[float], _PERIODS] = (100,)
    season: Annotated[str | None, SEASON] = None
    years: Annotated[int | None, _YEARS] = None
    window: Annotated[Window, Option("Totals over moving windows, or over blocks that do not overlap.")] = "moving"
    confidence: Annotated[float | None, _CONFIDENCE] = 0.9
    weights: Annotated[Weights, _WEIGHTS] = None
    series: Annotated[
        Series, Option("Count each year's largest total, or all independent events, which allows T of 1 and less.")
    ] = "annual"
    grid: Annotated[bool, Option("The usual durations and return periods, in place of any that are not given.")] = False

    def __post_init__(self) -> None:
        check_choice("series", self.series, ("annual", "partial"))
        check_choice("window", self.window, ("moving", "blocks"))
        partial = self.series == "partial"
        if partial and self.window == "blocks":
            raise InputError("A partial-duration series counts events wherever they fall, so it needs moving windows.")
        durations, periods = self.durations, self.return_periods
        if self.grid and durations is DesignOptions.durations:
            durations = []  # which of the usual ones apply depends on the season and the generator
        if self.grid and periods is DesignOptions.return_periods:
            periods = [1, *USUAL_PERIODS] if partial else USUAL_PERIODS
        object.__setattr__(self, "durations", as_list([checked_duration(duration) for duration in as_list(durations)]))
        object.__setattr__(self, "return_periods", checked_periods(periods, partial=partial))
        if not self.durations and not self.grid:
            raise InputError("Give at least one duration.")
        if self.window == "blocks" and any(map(is_hours, self.durations)):
            raise InputError("Totals of hours are over moving windows. Leave out --window blocks.")
        _check_effort(self.years, self.confidence)


@dataclass(frozen=True)
class RarityOptions:
    """The questions that turn a design table round."""

    amounts: Annotated[
        Sequence[str],
        Option("Tell how rare this total is: 150 for mm, or 6in.", "--amount", metavar="AMOUNT", repeat=True),
    ] = ()
    events: Annotated[int | None, Option("List so many of the record's largest events, and how rare each is.")] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "amounts", as_list(self.amounts))
        for amount in self.amounts:
            amount_in_mm(amount)
        if self.events is not None:
            check_count("events", self.events, 1, 1000)


@dataclass(frozen=True)
class GridOptions:
    """How the grid of a design table is shown."""

    intensity: Annotated[bool, Option("Show the mean per hour in place of the depth.")] = False


@dataclass(frozen=True)
class DroughtOptions:
    """One value may stand for a sequence; repeated ones count once."""

    durations: Annotated[Sequence[int], Option("The days to total, up to ten years.", "--duration", repeat=True)] = (
        90,
        365,
    )
    return_periods: Annotated[Sequence[float], _PERIODS] = (100,)
    season: Annotated[
        str | None,
        Option("The dates that totals lie in, or a water year such as 10-01:09-30.", metavar=SEASON.metavar),
    ] = None
    years: Annotated[int | None, Option("To simulate; if not given, 100 per return period and 20,000 at least.")] = None
    confidence: Annotated[float | None, _CONFIDENCE] = 0.9
    weights: Annotated[Weights, _WEIGHTS] = None
    window: Annotated[
        DroughtWindow,
        Option("Each year's lowest moving total, or the whole season's, such as a water year's."),
    ] = "moving"

    def __post_init__(self) -> None:
        check_choice("window", self.window, ("moving", "season"))
        if self.window == "season" and self.durations is DroughtOptions.durations:
            object.__setattr__(self, "durations", _parsed(self.season).days)
        object.__setattr__(self, "durations", as_list(self.durations))
        object.__setattr__(self, "return_periods", checked_periods(self.return_periods, advice=""))
        if not self.durations:
            raise InputError("Give at least one duration.")
        for duration in self.durations:
            check_count("A drought's duration in days", duration, 1, LONGEST_DROUGHT)
            if self.window == "season":
                _check_whole_seasons(duration, _parsed(self.season))
        _check_effort(self.years, self.confidence)


@dataclass(frozen=True)
class StormOptions:
    """An ensemble of storms of one duration and return period."""

    duration: Annotated[Duration, Option("The days of the storm, or hours such as 6h.", metavar="LENGTH")] = 10
    return_period: Annotated[float, Option("Of the storms' total, in years.")] = 100
    count: Annotated[int, Option("The number of storms.")] = 10
    lead: Annotated[int, Option("The days of antecedent weather before each storm.")] = 30
    season: Annotated[str | None, SEASON] = None
    years: Annotated[int | None, Option("To simulate for the design amount; by default as for a design table.")] = None
    weights: Annotated[Weights, _WEIGHTS] = None
    at: Annotated[
        str | None, Option("The station whose total is the design amount; else the areal mean.", metavar="STATION")
    ] = None
    scale: Annotated[bool, Option("Scale each storm, by 2% at most, to the very design amount.")] = False
    pet: Annotated[Literal["hargreaves"] | None, Option("Add potential evaporation from the temperatures.")] = None
    step: Annotated[Literal["day", "hour"] | None, Option("Of the storms; if not given, that of the duration.")] = None

    def __post_init__(self) -> None:
        check_count("count", self.count, 1, 1000)
        check_count("lead", self.lead, 0, 1000)
        if len(as_list(self.duration)) != 1 or len(checked_periods(self.return_period, advice="")) != 1:
            raise InputError("Storms have one duration and one return period. Ask again for each further one.")
        if self.pet is not None:
            check_choice("pet", self.pet, ["hargreaves"])
        object.__setattr__(self, "duration", self.design().durations[0])
        if self.step is None:
            object.__setattr__(self, "step", "hour" if is_hours(self.duration) else "day")
        check_choice("step", self.step, ["hour"] if is_hours(self.duration) else ["day", "hour"])

    def design(self) -> DesignOptions:
        """The design table whose amount the storms have."""
        durations, periods = as_list(self.duration), as_list(self.return_period)
        return DesignOptions(durations, periods, self.season, self.years, confidence=None, weights=self.weights)


def as_list(values: Any) -> list[Any]:
    """One value or several, each once, in the order given."""
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(dict.fromkeys(values)) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def checked_duration(duration: Any) -> Duration:
    """A number of days, from `10` or `10d`, or hours in the form `6h`."""
    if isinstance(duration, str):
        match = re.fullmatch(r"\s*(\d+)\s*(d|h|)\s*", duration.lower())
        if not match or not int(match[1]):
            raise InputError(f"A duration is whole days, such as 10, or whole hours, such as 6h, not {duration!r}.")
        return f"{int(match[1])}h" if match[2] == "h" else int(match[1])
    check_count("duration", duration)
    return int(duration)


def checked_periods(
    return_periods: float | Sequence[float],
    *,
    partial: bool = False,
    advice: str = ' For frequent events, pass --series partial (series="partial" in Python).',
) -> list[float]:
    """Whole numbers become integers. `advice` is for those of a year or less in an annual series."""
    periods = as_list(return_periods)
    for period in periods or [None]:
        value = float(period) if isinstance(period, Real) else math.nan
        # 0.083 is how a month is typed.
        if partial and not 0.99 / MOST_PER_YEAR <= value <= MAX_RETURN_PERIOD:
            raise InputError(f"A return period must be from 0.083 to {MAX_RETURN_PERIOD:,.0f} years, not {period!r}.")
        if not partial and not 1 < value <= MAX_RETURN_PERIOD:
            raise InputError(
                f"A return period must be more than 1 year, and {MAX_RETURN_PERIOD:,.0f} at most, not {period!r}."
                + (advice if 0 < value <= 1 else "")
            )
    return [int(period) if period == int(period) else float(period) for period in periods]


def amount_in_mm(amount: object) -> float:
    """From a number of mm, or from text such as `150`, `150 mm` or `6in`."""
    value = math.nan
    if isinstance(amount, str):
        if match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(mm|in)?\s*", amount.lower()):
            value = float(match[1]) * MM_PER[match[2] or "mm"]
    elif isinstance(amount, Real) and not isinstance(amount, bool):
        value = float(amount)
    if not 0 < value < math.inf:
        raise InputError(f"An amount must be above 0, such as 150 for mm or 6in for inches, not {amount!r}.")
    return value


def _parsed(season: str | None) -> "Season":
    from weathergen.records.seasons import Season  # it imports NumPy, which `--help` should not wait for

    return Season.parse(season)


def is_whole_seasons(days: int, season: "Season") -> bool:
    """Whether so many days are the season's length, or that of several years if it is the year. Leap days may count."""
    if season.days < 365:
        return season.days <= days <= len(season.slots)
    years = round(days / 365.25)
    return 365 * years <= days <= 365 * years + math.ceil(years / 4)


def _check_whole_seasons(days: int, season: "Season") -> None:
    if not is_whole_seasons(days, season):
        lengths = f"{season.days}" if season.days < 365 else "365, 730, 1095 and so on"
        raise InputError(
            f"Totals of the whole season {season} have a duration of {lengths}, not {days}. "
            'Leave out the duration, or use --window moving (window="moving" in Python and scenario files).'
        )


def _check_effort(years: int | None, confidence: float | None) -> None:
    if years is not None:
        check_count("years", years)
    if confidence is not None:
        check_between("confidence", confidence, 0.5, 0.999)
