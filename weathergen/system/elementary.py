"""Logarithms and exponentials of whole arrays inside kernels.

A call to the C library keeps a loop from being vectorised. These polynomials do not, and give the same bits on every
machine. They are good to 1e-10, which is far beyond the single precision of rainfall.
"""

import math

import numpy as np

from weathergen.system.arrays import Floats
from weathergen.system.kernels import inner

_MANTISSA = 52
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
_LN_2 = math.log(2)
# Added to a number, this rounds it to a whole one, which then stands in the lowest bits.
_WHOLE = 1.5 * 2.0**_MANTISSA


@inner
def _split(value: float) -> tuple[float, float]:
    """Return a whole multiple of log(2), and a small x, such that log(value) is the first plus 2 artanh(x)."""
    word = np.float64(value).view(np.int64)
    power = (word - _ROOT_HALF) >> _MANTISSA
    near_one = np.int64(word - (power << _MANTISSA)).view(np.float64)
    return np.int32(power) * _LN_2, (near_one - 1) / (near_one + 1)


@inner
def take_logs(values: Floats, count: int) -> None:
    """Replace the first `count` values by their natural logarithms. They must be positive and finite."""
    for n in range(count):
        whole, x = _split(values[n])
        s = x * x
        series = 2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9 + s * (2 / 11)))))
        values[n] = whole + x * series


@inner
def precise_log(value: float) -> float:
    """Return the natural logarithm of a positive and finite value, good to 1e-15."""
    whole, x = _split(value)
    s = x * x
    rest = 2 / 11 + s * (2 / 13 + s * (2 / 15 + s * (2 / 17 + s * (2 / 19))))
    return whole + x * (2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9 + s * rest)))))


@inner
def take_expm1s(values: Floats, count: int) -> None:
    """Replace the first `count` values x by exp(x) - 1. They must lie within 700 of zero."""
    for n in range(count):
        rounded = np.float64(values[n] * (1 / _LN_2) + _WHOLE)
        x = values[n] - (rounded - _WHOLE) * _LN_2
        rest = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880))))
        series = x + x * x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * rest)))
        scale = np.int64((rounded.view(np.int64) + 1023) << _MANTISSA).view(np.float64)
        values[n] = scale * series + (scale - 1)
