"""Radiation, humidity and wind in the files for SWAT, SWAT+ and Raven, and the weather generator table of SWAT+."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from tests.writers.engines import run_raven
from weathergen.simulation import stream

IN_ENGINE = {"slr": ("rsds", 0.0864), "hmd": ("hurs", 0.01), "wnd": ("sfcWind", 1)}


def days_of(run, station=0):
    return run.to_dataset().isel(realization=-1, station=station).reset_coords(drop=True).to_dataframe().astype(float)


def without(run, *names):
    return replace(run, variables=tuple(name for name in run.variables if name not in names))


def read_table(folder):
    """weather-wgn.cli as the engine reads it: a title, then for each station a line, headings and twelve months."""
    lines = [line.split() for line in (folder / "weather-wgn.cli").read_text().splitlines()[1:]]
    assert len(lines) % 14 == 0
    return {
        tuple(lines[at]): pd.DataFrame(lines[at + 2 : at + 14], range(1, 13), lines[at + 1]).astype(float)
        for at in range(0, len(lines), 14)
    }


def table_of(run, folder):
    wg.write(run, folder, format="swat+")
    return next(iter(read_table(folder).values()))


def saturation(temperature):
    """In kPa, by the formula of SWAT's manual."""
    return np.exp((16.78 * temperature - 116.9) / (temperature + 237.3))


@pytest.mark.parametrize("format", ["swat+", "swat"])
def test_swat_gets_all_five_variables_in_its_units(weather_station, tmp_path, format):
    run = weather_station.stream(2, seed=1)
    wg.write(run, tmp_path / "out", format=format)
    days = days_of(run, 1)
    for kind, (name, factor) in IN_ENGINE.items():
        if format == "swat+":
            file = (tmp_path / f"out/{kind}.cli").read_text().splitlines()[3]
            written = np.loadtxt(tmp_path / "out" / file, skiprows=3)[:, 2]
        else:
            file = pd.read_csv(tmp_path / f"out/{kind}.txt")["NAME"][1]
            written = np.loadtxt(tmp_path / f"out/{file}.txt", skiprows=1)
        assert written == pytest.approx(days[name].to_numpy() * factor, abs=6e-4)
    described = json.loads((tmp_path / "out/weathergen.json").read_text())["variables"]
    assert [described[name]["units"] for name, _ in IN_ENGINE.values()] == ["MJ m-2 d-1", "1", "m s-1"]


def test_a_column_that_is_written_under_its_standard_name_is_not_said_to_be_left_out(weather_station, tmp_path):
    days = days_of(weather_station.stream(8, seed=1))
    days["radiation_mj_m2"], days["flow"] = days.pop("rsds") * 0.0864, 1 + days["pr"]
    days.to_csv(tmp_path / "station.csv")
    run = wg.Generator(wg.Bootstrap()).fit(wg.read(tmp_path / "station.csv", column="pr")).stream(1, seed=1)
    with pytest.warns(wg.Notice, match=r"no place for flow\. "):
        wg.write(run, tmp_path / "out", format="swat")
    assert (tmp_path / "out/slr.txt").exists()


def test_the_table_has_the_statistics_of_its_own_realization(weather_station, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "chunk_days", lambda _: 1000)
    run = weather_station.stream(23, 2, seed=1, start_year=2090, change=wg.ClimateChange(temperature_degrees=3))
    wg.write(run, tmp_path / "out", format="swat+")
    tables = read_table(tmp_path / "out/r002")
    table, days = tables["example_ridge", "50.10000", "8.20000", "640.0", "10"], days_of(run, 1)
    month, wet = days.index.month, days["pr"] > 0
    by_month, wet_days, before = days.groupby(month), days["pr"].where(wet).groupby(month), days["pr"].shift()
    decades = days["pr"].groupby([(days.index.year - 2090) // 10, month]).max().unstack()
    expected = {
        "tmp_max_ave": by_month["tasmax"].mean(),
        "tmp_min_ave": by_month["tasmin"].mean(),
        "tmp_max_sd": by_month["tasmax"].std(),
        "tmp_min_sd": by_month["tasmin"].std(),
        "pcp_ave": by_month["pr"].sum() / 23,
        "pcp_sd": wet_days.std(),
        "pcp_skew": wet_days.skew(),
        "wet_dry": wet[before == 0].groupby(month[before == 0]).mean(),
        "wet_wet": wet[before > 0].groupby(month[before > 0]).mean(),
        "pcp_days": wet_days.count() / 23,
        "pcp_hhr": decades[:2].mean() * 1.13 / 48 ** (1 / 3),
        "slr_ave": by_month["rsds"].mean() * 0.0864,
        "dew_ave": table["dew_ave"],
        "wnd_ave": by_month["sfcWind"].mean(),
    }
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected), check_index_type=False, rtol=0, atol=6e-4)
    humidity = saturation(table["dew_ave"]) / saturation((table["tmp_max_ave"] + table["tmp_min_ave"]) / 2)
    assert humidity.to_numpy() == pytest.approx(by_month["hurs"].mean().to_numpy() / 100, abs=1e-3)
    for_editor = pd.read_csv(tmp_path / "out/r002/weather-wgn.csv", index_col="name").loc["example_ridge"]
    assert for_editor.to_numpy() == pytest.approx([50.1, 8.2, 640, 10, *table.to_numpy().ravel()])


def test_the_half_hour_rain_comes_from_hours_where_there_are_any(weather_station, hourly, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "chunk_days", lambda _: 500)
    record = weather_station.record.select("example")
    generator = wg.Generator(wg.Bootstrap()).fit(record, hourly=hourly._fit.hours.record)
    with pytest.warns(wg.Notice, match="0.90 of the largest hour"):
        table = table_of(generator.stream(4, seed=1), tmp_path / "out")
    hours = days_of(generator.stream(4, seed=1, step="hour", pet="penman-monteith"))
    month = (hours.index - pd.Timedelta(hours=hours.index[0].hour)).month
    assert table["pcp_hhr"].to_numpy() == pytest.approx(0.897 * hours["pr"].groupby(month).max().to_numpy(), rel=2e-3)
    days = generator.simulate(4, seed=1, pet="penman-monteith")
    assert np.array_equal(hours["pet"][::24], days["pet"][:, 0, 0])


def test_the_list_of_stations_is_sorted_and_names_files_that_exist(weather_station, tmp_path):
    stations = (wg.Station("b", "", 52.1, 5.18, 2), wg.Station("a", "", -7.53, 313.96, 300))
    run = replace(weather_station.stream(1, seed=1), stations=stations)
    wg.write(run, tmp_path / "out", format="swat+")
    rows = [line.split() for line in (tmp_path / "out/weather-sta.cli").read_text().splitlines()[2:]]
    assert [row[:2] for row in rows] == [["s52100n5180e", "b"], ["s7530s46040w", "a"]]
    assert rows[0][2:] == ["b.pcp", "b.tmp", "b.slr", "b.hmd", "b.wnd", "null", "null"]
    assert all((tmp_path / "out" / file).exists() for row in rows for file in row[2:7])
    assert [head[0] for head in read_table(tmp_path / "out")] == ["a", "b"]
    with pytest.warns(wg.WeathergenWarning, match="day length"):
        wg.write(replace(run, stations=(wg.Station("b"), wg.Station("a"))), tmp_path / "nowhere", format="swat+")
    assert list(pd.read_csv(tmp_path / "nowhere/weather-sta.cli", sep=" ", skiprows=1)["name"]) == ["a", "b"]


def test_a_variable_that_is_not_simulated_is_left_to_the_engine(weather_station, tmp_path):
    generator = wg.Generator(wg.Bootstrap(), variables=["tasmin", "tasmax", "rsds", "hurs"]).fit(weather_station.record)
    with pytest.warns(wg.Notice, match=r"wind \(sfcWind\) as 2 m/s at 2 m"):
        table = table_of(generator.stream(1, seed=1), tmp_path / "out")
    assert table["wnd_ave"].to_numpy() == pytest.approx(2 / 0.748, abs=0.002)
    assert list(pd.read_csv(tmp_path / "out/weather-sta.cli", sep=" ", skiprows=1)["wnd"]) == ["sim", "sim"]
    assert not list((tmp_path / "out").glob("*wnd*"))


def test_a_month_without_rain_has_zeros(weather_station, tmp_path):
    record = weather_station.record.select("example")
    summer = np.isin(record.to_pandas().index.month, [5, 6, 7, 8, 9])
    generator = wg.Generator(wg.Bootstrap()).fit(replace(record, pr=np.where(summer[:, None], 0, record.pr)))
    table = table_of(generator.stream(3, seed=1), tmp_path / "out")
    assert not table.loc[7, "pcp_ave":"pcp_hhr"].any()
    assert np.isfinite(table).all(axis=None)


def test_rain_and_temperature_alone_leave_a_project_its_own_table(catchment, tmp_path):
    wg.write(catchment.stream(1, seed=1), tmp_path / "out", format="swat+")
    assert sorted(file.name for file in (tmp_path / "out").glob("*.cli")) == ["pcp.cli", "tmp.cli"]


def test_no_table_is_made_of_storms_or_without_temperatures(weather_station, tmp_path):
    wg.write(weather_station.storms(2, 5, count=1, lead=5, years=500), tmp_path / "storm", format="swat+")
    with pytest.warns(wg.Notice, match="left out, since the table needs daily minimum and maximum temperature"):
        wg.write(without(weather_station.stream(1, seed=1), "tasmin"), tmp_path / "series", format="swat+")
    for folder in ("storm", "series"):
        assert (tmp_path / folder / "example.slr").exists()
        assert not list((tmp_path / folder).glob("weather-*"))


@pytest.mark.skipif(not shutil.which("raven"), reason="needs the Raven engine (raven-hydro) on the PATH")
@pytest.mark.parametrize("step", ["day", "hour"])
def test_the_raven_engine_receives_radiation_humidity_and_wind(weather_station, hourly, tmp_path, step):
    record = weather_station.record.select("example_ridge")
    generator = wg.Generator(wg.Bootstrap()).fit(record, hourly=hourly._fit.hours.record)
    with pytest.warns(wg.Notice, match=":SWRadiationMethod SW_RAD_DATA"):
        wg.write(generator.stream(1, seed=1, pet="penman-monteith", step=step), tmp_path / "model.rvt")
    assert ":MeasurementHeight 10" in (tmp_path / "model.rvt").read_text()
    received = run_raven(tmp_path, "2001-01-02 00:00:00", 300, "1.0" if step == "day" else "01:00:00")
    at_noon = received if step == "day" else received[12::24]
    days = days_of(generator.stream(1, seed=1, pet="penman-monteith"))[1:301]
    for column, (name, factor) in zip(("SW_radiation", "rel_humidity", "wind_speed"), IN_ENGINE.values(), strict=True):
        assert at_noon.filter(regex=f"^{column} ").to_numpy()[:, 0] == pytest.approx(days[name] * factor, abs=1e-3)
    assert at_noon.filter(regex=r"^PET \[").to_numpy()[:, 0] == pytest.approx(days["pet"], abs=1e-3)
