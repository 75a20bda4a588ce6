"""Design tables of a grid: the areal reduction factor, maps in NetCDF and in plots, and the summary on one screen."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import weathergen as wg
from weathergen.records.grid import GridVariable

QUICK = {"years": 200, "confidence": None}
FLAGS = ("--years", 200, "--no-interval", "--return-period", 10)
COSINES = np.cos(np.radians([60] * 3 + [50] * 4 + [40] * 4))
FACTOR = "areal_reduction_factor"


@pytest.fixture(scope="module")
def table(gridded):
    return gridded.design([5, 1], [10, 2], years=200, refits=10, layout="grid", design_life=5, risk=0.4, curve=True)


@pytest.fixture(scope="module")
def model(gridded, tmp_path_factory):
    path = tmp_path_factory.mktemp("gridded") / "model.nc"
    gridded.save(path)
    return path


@pytest.fixture(scope="module")
def written(gridded, table, tmp_path_factory):
    path = tmp_path_factory.mktemp("maps") / "maps.nc"
    wg.report(gridded, table, path, output_units="in", intensity=True)
    return path


@pytest.fixture(scope="module")
def grid_file(gridded, tmp_path_factory):
    record, path = gridded.record, tmp_path_factory.mktemp("record") / "rain.nc"
    axes = {own.name: (own.name, list(own.values), own.attributes) for own in (record.grid.y, record.grid.x)}
    rain = (("time", "lat", "lon"), record.grid.spread(record.pr, record.ids), {"units": "mm"})
    xr.Dataset({"pr": rain}, {"time": pd.DatetimeIndex(record.dates), **axes}).to_netcdf(path)
    return path


def answers(table, duration, period):
    return table.query("method == 'simulation' and duration == @duration and return_period == @period").set_index(
        "station"
    )


def test_cells_that_rise_and_fall_together_have_no_areal_reduction(as_grid, gauge):
    record = as_grid(np.nan_to_num(gauge.pr[:7305]) * np.linspace(1, 3, 11))
    found = wg.Generator(wg.Bootstrap(), None).fit(record).design([1, 5], [2, 10], layout="grid", **QUICK)
    assert found.query("station == 'areal'")[FACTOR].tolist() == pytest.approx([1] * 12, rel=1e-5)
    assert found.query("station != 'areal'")[FACTOR].isna().all()


def test_rain_in_one_cell_at_a_time_is_reduced_to_that_cells_share(as_grid):
    # Each wet day is 10 mm in a single cell, and every cell has such days every year.
    rain = 10.0 * (np.random.default_rng(2).integers(22, size=(7305, 1)) == np.arange(11))
    found = wg.Generator(wg.Bootstrap(), None).fit(as_grid(rain)).design(1, 10, layout="grid", **QUICK)
    assert answers(found, 1, 10).loc["areal", FACTOR] == pytest.approx(COSINES.max() / COSINES.sum(), rel=1e-5)


def test_the_observed_factor_is_that_of_gumbel_fits_to_the_annual_maxima(gridded, table):
    from scipy.stats import lmoment

    rain = gridded.record.to_pandas()
    rain["areal"] = np.average(rain, axis=1, weights=COSINES)
    mean, spread = lmoment(rain.groupby(rain.index.year).max().to_numpy(), order=[1, 2])
    amounts = mean + spread / np.log(2) * (-np.log(-np.log(0.9)) - np.euler_gamma)
    row = table.query("method == 'gumbel' and duration == 1 and return_period == 10 and station == 'areal'")
    assert row[FACTOR].item() == pytest.approx(amounts[-1] / np.average(amounts[:-1], weights=COSINES), rel=1e-5)


def test_the_area_is_that_of_the_cells_with_weight(gridded, table):
    def band(south, north, cells):
        return 6371**2 * np.radians(10 * cells) * (np.sin(np.radians(north)) - np.sin(np.radians(south)))

    assert table.attrs["area_km2"] == pytest.approx(band(55, 65, 3) + band(35, 55, 4))
    northern = gridded.design(1, 10, weights=[1] * 3 + [0] * 8, **QUICK)
    assert northern.attrs["area_km2"] == pytest.approx(band(55, 65, 3))
    rows = answers(northern, 1, 10)
    assert rows.loc["areal", FACTOR] == pytest.approx(rows.loc["areal", "amount_mm"] / rows["amount_mm"][:3].mean())


def test_maps_hold_each_cells_row_in_its_place(gridded, table, written):
    with xr.open_dataset(written) as maps:
        assert maps["amount_mm"].dims == ("duration", "return_period", "lat", "lon")
        assert [maps[axis].values.tolist() for axis in ("duration", "return_period", "lat")] == [
            [1, 5],
            [2, 10],
            [60, 50, 40],
        ]
        assert maps["amount_mm"].sel(lat=60, lon=0).isnull().all()
        rows, one = answers(table, 5, 2), maps.sel(duration=5, return_period=2)
        for name in ("amount_mm", "lower_mm", "upper_mm", "life_risk", "life_amount_mm"):
            assert one[name].to_numpy().ravel()[1:].tolist() == rows[name].drop("areal").tolist()
            assert one[f"areal_{name}"] == rows.loc["areal", name]
        assert one[FACTOR] == rows.loc["areal", FACTOR]
        assert one["areal_amount_in_per_h"] == pytest.approx(rows.loc["areal", "amount_mm"] / 25.4 / 120)
        assert maps["amount_in_per_h"].units == "inch h-1"
        assert maps["cell_area"].sum() == pytest.approx(maps.attrs["area_km2"])
        assert (maps.attrs["record_sha256"], maps.attrs["seed"]) == (gridded.record.checksum, 1)
        in_memory = wg.design_dataset(gridded, table, output_units="in", intensity=True)
        xr.testing.assert_equal(maps.reset_coords(), in_memory.reset_coords())


def test_the_cf_checker_finds_nothing_in_maps_or_by_station(gridded, table, catchment, tmp_path):
    # The checker takes long over each variable, so these files have one of each kind.
    few = table.query("method == 'simulation'").filter(
        regex="station|duration|period|method|aep|^(amount|lower|upper)|factor"
    )
    wg.report(gridded, few, tmp_path / "maps.nc")
    wg.report(catchment, catchment.droughts(90, 10, **QUICK).loc[:, :"aep"], tmp_path / "gauges.nc")
    checker = Path(sys.executable).with_name("compliance-checker")
    command = [checker, "--test=cf:1.11", "-c", "strict", tmp_path / "maps.nc", tmp_path / "gauges.nc"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.stdout.count("All tests passed") == 2, result.stdout + result.stderr
    with xr.open_dataset(tmp_path / "gauges.nc") as gauges:
        assert gauges["amount_mm"]["station_name"].values.tolist() == catchment.record.ids


@pytest.mark.skipif(not shutil.which("cdo"), reason="needs cdo")
def test_cdo_finds_the_same_factor_with_its_own_areas(table, written):
    command = ["cdo", "-s", "output", "-fldmean", "-sellevel,10", "-selname,amount_mm", written]
    means = np.array(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split(), float)
    areal = pd.concat([answers(table, days, 10).loc[["areal"]] for days in (1, 5)])
    assert (areal["amount_mm"] / means).tolist() == pytest.approx(areal[FACTOR].tolist(), rel=1e-3)


def test_hours_and_days_share_an_axis_in_hours(gridded, table):
    with_hours = table.assign(duration=table["duration"].map({1: "6h", 5: 5}))
    axis = wg.design_dataset(gridded, with_hours)["duration"]
    assert (axis.values.tolist(), axis.units) == ([6, 120], "hour")
    with pytest.raises(wg.InputError, match="equally long"):
        wg.design_dataset(gridded, table.assign(duration=table["duration"].map({1: "120h", 5: 5})))


def test_a_map_is_true_to_scale_and_leaves_masked_cells_out(gridded, table):
    ax = wg.plots.design_map(gridded, table, duration=1, output_units="in", ax=Figure().add_subplot())
    mesh, expected = ax.collections[0], answers(table, 1, 10)["amount_mm"].drop("areal") / 25.4
    assert mesh.get_array().mask.ravel().tolist() == [True] + [False] * 11
    assert mesh.get_array().compressed() == pytest.approx(expected.to_numpy())
    assert mesh.colorbar.ax.get_ylabel() == "10-year 1-day rainfall (in)"
    assert (ax.get_xlim(), ax.get_ylim()) == ((-5, 35), (35, 65))
    assert ax.get_aspect() == pytest.approx(1 / np.cos(np.radians(50)))
    assert wg.plots.numbers(ax).iloc[-1][["x", "y", "value"]].tolist() == pytest.approx([30, 40, expected.iloc[-1]])


def test_projected_and_curvilinear_grids_are_drawn_on_their_own_planes(gridded, table):
    def drawn(**parts):
        generator = wg.Generator(wg.Bootstrap(), None).fit(
            replace(gridded.record, grid=replace(gridded.record.grid, **parts))
        )
        return wg.plots.design_map(generator, table, ax=Figure().add_subplot())

    ax = drawn(y=GridVariable("y", (0, 2000, 4000), {"units": "m"}), x=GridVariable("x", (0, 2, 4, 6), {"units": "km"}))
    assert (ax.get_ylabel(), ax.get_ylim(), ax.get_xlim(), ax.get_aspect()) == ("northing (km)", (-1, 5), (-1, 7), 1)
    rows, columns = np.indices((3, 4)).reshape(2, -1)
    positions = GridVariable("lat", tuple(rows - 1)), GridVariable("lon", tuple((rows + columns + 358) % 360 - 180))
    ax = drawn(y=GridVariable("j", (0, 1, 2)), x=GridVariable("i", (0, 1, 2, 3)), auxiliary=positions)
    assert (ax.get_ylim(), ax.get_xlim()) == ((-1.5, 1.5), (177, 184))


def test_gauges_have_no_map(fitted):
    with pytest.raises(wg.InputError, match="gridded NetCDF"):
        wg.plots.design_map(fitted, fitted.design(1, 10, **QUICK))


def test_many_cells_print_as_their_areal_mean_and_range(cli, model):
    rows = pd.DataFrame(json.loads(cli("design", model, *FLAGS, "--json").out)["rows"])
    amounts, printed = answers(rows, 10, 10)["amount_mm"], cli("design", model, *FLAGS).out
    cells = amounts.drop("areal")
    assert len(cells) == 11
    assert printed.startswith(f"The 10-year 10-day rainfall over the area is {amounts['areal']:.0f} mm.")
    expected = f"{cells.min():.0f} at {cells.idxmin()} {cells.median():.0f} {cells.max():.0f} at {cells.idxmax()}"
    assert f"{expected} {amounts['areal'] / cells.mean():.2f}" in " ".join(printed.split())
    assert "11 cells" in printed
    assert "For every cell" in printed


@pytest.mark.parametrize(
    "command",
    [
        "design --grid --years 2000",
        "design --duration 1 --duration 3 --duration 10 --return-period 10 --years 200 --design-life 5",
        "design --amount 200 --years 200",
        "design --events 3 --years 200",
        "droughts --return-period 10 --years 200",
    ],
)
def test_every_question_fits_on_a_screen(cli, model, command):
    result = cli(*command.split(), model, "--no-interval")
    assert result.code == 0
    assert "In the 11 cells" in result.out or "each of the 11 cells" in result.out
    assert len((result.out + result.err).splitlines()) <= 48


def test_cells_fitted_alone_print_a_range_and_each_kind_of_warning_once(cli, grid_file, tmp_path):
    flags = ("--model", "bootstrap", "--separately", "--period", "1981:1990", "-o", tmp_path / "alone.nc")
    result = cli("design", grid_file, *FLAGS, *flags)
    assert "in the 11 cells, each fitted alone" in result.out
    assert result.err.count("rare amounts are unreliable") == 1
    with xr.open_dataset(tmp_path / "alone.nc") as maps:
        assert maps["amount_mm"].count() == maps.attrs["warnings"].count("rare amounts are unreliable") == 11
        assert "areal_amount_mm" not in maps


def test_netcdf_of_a_grid_is_maps_unless_stations_are_asked_for(cli, model, tmp_path):
    result = cli("design", model, *FLAGS, "-o", tmp_path / "maps.nc")
    assert "--layout grid applies" in result.err
    assert "weighted by area" in result.out
    cli("design", model, *FLAGS, "-o", tmp_path / "cells.nc", "--layout", "station")
    with xr.open_dataset(tmp_path / "maps.nc") as maps, xr.open_dataset(tmp_path / "cells.nc") as cells:
        assert maps["amount_mm"].to_numpy().ravel()[1:].tolist() == cells["amount_mm"].to_numpy().ravel().tolist()
        assert cells["weight"].values.tolist() == [1 / 11] * 11
    assert cli("design", model, *FLAGS, "-o", model, "--overwrite").code == 2
    assert "NetCDF cannot go with them" in cli("design", model, "--amount", 50, "-o", tmp_path / "rarity.nc").err


def test_fit_prints_the_range_of_the_tails(cli, grid_file, gridded, tmp_path):
    printed = cli("fit", grid_file, "--model", "bootstrap", "-o", tmp_path / "model.nc").out
    lowest, median, highest = map(
        float, next(line for line in printed.splitlines() if line.startswith("threshold")).split()[-3:]
    )
    thresholds = pd.DataFrame(gridded.parameters()["tail"])["threshold"]
    assert [lowest, median, highest] == pytest.approx(thresholds.quantile([0, 0.5, 1]).tolist(), rel=1e-3)


def test_the_memo_and_workbook_lead_with_the_area_and_keep_every_cell(gridded, tmp_path):
    table = gridded.design(1, 10, layout="grid", **QUICK)
    wg.report(gridded, table, tmp_path / "memo.html")
    first, folded = (tmp_path / "memo.html").read_text(encoding="utf-8").split("<details>", 1)
    assert sum(name in first for name in gridded.record.ids) == 2
    assert "Areal reduction factor" in first
    assert "Map of the 1-day rainfall" in folded
    assert "weights=&#39;area&#39;, layout=&#39;grid&#39;" in folded
    assert all(name in folded.split("</details>")[0] for name in gridded.record.ids)
    wg.report(gridded, table, tmp_path / "table.xlsx")
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    assert book["Grid"].max_row < 12
    assert book["Table"].max_row == len(table) + 1
    summed_up = dict(zip(*book["Range"].values, strict=True))
    assert summed_up["median_mm"] == pytest.approx(answers(table, 1, 10)["amount_mm"].drop("areal").median())


def test_a_study_maps_the_change_from_its_baseline(cli, grid_file, tmp_path):
    (tmp_path / "study.toml").write_text(f"""
        record.files = '{grid_file}'
        generator.model = "bootstrap"
        output = {{format = "none", folder = "out"}}
        design = {{layout = "grid", return_periods = 10, years = 200}}
        scenarios.wetter.mean_percent = 10
    """)
    result = cli("run", tmp_path / "study.toml")
    assert [line.split()[1] for line in result.out.splitlines() if "10 days" in line] == ["areal"] * 2
    assert "22 more rows in design.csv" in result.out
    with (
        xr.open_dataset(tmp_path / "out/baseline@maps.nc") as old,
        xr.open_dataset(tmp_path / "out/wetter@maps.nc") as new,
    ):
        xr.testing.assert_allclose(new["change_percent"], 100 * (new["amount_mm"] / old["amount_mm"] - 1))
        assert new["change_percent"].min() > 5


def test_the_fraser_factor_agrees_with_its_observed_maxima(data):
    record = wg.read(data / "grids/fraser_tp.nc")
    found = (
        wg.Generator()
        .fit(record.select(record.ids[::20]))
        .design([1, 10], 5, years=1000, confidence=None, layout="grid")
    )
    factors = found.query("station == 'areal'").pivot_table(FACTOR, "duration", "method")
    assert 0.7 < factors.loc[1, "simulation"] < factors.loc[10, "simulation"] < 1
    # Resampling the record's 32 years moves the observed factor by 0.015 (one standard deviation).
    assert factors["simulation"].tolist() == pytest.approx(factors["gumbel"].tolist(), abs=0.05)
