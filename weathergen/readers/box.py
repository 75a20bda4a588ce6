"""The rectangle of --bbox: in degrees, or in the coordinates of a projected grid's own axes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from weathergen.errors import InputError

if TYPE_CHECKING:
    from weathergen.system.arrays import Bools, Floats

FORM = "WEST,SOUTH,EAST,NORTH"
_NOISE = 2e-5  # degrees; single precision holds a longitude no better


@dataclass(frozen=True)
class Box:
    """A rectangle with its edges. One in degrees runs east from `west`, across the date line if need be.

    Attributes:
        on_axes: the numbers are a grid's own x and y, such as metres or rotated degrees.
    """

    west: float
    south: float
    east: float
    north: float
    on_axes: bool = False

    @classmethod
    def parse(cls, text: str) -> Box:
        """Read `6,49,7.5,50`. The box is on a grid's axes if `xy` follows, or if a number is beyond 360."""
        words = re.split(r"\s*,\s*|\s+", text.strip())
        marked = words[-1].lower() == "xy"
        try:
            west, south, east, north = edges = [float(word) for word in words[: -1 if marked else None]]
        except ValueError:
            edges = [math.nan]
        if not all(map(math.isfinite, edges)):
            raise InputError(f"bbox cannot be {text!r}. Give {FORM} in degrees, like 6,49,7.5,50.")
        box = cls(west, south, east, north, marked or max(map(abs, edges)) > 360)
        if not box.on_axes and max(abs(south), abs(north)) > 90:
            raise InputError(
                f"bbox cannot be {text!r}: a latitude is beyond 90. Give {FORM}, with the longitude first, "
                "or add ,xy for a grid's own coordinates."
            )
        # West may exceed east across the date line. If the box then spans most of the globe, the two were swapped.
        if south > north or (west > east and (box.on_axes or box.width > 180)):
            raise InputError(f"bbox cannot be {text!r}. Give {FORM}, with the western and southern edges first.")
        return box

    @classmethod
    def around(cls, y: Sequence[float] | Floats, x: Sequence[float] | Floats, *, on_axes: bool = False) -> Box:
        """Return the smallest box that holds these points, or the cells of these axes. NaN is passed over."""
        import numpy as np

        ys, xs = (np.asarray(values, float)[np.isfinite(values)] for values in (y, x))
        if not on_axes:
            xs = min((xs + 180) % 360 - 180, xs % 360, key=lambda own: np.ptp(own).round(6))
        return cls(float(xs.min()), float(ys.min()), float(xs.max()), float(ys.max()), on_axes)

    @property
    def width(self) -> float:
        """The distance from the western edge to the eastern."""
        return self.east - self.west if self.east >= self.west else (self.east - self.west) % 360

    def holds_y(self, y: Floats) -> Bools:
        """Mark the latitudes, or the values of y, between the southern and the northern edge."""
        return (y >= self.south - _NOISE) & (y <= self.north + _NOISE)

    def holds_x(self, x: Floats) -> Bools:
        """Mark the longitudes, or the values of x, between the western and the eastern edge. 350 is the same as -10."""
        beyond = x - self.west + _NOISE if self.on_axes else (x - self.west + _NOISE) % 360
        return (beyond >= 0) & (beyond <= self.width + 2 * _NOISE)

    def shared_with(self, other: Box) -> Box | None:
        """Return the part that is also in another box of the same kind; None if there is none."""
        south, north = max(self.south, other.south), min(self.north, other.north)
        for turn in (0,) if self.on_axes else (0, -360, 360):
            west, east = max(self.west, other.west + turn), min(self.east, other.east + turn)
            if west <= east and south <= north:
                return Box(west, south, east, north, self.on_axes)
        return None

    def __str__(self) -> str:
        """The box as --bbox takes it, to four decimals, rounded outwards."""
        lower = (math.floor(edge * 1e4 + 0.1) for edge in (self.west, self.south))
        upper = (math.ceil(edge * 1e4 - 0.1) for edge in (self.east, self.north))
        return ",".join([*(f"{edge / 1e4:.12g}" for edge in (*lower, *upper)), *["xy"] * self.on_axes])
