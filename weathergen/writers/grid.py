"""A table as a depth-duration-frequency grid: durations down, return periods across, as depth or intensity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from weathergen.design.amounts.table import CHECKS
from weathergen.design.level_table import without_curve
from weathergen.errors import InputError, check_choice
from weathergen.records.durations import by_length, hours_in
from weathergen.records.output_units import MM_PER, Units, in_units, mm_per
from weathergen.records.rounding import depth, significant

if TYPE_CHECKING:
    import pandas as pd

AMOUNTS = ("amount_mm", "lower_mm", "upper_mm")


@dataclass(frozen=True)
class Scale:
    """How amounts are shown: in these units, and as a depth or as its mean per hour."""

    units: str = "mm"
    intensity: bool = False

    def __post_init__(self) -> None:
        mm_per(self.units)

    @property
    def unit(self) -> str:
        """The unit's symbol, such as "mm" or "in/h"."""
        return f"{self.units}/h" if self.intensity else self.units

    @property
    def unit_in_words(self) -> str:
        """The unit for running text, such as "inches per hour", where "in" would not read as a unit."""
        return ("inches" if self.units == "in" else self.units) + (" per hour" if self.intensity else "")

    @property
    def quantity(self) -> str:
        return "mean intensity" if self.intensity else "rainfall"

    def column(self, name: str) -> str:
        """Return a column's name on this scale: "amount_mm" may become "amount_in_per_h"."""
        return in_units(name, self.units) + ("_per_h" if self.intensity else "")

    def value(self, mm: Any, duration: Any) -> Any:
        """Convert a total in mm over a duration to this scale."""
        return mm / mm_per(self.units) / (hours_in(duration) if self.intensity else 1)

    def text(self, mm: float, duration: Any) -> str:
        """Return a total in mm as rounded text on this scale."""
        return significant(self.value(mm, duration)) if self.intensity else depth(mm, self.units)

    def added_to(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the table with its amounts and bounds also on this scale. The columns of checks stay last."""
        per_mm = table["duration"].map(lambda duration: self.value(1.0, duration)).astype(float)
        added = table.assign(**{self.column(name): table[name] * per_mm for name in AMOUNTS})
        checks = {in_units(name, units) for name in CHECKS for units in MM_PER}
        return added[sorted(added.columns, key=lambda name: name in checks)]


class Line(NamedTuple):
    """One line of a grid, with the table's row for each return period."""

    station: str
    duration: Any
    method: str
    cells: list[dict[Any, Any]]

    def has(self, column: str) -> bool:
        """Whether the table has this column, and a number in it on this line."""
        return any(not math.isnan(row.get(column, math.nan)) for row in self.cells)

    @property
    def record_years(self) -> int:
        """The number of the record's seasons in which exceedances of the line's amounts were counted."""
        return round(next(row["record_years"] for row in self.cells if not math.isnan(row["record_years"])))


def main_station(table: pd.DataFrame) -> str:
    """Return the name of the areal mean if the table has one, and else that of its first station."""
    return str(table["station"].iloc[0 if table.attrs.get("weights") is None else -1])


def grid_lines(table: pd.DataFrame) -> list[Line]:
    """Return a line per station, duration and method. The areal mean is first; durations and return periods rise."""
    rows = without_curve(table).sort_values("return_period", kind="stable")
    stations = {name: n for n, name in enumerate(dict.fromkeys([main_station(table), *table["station"]]))}
    groups: dict[tuple[str, Any, str], list[dict[Any, Any]]] = {}
    for row in rows.to_dict("records"):
        groups.setdefault((row["station"], row["duration"], row["method"]), []).append(row)
    lines = [Line(*key, cells) for key, cells in groups.items()]
    return sorted(lines, key=lambda line: (stations[line.station], by_length(line.duration)))


def check_design_table(table: Any) -> None:
    """Refuse anything that lacks the columns of a design or drought table."""
    if not {"station", "duration", "return_period", "method", *AMOUNTS} <= set(getattr(table, "columns", ())):
        raise InputError("This takes the table that Generator.design or Generator.droughts returns.")


def grid(
    table: pd.DataFrame,
    *,
    station: str | None = None,
    method: str = "simulation",
    output_units: Units = "mm",
    intensity: bool = False,
) -> pd.DataFrame:
    """Lay a table out as in NOAA Atlas 14, with durations down and return periods across.

    Args:
        table: from `Generator.design`, best with `grid=True`, or from `Generator.droughts`.
        station: by default the areal mean, or the only station.
        method: whose amounts to show.
        output_units: "mm" or "in".
        intensity: give the mean per hour in place of the depth.

    Returns:
        A row per duration. The columns have two levels: `amount_mm`, `lower_mm` and `upper_mm`, or such names as
        `amount_in_per_h`, and under each the return periods.

    Raises:
        InputError: the table has no such station or method.

    Example:
        >>> table = wg.Generator().fit(wg.example_record()).design([1, 5], [2, 10, 25], confidence=None)
        >>> wg.grid(table, output_units="in")["amount_in"].shape
        (2, 3)
    """
    check_design_table(table)
    scale, station = Scale(output_units, intensity), main_station(table) if station is None else station
    check_choice("station", station, table["station"].unique())
    check_choice("method", method, table["method"].unique())
    rows = without_curve(table)
    rows = scale.added_to(rows[(rows["station"] == station) & (rows["method"] == method)])
    wide = rows.set_index(["duration", "return_period"])[[scale.column(name) for name in AMOUNTS]].unstack()
    return wide.loc[sorted(wide.index, key=by_length)]
