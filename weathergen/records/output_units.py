"""The unit in which results are shown, millimetres or inches, and tables with columns in that unit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from weathergen.errors import check_choice
from weathergen.system.options import Option

if TYPE_CHECKING:
    import pandas as pd

Units = Literal["mm", "in"]
MM_PER = {"mm": 1.0, "in": 25.4}


@dataclass(frozen=True)
class Shown:
    """The unit of tables, plots and reports. Series and forcing files are always in mm."""

    output_units: Annotated[Units, Option("The unit of amounts in tables, plots and reports.", key="units")] = "mm"

    def __post_init__(self) -> None:
        mm_per(self.output_units)


def mm_per(units: str) -> float:
    check_choice("output_units", units, MM_PER)
    return MM_PER[units]


def with_units(table: "pd.DataFrame", units: str) -> "pd.DataFrame":
    """The table with a twin in these units, such as `amount_in`, for each column in mm."""
    size = mm_per(units)
    twins = {in_units(name, units): table[name] / size for name in table.columns if in_units(name, units) != name}
    return table.assign(**twins)


def only_units(table: "pd.DataFrame", units: str) -> "pd.DataFrame":
    """The table with its amounts in these units alone, in the places of those in mm."""
    twins = {in_units(name, other) for name in table.columns for other in MM_PER if in_units(name, other) != name}
    return with_units(table, units)[[in_units(name, units) for name in table.columns if name not in twins]]


def in_units(column: str, units: str) -> str:
    """The name of a column's twin; the name itself if the column holds no mm."""
    return "_".join(units if word == "mm" else word for word in column.split("_"))
