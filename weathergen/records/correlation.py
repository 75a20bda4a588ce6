"""Correlations between stations, and patches of alike stations where there are too many to compare every pair."""

from typing import NamedTuple

import numpy as np

from weathergen.system.arrays import Floats, Ints
from weathergen.system.blocks import slices

MANY_STATIONS = 500  # beyond this, methods that compare every pair of stations give way to ones that take linear time
_PATCHES = 200
_MIN_OVERLAP = 365  # common days that a correlation needs


class _Terms(NamedTuple):
    """What is summed for a correlation, as time x station: 1 for a measured day, the value and its square; 0 in gaps.

    If all stations have the same gaps, as on most grids, one column of `present` stands for them all.
    """

    present: Floats
    values: Floats
    squares: Floats

    @classmethod
    def of(cls, values: Floats) -> "_Terms":
        present = ~np.isnan(values)
        known = values if present.all() else np.where(present, values, 0)
        present = present[:, :1] if (present == present[:, :1]).all() else present
        return cls(present.astype(np.float64), known, known * known)

    def correlations(self, other: "_Terms") -> Floats:
        """Return the correlations as own station x other station, each pair on its common days."""
        count = self.present.T @ other.present
        total, other_total = self.values.T @ other.present, self.present.T @ other.values
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = self.squares.T @ other.present - total**2 / count
            other_spread = self.present.T @ other.squares - other_total**2 / count
            result = (self.values.T @ other.values - total * other_total / count) / np.sqrt(spread * other_spread)
        return np.where(count >= _MIN_OVERLAP, result, np.nan)


def correlations(values: Floats, others: Floats | None = None) -> Floats:
    """Return the correlations between columns, or of each with those of `others`.

    Each pair is taken on its common days, and gives NaN with under a year of them.
    """
    terms = _Terms.of(values)
    return terms.correlations(terms if others is None else _Terms.of(others))


class Patches(NamedTuple):
    """Stations divided into patches, each around the central station with which they correlate best.

    Attributes:
        centres: the central station of each patch.
        members: the stations of each patch, its centre included.
        related: the correlation of each station with each centre.
    """

    centres: Ints
    members: list[Ints]
    related: Floats

    @classmethod
    def of(cls, values: Floats) -> "Patches":
        """Divide more than `MANY_STATIONS` stations, given as time x station. It needs no coordinates."""
        stations = values.shape[1]
        # Always the same random choice. Every n-th cell of a grid could lie in one column.
        centres = np.sort(np.random.default_rng(0).choice(stations, _PATCHES, replace=False))
        central = _Terms.of(values.take(centres, axis=1))
        related = np.vstack([_Terms.of(values[:, block]).correlations(central) for block in slices(stations, _PATCHES)])
        patch = np.nan_to_num(related, nan=-1).argmax(axis=1)
        patch[centres] = np.arange(_PATCHES)
        return cls(centres, [np.flatnonzero(patch == number) for number in range(_PATCHES)], related)
