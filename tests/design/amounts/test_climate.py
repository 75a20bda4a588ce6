"""What a design table says of today's climate, of the record's trend, and of a design life."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import weathergen as wg
from weathergen.climate.global_warming import WarmingCurve
from weathergen.climate.trends import daily_trend
from weathergen.extremes.trend import pooled_trend
from weathergen.records.seasons import year_of
from weathergen.writers.grid import Scale
from weathergen.writers.wording import today_words

QUICK = {"years": 2000, "confidence": None}
TODAY = wg.ClimateChange(as_of=2026)


def with_trend(record, percent):
    growth = np.exp(percent / 100 * WarmingCurve.of().at(year_of(record.dates)))
    return replace(record, pr=record.pr * (growth / growth.mean())[:, None])


def test_the_trend_is_least_squares_and_its_error_allows_for_shared_storms():
    random, x = np.random.default_rng(1), np.linspace(0, 1, 60) ** 2
    logs = 0.07 * x[:, None] + random.normal(0, 0.3, (60, 400))
    trends = [pooled_trend(np.exp(column)[:, None], x) for column in logs.T]
    assert trends[0].percent == pytest.approx(100 * stats.linregress(x, logs[:, 0]).slope)
    assert np.mean([trend.error for trend in trends]) == pytest.approx(30 / x.std() / 60**0.5, rel=0.05)
    assert stats.binomtest(sum(trend.differs_from(7, 0.05) for trend in trends), 400, 0.05).pvalue > 0.01
    assert pooled_trend(np.exp(logs[:, :1]) * [1, 2, 3], x)[:2] == pytest.approx(trends[0][:2])
    assert pooled_trend(np.exp(logs[:19]), x[:19]) is None


def test_a_contrary_trend_is_warned_of_and_an_ordinary_one_only_shown(gauge):
    table = wg.Generator().fit(with_trend(gauge, 7 - daily_trend(gauge).percent)).design(1, 10, **QUICK, change=TODAY)
    assert any("own maxima changed by +7 ±" in text for text in table.attrs["notices"])
    assert not any("contradicts the rate" in text for text in table.attrs["warnings"])
    with pytest.warns(wg.WeathergenWarning, match="contradicts the rate. The record's 1-day maxima changed by -"):
        wg.Generator().fit(with_trend(gauge, -100)).design(1, 10, **QUICK, change=TODAY)


def test_the_regions_trend_counts_also_after_saving(gauge, catchment, tmp_path):
    wg.Generator().fit(gauge, region=with_trend(catchment.record, -100)).save(tmp_path / "model.nc")
    with pytest.warns(wg.WeathergenWarning, match="the region's 3 gauges changed by -"):
        wg.load(tmp_path / "model.nc").design(1, 10, **QUICK, change=TODAY)


def test_a_gauge_in_spain_is_told_of_the_trend_there(gauge):
    madrid = replace(gauge, stations=(wg.Station("madrid", lat=40.4, lon=356.3),))
    with pytest.warns(wg.WeathergenWarning, match="long gauges in Spain"):
        wg.Generator().fit(madrid).design(1, 10, **QUICK, change=TODAY)


def test_the_line_on_today_agrees_with_as_of(cli, gauge_file):
    arguments = ["design", gauge_file, "--no-interval", "--years", 20_000]
    said = float(cli(*arguments).out.split("the amount is about ")[1].split()[0])
    simulated = json.loads(cli(*arguments, "--as-of", 2026, "--json").out)["rows"][0]["amount_mm"]
    assert said == pytest.approx(simulated, rel=0.01)


@pytest.mark.parametrize("series", ["annual", "partial"])
def test_in_a_constant_climate_the_risk_has_its_closed_form(fitted, series):
    same = {"years": 20_000, "confidence": None, "series": series}
    table = fitted.design(3, [10, 100], **same, design_life=50, risk=0.2)
    risks = 1 - (
        np.exp(-50 / table["return_period"]) if series == "partial" else (1 - 1 / table["return_period"]) ** 50
    )
    assert table["life_risk"].tolist() == pytest.approx(risks.tolist())
    assert table["return_period"].unique().tolist() == [10, 100]
    period = -50 / np.log(0.8) if series == "partial" else 1 / (1 - 0.8 ** (1 / 50))
    assert table["life_amount_mm"][0] == pytest.approx(fitted.design(3, period, **same)["amount_mm"][0])


@pytest.mark.slow
def test_under_a_pathway_the_risk_is_that_of_each_years_own_simulation(fitted):
    def change(year):
        return wg.ClimateChange(as_of=year, pathway="ssp585")

    table = fitted.design(1, 100, years=40_000, refits=10, change=change(2030), design_life=60, risk=0.25)
    row = table.iloc[0]
    # Three years stand for twenty each. On the same random numbers, they differ only by their calibration.
    maxima = [fitted.maxima(1, years=40_000, change=change(year)).to_numpy() for year in (2040, 2060, 2080)]
    for amount, risk in ((row["amount_mm"], row["life_risk"]), (row["life_amount_mm"], 0.25)):
        assert 1 - np.prod([(own <= amount).mean() ** 20 for own in maxima]) == pytest.approx(risk, rel=0.04)
    assert row["life_lower_mm"] < row["life_amount_mm"] < row["life_upper_mm"]
    assert table.attrs["design_life"] == {"years": 60, "risk": 0.25, "first_year": 2030, "last_year": 2089}


def test_a_life_beyond_the_pathway_is_warned_of(fitted):
    with pytest.warns(wg.WeathergenWarning, match="runs to 2149"):
        fitted.design(1, 10, **QUICK, change=wg.ClimateChange(as_of=2050, pathway="ssp245"), design_life=100)


@pytest.mark.parametrize("asked", [{"risk": 0.1}, {"design_life": 50, "risk": 10}, {"design_life": 0}])
def test_a_wrong_life_or_risk_is_refused(fitted, asked):
    with pytest.raises(wg.InputError, match=r"design_life|share such as 0\.1"):
        fitted.design(**asked)


def test_the_plot_scales_the_amount_along_each_pathway(fitted):
    table = fitted.design(1, 10, **QUICK)
    drawn = wg.plots.numbers(wg.plots.pathways(table)).set_index(["series", "x"])["y"]
    degrees = 4.4 - table.attrs["record_climate"]["global_warming"]
    assert drawn["SSP5-8.5", 2090] == pytest.approx(table["amount_mm"][0] * 1.07**degrees)


@pytest.mark.slow
def test_the_command_and_the_memo_give_the_life_under_a_pathway(cli, gauge_file, tmp_path):
    flags = ["--design-life", 50, "--risk", 0.5, "--pathway", "ssp245", "--rates", "1=8,10=6", "--years", 3000]
    result = cli("design", gauge_file, *flags, "--no-interval", "-o", tmp_path / "memo.html")
    for text in (result.out, (tmp_path / "memo.html").read_text()):
        assert "in the 50 years from 2026 to 2075, under SSP2-4.5" in text
    assert "Achieved growth" in text


def test_an_amount_that_lags_the_extremes_is_warned_of_with_its_own_growth(fitted):
    warm = wg.ClimateChange(global_warming=3)
    with pytest.warns(wg.WeathergenWarning, match="The 2-year 180-day amount changes by") as caught:
        after = fitted.design([1, 180], 2, **QUICK, seed=1, change=warm)
    before = fitted.design([1, 180], 2, **QUICK, seed=1).query("method == 'simulation'")
    growth = after["amount_mm"].iloc[1] / before["amount_mm"].iloc[1] - 1
    assert any(f"amount changes by {growth:+.0%}," in str(warning.message) for warning in caught)
    rare = fitted.design([1, 10], [10, 50], **QUICK, seed=1, change=warm)
    assert not any("amount changes by" in text for text in rare.attrs["warnings"])


@pytest.mark.parametrize("asked", [["--duration", 180], ["--return-period", 2]])
def test_the_line_on_today_gives_no_amount_for_totals_that_need_not_follow_the_rate(cli, gauge_file, asked):
    said = cli("design", gauge_file, "--no-interval", "--years", 2000, *asked).out
    assert "rare totals of up to 30 days are about" in said


@pytest.mark.filterwarnings("ignore::weathergen.WeathergenWarning")
def test_no_warming_takes_a_day_above_the_cap(gauge, fitted):
    cap = float(fitted.design(1, 50, **QUICK)["amount_mm"][0].round())
    generator = wg.Generator(cap=cap).fit(gauge)
    change = wg.ClimateChange(as_of=2026, pathway="ssp585")
    table = generator.design(1, 100, **QUICK, change=change, design_life=50, risk=0.3)
    assert table.loc[0, ["amount_mm", "life_amount_mm", "life_risk"]].tolist() == pytest.approx([cap, cap, 0])
    assert wg.plots.numbers(wg.plots.pathways(table))["y"].max() == pytest.approx(cap)
    assert "as far as the cap allows" in today_words(generator.design(1, 100, **QUICK), Scale())


def test_a_curve_that_counts_from_a_later_period_is_warned_of(fitted):
    with pytest.warns(wg.WeathergenWarning, match="has 0.1 °C in 2030, but the world was 1.36 °C"):
        fitted.design(1, 10, **QUICK, change=wg.ClimateChange(as_of=2080, warming_curve={2030: 0.1, 2080: 1.5}))


def test_a_year_that_is_given_twice_is_refused(cli, gauge_file):
    assert "twice" in cli("design", gauge_file, "--as-of", 2050, "--warming-curve", "2050=2,2050=3").err


def test_a_table_with_an_accepted_risk_is_compared_with_its_baseline(fitted):
    asked = {**QUICK, "seed": 1, "design_life": 10, "risk": 0.3}
    baseline = fitted.design(1, 10, **asked)
    table = fitted.design(1, 10, **asked, change=wg.ClimateChange(extremes_percent=10), baseline=baseline)
    assert table["change_percent"].tolist() == pytest.approx([10], abs=0.5)
    assert not any("merging" in text for text in table.attrs["warnings"])
