import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


def quick():
    return wg.Generator(wg.Bootstrap(), None)


@pytest.mark.parametrize("dated_by_its_end", [False, True])
def test_the_start_of_the_gauges_day_is_found_and_kept(hours, dated_by_its_end):
    daily = hours.shift(-9, freq="h").resample("D").sum(min_count=24).shift(int(dated_by_its_end), freq="D")
    with pytest.warns(wg.Notice, match="starts at 09:00"):
        generator = quick().fit(daily, hourly=hours)
    rain = generator.simulate(100, seed=1, step="hour")["pr"].squeeze().to_pandas()
    assert rain.index[0] == pd.Timestamp("2001-01-01 09:00")
    assert rain.groupby(rain.index.hour).mean().idxmax() in range(14, 19)
    days = generator.simulate(100, seed=1)["pr"].squeeze()
    np.testing.assert_allclose(rain.shift(-9, freq="h").resample("D").sum(), days, rtol=1e-5)


def test_without_common_years_the_day_starts_at_midnight_or_as_told(gauge, hours):
    daily = gauge.to_pandas()["2005":]
    with pytest.warns(wg.Notice, match="too few days in common.*--day-start"):
        assert quick().fit(daily, hourly=hours).stream(1, seed=1, step="hour").start == np.datetime64("2001-01-01T00")
    told = quick().fit(daily, hourly=hours, day_start=7)
    assert told.stream(1, seed=1, step="hour").start == np.datetime64("2001-01-01T07")


@pytest.mark.slow
def test_hourly_data_alone_serves_as_both(hours, tmp_path):
    hours.to_csv(tmp_path / "hours.csv", header=["precip_mm"], index_label="time")
    expected = quick().fit(hours.resample("D").sum(), hourly=hours).simulate(3, seed=1, step="hour")["pr"].to_numpy()
    for generator in (
        quick().fit(hours),
        quick().fit(hourly=hours),
        quick().fit(tmp_path / "hours.csv"),
        quick().fit(wg.read(tmp_path / "hours.csv")),
    ):
        np.testing.assert_allclose(generator.simulate(3, seed=1, step="hour")["pr"], expected, atol=1e-5)
    with pytest.raises(wg.InputError, match="--hourly"):
        quick().fit(hours, hourly=False).simulate(1, step="hour")


def test_hours_that_were_spread_evenly_teach_nothing(hours):
    daily = hours.resample("D").sum()
    spread = (daily / 24).reindex(hours.index, method="ffill")
    with pytest.raises(wg.InputError, match="spread evenly"):
        quick().fit(daily, hourly=spread)
    with pytest.warns(wg.Notice, match="own hours are not used"):
        assert (
            quick().fit(daily, hourly=replace(wg.read_hours(spread), own=True)).simulate(1, seed=1).sizes["time"] == 365
        )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rain: rain[:"1992"], "is short: 3.0 years"),
        (lambda rain: rain * 2, "another climate.*2 times"),
        (lambda rain: rain * np.where(rain.index.month.isin([6, 7, 8]), 3, 0.35), "other seasons"),
        (lambda rain: rain.where(rain.index.month > 3), "hardly covers 3 month"),
        (lambda rain: (rain / 2.54).round() * 2.54, "steps of 2.5 mm"),
    ],
)
def test_a_poor_hourly_record_is_warned_of(hours, spoil, message):
    with pytest.warns(wg.WeathergenWarning, match=message):
        quick().fit(hours.resample("D").sum(), hourly=spoil(hours))


def test_a_good_one_is_not(hours):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        quick().fit(hours.resample("D").sum(), hourly=hours)
    assert not [str(warning.message) for warning in caught if "hour" in str(warning.message)]


def test_what_cannot_serve_is_refused(gauge, hours):
    for keywords, message in (
        ({"hourly": hours[:2000]}, "a year with 20"),
        ({"hourly": hours * 0}, "no rain"),
        ({"hourly": hours.resample("3h").sum()}, "every 180 minutes"),
        ({"hourly": hours, "day_start": 24}, "day_start"),
        ({"day_start": 7}, "Give hourly too"),
    ):
        with pytest.raises(wg.InputError, match=message):
            quick().fit(gauge, **keywords)


def test_a_saved_model_carries_the_hours(gauge, hours, tmp_path):
    generator = quick().fit(gauge, hourly=hours.where(hours.index.year != 1995), day_start=7)
    generator.save(tmp_path / "model.nc")
    loaded = wg.load(tmp_path / "model.nc")
    assert loaded.simulate(5, seed=1, step="hour").identical(generator.simulate(5, seed=1, step="hour"))
