import numpy as np
import pytest
from scipy import stats

from weathergen import gpd


@pytest.mark.parametrize(
    ("step", "bias"),
    [(0.2, (-0.001, 0.01, 0.0)), (1, (-0.004, 0.09, -0.001)), ({5: 0.3, 1: 0.4, 0.2: 0.3}, (-0.012, 0.28, -0.003))],
)
def test_bias_of_deidda_tables_1_to_3(daily, agrees, step, bias):
    fits = [gpd.mtm(daily(step=step), thresholds=np.linspace(2.5, 12.5, 51)) for _ in range(100)]
    assert agrees([(f.shape - 0.2, f.scale - 9, f.rate - 0.2) for f in fits], bias, np.array([0.0005, 0.005, 0.0005]))


@pytest.mark.parametrize(("shape", "scale", "amount"), [(0, 9, 74), (0.2, 9, 187), (0.4, 9, 574)])
def test_return_levels_of_deidda_table_4(shape, scale, amount):
    assert gpd.MTMFit(shape, scale, 0.2, np.ones(1), None).return_level(50) == pytest.approx(amount, abs=0.5)


def test_the_three_steps_match_scipy(daily):
    x, u = daily(years=10, step=None), np.array([3.0, 6, 9])
    shape = np.median([stats.genpareto.fit(x[x > t] - t, floc=0)[0] for t in u])
    scale = np.median([stats.genpareto.fit(x[x > t] - t, f0=shape, floc=0)[2] - shape * t for t in u])
    rate = np.median([(x > t).mean() / stats.genpareto.sf(t, shape, scale=scale) for t in u])
    fit = gpd.mtm(x, thresholds=u)
    assert (fit.shape, fit.scale, fit.rate) == pytest.approx((shape, scale, rate), rel=1e-3)
    assert fit.diagnostics.exceedances.tolist() == [(x > t).sum() for t in u]


@pytest.mark.parametrize("step", [0.1, 0.2, 0.254, 0.5, 1])
def test_thresholds_lie_between_recorded_values(daily, step):
    assert gpd.mtm(daily(step=step)).thresholds / step % 1 == pytest.approx(0.5)


def test_thresholds_on_recorded_values_are_flagged(daily):
    assert "recorded values" in gpd.mtm(daily(step=0.5), thresholds=[3, 4, 5]).flags[0]


def test_censored_fits_remove_the_bias_of_mixed_rounding(daily, agrees):
    mixture = gpd.Resolution((5, 1, 0.2), (0.3, 0.4, 0.3))
    records = (daily(scale=6, step={5: 0.3, 1: 0.4, 0.2: 0.3}) for _ in range(100))
    fits = [gpd.mtm(x, thresholds=[3, 4, 5], method="censored", resolution=mixture) for x in records]
    assert agrees([(f.shape, f.scale, f.rate) for f in fits], (0.2, 6, 0.2))


def test_missing_days_are_not_observed_time(daily):
    x = daily()
    assert gpd.mtm(np.append(x, np.full(len(x), np.nan))).rate == gpd.mtm(x).rate


@pytest.mark.parametrize("method", gpd.ESTIMATORS)
def test_results_depend_on_neither_unit_nor_precision(daily, method):
    x = daily(step=0.1)
    a = gpd.mtm(x, method=method)
    b = gpd.mtm((x / 25.4).astype(np.float32), threshold_range=(2.5 / 25.4, 12.5 / 25.4), method=method)
    assert (b.shape, b.scale * 25.4, b.rate) == pytest.approx((a.shape, a.scale, a.rate), rel=1e-5)


@pytest.mark.parametrize("by_year", [False, True])
def test_bootstrap_width_matches_the_spread_of_estimates(daily, by_year):
    x, u = daily(), [2.5, 7.5, 12.5]
    spread = np.std([gpd.mtm(daily(), thresholds=u).shape for _ in range(150)])
    found = gpd.mtm_intervals(x, [50], thresholds=u, blocks=np.arange(len(x)) // 366 if by_year else None, seed=1)
    # 150 records, 499 resamples and 50 blocks give relative errors of 6, 4 and 10%.
    assert np.ptp(found.shape) == pytest.approx(2 * 1.645 * spread, rel=3 * 0.12)
    assert found.return_level[0] < gpd.mtm(x, thresholds=u).return_level(50) < found.return_level[1]


def test_bad_input_is_refused(daily):
    with pytest.raises(gpd.TooFewValuesError, match="highest threshold"):
        gpd.mtm(np.zeros(1000))
    with pytest.raises(gpd.InvalidSampleError, match="negative"):
        gpd.mtm(np.append(daily(), -999))
    with pytest.raises(gpd.FitError, match="threshold_range"):
        gpd.mtm(daily() * 10)
    with pytest.raises(gpd.FitError, match="return period"):
        gpd.mtm(daily()).return_level(1)
