"""The options of an ensemble of design storms, checked before any work starts."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

from weathergen.design.amounts.options import DesignOptions
from weathergen.design.options import (
    AEP,
    SEASON,
    WEIGHTS,
    Duration,
    Weights,
    as_list,
    checked_periods,
    listed,
    periods_or_aeps,
)
from weathergen.errors import InputError, check_choice, check_count
from weathergen.records.durations import is_hours
from weathergen.simulation.options import PET, Layout, PetMethod
from weathergen.system.options import Option


@dataclass(frozen=True)
class StormOptions:
    """What an ensemble of design storms is asked for. All its storms have one duration and return period."""

    duration: Annotated[
        Duration, Option("Duration of the storms: days, such as 10, or hours, such as 6h.", metavar="LENGTH")
    ] = 10
    return_period: Annotated[float, Option("Return period of the storms' total, in years.", metavar="YEARS")] = 100
    count: Annotated[int, Option("Number of storms.")] = 10
    lead: Annotated[int, Option("Days of antecedent weather before each storm.")] = 30
    season: Annotated[str | None, SEASON] = None
    years: Annotated[
        int | None, Option("Years to simulate for the design amount; by default as for a design table.")
    ] = None
    weights: Annotated[Weights, WEIGHTS] = None
    at: Annotated[
        str | None, Option("Station whose total is the design amount; by default the areal mean.", metavar="STATION")
    ] = None
    scale: Annotated[bool, Option("Scale each storm, by 2% at most, to exactly the design amount.")] = False
    pet: Annotated[PetMethod | None, PET] = None
    step: Annotated[
        Literal["day", "hour"] | None, Option("Time step of the storms; by default the duration's unit.")
    ] = None
    layout: Annotated[
        Layout, Option("With grid, the storms are on the record's grid, and its cells count by their area.")
    ] = "station"
    aep: Annotated[float | str | None, Option(AEP.help, metavar=AEP.metavar, parse=str)] = None

    def __post_init__(self) -> None:
        check_count("count", self.count, 1, 1000)
        check_count("lead", self.lead, 0, 1000)
        aep = () if self.aep is None else self.aep
        periods = checked_periods(periods_or_aeps(self.return_period, aep, StormOptions.return_period), advice="")
        if len(listed(self.duration)) != 1 or len(periods) != 1:
            raise InputError("Storms have one duration and one return period. Ask again for each further one.")
        object.__setattr__(self, "return_period", periods[0])
        object.__setattr__(self, "aep", None)
        if self.pet is not None:
            check_choice("pet", self.pet, get_args(PetMethod))
        object.__setattr__(self, "duration", self.design().durations[0])
        if self.step is None:
            object.__setattr__(self, "step", "hour" if is_hours(self.duration) else "day")
        check_choice("step", self.step, ["hour"] if is_hours(self.duration) else ["day", "hour"])

    def design(self) -> DesignOptions:
        """Return the options of the design table that gives the storms' amount."""
        durations, periods = as_list(self.duration), as_list(self.return_period)
        return DesignOptions(
            durations, periods, self.season, self.years, confidence=None, weights=self.weights, layout=self.layout
        )
