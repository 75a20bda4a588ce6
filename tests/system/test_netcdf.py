import pickle
import re
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import weathergen as wg
from weathergen.system import paths

THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import weathergen as wg

def total(number):
    if number % 3:
        return wg.read(sys.argv[1]).pr.sum()
    with wg.open_dataset(sys.argv[1]) as rain:
        return rain["pr"].to_numpy().sum(dtype=float)

with ThreadPoolExecutor(8) as pool:
    print(*{round(value) for value in pool.map(total, range(150))})
"""


@pytest.mark.slow
def test_many_threads_can_read_at_once(fitted, tmp_path):
    wg.write(fitted.stream(20, seed=1), tmp_path / "rain.nc")
    result = subprocess.run([sys.executable, "-c", THREADS, tmp_path / "rain.nc"], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert int(result.stdout) == round(fitted.simulate(20, seed=1)["pr"].to_numpy().sum(dtype=float))


COPY = """
import sys
import weathergen as wg

for _ in range(3):
    with wg.open_dataset(sys.argv[1]) as rain:
        rain.chunk(time=500).to_netcdf(sys.argv[2])
"""


@pytest.mark.slow
def test_dask_can_read_our_dataset_while_xarray_writes(catchment, tmp_path):
    wg.write(catchment.stream(100, seed=1), tmp_path / "rain.nc")
    command = [sys.executable, "-c", COPY, tmp_path / "rain.nc", tmp_path / "copy.nc"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    with netCDF4.Dataset(tmp_path / "copy.nc") as copy:
        assert np.array_equal(copy["pr"][:], catchment.simulate(100, seed=1)["pr"])


def test_one_module_enters_the_library():
    package = Path(wg.__file__).parent
    way_in = re.compile(r"import netCDF4|from netCDF4|xr\.open_(mf)?dataset|\.to_netcdf\(")
    assert [p for p in package.rglob("*.py") if way_in.search(p.read_text("utf-8"))] == [package / "system/netcdf.py"]


def test_an_open_dataset_can_be_sent_to_a_worker(fitted, tmp_path):
    wg.write(fitted.stream(2, seed=1), tmp_path / "rain.nc")
    with wg.open_dataset(tmp_path / "rain.nc") as rain:
        assert np.array_equal(pickle.loads(pickle.dumps(rain))["pr"], rain["pr"])


def test_names_that_the_library_cannot_take_on_windows(fitted, tmp_path, monkeypatch):
    dataset = netCDF4.Dataset

    def ascii_only(path, *args, **options):
        assert str(path).isascii()
        return dataset(path, *args, **options)

    monkeypatch.setattr(paths, "WINDOWS", True)
    monkeypatch.setattr(netCDF4, "Dataset", ascii_only)
    folder = tmp_path / "Łęczno"
    folder.mkdir()
    wg.write(fitted.stream(2, seed=1), folder / "deszcz.nc")
    fitted.save(folder / "модель.nc")
    expected = wg.load(folder / "модель.nc").simulate(2, seed=1)["pr"].to_numpy()
    assert wg.read(folder / "deszcz.nc").pr == pytest.approx(expected[:, 0], abs=1e-4)
    monkeypatch.setattr(netCDF4, "Dataset", dataset)  # xarray looks at the class itself
    with wg.open_dataset(folder / "deszcz.nc") as rain:
        assert np.array_equal(rain["pr"], expected)
