"""Joining the cells of gridded files: their order, the record's grid, and what some files have and others lack."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from weathergen.readers.file import ReadingLog
from weathergen.readers.joining.grouping import Gauge
from weathergen.readers.refusal import ReadError
from weathergen.readers.series import Cell, Series
from weathergen.records.grid import Grid
from weathergen.system.arrays import Bools, Floats
from weathergen.system.words import counted, listing


def cells_of(gauges: dict[str, Gauge]) -> dict[str, Cell]:
    """Return the cell of each station, if all are cells of one grid; otherwise nothing."""
    cells = {name: gauge[0].cell for name, gauge in gauges.items() if gauge[0].cell}
    grid = next((cell.grid for cell in cells.values()), None)
    for name, gauge in gauges.items():
        if not all(part.cell and part.cell.grid is grid and part.cell.rank == cells[name].rank for part in gauge):
            return {}
    return cells


def common_grid(gauges: dict[str, Gauge]) -> Grid | None:
    """Return the grid whose cells these stations are. None if some are gauges, or if they lie on several grids."""
    cells = cells_of(gauges)
    spots = {name: (cell.row, cell.column) for name, cell in cells.items()}
    return replace(next(iter(cells.values())).grid, cells=spots) if cells else None


def in_grid_order(gauges: dict[str, Gauge]) -> dict[str, Gauge]:
    """Return the cells of a grid in the order of its file, also those that only a later file has. Gauges stay."""
    cells = cells_of(gauges)
    return {name: gauges[name] for name in sorted(cells, key=lambda name: cells[name].rank)} or gauges


def check_tiles(gauges: dict[str, Gauge], log: ReadingLog, where: str) -> None:
    """Check rainfall on several grids: note that they stand side by side, or refuse if they share no day and no cell.

    A record whose grid moves from one file to the next has no day on which all its cells have a value.
    """
    tiles = _rain_by_grid(gauges)
    if len(tiles) < 2:
        return
    # Cells without coordinates in their file are numbered, and the numbers of two grids clash.
    are_numbered = any(part.station.id.isdigit() for parts in tiles for part in parts)
    if are_numbered or not (_share_a_day(tiles) or _share_a_cell(gauges)):
        names = listing((parts[0].file.name for parts in tiles), 3)
        raise ReadError(f"{names}: the files have different grids. Bring them onto one, as `cdo remapcon` does.")
    log.add(where, "these grids cover different areas. Their cells were read as stations, without a grid.")


def _rain_by_grid(gauges: dict[str, Gauge]) -> list[list[Series]]:
    """Return the series of rainfall on each grid. A grid of one cell is like a gauge, and is left out."""
    tiles: dict[int, list[Series]] = {}
    for part in (part for gauge in gauges.values() for part in gauge if "pr" in part.values):
        if part.cell and part.cell.total > 1:
            tiles.setdefault(id(part.cell.grid), []).append(part)
    return list(tiles.values())


def _share_a_day(tiles: list[list[Series]]) -> bool:
    """Whether the periods of all the grids overlap."""
    latest_start = max(min(part.times[0] for part in parts) for parts in tiles)
    earliest_end = min(max(part.times[-1] for part in parts) for parts in tiles)
    return bool(latest_start <= earliest_end)


def _share_a_cell(gauges: dict[str, Gauge]) -> bool:
    """Whether some cell lies on more than one of the grids, as where two cuts overlap."""
    return any(len({id(part.cell.grid) for part in gauge if part.cell}) > 1 for gauge in gauges.values())


def note_changing_mask(gauges: dict[str, Gauge], log: ReadingLog, where: str) -> None:
    """Note the cells of a grid that are masked in some of the files of rainfall."""
    periods = {name: sum(part.has_rain for part in gauges[name]) for name in cells_of(gauges)}
    most = max(periods.values(), default=0)
    if partly := [name for name, count in periods.items() if count < most]:
        message = "{cell is|cells are} masked in some of the files, and {has|have} a gap there: "
        log.add(where, f"{message}{listing(partly, 3)}.", len(partly))


def note_partial_variables(
    rain: Floats, variables: Mapping[str, Floats], start: np.datetime64, ids: Sequence[str], note: Callable[[str], None]
) -> None:
    """Note the variables of a grid that have another mask than the rainfall, or cover less of the time."""
    rainy = _first_and_last(np.isnan(rain)) if variables else (0, 0)
    for name, values in variables.items():
        missing = np.isnan(values)
        if lacking := [ids[column] for column in np.flatnonzero(missing.all(axis=0)).tolist()]:
            note(f"{counted(len(lacking), '{cell has|cells have}')} rainfall but no {name}: {listing(lacking, 3)}.")
        own = _first_and_last(missing)
        if max(own[0] - rainy[0], rainy[1] - own[1]) > 1:  # one day may go to summing hours
            spans = [f"{start + first} to {start + last}" for first, last in (own, rainy)]
            note(f"{name} covers {spans[0]}, but the rainfall {spans[1]}.")


def _first_and_last(missing: Bools) -> tuple[int, int]:
    """Return the first and the last day on which some station has a value."""
    days = np.flatnonzero(~missing.all(axis=1))
    return (int(days[0]), int(days[-1])) if len(days) else (0, len(missing) - 1)
