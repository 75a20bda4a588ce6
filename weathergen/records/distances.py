"""Distances between stations, and positions as points on a sphere."""

from collections.abc import Sequence

import numpy as np

from weathergen.records.record import Station
from weathergen.system.arrays import Floats
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

EARTH_RADIUS_KM = 6371


def on_unit_sphere(latitudes: Floats, longitudes: Floats) -> Floats:
    """Return positions in degrees as vectors of length 1 from the Earth's centre, with x, y and z on a last axis.

    Unlike degrees, these can be averaged and compared across the date line and the poles.
    """
    north, east = np.radians([latitudes, longitudes], dtype=float)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def kilometres_between(stations: Sequence[Station], others: Sequence[Station]) -> Floats:
    """Return the great-circle distances, as station x other. They are infinite where a position is unknown."""
    from sklearn.metrics.pairwise import haversine_distances

    here, there = (np.radians(np.array([[s.lat, s.lon] for s in group], dtype=float)) for group in (stations, others))
    with SCIKIT_LEARN_LOCK:
        angles = haversine_distances(np.nan_to_num(here), np.nan_to_num(there))
    unknown = np.isnan(here).any(axis=1)[:, None] | np.isnan(there).any(axis=1)
    return np.where(unknown, np.inf, EARTH_RADIUS_KM * angles)
