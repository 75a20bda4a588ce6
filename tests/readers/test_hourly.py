import numpy as np
import pandas as pd
import pytest

import weathergen as wg


def as_series(record):
    return pd.Series(record.pr[:, 0], pd.date_range(record.start, periods=len(record.pr), freq="h"))


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_finer_data_is_summed_to_hours_whichever_end_is_stamped(tmp_path, stamps):
    times = pd.date_range("2020-05-01", periods=288, freq="10min")
    rain = pd.Series(np.arange(288) % 7 / 10, times)
    rain.iloc[20:22] = np.nan
    rain.iloc[24:30] = 0.1
    written = rain.shift(int(stamps == "end"), freq="10min")
    written.to_csv(tmp_path / "rain.csv", header=["precip_mm"], index_label="time")
    read = as_series(wg.read_hours(tmp_path / "rain.csv"))
    assert read.index[0] == times[0]
    np.testing.assert_allclose(read, rain.resample("h").sum(min_count=6))


def test_a_total_after_a_gap_and_an_impossible_hour_are_left_out():
    rain = pd.Series([0, np.nan, np.nan, 30, 0, 999, 0, np.nan, 2, 3], pd.date_range("2020", periods=10, freq="h"))
    with pytest.warns(wg.WeathergenWarning) as caught:
        read = wg.read_hours(rain).pr[:, 0]
    assert np.flatnonzero(np.isnan(read)).tolist() == [1, 2, 3, 5, 7]
    assert ["world record" in str(own.message) for own in caught] == [True, False]


def test_summer_time_neither_skips_nor_repeats_an_hour():
    times = pd.date_range("2020-01-01", "2020-12-31 23:00", freq="h", tz="Europe/Berlin")
    read = as_series(wg.read_hours(pd.Series(np.arange(len(times)) % 24, times)))
    assert (read == read.index.hour).all()


def test_a_list_of_wet_hours_has_dry_ones_between_but_not_in_its_gaps(tmp_path):
    rows = [
        ("0101 01", "0.00", "g"),
        ("0105 03", "0.10", " "),
        ("0105 04", "0.20", " "),
        ("0105 05", "0.10", " "),
        ("0110 01", "999.99", "a"),
        ("0112 06", "1.50", "A"),
        ("0301 01", "0.00", "g"),
        ("0302 01", "0.30", " "),
    ]
    lines = [f"COOP:1,2001{time}:00,{value},{flag}, " for time, value, flag in rows]
    (tmp_path / "noaa.csv").write_text("\n".join(["STATION,DATE,HPCP,Measurement Flag,Quality Flag", *lines]))
    read = as_series(wg.read_hours(tmp_path / "noaa.csv", units="in"))
    assert read["2001-01-05 01:00":"2001-01-05 05:00"].tolist() == pytest.approx([0, 2.54, 5.08, 2.54, 0])
    assert read["2001-01-10":"2001-01-12 05:00"].isna().all()
    assert read["2001-02"].isna().all()
    assert read.sum() == pytest.approx(0.7 * 25.4)


@pytest.mark.parametrize(("pattern", "name"), [("805*", "US_boulder"), ("H_93*", "FR_93066002"), ("uur*", "NL_260")])
def test_native_files_are_read_as_downloaded(data, pattern, name):
    read = as_series(wg.read_hours(sorted((data / "hourly/native").glob(pattern))))
    expected = pd.read_csv(data / f"hourly/{name}.csv.gz", index_col=0, parse_dates=True).iloc[:, 0]
    both = pd.concat([read, expected.shift(-1, freq="h")], axis=1, sort=True).dropna()
    assert len(both) > 0.99 * expected.count()
    np.testing.assert_allclose(both.iloc[:, 0], both.iloc[:, 1], atol=0.011)
