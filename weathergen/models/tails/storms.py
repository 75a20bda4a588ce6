"""A storm's strength, and which stations share it."""

from collections.abc import Iterator

import numpy as np

from weathergen.records.filling import correlations
from weathergen.system.arrays import Floats, Ints
from weathergen.system.quantiles import gamma_quantiles

MAX_LOGIT, KNOTS = 37.0, 740  # no random number has a larger logit
_GROUPINGS = 32
# Strengths are shared a little more widely than daily amounts. This suits both a valley's network and a country's.
_REACH = 0.8


def strength_quantiles(variances: Floats) -> Floats:
    """For each variance, the strengths at even steps of the logit of their probability.

    An exponential amount over a gamma variable with mean 1 is exactly GPD, with that one's variance as its shape.
    """
    distinct, row = np.unique(variances, return_inverse=True)
    logits = np.linspace(-MAX_LOGIT, MAX_LOGIT, KNOTS + 1)
    return np.array([1 / gamma_quantiles(variance, logits) for variance in distinct])[row]


def one_group(stations: int) -> Ints:
    return np.zeros((1, stations), dtype=np.int64)


def sharing_groups(rain: Floats) -> Ints:
    """Equally likely groupings, as grouping x station, in which two stations meet about as often as they correlate.

    They are cuts, at even heights, through one tree of the stations. In a valley all gauges mostly share a storm's
    strength; across a country only neighbours do.
    """
    if rain.shape[1] == 1:
        return one_group(1)
    heights = (np.arange(_GROUPINGS) + 0.5) / _GROUPINGS
    groups = np.tile(np.arange(rain.shape[1], dtype=np.int64), (_GROUPINGS, 1))
    for height, one, other in _merges(1 - np.nan_to_num(correlations(rain)).clip(0, 1) ** _REACH):
        joined = (groups == groups[:, [other]]) & (heights >= height)[:, None]
        groups = np.where(joined, groups[:, [one]], groups)
    return groups


def _merges(distances: Floats) -> Iterator[tuple[float, int, int]]:
    """Average linkage by chains of nearest neighbours. SciPy's takes longer to import than a fit."""
    distances = np.minimum(distances, distances.T)  # a difference by rounding could close a chain to a ring
    np.fill_diagonal(distances, np.inf)
    sizes, chain = np.ones(len(distances)), [0]
    while sizes.max() < len(sizes):
        one, other = chain[-1], int(distances[chain[-1]].argmin())
        if len(chain) == 1 or distances[one, other] < distances[one, chain[-2]]:
            chain.append(other)
            continue
        other, chain = chain[-2], chain[:-2] or [one]
        yield distances[one, other], one, other
        distances[one] = distances[:, one] = np.average(distances[[one, other]], 0, sizes[[one, other]])
        distances[other] = distances[:, other] = np.inf
        sizes[one] += sizes[other]
