"""Seasonal maxima of the simulated series, a chunk of years at a time."""

import numpy as np

from weathergen.design.request import Totals
from weathergen.models.weather import Weather
from weathergen.simulation.plausibility import Watch
from weathergen.simulation.stream import START_YEAR, chunk_days
from weathergen.system.arrays import Floats
from weathergen.system.memory import check_memory
from weathergen.system.parallel import Progress, thread_map


def simulate_maxima(
    weather: Weather,
    totals: Totals,
    key: int,
    years: int,
    *,
    threads: int | None,
    watch: Watch | None = None,
    progress: Progress | None = None,
) -> Floats:
    """Maxima as year x duration x series, for the seasons that start in the first `years` years of the series."""
    shape = (years, len(totals.windows), len(totals.names))
    check_memory(8 * np.prod(shape, dtype=float), "Ask for fewer years, durations or stations.")
    maxima = np.empty(shape, dtype=np.float32)
    step = max(chunk_days(len(totals.names)) // 366, 4)
    reach = max(windows.reach for windows in totals.windows)

    def fill(offset: int) -> int:
        own = START_YEAR + np.arange(offset, min(offset + step, years))
        starts, ends = totals.season.bounds(own)
        first = int(starts[0]) - (reach if offset else 0)
        rain = weather.days(key, first, int(ends[-1]) - first, rain_only=True)["pr"]
        if watch:
            watch.see(rain)
        series = totals.series(rain)
        for number, windows in enumerate(totals.windows):
            maxima[offset : offset + step, number] = windows.simulated_maxima(series, first, starts, ends)
        return offset + len(own)

    for done in thread_map(fill, range(0, years, step), threads):
        if progress:
            progress(done / years)
    return maxima
