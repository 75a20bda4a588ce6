"""A run of a generator, delivered as a stream of chunks so that memory does not grow with the years."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.errors import InputError, check_count
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.models.parametric.settings import Parametric
from weathergen.models.weather import SOURCE, Change, Weather
from weathergen.records.grid import Grid
from weathergen.records.hours import HOURS
from weathergen.records.record import Station
from weathergen.records.seasons import Season, day_number, new_year
from weathergen.simulation import cf
from weathergen.simulation.cf_grid import CFGrid, CFVariable, describe_grid, require_grid
from weathergen.simulation.evaporation import with_pet
from weathergen.simulation.options import Extras, Layout, Length
from weathergen.simulation.plausibility import Watch, plausible_limits
from weathergen.system.arrays import Dates, Floats
from weathergen.system.memory import check_memory
from weathergen.system.parallel import Progress, thread_count, thread_map
from weathergen.system.randomness import Purpose, derive, resolve_seed
from weathergen.system.words import counted

if TYPE_CHECKING:
    import xarray as xr


def chunk_days(values_per_day: int) -> int:
    """Return the days in a chunk: a power of two, long enough for the daily loop to be efficient, and 16 MB at most."""
    return 1 << min(max((2**22 // values_per_day).bit_length() - 1, 6), 20)


def realization_key(seed: int, realization: int) -> int:
    """Return the key of the random stream of one realization."""
    return derive(seed, Purpose.REALIZATION, realization)


def span_of(start_year: int, years: int) -> tuple[int, int]:
    """Return a run's first day, counted from 1970, and its number of days."""
    first, end = day_number(new_year(np.array([start_year, start_year + years])))
    return int(first), int(end - first)


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive days or hours of one realization (numbered from 1).

    `values` are float32, as (time, station); in the grid layout as (time, y, x), with NaN in the masked cells.
    """

    realization: int
    start: np.datetime64
    values: dict[str, Floats]
    source_dates: Dates | None

    @property
    def dates(self) -> Dates:
        """The date of each row, or the hour at which it begins."""
        return self.start + np.arange(len(self.values["pr"]))


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """What `Generator.stream` returns. Nothing is simulated until chunks are asked for.

    Read it with `chunks` or `to_dataset`, or give it to `weathergen.write`. `attributes` say how it is made.
    """

    weather: Weather
    stations: tuple[Station, ...]
    variables: tuple[str, ...]
    start_year: int
    years: int
    realizations: range
    seed: int
    threads: int | None
    source_dates: bool
    plausible: Floats
    attributes: Mapping[str, Any]
    inputs: tuple[Path, ...]
    hours: Hourly | None = None
    fitted_hours: Hourly | None = None  # also in a run of days, for a writer that needs the peak intensities
    grid: Grid | None = None
    layout: Layout = "station"
    originals: tuple[str, ...] = ()  # those of the variables that repeat another under the heading of its file

    def __post_init__(self) -> None:
        if self.layout == "grid":
            require_grid(self.grid)

    @classmethod
    def of(
        cls, fit: Fit, length: Length, extras: Extras, seed: int | None, threads: int | None, change: Change | None
    ) -> Simulation:
        """Check a run and set it up. Users call `Generator.stream`."""
        thread_count(threads)
        fit.require(Season())
        if extras.source_dates and isinstance(fit.recipe.model, Parametric):
            raise InputError("The parametric model resamples no days, so it has no source dates.")
        hours = fit.require_hours() if extras.step == "hour" else None
        seed, variables = resolve_seed(seed), fit.outputs
        weather = fit.weather(change, span_of(length.start_year, length.years))
        about_pet = {}
        if extras.pet is not None:
            weather, variables = with_pet(extras.pet, weather, fit), tuple(dict.fromkeys((*variables, "pet")))
            about_pet = {"pet_method": weather.description}
        return cls(
            weather=weather,
            stations=fit.stations,
            variables=variables,
            start_year=length.start_year,
            years=length.years,
            realizations=range(1, length.realizations + 1),
            seed=seed,
            threads=threads,
            source_dates=extras.source_dates,
            plausible=plausible_limits(fit),
            attributes={
                "title": f"Synthetic {'hourly' if hours else 'daily'} weather",
                **fit.provenance(seed, change, **vars(length), pet=extras.pet, step=extras.step),
                **about_pet,
            },
            inputs=fit.inputs,
            hours=hours,
            fitted_hours=fit.hours,
            grid=fit.grid,
            layout=extras.layout,
            originals=tuple(fit.originals),
        )

    @property
    def step(self) -> str:
        """The time step: "day" or "hour"."""
        return "day" if self.hours is None else "hour"

    @property
    def per_day(self) -> int:
        """The number of time steps in a day: 1 or 24."""
        return 1 if self.step == "day" else HOURS

    @property
    def start(self) -> np.datetime64:
        """The first day; or the first hour, which is the one at which the daily gauge's day starts."""
        day = np.datetime64(span_of(self.start_year, self.years)[0], "D")
        return day if self.hours is None else day + np.timedelta64(self.hours.day_start, "h")

    @property
    def days(self) -> int:
        """The number of days in a realization."""
        return span_of(self.start_year, self.years)[1]

    @property
    def steps(self) -> int:
        """The number of time steps in a realization."""
        return self.days * self.per_day

    @property
    def step_shape(self) -> tuple[int, ...]:
        """The shape of a variable in one time step: the number of stations, or the grid's shape."""
        return require_grid(self.grid).shape if self.layout == "grid" else (len(self.stations),)

    @property
    def size(self) -> int:
        """The number of values in the whole run, over all realizations, stations and variables."""
        return self.steps * len(self.realizations) * len(self.stations) * len(self.variables)

    @property
    def days_per_chunk(self) -> int:
        """The number of days in a chunk, unless `chunks` is told otherwise."""
        return chunk_days(math.prod(self.step_shape) * len(self.variables) * self.per_day)

    def chunks(self, *, days: int | None = None, progress: Progress | None = None) -> Iterator[Chunk]:
        """Simulate the run and yield it in chunks: one realization after the other, each in time order.

        Args:
            days: per chunk; by default about 16 MB. The values do not depend on it.
            progress: is called with the fraction done.

        Yields:
            Chunks whose `values["pr"]` is in mm per time step, as (time, station), or (time, y, x) on the grid.
        """
        first, total = span_of(self.start_year, self.years)
        days = self.days_per_chunk if days is None else days
        check_count("days", days)
        ids = [station.id for station in self.stations]
        watch = Watch(self.plausible, ids)

        def simulate(task: tuple[int, int]) -> Chunk:
            realization, offset = task
            rain_only = len(self.variables) == 1 and not self.source_dates
            key, count = realization_key(self.seed, realization), min(days, total - offset)
            if self.hours is None:
                values = self.weather.days(key, first + offset, count, rain_only=rain_only)
                watch.see(values["pr"])
            else:
                values = self.hours.hours(self.weather, key, first + offset, count, rain_only=rain_only)
                watch.see(values["pr"].T.reshape(-1, count, HOURS).sum(axis=2).T)
            source = values[SOURCE].astype("datetime64[D]") if self.source_dates else None
            start = self.start + offset * self.per_day
            values = {name: values[name] for name in self.variables}
            if self.layout == "grid":
                values = {name: require_grid(self.grid).spread(own, ids) for name, own in values.items()}
            return Chunk(realization, start, values, source)

        tasks = ((realization, offset) for realization in self.realizations for offset in range(0, total, days))
        done = 0
        for chunk in thread_map(simulate, tasks, self.threads):
            yield chunk
            done += len(chunk.values["pr"]) // self.per_day
            if progress:
                progress(done / total / len(self.realizations))
        watch.report(self.years * len(self.realizations))

    def to_dataset(self, *, progress: Progress | None = None) -> xr.Dataset:
        """Simulate the whole run into memory, with the dimensions time, realization and station, or the grid's two.

        Args:
            progress: is called with the fraction done.

        Raises:
            OutputError: it does not fit in memory.
        """
        import xarray as xr

        shape = (self.steps, len(self.realizations), *self.step_shape)
        check_memory(
            4 * math.prod(shape) * len(self.variables) + 8 * self.steps * (2 + self.source_dates * shape[1]),
            "Write it to a file with weathergen.write(generator.stream(...), path), or ask for fewer years.",
        )
        arrays = {name: np.empty(shape, dtype=np.float32) for name in self.variables}
        sources = np.empty(shape[:2] if self.source_dates else 0, dtype="datetime64[s]")
        start = self.start
        for chunk in self.chunks(progress=progress):
            offset = int((chunk.start - start).astype(np.int64))
            at = slice(offset, offset + len(chunk.values["pr"])), self.realizations.index(chunk.realization)
            for name, values in chunk.values.items():
                arrays[name][at] = values
            if chunk.source_dates is not None:
                sources[at] = chunk.source_dates
        grid = self._described_grid()
        dimensions = ("time", "realization", *(grid.dimensions if grid else ["station"]))
        names = cf.variable_names(self.variables, grid.names if grid else ())
        data: dict[str, Any] = {
            names[n]: (dimensions, values, cf.variable_attributes(n, self.step)) for n, values in arrays.items()
        }
        if self.source_dates:
            data[SOURCE] = (dimensions[:2], sources, cf.ATTRIBUTES[SOURCE])
        coordinates = {
            "time": ("time", time_axis(start, self.steps), cf.ATTRIBUTES["time"]),
            "realization": ("realization", np.array(self.realizations, dtype=np.int32), cf.ATTRIBUTES["realization"]),
        }
        if grid:
            return grid.dataset(data, coordinates, dict(self.attributes))
        return xr.Dataset(data, coordinates | cf.station_axis(self.stations), dict(self.attributes))

    def _described_grid(self) -> CFGrid | None:
        """Return the grid as CF, with the cells' elevations if they are known; None in the station layout."""
        if self.grid is None or self.layout == "station":
            return None
        described, heights = describe_grid(self.grid), cf.station_coordinates(self.stations).get("elevation")
        if heights is None:
            return described
        heights = self.grid.spread(heights, [station.id for station in self.stations])
        elevation = CFVariable(described.dimensions, heights, cf.ATTRIBUTES["elevation"] | described.links)
        return replace(described, variables={**described.variables, "elevation": elevation})

    def __repr__(self) -> str:
        return (
            f"<Simulation: {self.years:,} years x {counted(len(self.realizations), 'realization{|s}')} x "
            f"{counted(len(self.stations), 'station{|s}')}, {', '.join(self.variables)}, seed {self.seed}>"
        )


def time_axis(start: np.datetime64, steps: int) -> Dates:
    """Return consecutive days or hours from `start`, in seconds, which pandas can hold for millions of years."""
    first, second = (np.array([start, start + 1]).astype("datetime64[s]").astype(np.int64)).tolist()
    return np.arange(first, first + steps * (second - first), second - first).view("datetime64[s]")
