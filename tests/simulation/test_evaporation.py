"""Penman-Monteith PET, against FAO-56's worked examples and pyet, and what a climate change holds fixed."""

import json
import warnings
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import weathergen as wg
from weathergen.records.seasons import day_number
from weathergen.records.sunlight import clear_sky_radiation
from weathergen.simulation.evaporation import with_pet

PM = "penman-monteith"
FURTHER = ("rsds", "hurs", "sfcWind")


def pet_of_one_day(date, station, **values):
    weather = SimpleNamespace(days=lambda *_, rain_only: {n: np.full((1, 1), v, "f4") for n, v in values.items()})
    fit = SimpleNamespace(variables=("pr", *values), stations=[station])
    return with_pet(PM, weather, fit).days(0, int(day_number(np.datetime64(date))), 1, rain_only=False)["pet"].item()


def by_pyet(series, lat, elevation):
    """FAO-56 PET by pyet, from a dataset of one station and realization. Without wind it takes 2 m/s."""
    pyet = pytest.importorskip("pyet")
    days = series.reset_coords(drop=True).to_dataframe().astype(float)
    low, high = days["tasmin"], days["tasmax"]
    wind = days["sfcWind"] * 0.748 if "sfcWind" in days else low * 0 + 2
    inputs = {"rs": days["rsds"] * 0.0864, "rh": days.get("hurs"), "tmax": high, "tmin": low}
    return pyet.pm_fao56((low + high) / 2, wind, elevation=elevation, lat=np.radians(lat), **inputs).to_numpy()


def assert_as_pyet(run, stations):
    for number, station in enumerate(stations):
        own = run.isel(realization=0, station=number)
        assert own["pet"].to_numpy() == pytest.approx(by_pyet(own, station.lat, station.elevation), abs=0.002)


def test_fao_56_example_18_at_brussels():
    # 1.409 kPa of vapour where 1.997 saturate, 22.07 MJ of sunlight, and 10 km/h of wind at 10 m.
    day = {"tasmin": 12.3, "tasmax": 21.5, "hurs": 140.9 / 1.997, "rsds": 22.07 / 0.0864, "sfcWind": 10 / 3.6}
    assert pet_of_one_day("2001-07-06", wg.Station("Uccle", "", 50.8, 4.35, 100), **day) == pytest.approx(
        3.88, abs=0.01
    )


def test_fao_56_example_20_at_lyon_with_temperatures_alone():
    lyon = wg.Station("Lyon", "", 45.72, 4.8, 200)
    with pytest.warns(wg.Notice, match="temperature range; humidity .* minimum temperature; wind .* 2 m/s"):
        assert pet_of_one_day("2001-07-15", lyon, tasmin=14.8, tasmax=26.6) == pytest.approx(4.56, abs=0.01)


def test_it_equals_pyet_across_a_leap_year_and_a_century(weather_station):
    assert_as_pyet(weather_station.simulate(6, seed=1, start_year=2095, pet=PM), weather_station.stations)


@pytest.mark.parametrize("lat", [-90, -78, -35, 0, 69, 90])
def test_it_equals_pyet_from_pole_to_pole(weather_station, lat):
    year = weather_station.simulate(1, seed=1, start_year=2004).isel(realization=0, station=[0])
    sunlight = 0.6 / 0.0864 * clear_sky_radiation(np.array([lat]), np.array([2500]), year=365)
    year["rsds"] = year["rsds"].copy(data=sunlight.astype("f4"))
    weather = SimpleNamespace(days=lambda *_, rain_only: {name: year[name].to_numpy() for name in year.data_vars})
    fit = SimpleNamespace(variables=tuple(year.data_vars), stations=[wg.Station("high", "", lat, 0, 2500)])
    pet = with_pet(PM, weather, fit).days(0, int(day_number(np.datetime64("2004-01-01"))), 366, rain_only=False)["pet"]
    assert pet[:, 0] == pytest.approx(by_pyet(year.isel(station=0), lat, 2500), abs=0.002)


@pytest.mark.parametrize(
    ("file", "lat", "elevation"),
    [("de_bilt", 52.1, 2), ("maricopa_azmet", 33.07, 361), ("gatton_silo", -27.55, 89), ("balsas_power", -7.53, 300)],
)
def test_it_equals_pyet_on_real_records(data, file, lat, elevation):
    record = wg.read(data / f"weather/{file}.csv")
    record = replace(record, stations=[wg.Station(file, "", lat, 0, elevation)])
    run = wg.Generator(wg.Bootstrap()).fit(record).simulate(8, seed=1, pet=PM)
    assert {"rsds", "hurs"} <= set(run.data_vars)
    assert ("2 m/s" in run.attrs["pet_method"]) == (file == "gatton_silo")
    assert_as_pyet(run, record.stations)


def test_an_unknown_elevation_is_sea_level_with_a_warning():
    day = {"tasmin": 10, "tasmax": 20, "hurs": 60, "rsds": 200, "sfcWind": 3}
    with pytest.warns(wg.WeathergenWarning, match="sea level for somewhere.*--station-table"):
        pet = pet_of_one_day("2001-07-01", wg.Station("somewhere", lat=45), **day)
    assert pet == pet_of_one_day("2001-07-01", wg.Station("coast", lat=45, elevation=0), **day)


def test_what_cannot_be_estimated_is_refused(fitted):
    with pytest.raises(wg.InputError, match="Penman-Monteith PET needs daily minimum and maximum temperature"):
        fitted.stream(1, seed=1, pet=PM)
    with pytest.raises(wg.InputError, match=r"latitude of station 'somewhere'.*--station-table"):
        pet_of_one_day("2001-07-01", wg.Station("somewhere"), tasmin=10, tasmax=20)
    with pytest.raises(wg.InputError, match="Did you mean 'penman-monteith'"):
        fitted.stream(1, seed=1, pet="penman_monteith")


def test_chunks_do_not_change_it(weather_station):
    run = weather_station.stream(2, seed=1, pet=PM)
    pieces = np.concatenate([chunk.values["pet"] for chunk in run.chunks(days=100)])
    assert np.array_equal(pieces, run.to_dataset()["pet"][:, 0])


def test_warming_raises_it_as_pyet_does_at_the_same_relative_humidity(weather_station):
    baseline = weather_station.simulate(5, seed=1, pet=PM).isel(realization=0, station=0)
    with pytest.warns(wg.Notice, match="holds these .*: radiation, relative humidity, wind. Vapour pressure"):
        warmer = weather_station.simulate(5, seed=1, pet=PM, change=wg.ClimateChange(temperature_degrees=3))
    assert "relative humidity" in warmer.attrs["held_fixed"]
    assert "held_fixed" not in baseline.attrs
    by_hand = baseline.assign(tasmin=baseline["tasmin"] + 3, tasmax=baseline["tasmax"] + 3)
    expected = by_pyet(by_hand, 50, 120).mean() / by_pyet(baseline, 50, 120).mean() - 1
    growth = float(warmer["pet"][:, 0, 0].mean() / baseline["pet"].mean()) - 1
    assert growth == pytest.approx(expected, rel=0.005)
    assert 0.02 < growth / 3 < 0.04


def test_it_follows_a_ramp(weather_station):
    def pet(**change):
        return weather_station.simulate(3, seed=1, pet=PM, change=wg.ClimateChange(**change))["pet"][:, 0, 0].to_numpy()

    baseline, full, ramped = pet(), pet(temperature_degrees=3), pet(temperature_degrees=3, ramp=(2002, 2002))
    assert np.array_equal(ramped[:365], baseline[:365])
    assert np.array_equal(ramped[730:], full[730:])
    assert baseline[365:730].sum() < ramped[365:730].sum() < full[365:730].sum()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"wet_days_percent": 20}, "no cloudier"),
        ({"dry_spell_percent": 20}, "no cloudier"),
        ({"as_of": 2080, "pathway": "ssp370"}, "PET is computed from the changed temperatures"),
    ],
)
def test_a_change_leaves_radiation_humidity_and_wind_alone(weather_station, change, said):
    baseline = weather_station.simulate(3, seed=1, pet=PM)
    changed = weather_station.simulate(3, seed=1, pet=PM, change=wg.ClimateChange(**change))
    assert not np.array_equal(changed["pr"], baseline["pr"])
    assert all(np.array_equal(changed[name], baseline[name]) for name in FURTHER)
    assert said in changed.attrs["held_fixed"]
    if "as_of" in change:
        degrees = json.loads(changed.attrs["warming"])["degrees"]
        assert 0.02 < float(changed["pet"].mean() / baseline["pet"].mean() - 1) / degrees < 0.04
    else:
        assert np.array_equal(changed["pet"], baseline["pet"])


def test_the_record_s_own_pet_is_said_to_stay_only_if_it_is_kept(weather_station):
    record = weather_station.record.select("example")
    temperatures = {name: record.variables[name] for name in ("tasmin", "tasmax")}
    record = replace(record, variables={**temperatures, "pet": record.variables["rsds"] / 60})
    generator, change = wg.Generator(wg.Bootstrap()).fit(record), wg.ClimateChange(temperature_degrees=2)
    with pytest.warns(wg.Notice, match="The record's PET does not follow the temperature shift"):
        assert np.array_equal(generator.simulate(2, seed=1, change=change)["pet"], generator.simulate(2, seed=1)["pet"])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        generator.stream(2, seed=1, change=change, pet=PM)
    assert [str(notice.message) for notice in said if "record's" in str(notice.message)] == [
        "Penman-Monteith PET replaces the record's own PET."
    ]


def test_storms_have_it_and_say_how_it_is_made(weather_station):
    change = wg.ClimateChange(temperature_degrees=2)
    storms = weather_station.storms(2, 5, count=2, lead=5, years=500, pet=PM, change=change)
    assert storms["pet"].shape == (2, 7, 2)
    assert storms.attrs["pet_method"] == "FAO-56 Penman-Monteith."
    assert "relative humidity" in storms.attrs["held_fixed"]
