"""What every threshold method takes and gives."""

from dataclasses import dataclass

import numpy as np

from weathergen.extremes.resolution import Resolution
from weathergen.extremes.samples import Vector
from weathergen.extremes.tally import Tally

MIN_EXCESSES = 20


@dataclass(frozen=True)
class Search:
    """A record and the settings for choosing its threshold. `candidates` is None for the method's own."""

    tally: Tally
    resolution: Resolution
    candidates: Vector | None
    significance: float
    resamples: int
    rng: np.random.Generator

    def thresholds(self, default: Vector | None = None) -> Vector:
        """The candidates, or else `default` or the recorded values, as far as they leave enough excesses."""
        given = next(given for given in (self.candidates, default, self.tally.values) if given is not None)
        return given[self.tally.exceedances(given) >= MIN_EXCESSES]


@dataclass(frozen=True)
class Scan:
    """Columns with a row per threshold examined, the row chosen if any, and a shape if the method has its own."""

    columns: dict[str, Vector]
    chosen: int | None
    shape: float | None = None


def first(passing: np.ndarray) -> int | None:
    return int(passing.argmax()) if passing.any() else None
