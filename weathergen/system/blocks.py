"""Working through a time x station array in blocks, so that a large grid is never copied as a whole."""

from collections.abc import Iterator

import numpy as np

from weathergen.system.arrays import Floats

_STATIONS = 64  # a block of 30 years is then 6 MB
_DAYS = 256


def slices(count: int, length: int) -> Iterator[slice]:
    """Yield consecutive slices of this `length` that cover `count` items. The last may be shorter."""
    return (slice(start, min(start + length, count)) for start in range(0, count, length))


def station_blocks(values: Floats) -> Iterator[slice]:
    """Yield slices of the stations of a time x station array."""
    return slices(values.shape[1], _STATIONS)


def day_blocks(values: Floats) -> Iterator[slice]:
    """Yield slices of the days of a time x station array."""
    return slices(len(values), _DAYS)


def each_station(values: Floats) -> Iterator[Floats]:
    """Yield a copy of each station's series. Read in place, a column of a wide array costs a cache miss per day."""
    for stations in station_blocks(values):
        block = values[:, stations]
        series = np.empty(block.shape[::-1], block.dtype)
        for days in day_blocks(block):
            series[:, days] = block[days].T
        yield from series
