"""Logarithms and exponentials of single-precision numbers, for loops inside kernels.

Like those of `elementary`, they let a loop be vectorised and give the same bits on every machine. They are good to
3e-7 only, and take a third of the time.
"""

import math

import numpy as np

from weathergen.system.kernels import inner

# Every constant is converted: Numba would otherwise go on in double precision.
f32 = np.float32
_MANTISSA = 23
_ROOT_HALF = int(f32(0.5**0.5).view(np.int32))
_LN_2 = math.log(2)
_LN_2_HIGH = 355 / 512  # so short that its whole multiples are exact
# Added to a number, this rounds it to a whole one, which then stands in the lowest bits.
_WHOLE = 1.5 * 2.0**_MANTISSA


@inner
def log(value: np.float32) -> np.float32:
    """Return the natural logarithm of a positive and finite value."""
    word = f32(value).view(np.int32)
    power = np.int32(np.int32(word - _ROOT_HALF) >> _MANTISSA)
    near_one = np.int32(word - (power << _MANTISSA)).view(f32)
    x = (near_one - f32(1)) / (near_one + f32(1))
    s = x * x
    return f32(power) * f32(_LN_2) + x * (f32(2) + s * (f32(2 / 3) + s * (f32(2 / 5) + s * f32(2 / 7))))


@inner
def log1p(value: np.float32) -> np.float32:
    """Return log(1 + value), also where the value is too small to change the 1."""
    total = f32(1) + value
    lost = value - (total - f32(1))
    return log(total) + (lost if value < f32(1) else f32(0))


@inner
def expm1(value: np.float32) -> np.float32:
    """Return exp(value) - 1 for a value within 85 of zero."""
    rounded = f32(value * f32(1 / _LN_2) + f32(_WHOLE))
    power = rounded - f32(_WHOLE)
    x = value - power * f32(_LN_2_HIGH) - power * f32(_LN_2 - _LN_2_HIGH)
    rest = f32(1 / 24) + x * (f32(1 / 120) + x * (f32(1 / 720) + x * f32(1 / 5040)))
    series = x + x * x * (f32(1 / 2) + x * (f32(1 / 6) + x * rest))
    scale = np.int32((rounded.view(np.int32) + 127) << _MANTISSA).view(f32)
    return scale * series + (scale - f32(1))
