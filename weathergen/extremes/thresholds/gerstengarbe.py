"""The Gerstengarbe-Werner plot (Langousis et al. 2016, section 2.1)."""

import numpy as np
from numpy.typing import NDArray

from weathergen.extremes.samples import Vector
from weathergen.extremes.thresholds.scan import MIN_EXCESSES, Scan, Search, first
from weathergen.system.kernels import kernel


@kernel
def _smaller_before(ranks: NDArray[np.int64]) -> Vector:
    """Count for each rank the earlier ones that are smaller. A Fenwick tree keeps that quick for long records."""
    tree, counts = np.zeros(len(ranks) + 1), np.zeros(len(ranks))
    for i in range(len(ranks)):
        node = ranks[i]
        while node > 0:
            counts[i] += tree[node]
            node -= node & -node
        node = ranks[i] + 1
        while node < len(tree):
            tree[node] += 1
            node += node & -node
    return counts


def mann_kendall(series: Vector) -> Vector:
    """Return the sequential Mann-Kendall trend statistic at each position of a series.

    The count's mean is taken as i (i - 1) / 4; the paper's text gives two forms.
    """
    i = np.arange(1.0, len(series) + 1)
    total = np.cumsum(_smaller_before(np.unique(series, return_inverse=True)[1].astype(np.int64)))
    return (total - i * (i - 1) / 4) / np.sqrt(np.maximum(i * (i - 1) * (2 * i + 5) / 72, 1e-300))


def gerstengarbe_werner(search: Search) -> Scan:
    """Choose the threshold where the forward and backward Mann-Kendall curves first cross.

    The curves are those of the gaps between the sorted values.
    """
    values = np.repeat(search.tally.values, search.tally.counts.astype(np.int64))
    gaps = np.diff(values)
    if search.resolution.steps:
        # Equal gaps must tie, whatever the floating-point error in this unit.
        gaps = np.round(gaps / (search.resolution.grid or min(search.resolution.steps)), 2)
    forward, backward = mann_kendall(gaps), -mann_kendall(gaps[::-1])[::-1]
    crossing = np.append(False, np.diff(np.sign(forward - backward)) != 0)
    crossing &= search.tally.exceedances(values[:-1]) >= MIN_EXCESSES
    return Scan({"threshold": values[:-1], "forward": forward, "backward": backward}, first(crossing))
