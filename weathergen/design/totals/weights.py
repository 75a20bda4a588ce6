"""The stations' shares in the areal mean: equal, as given, or by the area of their grid cells."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

import numpy as np

from weathergen.design.options import Layout, Weights
from weathergen.design.totals.series import Totals
from weathergen.errors import InputError, check_choice, suggestion
from weathergen.records.cell_areas import UnknownAreaError, cell_areas
from weathergen.records.grid import Grid
from weathergen.simulation.cf_grid import require_grid
from weathergen.system.arrays import Floats


def shares_of(ids: Sequence[str], weights: Weights, layout: Layout = "station", grid: Grid | None = None) -> Floats:
    """Return each station's share in the areal mean, in the order of `ids`. The shares add up to 1.

    Without `weights`, the stations count equally, or by area in the "grid" layout.
    """
    if layout == "grid":
        require_grid(grid)
    weighting = _weighting(weights, layout)
    if weighting != "given":
        weights = _areas(ids, grid) if weighting == "area" else [1.0] * len(ids)
    elif hasattr(weights, "keys"):  # a mapping or a pandas Series
        weights = _in_station_order(dict(cast(Any, weights)), ids)
    shares = np.array(weights, dtype=np.float64)
    if shares.shape != (len(ids),) or not (np.isfinite(shares).all() and shares.min() >= 0 and shares.sum() > 0):
        raise InputError(f"weights must be {len(ids)} numbers, one per station, none negative and not all zero.")
    return shares / shares.sum()


def area_attributes(totals: Totals, weights: Weights, layout: Layout, grid: Grid | None) -> dict[str, Any]:
    """Return a table's attributes: `layout`, `weighting`, and for a grid `area_km2` of the cells with weight."""
    attributes: dict[str, Any] = {"layout": layout, "weighting": _weighting(weights, layout)}
    if grid is None:
        return attributes
    attributes["area_km2"] = None
    if totals.weights is not None and min(grid.shape) > 1:  # a single row does not tell how high it is
        with suppress(UnknownAreaError):
            attributes["area_km2"] = float(np.dot(_areas(totals.names[:-1], grid), totals.weights > 0))
    return attributes


def _weighting(weights: Weights, layout: Layout) -> str:
    """Return how the stations are weighed: "equal", "area", or as "given"."""
    if weights is None:
        return "area" if layout == "grid" else "equal"
    if not isinstance(weights, str):
        return "given"
    check_choice("weights", weights, ("area", "equal"))
    return weights


def _areas(ids: Sequence[str], grid: Grid | None) -> list[float]:
    """Return the areas of the stations' cells. Raises InputError for gauges, which have none."""
    if grid is None:
        raise InputError("Only the cells of a grid have an area. Give each gauge its weight, as in --weights 2,1,1.")
    return cell_areas(grid)[grid.positions(ids)].tolist()


def _in_station_order(by_id: dict[Any, Any], ids: Sequence[str]) -> list[float]:
    """Return weights that were given by station id as a list. Raises InputError unless they name just these ids."""
    for name in by_id:
        if name not in ids:
            raise InputError(f"weights name an unknown station {name!r}. {suggestion(str(name), ids)}")
    for name in ids:
        if name not in by_id:
            raise InputError(f"weights has no value for station {name!r}. Give 0 to leave it out of the mean.")
    return [by_id[name] for name in ids]
