"""Plots of a design or drought table: Gumbel plots and depth-duration-frequency curves."""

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
from weathergen.plots.figures import COLOURS, escaped, panels, record_numbers, styled_axes
from weathergen.plots.maps import design_map
from weathergen.plots.warming import global_warming_of, pathways
from weathergen.records.durations import by_length, duration_adjective, hours_in, is_hours
from weathergen.records.output_units import Units
from weathergen.records.rounding import asked_years
from weathergen.system.arrays import Floats
from weathergen.writers.grid import AMOUNTS, Scale, check_design_table, main_station
from weathergen.writers.summary import featured_durations
from weathergen.writers.wording import totals_words

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The label, line style and marker of each method that the simulation is compared with.
_METHODS = {"gev": ("GEV", "--", "s"), "gumbel": ("Gumbel", ":", "^"), "exact": ("exact", "-.", "D")}
_RETURN_PERIOD_TICKS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 25, *(10**power for power in range(2, 8)))
_MIN_RECORD_IN_RETURN_PERIODS = 2  # a shorter record gives no empirical amount worth drawing


def _gumbel_variate(table: pd.DataFrame, return_period: ArrayLike) -> Floats:
    """Return where return periods lie on a Gumbel plot: at -ln(-ln(1 - 1/T)), or ln T for a partial-duration series."""
    periods = np.asarray(return_period, dtype=np.float64)
    return np.log(periods) if table.attrs.get("series") == "partial" else -np.log(-np.log1p(-1 / periods))


def _observed_extremes(generator: Generator, table: pd.DataFrame, station: str, duration: Any) -> Ranked:
    """Return the record's maxima, events or minima for a station and duration, the most extreme first."""
    totals = totals_behind(generator._fit, table, [duration])
    for own in measured(generator._fit, totals):
        if totals.names[own.series] == station:
            return totals.windows[0].ranked(own.rain, own.first)
    return Ranked(np.empty(0), np.empty(0), 0)


def _station_rows(table: pd.DataFrame, station: str | None) -> tuple[str, pd.DataFrame]:
    """Return the station to plot, by default the main one, and its rows in order of return period."""
    check_design_table(table)
    station = main_station(table) if station is None else station
    check_choice("station", station, table["station"].unique())
    return station, table[table["station"] == station].sort_values("return_period", kind="stable")


def _subtitle(table: pd.DataFrame, station: str) -> str:
    """Return a plot's title: the station, the season, and whether the climate is changed."""
    climate = ", changed climate" if table.attrs.get("change") else ""
    return f"{escaped(station)}, {totals_words(table.attrs)}{climate}"


def gumbel(
    generator: Generator,
    table: pd.DataFrame,
    *,
    duration: int | str | None = None,
    station: str | None = None,
    output_units: Units = "mm",
    ax: Axes | None = None,
) -> Axes:
    """Plot amounts against return period, with the observed extremes at Gringorten's plotting positions.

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
    station, rows = _station_rows(table, station)
    shown = table["duration"].iloc[0] if duration is None else duration
    check_choice("duration", str(shown), map(str, table["duration"].unique()))
    scale, ax = Scale(output_units), styled_axes(ax)
    for method, own in rows[rows["duration"] == shown].groupby("method", sort=False):
        amounts = [scale.value(own[name].to_numpy(), shown) for name in AMOUNTS]
        _draw_method(ax, table, str(method), own["return_period"].to_numpy(), amounts)

    observed, weights, years = _observed_extremes(generator, table, station, shown)
    empirical = (years + 0.12) / (np.cumsum(weights) - 0.44 * weights)  # Gringorten's return periods
    partial, lowest = table.attrs.get("series") == "partial", table.attrs.get("extreme") == "lowest"
    drawn = empirical >= (min(rows["return_period"].min(), 1) if partial else 0)
    observed, empirical = scale.value(observed[drawn], shown)[::-1], empirical[drawn][::-1]
    label = f"{len(observed)} observed {'events' if partial else 'minima' if lowest else 'maxima'}"
    ax.plot(_gumbel_variate(table, empirical), observed, "o", color="black", markersize=3.5, label=label)
    record_numbers(ax, label, empirical, observed)

    shortest = min(rows["return_period"].min(), 1) if partial else 2
    longest = max(rows["return_period"].max(), empirical.max(initial=0))
    ticks = [tick for tick in _RETURN_PERIOD_TICKS if shortest <= tick <= longest * 1.01]
    ax.set_xticks(_gumbel_variate(table, ticks), [asked_years(tick) for tick in ticks])
    quantity = f"{'lowest ' if lowest else ''}{duration_adjective(shown)} rainfall ({output_units})"
    ax.set(xlabel="return period (years)", ylabel=quantity, title=_subtitle(table, station))
    ax.legend(frameon=False, loc="upper right" if lowest else "upper left")
    return ax


def _draw_method(ax: Axes, table: pd.DataFrame, method: str, periods: Floats, amounts: list[Floats]) -> None:
    """Draw one method's curve on a Gumbel plot, given its amounts and their lower and upper bounds.

    Only the simulation's interval is drawn. A single return period gets a marker and a bar, as a line would not show.
    """
    amount, lower, upper = amounts
    x, single, confidence = _gumbel_variate(table, periods), len(periods) == 1, table.attrs["confidence"]
    if method == "simulation":
        label = "simulation"
        ax.plot(x, amount, color=COLOURS[0], linewidth=2, marker="o" if single else "", label=label)
        if confidence:
            band: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.16, "linewidth": 8 if single else 0}
            ax.fill_between(x, lower, upper, label=f"its {confidence * 100:g}% interval", **band)
    else:
        label, line, marker = _METHODS[method]
        colour = COLOURS[1 + list(_METHODS).index(method)]
        ax.plot(x, amount, line, color=colour, marker=marker if single else "", label=label)
    record_numbers(ax, label, periods, amount, lower, upper)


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
    """Plot simulated amounts against duration: a curve per return period, and the record's where it is long enough.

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
    station, rows = _station_rows(table, station)
    rows = rows[rows["method"] == "simulation"]
    if return_periods is None:
        return_periods = _up_to_five(sorted(table.attrs.get("return_periods", rows["return_period"].unique())))
    durations = _durations_to_draw(rows)
    observed = [_observed_extremes(generator, table, station, duration) for duration in durations]
    scale, ax = Scale(output_units, intensity), styled_axes(ax)
    lengths = _lengths(durations)
    per_mm = np.array([scale.value(1.0, duration) for duration in durations])
    for number, period in enumerate(return_periods):
        check_choice("return period", asked_years(period), map(asked_years, rows["return_period"].unique()))
        own, colour = rows[rows["return_period"] == period].set_index("duration"), COLOURS[number % len(COLOURS)]
        amount, lower, upper = (own[name].loc[durations].to_numpy() * per_mm for name in AMOUNTS)
        label = f"{asked_years(period)} {'year' if period == 1 else 'years'}"
        ax.plot(lengths, amount, color=colour, marker="_" if len(lengths) == 1 else "", label=label)
        ax.fill_between(lengths, lower, upper, color=colour, alpha=0.14, linewidth=0)
        record_numbers(ax, label, lengths, amount, lower, upper)
        long_enough = np.array([own.seasons >= _MIN_RECORD_IN_RETURN_PERIODS * period for own in observed])
        if long_enough.any():
            counted = (np.ravel([counted_levels(own, [period]) for own in observed]) * per_mm)[long_enough]
            ax.plot(lengths[long_enough], counted, "o", color=colour, markeredgecolor="black")
            record_numbers(ax, f"observed, {label}", lengths[long_enough], counted)
    ax.plot([], [], "o", color="white", markeredgecolor="black", label="observed")
    _label_duration_axes(ax, durations, scale)
    ax.set_title(_subtitle(table, station))
    ax.legend(frameon=False, loc="upper right" if intensity else "upper left")
    return ax


def _up_to_five(periods: list[float]) -> list[float]:
    """Return at most five of the return periods, spread evenly from the first to the last."""
    return [periods[n] for n in np.unique(np.linspace(0, len(periods) - 1, 5).round().astype(int))]


def _durations_to_draw(rows: pd.DataFrame) -> list[Any]:
    """Return the durations from short to long. Of 1 day and 24 hours, which would coincide, only the hours stay."""
    durations = sorted(rows["duration"].unique().tolist(), key=by_length)
    return [own for own in durations if is_hours(own) or f"{hours_in(own)}h" not in durations]


def _lengths(durations: list[Any]) -> Floats:
    """Return where the durations lie on their axis: in hours if any is given in hours, and else in days."""
    hours = np.array([hours_in(duration) for duration in durations])
    return hours / (1 if any(map(is_hours, durations)) else 24)


def _label_duration_axes(ax: Axes, durations: list[Any], scale: Scale) -> None:
    """Set the scales, labels and ticks of a plot against duration."""
    from matplotlib.ticker import LogLocator

    hourly = any(map(is_hours, durations))
    ax.set(xscale="log", xlabel=f"duration ({'hours' if hourly else 'days'})")
    ax.set_ylabel(f"{scale.quantity} ({scale.unit})")
    if scale.intensity:
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
    labels = [f"{own}d" if hourly and not is_hours(own) else str(own) for own in durations]
    ax.set_xticks(_lengths(durations), labels, rotation=60 if len(labels) > 10 else 0)
    ax.minorticks_off()


def curve_kinds(table: pd.DataFrame, intensity: bool) -> list[bool]:
    """Return the `intensity` argument of each `depth_duration_frequency` plot that suits a table.

    A single duration gets no plot, durations in hours get both kinds, and others the kind that was asked for.
    """
    durations = table["duration"].unique().tolist()
    if len(durations) == 1:
        return []
    return [True, False] if any(map(is_hours, durations)) else [intensity]


def mapped_durations(generator: Generator, table: pd.DataFrame) -> list[Any]:
    """Return the durations that get a map: the featured ones, if the table is of several cells of a grid."""
    return featured_durations(table) if generator._fit.grid and len(generator.stations) > 1 else []


def table_figure(generator: Generator, table: pd.DataFrame, output_units: Units, intensity: bool = False) -> Figure:
    """Return a figure with a Gumbel plot for each duration and, if there are several, their curves against duration.

    A table for another year or with a design life also gets its amount against the year. That of a grid starts with
    maps.
    """
    durations = table["duration"].unique().tolist()
    curves = curve_kinds(table, intensity)
    by_year = global_warming_of(table) is not None and bool(table.attrs.keys() & {"warming", "design_life"})
    maps = mapped_durations(generator, table)
    columns = 2 if len(durations) < 6 and len(maps) < 3 else 3
    figure, axes = panels(len(maps) + len(durations) + len(curves) + by_year, columns=columns)
    for duration in maps:
        design_map(generator, table, duration=duration, output_units=output_units, intensity=intensity, ax=axes.pop(0))
    if by_year:
        pathways(table, output_units=output_units, ax=axes.pop())
    for per_hour in curves:
        depth_duration_frequency(generator, table, output_units=output_units, intensity=per_hour, ax=axes.pop(0))
    for duration, ax in zip(durations, axes, strict=True):
        gumbel(generator, table, duration=duration, output_units=output_units, ax=ax)
    return figure
