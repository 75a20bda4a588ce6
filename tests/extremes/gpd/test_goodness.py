import numpy as np
import pytest
from scipy import stats

from weathergen import gpd
from weathergen.extremes.gpd.asymptotic import asymptotic_p_value
from weathergen.extremes.gpd.goodness import plain_experiment, plain_statistics
from weathergen.extremes.tally import Tally


def test_continuous_statistics_with_ties_match_scipy(draw):
    x = draw(0.1, 10, 400, 0.5)
    fit, ours = plain_statistics(Tally.of(x), 0)
    known = {"c": fit.shape, "loc": 0, "scale": fit.scale}
    theirs = [
        stats.goodness_of_fit(stats.genpareto, x[x > 0], known_params=known, statistic=name, n_mc_samples=1).statistic
        for name in ("ks", "cvm", "ad")
    ]
    assert ours[1:] == pytest.approx(theirs)


def test_discrete_statistics_match_their_definitions(draw):
    x = draw(0.1, 7, 300, 2)
    result = gpd.goodness_of_fit(x, resolution=2, resamples=19, seed=1)
    fitted = stats.genpareto.cdf(np.arange(1, x.max() + 4, 2), result.fit.shape, scale=result.fit.scale)
    p, fitted = np.diff(fitted, prepend=0), fitted[:-1]
    gap = np.cumsum(np.bincount((x / 2).astype(int))) / 300 - fitted
    terms = 300 * gap**2 * (p[:-1] + p[1:]) / 2
    expected = abs(gap).max(), terms.sum(), (terms / (fitted * (1 - fitted))).sum()
    assert [result.statistics[name] for name in ("ks", "cvm", "ad")] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("step", "threshold"), [(4, None), (None, None), (1, 3), ({0.2: 0.4, 0.254: 0.4, 1: 0.2}, 4.85)]
)
def test_p_values_are_uniform_for_a_rounded_gpd(draw, step, threshold):
    mixed = isinstance(step, dict)
    resolution = gpd.Resolution(tuple(step), tuple(step.values()), 0.1) if mixed else step or 0
    p = []
    for seed in range(80):
        x = np.floor(draw(0.1, 7, 400, step) * 10 + 0.500001) / 10 if mixed else draw(0.3, 7, 300, step)
        p.append([*gpd.goodness_of_fit(x, threshold, resolution=resolution, resamples=39, seed=seed).p_values.values()])
    assert min(stats.kstest(column - 1 / 80, "uniform").pvalue for column in np.transpose(p)) > 0.001


def test_plain_statistics_hold_their_size_under_coarse_rounding(draw, rng):
    step = gpd.Resolution((2,), (1,))
    p = [plain_experiment(Tally.of(x), 2, step).run(rng, 39).p_values["ad"] for x in draw(0.15, 8, (150, 1200), 2)]
    assert np.mean(np.less_equal(p, 0.05)) <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / 150)


def test_power_of_ma_et_al(rng, agrees):
    samples = np.round(rng.gamma(0.77, 22.30, (120, 500)) / 2) * 2
    tests = [gpd.goodness_of_fit(x, resolution=2, resamples=199, seed=i) for i, x in enumerate(samples)]
    assert agrees([test.p_values["ad"] <= 0.05 for test in tests], 0.87, 0.005)


def test_p_values_do_not_depend_on_the_unit(draw):
    x = draw(0.1, 7, 500, 0.5)
    a, b = (gpd.goodness_of_fit(x * unit, 2 * unit, resamples=99, seed=1) for unit in (1, 1 / 25.4))
    assert a.p_values == b.p_values


@pytest.mark.parametrize(
    ("test", "shape", "quantiles"), [("cvm", 0, (0.122, 0.152, 0.222)), ("ad", 0.3, (0.720, 0.871, 1.245))]
)
def test_large_sample_p_values_match_langousis_tables(test, shape, quantiles):
    for quantile, p in zip(quantiles, (0.1, 0.05, 0.01), strict=True):
        assert asymptotic_p_value(test, quantile, shape) == pytest.approx(p, abs=3 * np.sqrt(p * (1 - p) / 10_000))


def test_simulated_rounding_matches_langousis_tables(rng, agrees):
    # Evenly spread quantiles, 500 of them above zero, so that the samples are drawn from the table's distribution.
    even = Tally.of(np.round(stats.genpareto.ppf((np.arange(513) + 0.5) / 513, 0.1, scale=10) * 2) / 2)
    simulated = plain_experiment(even, 0, gpd.Resolution((0.5,), (1,))).simulate(rng, 1000)
    assert agrees(simulated[:, 2:] > [0.212, 1.907], 0.1, 0.009)
