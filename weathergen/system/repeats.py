"""Finding the stations that repeat another, so that their work is done once.

Forcing that was regridded to a model's finer cells by nearest neighbour has each series many times over.
"""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from weathergen.system.arrays import Ints


def fingerprint(*arrays: np.ndarray) -> bytes:
    """Return a short digest that is the same for the same values."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


class Repeats(NamedTuple):
    """Which stations are the same.

    Attributes:
        distinct: the positions of the stations that repeat no earlier one.
        source: for every station, the position in `distinct` of the one that it is the same as.
    """

    distinct: Ints
    source: Ints

    @classmethod
    def of(cls, fingerprints: Iterable[bytes]) -> "Repeats":
        """Find the repeats, given a `fingerprint` of each station."""
        numbers: dict[bytes, int] = {}
        source = np.array([numbers.setdefault(own, len(numbers)) for own in fingerprints])
        return cls(np.unique(source, return_index=True)[1], source)
