import numpy as np
import pytest

import weathergen as wg
from weathergen.records.grid import Grid, GridVariable


@pytest.fixture(scope="session")
def as_grid():
    """Puts 11 columns of daily rain on 3 x 4 cells of 10 degrees, from 60 north down. The first cell is masked."""
    latitudes, longitudes = (60.0, 50.0, 40.0), (0.0, 10.0, 20.0, 30.0)
    cells = {f"r{row}c{column}": (row, column) for row in range(3) for column in range(4) if row or column}
    axes = (
        GridVariable("lat", latitudes, {"units": "degrees_north"}),
        GridVariable("lon", longitudes, {"units": "degrees_east"}),
    )
    stations = [wg.Station(name, lat=latitudes[row], lon=longitudes[column]) for name, (row, column) in cells.items()]
    return lambda rain: wg.Record("1981-01-01", rain, stations, grid=Grid(*axes, cells))


@pytest.fixture(scope="session")
def gridded(as_grid, gauge):
    """A generator on 11 cells that share their wet days but not their amounts, and are wetter to the south-east."""
    rain = np.nan_to_num(gauge.pr[:7305]) * np.random.default_rng(1).gamma(4, 0.25, (7305, 11))
    return wg.Generator(wg.Bootstrap()).fit(as_grid(rain * np.linspace(1, 3, 11)))
