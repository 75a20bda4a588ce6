import numpy as np
import pytest
from scipy import stats

from weathergen import gpd


@pytest.mark.parametrize(
    ("threshold", "peaks", "floods"),
    [(100, 39, (222, 377, 571)), (90, 57, (218, 425, 793)), (80, 86, (216, 454, 938)), (70, 138, (214, 437, 880))],
)
def test_the_river_nidd_of_hosking_and_wallis_table_7(data, threshold, peaks, floods):
    flows = np.loadtxt(data / "papers" / "nidd_peaks_over_65.csv", skiprows=1)
    found = gpd.peaks_over_threshold(flows, threshold, years=35, method="pwm")
    assert found.fit.n == peaks
    assert found.return_level([10, 100, 1000]) == pytest.approx(floods, abs=0.5)


def test_return_levels_are_quantiles_of_the_annual_maximum(draw):
    found = gpd.peaks_over_threshold(20 + draw(0.1, 5, 60), 20, years=40)
    passing = stats.genpareto.sf(found.return_level(25) - 20, found.fit.shape, scale=found.fit.scale)
    assert stats.poisson.sf(0, 1.5 * passing) == pytest.approx(1 / 25)
    assert np.isnan([found.return_level(1.1), *found.interval(1.1)]).all()


@pytest.mark.parametrize("kind", ["profile", "observed"])
def test_intervals_cover_with_many_rounded_peaks(daily, agrees, kind):
    truth = stats.genpareto.isf(-np.log(0.9) / (0.2 * 365.25), 0.1, scale=9)
    fits = (
        gpd.peaks_over_threshold(daily(0.1, step=2), 4, years=50, method="censored", resolution=2) for _ in range(100)
    )
    assert agrees([low < truth < high for low, high in (fit.interval(10, 0.7, kind=kind) for fit in fits)], 0.7)


def test_a_censored_fit_is_the_same_anywhere_between_two_recorded_values(daily):
    x = daily(step=1)
    levels = [gpd.peaks_over_threshold(x, u, years=50, method="censored").return_level(100) for u in (10, 10.5, 10.9)]
    assert levels == pytest.approx([levels[0]] * 3)


def test_profile_intervals_work_with_mixed_rounding(daily):
    found = gpd.peaks_over_threshold(daily(step={0.2: 0.5, 5: 0.5}), 4.9, years=50, method="censored")
    assert found.interval(10) == pytest.approx(found.interval(10, kind="observed"), rel=0.03)


def test_doubtful_thresholds_are_flagged(daily, draw):
    assert "recorded value" in gpd.peaks_over_threshold(daily(step=1), 10, years=50).flags[0]
    assert "left out" in gpd.peaks_over_threshold(65 + draw(0.2, 30, 150), 50, years=35, method="pwm").flags[-1]


def test_decluster_keeps_the_largest_of_each_run():
    x = [0, 5, 7, 0, 6, 0, 0, 9, 9, np.nan, np.nan, 4, 3]
    assert gpd.decluster(x, 3).tolist() == [2, 4, 7, 11]
    assert gpd.decluster(x, 3, run=2).tolist() == [2, 7, 11]
    assert gpd.decluster(x, 10).size == 0


def test_poisson_check_matches_a_count_by_hand():
    observed = [10, 12, 8, 5]
    counts = np.repeat([0, 1, 2, 5], observed)
    expected = 35 * np.diff([0, *stats.poisson.cdf([0, 1, 2], counts.mean()), 1])
    assert gpd.poisson_check(counts).p_value == pytest.approx(stats.chisquare(observed, expected).pvalue)


@pytest.mark.parametrize("mean", [2, 40])
def test_poisson_check_tells_clusters_from_chance(rng, mean):
    rejected = [gpd.poisson_check(counts).p_value < 0.05 for counts in rng.poisson(mean, (400, 60))]
    assert np.mean(rejected) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 400)
    assert gpd.poisson_check(rng.negative_binomial(mean / 3, 0.25, 100)).p_value < 0.05
