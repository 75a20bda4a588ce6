import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage

from weathergen.models.tails import storms
from weathergen.records.correlation import correlations


@pytest.mark.parametrize("stations", [2, 3, 12, 60])
def test_groups_are_cuts_through_the_tree_of_average_linkage(stations):
    rng = np.random.default_rng(stations)
    rain = rng.gamma(0.5, 5, (2000, 6)) @ rng.random((6, stations)) ** 6 + rng.gamma(0.5, 0.5, (2000, stations))
    distances = 1 - correlations(rain).clip(0, 1) ** storms._REACH
    tree, groupings = linkage(distances[np.triu_indices(stations, 1)], "average"), storms.sharing_groups(rain)
    for number, found in enumerate(groupings):
        expected = fcluster(tree, (number + 0.5) / len(groupings), "distance")
        assert np.array_equal(found[:, None] == found, expected[:, None] == expected)


def test_gauges_that_are_all_alike_share_every_storm():
    rain = np.tile(np.random.default_rng(1).gamma(0.5, 5, (2000, 1)), 5)
    assert not np.ptp(storms.sharing_groups(rain), axis=1).any()
