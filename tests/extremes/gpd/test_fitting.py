import contextlib
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from weathergen import gpd
from weathergen.extremes.gpd.estimators import asymptotic_covariance

PLAIN = ("ml", "mom", "pwm", "pwm-unbiased")


def log_likelihood(x, shape, scale):
    return stats.genpareto.logpdf(x, shape, scale=scale).sum()


def censored_log_likelihood(x, step, shape, scale):
    law = stats.genpareto(shape, scale=scale)
    return np.log(law.sf(x - step / 2) - law.sf(x + step / 2)).sum()


@pytest.mark.parametrize("n", [15, 40, 70, 500])
@pytest.mark.parametrize("shape", [-0.4, -1e-9, 0, 0.01, 0.3, 1.5])
def test_ml_is_never_below_scipy(draw, n, shape):
    for x in draw(shape, 7, (4, n)):
        their_shape, _, their_scale = stats.genpareto.fit(x, floc=0)
        if their_shape > -1:
            fit = gpd.fit(x)
            assert log_likelihood(x, fit.shape, fit.scale) >= log_likelihood(x, their_shape, their_scale) - 1e-9
            assert fit.log_likelihood == pytest.approx(log_likelihood(x, fit.shape, fit.scale))


def test_ml_finds_a_maximum_at_shape_zero_exactly(draw):
    # The score vanishes at shape 0 if the mean square is twice the squared mean.
    x = draw(0, 1, 300)
    x **= optimize.brentq(lambda power: np.mean(x ** (2 * power)) - 2 * np.mean(x**power) ** 2, 0.5, 2, xtol=1e-15)
    assert (gpd.fit(x).shape, gpd.fit(x).scale) == pytest.approx((0, x.mean()), abs=1e-8)


@pytest.mark.parametrize("shape", [-0.3, 0, 0.4])
def test_a_known_shape_leaves_the_scale_to_fit(draw, shape):
    x = draw(0.1, 5, 200)
    assert gpd.fit(x, shape=shape).scale == pytest.approx(stats.genpareto.fit(x, f0=shape, floc=0)[2], rel=1e-4)
    assert gpd.fit(x, "censored", resolution=1e-4, shape=shape).scale == pytest.approx(
        gpd.fit(x, shape=shape).scale, 1e-4
    )
    assert stats.genpareto.mean(shape, scale=gpd.fit(x, "pwm", shape=shape).scale) == pytest.approx(x.mean())


def test_moment_estimators_match_the_samples_moments(draw):
    x = draw(0.1, 5, 80, 1)
    fit = gpd.fit(x, "mom")
    assert stats.genpareto.stats(fit.shape, scale=fit.scale) == pytest.approx((x.mean(), x.var(ddof=1)))
    fit = gpd.fit(x, "pwm-unbiased")
    assert fit.shape == pytest.approx(2 - stats.lmoment(x, 1) / stats.lmoment(x, 2))


@pytest.mark.parametrize("shape", [-0.2, 0, 0.3])
def test_censored_ml_is_never_below_scipy_with_a_resolution_per_observation(draw, rng, shape):
    step = rng.choice([0.2, 1, 5], 200)
    x = draw(shape, 7, 200, step)
    theirs = stats.genpareto.fit(
        stats.CensoredData.interval_censored(np.maximum(x - step / 2, 0), x + step / 2), floc=0
    )
    fit = gpd.fit(x, "censored", resolution=step)
    assert fit.log_likelihood == pytest.approx(censored_log_likelihood(x, step, fit.shape, fit.scale))
    assert fit.log_likelihood >= censored_log_likelihood(x, step, theirs[0], theirs[2]) - 1e-9


def test_censored_ml_has_no_bias_from_rounding(draw, agrees):
    samples = draw(0.3, 7, (300, 500))
    pairs = [(gpd.fit(np.round(x / 4) * 4, "censored", resolution=4), gpd.fit(x)) for x in samples]
    assert agrees([(a.shape - b.shape, a.scale - b.scale) for a, b in pairs], 0)


def test_excesses_measured_from_a_recorded_value_are_flagged(draw):
    x = draw(0.1, 7, 2000, 1)
    assert not gpd.fit(x[x > 3] - 3.5, "censored", resolution=1).flags
    assert "edge of a rounding interval" in gpd.fit(x[x > 3] - 3, "censored", resolution=1).flags[0]


@pytest.mark.parametrize("unit", [1 / 25.4, 1e-9, 1e9])
@pytest.mark.parametrize("method", gpd.ESTIMATORS)
def test_results_do_not_depend_on_the_unit(draw, method, unit):
    x = draw(0.2, 7, 300, 0.5)
    a, b = (gpd.fit(x * u, method, resolution=0.5 * u if method == "censored" else None) for u in (1, unit))
    assert (b.shape, b.scale / unit) == pytest.approx((a.shape, a.scale), rel=1e-6)


def test_ml_fails_as_often_as_in_hosking_and_wallis_table_1(draw, agrees):
    def fails(x):
        with contextlib.suppress(gpd.NoMaximumError):
            return not gpd.fit(x)
        return True

    assert agrees([fails(x) for x in draw(-0.2, 1, (1500, 25))], 0.047, 0.0005)


@pytest.mark.parametrize(("method", "bias", "rmse"), [("ml", 0.02, 0.13), ("mom", 0.05, 0.12), ("pwm", 0.02, 0.12)])
def test_bias_and_rmse_of_hosking_and_wallis_tables_2_and_3(draw, agrees, method, bias, rmse):
    errors = np.array([0.2 - gpd.fit(x, method).shape for x in draw(0.2, 1, (2000, 100))])
    assert agrees(errors, bias, 0.005)
    assert agrees(errors**2, rmse**2, 0.01 * rmse)


@pytest.mark.parametrize(
    ("method", "limits"), [("ml", (1.20, 1.55, 2.48)), ("mom", (2.23, 2.73, 3.70)), ("pwm", (1.21, 1.57, 2.49))]
)
def test_limits_of_hosking_and_wallis_tables_3_and_5(method, limits):
    fit = gpd.GPDFit(0.2, 1.0, method, False, np.ones(1), np.ones(1), None)
    relative = fit.quantile_error(0.99, information="expected") / fit.quantile(0.99)
    assert (*np.sqrt(np.diag(asymptotic_covariance(method, 0.2))), relative) == pytest.approx(limits, abs=0.005)


@pytest.mark.parametrize(("information", "missed"), [("expected", 0.229), ("observed", 0.146)])
def test_coverage_of_hosking_and_wallis_table_6(draw, agrees, information, missed):
    bounds = np.array([gpd.fit(x).intervals(information=information)["shape"] for x in draw(-0.2, 1, (1500, 100))])
    assert agrees((bounds[:, 0] > -0.2) | (bounds[:, 1] < -0.2), missed, 0.0005)


@pytest.mark.parametrize("shape", [0, 0.25])
def test_observed_information_is_the_curvature_of_scipys_likelihood(draw, shape):
    x = draw(shape, 7, 400, 2)
    fit = gpd.fit(x, "censored", resolution=2)
    at, h = np.array([fit.shape, fit.scale]), 1e-3 * np.eye(2)

    def second(a, b):
        return (
            sum(i * j * censored_log_likelihood(x, 2, *(at + i * a + j * b)) for i in (1, -1) for j in (1, -1)) / 4e-6
        )

    assert fit.covariance() == pytest.approx(-np.linalg.inv([[second(a, b) for a in h] for b in h]), rel=1e-3)


@pytest.mark.parametrize("shape", [-0.25, 0.2])
def test_profile_bounds_are_where_a_search_of_scipys_likelihood_drops(draw, shape):
    x = draw(shape, 7, 150)
    fit, shapes = gpd.fit(x), np.linspace(-0.8, 1, 4000)
    for bound in fit.profile_interval(0.995, 0.95):
        heights = stats.genpareto.logpdf(x[:, None], shapes, scale=bound / stats.genpareto.ppf(0.995, shapes)).sum(0)
        assert 2 * (fit.log_likelihood - heights.max()) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


@pytest.mark.parametrize("method", PLAIN)
@pytest.mark.parametrize(
    ("x", "error", "words"),
    [
        ([], gpd.TooFewValuesError, "not 0"),
        ([1, 2], gpd.TooFewValuesError, "not 2"),
        ([3] * 50, gpd.TooFewValuesError, "equal 3"),
        ([0] * 50, gpd.TooFewValuesError, "equal 0"),
        ([1, 2, np.nan, 4, 5, 6], gpd.InvalidSampleError, "NaN, the first at index 2"),
        ([1, 2, np.inf, 4, 5, 6], gpd.InvalidSampleError, "infinite"),
        ([1, -2, 3, 4, 5, 6], gpd.InvalidSampleError, "negative"),
        (["a"] * 9, gpd.InvalidSampleError, "numbers"),
        (np.ones((9, 2)), gpd.InvalidSampleError, "one series"),
    ],
)
def test_bad_samples_get_a_named_error(method, x, error, words):
    with pytest.raises(error, match=words):
        gpd.fit(x, method)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "mle"}, "method cannot be"),
        ({"method": "censored"}, "needs resolution"),
        ({"resolution": 1}, "no other method"),
        ({"method": "censored", "resolution": [1, 2]}, "one for each"),
        ({"method": "censored", "resolution": -1}, "negative"),
        ({"shape": np.nan}, "shape must be"),
    ],
)
def test_bad_settings_are_refused(draw, options, words):
    with pytest.raises(gpd.FitError, match=words):
        gpd.fit(draw(0, 1, 50), **options)


def test_no_maximum_is_an_error_and_an_impossible_fit_is_flagged():
    with pytest.raises(gpd.NoMaximumError):
        gpd.fit(np.linspace(5, 6, 100))
    assert "ends below the largest" in gpd.fit(np.linspace(5, 6, 100), "pwm").flags[0]


@given(st.lists(st.floats(0, 1e12) | st.sampled_from([0.0, 1.0, 2.0]), min_size=5, max_size=90))
def test_any_sample_gets_a_finite_fit_or_a_fit_error(x):
    for method in gpd.ESTIMATORS:
        with contextlib.suppress(gpd.FitError):
            fit = gpd.fit(x, method, resolution=1 if method == "censored" else None)
            assert np.isfinite(fit.shape)
            assert 0 < fit.scale < np.inf


def test_the_import_is_light():
    code = (
        "import sys, weathergen.gpd; print({'scipy.stats', 'scipy.optimize', 'pandas', 'matplotlib'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
