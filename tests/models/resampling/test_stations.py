"""Several stations and further variables."""

from dataclasses import replace

import numpy as np
import pytest

import weathergen as wg
from weathergen.models.history import History


def test_all_stations_and_variables_come_from_one_day(catchment):
    record = catchment.record
    record = replace(record, variables={"wind (m/s)": np.random.default_rng(1).random(record.pr.shape)})
    run = wg.Generator(tail=None).fit(record).simulate(50, seed=1, source_dates=True).isel(realization=0)
    rows = (run["source_date"].to_numpy().astype("datetime64[D]") - record.start).astype(int)
    assert (run["pr"] == record.pr[rows].astype(np.float32)).all()
    assert (run["wind_m_s"] == record.variables["wind (m/s)"][rows].astype(np.float32)).all()


def test_the_tail_keeps_a_storm_coherent(gauge, series):
    rain = gauge.to_pandas()
    rain["twice"] = 2 * rain["example"]
    simulated = series(wg.Generator().fit(rain), 2000)
    assert simulated["example"].max() > gauge.pr.max()
    assert simulated[simulated["example"] > 30].corr().iloc[0, 1] > 0.99


def test_gaps_are_filled_reported_and_kept_out_of_the_tail(catchment):
    rain = catchment.record.to_pandas()
    for station in range(3):
        rain.iloc[4000 * station : 4000 * station + 3000, station] = np.nan
    with pytest.warns(wg.Notice, match=r"Filled 20\.53%"):
        generator = wg.Generator().fit(rain)
    alone = wg.Generator().fit(rain["example"])
    assert generator.parameters()["tail"][:12] == alone.parameters()["tail"]
    run = generator.simulate(2000, seed=1, source_dates=True)
    filled = rain.isna().any(axis=1)
    # Filled days are drawn as often as any others, to within the error of choosing the record's days at random.
    drawn = filled[run["source_date"].to_numpy()[:, 0]].mean()
    assert drawn == pytest.approx(filled.mean(), abs=4 * filled.std() / np.sqrt(len(rain)))
    assert run["pr"].mean(["time", "realization"]).to_numpy() == pytest.approx(rain.mean(), rel=0.03)
    completed = generator._fit.history.pr.mean(axis=0)
    assert completed == pytest.approx(rain.mean(), abs=(4 * rain.std() * rain.isna().sum() ** 0.5 / len(rain)).max())
    # The mean of these years has an error of 0.4%, and that of the calibration 0.3%.
    assert run["pr"].mean(["time", "realization"]).to_numpy() == pytest.approx(
        completed, rel=4 * np.hypot(0.004, 0.003)
    )


def test_temperature_gaps_are_filled_only_from_stations_with_the_same_weather(catchment):
    record = catchment.record
    high = record.variables["tasmax"].copy()
    high[:, 2] = np.roll(high[:, 2], 1461)
    high[100:200, 0] = high[300:400, 2] = np.nan
    filled = History.prepare(replace(record, variables={"tasmax": high}), None).variables["tasmax"]
    assert np.std(filled[100:200, 0] - record.variables["tasmax"][100:200, 0]) < 1.5
    assert np.isnan(filled[300:400]).all()


def test_temperature_is_ordered_and_has_no_steps_between_seasons(catchment, series):
    low, high = (series(catchment, 3000, name) for name in ("tasmin", "tasmax"))
    assert (low <= high).all(axis=None)
    cycle = high.iloc[:, 0].groupby(high.index.day_of_year).mean()[:365]
    # The record's cycle climbs 0.17 degrees a day at most; a half-month step would be 2.5.
    assert np.abs(np.diff(cycle)).max() < 0.6


def test_a_variable_that_covers_little_is_left_out_unless_asked_for(catchment):
    record = catchment.record.select("example")
    short = np.where(np.arange(len(record.pr))[:, None] < 4000, record.variables["tasmin"], np.nan)
    record = replace(record, variables={"tasmin": short})
    with pytest.warns(wg.WeathergenWarning, match="tasmin is left out"):
        assert wg.Generator().fit(record).variables == ("pr",)
    run = wg.Generator(variables=["tasmin"]).fit(record).simulate(20, seed=1, source_dates=True)
    assert run["source_date"].max() < record.start + 4000
    assert np.isfinite(run["tasmin"]).all()


def test_hargreaves_follows_its_formula(catchment):
    day = catchment.simulate(1, seed=1, pet="hargreaves").sel(time="2001-07-15", station="example").squeeze()
    low, high = float(day["tasmin"]), float(day["tasmax"])
    # FAO-56, Table 2.6, gives 40.2 MJ per square metre at 50 degrees north on 15 July.
    assert day["pet"] == pytest.approx(
        0.0023 * ((low + high) / 2 + 17.8) * (high - low) ** 0.5 * 0.408 * 40.2, rel=0.01
    )


def test_hargreaves_names_what_it_lacks(fitted):
    with pytest.raises(wg.InputError, match="minimum and maximum temperature"):
        fitted.stream(1, seed=1, pet="hargreaves")
