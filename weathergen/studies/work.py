"""What a thread or a cluster's worker does for a study. Results are plain JSON values."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from weathergen.climate.achieved import Achieved
from weathergen.climate.delivery import FreeExtremesNotice
from weathergen.climate.summary import Climate
from weathergen.design.baseline import unchanged
from weathergen.errors import InputError, held_back, notify
from weathergen.generator import Generator, generator_from
from weathergen.records.seasons import day_number
from weathergen.simulation.stream import Simulation, span_of
from weathergen.studies.plan import BASELINE, Result, Task
from weathergen.writers.series import FORMATS, write

_LOCK = threading.Lock()
_NOTICES_SHOWN = 3


@lru_cache(maxsize=64)
def _shelf(key: str) -> tuple[threading.Lock, list[Any]]:
    return threading.Lock(), []


def _once(task: Task, what: object, compute: Callable[[], Any]) -> Any:
    """What all scenarios of a site share, computed once in each process."""
    record = task.site.record
    with _LOCK:
        lock, kept = _shelf(repr((task.site.checksums, record.stations, record.source, task.file.generator, what)))
    with lock:
        if not kept:
            # These warnings are the baseline's own, which its task and the plan issue.
            with held_back():
                kept.append(compute())
        return kept[0]


def _fitted(task: Task) -> Generator:
    return generator_from(task.file.generator.given()).fit(task.site.record, **task.site.companions)


def _stream(generator: Generator, task: Task, threads: int, *, changed: bool = True) -> Simulation:
    file = task.file
    options = file.output.model_dump(include={"source_dates", "pet"})
    change = task.scenario.change if changed else None
    run = generator.stream(
        file.years, file.realizations, task.site.seed, threads, start_year=file.start_year, change=change, **options
    )
    return replace(run, realizations=task.realizations or run.realizations)


def check(tasks: Sequence[Task]) -> list[float]:
    """Fit one site, make sure that each of its tasks can be done, and give their sizes in bytes."""
    generator = _fitted(tasks[0])
    _once(tasks[0], "generator", lambda: generator)
    sizes, free = [], {}
    for scenario, own in groupby(tasks, lambda task: task.scenario):
        first, *others = own
        try:
            with held_back(FreeExtremesNotice) as notices:
                run = _stream(generator, first, 1)
            sizes += [_size(run, task) for task in (first, *others)]
        except InputError as error:
            raise InputError(f"Scenario {scenario.name!r} cannot be run. {error}") from None
        if notices:
            free[scenario.name] = notices[0]
    for name in list(free)[:_NOTICES_SHOWN]:
        notify(f"Scenario {name!r}: {free[name]}")
    if len(free) > _NOTICES_SHOWN:
        notify(f"{len(free) - _NOTICES_SHOWN:,} more scenario(s) move extremes that they leave free.")
    return sizes


def _size(run: Simulation, task: Task) -> float:
    if task.realizations is None:
        return 0
    return FORMATS[task.file.output.format].size(replace(run, realizations=task.realizations))


def perform(folder: Path, threads: int, task: Task) -> Result:
    """Do one task."""
    generator = _once(task, "generator", lambda: _fitted(task))
    with held_back(FreeExtremesNotice):  # `check` has told of these
        if task.realizations is None:
            return _design(generator, task, threads)
        return _series(generator, task, folder, threads)


def _climate(run: Simulation, threshold: float) -> Climate:
    with held_back():
        pieces = ((int(day_number(chunk.start)), chunk.values) for chunk in run.chunks())
        return Climate.of(pieces, len(run.stations), threshold)


def _series(generator: Generator, task: Task, folder: Path, threads: int) -> Result:
    run, file, change = _stream(generator, task, threads), task.file, task.scenario.change
    threshold = change.wet_day_threshold
    same_numbers = (task.site.seed, file.years, file.start_year, task.realizations, threshold)
    baseline = _once(task, same_numbers, lambda: _climate(_stream(generator, task, threads, changed=False), threshold))
    climate = baseline if task.scenario.name == BASELINE else _climate(run, threshold)
    achieved = Achieved.of(change, climate, baseline, span_of(file.start_year, file.years))
    attributes = {**run.attributes, "scenario": task.scenario.name, **achieved.attributes()}
    if file.title:
        attributes["title"] = file.title
    path = folder / task.path
    path.parent.mkdir(exist_ok=True)
    write(replace(run, attributes=attributes), path, format=file.output.format, overwrite=True)
    rows = [{"scenario": task.scenario.name, "output": task.path, **row} for row in achieved.rows()]
    return Result(rows=rows, attrs={})


def _design(generator: Generator, task: Task, threads: int) -> Result:
    assert task.file.design is not None
    settings = {**vars(task.file.design.options()), "seed": task.site.seed, "threads": threads}
    if task.baseline is None:
        table = unchanged(generator.design(**settings))
    else:
        baseline = pd.DataFrame(task.baseline["rows"])
        baseline.attrs.update(task.baseline["attrs"].items())
        table = generator.design(**settings, change=task.scenario.change, baseline=baseline)
    rows = table.assign(scenario=task.scenario.name)[["scenario", *table]].to_dict("records")
    return Result(rows=rows, attrs=dict(table.attrs))
