import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weathergen as wg
from weathergen.design.estimation.quantiles import return_levels
from weathergen.extremes.gev import fit_gev


def simulated(table):
    return table[table["method"] == "simulation"]


@pytest.mark.parametrize("season", [None, "10-01:03-31", "02-29:04-15"])
@pytest.mark.parametrize("window", ["moving", "blocks"])
def test_maxima_are_those_of_the_simulated_series(catchment, series, season, window):
    rain = series(catchment, 31, seed=5)
    rain["areal"] = rain @ [0.5, 0.25, 0.25]
    maxima = catchment.maxima(7, season, 30, window, seed=5, weights=[2, 1, 1]).squeeze("duration").to_pandas()
    first, last = (season or "01-01:12-31").split(":")
    dates = rain.index.strftime("%Y-%m-%d")
    for year in range(2001, 2031):
        inside = (dates >= f"{year}-{first}") & (dates <= f"{year + (last < first)}-{last}")
        totals = rain[inside].rolling(7).sum()[6 :: 7 if window == "blocks" else 1]
        if season is None and window == "moving":
            totals = rain.rolling(7).sum()[inside]
        assert maxima.loc[year].to_numpy() == pytest.approx(totals.max(), rel=1e-5)


def test_the_estimate_is_the_quantile_of_what_simulate_gives(fitted, series):
    rain = series(fitted, 5999, seed=3).iloc[:, 0]
    maxima = np.sort(rain.rolling(10).sum().groupby(rain.index.year).max())
    table = fitted.design([10], [10, 100], years=5999, confidence=None, seed=3)
    assert simulated(table)["amount_mm"].tolist() == pytest.approx(maxima[[-600, -60]], rel=1e-6)


@pytest.mark.slow
def test_layout_and_intervals(fitted):
    table = fitted.design([1, 10], [10, 100], "10-01:03-31", seed=1)
    assert list(table)[:7] == ["station", "duration", "return_period", "method", "amount_mm", "lower_mm", "upper_mm"]
    assert table["method"].tolist() == ["simulation", "gev", "gumbel"] * 4
    assert ((table["lower_mm"] < table["amount_mm"]) & (table["amount_mm"] < table["upper_mm"])).all()
    rows = simulated(table)
    assert (rows["upper_mm"] - rows["lower_mm"] > 10 * rows["mc_error_mm"]).all()
    bare = fitted.design([1, 10], [10, 100], "10-01:03-31", confidence=None, seed=1)
    assert bare["amount_mm"].equals(table["amount_mm"])
    assert bare[["lower_mm", "upper_mm"]].isna().all(axis=None)


@pytest.mark.slow
def test_intervals_cover_a_known_truth(series):
    """The benchmarks measure this for the default; here a quick model shows that the machinery is calibrated."""
    parameters = {"wet_day_probability": 0.5, "scale": 4}
    truth = wg.Generator(wg.Parametric("binomial", "exponential", seasons=1, parameters=parameters))
    true, model = truth.exact().return_level(10), wg.Generator(wg.Parametric("binomial", "exponential", seasons=1))
    options = {"years": 400, "window": "blocks", "confidence": 0.6, "refits": 12, "threads": 1}
    table = pd.concat(model.fit(series(truth, 25, seed=n)).design(10, 10, seed=n, **options) for n in range(100))
    for _, rows in table.groupby("method"):
        covered = ((rows["lower_mm"] < true) & (true < rows["upper_mm"])).sum()
        assert stats.binomtest(int(covered), len(rows), 0.6).pvalue > 0.001


def test_the_monte_carlo_error_is_the_spread_between_runs():
    levels, errors = return_levels(np.random.default_rng(1).gumbel(50, 10, (4000, 800)), [2, 100])
    assert errors.mean(axis=1) == pytest.approx(levels.std(axis=1), rel=4 / np.sqrt(2 * 800))


def test_gappy_seasons_give_no_observed_maximum_and_are_counted(gauge):
    rain = gauge.to_pandas().iloc[:, 0]
    rain["1990-03-01":"1990-08-01"] = np.nan
    rain["1995-05-04":"1995-05-06"] = [300, np.nan, 300]
    generator = wg.Generator(wg.Bootstrap()).fit(rain)
    with pytest.warns(wg.Notice, match="dropped 1 incomplete season.* kept 39"):
        generator.design(confidence=None, years=1000, seed=1)
    assert 300 <= generator.observed_maxima()["example"].max() < 400


def test_a_record_storm_that_the_generator_cannot_make_is_warned_about(gauge, fitted, recwarn):
    fitted.design(confidence=None, seed=1)
    assert not [warning for warning in recwarn if "too low" in str(warning.message)]
    rain = gauge.to_pandas().iloc[:, 0]
    rain["1995-05-04":"1995-05-06"] = [300, 500, 300]
    with pytest.warns(wg.WeathergenWarning, match=r"largest 10-day total.*too low"):
        wg.Generator().fit(rain).design(confidence=None, seed=1)


def test_a_record_too_dry_to_resample_gives_no_interval(daily):
    rain = np.zeros(3000)
    rain[1000] = 5
    with pytest.warns(wg.WeathergenWarning, match="No interval"):
        table = wg.Generator().fit(daily(rain)).design(return_periods=20, years=500, seed=1)
    assert simulated(table)["lower_mm"].isna().all()


def test_a_baseline_of_another_season_is_refused(fitted):
    options = {"years": 1000, "confidence": None, "seed": 1}
    with pytest.raises(wg.InputError, match="same season"):
        fitted.design(season="10-01:03-31", baseline=fitted.design(**options), **options)


@pytest.mark.slow
def test_by_default_the_monte_carlo_error_is_small_and_the_answer_repeats(fitted):
    first, second = (fitted.design([1, 10], [10, 300], confidence=None) for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)
    rows = simulated(first)
    assert 0.005 < (rows["mc_error_mm"] / rows["amount_mm"]).max() <= 0.007
    at_once = fitted.design([1, 10], [10, 300], years=first.attrs["years"], confidence=None, seed=first.attrs["seed"])
    pd.testing.assert_frame_equal(first, at_once, check_exact=True)


def test_a_scenario_takes_the_years_of_its_baseline(fitted):
    today = fitted.design(confidence=None)
    changed = fitted.design(confidence=None, change=wg.ClimateChange(mean_percent=10), baseline=today)
    assert changed.attrs["years"] == today.attrs["years"] > 20_000
    assert changed["change_percent"].item() == pytest.approx(10, abs=0.02)


def test_no_amount_or_bound_falls_with_duration_or_return_period(gauge):
    # Two lone cloudbursts give the single days a far heavier GEV than the longer totals.
    rain = gauge.to_pandas().iloc[:, 0]
    rain["1990-07-01":"1990-07-21"] = rain["2005-08-01":"2005-08-21"] = 0
    rain[["1990-07-11", "2005-08-11"]] = [150, 170]
    generator, durations = wg.Generator(wg.Bootstrap()).fit(rain), [10, 1, 3, 2]
    alone = {d: fit_gev(generator.observed_maxima(d)["example"]).quantile(0.999) for d in sorted(durations)}
    assert alone[10] < alone[1]
    table = generator.design(durations, [1000, 100, 101], years=10_000, refits=10)
    for _, rows in table.groupby("method"):
        for column in ("lower_mm", "amount_mm", "upper_mm"):
            grid = rows.pivot(index="duration", columns="return_period", values=column).to_numpy()
            assert min(np.diff(grid, axis=0).min(), np.diff(grid, axis=1).min()) >= 0
    assert ((table["lower_mm"] <= table["amount_mm"]) & (table["amount_mm"] <= table["upper_mm"])).all()
    gev = table.query("method == 'gev' and return_period == 1000").sort_values("duration")["amount_mm"]
    assert gev.tolist() == pytest.approx(np.maximum.accumulate(list(alone.values())))
    assert "was raised" in table.attrs["notes"][0]


def test_too_few_years_warn_and_invent_nothing(fitted):
    with pytest.warns(wg.WeathergenWarning, match="too few"):
        table = fitted.design(return_periods=[10, 1000], years=200, seed=1, refits=10)
    assert simulated(table)["amount_mm"].isna().tolist() == [False, True]


@pytest.mark.parametrize("model", [wg.KNN(), wg.Bootstrap(), wg.Parametric()])
@pytest.mark.parametrize("showers", [0, 3])
@pytest.mark.slow
def test_a_season_with_almost_no_rain_works(gauge, model, showers):
    rain = gauge.to_pandas().iloc[:, 0]
    rain[rain.index.month.isin([5, 6, 7, 8, 9, 10])] = 0
    rain[["1985-07-10", "1999-08-02", "2011-07-20"][:showers]] = 2.0
    table = wg.Generator(model).fit(rain).design([10], [2, 100], "07-01:08-31", seed=1, refits=10)
    rows = simulated(table)[["lower_mm", "amount_mm", "upper_mm"]].to_numpy()
    assert (np.diff(rows) >= 0).all()
    assert rows[0, 1] == 0
    assert (rows[1, 1] > 0) == bool(showers)


def test_the_areal_mean_takes_weights(catchment):
    weights = {"example": 0, "example_ridge": 3, "example_plain": 0}
    rows = simulated(catchment.design(years=2000, confidence=None, seed=1, weights=weights)).set_index("station")
    assert list(rows.index) == ["example", "example_ridge", "example_plain", "areal"]
    assert rows.loc["areal", "amount_mm"] == rows.loc["example_ridge", "amount_mm"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"durations": [40], "season": "06-01:06-30"}, "longer than the season"),
        ({"durations": [0]}, "duration"),
        ({"durations": []}, "duration"),
        ({"return_periods": [1]}, "more than 1 year"),
        ({"return_periods": [np.nan]}, "more than 1 year"),
        ({"window": "block"}, "Did you mean 'blocks'"),
        ({"confidence": 90}, "confidence"),
        ({"years": 0}, "years"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"weights": [1, 2]}, "weights"),
        ({"years": 10**13}, "memory"),
    ],
)
def test_bad_requests_are_named(fitted, arguments, message):
    with pytest.raises(wg.WeathergenError, match=message):
        fitted.design(**arguments)
