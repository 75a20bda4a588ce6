import numpy as np
import pandas as pd
import pytest

from weathergen.records.correlation import Patches, correlations


@pytest.mark.parametrize("gaps", ["none", "shared", "own"])
def test_correlations_are_those_of_pandas(gaps):
    rng = np.random.default_rng(0)
    values = rng.gamma(0.5, 5, (900, 3)) @ rng.random((3, 7))
    if gaps == "shared":
        values[100:300] = np.nan
    if gaps == "own":
        values[:, :3][rng.random((900, 3)) < 0.2] = np.nan
        values[300:, 0] = np.nan
    expected = pd.DataFrame(values).corr(min_periods=365).to_numpy()
    assert correlations(values) == pytest.approx(expected, nan_ok=True)
    assert correlations(values[:, :3], values[:, 3:]) == pytest.approx(expected[:3, 3:], nan_ok=True)
    assert correlations(values[:, 3:], values[:, :3]) == pytest.approx(expected[3:, :3], nan_ok=True)


def test_each_cell_is_in_the_patch_of_the_centre_most_like_it(many_cells):
    patches, related = Patches.of(many_cells.pr), np.corrcoef(many_cells.pr.T)
    assert sorted(np.concatenate(patches.members)) == list(range(len(related)))
    for centre, members in zip(patches.centres, patches.members, strict=True):
        assert np.array_equal(related[members, centre], related[np.ix_(members, patches.centres)].max(axis=1))
