"""Series, storms and studies on the grid that the record came on."""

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
from tests.writers import grids
from tests.writers.grids import GRIDS, assert_on_grid
from weathergen.writers.netcdf import write_gridded_record

RUN = {"years": 2, "realizations": 2, "seed": 1, "source_dates": True, "pet": "hargreaves"}
STORMS = {"duration": 3, "return_period": 5, "count": 3, "lead": 2, "years": 500, "pet": "hargreaves"}
needs_cdo = pytest.mark.skipif(not shutil.which("cdo"), reason="needs cdo")


def cdo(*arguments):
    return subprocess.run(["cdo", "-s", *arguments], capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def generator():
    return grids.generator()


@pytest.fixture(scope="module")
def by_station(generator):
    return generator.simulate(**RUN)


@pytest.fixture(scope="module")
def storms(generator):
    return generator.storms(**STORMS, weights="area")


@pytest.fixture(scope="module")
def folder(generator, storms, tmp_path_factory):
    """Series, storms and wflow's forcing on each kind of grid."""
    folder = tmp_path_factory.mktemp("grids")
    for kind, grid in GRIDS.items():
        run, moved = replace(generator.stream(**RUN), grid=grid), storms.copy()
        moved.encoding["grid"] = grid
        wg.write(run, folder / f"{kind}.nc", layout="grid")
        wg.write(moved, folder / f"{kind}_storms.nc", layout="grid")
        wg.write(replace(run, realizations=range(1, 2)), folder / f"{kind}_wflow.nc", format="wflow")
    return folder


def test_the_grid_holds_the_numbers_of_the_stations(generator, by_station):
    gridded = generator.simulate(**RUN, layout="grid")
    assert gridded["pr"].dims == ("time", "realization", "latitude", "longitude")
    assert np.array_equal(gridded["latitude"], np.float32([50.3, 50.2, 50.1]))
    assert gridded["source_date"].equals(gridded["source_date"].copy(data=by_station["source_date"]))
    for name in ("pr", "tasmin", "tasmax", "pet", "elevation"):
        assert_on_grid(gridded[name], by_station[name])


@pytest.mark.parametrize("kind", GRIDS)
def test_the_file_equals_the_dataset_and_reads_back(generator, by_station, folder, kind):
    expected = replace(generator.stream(**RUN, layout="grid"), grid=GRIDS[kind]).to_dataset()
    with wg.open_dataset(folder / f"{kind}.nc") as ours, xr.open_dataset(folder / f"{kind}.nc") as plain:
        xr.testing.assert_equal(ours, expected)
        assert ours["pr"].attrs["grid_mapping"] == expected["pr"].attrs["grid_mapping"] == GRIDS[kind].mapping.name
        assert_on_grid(plain["pr"], by_station["pr"])
    record = wg.read(folder / f"{kind}.nc", realization=2)
    assert (record.grid.y.values, record.grid.x.name) == (GRIDS[kind].y.values, GRIDS[kind].x.name)
    for name, values in {"pr": record.pr, "tasmax": record.variables["tasmax"]}.items():
        maps = record.grid.spread(values, record.ids)
        np.testing.assert_allclose(maps, expected[name].sel(realization=2), atol=1e-4)


@pytest.mark.slow
def test_the_cf_checker_finds_nothing(folder):
    checker, files = Path(sys.executable).with_name("compliance-checker"), sorted(folder.glob("*.nc"))
    result = subprocess.run([checker, "--test=cf:1.11", "-c", "strict", *files], capture_output=True, text=True)
    assert result.stdout.count("All tests passed") == 9, result.stdout + result.stderr


@needs_cdo
@pytest.mark.parametrize("kind", GRIDS)
def test_cdo_knows_the_grid(by_station, storms, folder, kind):
    for name, rain in ((kind, by_station["pr"]), (f"{kind}_storms", storms["pr"])):
        selected = ["-timsum", "-selname,pr", folder / f"{name}.nc"]
        assert f"gridtype  = {'lonlat' if kind == 'regular' else 'curvilinear'}" in cdo("griddes", *selected)
        # The cells' areas differ by 0.4% at most. One cell of the coarse grid holds them all.
        expected = rain.sum(rain.dims[0]).mean("station").to_numpy()
        for operator in ("-fldmean", "-fldmax -remapcon,r4x4"):
            means = np.array(cdo("outputf,%.4f", *operator.split(), *selected).split(), float)
            assert means == pytest.approx(expected, rel=0.002, abs=1e-3)


def test_a_saved_model_writes_hours_in_several_chunks(hours, tmp_path):
    wg.Generator().fit(grids.record(), hourly=hours).save(tmp_path / "model.nc")
    loaded = wg.load(tmp_path / "model.nc")
    run = loaded.stream(12, seed=1, step="hour", layout="grid")
    wg.write(run, tmp_path / "hours.nc")
    assert run.days > run.days_per_chunk
    with wg.open_dataset(tmp_path / "hours.nc") as opened:
        assert_on_grid(opened["pr"].load(), loaded.simulate(12, seed=1, step="hour")["pr"])


def test_storms_on_the_grid_are_those_of_the_cells_weighed_by_area(generator, storms, folder):
    gridded = generator.storms(**STORMS, layout="grid")
    with wg.open_dataset(folder / "regular_storms.nc") as opened:
        for own in (gridded, opened):
            assert own["pr"].dims == ("storm", "day", "latitude", "longitude")
            assert_on_grid(own["tasmin"], storms["tasmin"])
            area = np.cos(np.radians(own["latitude"]))
            totals = own["pr"].weighted(area).mean(["latitude", "longitude"]).sel(day=slice(0, None)).sum("day")
            assert totals.to_numpy() == pytest.approx(storms["total_mm"].to_numpy(), rel=1e-5)
            drawn = [line.get_ydata()[-1] for line in wg.plots.storms(own).lines[:3]]
            assert drawn == pytest.approx(totals.to_numpy(), rel=1e-5)


def test_what_has_no_grid_is_refused_before_any_work(cli, fitted, generator, gauge_file, tmp_path, monkeypatch):
    monkeypatch.setattr(wg.Generator, "fit", None)
    old_model = Path(__file__).parents[1] / "fixtures/model-2-knn.nc"
    for command in ("simulate", "storms"):
        for source in (gauge_file, old_model):
            result = cli(command, source, "--layout", "grid", "-o", tmp_path / "a.nc")
            assert (result.code, "fit it again" in " ".join(result.err.split())) == (2, True)
        assert "holds stations" in cli(command, gauge_file, "--layout", "grid", "-o", tmp_path / "a.csv").err
    for refused in (fitted.simulate, fitted.storms):
        with pytest.raises(wg.InputError, match="list of stations"):
            refused(layout="grid")
    with pytest.raises(wg.InputError, match="holds stations"):
        wg.write(generator.stream(1, layout="grid"), tmp_path / "a.rvt")
    assert not list(tmp_path.iterdir())


def test_a_study_notices_another_layout_and_measures_the_same_change(tmp_path):
    write_gridded_record(grids.record(), tmp_path / "grid.nc")
    study = tmp_path / "study.toml"
    study.write_text('seed = 1\nyears = 20\n[record]\nfiles = "grid.nc"\n[scenarios.wet]\nmean_percent = 10\n')
    before = wg.run(study)
    with pytest.raises(wg.OutputError, match="no longer fit"):
        wg.run(study, layout="grid")
    study.write_text(study.read_text() + '[output]\nlayout = "grid"\n')
    after = wg.run(study, overwrite=True)
    assert after.changes.equals(before.changes)
    with wg.open_dataset(after.folder / "baseline.nc") as baseline, wg.open_dataset(after.folder / "wet.nc") as wet:
        assert wet["pr"].shape == (7305, 1, 3, 4)
        achieved = 100 * (wet["pr"].astype(float).mean() / baseline["pr"].astype(float).mean() - 1)
        assert json.loads(wet.attrs["achieved_change"])["mean_percent"] == pytest.approx(float(achieved), abs=0.01)
    study.write_text(study.read_text().replace("[record]", "[record]\nseparately = true"))
    with pytest.raises(wg.InputError, match=r"\[output\].*separately"):
        wg.run(study, overwrite=True)
