"""Changes that are given as a year or a level of global warming."""

import json

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from weathergen.climate.global_warming import OBSERVED, TODAY, WarmingCurve
from weathergen.climate.warming import under_change

IN_2090 = wg.ClimateChange(as_of=2090, pathway="ssp245")


def dated(record, year):
    """The same days, from 1 January of another year."""
    return wg.Record(np.datetime64(f"{year}-01-01"), record.pr, record.stations, record.variables)


def warming_of(record, change):
    return under_change(wg.Generator(wg.Bootstrap(), None).fit(record)._fit, change)[1]


def top_growth(generator, change, durations, years, season=None):
    """The growth of the mean of the largest twentieth of the maxima, on a seed that the calibration has not seen."""
    before, after = (np.sort(generator.maxima(durations, season, years, change=own), axis=0) for own in (None, change))
    return after[-years // 20 :, :, 0].mean(axis=0) / before[-years // 20 :, :, 0].mean(axis=0)


def test_the_observed_curve_is_the_running_mean_of_the_yearly_indicators(data):
    yearly = pd.read_csv(data / "global_temperature.csv", index_col="year").iloc[:, 0]
    means, trend = yearly.rolling(21, center=True).mean(), np.polyfit(yearly.index[-30:], yearly.iloc[-30:], 1)
    for year, degrees in OBSERVED.items():
        assert degrees == pytest.approx(means[year] if year < 2020 else np.polyval(trend, year), abs=0.0051)


def test_the_warming_counts_from_the_days_that_were_observed(daily):
    rain = daily(np.random.default_rng(1).gamma(0.4, 6, 21_915).round(1), "1951-01-01")
    # The curve rises in a straight line from 0.59 in 1990 to 0.78 in 2000.
    nineties = wg.Record.from_pandas(rain.where((rain.index.year >= 1990) & (rain.index.year <= 2000)))
    warming = warming_of(nineties, IN_2090)
    assert (warming.record.year, warming.degrees) == (1995, pytest.approx(2.7 - 0.685, abs=1e-3))
    assert warming_of(nineties, wg.ClimateChange(global_warming=2)).degrees == pytest.approx(2 - 0.685, abs=1e-3)
    assert warming_of(nineties, wg.ClimateChange(as_of=1980)).degrees == pytest.approx(0.42 - 0.685, abs=1e-3)
    own = wg.ClimateChange(as_of=2040, warming_curve={"2030": 1.5, 2050: 2.5})
    assert warming_of(nineties, own).degrees == pytest.approx(2 - 0.685, abs=1e-3)


def test_the_pathways_pass_through_the_ipccs_best_estimates():
    assert WarmingCurve.of("ssp585").at([TODAY, 2050, 2090, 2100]) == pytest.approx([1.36, 2.4, 4.4, 4.9])
    assert wg.ClimateChange(as_of=2050, pathway="SSP1-2.6") == wg.ClimateChange(as_of=2050, pathway="ssp126")


@pytest.mark.slow
def test_every_duration_grows_at_the_rate_while_the_mean_is_held(fitted, series):
    degrees = under_change(fitted._fit, IN_2090)[1].degrees
    assert top_growth(fitted, IN_2090, [1, 3, 10, 30], 8000) == pytest.approx(1.07**degrees, rel=0.02)
    before, after = (series(fitted, 4000, change=change).iloc[:, 0] for change in (None, IN_2090))
    assert after.mean() == pytest.approx(before.mean(), rel=0.01)
    assert ((after > 0) == (before > 0)).all()


@pytest.mark.slow
def test_rates_by_duration_are_delivered_and_reported(fitted):
    change = wg.ClimateChange(warming_degrees=2, rates={1: 9, "30": 5}, mean_percent=4)
    with pytest.warns(wg.Notice, match=r"1 day \+18\.\d% \(\+18\.8%\)"):
        table = fitted.design([1, 30], 20, years=2000, confidence=None, change=change)
    rows = {row["duration"]: row for row in table.attrs["warming"]["growth"]}
    assert rows[30]["requested_percent"] == pytest.approx(10.25)
    achieved = [1 + rows[days]["achieved_percent"] / 100 for days in (1, 30)]
    assert top_growth(fitted, change, [1, 30], 8000) == pytest.approx(achieved, rel=0.015)
    assert achieved == pytest.approx([1.09**2, 1.05**2], rel=0.02)


def test_the_dutch_rates_are_linear_and_a_miss_is_told(fitted):
    with pytest.warns(wg.WeathergenWarning, match="missed by over 3% at 3 days"):
        run = fitted.stream(1, seed=1, change=wg.ClimateChange(warming_degrees=4, rates="netherlands"))
    requested = {row["duration"]: row["requested_percent"] for row in json.loads(run.attributes["warming"])["growth"]}
    assert (requested[1], requested[10]) == pytest.approx((26, 12))


@pytest.mark.slow
def test_short_storms_grow_faster_and_still_add_up_to_their_day(hourly):
    change = wg.ClimateChange(warming_degrees=2, rates="australia")
    assert top_growth(hourly, change, ["1h", "6h", 1], 2000) == pytest.approx([1.15**2, 1.102**2, 1.08**2], rel=0.03)
    days, hours = (hourly.simulate(20, seed=1, change=change, step=step)["pr"].to_numpy() for step in ("day", "hour"))
    np.testing.assert_allclose(hours.reshape(-1, 24).sum(axis=1), days.ravel(), rtol=1e-5, atol=1e-5)
    assert hours.min() >= 0


def test_temperatures_follow_by_the_warming_since_the_record(catchment, series):
    degrees = under_change(catchment._fit, IN_2090)[1].degrees
    before, after = (series(catchment, 5, "tasmax", change=change) for change in (None, IN_2090))
    np.testing.assert_allclose(after - before, degrees, atol=1e-4)
    local = wg.ClimateChange(as_of=2090, pathway="ssp245", temperature_degrees=4)
    np.testing.assert_allclose(series(catchment, 5, "tasmax", change=local) - before, 4, atol=1e-4)


@pytest.mark.parametrize("further", [{}, {"ramp": True, "wet_days_percent": -5}, {"dry_spell_percent": 10}])
def test_the_series_does_not_depend_on_its_chunks(fitted, further):
    run = fitted.stream(12, seed=1, change=wg.ClimateChange(global_warming=3, **further))
    whole, pieces = (np.concatenate([chunk.values["pr"] for chunk in run.chunks(days=days)]) for days in (None, 97))
    assert np.array_equal(whole, pieces)


def test_storms_and_rarity_have_the_amount_of_the_table(fitted):
    same = {"years": 4000, "change": IN_2090}
    amount = fitted.design(3, 20, confidence=None, **same)["amount_mm"][0]
    storms = fitted.storms(3, 20, count=3, **same)
    assert storms.attrs["design_amount_mm"] == pytest.approx(amount)
    assert json.loads(storms.attrs["warming"])["global_warming"] == 2.7
    assert fitted.return_period(amount, 3, confidence=None, **same)["return_period"][0] == pytest.approx(20, rel=0.02)


@pytest.mark.slow
def test_the_uncertain_rate_widens_the_interval(fitted):
    def half_width(sd):
        change = wg.ClimateChange(global_warming=4, rate_sd=sd)
        table = fitted.design(1, 10, years=3000, refits=10, change=change)
        return np.log(table["upper_mm"][0] / table["lower_mm"][0]) / 2, table.attrs["warming"]["degrees"]

    (certain, degrees), (uncertain, _) = half_width(0), half_width(6)
    # Student's t for ten refits of a few decades is 1.83 to 1.9, and the bounds are symmetric in the amount + 0.5 mm.
    assert np.sqrt(uncertain**2 - certain**2) == pytest.approx(1.87 * degrees * np.log(1.06), rel=0.03)


def test_nothing_is_assumed_silently(fitted):
    with pytest.warns(wg.Notice, match="Mean rainfall is held"):
        fitted.stream(1, seed=1, change=IN_2090)
    with pytest.warns(wg.WeathergenWarning, match="no projection of droughts"):
        fitted.droughts(90, 10, years=500, confidence=None, change=IN_2090)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"as_of": 2050}, "Give a pathway"),
        ({"as_of": 2150, "pathway": "ssp245"}, "end in 2100"),
        ({"as_of": 2050, "pathway": "rcp85"}, "ssp585"),
        ({"as_of": 2050.5, "pathway": "ssp245"}, "whole number"),
        ({"pathway": "ssp245"}, "needs the year"),
        ({"global_warming": 2, "pathway": "ssp245"}, "takes the place of"),
        ({"as_of": 2000, "global_warming": 2}, "cannot go with"),
        ({"as_of": 2000, "warming_degrees": 2}, "cannot go with"),
        ({"rates": "australia"}, "no effect"),
        ({"as_of": 2000, "rates": "austria"}, "Did you mean 'australia'"),
        ({"as_of": 2000, "rates": {"1 week": 5}}, "days or hours"),
        ({"as_of": 2000, "rates": {1: 5, "24h": 6}}, "one rate for each"),
        ({"as_of": 2000, "rates": 7}, "takes pairs"),
        ({"as_of": 2050, "warming_curve": {2030: 1.5}}, "ends in 2030"),
    ],
)
def test_what_cannot_be_meant_is_refused(settings, message):
    with pytest.raises(wg.InputError, match=message):
        wg.ClimateChange(**settings)


def test_a_record_of_the_future_needs_a_curve_that_covers_it(gauge):
    future = dated(gauge, 2041)
    with pytest.raises(wg.InputError, match="known only to 2026"):
        warming_of(future, wg.ClimateChange(global_warming=3))
    assert warming_of(future, IN_2090).degrees < 0.7
    assert wg.Generator().fit(future).design(1, 2, years=200, confidence=None).attrs["record_climate"] is None


@pytest.mark.slow
def test_a_scenario_file_takes_years_pathways_and_rates(tmp_path):
    (tmp_path / "study.toml").write_text("""
        years = 400
        seed = 1
        record = { example = "gauge" }
        design = { durations = 1, return_periods = 10, years = 2000, design_life = 10 }
        scenarios.own = { as_of = 2050, warming_curve = { 2030 = 1.5, 2060 = 3 }, rates = { 1 = 8, 10 = 6 } }
        grid = { as_of = 2090, pathway = ["ssp126", "ssp585"] }
    """)
    study = wg.run(tmp_path / "study.toml")
    growth = 1 + study.design.query("method == 'simulation'").set_index("scenario")["change_percent"] / 100
    assert growth["ssp585"] / growth["ssp126"] == pytest.approx(1.07 ** (4.4 - 1.8), rel=0.005)
    extremes = study.changes.query("scenario == 'own' and quantity == 'extremes_percent'").iloc[0]
    assert extremes["requested"] == pytest.approx(100 * (growth["own"] - 1), abs=0.3)
    assert extremes["achieved"] == pytest.approx(extremes["requested"], abs=1.5)


def test_rates_for_hours_alone_leave_days_at_the_default():
    assert wg.ClimateChange(warming_degrees=1, rates={"1h": 15}).requested()["extremes_percent"] == pytest.approx(7)
