"""Humidity, pressure and wind near the ground, by the formulas of FAO-56 (Allen et al. 1998).

Temperatures are in degrees C, pressures in kPa, relative humidity in % and heights in m.
"""

import math

import numpy as np

from weathergen.system.arrays import Floats

WIND_HEIGHT = 10.0  # of `sfcWind`
_AT_ZERO, _SLOPE, _OFFSET = 0.6108, 17.27, 237.3  # the constants of Eq. 11


def saturation_pressure(temperature: Floats) -> Floats:
    """Return the saturation vapour pressure over water (Eq. 11). At the dew point it is the actual one (Eq. 14)."""
    return _AT_ZERO * np.exp(_SLOPE * temperature / (temperature + _OFFSET))


def dew_point(vapour: Floats) -> Floats:
    """Return the temperature at which air of this vapour pressure is saturated: the inverse of Eq. 11."""
    exponent = np.log(np.maximum(vapour, 1e-6) / _AT_ZERO)
    return _OFFSET * exponent / (_SLOPE - exponent)


def mean_saturation_pressure(low: Floats, high: Floats) -> Floats:
    """Return a day's saturation vapour pressure: the mean of those at its lowest and highest temperature (Eq. 12)."""
    return (saturation_pressure(low) + saturation_pressure(high)) / 2


def vapour_pressure(humidity: Floats, low: Floats, high: Floats) -> Floats:
    """Return a day's vapour pressure from its mean relative humidity and its extreme temperatures (Eq. 19)."""
    return humidity / 100 * mean_saturation_pressure(low, high)


def relative_humidity(vapour: Floats, low: Floats, high: Floats) -> Floats:
    """Return the daily mean relative humidity from which `vapour_pressure` gives `vapour` back. It may pass 100."""
    return 100 * vapour / mean_saturation_pressure(low, high)


def air_pressure(elevation: Floats) -> Floats:
    """Return the pressure of the standard atmosphere at an elevation above sea level (Eq. 7)."""
    return 101.3 * ((293 - 0.0065 * elevation) / 293) ** 5.26


def vapour_of_specific_humidity(specific: Floats, pressure: Floats) -> Floats:
    """Return the vapour pressure of air with this many kg of water per kg. Water weighs 0.622 as much as dry air."""
    return specific * pressure / (0.622 + 0.378 * specific)


def wind_factor(measured_at: float, wanted_at: float = WIND_HEIGHT) -> float:
    """Return the ratio of the wind speeds at two heights over short grass, by the logarithmic profile (Eq. 47)."""
    return math.log(67.8 * wanted_at - 5.42) / math.log(67.8 * measured_at - 5.42)
