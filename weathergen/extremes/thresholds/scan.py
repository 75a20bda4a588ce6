"""The input and the output that all threshold methods share."""

from dataclasses import dataclass

import numpy as np

from weathergen.extremes.resolution import Resolution
from weathergen.extremes.samples import Vector
from weathergen.extremes.tally import Tally

MIN_EXCESSES = 20


@dataclass(frozen=True)
class Search:
    """The input of a threshold method: a record and the settings. Without `candidates`, the method uses its own."""

    tally: Tally
    resolution: Resolution
    candidates: Vector | None
    significance: float
    resamples: int
    rng: np.random.Generator

    def thresholds(self, default: Vector | None = None) -> Vector:
        """Return the thresholds to try that leave enough excesses: the candidates, else `default`, else all values."""
        given = next(given for given in (self.candidates, default, self.tally.values) if given is not None)
        return given[self.tally.exceedances(given) >= MIN_EXCESSES]


@dataclass(frozen=True)
class Scan:
    """The output of a threshold method.

    `columns` have a row for each threshold examined, and `chosen` is the index of the chosen row, or None. `shape` is
    given if the method has its own estimate of it.
    """

    columns: dict[str, Vector]
    chosen: int | None
    shape: float | None = None


def first(passing: np.ndarray) -> int | None:
    """Return the index of the first true value, or None."""
    return int(passing.argmax()) if passing.any() else None
