"""Maps of a design or drought table on the record's grid."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from weathergen.errors import InputError
from weathergen.generator import Generator
from weathergen.plots.figures import record_numbers, styled_axes
from weathergen.plots.warming import chosen_row
from weathergen.records.cell_areas import cell_edges, in_degrees, kilometres_per_unit, positions_of_cells
from weathergen.records.durations import duration_adjective
from weathergen.records.grid import Grid
from weathergen.records.output_units import Units
from weathergen.records.rounding import asked_years
from weathergen.simulation.cf_grid import describe_grid, require_grid
from weathergen.system.arrays import Floats
from weathergen.writers.grid import Scale, check_design_table
from weathergen.writers.summary import has_areal_mean, station_rows
from weathergen.writers.wording import totals_words

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MASKED = "#d9d9d9"
_COLOUR_STEPS = 12


class _Plane(NamedTuple):
    """Where a grid's cells are drawn.

    Attributes:
        y, x: the centres of the rows and of the columns or, on a curvilinear grid, of each cell.
        labels: of the y and the x axis.
        aspect: the length on the ground of a unit of y over that of a unit of x.
    """

    y: Floats
    x: Floats
    labels: tuple[str, str]
    aspect: float = 1.0


def design_map(
    generator: Generator,
    table: pd.DataFrame,
    *,
    duration: int | str | None = None,
    return_period: float | None = None,
    output_units: Units = "mm",
    intensity: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Map the simulated amounts of one duration and return period, on the grid that the record came on.

    Args:
        generator: the one that made the table, fitted to a gridded record.
        table: from `Generator.design` or `Generator.droughts`.
        duration: one of the table's; by default the first.
        return_period: one of the table's; by default 100 years, or else the longest.
        output_units: "mm" or "in".
        intensity: draw the mean per hour in place of the depth.
        ax: to draw on; by default a new figure's.

    Returns:
        The axes, with equal distances on the ground equally long. Masked cells are grey.

    Raises:
        InputError: the record is of gauges, or the table has no such duration or return period.
    """
    check_design_table(table)
    record, grid = generator.record, require_grid(generator._fit.grid)
    if record and table.attrs.get("record_sha256", record.checksum) != record.checksum:
        raise InputError("The table was not made by this generator.")
    main = chosen_row(table, None, duration, return_period)
    duration, return_period, scale = main["duration"], main["return_period"], Scale(output_units, intensity)
    rows = station_rows(table).query("method == 'simulation'")
    rows = rows[(rows["duration"] == duration) & (rows["return_period"] == return_period)]
    ids, amounts = rows["station"].tolist(), scale.value(rows["amount_mm"].to_numpy(float), duration)

    lowest = "lowest " if table.attrs.get("extreme") == "lowest" else ""
    quantity = f"{asked_years(return_period)}-year {lowest}{duration_adjective(duration)} {scale.quantity}"
    label, ax = f"{quantity} ({scale.unit})", styled_axes(ax)
    plane = _plane(grid)
    _draw_cells(ax, plane, grid.spread(amounts, ids), label)
    title = totals_words(table.attrs) + (", changed climate" if table.attrs.get("change") else "")
    if has_areal_mean(table):
        title = f"areal {scale.text(main['amount_mm'], duration)} {scale.unit}\n{title}"
    ax.set_title(title, fontsize="medium")
    ax.set(ylabel=plane.labels[0], xlabel=plane.labels[1], aspect=plane.aspect)
    centres = np.meshgrid(plane.y, plane.x, indexing="ij") if plane.y.ndim == 1 else plane[:2]
    y, x = (own[grid.positions(ids)] for own in centres)
    record_numbers(ax, label, x, y, station=ids, value=amounts)
    return ax


def _plane(grid: Grid) -> _Plane:
    """Return the plane to draw on: that of the grid's axes or, if those only count cells, latitude and longitude."""
    y, x = np.array(grid.y.values, float), np.array(grid.x.values, float)
    per_y, per_x, positions = kilometres_per_unit(grid.y), kilometres_per_unit(grid.x), positions_of_cells(grid)
    if in_degrees(grid):
        is_rotated = describe_grid(grid).variables[grid.y.name].attributes.get("standard_name") == "grid_latitude"
        return _in_degrees(y, np.unwrap(x, period=360), "rotated " if is_rotated else "")
    if per_y and per_x:
        return _Plane(per_y * y, per_x * x, ("northing (km)", "easting (km)"))
    if positions and min(grid.shape) > 1:
        latitudes, longitudes = positions
        return _in_degrees(latitudes, np.unwrap(np.unwrap(longitudes, period=360), period=360, axis=0))
    return _Plane(y, x, (grid.y.name, grid.x.name))


def _in_degrees(latitudes: Floats, longitudes: Floats, kind: str = "") -> _Plane:
    """Return a plane of latitude and longitude that is true to scale along its middle parallel."""
    middle = np.radians((latitudes.min() + latitudes.max()) / 2)
    return _Plane(latitudes, longitudes, (f"{kind}latitude (°N)", f"{kind}longitude (°E)"), 1 / np.cos(middle))


def _draw_cells(ax: Axes, plane: _Plane, values: Floats, label: str) -> None:
    """Fill the cells with colours for their values, in round steps, and add the colour bar."""
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm
    from matplotlib.ticker import MaxNLocator

    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if known.size else (0, 0)
    steps = MaxNLocator(_COLOUR_STEPS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high if high > low else low + 1)
    colours = colormaps["YlGnBu"].with_extremes(bad=_MASKED)
    look: dict[str, Any] = {"cmap": colours, "norm": BoundaryNorm(steps, colours.N), "rasterized": True}
    if plane.y.ndim == 1:
        order = np.argsort(plane.x)
        y, x = cell_edges(plane.y, plane.x[order])
        mesh = ax.pcolormesh(x, y, values[:, order], **look)
    else:
        mesh = ax.pcolormesh(*_corners(plane), values, **look)
    ax.grid(False)
    ax.spines[:].set_visible(True)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(nbins="auto", min_n_ticks=1)
    assert ax.figure is not None
    ax.figure.colorbar(mesh, ax=ax, label=label, shrink=0.85)


def _corners(plane: _Plane) -> list[Floats]:
    """Return the x and the y of the corners of a curvilinear grid's cells, halfway between their centres."""
    wider = [np.pad(centres, 1, "reflect", reflect_type="odd") for centres in (plane.x, plane.y)]
    return [(own[:-1, :-1] + own[:-1, 1:] + own[1:, :-1] + own[1:, 1:]) / 4 for own in wider]
