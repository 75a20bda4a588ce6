"""Plots of a validation's statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from weathergen.errors import check_choice
from weathergen.plots.figures import COLOURS, literal, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from weathergen.validation.comparing import Comparisons


def comparison(validation: Comparisons, key: str, *, ax: Axes | None = None) -> Axes:
    """One of `validation.statistics`: the record against each model's median and 90% band of simulated records."""
    from matplotlib import ticker

    check_choice("key", key, validation.statistics)
    statistic, observed, ax = validation.statistics[key], validation.observed[key], styled(ax)
    x = list(statistic.x)
    for n, (model, own) in enumerate(validation.comparisons.items()):
        if key not in own:
            continue
        result, colour = own[key], COLOURS[n % len(COLOURS)]
        if statistic.style == "scatter":
            ax.plot(observed, result.median, "o", color=colour, markersize=3.5, alpha=0.7, label=literal(model))
        else:
            ax.plot(x, result.median, color=colour, label=literal(model))
            ax.fill_between(x, result.low, result.high, color=colour, alpha=0.18, linewidth=0)
    ax.set(title=statistic.title, xlabel=statistic.x_label, ylabel=statistic.y_label)
    if statistic.style == "scatter":
        ends = [np.nanmin(observed), np.nanmax(observed)]
        ax.plot(ends, ends, color="black", linewidth=1, label="equal")
        ax.set(xlabel=f"observed {statistic.y_label}", ylabel="simulated")
    else:
        ax.plot(x, observed, "o", color="black", markersize=4, label="observed")
    if statistic.style == "log y" and observed.any():
        ax.set_yscale("log")
        ax.set_ylim(bottom=observed[observed > 0].min(initial=1) / 5)
        ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    if statistic.style == "log x":
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(ticker.FixedLocator(x) if len(x) < 8 else ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    elif isinstance(x[0], int):
        ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.minorticks_off()
    ax.legend(frameon=False)
    return ax
