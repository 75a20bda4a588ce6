"""The smooth annual cycle of a variable."""

import numpy as np

from weathergen.records.seasons import SLOTS
from weathergen.system.arrays import Floats, Ints
from weathergen.system.blocks import each_station


def annual_cycle(values: Floats, slots: Ints, harmonics: int = 4) -> Floats:
    """Return each station's smooth mean for every day of the year (slot), as slot x station.

    It is a least-squares fit of a constant and so many harmonics to `values`, which are time x station and may have
    gaps.
    """
    angle = np.outer(np.arange(SLOTS), np.arange(1, harmonics + 1)) * (2 * np.pi / SLOTS)
    basis = np.column_stack([np.ones(SLOTS), np.cos(angle), np.sin(angle)])
    cycle = np.empty((SLOTS, values.shape[1]))
    for station, own in enumerate(each_station(values)):
        known = ~np.isnan(own)
        counts, sums = np.bincount(slots[known], minlength=SLOTS), np.bincount(slots[known], own[known], SLOTS)
        cycle[:, station] = basis @ np.linalg.lstsq(basis.T * counts @ basis, basis.T @ sums)[0]
    return cycle
