import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg


def steps(start="2001-02-13", periods=72, freq="h", name="rain_mm"):
    return pd.Series(0.5, pd.date_range(start, periods=periods, freq=freq, name="time"), name=name)


def test_incomplete_days_are_missing(read):
    hours = steps(periods=96)
    hours.iloc[30] = np.nan
    record = read(hours.drop(hours.index[60]).to_csv())
    assert_array_equal(record.pr[:, 0], [12, np.nan, np.nan, 12])
    assert "hourly data was summed" in record.source.notes[0]
    assert "2 incomplete days" in record.source.notes[1]


@pytest.mark.parametrize(("name", "total"), [("rain_mm", 72), ("rain (mm/h)", 12), ("pr (mm/day)", 0.5)])
def test_rates_are_scaled_by_the_step(read, name, total):
    assert read(steps(periods=144, freq="10min", name=name).to_csv()).pr[0, 0] == pytest.approx(total)


def test_times_that_end_their_step(read):
    content = steps("2001-02-13 01:00").to_csv()
    assert read(content).pr[:, 0].tolist() == [12, 12, 12]
    assert str(read(content, stamps="start").start) == "2001-02-14"


@pytest.mark.parametrize("row", ["13.02.2001,{0:02d}:00", "2001-02-13,{0}", "2001-02-13,{0}00"])
def test_hours_1_to_24_in_their_own_column(read, row):
    record = read("date,hour,rain_mm\n" + "".join(f"{row.format(hour)},{hour}\n" for hour in range(1, 25)))
    assert (str(record.start), record.pr.tolist()) == ("2001-02-13", [[300]])


def test_temperatures_are_not_summed(read):
    table = steps(periods=24).to_frame().assign(tmin_c=range(24), tmax_c=range(24), temp_c=range(24), pet_mm=0.125)
    daily = {name: values[0, 0] for name, values in read(table.to_csv()).variables.items()}
    assert daily == {"tasmin": 0, "tasmax": 23, "tas": 11.5, "pet": 3}


def test_days_on_which_the_clocks_change_are_not_guessed(read):
    hours = steps("2001-03-01", 24 * 270).tz_localize("UTC").tz_convert("Europe/Berlin")
    hours[:] = np.arange(len(hours)) % 2
    daily = read(hours.to_csv()).to_pandas()["gauge"]
    assert daily.index[daily != 12].strftime("%m-%d").tolist() == ["03-25", "10-28"]


def test_irregular_times_are_refused(read):
    tips = steps()
    tips.index += pd.to_timedelta(np.random.default_rng(0).integers(0, 50, 72), "min")
    with pytest.raises(wg.InputError, match="no regular time step"):
        read(tips.to_csv())


def test_conflicting_hours_are_refused(read):
    with pytest.raises(wg.InputError, match="conflicting duplicate"):
        read(pd.concat([steps(), steps() * 2]).to_csv())


def quarters(rain):
    return pd.concat([(rain / 4).shift(hour, "h") for hour in (0, 6, 12, 18)]).sort_index()


def test_a_clock_that_is_set_once_costs_a_day(read, rain):
    steps = quarters(rain)
    times = steps.index + pd.to_timedelta(8 * (steps.index > "2000-06-10 07:00"), "min")
    assert_allclose(read(steps.set_axis(times).to_csv()).pr[:, 0], rain.mask(rain.index == "2000-06-10"))


def test_a_logger_that_runs_only_around_rain(read, rain):
    hours = pd.concat([(rain[rain > 0] * (hour == 5)).shift(hour, "h") for hour in range(4, 12)]).sort_index()
    with pytest.raises(wg.InputError, match="--absent-dry"):
        read(hours.to_csv())
    assert_allclose(read(hours.to_csv(), absent_dry=True).pr[:, 0], rain[hours.index[0].floor("D") : hours.index[-1]])


def test_a_rate_in_a_sparse_list_holds_for_one_step(read):
    times = pd.Timestamp("2001-01-01") + pd.to_timedelta(np.cumsum(np.resize([170, 170, 300, 50], 40)), "min")
    record = read(pd.Series(6.0, times, name="rain (mm/h)").to_csv(), absent_dry=True)
    assert record.pr.sum() == 40


def test_a_time_may_be_a_fraction_of_the_day(tmp_path):
    rain = pd.Series(
        np.random.default_rng(1).gamma(0.05, 4, 960).round(1), pd.date_range("2001-03-01", periods=960, freq="h")
    )
    rows = "".join(f"{time:%Y-%m-%d},{time.hour / 24:.5f},{mm}\n" for time, mm in rain.items())
    (tmp_path / "gauge.csv").write_text("date,time,rain_mm\n" + rows)
    np.testing.assert_allclose(wg.read(tmp_path / "gauge.csv").pr[:, 0], rain.resample("D").sum())


def test_the_sum_of_a_few_unnamed_columns_of_rain_is_offered(tmp_path):
    random = np.random.default_rng(2)
    parts = (random.gamma(0.6, 4, (900, 4)) * (random.random((900, 4)) < 0.2)).round(1)
    table = pd.DataFrame(
        np.column_stack([random.uniform(20, 30, 900), parts]), pd.date_range("2001-01-01", periods=900)
    )
    table.to_csv(tmp_path / "gauge.csv", header=False)
    with pytest.raises(wg.InputError) as refusal:
        wg.read(tmp_path / "gauge.csv")
    assert {"column": "3+4+5+6"} in refusal.value.suggestions
    np.testing.assert_allclose(wg.read(tmp_path / "gauge.csv", column="3+4+5+6").pr[:, 0], parts.sum(axis=1))
