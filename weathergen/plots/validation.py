"""Plots of a validation's statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.errors import check_choice
from weathergen.plots.figures import COLOURS, escaped, record_numbers, styled_axes
from weathergen.records.output_units import Units
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from weathergen.validation.comparing import Comparisons


def comparison(validation: Comparisons, key: str, *, output_units: Units = "mm", ax: Axes | None = None) -> Axes:
    """Plot a statistic of the record against the median and 90% band of each generator's simulated records.

    Args:
        validation: what `validate` returns.
        key: one of `validation.statistics`, such as "daily_tail".
        output_units: "mm" or "in".
        ax: to draw on; by default a new figure's.

    Returns:
        The axes.

    Raises:
        InputError: there is no such statistic.
    """
    check_choice("key", key, validation.statistics)
    statistic, ax = validation.statistics[key], styled_axes(ax)
    size, y_label = statistic.unit_size(output_units), statistic.worded(statistic.y_label, output_units)
    x, observed = list(statistic.x), validation.observed[key] / size
    for number, (model, own) in enumerate(validation.comparisons.items()):
        if key not in own:
            continue
        median, low, high = (values / size for values in (own[key].median, own[key].low, own[key].high))
        colour = COLOURS[number % len(COLOURS)]
        if statistic.style == "scatter":
            ax.plot(observed, median, "o", color=colour, markersize=3.5, alpha=0.7, label=escaped(model))
        else:
            ax.plot(x, median, color=colour, label=escaped(model))
            ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
        record_numbers(ax, model, observed if statistic.style == "scatter" else x, median, low, high)
    ax.set(title=statistic.title, xlabel=statistic.x_label, ylabel=y_label)
    if statistic.style == "scatter":
        ends = [np.nanmin(observed), np.nanmax(observed)]
        ax.plot(ends, ends, color="black", linewidth=1, label="equal")
        ax.set(xlabel=f"observed {y_label}", ylabel="simulated")
    else:
        ax.plot(x, observed, "o", color="black", markersize=4, label="observed")
        record_numbers(ax, "observed", x, observed)
    _scale_axes(ax, statistic.style, x, observed)
    ax.legend(frameon=False)
    return ax


def _scale_axes(ax: Axes, style: str, x: list[Any], observed: Floats) -> None:
    """Make an axis logarithmic if the statistic's style asks for it, and choose the ticks."""
    from matplotlib import ticker

    if style == "log y" and observed.any():
        ax.set_yscale("log")
        ax.set_ylim(bottom=observed[observed > 0].min(initial=1) / 5)
        ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    if style == "log x":
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(ticker.FixedLocator(x) if len(x) < 8 else ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    elif isinstance(x[0], int):
        ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.minorticks_off()
