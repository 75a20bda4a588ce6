"""The pilot run: 4,000 simulated years on which a change is calibrated before it is applied.

Its random numbers are fixed, so a change does not depend on the user's seed.
"""

import threading
from collections.abc import Iterator
from weakref import WeakKeyDictionary

from weathergen.climate.summary import Climate
from weathergen.models.weather import Weather
from weathergen.records.seasons import CYCLE_DAYS
from weathergen.simulation.stream import chunk_days
from weathergen.system.arrays import Floats

CYCLES = 10  # of 400 years
_CLIMATES: WeakKeyDictionary[Weather, dict[float, Climate]] = WeakKeyDictionary()
_LOCK = threading.Lock()


def pilot_run(weather: Weather, stations: int, cycles: int = CYCLES) -> Iterator[tuple[int, dict[str, Floats]]]:
    """Yield the pilot run's rain in pieces, each with its first day number."""
    step, end = chunk_days(stations), cycles * CYCLE_DAYS
    for first in range(0, end, step):
        yield first, weather.days(0, first, min(step, end - first), rain_only=True)


def pilot_climate(weather: Weather, stations: int, threshold: float) -> Climate:
    """Return the statistics of the pilot run. They are cached for as long as the weather exists."""
    with _LOCK:
        known = _CLIMATES.setdefault(weather, {})
        if threshold not in known:
            known[threshold] = Climate.of(pilot_run(weather, stations), stations, threshold)
        return known[threshold]
