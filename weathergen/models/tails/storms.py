"""A storm's strength, and which stations share it."""

import numpy as np

from weathergen.records.filling import correlations
from weathergen.system.arrays import Floats, Ints
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

MAX_LOGIT, KNOTS = 37.0, 740  # no random number has a larger logit
_GROUPINGS = 32
# Strengths are shared a little more widely than daily amounts. This suits both a valley's network and a country's.
_REACH = 0.8


def strength_quantiles(variances: Floats) -> Floats:
    """For each variance, the strengths at even steps of the logit of their probability.

    An exponential amount over a gamma variable with mean 1 is exactly GPD, with that one's variance as its shape.
    """
    from scipy.special import expit, gammainccinv, gammaincinv

    distinct, row = np.unique(variances, return_inverse=True)
    logits, shapes = np.linspace(-MAX_LOGIT, MAX_LOGIT, KNOTS + 1), 1 / distinct[:, None]
    # Each half from its own tail, since a probability close to 1 cannot be told from 1.
    lower, upper = gammaincinv(shapes, expit(logits[logits < 0])), gammainccinv(shapes, expit(-logits[logits >= 0]))
    return (shapes / np.hstack([lower, upper]))[row]


def one_group(stations: int) -> Ints:
    return np.zeros((1, stations), dtype=np.int64)


def sharing_groups(rain: Floats) -> Ints:
    """Equally likely groupings, as grouping x station, in which two stations meet about as often as they correlate.

    They are cuts, at even heights, through one tree of the stations. In a valley all gauges mostly share a storm's
    strength; across a country only neighbours do.
    """
    if rain.shape[1] == 1:
        return one_group(1)
    from sklearn.cluster import AgglomerativeClustering

    distances = 1 - np.nan_to_num(correlations(rain)).clip(0, 1) ** _REACH
    clustering = AgglomerativeClustering(None, metric="precomputed", linkage="average", distance_threshold=0)
    with SCIKIT_LEARN_LOCK:
        tree = clustering.fit(distances)
    heights = (np.arange(_GROUPINGS) + 0.5) / _GROUPINGS
    # A group is numbered after its first station. The tree's nodes are the stations, and then each merger.
    groups = np.tile(np.arange(rain.shape[1], dtype=np.int64), (_GROUPINGS, 1))
    first_station = list(range(rain.shape[1]))
    for nodes, height in zip(tree.children_, tree.distances_, strict=True):
        kept, absorbed = sorted(first_station[node] for node in nodes)
        first_station.append(kept)
        groups[(groups == absorbed) & (heights >= height)[:, None]] = kept
    return groups
