"""What the plots share: colours, axes, the numbers behind them, and saving."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from weathergen.errors import InputError
from weathergen.system.files import PathLike, check_target, staged
from weathergen.writers.tables import inert_cells

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_SUFFIXES = (".png", ".svg", ".pdf", ".csv")
# The series that were drawn on each axes, for `numbers`.
_DRAWN: WeakKeyDictionary[Axes, list[dict[str, Any]]] = WeakKeyDictionary()


def escaped(text: object) -> str:
    """Escape a user's text, which matplotlib would typeset between $ signs, or leave out of a legend after a "_"."""
    return ("\N{ZERO WIDTH SPACE}" if str(text).startswith("_") else "") + str(text).replace("$", r"\$")


def styled_axes(ax: Axes | None) -> Axes:
    """Return the axes, or a new pyplot figure's, with a light grid and no top or right border."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels(count: int, *, size: tuple[float, float] = (6.4, 4.4), columns: int = 2) -> tuple[Figure, list[Axes]]:
    """Return a figure and its `count` axes, each of `size` inches.

    The figure is made outside pyplot, so it needs no screen and is freed with its last reference.
    """
    from matplotlib.figure import Figure

    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(count)]


def record_numbers(
    ax: Axes, series: str, x: Any, y: Any, lower: Any = math.nan, upper: Any = math.nan, **further: Any
) -> None:
    """Remember a series that was drawn on these axes, in the units of their labels, with any `further` columns."""
    drawn = {"series": series, "x": list(x), "y": y, "lower": lower, "upper": upper, **further}
    _DRAWN.setdefault(ax, []).append(drawn)


def numbers(plot: Axes | Figure) -> pd.DataFrame:
    """Return the numbers behind a plot, as a table.

    Args:
        plot: the axes that one of these plots returned, or a figure of several.

    Returns:
        A row per point: the `panel`'s title, the `series`, `x` and `y`, the `lower` and `upper` edge of a band, and
        `x_label` and `y_label`, which name the quantities and their units. A map adds each cell's `station` and
        `value`.

    Raises:
        InputError: nothing on it was drawn by weathergen.

    Example:
        >>> storms = wg.Generator().fit(wg.example_record()).storms(duration=3, return_period=10, count=2)
        >>> wg.plots.numbers(wg.plots.storms(storms))["x"].tolist()
        [0, 1, 2, 3, 0, 1, 2, 3]
    """
    import pandas as pd

    parts = []
    # A figure's `axes` is a list; that of an Axes is itself.
    every: list[Any] = plot.axes if isinstance(plot.axes, list) else [plot]
    for ax in every:
        panel = (ax.get_title() or ax.get_title("left")).replace(r"\$", "$").lstrip("\N{ZERO WIDTH SPACE}")
        labels = {"x_label": ax.get_xlabel(), "y_label": ax.get_ylabel()}
        parts += [pd.DataFrame({"panel": panel, **drawn, **labels}) for drawn in _DRAWN.get(ax, ()) if drawn["x"]]
    if not parts:
        raise InputError("Nothing on this plot was drawn by weathergen.")
    return pd.concat(parts, ignore_index=True)


def check_plot_target(path: PathLike, *, overwrite: bool) -> None:
    """Refuse a path that `save` would refuse, so that this is known before the work starts."""
    check_picture_name(path)
    check_target(path, overwrite=overwrite)


def check_picture_name(path: PathLike) -> None:
    """Refuse a path whose extension is not one that plots are saved as."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of a plot must end in {', '.join(_SUFFIXES)}; {path} does not.")


def save(figure: Figure, path: PathLike, *, overwrite: bool) -> None:
    """Save a figure as a picture or, if the path ends in .csv, as the numbers behind it."""
    check_picture_name(path)
    with staged(path, overwrite=overwrite) as draft:
        if Path(path).suffix.lower() == ".csv":
            inert_cells(numbers(figure)).to_csv(draft, index=False, float_format="%.7g")
        else:
            figure.savefig(draft, dpi=130)
