"""What the plots share: colours, axes, and saving."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from weathergen.errors import InputError
from weathergen.system.files import PathLike, staged

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_SUFFIXES = (".png", ".svg", ".pdf")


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


def check_picture_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of a plot must end in {', '.join(_SUFFIXES)}; {path} does not.")


def save(figure: Figure, path: PathLike, *, overwrite: bool) -> None:
    check_picture_name(path)
    with staged(path, overwrite=overwrite) as draft:
        figure.savefig(draft, dpi=130)
