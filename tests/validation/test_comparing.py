import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import signal, stats

import weathergen as wg
from weathergen.validation.statistics import Statistic
from weathergen.validation.verdict import compare


@pytest.fixture(scope="module")
def validation(catchment):
    names = ["<script>alert(1)</script>", "$\\bad$"]
    record = catchment.record.select(["example", "example_ridge"])
    pr = record.pr.copy()
    pr[3000:3400] = np.nan
    record = replace(record, pr=pr, stations=[wg.Station(name) for name in names])
    models = {
        "<b>k-NN</b>": wg.Generator().fit(record),
        "_bootstrap": wg.Generator(wg.Bootstrap(), None, variables=[]).fit(record),
    }
    return wg.validate(models, samples=100, seed=1)


@pytest.mark.slow
def test_the_verdict_tells_a_model_with_persistence_from_one_without(validation):
    good, poor = validation.comparisons.values()
    for key in ("autocorrelation", "wet_days_per_10", "dry_spells", "sd_by_length"):
        assert (good[key].verdict != "differs", poor[key].verdict) == (True, "differs"), key
    for key in ("monthly_mean", "station_means"):
        assert good[key].verdict == poor[key].verdict == "matches", key
    # Whole days keep the correlation. A tail draws heavy days anew and takes 0.02 off it, at the edge of what shows.
    assert poor["station_correlation"].verdict == "matches"
    assert good["station_correlation"].median == pytest.approx(validation.observed["station_correlation"], abs=0.025)
    assert "tasmin_monthly" in good.keys() - poor.keys()
    assert re.search("Does not match: .*autocorrelation", validation.summary("_bootstrap"))


def test_observed_statistics_are_those_of_pandas(validation):
    rain = validation.record.to_pandas()
    areal, observed = rain.mean(axis=1), validation.observed
    assert observed["monthly_mean"] == pytest.approx(areal.groupby(areal.index.month).mean())
    assert observed["autocorrelation"][0] == pytest.approx(areal.autocorr(), abs=0.001)
    assert observed["sd_by_length"][3] * np.sqrt(10) == pytest.approx(areal.rolling(10).sum().std())
    assert observed["station_correlation"][0] == pytest.approx(rain.corr().iloc[0, 1])
    assert observed["daily_tail"][-1] == areal.max()
    letters = "".join(np.where(areal.isna(), "?", np.where(areal > 0, "w", "d")))
    assert observed["wet_spells"][0] * areal.count() / 365.2425 == pytest.approx(
        len(re.findall("(?<=d)w+(?=d)", letters))
    )


def test_the_statistics_of_temperature_are_those_of_pandas(validation):
    days = pd.DataFrame({name: validation.record.to_pandas(name).mean(axis=1) for name in ("pr", "tasmin", "tasmax")})
    angle = 2 * np.pi * np.outer(days.index.day_of_year, np.arange(5)) / 365.25
    basis = np.hstack([np.cos(angle), np.sin(angle)])
    anomalies = days.apply(lambda own: own - basis @ np.linalg.lstsq(basis[own.notna()], own.dropna())[0])
    high, observed = anomalies["tasmax"], validation.observed
    months, years = high.resample("MS").mean(), signal.detrend(high.resample("YS").mean())
    assert observed["tasmax_variability"] == pytest.approx([high.std(), months.std(), years.std(ddof=2)], rel=0.005)
    assert observed["variable_correlation"] == pytest.approx(
        anomalies.corr().to_numpy()[np.triu_indices(3, 1)], abs=0.002
    )
    good, rain_only = validation.comparisons.values()
    for key in ("tasmax_variability", "variable_correlation"):
        assert good[key].verdict != "differs"
        assert key not in rain_only


def test_a_record_from_the_model_itself_is_rarely_doubted():
    curves = np.random.default_rng(1).gamma(2, size=(600, 200, 12))
    statistic = Statistic("", "", range(12), "", "", "{}", len)
    doubted = sum(compare(statistic, own[0], own[1:]).verdict != "matches" for own in curves)
    assert stats.binomtest(doubted, 600, 0.05).pvalue > 0.001


@pytest.mark.slow
def test_the_page_stands_alone_and_keeps_names_as_text(validation, tmp_path):
    validation.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page
    assert "&lt;b&gt;k-NN" in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]{0,20})', page))
    assert page.index("Verdict") < page.index("<img")
    assert page.count("<img") == len(validation.statistics) + 6


def test_plots_return_their_axes(validation, fitted):
    table = fitted.design([1, 10], [2, 10, 100], years=2000, confidence=None, seed=1)
    ax = wg.plots.gumbel(fitted, table, duration=10, ax=Figure().subplots())
    assert ax.lines[0].get_ydata() == pytest.approx(
        table.query("duration == 10 and method == 'simulation'")["amount_mm"]
    )
    assert len(ax.lines[-1].get_ydata()) == 40
    assert isinstance(wg.plots.depth_duration_frequency(fitted, table, ax=Figure().subplots()), Axes)
    assert isinstance(wg.plots.comparison(validation, "dry_spells"), Axes)


def test_models_of_different_records_are_not_compared(fitted, catchment):
    with pytest.raises(wg.InputError, match="same record"):
        wg.validate({"a": fitted, "b": catchment})


@pytest.mark.slow
def test_the_command_writes_the_page_and_prints_the_numbers(cli, gauge_file, tmp_path):
    options = ["--model", "bootstrap", "--compare", "parametric", "--samples", 100, "--season", "10-01:03-31"]
    result = cli("validate", gauge_file, *options, "-o", tmp_path / "report.html", "--json")
    numbers = json.loads(result.out)
    assert list(numbers["models"]) == ["Bootstrap", "parametric"]
    assert len(numbers["statistics"]["monthly_mean"]["observed"]) == 12
    assert numbers["models"]["Bootstrap"]["summary"] in (tmp_path / "report.html").read_text()
