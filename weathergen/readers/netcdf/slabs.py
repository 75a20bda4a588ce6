"""Reads the values of some cells of a NetCDF variable, a slab at a time, so that little else is ever in memory."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.readers.cells.codes import LEAST_FILL_VALUE
from weathergen.readers.netcdf.model import Variable
from weathergen.system.arrays import Bools, Floats, Ints

_VALUES_PER_READ = 2_000_000
_VALUES_PER_STEP = 100_000  # converted at once: so many stay in the processor's cache


@dataclass(frozen=True)
class Axes:
    """The dimensions of a variable, by what they mean.

    Attributes:
        time: the name of the time dimension.
        space: the size of each dimension of stations or of the grid. A cell is a flat index into these.
        fixed: the chosen index along each dimension of ensemble members.
    """

    time: str
    space: dict[str, int]
    fixed: dict[str, int]

    def indices(self, cells: Ints) -> dict[str, Ints]:
        """Return the index of these cells along each dimension of space."""
        positions = np.unravel_index(cells, tuple(self.space.values())) if self.space else ()
        return dict(zip(self.space, positions, strict=True))

    def steps(self, variable: Variable) -> int:
        """Return the number of time steps."""
        return variable.shape[variable.dimensions.index(self.time)]


def read_cells(variable: Variable, axes: Axes, cells: Ints) -> Floats:
    """Read the values of these cells as station x time."""
    values = np.empty((len(cells), axes.steps(variable)))
    for some, times, block in _blocks(variable, axes, cells):
        values[some, times] = _to_double(block)
    return values


def read_unmasked(
    variable: Variable, axes: Axes, cells: Ints, most: int, codes: Sequence[float]
) -> dict[int, Floats] | None:
    """Read the cells that ever have a value, by their position in `cells`. Return None once there are over `most`.

    A cell takes no memory until its first value is met. One of `codes` is no value.
    """
    values = np.empty((min(len(cells), most), axes.steps(variable)))
    slots, taken = np.full(len(cells), -1), 0
    for some, times, block in _blocks(variable, axes, cells):
        unseen = slots[some] < 0
        new = some[unseen][_has_values(block[unseen], codes)]
        if taken + len(new) > most:
            return None
        slots[new] = taken + np.arange(len(new))
        values[slots[new], : times.start] = np.nan
        taken += len(new)
        seen = slots[some] >= 0
        values[slots[some[seen]], times] = _to_double(block if seen.all() else block[seen])
    return {at: values[slots[at]] for at in np.flatnonzero(slots >= 0).tolist()}


def _has_values(block: np.ndarray, codes: Sequence[float]) -> Bools:
    """Mark the cells that hold anything but missing values, or one code such as -999 throughout."""
    low, high = np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1)
    is_code = np.isin(low, np.array(codes, block.dtype)) | (abs(low) >= LEAST_FILL_VALUE)
    return ~np.isnan(low) & ~(is_code & (low == high))


def _blocks(variable: Variable, axes: Axes, cells: Ints) -> Iterator[tuple[Ints, slice, np.ndarray]]:
    """Yield positions in `cells`, a stretch of time, and their values as cell x time, with NaN for missing.

    The stretches of each cell come in order.
    """
    indices, steps = axes.indices(cells), axes.steps(variable)
    sizes = _slab_sizes(variable, {**{name: int(np.ptp(at)) + 1 for name, at in indices.items()}, axes.time: steps})
    kept = [name for name in variable.dimensions if name not in axes.fixed]
    order = [kept.index(name) for name in (*axes.space, axes.time)]
    for group in _by_slab(indices, sizes, axes, len(cells)):
        own = {name: at[group] for name, at in indices.items()}
        spans = {name: slice(int(at.min()), int(at.max()) + 1) for name, at in own.items()}
        for start in range(0, steps, sizes[axes.time]):
            times = slice(start, min(start + sizes[axes.time], steps))
            index: dict[str, int | slice] = {axes.time: times, **spans, **axes.fixed}
            slab = variable.read(tuple(index[name] for name in variable.dimensions))
            plain = np.ma.filled(slab if slab.dtype.kind == "f" else slab.astype(float), np.nan).transpose(order)
            count = max(1, _VALUES_PER_STEP // (times.stop - start))
            for part in (slice(first, first + count) for first in range(0, len(group), count)):
                inside = tuple(at[part] - spans[name].start for name, at in own.items())
                yield group[part], times, np.atleast_2d(plain[inside])


def _slab_sizes(variable: Variable, wanted: dict[str, int]) -> dict[str, int]:
    """Return how much to read at once along each dimension, of which `wanted` gives the length that is needed.

    A slab is made of the file's whole chunks, so that none is unpacked twice, and grows in the order of storage.
    """
    lengths = dict(zip(variable.dimensions, variable.shape, strict=True))
    chunks = dict(zip(variable.dimensions, variable.chunks or [1] * len(lengths), strict=True))
    sizes = {name: chunks[name] for name in variable.dimensions if name in wanted}
    for name in reversed(sizes):
        across = math.prod(min(size, wanted[other]) for other, size in sizes.items() if other != name)
        sizes[name] *= max(1, _VALUES_PER_READ // (across * sizes[name]))
        if sizes[name] >= wanted[name]:
            sizes[name] = lengths[name]
    return sizes


def _by_slab(indices: dict[str, Ints], sizes: dict[str, int], axes: Axes, count: int) -> list[Ints]:
    """Group the cells by the slab that they lie in. Those at the two ends of a global grid are read apart."""
    keys = np.zeros(count, np.int64)
    for name, at in indices.items():
        used, length = np.unique(at), axes.space[name]
        beyond_gap = at > used[:-1][np.diff(used) > max(length / 2, 100)].min(initial=length)
        keys = (keys * length + at // sizes[name]) * 2 + beyond_gap
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _to_double(block: np.ndarray) -> Floats:
    """Convert to double precision, with NaN for fill values. A stored 0.1 becomes 0.1, not 0.10000000149."""
    wide = block.astype(float)
    wide += 0.0  # so that -0.0 is not taken for a blank
    wide[abs(wide) >= LEAST_FILL_VALUE] = np.nan
    if block.dtype != np.float32:
        return wide
    rounded = np.round(wide, 4)
    return np.where(rounded.astype(np.float32) == block, rounded, wide)
