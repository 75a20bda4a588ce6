"""The options of a design table, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from weathergen.design.options import (
    AEP,
    CONFIDENCE,
    LAYOUT,
    RETURN_PERIODS,
    SEASON,
    WEIGHTS,
    Duration,
    Layout,
    Weights,
    as_list,
    check_years_and_confidence,
    checked_duration,
    checked_periods,
    listed,
    periods_or_aeps,
)
from weathergen.errors import InputError, check_choice, check_count, check_inside
from weathergen.records.durations import is_hours
from weathergen.simulation.options import check_layout
from weathergen.system.options import Option

Window = Literal["moving", "blocks"]
SeriesKind = Literal["annual", "partial"]
# The durations and return periods of a depth-duration-frequency grid: those of NOAA Atlas 14.
USUAL_DURATIONS = (1, 2, 3, 4, 7, 10, 20, 30, 45, 60)
USUAL_HOURS = ("1h", "2h", "3h", "6h", "12h", "24h")
USUAL_PERIODS = (2, 5, 10, 25, 50, 100, 200, 500, 1000)
_RAREST_FOR_A_RISK = 100_000  # years
_YEARS = Option("Years to simulate; by default enough for a Monte Carlo error of 0.7% at return periods up to 1,000.")


@dataclass(frozen=True)
class DesignOptions:
    """What a design table is asked for: durations, return periods, season and how totals are taken.

    One value may stand for a sequence, and repeated values count once. A grid without `durations` takes the usual ones.
    """

    durations: Annotated[
        Sequence[Duration],
        Option(
            "Duration of the rainfall total: days, such as 10, or hours, such as 6h.",
            "--duration",
            metavar="LENGTH",
            repeat=True,
            commas=True,
        ),
    ] = (10,)
    return_periods: Annotated[Sequence[float], RETURN_PERIODS] = (100,)
    season: Annotated[str | None, SEASON] = None
    years: Annotated[int | None, _YEARS] = None
    window: Annotated[Window, Option("Take totals over moving windows, or over blocks that do not overlap.")] = "moving"
    confidence: Annotated[float | None, CONFIDENCE] = 0.9
    weights: Annotated[Weights, WEIGHTS] = None
    series: Annotated[
        SeriesKind,
        Option("Annual maxima, or a partial-duration series, which allows return periods of a year or less."),
    ] = "annual"
    grid: Annotated[
        bool, Option("Make a depth-duration-frequency grid, by default of the usual durations and return periods.")
    ] = False
    design_life: Annotated[
        int | None,
        Option(
            "Years that the structure must serve. Adds the chance that each amount is passed at least once in them."
        ),
    ] = None
    risk: Annotated[
        float | None, Option("Accepted chance of that over the design life, such as 0.1. Adds the amount that has it.")
    ] = None
    layout: Annotated[Layout, LAYOUT] = "station"
    aep: Annotated[Sequence[float], AEP] = ()

    def __post_init__(self) -> None:
        check_layout(self.layout)
        check_choice("series", self.series, ("annual", "partial"))
        check_choice("window", self.window, ("moving", "blocks"))
        if self.series == "partial" and self.window == "blocks":
            raise InputError("A partial-duration series counts events wherever they fall, so it needs moving windows.")
        self._settle_durations_and_periods()
        if not self.durations and not self.grid:
            raise InputError("Give at least one duration.")
        if self.window == "blocks" and any(map(is_hours, self.durations)):
            raise InputError("Totals of hours are over moving windows. Leave out --window blocks.")
        check_years_and_confidence(self.years, self.confidence)
        if self.design_life is not None:
            check_count("design_life", self.design_life, 1, 1000)
        if self.risk is not None:
            if self.design_life is None:
                raise InputError("risk is the chance over a design life. Give design_life too, such as 50.")
            check_inside("risk, as a share such as 0.1 for 10%,", self.risk, 0, 1)
            if self.design_life / self.risk > _RAREST_FOR_A_RISK:
                raise InputError(f"That risk is a return period of over {_RAREST_FOR_A_RISK:,} years. Accept more.")

    def _settle_durations_and_periods(self) -> None:
        """Turn both fields into checked lists, with `aep` among the periods. A grid replaces their defaults."""
        durations, periods, partial = self.durations, self.return_periods, self.series == "partial"
        if self.grid and durations is DesignOptions.durations:
            durations = []  # which of the usual ones apply depends on the season and the generator
        if listed(self.aep):
            periods = periods_or_aeps(periods, self.aep, DesignOptions.return_periods, partial=partial)
        elif self.grid and periods is DesignOptions.return_periods:
            periods = [1, *USUAL_PERIODS] if partial else USUAL_PERIODS
        object.__setattr__(self, "aep", ())
        object.__setattr__(self, "durations", as_list([checked_duration(duration) for duration in listed(durations)]))
        object.__setattr__(self, "return_periods", checked_periods(periods, partial=partial))


@dataclass(frozen=True)
class GridOptions:
    """How a depth-duration-frequency grid is shown."""

    intensity: Annotated[bool, Option("Show the grid as intensities (mean rain per hour) in place of depths.")] = False
