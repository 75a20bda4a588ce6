"""The GPD's likelihood for excesses known to lie in intervals (Ma, Yan & Zhang 2022, Eq. 2), and its maximum.

`cells[g, j]` holds the lower edge, upper edge and share of the j-th interval that is recorded as value g; there are
several if resolutions are mixed. Equal edges mean an exact value. A row with a negative count divides by its
probability, which conditions the sample on passing a threshold. Derivatives are by log scale and shape.
"""

import math

import numpy as np

from weathergen.extremes.samples import Vector
from weathergen.system.kernels import kernel

# A value and its derivatives by log scale (s) and shape (k), in the order value, s, k, ss, sk, kk.
Expansion = tuple[float, float, float, float, float, float]

# The most steps of Newton's method, and the most times that one step is halved.
_STEPS = 200
_HALVINGS = 40


@kernel
def hazard(z: float, shape: float) -> Expansion:
    """Return the cumulative hazard (minus the log of the survival function) at z = excess / scale, and derivatives."""
    t = shape * z
    if z == np.inf or t <= -1:
        return math.copysign(np.inf, z), 0.0, 0.0, 0.0, 0.0, 0.0
    r = z / (1 + t)
    if abs(t) < 1e-3:
        value = z * (1 - t * (1 / 2 - t * (1 / 3 - t * (1 / 4 - t / 5))))
        by_shape = -z * z * (1 / 2 - t * (2 / 3 - t * (3 / 4 - t * 4 / 5)))
        twice_by_shape = z * z * z * (2 / 3 - t * (3 / 2 - t * 12 / 5))
    else:
        value = math.log(1 + t) / shape
        by_shape = (r - value) / shape
        twice_by_shape = -(r * r + 2 * by_shape) / shape
    return value, -r, by_shape, r / (1 + t), r * r, twice_by_shape


@kernel
def log_likelihood(cells: Vector, counts: Vector, shape: float, scale: float) -> Expansion:
    """Return the log-likelihood of the counts in their cells, with its derivatives; -inf if one is impossible."""
    total = d_s = d_k = d_ss = d_sk = d_kk = 0.0
    for g in range(len(counts)):
        if counts[g] == 0:
            continue
        if cells[g, 0, 0] == cells[g, 0, 1]:
            h, s, k, ss, sk, kk = hazard(cells[g, 0, 0] / scale, shape)
            c = -(1 + shape)
            value = c * h - math.log(scale)
            l_s, l_k, l_ss, l_sk, l_kk = c * s - 1, c * k - h, c * ss, c * sk - s, c * kk - 2 * k
        else:
            p = l_s = l_k = l_ss = l_sk = l_kk = 0.0
            for j in range(cells.shape[1]):
                for side in range(2 if cells[g, j, 2] > 0 else 0):
                    h, s, k, ss, sk, kk = hazard(cells[g, j, side] / scale, shape)
                    term = (1 - 2 * side) * cells[g, j, 2] * math.exp(-h)
                    p += term
                    l_s -= term * s
                    l_k -= term * k
                    l_ss += term * (s * s - ss)
                    l_sk += term * (s * k - sk)
                    l_kk += term * (k * k - kk)
            value, l_s, l_k = math.log(p), l_s / p, l_k / p
            l_ss, l_sk, l_kk = l_ss / p - l_s * l_s, l_sk / p - l_s * l_k, l_kk / p - l_k * l_k
        if not math.isfinite(value):
            return -np.inf, 0.0, 0.0, 0.0, 0.0, 0.0
        total += counts[g] * value
        d_s += counts[g] * l_s
        d_k += counts[g] * l_k
        d_ss += counts[g] * l_ss
        d_sk += counts[g] * l_sk
        d_kk += counts[g] * l_kk
    return total, d_s, d_k, d_ss, d_sk, d_kk


@kernel
def maximise(cells: Vector, counts: Vector, shape: float, scale: float, free_shape: bool) -> tuple[float, float]:
    """Return the maximum-likelihood shape and scale; NaN if no maximum has a shape above -1.

    It uses Newton's method with a line search, starting from the given shape and scale. Unless `free_shape`, the shape
    stays as it is.
    """
    here = log_likelihood(cells, counts, shape, scale)
    for _ in range(_HALVINGS):
        if here[0] > -np.inf:
            break
        scale *= 1.5
        here = log_likelihood(cells, counts, shape, scale)
    for _ in range(_STEPS):
        height, d_s, d_k, d_ss, d_sk, d_kk = here
        if not free_shape:
            d_k, d_sk, d_kk = 0.0, 0.0, -1.0
        # Away from the maximum the surface need not be concave; shifting the curvature keeps the step uphill.
        largest = (d_ss + d_kk) / 2 + math.hypot((d_ss - d_kk) / 2, d_sk)
        if largest >= 0:
            d_ss, d_kk = d_ss - 2 * largest - 1e-6, d_kk - 2 * largest - 1e-6
        determinant = d_ss * d_kk - d_sk * d_sk
        step_s, step_k = (d_sk * d_k - d_kk * d_s) / determinant, (d_sk * d_s - d_ss * d_k) / determinant
        size, gain = max(abs(step_s), abs(step_k)), step_s * d_s + step_k * d_k
        if largest < 0 and gain < 1e-7 and size < 1e-4:
            return shape + step_k, scale * math.exp(step_s)
        length = min(1.0, 0.5 / size)
        for _ in range(_HALVINGS):
            here = log_likelihood(cells, counts, shape + length * step_k, scale * math.exp(length * step_s))
            if here[0] > height:
                break
            length /= 2
        if not here[0] > height:
            break
        shape, scale = shape + length * step_k, scale * math.exp(length * step_s)
        if not -1 < shape < 20:
            break
    return np.nan, np.nan
