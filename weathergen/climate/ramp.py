"""Ramps: changes that grow from nothing to their full strength over a run."""

import numpy as np

from weathergen.records.seasons import months_from
from weathergen.system.arrays import Floats, Ints

Ramp = tuple[int, int] | None  # the day numbers on which a change is nil and full


def months_and_strengths(ramp: Ramp, first: int, count: int) -> tuple[Ints, Floats]:
    """Return the month, from 0, and the change's strength, from 0 to 1, of `count` days from day number `first`."""
    strength = np.ones(count) if ramp is None else np.interp(first + np.arange(count), ramp, (0, 1))
    return months_from(first, count), strength
