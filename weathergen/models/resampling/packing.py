"""The packed integers of the neighbour table. The daily loop waits on memory, so each read must bring all it needs.

A *successor* is a historical day that can come next::

     63            36 35           11 10        1 0
    +----------------+---------------+-----------+-+
    | day in record  | class x lags  | lag class |h|     h: a heavy day, which must not be replayed
    +----------------+---------------+-----------+-+

A *row* says where a state's successors lie in the pool. If they are one cell, it is not negative::

     63                     32 31                  0
    +-------------------------+---------------------+
    | the cell's first place  | its number of days  |
    +-------------------------+---------------------+

If they are several, it is the complement, ~, of::

     63                             16 15          0
    +---------------------------------+-------------+
    | first column of an alias table  | its columns |
    +---------------------------------+-------------+

A *column* of an alias table (Walker 1977) is five integers. A random fraction below `cut` falls in its own cell, and
else in a second one. For each, a line in fixed point turns the fraction into a place in the pool::

    [own intercept, own slope, second intercept, second slope, cut]
"""

import numpy as np

from weathergen.system.arrays import Bools, Ints
from weathergen.system.kernels import inner

LOW_32 = 2**32 - 1
COLUMN_SIZE = 5
_CUT = 4
_DAY_SHIFT, _CLASS_SHIFT = 36, 11
_WIDTH_BITS = 16
_FRACTION_BITS, _PLACE_BITS = 26, 36


def successors(days: Ints, class_offsets: Ints, lags: Ints, heavy: Bools) -> Ints:
    """Pack historical days, with their classes and whether they are heavy, into successors."""
    return days << _DAY_SHIFT | class_offsets << _CLASS_SHIFT | lags << 1 | heavy


@inner
def day_of(successor: int) -> int:
    """Return a successor's row in the history."""
    return successor >> _DAY_SHIFT


@inner
def class_offset_of(successor: int) -> int:
    """Return a successor's class times the number of lag classes. Adding yesterday's gives the next state."""
    return (successor & (2**_DAY_SHIFT - 1)) >> _CLASS_SHIFT


@inner
def lag_of(successor: int) -> int:
    """Return the lag class that a successor has once it is yesterday."""
    return (successor & (2**_CLASS_SHIFT - 1)) >> 1


@inner
def is_heavy(successor: int) -> int:
    """Return 1 if a successor must not be replayed, and else 0."""
    return successor & 1


@inner
def cell_row(first_place: int, days: int) -> int:
    """Pack the row of a state whose neighbours are one cell."""
    return first_place << 32 | days


@inner
def alias_row(first_column: int, columns: int) -> int:
    """Pack the row of a state whose neighbours are several cells."""
    return ~(first_column << _WIDTH_BITS | columns)


@inner
def fill_column(
    columns: Ints, at: int, share: float, own_place: int, own_days: int, other_place: int, other_days: int
) -> None:
    """Write column `at` of an alias table: `share` of it leads to its own cell, and the rest to the other."""
    cut = int(share * 2**_FRACTION_BITS + 0.5)
    slope = (other_days << _PLACE_BITS) // (2**_FRACTION_BITS - cut or 1)
    columns[at, 0], columns[at, 1] = own_place << _PLACE_BITS, (own_days << _PLACE_BITS) // (cut or 1)
    columns[at, 2], columns[at, 3] = (other_place << _PLACE_BITS) - cut * slope, slope
    columns[at, _CUT] = cut


@inner
def place_in_pool(columns: Ints, row: int, random: int) -> np.uint64:
    """Return the place in the pool that 32 random bits choose from a state's row.

    Higher numbers give wetter days. Indices are unsigned, which spares Numba's test for negative ones.
    """
    if row >= 0:
        return np.uint64((row >> 32) + (random * (row & LOW_32) >> 32))
    row = ~row
    scaled = random * (row & (2**_WIDTH_BITS - 1))
    column = COLUMN_SIZE * ((row >> _WIDTH_BITS) + (scaled >> 32))
    fraction = (scaled & LOW_32) >> (32 - _FRACTION_BITS)
    line = column + 2 * (fraction >= columns[np.uint64(column + _CUT)])
    return np.uint64((columns[np.uint64(line)] + fraction * columns[np.uint64(line + 1)]) >> _PLACE_BITS)
