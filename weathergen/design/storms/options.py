"""x"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from weathergen.design.amounts.options import DesignOptions
from weathergen.design.options import SEASON, WEIGHTS, Duration, Weights, as_list, checked_periods
from weathergen.errors import InputError, check_choice, check_count
from weathergen.records.durations import is_hours
from weathergen.system.options import Option

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class StormOptions:
    """An ensemble of storms of one duration and return period."""

    duration: Annotated[Duration, Option("The days of the storm, or hours such as 6h.", metavar="LENGTH")] = 10
    return_period: Annotated[float, Option("Of the storms' total, in years.")] = 100
    count: Annotated[int, Option("The number of storms.")] = 10
    lead: Annotated[int, Option("The days of antecedent weather before each storm.")] = 30
    season: Annotated[str | None, SEASON] = None
    years: Annotated[int | None, Option("To simulate for the design amount; by default as for a design table.")] = None
    weights: Annotated[Weights, WEIGHTS] = None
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
