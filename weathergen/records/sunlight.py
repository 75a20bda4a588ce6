"""How much sunlight can reach a place on each day of the year, after FAO-56 (Allen et al. 1998).

The tables are day of the year x station, in MJ per square metre and day, with a row for each slot of `seasons`. With a
`year` of 365 days the rows are FAO-56's own instead: the days since 1 January, whether or not the year is a leap year.
"""

import numpy as np

from weathergen.records.seasons import SLOTS
from weathergen.system.arrays import Floats

MJ_PER_WATT_DAY = 0.0864  # a daily mean of 1 W m-2, in MJ per square metre


def extraterrestrial_radiation(latitudes: Floats, year: int = SLOTS) -> Floats:
    """Return the radiation at the top of the atmosphere (Eqs. 21 to 25). It is 0 in the polar night."""
    angle = 2 * np.pi * (np.arange(SLOTS)[:, None] + 1) / year
    latitude, declination = np.radians(latitudes), 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    geometry = sunset * np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    return 24 * 60 / np.pi * 0.082 * (1 + 0.033 * np.cos(angle)) * geometry


def clear_sky_radiation(latitudes: Floats, elevations: Floats, year: int = SLOTS) -> Floats:
    """Return the radiation that reaches the ground on a cloudless day, at `elevations` in m (Eq. 37)."""
    return (0.75 + 2e-5 * elevations) * extraterrestrial_radiation(latitudes, year)
