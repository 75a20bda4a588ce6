"""The random strength that the heavy days of a storm share, and the groups of stations that share it."""

import numpy as np

from weathergen.records.correlation import MANY_STATIONS, Patches, correlations
from weathergen.system.arrays import Floats, Ints

# The table of strengths has KNOTS intervals from -MAX_LOGIT to MAX_LOGIT. No random number has a larger logit.
MAX_LOGIT, KNOTS = 37.0, 740
_GROUPINGS = 32  # ways to group the stations, of which each storm draws one
# Strengths are shared a little more widely than daily amounts. This suits both a valley's network and a country's.
_REACH = 0.8


def strength_quantiles(variances: Floats) -> Floats:
    """Tabulate the quantiles of a storm's strength, a row for each variance, at even steps of logit(probability).

    The strength is the inverse of a gamma variable with mean 1 and that variance. An exponential amount times the
    strength is exactly GPD, with the variance as its shape.
    """
    from scipy.special import expit, gammainccinv, gammaincinv

    distinct, row = np.unique(variances, return_inverse=True)
    logits, shapes = np.linspace(-MAX_LOGIT, MAX_LOGIT, KNOTS + 1), 1 / distinct[:, None]
    # Each half from its own tail, since a probability close to 1 cannot be told from 1.
    lower, upper = gammaincinv(shapes, expit(logits[logits < 0])), gammainccinv(shapes, expit(-logits[logits >= 0]))
    return (shapes / np.hstack([lower, upper]))[row]


def one_group(stations: int) -> Ints:
    """Return the single grouping in which all stations share every storm's strength."""
    return np.zeros((1, stations), dtype=np.int64)


def sharing_groups(rain: Floats) -> Ints:
    """Return equally likely ways to group the stations, as group numbers by grouping x station.

    Two stations are in one group about as often as their rain correlates. The groupings are cuts, at even heights,
    through one hierarchical clustering. In a valley all gauges mostly share a storm's strength; across a country only
    neighbours do.
    """
    if rain.shape[1] == 1:
        return one_group(1)
    return _groups_by_patch(rain) if rain.shape[1] > MANY_STATIONS else _cuts(correlations(rain))


def _cuts(related: Floats) -> Ints:
    """Return the groupings of stations with these correlations, by cutting the tree of their average linkage."""
    from scipy.cluster.hierarchy import linkage

    stations = len(related)
    distances = 1 - np.nan_to_num(related[np.triu_indices(stations, 1)]).clip(0, 1) ** _REACH
    heights = (np.arange(_GROUPINGS) + 0.5) / _GROUPINGS
    # A group is numbered after its first station. The tree's nodes are the stations, and then each merger.
    groups = np.tile(np.arange(stations, dtype=np.int64), (_GROUPINGS, 1))
    first_station = list(range(stations))
    for *nodes, height, _ in linkage(distances, "average").tolist():
        kept, absorbed = sorted(first_station[int(node)] for node in nodes)
        first_station.append(kept)
        groups[(groups == absorbed) & (heights >= height)[:, None]] = kept
    return groups


def _groups_by_patch(rain: Floats) -> Ints:
    """Group many stations in two steps: the centres of their patches, and then the stations within each patch.

    Where a station is in one group with its patch's centre, it goes with the centre into that one's wider group.
    """
    patches = Patches.of(rain)
    wider = patches.centres[_cuts(patches.related[patches.centres])]
    groups = np.empty((_GROUPINGS, rain.shape[1]), dtype=np.int64)
    for patch, (centre, members) in enumerate(zip(patches.centres, patches.members, strict=True)):
        within = members[sharing_groups(rain.take(members, axis=1))]
        groups[:, members] = np.where(within == within[:, members == centre], wider[:, [patch]], within)
    return groups
