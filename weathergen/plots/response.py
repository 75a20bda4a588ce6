"""The response surface: how design amounts change over a scenario file's grid of climate changes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from weathergen.climate.wording import grid_value_words
from weathergen.plots.figures import COLOURS, escaped, panels, save, styled_axes
from weathergen.records.durations import duration_adjective

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MAX_PANELS = 24
_MAX_LABELLED_CELLS = 144
_CHANGE = "change in the design amount (%)"


def _axis_label(key: str) -> str:
    """Return a grid key as an axis label: "mean_percent" becomes "mean (%)"."""
    return (
        key.replace("_percent_per_degree", " (% per °C)")
        .replace("_percent", " (%)")
        .replace("_degrees", " (°C)")
        .replace("_", " ")
    )


def save_response_plot(rows: pd.DataFrame, keys: Sequence[str], path: Path) -> None:
    """Plot one station's change in the design amounts against the grid's first one or two keys, and save it.

    There is a panel for each duration, return period and combination of the other keys.
    """
    groups = list(rows.groupby(["duration", "return_period", *keys[2:]]))
    figure, axes = panels(min(len(groups), _MAX_PANELS), columns=2 if len(groups) <= 4 else 3)
    limit = max(float(np.nan_to_num(rows["change_percent"].abs().max())), 1.0)
    for ((duration, period, *others), own), ax in zip(groups, axes, strict=False):
        if len(keys) == 1:
            own = own.sort_values(keys[0])
            styled_axes(ax).plot(own[keys[0]], own["change_percent"], "o-", color=COLOURS[0])
            ax.set_ylabel(_CHANGE)
        else:
            _draw_surface(ax, own.pivot_table("change_percent", keys[1], keys[0], dropna=False), limit)
            ax.set_ylabel(_axis_label(keys[1]))
        fixed = "".join(
            f", {_axis_label(key)} {grid_value_words(key, value)}" for key, value in zip(keys[2:], others, strict=True)
        )
        ax.set(xlabel=_axis_label(keys[0]), title=f"{duration_adjective(duration)} amount of {period:,g} years{fixed}")
    shown = f" (the first {_MAX_PANELS} of {len(groups)} panels)" if len(groups) > _MAX_PANELS else ""
    figure.suptitle(escaped(rows["station"].iloc[0]) + shown)
    save(figure, path, overwrite=True)


def _draw_surface(ax: Axes, grid: pd.DataFrame, limit: float) -> None:
    """Draw changes in percent as cells coloured from -`limit` to `limit`, with their values if these fit."""
    image = ax.imshow(grid, origin="lower", aspect="auto", cmap="BrBG", vmin=-limit, vmax=limit)
    ax.set_xticks(range(grid.shape[1]), [grid_value_words(str(grid.columns.name), own) for own in grid.columns])
    ax.set_yticks(range(grid.shape[0]), [grid_value_words(str(grid.index.name), own) for own in grid.index])
    labelled = np.ndenumerate(grid.to_numpy()) if grid.size <= _MAX_LABELLED_CELLS else ()
    for (row, column), change in labelled:
        colour = "white" if abs(change) > 0.6 * limit else "black"
        ax.text(column, row, f"{round(change, 1) + 0.0:+.1f}", ha="center", va="center", color=colour, fontsize=8)
    ax.figure.colorbar(image, ax=ax, label=_CHANGE)
