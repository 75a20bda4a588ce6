"""A design amount against the year, under each emissions pathway."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.climate.change import ClimateChange
from weathergen.climate.global_warming import PATHWAYS, TODAY, WarmingCurve, pathway_name
from weathergen.climate.rates import DEFAULT_RATES
from weathergen.errors import InputError, check_choice
from weathergen.plots.figures import escaped, record_numbers, styled_axes
from weathergen.records.durations import duration_adjective, hours_in
from weathergen.records.output_units import Units, mm_per
from weathergen.records.rounding import asked_years
from weathergen.writers.grid import check_design_table, main_station
from weathergen.writers.summary import featured_period
from weathergen.writers.wording import daily_cap

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# From blue to red with the emissions; colour-blind readers can tell them apart.
_COLOURS = dict(zip(PATHWAYS, ("#56B4E9", "#0072B2", "#E69F00", "#D55E00", "#7A1F1F"), strict=True))
_LAST_YEAR = 2100


def global_warming_of(table: pd.DataFrame) -> float | None:
    """Return the level of global warming that a design table holds for; None for droughts and for other changes."""
    run = table.attrs
    if run.get("extreme") == "lowest":
        return None
    if run.get("change"):
        return run.get("warming", {}).get("global_warming")
    return (run.get("record_climate") or {}).get("global_warming")


def pathways(
    table: pd.DataFrame,
    *,
    duration: int | str | None = None,
    return_period: float | None = None,
    station: str | None = None,
    output_units: Units = "mm",
    ax: Axes | None = None,
) -> Axes:
    """Plot a design amount against the year: with the observed global warming, and then under each IPCC pathway.

    The table's amount is scaled by the growth per degree: its change's rates, or else the default ones.

    Args:
        table: from `Generator.design`, without a change or with one that has `as_of` or `global_warming`.
        duration: one of the table's; by default the first.
        return_period: one of the table's; by default 100 years, or else the longest.
        station: by default the areal mean, or the only station.
        output_units: "mm" or "in".
        ax: to draw on; by default a new figure's.

    Returns:
        The axes. A dot with a bar marks the table's own amount and interval, and a grey band its design life.

    Raises:
        InputError: the table lacks that row, or its climate has no level of global warming.

    Example:
        >>> table = wg.Generator().fit(wg.example_record()).design(1, 10, confidence=None)
        >>> wg.plots.numbers(wg.plots.pathways(table))["series"].unique().tolist()[:3]
        ['observed warming', 'SSP1-1.9', 'SSP1-2.6']
    """
    check_design_table(table)
    level, run = global_warming_of(table), table.attrs
    if level is None:
        raise InputError("This plot needs a design table of a dated record, without a change or with as_of.")
    row, ax = chosen_row(table, station, duration, return_period), styled_axes(ax)
    change = ClimateChange(**run["change"]) if run["change"] else None
    rates, hours = change._rates if change else DEFAULT_RATES, hours_in(row["duration"])
    own = run["warming"]["record_global_warming"] if change else level
    amount, lower, upper = (row[name] / mm_per(output_units) for name in ("amount_mm", "lower_mm", "upper_mm"))
    largest = daily_cap(run) / mm_per(output_units) if row["duration"] == 1 else np.inf

    def draw(label: str, curve: WarmingCurve, first: int, last: int, colour: str) -> None:
        years = np.arange(first, last + 1)
        amounts = amount * rates.growth(hours, curve.at(years) - own) / rates.growth(hours, level - own)
        amounts = np.minimum(amounts, largest)
        ax.plot(years, amounts, color=colour, label=label)
        record_numbers(ax, label, years, amounts)

    year = change.as_of if change else run["record_climate"]["year"]
    draw("observed warming", WarmingCurve.of(), min(1960, year or TODAY), TODAY, "black")
    for pathway, colour in _COLOURS.items():
        draw(pathway_name(pathway), WarmingCurve.of(pathway), TODAY, _LAST_YEAR, colour)
    if change and change.warming_curve:
        draw("your curve", change._curve, min(change.warming_curve), change._curve.last_year, "#009E73")
    if year:
        bar = np.nan_to_num([[amount - lower], [upper - amount]])
        ax.errorbar([year], [amount], bar, fmt="o", color="black", capsize=3, label="this table")
        record_numbers(ax, "this table", [year], amount, lower, upper)
    if (life := run.get("design_life")) and life["first_year"]:
        ax.axvspan(life["first_year"], life["last_year"], color="black", alpha=0.06, linewidth=0, label="design life")
    quantity = f"{asked_years(row['return_period'])}-year {duration_adjective(row['duration'])} rainfall"
    title = f"{escaped(row['station'])}, at {rates.percent(hours):.3g}% per degree"
    ax.set(xlabel="year", ylabel=f"{quantity} ({output_units})", title=title)
    ax.legend(frameon=False, loc="upper left", fontsize="small")
    return ax


def chosen_row(
    table: pd.DataFrame, station: str | None, duration: int | str | None, return_period: float | None
) -> dict[Any, Any]:
    """Return the simulation's row for these choices, or for their defaults."""
    rows = table[table["method"] == "simulation"]
    wanted = {
        "station": main_station(table) if station is None else station,
        "duration": rows["duration"].iloc[0] if duration is None else duration,
        "return_period": return_period or featured_period(table),
    }
    for name, value in wanted.items():
        text: Any = asked_years if name == "return_period" else str
        check_choice(name, text(value), map(text, rows[name].unique()))
        rows = rows[rows[name].map(text) == text(value)]
    return rows.to_dict("records")[0]
