import numpy as np
import pytest
from scipy import stats

from weathergen.errors import FitError
from weathergen.extremes.gev import fit_gev, return_level_interval


@pytest.mark.parametrize("shape", [None, 0.0, 0.2])
def test_the_fit_has_the_samples_l_moments(shape):
    maxima = stats.genextreme.rvs(-0.15, 50, 12, size=40, random_state=1)
    fit = fit_gev(maxima, shape=shape)
    distribution = stats.genextreme(-fit.shape, fit.location, fit.scale)
    probabilities = (np.arange(200_000) + 0.5) / 200_000
    orders = [1, 2] if shape is not None else [1, 2, 3]
    assert stats.lmoment(distribution.ppf(probabilities), orders) == pytest.approx(
        stats.lmoment(maxima, orders), rel=2e-3
    )
    assert fit.quantile(0.99) == pytest.approx(distribution.ppf(0.99))


@pytest.mark.parametrize(("true_shape", "shape"), [(0.0, 0.0), (0.15, None)])
@pytest.mark.slow
def test_intervals_cover_as_often_as_they_say(true_shape, shape):
    truth = stats.genextreme(-true_shape, 50, 12)
    bounds = np.array([return_level_interval(x, 0.99, 0.9, shape=shape)[:, 0] for x in truth.rvs((400, 35), 1)])
    for misses in (bounds[:, 0] > truth.ppf(0.99), bounds[:, 1] < truth.ppf(0.99)):
        assert stats.binomtest(int(misses.sum()), 400, 0.05).pvalue > 0.001


@pytest.mark.parametrize("maxima", [[1, 2], [3, 3, 3, 3], [1, 2, np.nan], [0, 0, 0, 0, 5]])
def test_degenerate_maxima_are_refused(maxima):
    with pytest.raises(FitError):
        fit_gev(maxima)
