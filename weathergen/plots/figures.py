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
_DRAWN: WeakKeyDictionary[Axes, list[dict[str, Any]]] = WeakKeyDictionary()


def literal(text: object) -> str:
    """A user's text, safe from being typeset as mathematics, or hidden from a legend by a leading underscore."""
    return ("\N{ZERO WIDTH SPACE}" if str(text).startswith("_") else "") + str(text).replace("$", r"\$")


def styled(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels(count: int, *, size: tuple[float, float] = (6.4, 4.4), columns: int = 2) -> tuple[Figure, list[Axes]]:
    """A figure outside pyplot, so that it needs no screen and is freed with its last reference."""
    from matplotlib.figure import Figure

    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(count)]


def keep(ax: Axes, series: str, x: Any, y: Any, lower: Any = math.nan, upper: Any = math.nan) -> None:
    """Remember what is drawn on these axes, in the units of their labels, for `numbers`."""
    _DRAWN.setdefault(ax, []).append({"series": series, "x": list(x), "y": y, "lower": lower, "upper": upper})


def numbers(plot: Axes | Figure) -> pd.DataFrame:
    """The numbers behind a plot.

    Args:
        plot: the axes that one of these plots returned, or a figure of several.

    Returns:
        A row per point: the `panel`'s title, the `series`, `x` and `y`, the `lower` and `upper` edge of a band, and
        `x_label` and `y_label`, which name the quantities and their units.

    Raises:
        InputError: nothing on it was drawn by weathergen.

    Example:
        >>> storms = wg.Generator().fit(wg.example_record()).storms(duration=3, return_period=10, count=2)
        >>> wg.plots.numbers(wg.plots.storms(storms))["x"].tolist()
        [0, 1, 2, 3, 0, 1, 2, 3]
    """
    import pandas as pd

    parts = []
    every: list[Any] = plot.axes if isinstance(plot.axes, list) else [plot]
    for ax in every:
        panel = (ax.get_title() or ax.get_title("left")).replace(r"\$", "$").lstrip("\N{ZERO WIDTH SPACE}")
        labels = {"x_label": ax.get_xlabel(), "y_label": ax.get_ylabel()}
        parts += [pd.DataFrame({"panel": panel, **drawn, **labels}) for drawn in _DRAWN.get(ax, ())]
    if not parts:
        raise InputError("Nothing on this plot was drawn by weathergen.")
    return pd.concat(parts, ignore_index=True)


def check_plot_target(path: PathLike, *, overwrite: bool) -> None:
    """Refuse, before the work starts, what `save` would."""
    check_picture_name(path)
    check_target(path, overwrite=overwrite)


def check_picture_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of a plot must end in {', '.join(_SUFFIXES)}; {path} does not.")


def save(figure: Figure, path: PathLike, *, overwrite: bool) -> None:
    """As a picture, or for a name that ends in .csv as the numbers behind it."""
    check_picture_name(path)
    with staged(path, overwrite=overwrite) as draft:
        if Path(path).suffix.lower() == ".csv":
            inert_cells(numbers(figure)).to_csv(draft, index=False, float_format="%.7g")
        else:
            figure.savefig(draft, dpi=130)
