import json
import re
import shutil
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from tests.writers.engines import run_raven, swmm_model
from weathergen.writers import forcing

IDS = ["Zürich / Fluntern", "zurich_Fluntern", "=A1"]
NAMES = ["Zurich_Fluntern", "zurich_Fluntern_2", "A1"]


@pytest.fixture(scope="module")
def generator(catchment):
    stations = [replace(station, id=name) for station, name in zip(catchment.stations, IDS, strict=True)]
    return wg.Generator().fit(replace(catchment.record, stations=stations))


@pytest.fixture
def write(generator, tmp_path, monkeypatch):
    """Writes 13 years from 2095, across a century without a leap day and across two chunks; gives the series too."""
    monkeypatch.setattr(forcing, "_VALUES_PER_CHUNK", 1)

    def run(name, format=None, **options):
        options = {"years": 13, "seed": 1, "start_year": 2095, **options}
        wg.write(generator.stream(**options), tmp_path / name, format=format)
        return tmp_path / name, generator.simulate(**options).isel(realization=-1)

    return run


def test_swat_plus(write):
    folder, expected = write("weather", "swat+", realizations=2)
    assert json.loads((folder / "weathergen.json").read_text())["station_names"] == dict(zip(IDS, NAMES, strict=True))
    for kind in ("pcp", "tmp"):
        assert (folder / f"r002/{kind}.cli").read_text().splitlines()[2:] == sorted(f"{name}.{kind}" for name in NAMES)
    file = folder / "r002/A1.pcp"
    assert [float(part) for part in file.read_text().splitlines()[2].split()] == [13, 0, 49.8, 7.9, 90]
    own, time = expected.sel(station="=A1"), expected["time"].dt
    assert np.loadtxt(file, skiprows=3) == pytest.approx(
        np.column_stack([time.year, time.dayofyear, own["pr"]]), abs=6e-4
    )
    temperatures = np.loadtxt(file.with_suffix(".tmp"), skiprows=3)[:, 2:]
    assert temperatures == pytest.approx(np.column_stack([own["tasmax"], own["tasmin"]]), abs=6e-3)


def test_swat_text(write):
    with pytest.warns(wg.WeathergenWarning, match="takes 2100 for a leap year"):
        folder, expected = write("weather", "swat")
    index = pd.read_csv(folder / "pcp.txt")
    assert list(index) == ["ID", "NAME", "LAT", "LONG", "ELEVATION"]
    for name, station in zip(index["NAME"], IDS, strict=True):
        start, *rain = np.loadtxt(folder / f"{name}.txt")
        assert start == 20950101
        assert rain == pytest.approx(expected["pr"].sel(station=station).to_numpy(), abs=6e-4)
    high, low = np.loadtxt(folder / "tmp_A1.txt", delimiter=",", skiprows=1).T
    assert high - low == pytest.approx(
        (expected["tasmax"] - expected["tasmin"]).sel(station="=A1").to_numpy(), abs=0.011
    )


@pytest.mark.parametrize(
    "ids", [["b", "A", "C"], ["a-b", "ab", "A_b"], ["x_1", "XA", "X-2"], ["Süd-1", "süd1", "SÜD"], ["a.Q", "a", "B"]]
)
def test_swat_names_survive_the_editor_and_the_engine(catchment, tmp_path, ids):
    run = replace(catchment.stream(1, seed=1), stations=tuple(map(wg.Station, ids)))
    for format in ("swat", "swat+"):
        wg.write(run, tmp_path / format, format=format)
    imported = [f"{name}.pcp" for name in pd.read_csv(tmp_path / "swat/pcp.txt")["NAME"]]
    for listed in (imported, (tmp_path / "swat+/pcp.cli").read_text().splitlines()[2:]):
        by_editor = sorted((name.replace("-", "") for name in listed), key=str.lower)
        assert by_editor == sorted(listed)
        assert len({name.lower() for name in by_editor}) == 3


def test_longitudes_past_180_are_written_as_west(fitted, tmp_path):
    run = replace(fitted.stream(1, seed=1), stations=(wg.Station("cell", "", 40.0, 255.1, 1500.0),))
    for format, file in (("swat", "swat/pcp.txt"), ("swat+", "swat+/cell.pcp"), ("raven", "raven")):
        wg.write(run, tmp_path / format, format=format)
        assert re.search(r"[ ,]-104\.90*[ ,\n]", (tmp_path / file).read_text())


def test_the_swmm_engine_receives_all_the_rain(write, tmp_path):
    import pyswmm

    file, expected = write("rain.dat")
    for name, station in zip(NAMES, IDS, strict=True):
        swmm_model(file, name, "24:00", end_year=2108)
        with pyswmm.Simulation(str(tmp_path / "model.inp")) as simulation:
            simulation.execute()
        total = re.search(r"Total Precipitation \.+\s+\S+\s+(\S+)", (tmp_path / "model.rpt").read_text())[1]
        assert float(total) == pytest.approx(float(expected["pr"].sel(station=station).sum()), abs=0.05)


def test_the_dss_library_reads_all_the_rain(write):
    from hecdss import HecDss

    file, expected = write("rain.dss", realizations=2)
    with HecDss(str(file)) as opened:
        for name, station in zip(NAMES, IDS, strict=True):
            rain = opened.get(f"/WEATHERGEN/{name}/PRECIP-INC//1Day/R002/")
            assert (rain.units, rain.data_type, rain.times[0]) == ("MM", "PER-CUM", datetime(2095, 1, 2))
            assert np.array_equal(rain.values, expected["pr"].sel(station=station))
        assert np.array_equal(opened.get("/WEATHERGEN/A1/TEMPERATURE-MIN//1Day/R002/").values, expected["tasmin"][:, 2])


def test_raven_blocks(write):
    file, expected = write("gauges.rvt", pet="hargreaves")
    blocks = re.findall(r":Gauge (\S+)\n(.*?):Units[^\n]*\n(.*?):EndMultiData\n:EndGauge", file.read_text(), re.DOTALL)
    assert [name for name, _, _ in blocks] == NAMES
    _, head, rows = blocks[1]
    assert (
        f"2095-01-01 00:00:00 1.0 {expected.sizes['time']}\n:Parameters PRECIP TEMP_DAILY_MIN TEMP_DAILY_MAX PET"
        in head
    )
    columns = [expected[name][:, 1] for name in ("pr", "tasmin", "tasmax", "pet")]
    assert np.loadtxt(rows.splitlines()) == pytest.approx(np.column_stack(columns), abs=6e-4)


@pytest.mark.skipif(not shutil.which("raven"), reason="needs the Raven engine (raven-hydro) on the PATH")
def test_the_raven_engine_receives_all_the_rain(write, tmp_path):
    _, expected = write("model.rvt", pet="hargreaves")
    received = run_raven(tmp_path, "2095-01-01 00:00:00", expected.sizes["time"], "1.0")
    total = received.filter(regex=r"^(rain|snow) \[").sum().sum()
    assert total == pytest.approx(float(expected["pr"][:, 1].sum()), abs=0.1)
    assert received.filter(regex=r"^PET \[").sum().sum() == pytest.approx(float(expected["pet"][:, 1].sum()), abs=0.1)


@pytest.mark.parametrize(("format", "start_year"), [("swat", 2001), ("swmm", 2001), ("dss", 1999), ("dss", 1)])
def test_years_beyond_a_format_are_refused_before_the_work(generator, tmp_path, format, start_year):
    with pytest.raises(wg.InputError, match=r"takes the years.*--realizations"):
        wg.write(generator.stream(8001, seed=1, start_year=start_year), tmp_path / "out", format=format)
    assert not list(tmp_path.iterdir())


def test_a_day_too_wide_for_swat_is_refused(gauge, tmp_path):
    generator = wg.Generator(wg.Bootstrap()).fit(gauge.to_pandas() * 20)
    with pytest.raises(wg.InputError, match=r"--cap 999\.9"):
        wg.write(generator.stream(500, seed=1), tmp_path / "out", format="swat")
    assert not list(tmp_path.iterdir())
