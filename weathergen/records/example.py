"""A synthetic record to try things on. It is made here from random numbers, and is no real place's weather."""

import numpy as np

from weathergen.records.grid import Grid, GridVariable
from weathergen.records.record import Record, Source, Station
from weathergen.system.arrays import Floats

_START = np.datetime64("1981-01-01")
_SOURCE = Source(format="synthetic example")
_STATIONS = (
    Station("example", "Synthetic valley gauge", 50.0, 8.0, 120.0),
    Station("example_ridge", "Synthetic ridge gauge", 50.1, 8.2, 640.0),
    Station("example_plain", "Synthetic plain gauge", 49.8, 7.9, 90.0),
)


def _red_noise(random: np.random.Generator, days: int, persistence: float) -> Floats:
    """Return a first-order autoregressive series of variance 1, whose lag-1 correlation is `persistence`."""
    weights = persistence ** np.arange(int(12 / (1 - persistence)))
    return np.convolve(random.standard_normal(days + len(weights) - 1), weights / np.linalg.norm(weights), "valid")


def example_record(*, catchment: bool = False, grid: bool = False) -> Record:
    """Forty synthetic years, 1981 to 2020, to try things on. They are no real place's weather.

    Args:
        catchment: three gauges with minimum and maximum temperature, instead of one gauge with rain.
        grid: a gridded catchment with those temperatures: 16 cells of 0.1 degrees, on a grid of 4 x 5.

    Returns:
        The record, in mm and degrees C. It is the same on every call.
    """
    if grid:
        return _gridded_catchment()
    pr, temperatures = _weather(np.eye(3), np.array([1.0, 1.4, 0.9]), np.array([0.0, 3.2, -0.3]))
    if catchment:
        return Record(_START, pr, _STATIONS, temperatures, _SOURCE)
    return Record(_START, pr[:, :1], _STATIONS[:1], source=_SOURCE)


def _gridded_catchment() -> Record:
    """Return a catchment that rises to the north-east, where it is wetter and cooler. The grid's corners are masked."""
    lats, lons = (50.25, 50.15, 50.05, 49.95), (7.85, 7.95, 8.05, 8.15, 8.25)
    cells = {f"{lats[y]}N_{lons[x]}E": (y, x) for y, x in np.ndindex(4, 5) if not (y in (0, 3) and x in (0, 4))}
    y, x = np.array(list(cells.values())).T
    height = (x + 3 - y) / 7
    pr, temperatures = _weather(np.exp(-np.hypot(y - y[:, None], x - x[:, None]) / 3), 0.9 + 0.5 * height, 3 * height)
    stations = tuple(Station(name, "", lats[row], lons[column]) for name, (row, column) in cells.items())
    axes = GridVariable("lat", lats, {"units": "degrees_north"}), GridVariable("lon", lons, {"units": "degrees_east"})
    return Record(_START, pr, stations, temperatures, _SOURCE, Grid(*axes, cells))


def _weather(correlation: Floats, wetter: Floats, cooler: Floats) -> tuple[Floats, dict[str, Floats]]:
    """Return the rain and the temperatures of some places, as day x place.

    `correlation` is that of their local noise, `wetter` a factor on each one's rain, and `cooler` in degrees.
    """
    random, mixing = np.random.default_rng(1981), np.linalg.cholesky(correlation).T
    days = int((np.datetime64("2021-01-01") - _START).astype(int))
    summer = -np.cos(2 * np.pi * (np.arange(days)[:, None] - 18) / 365.25)

    def field(*parts: tuple[float, float]) -> Floats:
        """Return day x station noise of variance 1: shared parts, each (variance, persistence), and a local rest."""
        shared = sum(np.sqrt(share) * _red_noise(random, days, persistence) for share, persistence in parts)
        local = np.sqrt(1 - sum(share for share, _ in parts)) * random.standard_normal((days, len(mixing))) @ mixing
        return np.reshape(shared, (-1, 1)) + local

    wetness = field((0.8, 0.5), (0.05, 0.9), (0.003, 0.995))
    above = np.maximum(wetness - 0.1 * summer, 0)
    pr = np.round((3.3 + 0.7 * summer) * (above**1.5 + 0.03 * above**4) * wetter, 1)
    mean = 10 + 8.5 * summer + 3 * field((0.97, 0.8)) - summer * wetness - cooler
    half_range = np.maximum(3.8 + 1.3 * summer - 0.8 * wetness, 0.3)
    return pr, {"tasmin": np.round(mean - half_range, 1), "tasmax": np.round(mean + half_range, 1)}
