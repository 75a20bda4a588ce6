"""Quantiles that every design table needs, by integration: SciPy takes longer to import than a fit takes."""

from collections.abc import Callable

import numpy as np

from weathergen.system.arrays import Floats

_GRID = np.linspace(-1, 1, 2001)
_DEPTH = 50  # the density's logarithm is followed this far down
_POINTS, _WEIGHTS = np.array([-1, 0, 1]) * 0.6**0.5, np.array([5, 8, 5])  # Gauss's rule


def _quantiles(log_density: Callable[[Floats], Floats], low: float, high: float, logits: Floats) -> Floats:
    """For a density that peaks at zero, and is negligible beyond -`low` and `high`."""
    edges = np.sinh(_GRID * np.arcsinh(np.where(_GRID < 0, low, high)))
    widths = np.diff(edges)
    mass = (np.exp(log_density(edges[:-1, None] + widths[:, None] * (1 + _POINTS) / 2)) * _WEIGHTS).sum(axis=1) * widths
    return np.interp(logits, np.log(np.cumsum(mass)[:-1] / np.cumsum(mass[::-1])[-2::-1]), edges[1:-1])


def gamma_quantiles(variance: float, logits: Floats) -> Floats:
    """Of the gamma distribution with mean 1, at these logits of the probability."""
    reach = _DEPTH * variance + (2 * _DEPTH * variance) ** 0.5
    return np.exp(_quantiles(lambda log: (log - np.expm1(log)) / variance, reach, np.log1p(reach), logits))


def t_quantile(freedom: float, probability: float) -> float:
    """Of Student's t distribution, whose variable is the root of `freedom` times a hyperbolic sine."""
    reach, logit = np.arccosh(np.exp(_DEPTH / freedom)), np.log(probability / (1 - probability))
    return float(freedom**0.5 * np.sinh(_quantiles(lambda x: -freedom * np.log(np.cosh(x)), reach, reach, logit)))
