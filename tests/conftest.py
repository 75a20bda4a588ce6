import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import weathergen as wg
from weathergen.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def data():
    """The folder of real records."""
    folder = os.environ.get("WEATHERGEN_DATA")
    if not folder:
        pytest.skip("needs real records: set WEATHERGEN_DATA")
    return Path(folder).resolve()


@pytest.fixture
def cli(capsys):
    """Run a command in this process; gives its exit `code`, `out` and `err`."""

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        printed = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=printed.out, err=printed.err)

    return run


@pytest.fixture(scope="session")
def gauge():
    return wg.example_record()


@pytest.fixture(scope="session")
def fitted(gauge):
    """The default generator on one gauge. Tests must not fit it again."""
    return wg.Generator().fit(gauge)


@pytest.fixture(scope="session")
def catchment():
    """The default generator on three gauges with temperature."""
    return wg.Generator().fit(wg.example_record(catchment=True))


@pytest.fixture(scope="session")
def weather_station():
    """The default generator on twelve made-up years of all variables at two stations, one of them high."""
    record = wg.example_record(catchment=True).select(["example", "example_ridge"])
    rain, low, high = (values[:4383] for values in (record.pr, record.variables["tasmin"], record.variables["tasmax"]))
    random, wet = np.random.default_rng(3), rain > 0
    summer = -np.cos(2 * np.pi * (np.arange(len(rain))[:, None] + 10) / 365.25)
    further = {
        "rsds": (190 + 135 * summer) * (random.uniform(0.45, 0.95, rain.shape) - 0.25 * wet),
        "hurs": np.minimum(random.normal(72, 7, rain.shape) - 8 * summer + 10 * wet, 100),
        "sfcWind": random.gamma(4, 0.8, rain.shape) + wet,
    }
    return wg.Generator().fit(
        wg.Record(record.start, rain, record.stations, {"tasmin": low, "tasmax": high, **further})
    )


@pytest.fixture(scope="session")
def gauge_file(gauge, tmp_path_factory):
    path = tmp_path_factory.mktemp("gauge") / "gauge.csv"
    gauge.to_pandas().to_csv(path, header=["precip_mm"])
    return path


@pytest.fixture(scope="session")
def series():
    """Gives a simulated variable as a DataFrame with a column per station."""

    def simulate(generator, years, name="pr", seed=1, **options):
        return generator.simulate(years, seed=seed, **options)[name].isel(realization=0).to_pandas().astype(np.float64)

    return simulate


@pytest.fixture(scope="session")
def daily():
    """Puts values on consecutive days."""
    return lambda values, start="1961-01-01": pd.Series(values, pd.date_range(start, periods=len(values)), dtype=float)


@pytest.fixture(scope="session")
def hours():
    """Twelve made-up years of hourly rain, with storms that last and an afternoon peak."""
    from scipy.signal import lfilter

    times = pd.date_range("1990-01-01", "2001-12-31 23:00", freq="h")
    random = np.random.default_rng(7)
    wetness = lfilter([np.sqrt(1 - 0.92**2)], [1, -0.92], random.standard_normal(len(times)))
    above = np.maximum(wetness - 1.35 + 0.25 * np.cos(2 * np.pi * (times.hour.to_numpy() - 16) / 24), 0)
    return pd.Series(np.round(above * random.gamma(2, 0.8, len(times)), 1), times, name="example")


@pytest.fixture(scope="session")
def hourly(hours):
    """The default generator on those hours alone."""
    return wg.Generator().fit(hours.resample("D").sum(), hourly=hours)


@pytest.fixture(scope="session")
def many_cells():
    """Six years of rain on 24 x 24 cells, row by row, which correlates over some ten cells."""
    rng, side = np.random.default_rng(5), 24
    weights = np.exp(-0.5 * ((np.arange(side)[:, None] - np.arange(-6, side + 6, 3)) / 5) ** 2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    fields = weights @ rng.standard_normal((2192, 12, 12)) @ weights.T + 0.2 * rng.standard_normal((2192, side, side))
    rain = 5 * np.maximum(fields.reshape(2192, -1), 0) ** 1.7
    return wg.Record("2001-01-01", rain, [wg.Station(f"cell {number}") for number in range(side**2)])
