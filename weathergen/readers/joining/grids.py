"""Giving a record the grid of its files."""

from dataclasses import replace

from weathergen.readers.joining.grouping import Gauge
from weathergen.records.grid import Grid


def common_grid(gauges: dict[str, Gauge]) -> Grid | None:
    """Return the grid whose cells these stations are. None if some are gauges, or if they lie on several grids."""
    first, *others = {id(part.grid): part.grid for gauge in gauges.values() for part in gauge}.values()
    if first is None or any(grid is None or (grid.y, grid.x) != (first.y, first.x) for grid in others):
        return None
    if any(len({part.station.id for part in gauge}) > 1 for gauge in gauges.values()):  # by --join
        return None
    return replace(first, cells={name: first.cells[gauge[0].station.id] for name, gauge in gauges.items()})
