import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import weathergen as wg


@pytest.fixture(scope="module", params=["located", "bare"])
def written(request, catchment, gauge, tmp_path_factory):
    if request.param == "located":
        generator, options = catchment, {"realizations": 2, "source_dates": True, "pet": "hargreaves"}
    else:
        record = replace(gauge, stations=[wg.Station("Zürich/=1")], variables={"Q [m³/s]": gauge.pr + 1})
        generator, options = wg.Generator().fit(record), {}
    path = tmp_path_factory.mktemp("netcdf") / "rain.nc"
    wg.write(generator.stream(12, seed=1, **options), path)
    return path, generator.simulate(12, seed=1, **options)


def test_the_file_equals_the_dataset_in_memory(written):
    path, expected = written
    with wg.open_dataset(path) as opened:
        xr.testing.assert_equal(opened.drop_vars("station_description", errors="ignore"), expected)
        assert {name: opened.attrs[name] for name in expected.attrs} == expected.attrs


def test_the_cf_checker_finds_nothing(written):
    checker = Path(sys.executable).with_name("compliance-checker")
    result = subprocess.run([checker, "--test=cf:1.11", "-c", "strict", written[0]], capture_output=True, text=True)
    assert "All tests passed" in result.stdout, result.stdout + result.stderr


def test_xarray_and_xclim_read_it(written):
    import xclim

    path, expected = written
    with xr.open_dataset(path) as opened:
        largest = xclim.atmos.max_n_day_precipitation_amount(opened["pr"], window=3, freq="YS")
    by_hand = expected["pr"].rolling(time=3).sum().groupby("time.year").max()
    assert largest.transpose("time", ...).to_numpy() == pytest.approx(by_hand.to_numpy(), rel=1e-5)


@pytest.mark.skipif(not shutil.which("cdo"), reason="needs cdo")
def test_cdo_reads_it(written):
    path, expected = written
    command = ["cdo", "-s", "outputf,%.4f", "-timmax", "-selname,pr", path]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert np.array(printed.split(), float) == pytest.approx(expected["pr"].max("time").to_numpy().ravel(), abs=1e-3)


@pytest.mark.parametrize("name", ["rain.nc", "rain.csv"])
def test_our_output_reads_back_past_9999(catchment, tmp_path, name):
    options = {"seed": 1, "start_year": 9998, "realizations": 2, "source_dates": True}
    wg.write(catchment.stream(5, **options), tmp_path / name)
    record, expected = wg.read(tmp_path / name, realization=2), catchment.simulate(5, **options).sel(realization=2)
    assert (record.start, record.ids) == (np.datetime64("9998-01-01"), catchment.record.ids)
    assert record.pr == pytest.approx(expected["pr"].to_numpy(), abs=6e-4)
    assert record.variables["tasmax"] == pytest.approx(expected["tasmax"].to_numpy(), abs=6e-4)


def test_a_run_of_several_chunks_is_written_whole(fitted, tmp_path):
    wg.write(fitted.stream(9000, seed=1), tmp_path / "long.nc")
    with wg.open_dataset(tmp_path / "long.nc") as opened:
        assert np.array_equal(opened["pr"], fitted.simulate(9000, seed=1)["pr"])
        assert opened["time"][-1] == np.datetime64("11000-12-31")


@pytest.mark.parametrize(("name", "years", "step"), [("catchment", 800, "day"), ("hourly", 400, "hour")])
def test_chunks_compressed_on_threads_are_what_the_library_reads(request, tmp_path, name, years, step):
    run = request.getfixturevalue(name).stream(years, 2, seed=1, step=step, source_dates=step == "day")
    wg.write(run, tmp_path / "rain.nc")
    expected = run.to_dataset()
    with xr.open_dataset(tmp_path / "rain.nc", decode_times=False) as file:
        assert run.days > run.days_per_chunk
        assert np.array_equal(file["time"], np.arange(run.steps))
        assert np.array_equal(file["time_bnds"], np.arange(run.steps)[:, None] + [0, 1])
        for variable in run.variables:
            assert np.array_equal(file[variable], expected[variable])
        if step == "day":
            assert np.array_equal(file["source_date"], expected["source_date"].to_numpy().astype("M8[D]").astype(int))


def test_output_format_1_opens_whole():
    with wg.open_dataset(Path(__file__).parents[1] / "fixtures/output-1.nc") as opened:
        assert dict(opened.sizes) == {"time": 365, "realization": 2, "station": 2}
        assert {"pr", "tasmin", "tasmax", "source_date", "lat", "lon", "elevation"} <= set(opened.variables)
        assert json.loads(opened.attrs["settings"])["years"] == 1
        assert float(opened["pr"].sel(station="example_ridge").sum()) == pytest.approx(1404.91, abs=0.01)


def test_a_result_too_large_for_the_disk_is_refused_at_once(fitted, tmp_path):
    with pytest.raises(wg.OutputError, match="disk has"):
        wg.write(fitted.stream(1_000_000, 1_000_000, seed=1), tmp_path / "rain.nc")
    assert not list(tmp_path.iterdir())
