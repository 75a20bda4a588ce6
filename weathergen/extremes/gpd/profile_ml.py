"""Maximum likelihood for exact excesses, reduced to a search in one dimension (Grimshaw 1993).

The kernels take excesses in rising order with their counts, and give NaN where there is no maximum. They divide the
excesses by the largest, so results do not depend on the unit. `ratio` is shape / scale in that unit, and lies above -1.
The search runs over `position`, which is log(1 + ratio) and so has no bounds.
"""

import math

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from weathergen.extremes.samples import Vector
from weathergen.system.elementary import precise_log
from weathergen.system.kernels import inner, kernel

Ints = NDArray[np.intp]

_STEPS = 100
# For a ratio closer to zero than this, a power series replaces the closed forms.
_SERIES_BELOW = 0.01
# Samples up to this size are scanned: they can have several maxima, or one that Newton's method steps over.
_SCAN_UP_TO = 60
_LOWEST, _HIGHEST = -25.0, 60.0  # the range of positions that is searched
_LONG = 200  # distinct values


@inner
def _is_unrounded(x: Vector, n: float) -> bool:
    """Whether a sample of `n` values has many distinct ones and few ties, as a cell of a grid has.

    Its sums are long, and are taken several terms at a time, which changes nothing but their rounding error.
    """
    return len(x) > max(_LONG, n / 2)


@register_jitable(error_model="numpy", fastmath={"reassoc"})
def _long_profile_sums(x: Vector, counts: Vector, ratio: float) -> tuple[float, float, float]:
    """Return the three sums of `_profile`, in any order of their terms."""
    logs = first = second = 0.0
    unit = 1 / x[-1]
    for i in range(len(x)):
        value = x[i] * unit
        base = 1 + ratio * value
        logs += counts[i] * precise_log(base)
        share = value / base
        first += counts[i] * share
        second -= counts[i] * share * share
    return logs, first, second


@register_jitable(error_model="numpy", fastmath={"reassoc"})
def _long_score_sums(x: Vector, counts: Vector, shape: float, scale: float) -> tuple[float, float]:
    """Return the two sums of a step in `best_scale`, in any order of their terms."""
    score = slope = 0.0
    for i in range(len(x)):
        inverse = 1 / (scale + shape * x[i])
        score += counts[i] * x[i] * inverse
        slope += counts[i] * x[i] * inverse * inverse
    return score, slope


@register_jitable(error_model="numpy")
def _profile(x: Vector, counts: Vector, n: float, position: float) -> tuple[float, float, float]:
    """Return the best scale at a position, and the slope and curvature of the profile log-likelihood there."""
    ratio, unit = math.expm1(position), 1 / x[-1]
    logs = first = second = 0.0
    if _is_unrounded(x, n):
        logs, first, second = _long_profile_sums(x, counts, ratio)
    else:
        for i in range(len(x)):
            value = x[i] * unit
            base = 1 + ratio * value
            logs += counts[i] * math.log(base)
            first += counts[i] * (value / base)
            second -= counts[i] * (value / base) ** 2
    first, second = first / n, second / n
    if abs(ratio) > _SERIES_BELOW:
        scale = logs / n / ratio
        scale_1 = (first - scale) / ratio
        scale_2 = (second - 2 * scale_1) / ratio
    else:
        # The closed forms are 0/0 at ratio 0.
        scale = scale_1 = scale_2 = 0.0
        for i in range(len(x)):
            value = x[i] * unit
            t, term = -ratio * value, counts[i] * value / n
            for j in range(7):
                scale += term / (j + 1)
                scale_1 -= term * value * (j + 1) / (j + 2)
                scale_2 += term * value * value * (j + 1) * (j + 2) / (j + 3)
                term *= t
    slope = -(scale_1 / scale + first) * (1 + ratio)
    curvature = slope - (scale_2 / scale - (scale_1 / scale) ** 2 + second) * (1 + ratio) ** 2
    return scale, slope, curvature


@register_jitable(error_model="numpy")
def _climb(x: Vector, counts: Vector, n: float, position: float, low: float, high: float) -> tuple[float, float]:
    """Return the shape and scale at a maximum between positions `low` and `high`, by Newton's method with bisection."""
    for _ in range(_STEPS):
        scale, slope, curvature = _profile(x, counts, n, position)
        step = -slope / curvature if curvature < 0 else math.copysign(1.0, slope)
        if curvature < 0 and abs(step) < 1e-9:
            return scale * math.expm1(position), scale
        if slope > 0:
            low = position
        else:
            high = position
        position += max(-1.0, min(1.0, step))
        if not low < position < high:
            position = (low + high) / 2
    return np.nan, np.nan


@kernel
def maximise(x: Vector, counts: Vector) -> tuple[float, float]:
    """Return the shape and scale at the highest local maximum of the likelihood."""
    n = total = weighted = 0.0
    for i in range(len(x) - 1, -1, -1):
        weighted += counts[i] * x[i] * (n + counts[i] / 2)
        total += counts[i] * x[i]
        n += counts[i]
    shape = scale = np.nan
    if n > _SCAN_UP_TO:
        start = 2 - total / (total - 2 * weighted / n)  # the shape by PWM
        ratio = start * x[-1] / ((1 - start) * total / n)
        shape, scale = _climb(x, counts, n, math.log1p(ratio) if -0.9 < ratio < 1e9 else -2.3, _LOWEST, _HIGHEST)
    if math.isnan(shape):
        best, position, before, rising = -np.inf, _LOWEST, _LOWEST, False
        while position < _HIGHEST:
            slope = _profile(x, counts, n, position)[1]
            if rising and slope <= 0:
                found_shape, found_scale = _climb(x, counts, n, (before + position) / 2, before, position + 1e-6)
                height = -math.log(found_scale) - found_shape
                if height > best:
                    best, shape, scale = height, found_shape, found_scale
            before, rising = position, slope > 0
            position += 0.1 if -7 < position < 0 else 0.25 if 0 <= position < 6 else 1.0
    return shape, scale * x[-1]


@kernel
def best_scale(x: Vector, counts: Vector, shape: float) -> float:
    """Return the maximum-likelihood scale for a known shape above -1. The score falls steadily, so it is unique."""
    n = total = 0.0
    for i in range(len(x)):
        n += counts[i]
        total += counts[i] * x[i]
    low, high = max(0.0, -shape * x[-1]), 2 * x[-1]
    scale = (1 - shape) * total / n
    for _ in range(_STEPS):
        if not low < scale < high:
            scale = (low + high) / 2
        score = slope = 0.0
        if _is_unrounded(x, n):
            score, slope = _long_score_sums(x, counts, shape, scale)
        else:
            for i in range(len(x)):
                inverse = 1 / (scale + shape * x[i])
                score += counts[i] * x[i] * inverse
                slope += counts[i] * x[i] * inverse * inverse
        step = (score - n / (1 + shape)) / slope
        if abs(step) < 1e-9 * scale:
            return scale + step
        if step > 0:
            low = scale
        else:
            high = scale
        scale += step
    return np.nan


@kernel
def above_each(
    values: Vector, counts: Vector, firsts: Ints, thresholds: Vector, shapes: Vector, scales: Vector, excesses: Vector
) -> None:
    """Fit the GPD above each threshold, writing into `scales`, and into `shapes` where those are NaN.

    `firsts` index the first value above each threshold. `excesses` is a buffer as long as `values`.
    """
    for n, first in enumerate(firsts):
        threshold = thresholds[n]
        for i in range(np.uint64(first), np.uint64(len(values))):
            excesses[i] = values[i] - threshold
        if math.isnan(shapes[n]):
            shapes[n], scales[n] = maximise(excesses[first:], counts[first:])
        else:
            scales[n] = best_scale(excesses[first:], counts[first:], shapes[n])
