import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weathergen as wg
from weathergen.models.parametric.occurrence import Occurrence

OCCURRENCE = {
    "binomial": {"wet_day_probability": 0.4},
    "beta-binomial": {"wet_day_probability": 0.4, "clustering": 0.25},
}
AMOUNTS = {
    "exponential": {"scale": 4.0},
    "gamma": {"shape": 0.7, "scale": 6.0},
    "compound-gamma": {"shape": 0.8, "tau": 9.0, "beta": 0.02},
    "mtm": {"shape": 0.15, "scale": 5.0},
}
PAIRINGS = list(itertools.product(OCCURRENCE, AMOUNTS))


def given(occurrence, amounts, **settings):
    parameters = OCCURRENCE[occurrence] | AMOUNTS[amounts]
    return wg.Generator(wg.Parametric(occurrence, amounts, parameters=parameters, **settings))


@pytest.mark.parametrize(("occurrence", "amounts"), PAIRINGS)
@pytest.mark.slow
def test_estimators_recover_known_parameters(series, occurrence, amounts):
    truth, model = given(occurrence, amounts, seasons=1), wg.Parametric(occurrence, amounts, seasons=1)
    fits = pd.DataFrame(
        wg.Generator(model).fit(series(truth, 1000, seed=n)).parameters()["model"][0] for n in range(12)
    )
    for name, value in (OCCURRENCE[occurrence] | AMOUNTS[amounts]).items():
        assert stats.ttest_1samp(fits[name], value).pvalue > 0.001
        assert fits[name].std() < 0.1 * value


@pytest.mark.parametrize(("occurrence", "amounts"), [pair for pair in PAIRINGS if pair[1] != "mtm"])
@pytest.mark.parametrize("season", [None, "10-01:03-31"])
def test_simulation_agrees_with_the_exact_distribution(gauge, occurrence, amounts, season):
    generator = wg.Generator(wg.Parametric(occurrence, amounts)).fit(gauge)
    maxima = generator.maxima(10, season, 20_000, "blocks", seed=1).to_numpy().ravel()
    assert stats.kstest(maxima, generator.exact(10, season).cdf).pvalue > 0.001


def test_the_beta_binomial_is_scipys():
    expected = stats.betabinom.pmf(np.arange(11), 10, 0.4 / 0.25, 0.6 / 0.25)
    assert Occurrence(0.4, 0.25).probabilities(10) == pytest.approx(expected)
    assert Occurrence(0.4).probabilities(10) == pytest.approx(stats.binom.pmf(np.arange(11), 10, 0.4))


def test_leftover_days_form_a_short_block_of_their_own(series):
    parameters = {"wet_day_probability": 0.5, "clustering": 1e6, "scale": 1}
    model = wg.Parametric("beta-binomial", "exponential", seasons=12, block=7, parameters=parameters)
    wet = series(wg.Generator(model), 200).iloc[:, 0] > 0
    january = wet[wet.index.month == 1].to_numpy().reshape(-1, 31)
    assert (np.flatnonzero(np.diff(january).any(axis=0)) + 1).tolist() == [7, 14, 21, 28]
    assert 0.35 < january[:, 30].mean() < 0.65


def test_mtm_amounts_keep_the_wet_share_and_the_small_amounts(gauge, series):
    rain = series(wg.Generator(wg.Parametric("binomial", "mtm")).fit(gauge), 2000).to_numpy()
    for level in (0, 0.15, 1.05, 3.05):
        assert (rain > level).mean() == pytest.approx((gauge.pr > level).mean(), abs=4 * 0.5 / np.sqrt(rain.size))
    assert rain.max() > gauge.pr.max()


@pytest.mark.parametrize(
    ("pattern", "notice"),
    [
        ([0, 1, 0, 5], "not overdispersed"),
        ([0, 1, 0, 5], "no persistence in amounts"),
        ([0] * 999 + [2], "hardly any rain"),
        ([0, 1, 0, 5, 3, 0, np.nan], "too few blocks"),
    ],
)
def test_degenerate_seasons_fall_back_with_a_notice(daily, series, pattern, notice):
    rain = daily(np.resize(pattern, 9000))
    with pytest.warns(wg.Notice, match=notice):
        generator = wg.Generator(wg.Parametric()).fit(rain)
    simulated = series(generator, 20_000).to_numpy()
    assert simulated.mean() == pytest.approx(
        rain.mean(), abs=4 * simulated.std() / np.sqrt(simulated.size) + 0.01 * rain.mean()
    )
    assert np.isfinite(generator.exact().return_level(100))


def test_several_stations_are_refused_with_a_way_out(catchment):
    with pytest.raises(wg.InputError, match="k-NN"):
        wg.Generator(wg.Parametric()).fit(catchment.record)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"wet_day_probability": 0.5}, "takes the parameters"),
        ({"wet_day_probability": 1.5, "scale": 1}, "wet_day_probability"),
        ({"wet_day_probability": [0.5, 0.4], "scale": 1}, "each of 6 seasons"),
    ],
)
def test_bad_parameters_are_named(parameters, message):
    with pytest.raises(wg.InputError, match=message):
        wg.Parametric("binomial", "exponential", parameters=parameters)
