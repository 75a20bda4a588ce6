"""Summing up the results of many stations for a reader: the areal mean, and the range over the stations.

The terminal, the memo and the workbook's first sheet all follow `is_many`. Tables in files keep every row.
"""

from __future__ import annotations

import math
from collections.abc import Sequence, Sized
from typing import TYPE_CHECKING, Any, NamedTuple

from weathergen.design.amounts.areal_reduction import AREAL_REDUCTION
from weathergen.design.level_table import without_curve
from weathergen.design.totals.series import is_areal
from weathergen.records.durations import by_length
from weathergen.records.rounding import significant
from weathergen.system.words import counted

if TYPE_CHECKING:
    import pandas as pd

Row = dict[Any, Any]
_MOST_LISTED = 10
_USUAL_PERIOD = 100


def is_many(stations: Sized) -> bool:
    """Tell whether there are too many stations to show the results of each."""
    return len(stations) > _MOST_LISTED


def has_areal_mean(table: pd.DataFrame) -> bool:
    """Tell whether a table has rows for the areal mean. It has none if each station was fitted alone."""
    # A study's joined tables have no weights among their attributes, and show it by the name alone.
    return table.attrs.get("weights", ()) is not None and is_areal(table["station"].iloc[-1])


def station_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table without the rows of the areal mean."""
    return table[table["station"] != table["station"].iloc[-1]] if has_areal_mean(table) else table


def is_summed_up(table: pd.DataFrame) -> bool:
    """Tell whether a table has so many stations that they are shown as a range."""
    return is_many(station_rows(table)["station"].unique())


def listed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that are shown one by one: all of a few stations, and of many only those of the areal mean."""
    return table.drop(station_rows(table).index) if is_summed_up(table) else table


def station_noun(table: pd.DataFrame) -> str:
    """Return what a table's stations are: "cell" or "station"."""
    return "cell" if "area_km2" in table.attrs else "station"


def stations_words(table: pd.DataFrame) -> str:
    """Return the count of a table's stations, as in "434 cells"."""
    return counted(station_rows(table)["station"].nunique(), station_noun(table) + "{|s}")


def area_words(table: pd.DataFrame) -> str:
    """Return the sentence on what the areal mean is of. It is empty for a few gauges, which stand beside it."""
    run = table.attrs
    if not has_areal_mean(table) or not (is_summed_up(table) or station_noun(table) == "cell"):
        return ""
    count = counted(sum(share > 0 for share in run["weights"]), station_noun(table) + "{|s}")
    size = f" ({significant(run['area_km2'])} km2)" if run.get("area_km2") else ""
    weighted = {"area": "by area", "equal": "equally", "given": "as given"}[run.get("weighting", "given")]
    return f"Areal rainfall is the mean of {count}{size}, weighted {weighted}."


def featured_period(table: pd.DataFrame) -> float:
    """Return the return period to show where there is room for one: 100 years, or else the longest asked for."""
    periods = table.attrs.get("return_periods") or table["return_period"].tolist()
    return _USUAL_PERIOD if _USUAL_PERIOD in periods else max(periods)


def featured_durations(table: pd.DataFrame) -> list[Any]:
    """Return the durations to show where there is no room for all: the shortest, a middle one and the longest."""
    durations = sorted(table["duration"].unique().tolist(), key=by_length)
    last = len(durations) - 1
    return [durations[position] for position in sorted({0, last // 2, last})]


class Range(NamedTuple):
    """The rows of the stations with the lowest, the median and the highest value. Of two medians it is the lower."""

    lowest: Row
    median: Row
    highest: Row


def ranges(rows: pd.DataFrame, column: str, by: Sequence[str]) -> list[Range]:
    """Return the range of a column for each combination of the columns `by`, in their order in the rows."""
    found = []
    for _, own in rows.dropna(subset=column).groupby(list(by), sort=False):
        ranked = own.sort_values(column, kind="stable")
        found.append(Range(*ranked.iloc[[0, (len(own) - 1) // 2, -1]].to_dict("records")))
    return found


class AmountRange(NamedTuple):
    """The stations' simulated amounts for one duration and return period.

    Attributes:
        stations: their range.
        reduction: the simulation's areal reduction factor; NaN if there is none.
        observed_reduction: that of the Gumbel fits to the observed maxima. GEV fits are too noisy for a check.
    """

    duration: Any
    return_period: float
    stations: Range
    reduction: float
    observed_reduction: float


def amount_ranges(table: pd.DataFrame) -> list[AmountRange]:
    """Return the ranges of a design or drought table, by rising duration and return period."""
    rows, keys = without_curve(table), ["duration", "return_period"]
    factors = {}
    if AREAL_REDUCTION in rows:
        factors = rows.dropna(subset=AREAL_REDUCTION).set_index(["method", *keys])[AREAL_REDUCTION].to_dict()
    found = []
    for own in ranges(station_rows(rows).query("method == 'simulation'"), "amount_mm", keys):
        duration, period = (own.median[key] for key in keys)
        reductions = (factors.get((method, duration, period), math.nan) for method in ("simulation", "gumbel"))
        found.append(AmountRange(duration, period, own, *reductions))
    return sorted(found, key=lambda own: (by_length(own.duration), own.return_period))
