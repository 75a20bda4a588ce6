"""Plots of design storms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from weathergen.design.storms.dataset import design_weights
from weathergen.errors import InputError
from weathergen.plots.figures import COLOURS, escaped, panels, record_numbers, styled_axes
from weathergen.records.durations import duration_adjective
from weathergen.records.output_units import Units, mm_per
from weathergen.records.rounding import asked_years, depth
from weathergen.records.seasons import date_words
from weathergen.system.arrays import Floats
from weathergen.writers.storms import is_storms, storm_table

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PATTERN_COLOURS = {"front": COLOURS[0], "middle": COLOURS[2], "back": COLOURS[1]}
_MOST_PANELS = 24


def _design_rain(ensemble: xr.Dataset, units: str) -> Floats:
    """Return the rain, as storm x time step, at the station or areal mean whose total is the design amount."""
    if not is_storms(ensemble):
        raise InputError("This plot takes what Generator.storms returns.")
    weights = design_weights(ensemble)
    return np.tensordot(ensemble["pr"].fillna(0).to_numpy(), weights, weights.ndim) / mm_per(units)


def _title(ensemble: xr.Dataset, units: str) -> str:
    """Return a title such as "Stuttgart: 100-year 3-day storms of 120 mm"."""
    about = ensemble.attrs
    climate = ", changed climate" if "climate_change" in about else ""
    return (
        f"{escaped(about['design_station'])}: {asked_years(about['return_period'])}-year "
        f"{duration_adjective(about['duration'])} storms of {depth(about['design_amount_mm'], units)} {units}{climate}"
    )


def storms(ensemble: xr.Dataset, *, output_units: Units = "mm", ax: Axes | None = None) -> Axes:
    """Plot each storm's mass curve (its cumulative rain), coloured as front-, middle- or back-loaded.

    Args:
        ensemble: what `Generator.storms` returns.
        output_units: "mm" or "in".
        ax: to draw on; by default a new figure's.

    Returns:
        The axes. The curves are of the station, or the areal mean, whose total is the design amount.

    Raises:
        InputError: `ensemble` is not design storms.
    """
    rain, ax = _design_rain(ensemble, output_units), styled_axes(ax)
    step = str(ensemble["pr"].dims[1])
    during = rain[:, ensemble[step].to_numpy() >= 0]
    elapsed = np.arange(during.shape[1] + 1)
    for row, own in zip(storm_table(ensemble).itertuples(), during, strict=True):
        fallen = np.r_[0, np.cumsum(own)]
        ax.plot(elapsed, fallen, color=_PATTERN_COLOURS[str(row.pattern)], alpha=0.85)
        record_numbers(ax, f"storm {row.storm}", elapsed, fallen)
    for pattern, colour in _PATTERN_COLOURS.items():
        ax.plot([], [], color=colour, label=f"{pattern}-loaded")
    ax.set(xlabel=f"{step}s since the storm began", ylabel=f"rain so far ({output_units})")
    ax.set_title(_title(ensemble, output_units))
    ax.legend(frameon=False, loc="upper left")
    return ax


def storms_figure(ensemble: xr.Dataset, output_units: Units) -> Figure:
    """Return a figure with the mass curves, and below them each storm's hyetograph with the days before it."""
    rain, rows = _design_rain(ensemble, output_units), storm_table(ensemble)[:_MOST_PANELS]
    step = str(ensemble["pr"].dims[1])
    steps, lines = ensemble[step].to_numpy(), math.ceil(len(rows) / 2)
    figure, (whole,) = panels(1, size=(10, 4 + 1.35 * lines))
    layout = figure.add_gridspec(lines + 1, 2, height_ratios=[3.4] + [1] * lines)
    whole.set_subplotspec(layout[0, :])
    storms(ensemble, output_units=output_units, ax=whole)
    for number, row in enumerate(rows.to_dict("records")):
        ax = styled_axes(figure.add_subplot(layout[1 + number // 2, number % 2]))
        for part, colour in ((steps < 0, "0.6"), (steps >= 0, _PATTERN_COLOURS[row["pattern"]])):
            if part.any():
                ax.stairs(rain[number, part], np.r_[steps[part], steps[part][-1] + 1], fill=True, color=colour)
        record_numbers(ax, f"storm {row['storm']}", steps, rain[number])
        before = f", {depth(row['antecedent_mm'], output_units)} {output_units} before" if steps[0] < 0 else ""
        ax.set_title(f"{row['storm']}: {date_words(row['start'])}{before}", loc="left", fontsize=10)
        ax.set(ylim=(0, 1.05 * rain.max()), xlabel=f"{step} of the storm", ylabel=f"{output_units} per {step}")
        ax.xaxis.label.set_visible(number >= len(rows) - 2)
    return figure
