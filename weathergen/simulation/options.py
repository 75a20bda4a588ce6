"""The options of a simulated series."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

from weathergen.errors import check_choice, check_count
from weathergen.system.options import Option

START_YEAR = 2001
# Day numbers in files are 32-bit integers.
MAX_YEARS = 5_000_000
PetMethod = Literal["hargreaves", "penman-monteith"]
PET = Option(
    "Add potential evapotranspiration (PET): hargreaves from the temperatures, or penman-monteith (FAO-56) from "
    "radiation, humidity and wind too.",
    metavar="METHOD",
)
Layout = Literal["station", "grid"]


def check_layout(layout: str) -> None:
    """Raise InputError unless this is one of the layouts."""
    check_choice("layout", layout, get_args(Layout))


@dataclass(frozen=True)
class Length:
    """How much is simulated."""

    years: Annotated[int, Option("Number of years to simulate in each realization.")] = 1000
    realizations: Annotated[int, Option("Number of independent series to simulate.")] = 1
    start_year: Annotated[int, Option("Calendar year in which the series starts.")] = START_YEAR

    def __post_init__(self) -> None:
        check_count("years", self.years, 1, MAX_YEARS)
        check_count("realizations", self.realizations, 1, 1_000_000)
        check_count("start_year", self.start_year, 1, 9999)


@dataclass(frozen=True)
class Extras:
    """The time step and layout of a series, and what it holds besides the generator's variables."""

    source_dates: Annotated[bool, Option("Add the date of the observed day that each day was resampled from.")] = False
    pet: Annotated[PetMethod | None, PET] = None
    step: Annotated[
        Literal["day", "hour"], Option("Time step of the series. Hours need an hourly record, and add up to the days.")
    ] = "day"
    layout: Annotated[Layout, Option("Arrange the values by station, or on the grid that the record came on.")] = (
        "station"
    )

    def __post_init__(self) -> None:
        check_choice("step", self.step, ["day", "hour"])
        check_layout(self.layout)
        if self.pet is not None:
            check_choice("pet", self.pet, get_args(PetMethod))
