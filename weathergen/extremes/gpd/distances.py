"""Goodness-of-fit statistics of a GPD, for exact and for rounded data, and the loops that refit resamples.

The four statistics always come in the order of `TESTS`: chi-squared, Kolmogorov-Smirnov, Cramer-von Mises and
Anderson-Darling.
"""

import math

import numpy as np

from weathergen.extremes.gpd import likelihood, profile_ml
from weathergen.extremes.samples import Vector
from weathergen.system.kernels import kernel

TESTS = ("chi2", "ks", "cvm", "ad")

# The classes of the chi-squared test, each with a probability of 0.05 or more (Ma, Yan & Zhang 2022, section 3.1).
_BINS = 20
_TINY = 1e-300


@kernel
def _hazard(z: float, shape: float) -> float:
    """Return the cumulative hazard, minus the log of the survival function, at z = excess / scale."""
    if z == np.inf or shape * z <= -1:
        return math.copysign(np.inf, z)
    return math.log1p(shape * z) / shape if shape != 0 else z


@kernel
def continuous(x: Vector, counts: Vector, shape: float, scale: float) -> tuple[float, float, float, float]:
    """Return the four statistics for sorted excesses with counts, taken as exact (Langousis et al. 2016, Eqs. 7, 8)."""
    n = counts.sum()
    bins = np.zeros(_BINS)
    before, ks, cvm, ad = 0.0, 0.0, 1 / (12 * n), -n
    for i in range(len(x)):
        c, hazard = counts[i], _hazard(x[i] / scale, shape)
        fitted, middle = -math.expm1(-hazard), (before + c / 2) / n
        bins[min(int(fitted * _BINS), _BINS - 1)] += c
        ks = max(ks, fitted - before / n, (before + c) / n - fitted)
        cvm += c * (fitted - middle) ** 2 + (c**3 - c) / (12 * n * n)
        ad -= 2 * c * (middle * math.log(max(fitted, _TINY)) - (1 - middle) * hazard)
        before += c
    chi2 = 0.0
    for count in bins:
        chi2 += (count - n / _BINS) ** 2 / (n / _BINS)
    return chi2, ks, cvm, ad


@kernel
def _probability(cells: Vector, row: int, shape: float, scale: float) -> float:
    """Return the probability of one row of `cells` under the GPD."""
    total = 0.0
    for j in range(cells.shape[1]):
        if cells[row, j, 2] > 0:
            lower, upper = _hazard(cells[row, j, 0] / scale, shape), _hazard(cells[row, j, 1] / scale, shape)
            total += cells[row, j, 2] * (math.exp(-lower) - math.exp(-upper))
    return total


@kernel
def discrete(cells: Vector, counts: Vector, shape: float, scale: float) -> tuple[float, float, float, float]:
    """Return the four statistics for rounded data (Ma, Yan & Zhang 2022, section 3), up to the largest observation.

    `cells` has a row for every value that could be recorded, and last the condition of passing the threshold.
    """
    n, whole = counts.sum(), _probability(cells, len(counts), shape, scale)
    seen = fitted = chi2 = ks = cvm = ad = binned_seen = binned_fitted = 0.0
    following = _probability(cells, 0, shape, scale) / whole
    for i in range(len(counts) - 1):
        p, following = following, _probability(cells, i + 1, shape, scale) / whole
        seen, fitted = seen + counts[i], fitted + p
        if fitted > 1 - 1e-12:
            break
        gap = seen / n - fitted
        ks = max(ks, abs(gap))
        term = n * gap * gap * (p + following) / 2
        cvm += term
        ad += term / max(fitted * (1 - fitted), _TINY)
        if fitted - binned_fitted >= 1 / _BINS and 1 - fitted >= 1 / _BINS:
            expected = n * (fitted - binned_fitted)
            chi2 += (seen - binned_seen - expected) ** 2 / expected
            binned_seen, binned_fitted = seen, fitted
        if seen >= n:
            break
    expected = n * (1 - binned_fitted)
    return chi2 + (n - binned_seen - expected) ** 2 / expected, ks, cvm, ad


@kernel
def refit_discrete(cells: Vector, samples: Vector, shape: float, scale: float, out: Vector) -> None:
    """Fit each row of counts by censored maximum likelihood, and write its statistics into that row of `out`.

    A sample whose likelihood has no maximum leaves its row as it is.
    """
    weights = np.zeros(len(cells))
    for row in range(len(samples)):
        for i in range(samples.shape[1]):
            weights[i] = samples[row, i]
        weights[-1] = -samples[row].sum()
        new_shape, new_scale = likelihood.maximise(cells, weights, shape, scale, True)
        if not math.isnan(new_scale):
            out[row, 0], out[row, 1], out[row, 2], out[row, 3] = discrete(cells, samples[row], new_shape, new_scale)


@kernel
def refit_continuous(excesses: Vector, samples: Vector, out: Vector) -> None:
    """Fit each row of sorted excesses, with its counts in `samples`, as exact, and write its statistics into `out`."""
    x, counts = np.zeros(samples.shape[1]), np.zeros(samples.shape[1])
    for row in range(len(samples)):
        size = 0
        for i in range(samples.shape[1]):
            if samples[row, i] > 0:
                x[size], counts[size] = excesses[row, i], samples[row, i]
                size += 1
        shape, scale = profile_ml.maximise(x[:size], counts[:size])
        if not math.isnan(scale):
            out[row, 0], out[row, 1], out[row, 2], out[row, 3] = continuous(x[:size], counts[:size], shape, scale)
