"""Plots of a design table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from weathergen.design.amounts.request import totals_behind
from weathergen.design.totals.maxima import Ranked
from weathergen.design.totals.observed import counted_levels, measured
from weathergen.errors import check_choice
from weathergen.generator import Generator
from weathergen.plots.figures import COLOURS, keep, literal, panels, styled
from weathergen.records.durations import by_length, duration_adjective, hours_in, is_hours
from weathergen.records.output_units import Units
from weathergen.records.rounding import asked_years
from weathergen.system.arrays import Floats
from weathergen.writers.grid import AMOUNTS, Scale, check_design_table, main_station
from weathergen.writers.wording import totals_words

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METHODS = {"gev": ("GEV", "--", "s"), "gumbel": ("Gumbel", ":", "^"), "exact": ("exact", "-.", "D")}
_TICKS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 25, *(10**power for power in range(2, 8)))
_RANKS_PER_TEST = 2  # an observed level is drawn if the record is so many return periods long


def _position(table: pd.DataFrame, return_period: ArrayLike) -> Floats:
    """The Gumbel variate, which for a partial-duration series is the logarithm."""
    periods = np.asarray(return_period, dtype=np.float64)
    return np.log(periods) if table.attrs.get("series") == "partial" else -np.log(-np.log1p(-1 / periods))


def _observed(generator: Generator, table: pd.DataFrame, station: str, duration: Any) -> Ranked:
    """The record's maxima, events or minima from the most extreme on, and the seasons in which they were seen."""
    totals = totals_behind(generator._fit, table, [duration])
    for own in measured(generator._fit, totals):
        if totals.names[own.series] == station:
            return totals.windows[0].ranked(own.rain, own.first)
    return Ranked(np.empty(0), np.empty(0), 0)


def _rows(table: pd.DataFrame, station: str | None) -> tuple[str, pd.DataFrame]:
    check_design_table(table)
    station = main_station(table) if station is None else station
    check_choice("station", station, table["station"].unique())
    return station, table[table["station"] == station].sort_values("return_period", kind="stable")


def _subtitle(table: pd.DataFrame, station: str) -> str:
    climate = ", changed climate" if table.attrs.get("change") else ""
    return f"{literal(station)}, {totals_words(table.attrs)}{climate}"


def gumbel(
    generator: Generator,
    table: pd.DataFrame,
    *,
    duration: int | str | None = None,
    station: str | None = None,
    output_units: Units = "mm",
    ax: Axes | None = None,
) -> Axes:
    """Amounts against return period, with the record's own at Gringorten's plotting positions.

    Args:
        generator: the one that made the table.
        table: from `Generator.design`, best with `curve=True`, or from `Generator.droughts`.
        duration: one of the table's; by default the first.
        station: by default the areal mean, or the only station.
        output_units: "mm" or "in".
        ax: to draw on; by default a new figure's.

    Returns:
        The axes. The horizontal position is the Gumbel variate, on which a Gumbel distribution is a straight line.

    Raises:
        InputError: the table has no such duration or station.
    """
    station, rows = _rows(table, station)
    shown = table["duration"].iloc[0] if duration is None else duration
    check_choice("duration", str(shown), map(str, table["duration"].unique()))
    scale, ax = Scale(output_units), styled(ax)
    for method, own in rows[rows["duration"] == shown].groupby("method", sort=False):
        periods = own["return_period"].to_numpy()
        amount, lower, upper = (scale.value(own[name].to_numpy(), shown) for name in AMOUNTS)
        x, alone = _position(table, periods), len(periods) == 1
        if method == "simulation":
            label = "simulation"
            ax.plot(x, amount, color=COLOURS[0], linewidth=2, marker="o" * alone, label=label)
            if confidence := table.attrs["confidence"]:
                band: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.16, "linewidth": 8 * alone}
                ax.fill_between(x, lower, upper, label=f"its {confidence * 100:g}% interval", **band)
        else:
            label, line, marker = _METHODS[str(method)]
            colour = COLOURS[1 + list(_METHODS).index(str(method))]
            ax.plot(x, amount, line, color=colour, marker=marker * alone, label=label)
        keep(ax, label, periods, amount, lower, upper)

    observed, weights, years = _observed(generator, table, station, shown)
    seen = (years + 0.12) / (np.cumsum(weights) - 0.44 * weights)
    partial, lowest = table.attrs.get("series") == "partial", table.attrs.get("extreme") == "lowest"
    drawn = seen >= (min(rows["return_period"].min(), 1) if partial else 0)
    observed, seen = scale.value(observed[drawn], shown)[::-1], seen[drawn][::-1]
    label = f"{len(observed)} observed {'events' if partial else 'minima' if lowest else 'maxima'}"
    ax.plot(_position(table, seen), observed, "o", color="black", markersize=3.5, label=label)
    keep(ax, label, seen, observed)

    shortest = rows["return_period"].min() if partial else 2
    longest = max(rows["return_period"].max(), seen.max(initial=0))
    ticks = [tick for tick in _TICKS if min(shortest, 2 - partial) <= tick <= longest * 1.01]
    ax.set_xticks(_position(table, ticks), [asked_years(tick) for tick in ticks])
    quantity = f"{'lowest ' * lowest}{duration_adjective(shown)} rainfall ({output_units})"
    ax.set(xlabel="return period (years)", ylabel=quantity, title=_subtitle(table, station))
    ax.legend(frameon=False, loc="upper right" if lowest else "upper left")
    return ax


def depth_duration_frequency(
    generator: Generator,
    table: pd.DataFrame,
    *,
    return_periods: Sequence[float] | None = None,
    station: str | None = None,
    output_units: Units = "mm",
    intensity: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Simulated amounts against duration, a curve per return period, with the record's where it is long enough.

    Args:
        generator: the one that made the table.
        table: from `Generator.design` or `Generator.droughts`, with several durations.
        return_periods: those of the table to draw; by default up to five, spread over the table's.
        station: by default the areal mean, or the only station.
        output_units: "mm" or "in".
        intensity: draw the mean per hour, on a logarithmic axis: intensity-duration-frequency curves.
        ax: to draw on; by default a new figure's.

    Returns:
        The axes. Bands are the table's intervals.

    Raises:
        InputError: the table has no such return period or station.
    """
    station, rows = _rows(table, station)
    rows = rows[rows["method"] == "simulation"]
    if return_periods is None:
        asked = sorted(table.attrs.get("return_periods", rows["return_period"].unique()))
        return_periods = [asked[n] for n in np.unique(np.linspace(0, len(asked) - 1, 5).round().astype(int))]
    durations = sorted(rows["duration"].unique().tolist(), key=by_length)
    hourly = any(map(is_hours, durations))
    if hourly:
        # A fixed day and the wettest 24 hours would stand in one place.
        durations = [own for own in durations if is_hours(own) or f"{hours_in(own)}h" not in durations]
    lengths = np.array([hours_in(duration) / (1 if hourly else 24) for duration in durations])
    observed = [_observed(generator, table, station, duration) for duration in durations]
    scale, ax = Scale(output_units, intensity), styled(ax)
    per_mm = np.array([scale.value(1.0, duration) for duration in durations])
    for number, period in enumerate(return_periods):
        check_choice("return period", asked_years(period), map(asked_years, rows["return_period"].unique()))
        own, colour = rows[rows["return_period"] == period].set_index("duration"), COLOURS[number % len(COLOURS)]
        amount, lower, upper = (own[name].loc[durations].to_numpy() * per_mm for name in AMOUNTS)
        label = f"{asked_years(period)} year{'s' * (period != 1)}"
        ax.plot(lengths, amount, color=colour, marker="_" * (len(lengths) == 1), label=label)
        ax.fill_between(lengths, lower, upper, color=colour, alpha=0.14, linewidth=0)
        keep(ax, label, lengths, amount, lower, upper)
        long_enough = np.array([own.seasons >= _RANKS_PER_TEST * period for own in observed])
        if long_enough.any():
            counted = (np.ravel([counted_levels(own, [period]) for own in observed]) * per_mm)[long_enough]
            ax.plot(lengths[long_enough], counted, "o", color=colour, markeredgecolor="black")
            keep(ax, f"observed, {label}", lengths[long_enough], counted)
    ax.plot([], [], "o", color="white", markeredgecolor="black", label="observed")
    ax.set(
        xscale="log", xlabel=f"duration ({'hours' if hourly else 'days'})", ylabel=f"{scale.quantity} ({scale.unit})"
    )
    if intensity:
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(_one_two_five())
        ax.yaxis.set_major_formatter("{x:g}")
    labels = [f"{own}d" if hourly and not is_hours(own) else str(own) for own in durations]
    ax.set_xticks(lengths, labels, rotation=60 if len(labels) > 10 else 0)
    ax.minorticks_off()
    ax.set_title(_subtitle(table, station))
    ax.legend(frameon=False, loc="upper right" if intensity else "upper left")
    return ax


def _one_two_five() -> Any:
    from matplotlib.ticker import LogLocator

    return LogLocator(subs=(1, 2, 5))


def curve_kinds(table: pd.DataFrame, intensity: bool) -> list[bool]:
    """For each plot against duration that suits a table, whether it is of intensity. Hours get both."""
    durations = table["duration"].unique().tolist()
    if len(durations) == 1:
        return []
    return [True, False] if any(map(is_hours, durations)) else [intensity]


def table_figure(generator: Generator, table: pd.DataFrame, output_units: Units, intensity: bool = False) -> Figure:
    """A Gumbel plot for each duration and, if there are several, their curves against duration."""
    durations = table["duration"].unique().tolist()
    curves = curve_kinds(table, intensity)
    figure, axes = panels(len(durations) + len(curves), columns=2 if len(durations) < 6 else 3)
    for per_hour in curves:
        depth_duration_frequency(generator, table, output_units=output_units, intensity=per_hour, ax=axes.pop(0))
    for duration, ax in zip(durations, axes, strict=True):
        gumbel(generator, table, duration=duration, output_units=output_units, ax=ax)
    return figure
