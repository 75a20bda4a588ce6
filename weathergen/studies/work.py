"""What a thread or a cluster's worker does for a study. Results are plain JSON values."""

from __future__ import annotations

import json
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from weathergen.climate.summary import Climate
from weathergen.errors import InputError, held_back
from weathergen.generator import Generator, generator_from
from weathergen.records.seasons import day_number
from weathergen.simulation.stream import Simulation, span_of
from weathergen.studies.plan import BASELINE, Task
from weathergen.system.arrays import Floats
from weathergen.writers import FORMATS, write

_LOCK = threading.Lock()


@lru_cache(maxsize=64)
def _shelf(key: str) -> tuple[threading.Lock, list[Any]]:
    return threading.Lock(), []


def _once(task: Task, what: object, compute: Callable[[], Any]) -> Any:
    """What all scenarios of a site share, computed once in each process."""
    record = task.site.record
    with _LOCK:
        lock, kept = _shelf(repr((record.checksum, record.stations, record.source, task.file.generator, what)))
    with lock:
        if not kept:
            # These warnings are the baseline's own, which its task and the plan issue.
            with held_back():
                kept.append(compute())
        return kept[0]


def _fitted(task: Task) -> Generator:
    return generator_from(task.file.generator.given()).fit(task.site.record)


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
    sizes = []
    for scenario, own in groupby(tasks, lambda task: task.scenario):
        first, *others = own
        try:
            run = _stream(generator, first, 1)
            sizes += [_size(run, task) for task in (first, *others)]
        except InputError as error:
            raise InputError(f"Scenario {scenario.name!r} cannot be run. {error}") from None
    return sizes


def _size(run: Simulation, task: Task) -> float:
    if task.realizations is None:
        return 0
    return FORMATS[task.file.output.format].size(replace(run, realizations=task.realizations))


def perform(folder: Path, threads: int, task: Task) -> list[dict[str, Any]]:
    """Do one task. Gives the rows that it adds to the table of changes, or to the design table."""
    generator = _once(task, "generator", lambda: _fitted(task))
    return _design(generator, task, threads) if task.realizations is None else _series(generator, task, folder, threads)


def _climate(run: Simulation) -> Climate:
    with held_back():
        return Climate.of(((int(day_number(chunk.start)), chunk.values) for chunk in run.chunks()), len(run.stations))


def _series(generator: Generator, task: Task, folder: Path, threads: int) -> list[dict[str, Any]]:
    run, file, change = _stream(generator, task, threads), task.file, task.scenario.change
    same_numbers = (task.site.seed, file.years, file.start_year, task.realizations)
    baseline = _once(task, same_numbers, lambda: _climate(_stream(generator, task, threads, changed=False)))
    climate = baseline if task.scenario.name == BASELINE else _climate(run)
    requested, by_month = change.requested(), climate.change_from(baseline)
    achieved = {name: values[0] for name, values in climate.whole_year().change_from(baseline.whole_year()).items()}
    first, days = span_of(file.start_year, file.years)
    ramp = change.ramp_days((first, days))
    strength = (
        1.0 if ramp is None else float(np.interp(np.linspace(first, first + days - 1, 10_001), ramp, (0, 1)).mean())
    )

    def plain(values: Floats) -> Any:
        return np.where(np.isnan(values), None, np.round(values, 3) + 0.0).tolist()  # type: ignore[call-overload]

    attributes = {
        **run.attributes,
        **({"title": file.title} if file.title else {}),
        "scenario": task.scenario.name,
        "requested_change": json.dumps(requested),
        "achieved_change": json.dumps({name: plain(value) for name, value in achieved.items()}),
        "achieved_change_by_month": json.dumps({name: plain(values) for name, values in by_month.items()}),
        **({"mean_ramp_strength": round(strength, 4)} if ramp else {}),
    }
    path = folder / task.path
    path.parent.mkdir(exist_ok=True)
    write(replace(run, attributes=attributes), path, format=file.output.format, overwrite=True)
    rows = []
    for name, value in achieved.items():
        target = requested.get(name)
        monthly = zip(range(1, 13), target, by_month[name], strict=True) if np.ndim(target) else ()  # type: ignore[arg-type]
        for month, asked, got in [("all", None if np.ndim(target) else target, value), *monthly]:  # type: ignore[arg-type]
            if asked is not None or not np.isnan(got):
                measure = {"quantity": name, "month": month, "requested": asked, "achieved": plain(got)}
                rows.append({"scenario": task.scenario.name, "output": task.path, **measure, "ramp_strength": strength})
    return rows


def _design(generator: Generator, task: Task, threads: int) -> list[dict[str, Any]]:
    assert task.file.design is not None
    settings = {**task.file.design.model_dump(), "seed": task.site.seed, "confidence": None}
    baseline = _once(task, settings, lambda: generator.design(**settings, threads=threads))
    change = None if task.scenario.name == BASELINE else task.scenario.change
    own = {"confidence": task.file.design.confidence, "change": change, "baseline": baseline, "threads": threads}
    return [{"scenario": task.scenario.name, **row} for row in generator.design(**settings | own).to_dict("records")]
