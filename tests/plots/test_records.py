"""The numbers behind the picture of a record, against pandas."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import weathergen as wg

DAYS = pd.date_range("1990-03-05", "2003-12-31")


def gauges(count):
    rng = np.random.default_rng(1)
    rain = np.round(rng.gamma(0.7, 8, (len(DAYS), count)) * (rng.random((len(DAYS), count)) < 0.45), 1)
    table = pd.DataFrame(rain, DAYS, [f"g{number}" for number in range(count)])
    table.loc["1995", "g0"] = np.nan
    table.loc["1997-07-01", "g0"] = np.nan
    return table


def panels(data, **options):
    numbers = wg.plots.numbers(wg.plots.record(data, figure=Figure(), **options))
    return {title.split(" (")[0]: own for title, own in numbers.groupby("panel")}


def series(panel, name):
    own = panel[panel["series"] == name]
    return dict(zip(own["x"], own["y"], strict=True))


@pytest.fixture(scope="module")
def one():
    rain = gauges(1)["g0"]
    return rain, panels(rain, output_units="in")


@pytest.mark.parametrize(("title", "statistic"), [("Annual total", "sum"), ("Annual maximum", "max")])
def test_incomplete_years_are_marked_and_empty_ones_are_not_dry(one, title, statistic):
    rain, shown = one
    expected = rain.groupby(rain.index.year).agg(statistic) / 25.4
    assert series(shown[title], "g0") == pytest.approx(expected.drop([1990, 1995, 1997]).to_dict())
    assert series(shown[title], "g0, incomplete") == pytest.approx(expected[[1990, 1997]].to_dict())
    assert set(shown[title]["y_label"]) == {"rainfall (in)"}


def test_every_day_is_in_the_series_and_in_the_calendar(one):
    rain, shown = one
    np.testing.assert_allclose(shown["Daily rainfall"]["y"], rain / 25.4)
    assert shown["Daily rainfall"]["x"].tolist() == DAYS.strftime("%F").tolist()
    for state, chosen in {"wet: 1 mm or more": rain >= 1, "dry": rain < 1, "missing": rain.isna()}.items():
        own = shown["Calendar"][shown["Calendar"]["series"] == state]
        assert (own["x"].tolist(), own["y"].tolist()) == (DAYS.day_of_year[chosen].tolist(), DAYS.year[chosen].tolist())


def test_a_month_is_its_mean_day_times_its_length_and_unobserved_months_are_not_dry():
    rain = gauges(1)["g0"].where(DAYS.month.isin([5, 6]))
    means = series(panels(rain)["Mean monthly total"], "g0")
    expected = dict.fromkeys(range(1, 13), np.nan)
    expected |= {5: rain[DAYS.month == 5].mean() * 31, 6: rain[DAYS.month == 6].mean() * 30}
    assert means == pytest.approx(expected, nan_ok=True)


def test_findings_stand_where_they_occur_and_no_peak_is_lost():
    rain = gauges(1)["g0"]
    rain["2001-02-03"] = 700
    figure = wg.plots.record(rain, figure=Figure())
    findings = wg.plots.numbers(figure).query("panel == 'Findings'")
    assert series(findings, "g0, gap") == {"1995-01-01": 365}
    assert series(findings, "g0, outlier") == {"2001-02-03": 1}
    assert series(findings, "g0, short") == {"1990-03-05": len(DAYS)}
    assert figure.axes[0].dataLim.y1 == 700


def test_coverage_and_double_mass_count_common_days_only():
    table = gauges(4)
    table.loc["1994":, "g3"] = np.nan  # too short to be in the reference
    shown = panels(table)
    for name, rain in table.items():
        shares = rain.notna().resample("MS").mean()
        np.testing.assert_allclose(shown["Coverage"].query("series == @name")["y"], 100 * shares)
        others = [other for other in ("g0", "g1", "g2") if other != name]
        common = table[[name, *others]].dropna()
        sums = common.groupby(common.index.year).sum().cumsum()
        curve = shown["Double-mass curves on common days"].query("series == @name")
        np.testing.assert_allclose(curve["y"], [0, *sums[name]])
        np.testing.assert_allclose(curve["x"].astype(float), [0, *sums[others].mean(axis=1)])


def test_among_many_stations_the_one_that_changed_is_named_first():
    table = gauges(9)
    table.loc["1997":, "g5"] *= 0.6
    legend = wg.plots.record(table, figure=Figure()).axes[-1].get_legend()
    assert legend.get_texts()[0].get_text() == "g5"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("start", "rain"),
    [
        ("2020-12-31", [[0.0]]),
        ("2020-12-31", [[np.nan]] * 3),
        ("2020-12-31", [[1.0, np.nan], [np.nan, 2.0]]),
        ("2020-01-01", [[0.0, 0.0, np.nan]] * 400),
        ("9998-01-01", [[0.0], [3.0], [1.0]] * 500),
    ],
    ids=["one dry day", "no values", "no common day", "dry and empty stations", "past the year 9999"],
)
def test_odd_records_are_drawn(start, rain):
    record = wg.Record(start, rain, [wg.Station(f"_$\\x{at}$") for at in range(len(rain[0]))])
    figure = wg.plots.record(record, figure=Figure())
    figure.savefig(io.BytesIO(), dpi=40)
    assert wg.plots.numbers(figure)["panel"].str.startswith("Calendar").sum() == len(rain)
