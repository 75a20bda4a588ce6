"""Comparing generators with the record that they were fitted to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.errors import InputError, check_count, held_back
from weathergen.generator import Generator
from weathergen.models.hourly.model import Hourly
from weathergen.records.filling import fill_rain
from weathergen.records.hours import HOURS
from weathergen.records.record import Record
from weathergen.records.seasons import Season, day_number, new_year, year_of
from weathergen.simulation.stream import Chunk
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, part_of, thread_map
from weathergen.system.randomness import fixed_seed
from weathergen.validation.hours import HourSample, hourly_statistics, observed_hours
from weathergen.validation.statistics import DURATIONS, Sample, Statistic, statistics_for
from weathergen.validation.variables import LABELS, variable_statistics
from weathergen.validation.verdict import Comparison, compare
from weathergen.version import __version__

if TYPE_CHECKING:
    import pandas as pd

_RETURN_PERIODS = (1.05, 1.25, 2, 5, 10, 20, 50, 100, 200)


@dataclass(frozen=True, eq=False, repr=False)
class Comparisons:
    """The statistics of a record, and how each generator's simulated records compare with them.

    `statistics` and `observed` are by the statistic's key, `comparisons` by generator and then statistic, and `designs`
    holds each generator's design table.
    """

    record: Record
    generators: Mapping[str, Generator]
    season: Season
    samples: int
    seed: int
    statistics: Mapping[str, Statistic]
    observed: Mapping[str, Floats]
    comparisons: Mapping[str, Mapping[str, Comparison]]
    designs: Mapping[str, pd.DataFrame]

    def summary(self, model: str) -> str:
        """Return the verdict on the generator named `model`, in a sentence or two."""
        titles: dict[str, list[str]] = {"matches": [], "differs": [], "doubtful": []}
        for key, comparison in self.comparisons[model].items():
            titles[comparison.verdict].append(self.statistics[key].title.lower())
        sentences = [f"Matches the record in {len(titles['matches'])} of {len(self.comparisons[model])} checks."]
        for verdict, opening in (("differs", "Does not match"), ("doubtful", "Doubtful")):
            if titles[verdict]:
                sentences.append(f"{opening}: {'; '.join(titles[verdict])}.")
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """Return all numbers, as plain lists and dictionaries."""

        def described(comparison: Comparison) -> dict[str, Any]:
            numbers = {name: np.asarray(value).tolist() for name, value in vars(comparison).items()}
            return {"verdict": comparison.verdict, **numbers}

        statistics = {
            key: {
                "title": s.title,
                "x": list(s.x),
                "x_label": s.x_label,
                "y_label": s.y_label,
                "observed": self.observed[key].tolist(),
            }
            for key, s in self.statistics.items()
        }
        models = {
            model: {
                "summary": self.summary(model),
                "settings": self.designs[model].attrs["settings"],
                "statistics": {key: described(comparison) for key, comparison in own.items()},
                "design": self.designs[model].to_dict("records"),
            }
            for model, own in self.comparisons.items()
        }
        run = {
            "seed": self.seed,
            "samples": self.samples,
            "season": str(self.season),
            "record_sha256": self.record.checksum,
        }
        return {"weathergen_version": __version__, **run, "statistics": statistics, "models": models}

    def __repr__(self) -> str:
        return "\n".join(f"{model}: {self.summary(model)}" for model in self.comparisons)


def compare_with_record(
    generators: Generator | Mapping[str, Generator],
    season: str | None,
    samples: int,
    seed: int | None,
    threads: int | None,
    progress: Progress | None,
) -> Comparisons:
    """Compute each statistic on the record and on simulated records, and judge it. See `weathergen.validate`."""
    models = {"generator": generators} if isinstance(generators, Generator) else dict(generators)
    check_count("samples", samples, 100, 100_000)
    record, span, seed = _common_record(models), Season.parse(season), fixed_seed(seed)
    observed = _observed_sample(record, models)
    statistics = [*statistics_for(observed, record.ids, span), *variable_statistics(observed)]
    observed_values = {statistic.key: np.asarray(statistic.compute(observed), dtype=float) for statistic in statistics}
    durations = [days for days in DURATIONS if days <= span.days]
    comparisons, designs = {}, {}
    hours = _common_hours(models)
    if hours:
        station, hourly = observed_hours(hours)
        of_hours = list(hourly_statistics(hourly, span, hours.day_start))
        observed_values |= {statistic.key: np.asarray(statistic.compute(hourly), dtype=float) for statistic in of_hours}
    for n, (name, generator) in enumerate(models.items()):
        own = [s for s in statistics if set(s.needs) <= set(generator.variables)]
        start, middle, end = np.add(n, [0, 0.4, 1]) / len(models)
        curves = _simulated_days(generator, observed, own, samples, seed, threads, part_of(progress, start, middle))
        if hours and generator._fit.hours:
            own += of_hours
            curves += _simulated_hours(generator, hourly, station, of_hours, samples, seed, threads)
        comparisons[name] = {
            s.key: compare(s, observed_values[s.key], rows) for s, rows in zip(own, curves, strict=True)
        }
        designs[name] = generator.design(
            durations, _RETURN_PERIODS, season, seed=seed, threads=threads, progress=part_of(progress, middle, end)
        )
    by_key = {statistic.key: statistic for statistic in [*statistics, *(of_hours if hours else ())]}
    return Comparisons(record, models, span, samples, seed, by_key, observed_values, comparisons, designs)


def _observed_sample(record: Record, models: Mapping[str, Generator]) -> Sample:
    """Return the record as a sample: its areal mean rain, and the known variables that any generator simulates."""
    with held_back():
        areal = fill_rain(record).mean(axis=1)
    simulated = {name for generator in models.values() for name in generator.variables}
    values = {"pr": record.pr, **{name: record.variables[name] for name in LABELS if name in simulated}}
    return Sample(int(day_number(record.start)), areal, values)


def _common_record(models: Mapping[str, Generator]) -> Record:
    """Return the record that all generators were fitted to; it is an error if there is no such one."""
    records = [getattr(generator, "record", None) for generator in models.values()]
    if not records or None in records:
        raise InputError("validate needs one or more generators that are fitted to a record.")
    if len({record.checksum for record in records if record}) > 1:
        raise InputError("Generators can be compared only if they are fitted to the same record.")
    return next(record for record in records if record)


def _common_hours(models: Mapping[str, Generator]) -> Hourly | None:
    """Return the hourly model of the generators that have one, or None. They must share their hourly record."""
    fitted = [hours for generator in models.values() if (hours := generator._fit.hours)]
    if len({(hours.record.pr.tobytes(), hours.day_start) for hours in fitted}) > 1:
        raise InputError("Generators can be compared only if they are fitted to the same hourly record.")
    return fitted[0] if fitted else None


def _years_covering(first: int, days: int) -> tuple[int, int, int]:
    """Return the first year and number of calendar years that hold these days, and how many days precede `first`."""
    first_year, last_year = year_of(np.array([first, first + days - 1]).astype("datetime64[D]")).tolist()
    return first_year, last_year - first_year + 1, first - int(day_number(new_year(first_year)))


def _simulated_hours(
    generator: Generator,
    observed: Sample,
    station: int,
    statistics: Sequence[Statistic],
    samples: int,
    seed: int,
    threads: int | None,
) -> list[Floats]:
    """Simulate hourly records with the observed gaps, and return each statistic's values as sample x point."""
    start_year, years, skip = _years_covering(observed.first, len(observed.rain) // HOURS)
    run = generator.stream(years, samples, seed, 1, start_year=start_year, step="hour")

    def compute(chunk: Chunk) -> list[Any]:
        rain = chunk.values["pr"][skip * HOURS :, station][: len(observed.rain)]
        sample = HourSample(observed.first, np.where(np.isnan(observed.rain), np.nan, rain.astype(np.float64)), {})
        return [statistic.compute(sample) for statistic in statistics]

    return _by_statistic(compute, replace(run, variables=("pr",)).chunks(days=run.days), threads)


def _by_statistic(compute: Callable[[Chunk], list[Any]], chunks: Iterator[Chunk], threads: int | None) -> list[Floats]:
    """Apply `compute` to each simulated record, and regroup its results as an array per statistic."""
    # The design table warns about implausible days where they matter.
    with held_back():
        rows = list(thread_map(compute, chunks, threads))
    return [np.array(values, dtype=float) for values in zip(*rows, strict=True)]


def _simulated_days(
    generator: Generator,
    observed: Sample,
    statistics: Sequence[Statistic],
    samples: int,
    seed: int,
    threads: int | None,
    progress: Progress | None,
) -> list[Floats]:
    """Simulate daily records with the observed gaps, and return each statistic's values as sample x point."""
    days = len(observed.rain)
    start_year, years, skip = _years_covering(observed.first, days)
    run = generator.stream(years, samples, seed, 1, start_year=start_year)

    def compute(chunk: Chunk) -> list[Any]:
        whole = {name: values[skip : skip + days].astype(np.float64) for name, values in chunk.values.items()}
        gappy = {
            name: np.where(np.isnan(real), np.nan, whole[name])
            for name, real in observed.values.items()
            if name in whole
        }
        sample = Sample(observed.first, np.where(np.isnan(observed.rain), np.nan, whole["pr"].mean(axis=1)), gappy)
        return [statistic.compute(sample) for statistic in statistics]

    return _by_statistic(compute, run.chunks(days=run.days, progress=progress), threads)
