"""A synthetic record to try things on. It is made here from random numbers, and is no real place's weather."""

import numpy as np

from weathergen.records.record import Record, Source, Station
from weathergen.system.arrays import Floats

_STATIONS = (
    Station("example", "Synthetic valley gauge", 50.0, 8.0, 120.0),
    Station("example_ridge", "Synthetic ridge gauge", 50.1, 8.2, 640.0),
    Station("example_plain", "Synthetic plain gauge", 49.8, 7.9, 90.0),
)


def _red_noise(random: np.random.Generator, days: int, persistence: float) -> Floats:
    """Return a first-order autoregressive series of variance 1, whose lag-1 correlation is `persistence`."""
    weights = persistence ** np.arange(int(12 / (1 - persistence)))
    return np.convolve(random.standard_normal(days + len(weights) - 1), weights / np.linalg.norm(weights), "valid")


def example_record(*, catchment: bool = False) -> Record:
    """Forty synthetic years, 1981 to 2020, to try things on. They are no real place's weather.

    Args:
        catchment: three gauges with minimum and maximum temperature, instead of one gauge with rain.

    Returns:
        The record, in mm and degrees C. It is the same on every call.
    """
    random = np.random.default_rng(1981)
    start = np.datetime64("1981-01-01")
    days = int((np.datetime64("2021-01-01") - start).astype(int))
    summer = -np.cos(2 * np.pi * (np.arange(days)[:, None] - 18) / 365.25)

    def field(*parts: tuple[float, float]) -> Floats:
        """Return day x station noise of variance 1: shared parts, each (variance, persistence), and a local rest."""
        shared = sum(np.sqrt(share) * _red_noise(random, days, persistence) for share, persistence in parts)
        local = np.sqrt(1 - sum(share for share, _ in parts)) * random.standard_normal((days, len(_STATIONS)))
        return np.reshape(shared, (-1, 1)) + local

    wetness = field((0.8, 0.5), (0.05, 0.9), (0.003, 0.995))
    above = np.maximum(wetness - 0.1 * summer, 0)
    pr = np.round((3.3 + 0.7 * summer) * (above**1.5 + 0.03 * above**4) * [1.0, 1.4, 0.9], 1)
    mean = 10 + 8.5 * summer + 3 * field((0.97, 0.8)) - summer * wetness - [0.0, 3.2, -0.3]
    half_range = np.maximum(3.8 + 1.3 * summer - 0.8 * wetness, 0.3)
    temperatures = {"tasmin": np.round(mean - half_range, 1), "tasmax": np.round(mean + half_range, 1)}
    source = Source(format="synthetic example")
    if catchment:
        return Record(start, pr, _STATIONS, temperatures, source)
    return Record(start, pr[:, :1], _STATIONS[:1], source=source)
