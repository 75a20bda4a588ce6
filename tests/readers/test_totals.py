"""Amounts that cover more than their own step, and steps that are uneven."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weathergen as wg


@pytest.fixture
def tips(rain):
    """Each day's rain in one ten-minute step between 05:10 and 15:00, stamped at its end."""
    times = pd.date_range(rain.index[0], periods=144 * len(rain) + 1, freq="10min", name="time")[1:]
    late = pd.to_timedelta(310 + 10 * (np.arange(len(rain)) % 60), "min")
    return rain.set_axis(rain.index + late).reindex(times, fill_value=0)


@pytest.mark.parametrize("period", ["M", "Y"])
def test_totals_since_the_start_of_a_month_or_year(read, rain, period):
    text = rain.groupby(rain.index.to_period(period)).cumsum().round(1).to_csv()
    with pytest.raises(wg.InputError, match="read it:\n  --totals running"):
        read(text)
    assert_allclose(read(text, totals="running").pr[:, 0], rain[1:], atol=1e-9)


def test_totals_at_the_start_of_each_day_lose_the_last_day_of_a_year(read, rain):
    text = (rain.groupby(rain.index.year).cumsum() - rain).round(1).abs().to_csv()
    found = read(text, totals="running", stamps="end").pr[:, 0]
    assert_allclose(found, rain.mask(rain.index.is_year_end)[:-1], atol=1e-9)


def test_a_small_fall_of_a_running_total_is_no_new_start(read, rain):
    total = rain.cumsum().round(1)
    total.iloc[500] = total.iloc[499] - 0.1
    found = read(total.to_csv(), totals="running").to_pandas().iloc[:, 0]
    assert np.isnan(found[rain.index[500]])
    assert found.max() == pytest.approx(rain.max())


def test_a_running_total_beside_the_rain_is_no_station(read, rain):
    table = pd.DataFrame({"rain since October": rain.cumsum(), "rain by day": rain})
    assert_allclose(read(table.to_csv()).pr, rain.to_numpy()[:, None])


def test_the_rain_of_the_last_hour_counts_once(read, rain, tips):
    text = tips.rolling(6, min_periods=1).sum().round(1).to_csv()
    with pytest.raises(wg.InputError, match="read it:\n  --totals hourly"):
        read(text)
    assert_allclose(read(text, totals="hourly").pr[:, 0], rain)


def test_hours_that_are_spread_evenly_are_steps(read, rain, tips):
    even = tips.groupby(np.arange(len(tips)) // 6).transform("mean")
    assert_allclose(read(even.to_csv()).pr[:, 0], rain, atol=1e-9)


def test_rows_that_come_more_often_in_rain(read, rain, tips):
    text = tips[(tips > 0) | (tips.index.minute == 0)].to_csv()
    with pytest.raises(wg.InputError, match="  --absent-dry"):
        read(text)
    assert_allclose(read(text, absent_dry=True, stamps="end").pr[:, 0], rain)


def test_special_reports_between_routine_ones(read, rain, tips):
    hourly = tips.resample("h", closed="right", label="right").sum() / 25.4
    routine = hourly.set_axis(hourly.index - pd.to_timedelta(np.where(hourly.index < "2000-06-01 01:00", 0, 7), "min"))
    both = pd.concat([routine, (routine[routine > 0] / 2).shift(-20, "min")]).sort_index()
    table = pd.DataFrame({"station": "XYZ", "valid": both.index, "p01i": both.to_numpy()})
    # The hour in which the routine changes is lost.
    assert_allclose(read(table.to_csv(index=False)).pr[:, 0], rain.mask(rain.index == "2000-05-31"), atol=1e-9)


def test_steps_with_a_start_and_an_end(read, rain, tips):
    table = pd.DataFrame({"end": tips.index, "start": tips.index.shift(-1), "rain": tips.to_numpy()})
    assert_allclose(read(table.to_csv(index=False)).pr[:, 0], rain)


def test_wet_hours_with_their_date_in_four_columns(read, rain, tips):
    wet = (tips[tips > 0] / 1000).rename(lambda time: f"{time:%Y %m %d %H}")
    lines = "".join(f"{time} {metres:.5f}\n" for time, metres in wet.items())
    found = read(lines, units="m", absent_dry=True, stamps="start").to_pandas().iloc[:, 0]
    assert_allclose(found, rain[found.index])
    assert found.sum() == pytest.approx(rain.sum())


def test_hours_without_a_time_get_an_option_that_works(read, rain, tips):
    hourly = tips.resample("h", closed="right").sum().to_csv(date_format="%F")
    with pytest.raises(wg.InputError, match="read it:\n  --start-date 1999-01-01 --time-step 60min"):
        read(hourly)
    assert_allclose(read(hourly, start_date="1999-01-01", time_step="60min").pr[:, 0], rain)
