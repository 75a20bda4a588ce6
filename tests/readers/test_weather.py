"""Radiation, humidity and wind: from tables, hours, providers and NetCDF, and under their own headings."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg

pytestmark = pytest.mark.filterwarnings("ignore::weathergen.errors.WeathergenWarning")
NAN = np.nan
FROM_2_M = 1 / 0.748  # FAO-56, Annex 2, Table 2.9


def saturation(celsius):
    return 0.6108 * np.exp(17.27 * celsius / (celsius + 237.3))


@pytest.fixture(scope="module")
def true():
    """Six years of weather at about 45 degrees north, in the standard units."""
    days, random = pd.date_range("2001", "2006-12-31", name="date"), np.random.default_rng(1)
    summer, count = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 172) / 365), len(days)
    low = np.round(6 + 7 * summer + random.normal(0, 2, count), 1)
    table = {
        "pr": np.round(random.gamma(0.7, 8, count) * (random.random(count) < 0.4), 1),
        "tasmin": low,
        "tasmax": low + 9,
        "rsds": (300 + 180 * summer) * random.uniform(0.2, 0.75, count),
        "hurs": random.uniform(45, 98, count),
        "sfcWind": random.gamma(4, 0.8, count),
    }
    vapour = table["hurs"] / 100 * (saturation(low) + saturation(low + 9)) / 2
    exponent = np.log(vapour / 0.6108)
    return pd.DataFrame(table | {"vapour": vapour, "dew": 237.3 * exponent / (17.27 - exponent)}, days)


def beside_rain(true, columns):
    return pd.DataFrame({"rain (mm)": true.pr, "tmin (C)": true.tasmin, "tmax (C)": true.tasmax, **columns})


def said(record):
    return " ".join(record.source.notes)


def first_day(record):
    return [record.variables[name][0, 0] if name in record.variables else NAN for name in ("rsds", "hurs", "sfcWind")]


@pytest.mark.parametrize("read", [wg.read, wg.Record.from_pandas])
@pytest.mark.parametrize(
    ("heading", "name", "made"),
    [
        ("radiation_mj_m2", "rsds", lambda t: t.rsds * 0.0864),
        ("radiation", "rsds", lambda t: t.rsds * 0.024),
        ("Globalstrahlung", "rsds", lambda t: t.rsds * 8.64),
        ("RH", "hurs", lambda t: t.hurs / 100),
        ("vp", "hurs", lambda t: t.vapour * 10),
        ("dewpoint", "hurs", lambda t: t.dew * 1.8 + 32),
        ("wind 2 m (km/h)", "sfcWind", lambda t: t.sfcWind * 3.6 / FROM_2_M),
    ],
)
def test_a_column_is_converted_and_still_found_as_it_was(true, read, heading, name, made):
    record = read(beside_rain(true, {heading: made(true)}))
    assert list(record.variables) == ["tasmin", "tasmax", name]
    assert_allclose(record.variables[name][:, 0], true[name], rtol=1e-3)
    assert_allclose(record.between("2002:").select(record.ids).to_pandas(heading).iloc[:, 0], made(true)["2002":])


def test_sources_of_two_columns(true):
    specific = 622 * true.vapour / (90 - 0.378 * true.vapour)
    for name, columns in (
        ("hurs", {"RHmin": true.hurs - (100 - true.hurs) / 2, "RHmax": true.hurs + (100 - true.hurs) / 2}),
        ("hurs", {"specific humidity (g/kg)": specific, "surface pressure (hPa)": 900.0}),
        ("rsds", {"srad (W/m^2)": true.rsds * 1.6, "dayl (s)": 86400 / 1.6}),
    ):
        record = wg.read(beside_rain(true, columns))
        assert_allclose(record.variables[name][:, 0], true[name], rtol=1e-6)
        assert columns.keys() <= set(record.variables)


@pytest.mark.parametrize(
    ("heading", "made", "why"),
    [
        ("wind", lambda t: t.sfcWind, "unit cannot be told"),
        ("radiation", lambda t: t.rsds / 0.484, "unit cannot be told"),
        ("solar", lambda t: np.maximum(t.rsds / 30 - 2, 0), "unit cannot be told"),
        ("humidity", lambda t: t.vapour * 6.2, "unit cannot be told"),
        ("radiation (W/m2)", lambda t: t.rsds * 0.0864, "no daily radiation"),
        ("srad (W/m2)", lambda t: t.rsds * 1.7, "no daily radiation"),
        ("humidity (%)", lambda t: t.hurs / 100, "no daily relative humidity"),
        ("wind (m/s)", lambda t: t.sfcWind - 3, "no daily wind"),
        ("huss (kg/kg)", lambda t: t.vapour / 160, "surface pressure"),
    ],
)
def test_a_doubtful_column_stays_as_it_was(true, heading, made, why):
    record = wg.read(beside_rain(true, {heading: made(true)}))
    assert list(record.variables) == ["tasmin", "tasmax", heading]
    assert why in said(record)
    assert_allclose(record.variables[heading][:, 0], made(true))


def test_radiation_headed_rs_is_no_rain(true):
    skewed = (true.rsds / 100) ** 3
    record = wg.read(pd.DataFrame({"Alton": true.pr, "Rs (MJ/m2)": skewed}))
    assert_array_equal(record.pr[:, 0], true.pr)


def test_a_standard_name_is_never_listed_for_another_unit(true):
    assert "rsds" not in list(wg.read(beside_rain(true, {"rsds": true.rsds * 0.0864})).variables)


def test_impossible_values_are_missing_and_humidity_ends_at_100(true):
    table = beside_rain(true, {"rad (W/m2)": true.rsds, "humidity (%)": true.hurs, "wind (m/s)": true.sfcWind})
    table.iloc[0, 3:], table.iloc[1, 3:], table.iloc[2:400, 5] = [900, 150, 99.9], [-5, 103, 1], -9
    record = wg.read(table)
    assert np.isnan(first_day(record)).all()
    assert record.variables["hurs"][1, 0] == 100
    assert np.isnan(record.variables["sfcWind"]).sum() == 399
    assert "2 impossible values are missing in rsds" in said(record)
    assert_array_equal(record.pr[:, 0], true.pr)
    assert {own.name: own.highest for own in wg.inspect(record).weather}["hurs"] == 100


def test_the_height_of_the_wind(true):
    table = beside_rain(true, {"wind (m/s)": true.sfcWind})
    assert "--wind-height" in said(wg.read(table))
    assert_allclose(wg.read(table, wind_height=2).variables["sfcWind"][:, 0], true.sfcWind * FROM_2_M, rtol=1e-3)
    both = wg.read(beside_rain(true, {"WS2M": true.sfcWind / 2, "WS10M": true.sfcWind}))
    assert_allclose(both.variables["sfcWind"][:, 0], true.sfcWind)
    with pytest.raises(wg.InputError, match="wind_height"):
        wg.read(table, wind_height=0)


def test_files_in_different_units_are_joined(true, save):
    early = beside_rain(true, {"wind (m/s)": true.sfcWind})[:"2003"]
    late = beside_rain(true, {"wind (knots)": true.sfcWind * 3600 / 1852})["2004":]
    record = wg.read([save(early.to_csv(), "a.csv"), save(late.to_csv(), "b.csv")], join=True)
    assert_allclose(record.variables["sfcWind"][:, 0], true.sfcWind)


def test_one_heading_in_two_units_at_two_stations_is_not_judged(true, save):
    tables = {"a.csv": true.rsds, "b.csv": true.rsds * 0.0864}
    files = [save(beside_rain(true, {"radiation": own}).to_csv(), name) for name, own in tables.items()]
    assert "rsds" not in wg.read(files).variables


def test_hours_become_daily_means():
    hours = pd.date_range("2001-06-01 01:00", periods=72, freq="h", name="time")
    watts = np.maximum(0, 700 * np.sin(np.pi * (hours.hour.to_numpy() - 5) / 15)) * (hours.hour < 21)
    east = np.where(hours.hour % 2, 3.0, -3.0)
    table = pd.DataFrame({"rain (mm)": 0.0, "RH (%)": 70.0, "u10": east, "v10": 4.0}, hours)
    table.iloc[30, 1] = 255
    for heading, values in (
        ("radiation (W/m2)", watts),
        ("radiation (MJ/m2)", watts * 0.0036),
        ("ssrd (J/m2)", 3600 * watts.reshape(3, 24).cumsum(axis=1).ravel()),
    ):
        record = wg.read(table.assign(**{heading: values}))
        assert first_day(record) == pytest.approx([watts[:24].mean(), 70, 5])
        assert np.isnan(record.variables["hurs"][1, 0])
    daily = wg.read(table.resample("D").mean())
    assert "sfcWind" not in daily.variables
    assert "components" in said(daily)


DSSAT = (
    "@ INSI LAT LONG ELEV TAV AMP REFHT WNDHT\n HILL 45.0 8.0 100 10 15 1.5 {}\n@DATE SRAD TMAX TMIN RAIN WIND RHUM\n"
)
POWER = (
    "-BEGIN HEADER-\nALLSKY_SFC_SW_DWN  All Sky Irradiance ({})\nWS2M  Wind Speed at 2 Meters (m/s)\n-END HEADER-\n"
    "YEAR,DOY,PRECTOTCORR,ALLSKY_SFC_SW_DWN,WS2M\n2001,152,1.5,{},3\n"
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# STN,YYYYMMDD,FG,FXX,Q,RH,UG\n999,20010601,35,120,1728,15,80\n", [200, 80, 3.5]),
        ("# STN,YYYYMMDD,FG,Q,RH\n999,20010531,35,,\n999,20010601,x,1728,15\n", [200, NAN, NAN]),
        ("STATIONS_ID;MESS_DATUM;FX;FM;RSK;UPM;eor\n9;20010601;12;3.5;1.5;80;eor\n", [NAN, 80, 3.5]),
        ("NUM_POSTE;AAAAMMJJ;RR;QRR;FFM;QFFM;UM;QUM\n99001001;20010601;1.5;1;3.5;1;80;2\n", [NAN, NAN, 3.5]),
        (
            "Station Name: A\nStation Height: 4 M\ndate,ind,rain,wdsp,glorad\n01-jun-2001,0,1.5,9,1728\n",
            [200, NAN, 4.63],
        ),
        (
            "USC00123456,20010531,AWND,20,,,7,\nUSC00123456,20010601,PRCP,15,,,7,\nUSC00123456,20010601,AWND,35,,,7,\n",
            [NAN, NAN, 3.5],
        ),
        (DSSAT.format(10.0) + "01152 17.28 20.0 10.0 1.5 302.4 80\n", [200, 80, 3.5]),
        (DSSAT.format(-99) + "01152 17.28 20.0 10.0 1.5 259.2 -99\n", [200, NAN, 3 * FROM_2_M]),
        (POWER.format("MJ/m^2/day", 17.28), [200, NAN, 3 * FROM_2_M]),
        (POWER.format("kW-hr/m^2/day", 4.8), [200, NAN, 3 * FROM_2_M]),
    ],
)
def test_providers(read, text, expected):
    record = read(text)
    assert record.pr.tolist() == [[1.5]]
    assert first_day(record) == pytest.approx(expected, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("raw", "plain", "height"),
    [
        ("AZMC8832.WTH", "maricopa_azmet.csv", 3),
        ("UQ_Gatton_historical.met", "gatton_silo.csv", None),
        ("balsas_power_as_downloaded.csv", "balsas_power.csv", 2),
        ("de_bilt_etmgeg_260.txt", "de_bilt.csv", None),
    ],
)
def test_real_files_agree_with_their_plain_tables(raw, plain, height):
    folder = Path(os.environ.get("WEATHERGEN_DATA", "")) / "weather"
    if not (folder / raw).exists():
        pytest.skip("WEATHERGEN_DATA has no such record")
    own, table = wg.read(folder / raw).variables, wg.read(folder / plain, wind_height=height).variables
    for name in ("rsds", "hurs") if "gatton" in plain else ("rsds", "hurs", "sfcWind"):
        assert_allclose(own[name], table[name], atol=0.01)


@pytest.fixture(scope="module")
def generator(true):
    columns = {"radiation_mj_m2": true.rsds * 0.0864, "dewpoint (F)": true.dew * 1.8 + 32, "WS2M": true.sfcWind}
    table = pd.DataFrame({"rain (mm)": true.pr, "T2M_MIN": true.tasmin + 273.15, "T2M_MAX": true.tasmax + 273.15})
    return wg.Generator(wg.Bootstrap(), tail=None).fit(table.assign(**columns))


def test_output_has_the_own_headings_in_their_own_units(generator, tmp_path):
    generator.save(tmp_path / "model.nc")
    loaded = wg.load(tmp_path / "model.nc")
    assert_array_equal(loaded.record.variables["WS2M"], generator.record.variables["WS2M"])
    made = loaded.simulate(2, seed=1, change=wg.ClimateChange(temperature_degrees=2))
    assert_allclose(made["T2M_MAX"], made["tasmax"] + 273.15, rtol=1e-6)
    assert_allclose(made["radiation_mj_m2"], made["rsds"] * 0.0864, rtol=1e-5)
    assert_allclose(made["WS2M"], made["sfcWind"] / FROM_2_M, rtol=1e-3)
    vapour = made["hurs"] / 100 * (saturation(made["tasmin"]) + saturation(made["tasmax"])) / 2
    assert_allclose(saturation((made["dewpoint_F"] - 32) / 1.8), vapour, rtol=1e-4)


@pytest.mark.parametrize("gap", [slice(100, 130), slice(0, 1500)])
@pytest.mark.parametrize("model", [wg.Bootstrap(), wg.KNN()])
def test_gaps_in_a_providers_radiation_do_not_change_the_rain(true, read, model, gap):
    table = pd.DataFrame({"STN": 999, "YYYYMMDD": true.index.strftime("%Y%m%d"), "RH": (true.pr * 10).round()})
    radiation = (true.rsds * 8.64).round()
    radiation.iloc[gap] = np.nan
    records = (read(own.to_csv(index=False)) for own in (table, table.assign(Q=radiation)))
    alone, beside = (wg.Generator(model, tail=None).fit(record).simulate(3, seed=1)["pr"] for record in records)
    assert_array_equal(alone, beside)


def test_a_dew_point_is_still_simulated_if_the_temperatures_are_left_out(true):
    table = beside_rain(true, {"dewpoint": true.dew})
    table.iloc[:1000, 1] = np.nan
    assert wg.Generator(wg.Bootstrap(), tail=None).fit(table).variables == ("pr", "tasmax", "dewpoint")


def test_a_heading_can_be_asked_for(generator):
    def simulated(*names):
        return wg.Generator(wg.Bootstrap(), tail=None, variables=names).fit(generator.record).simulate(2, seed=1)

    alone, both = simulated("WS2M"), simulated("WS2M", "sfcWind")
    assert list(alone) == ["pr", "WS2M"]
    assert np.isin(alone["WS2M"], generator.record.variables["WS2M"].astype(np.float32)).all()
    assert_allclose(both["WS2M"], both["sfcWind"] / FROM_2_M, rtol=1e-3)
    assert list(simulated("sfcWind")) == ["pr", "sfcWind"]


@pytest.mark.parametrize("name", ["series.csv", "series.nc"])
def test_output_is_read_back(generator, tmp_path, name):
    wg.write(generator.stream(2, seed=1), tmp_path / name)
    record, made = wg.read(tmp_path / name), generator.simulate(2, seed=1)
    assert set(record.variables) == {"tasmin", "tasmax", "rsds", "hurs", "sfcWind"}
    for own in ("rsds", "hurs", "sfcWind", "WS2M", "T2M_MAX"):
        assert_allclose(record.variables[own], made[own][:, 0], atol=0.01, rtol=1e-4)


def test_raven_is_read_back(generator, tmp_path):
    wg.write(generator.stream(2, seed=1), tmp_path / "series.rvt")
    record, made = wg.read(tmp_path / "series.rvt"), generator.simulate(2, seed=1)
    for name in ("rsds", "hurs", "sfcWind"):
        assert_allclose(record.variables[name], made[name][:, 0], atol=0.06)


def dataset(true, **variables):
    own = {"pr": (true.pr, "mm"), "tasmin": (true.tasmin, "degC"), "tasmax": (true.tasmax, "degC")} | variables
    data = {name: ("time", v[0].to_numpy(), {"units": v[1], **(v[2] if v[2:] else {})}) for name, v in own.items()}
    return xr.Dataset(data, {"time": true.index.to_numpy()})


def test_netcdf_names_and_attributes(true, tmp_path):
    speed = {"standard_name": "wind_speed"}
    cmip = {"rsds": (true.rsds, "W m-2"), "hurs": (true.hurs, "%"), "sfcWind": (true.sfcWind, "m s-1")}
    e_obs = {"qq": (true.rsds, "W/m2"), "hu": (true.hurs, "%"), "fg": (true.sfcWind, "m/s")}
    others = {
        "sfcWindmax": (true.sfcWind * 2, "m s-1", speed),
        "ssr": (true.rsds * 70_000, "J m**-2", {"long_name": "Surface net solar radiation"}),
        "ssrd": (true.rsds * 86_400, "J m**-2"),
        "d2m": (true.dew + 273.15, "K"),
        "w": (true.sfcWind / FROM_2_M, "m/s", {**speed, "long_name": "Wind speed at 2 m"}),
    }
    dataset(true, **others).to_netcdf(tmp_path / "others.nc")
    for data in (dataset(true, **cmip), dataset(true, **e_obs), tmp_path / "others.nc"):
        record = wg.read(data)
        assert "10 m" not in said(record)
        for name in cmip:
            assert_allclose(record.variables[name][:, 0], true[name], rtol=1e-3)


def test_a_netcdf_name_may_repeat_its_unit_but_not_contradict_it(true):
    record = wg.read(dataset(true, radiation_mj_m2=(true.rsds * 0.0864, "MJ m-2 d-1"), wind_m_s=(true.sfcWind, "km/h")))
    assert_allclose(record.variables["rsds"][:, 0], true.rsds, rtol=1e-3)
    assert "sfcWind" not in record.variables


def test_a_grid_with_a_file_for_each_variable(true, tmp_path):
    whole = dataset(true, rsds=(true.rsds, "W m-2"), tdps=(true.dew + 273.15, "K"))
    whole = whole.expand_dims(lat=[45.0, 45.5], lon=[8.0, 8.5]).transpose("time", ...)
    for name in whole:
        whole[[name]].to_netcdf(tmp_path / f"{name}.nc")
    record = wg.read(sorted(tmp_path.glob("*.nc")))
    for name in ("rsds", "hurs"):
        assert_allclose(record.variables[name], np.tile(true[[name]], 4))


def test_variables_that_pass_the_limit_of_size_do_not_cost_the_rain(true, monkeypatch):
    monkeypatch.setattr("weathergen.readers.limits.MAX_VALUES", 3 * len(true))
    record = wg.read(dataset(true, rsds=(true.rsds, "W m-2")))
    assert list(record.variables) == ["tasmin", "tasmax"]
    assert "left out rsds" in said(record)


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_column_called_rsds_in_another_unit_keeps_its_name_and_is_not_used_as_radiation(by_hand, tmp_path):
    record = wg.example_record(catchment=True).select("example").between("1981:1990")
    megajoules = 2 + record.variables["tasmax"] - record.variables["tasmin"]
    given = wg.Record(record.start, record.pr, record.stations, {**record.variables, "rsds": megajoules})
    if not by_hand:
        columns = {name: given.to_pandas(name)["example"] for name in given.variables}
        given = wg.read(pd.DataFrame({"rain (mm)": given.to_pandas()["example"], **columns}))
        given = wg.Record(given.start, given.pr, record.stations, given.variables)
    assert_allclose(given.variables["rsds"], megajoules)
    wg.Generator(wg.Bootstrap()).fit(given).save(tmp_path / "model.nc")
    generator = wg.load(tmp_path / "model.nc")
    found, without = (
        own.simulate(3, seed=1, pet="penman-monteith") for own in (generator, wg.Generator(wg.Bootstrap()).fit(record))
    )
    assert "units" not in found["rsds"].attrs
    assert megajoules.min() <= found["rsds"].mean() <= megajoules.max()
    assert_allclose(found["pet"], without["pet"])
    wg.write(generator.stream(1), tmp_path / "a.csv")
    assert "rsds" in pd.read_csv(tmp_path / "a.csv")


def test_converted_columns_keep_their_place_in_output(true):
    table = beside_rain(true, {"radiation_mj_m2": true.rsds * 0.0864, "flow": true.rsds, "wind_m_s": true.sfcWind})
    run = wg.Generator(wg.Bootstrap()).fit(wg.read(table)).stream(1)
    assert run.variables == ("pr", "tasmin", "tasmax", "radiation_mj_m2", "flow", "wind_m_s", "rsds", "sfcWind")
