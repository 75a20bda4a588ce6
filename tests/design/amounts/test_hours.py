"""Durations in hours."""

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from weathergen.design.estimation.levels import Levels


def annual_maxima(rain, steps):
    totals = rain.rolling(steps, min_periods=steps).sum()
    return totals.groupby(totals.index.year).max()


@pytest.mark.slow
def test_amounts_are_the_ranked_maxima_of_the_simulated_hours(hours, series):
    both = pd.DataFrame({"a": hours, "b": hours.shift(2, fill_value=0) * 1.2})
    generator = wg.Generator().fit(both.resample("D").sum(), hourly=both)
    table = generator.design(["1h", "5H", "36h", 2], [5, 20], years=120, confidence=None, seed=2, weights=[3, 1])
    assert table["duration"].unique().tolist() == ["1h", "5h", "36h", 2]
    rain = series(generator, 120, seed=2, step="hour")
    rain["areal"] = rain @ np.array([0.75, 0.25])
    for row in table[table["method"] == "simulation"].itertuples():
        own = rain[row.station]
        maxima = (
            annual_maxima(own.resample("D").sum(), 2) if row.duration == 2 else annual_maxima(own, row.duration_hours)
        )
        assert row.amount_mm == pytest.approx(
            np.quantile(maxima, 1 - 1 / row.return_period, method="weibull"), rel=1e-4
        )


def test_the_observed_maxima_stand_beside_them(hourly, hours):
    table = hourly.design("6h", 4, "05-01:08-31", years=200, confidence=None)
    maxima = annual_maxima(hours.where(hours.index.month.isin([5, 6, 7, 8])), 6)
    assert hourly.observed_maxima("6h", "05-01:08-31")["example"] == pytest.approx(maxima)
    assert table["method"].tolist() == ["simulation", "gev", "gumbel"]
    assert table["observed_mm"][0] == pytest.approx(np.quantile(maxima, 0.75, method="weibull"))


def test_hours_leave_the_days_answers_as_they_were(gauge, fitted, hours):
    options = {"years": 500, "refits": 10}
    with_hours = wg.Generator().fit(gauge, hourly=hours).design(3, 10, **options)
    pd.testing.assert_frame_equal(with_hours, fitted.design(3, 10, **options))


@pytest.mark.slow
def test_a_shorter_hourly_record_widens_the_interval(gauge, hours):
    """Years differ in how sudden their rain is, so it matters which of them the hourly record holds."""
    sudden = hours.resample("D").sum().reindex(hours.index, fill_value=0).shift(12, fill_value=0)
    mixed = hours.where(hours.index.year % 2 == 0, sudden)

    def width(rain):
        row = wg.Generator(wg.Bootstrap()).fit(gauge, hourly=rain).design("1h", 2, years=400, refits=10).iloc[0]
        return np.log(row["upper_mm"] / row["lower_mm"])

    assert width(mixed[:"1991"]) > 1.5 * width(mixed)


def test_a_fixed_day_is_not_raised_to_hours_that_can_straddle_it():
    levels = Levels.empty((1, 4, 1))
    levels.amount[0, :, 0] = [50, 48, 47, 49]
    levels.reconcile([10], ["18h", 1, "24h", 2])
    assert levels.amount[0, :, 0].tolist() == [50, 48, 50, 50]


@pytest.mark.slow
def test_frequent_events_rarity_and_the_largest_events(hourly, hours, series):
    amount = hourly.design("2h", 0.5, years=60, series="partial", confidence=None)["amount_mm"][0]
    totals = series(hourly, 60, step="hour").iloc[:, 0].rolling(2).sum()
    peaks = totals[totals >= totals.rolling(51, center=True, min_periods=1).max() - 1e-4]
    peaks = peaks[np.r_[True, np.diff(peaks.index) > pd.Timedelta("25h")]]
    assert (peaks > amount + 1e-3).sum() - 2 <= 120 <= (peaks > amount - 1e-3).sum() + 2

    event = hourly.largest_events("3h", 1, years=500, confidence=None).iloc[0]
    assert hours[event["first"] : event["last"]].sum() == pytest.approx(hours.rolling(3).sum().max())
    rarity = hourly.return_period(event["amount_mm"], "3h", years=500, confidence=None)
    assert rarity["return_period"][0] == event["return_period"]


@pytest.mark.parametrize(("duration", "steps"), [("6h", 6), (2, 48)])
def test_storms_by_the_hour_are_stretches_of_the_simulated_hours(gauge, hours, duration, steps):
    generator = wg.Generator(wg.Bootstrap()).fit(gauge, hourly=hours, day_start=7)
    storms = generator.storms(duration, 2, count=2, lead=2, years=300, step="hour")
    assert storms["pr"].sizes == {"storm": 2, "hour": 48 + steps, "station": 1}
    totals = storms["pr"].sel(hour=slice(0, None)).sum("hour").to_numpy()
    assert totals == pytest.approx(generator.design(duration, 2, years=300, confidence=None)["amount_mm"][0], rel=0.02)
    rain = generator.simulate(int(storms["simulated_year"].max()) - 1999, seed=1, step="hour")["pr"].squeeze()
    for row in wg.storm_table(storms).itertuples():
        start = np.datetime64(f"{row.simulated_year}-{row.start}T{row.start_hour:02d}")
        at = int(np.searchsorted(rain["time"].to_numpy(), start))
        assert np.array_equal(storms["pr"].sel(storm=row.storm).squeeze(), rain[at - 48 : at + steps])


def test_the_grid_the_workbook_and_the_memo_take_hours(hourly, tmp_path):
    table = hourly.design(grid=True, return_periods=[2, 10], years=200, confidence=None)
    assert wg.grid(table).index.tolist()[:8] == ["1h", "2h", "3h", "6h", "12h", "24h", 2, 3]
    curves = wg.plots.numbers(wg.plots.depth_duration_frequency(hourly, table, intensity=True))
    ten = curves[curves["series"] == "10 years"]
    assert (ten["y"] * ten["x"]).tolist() == pytest.approx(wg.grid(table)["amount_mm"][10].tolist())
    for name in ("table.xlsx", "memo.html"):
        wg.report(hourly, table, tmp_path / name)
    maxima = pd.read_excel(tmp_path / "table.xlsx", "Observed maxima", engine="openpyxl")
    assert (maxima["duration"] == "1h").sum() == 12
    page = (tmp_path / "memo.html").read_text(encoding="utf-8")
    assert "Intensity-duration-frequency" in page
    assert "12 years of hourly record" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"durations": "24h"}, "--hourly FILE"),
        ({"durations": "30min"}, "whole hours"),
        ({"durations": "0h"}, "whole hours"),
        ({"durations": "6h", "window": "blocks"}, "moving windows"),
    ],
)
def test_what_is_needed_is_said(fitted, options, message):
    with pytest.raises(wg.InputError, match=message):
        fitted.design(**options)
