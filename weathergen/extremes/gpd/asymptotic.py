"""Large-sample p-values of the Cramer-von Mises (W2) and Anderson-Darling (A2) statistics of a fitted GPD.

They hold for exact data and maximum likelihood, and are what Choulakian & Stephens (2001) tabulate.

Each statistic tends to a weighted sum of chi-squared variables. The weights are the eigenvalues of the covariance of
the fitted empirical process, and the sum's distribution follows by inverting its characteristic function.
"""

from functools import lru_cache

import numpy as np

from weathergen.extremes.gpd.estimators import asymptotic_covariance
from weathergen.extremes.gpd.pareto import growth, growth_slope
from weathergen.extremes.samples import Vector

# The points at which the covariance is evaluated, and below the frequencies over which the inversion sums.
_NODES = 150
_FREQUENCY_STEP = 0.05
_FREQUENCIES = np.arange(_FREQUENCY_STEP / 2, 60, _FREQUENCY_STEP)


@lru_cache(maxsize=512)
def _characteristic(test: str, shape: float) -> tuple[float, Vector, Vector]:
    """Return the largest weight of a test's limiting sum, and the phase and modulus of its characteristic function.

    Those are given at `_FREQUENCIES`, for the sum divided by its largest weight.
    """
    # Nodes crowd toward both ends, where A2 has its weight.
    angle = (np.arange(_NODES) + 0.5) * np.pi / (2 * _NODES)
    s, width = np.sin(angle) ** 2, np.sin(2 * angle) * np.pi / (2 * _NODES)
    variate = -np.log1p(-s)
    gradient = (1 - s) ** (1 + shape) * np.array([growth_slope(variate, shape), growth(variate, shape)])
    covariance = np.minimum.outer(s, s) - np.outer(s, s) - gradient.T @ asymptotic_covariance("ml", shape) @ gradient
    root = np.sqrt(width / (s * (1 - s)) if test == "ad" else width)
    weights = np.linalg.eigvalsh(covariance * np.outer(root, root))
    scaled = np.outer(_FREQUENCIES, weights / weights[-1])
    return weights[-1], np.arctan(scaled).sum(axis=1) / 2, np.exp(-np.log1p(scaled**2).sum(axis=1) / 4)


def asymptotic_p_value(test: str, statistic: float, shape: float) -> float:
    """Return the p-value of a "cvm" or "ad" statistic. Shapes below -0.5, where the theory ends, count as that."""
    unit, phase, modulus = _characteristic(test, round(max(shape, -0.49), 2))
    if statistic > 60 * unit:
        return 0.0
    integrand = np.sin(phase - statistic / unit * _FREQUENCIES / 2) * modulus / _FREQUENCIES
    return float(np.clip(0.5 + integrand.sum() * _FREQUENCY_STEP / np.pi, 0, 1))
