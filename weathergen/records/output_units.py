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
    """The option for the unit of tables, plots and reports. Series and forcing files are always in mm."""

    output_units: Annotated[Units, Option("Unit of rainfall amounts in tables, plots and reports.", key="units")] = "mm"

    def __post_init__(self) -> None:
        mm_per(self.output_units)


def mm_per(units: str) -> float:
    """Return the millimetres in one of these output units, and refuse an unknown unit."""
    check_choice("output_units", units, MM_PER)
    return MM_PER[units]


def with_units(table: "pd.DataFrame", units: str) -> "pd.DataFrame":
    """Return the table with a converted copy of each column in mm, such as `amount_in` beside `amount_mm`."""
    size = mm_per(units)
    twins = {in_units(name, units): table[name] / size for name in table.columns if in_units(name, units) != name}
    return table.assign(**twins)


def only_units(table: "pd.DataFrame", units: str) -> "pd.DataFrame":
    """Return the table with each column in mm replaced by its copy in these units."""
    twins = {in_units(name, other) for name in table.columns for other in MM_PER if in_units(name, other) != name}
    return with_units(table, units)[[in_units(name, units) for name in table.columns if name not in twins]]


def in_units(column: str, units: str) -> str:
    """Return a column's name in these units: `amount_in` for `amount_mm`. A name without `mm` stays."""
    return "_".join(units if word == "mm" else word for word in column.split("_"))
