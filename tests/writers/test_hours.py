"""Hourly series in every format that takes them, from a gauge whose day starts at 07:00."""

import json
import re
import shutil
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from tests.writers.engines import run_raven, swmm_model


@pytest.fixture(scope="module")
def generator(hours):
    return wg.Generator(wg.Bootstrap()).fit(wg.example_record(catchment=True), hourly=hours, day_start=7)


@pytest.fixture(scope="module")
def run(generator):
    return generator.stream(2, seed=1, start_year=2095, step="hour", pet="hargreaves")


@pytest.fixture(scope="module")
def expected(run):
    return run.to_dataset().isel(realization=0)


def test_netcdf_follows_cf_and_opens_again(run, expected, tmp_path):
    import xarray as xr
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    path, report = tmp_path / "hours.nc", tmp_path / "report.txt"
    wg.write(run, path)
    for opened in (wg.open_dataset, xr.open_dataset):
        with opened(path) as saved:
            assert np.array_equal(saved["time"], expected["time"])
            assert np.array_equal(saved["pr"][:, 0], expected["pr"])
            assert saved["pr"].attrs["units"] == "kg m-2 h-1"
    CheckSuite.load_all_available_checkers()
    assert ComplianceChecker.run_checker(str(path), ["cf:1.11"], 0, "strict", output_filename=str(report))[0]
    read = wg.read_hours(path)
    assert read.start == np.datetime64("2095-01-01T07")
    np.testing.assert_allclose(read.pr, expected["pr"], atol=1e-4)


def test_csv_has_the_hour_and_each_days_temperature(generator, run, expected, tmp_path):
    wg.write(run, tmp_path / "hours.csv")
    table = pd.read_csv(tmp_path / "hours.csv").query("station == 'example'")
    assert np.array_equal(pd.to_datetime(table[["year", "month", "day", "hour"]]), expected["time"])
    np.testing.assert_allclose(table["pr"], expected["pr"][:, 0], atol=6e-4)
    days = generator.simulate(2, seed=1, start_year=2095)["tasmax"][:, 0, 0]
    np.testing.assert_allclose(table["tasmax"], np.repeat(days, 24), atol=6e-4)


def test_the_swmm_engine_receives_every_hour(run, expected, tmp_path):
    import pyswmm

    wg.write(run, tmp_path / "rain.dat")
    model = swmm_model(tmp_path / "rain.dat", "example", "1:00", end_year=2098)
    with pyswmm.Simulation(str(model)) as simulation:
        simulation.execute()
    total = re.search(r"Total Precipitation \.+\s+\S+\s+(\S+)", (tmp_path / "model.rpt").read_text())[1]
    assert float(total) == pytest.approx(float(expected["pr"][:, 0].sum()), abs=0.05)
    lines = pd.read_csv(tmp_path / "rain.dat", sep=" ", names=["id", "year", "month", "day", "hour", "minute", "mm"])
    wettest = lines.loc[[lines.query("id == 'example'")["mm"].idxmax()], "year":"hour"]
    assert pd.to_datetime(wettest).iloc[0] == expected["pr"][:, 0].to_pandas().idxmax()


def test_the_dss_library_reads_every_hour(run, expected, tmp_path):
    from hecdss import HecDss

    wg.write(run, tmp_path / "rain.dss")
    with HecDss(str(tmp_path / "rain.dss")) as file:
        rain = file.get("/WEATHERGEN/example/PRECIP-INC//1Hour/R001/")
    assert (rain.units, rain.data_type, rain.times[0]) == ("MM", "PER-CUM", datetime(2095, 1, 1, 8))
    assert np.array_equal(rain.values, expected["pr"][:, 0])


@pytest.mark.skipif(not shutil.which("raven"), reason="needs the Raven engine (raven-hydro) on the PATH")
def test_the_raven_engine_receives_every_hour(run, expected, tmp_path):
    wg.write(run, tmp_path / "model.rvt")
    received = run_raven(tmp_path, "2095-01-02 00:00:00", 700, "01:00:00")
    rain = received.filter(regex=r"^(rain|snow) \[").sum(axis=1).to_numpy() / 24
    np.testing.assert_allclose(rain, expected["pr"][17 : 17 + 700 * 24, 1], atol=1e-3)
    low, mean, high = (received.filter(like=f"temp_daily_{kind}").iloc[:, 0] for kind in ("min", "ave", "max"))
    np.testing.assert_allclose(high, np.repeat(expected["tasmax"][24 : 701 * 24 : 24, 1], 24), atol=1e-3)
    np.testing.assert_allclose(mean, (low + high) / 2, atol=1e-3)


def test_raven_hours_read_back_and_name_their_unit(run, expected, tmp_path):
    wg.write(run, tmp_path / "model.rvt")
    assert json.loads((tmp_path / "model.rvt.json").read_text())["variables"]["pr"]["units"] == "kg m-2 d-1"
    np.testing.assert_allclose(wg.read_hours(tmp_path / "model.rvt").pr, expected["pr"], atol=1e-3)
    days = wg.read(tmp_path / "model.rvt").to_pandas("tasmax").loc["2095-01-02":"2096-12-31"]
    np.testing.assert_allclose(days, expected["tasmax"][24::24], atol=1e-3)


def test_hourly_storms_start_at_their_own_hour(generator, tmp_path):
    storms = generator.storms("3h", 2, count=1, lead=1, years=300)
    start = pd.Timestamp(f"2004-{storms['start'].item()} {storms['start_hour'].item()}:00")
    for name in ("storm.rvt", "storm.csv", "storm.nc"):
        wg.write(storms, tmp_path / name)
    assert f"{start - pd.Timedelta('24h')} 01:00:00 27\n" in (tmp_path / "storm.rvt").read_text()
    assert pd.read_csv(tmp_path / "storm.csv", parse_dates=["date"]).query("hour == 0")["date"].iloc[0] == start


def test_what_a_format_cannot_hold_is_refused(generator, run, tmp_path):
    with pytest.raises(wg.InputError, match="by the day"):
        wg.write(run, tmp_path / "out", format="swat+")
    with pytest.raises(wg.InputError, match="9999 to 10000"):
        wg.write(generator.stream(1, seed=1, start_year=9999, step="hour"), tmp_path / "out.dat")
    with pytest.raises(wg.InputError, match="more realizations"):
        wg.write(generator.stream(300_000, seed=1, step="hour"), tmp_path / "out.nc")


@pytest.mark.filterwarnings("ignore::weathergen.WeathergenWarning")
@pytest.mark.parametrize(
    ("format", "name", "step", "held"),
    [
        ("swmm", "rain.dat", "day", {"pr"}),
        ("swat+", "folder", "day", {"pr", "tasmin", "tasmax"}),
        ("swat", "folder", "day", {"pr", "tasmin", "tasmax"}),
        ("dss", "rain.dss", "hour", {"pr"}),
    ],
)
def test_the_json_lists_only_the_variables_that_the_file_holds(generator, tmp_path, format, name, step, held):
    if format == "dss":
        pytest.importorskip("hecdss")
    run = generator.stream(2, seed=1, start_year=2001, step=step, pet="hargreaves")
    assert set(run.variables) > held
    wg.write(run, tmp_path / name, format=format)
    about = tmp_path / ("folder/weathergen.json" if name == "folder" else f"{name}.json")
    assert set(json.loads(about.read_text())["variables"]) == held
