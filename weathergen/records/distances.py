"""Distances between stations."""

from collections.abc import Sequence

import numpy as np

from weathergen.records.record import Station
from weathergen.system.arrays import Floats
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

_EARTH_RADIUS_KM = 6371


def kilometres_between(stations: Sequence[Station], others: Sequence[Station]) -> Floats:
    """Return the great-circle distances, as station x other. They are infinite where a position is unknown."""
    from sklearn.metrics.pairwise import haversine_distances

    here, there = (np.radians(np.array([[s.lat, s.lon] for s in group], dtype=float)) for group in (stations, others))
    with SCIKIT_LEARN_LOCK:
        angles = haversine_distances(np.nan_to_num(here), np.nan_to_num(there))
    unknown = np.isnan(here).any(axis=1)[:, None] | np.isnan(there).any(axis=1)
    return np.where(unknown, np.inf, _EARTH_RADIUS_KM * angles)
