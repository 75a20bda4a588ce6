import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weathergen as wg


@pytest.fixture(scope="module")
def pareto(daily):
    """300 years in which a day passes x with probability 0.3 * (1 + 0.2 x / 6) ** -5."""
    random = np.random.default_rng(1)
    return daily((random.random(110_000) < 0.3) * stats.genpareto.rvs(0.2, scale=6, size=110_000, random_state=random))


def tail_of(generator):
    return pd.DataFrame(generator.parameters()["tail"])


@pytest.mark.parametrize("estimator", wg.gpd.ESTIMATORS)
def test_every_estimator_recovers_a_known_tail(pareto, estimator):
    tail = wg.MTMTail(estimator=estimator, prior=None, seasons=1)
    fit = tail_of(wg.Generator(wg.Bootstrap(), tail).fit(pareto.round(1))).iloc[0]
    # Moments have twice the standard error of ML at this shape.
    error = 2.3 / np.sqrt(fit["probability"] * len(pareto))
    assert fit["shape"] == pytest.approx(0.2, abs=3 * error)
    assert fit["scale"] == pytest.approx(6 + 0.2 * fit["base"], rel=3 * error)


@pytest.mark.parametrize("model", [wg.Bootstrap(seasons=1), wg.Parametric("binomial", "gamma", seasons=1)])
@pytest.mark.parametrize("storm_days", [0, 16])
def test_heavy_days_follow_the_fitted_gpd_with_any_model(pareto, series, model, storm_days):
    generator = wg.Generator(model, wg.MTMTail(seasons=1, storm_days=storm_days)).fit(pareto)
    fit = tail_of(generator).iloc[0]
    # One day from each storm, so that the days are independent.
    rain = series(generator, 40_000).to_numpy()[::16, 0]
    for survival in (1e-2, 1e-3, 1e-4):
        level = stats.genpareto.isf(survival / fit["probability"], fit["shape"], fit["base"], fit["scale"])
        assert stats.binomtest(int((rain > level).sum()), len(rain), survival).pvalue > 0.001


def test_storm_strength_ties_the_heavy_days_of_a_stretch(pareto, series):
    def correlation(storm_days):
        generator = wg.Generator(wg.Bootstrap(seasons=1), wg.MTMTail(seasons=1, storm_days=storm_days)).fit(pareto)
        rain = series(generator, 10_000).to_numpy()[:, 0]
        both = np.minimum(rain[1:], rain[:-1]) > tail_of(generator)["threshold"][0] + 0.5
        return stats.spearmanr(rain[1:][both], rain[:-1][both]).statistic * np.sqrt(both.sum())

    assert abs(correlation(0)) < 4 < correlation(16)


def test_the_prior_pulls_a_short_record_most(pareto):
    def pull(years):
        tails = (wg.MTMTail(prior=None), wg.MTMTail(prior=(-0.2, 0.06)))
        free, pulled = (tail_of(wg.Generator(wg.Bootstrap(), t).fit(pareto[: 365 * years]))["shape"][0] for t in tails)
        return (free - pulled) / (free + 0.2)

    assert 0 < pull(300) < pull(30) < pull(6) < 1


@pytest.mark.parametrize("shape", [-0.1, 0.0, 0.2])
def test_perturbation_follows_appendix_2(gauge, shape):
    tail = wg.GPDPerturbation(shape, threshold=20, seasons=1)
    run = wg.Generator(wg.Bootstrap(), tail).fit(gauge).simulate(20_000, seed=1, source_dates=True)
    observed = gauge.pr[:, 0]
    source = observed[(run["source_date"].to_numpy()[:, 0].astype("datetime64[D]") - gauge.start).astype(int)]
    rain, third = run["pr"].to_numpy()[:, 0, 0], np.sort(observed)[-3]
    scale = (1 - shape) * (observed[observed > 20] - 20).mean() + shape * (third - 20)
    assert (rain[source <= third] == source[source <= third].astype(np.float32)).all()
    assert stats.kstest(rain[source > third], stats.genpareto(shape, third, scale).cdf).pvalue > 0.001


def test_perturbation_takes_the_models_seasons_and_estimates_its_shape(pareto):
    fit = tail_of(wg.Generator(wg.KNN.buishand(1), wg.GPDPerturbation()).fit(pareto.round(1)))
    assert fit["season"].tolist()[:3] == ["10-02:11-30", "12-01:01-29", "01-30:03-30"]
    assert fit["shape"][0] == pytest.approx(0.2, abs=4 * 1.2 / np.sqrt(6000))


@pytest.mark.parametrize("tail", [wg.MTMTail(thresholds="mrl", prior=None), wg.GPDPerturbation(threshold="mrl")])
def test_a_threshold_method_can_choose_the_threshold(pareto, tail):
    fit = tail_of(wg.Generator(wg.Bootstrap(), tail).fit(pareto.round(1)))
    assert fit["shape"][0] == pytest.approx(0.2, abs=4 * 1.2 / np.sqrt(6000))


def test_a_misleading_threshold_method_keeps_its_warning(gauge):
    with pytest.warns(wg.WeathergenWarning, match="mislead"):
        wg.Generator(wg.Bootstrap(), wg.MTMTail(thresholds="lewis")).fit(gauge)


def test_too_little_rain_for_a_tail_is_a_warning(daily, series):
    rain = np.zeros(8000)
    rain[::400] = np.arange(1, 21)
    with pytest.warns(wg.WeathergenWarning, match="gets no tail"):
        generator = wg.Generator().fit(daily(rain))
    assert series(generator, 200).to_numpy().max() == 20
