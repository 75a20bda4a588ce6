"""The grid that a record came on: its two axes, its map projection, and which cell each station is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from weathergen.system.arrays import Ints


@dataclass(frozen=True)
class GridVariable:
    """A NetCDF variable that describes a grid, as the input had it: an axis, a grid mapping, or the cells' latitudes.

    Attributes:
        name: the input's own name for it, such as `rlat`.
        values: its values, row by row if it has two dimensions. A grid mapping has none.
        attributes: its attributes, as plain text, numbers and lists.
        dtype: the type in which it was stored, such as `float32`.
    """

    name: str
    values: tuple[float, ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=dict)
    dtype: str = "float64"


@dataclass(frozen=True)
class Grid:
    """A grid of rows and columns, whose cells with data are the stations of a record.

    Attributes:
        y: the axis along the rows: latitude, rotated latitude or northing, in the input's order.
        x: the axis along the columns.
        cells: the row and column of each station, by its id. Any other cell is masked.
        mapping: the CF grid mapping, if the input has one.
        auxiliary: the latitude and longitude of every cell, unless those are the axes: as the input lists them, or
            else from its grid mapping.
    """

    y: GridVariable
    x: GridVariable
    cells: Mapping[str, tuple[int, int]]
    mapping: GridVariable | None = None
    auxiliary: tuple[GridVariable, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return len(self.y.values), len(self.x.values)

    def positions(self, ids: Sequence[str]) -> tuple[Ints, Ints]:
        """Return the rows and the columns of these stations."""
        rows, columns = np.array([self.cells[name] for name in ids], dtype=np.int64).T
        return rows, columns

    def spread(self, values: np.ndarray, ids: Sequence[str], fill: Any = np.nan) -> np.ndarray:
        """Return values whose last axis is these stations as (..., row, column), with `fill` in the other cells."""
        rows, columns = self.positions(ids)
        placed = np.full((*values.shape[:-1], *self.shape), fill, dtype=values.dtype)
        placed[..., rows, columns] = values
        return placed

    def to_dict(self) -> dict[str, Any]:
        """Return the grid as plain values, for JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> Grid:
        """Rebuild a grid from what `to_dict` gave."""

        def variable(fields: Mapping[str, Any]) -> GridVariable:
            return GridVariable(fields["name"], tuple(fields["values"]), fields["attributes"], fields["dtype"])

        return cls(
            variable(plain["y"]),
            variable(plain["x"]),
            {name: (row, column) for name, (row, column) in plain["cells"].items()},
            plain["mapping"] and variable(plain["mapping"]),
            tuple(map(variable, plain["auxiliary"])),
        )
