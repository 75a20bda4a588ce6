"""Checking and doing a study's tasks, on a thread or a cluster's worker. Results are plain JSON values."""

from __future__ import annotations

import json
import shlex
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
from weathergen.climate.warming import Warming, under_change
from weathergen.design.amounts.baseline import unchanged
from weathergen.design.amounts.request import design_totals
from weathergen.errors import InputError, held_back, notify
from weathergen.generator import Generator, generator_from
from weathergen.plots.ensembles import storms_figure
from weathergen.plots.figures import save
from weathergen.records.seasons import day_number
from weathergen.reports.design import report
from weathergen.simulation.stream import Simulation, span_of
from weathergen.studies.plan import BASELINE, REPORTS, Task, TaskResult
from weathergen.system.files import staged
from weathergen.system.words import counted
from weathergen.writers.series import FORMATS, write
from weathergen.writers.storms import storm_table

_LOCK = threading.Lock()
_NOTICES_SHOWN = 3


@lru_cache(maxsize=64)
def _cache_slot(key: str) -> tuple[threading.Lock, list[Any]]:
    """Return the lock and the list, empty at first, that hold the shared value with this key."""
    return threading.Lock(), []


def _shared(task: Task, what: object, compute: Callable[[], Any]) -> Any:
    """Return a value that all scenarios of a site share, computed once in each process. `what` identifies it."""
    record = task.site.record
    with _LOCK:
        lock, kept = _cache_slot(
            repr((task.site.checksums, record.stations, record.grid, record.source, task.file.generator, what))
        )
    with lock:
        if not kept:
            # These warnings are the baseline's own, which its task and the plan issue.
            with held_back():
                kept.append(compute())
        return kept[0]


def _fitted(task: Task) -> Generator:
    """Return a new generator fitted to the task's site."""
    return generator_from(task.file.generator.given()).fit(task.site.record, **task.site.companions)


def _stream(generator: Generator, task: Task, threads: int, *, changed: bool = True) -> Simulation:
    """Return the simulation of a series task, or without `changed` the same run in the unchanged climate."""
    file = task.file
    options = file.output.model_dump(include={"source_dates", "pet", "step", "layout"})
    change = task.scenario.change if changed else None
    run = generator.stream(
        file.years, file.realizations, task.site.seed, threads, start_year=file.start_year, change=change, **options
    )
    return replace(run, realizations=task.realizations or run.realizations)


def check(tasks: Sequence[Task]) -> list[float]:
    """Fit one site, make sure that each of its tasks can be done, and return their sizes in bytes."""
    generator = _fitted(tasks[0])
    _shared(tasks[0], "generator", lambda: generator)
    sizes, free_extremes = [], {}
    for scenario, own in groupby(tasks, lambda task: task.scenario):
        first, *others = own
        try:
            with held_back(FreeExtremesNotice) as notices:
                if first.kind == "series":
                    run = _stream(generator, first, 1)
                else:
                    # A seasonal gauge gives tables for its season, but no series.
                    fit, change = under_change(generator._fit, scenario.change, explain=False)
                    fit.weather(change)
            for task in (first, *others):
                _check_hours(generator, task)
            sizes += [_size(run, task) if task.kind == "series" else 0 for task in (first, *others)]
        except InputError as error:
            raise InputError(f"Scenario {scenario.name!r} cannot be run. {error}") from None
        if notices:
            free_extremes[scenario.name] = notices[0]
    _notify_of_free_extremes(free_extremes)
    return sizes


def _notify_of_free_extremes(notices: dict[str, Warning]) -> None:
    """Say which scenarios change the extremes without a target for them. A grid has many, so most are only counted."""
    for name in list(notices)[:_NOTICES_SHOWN]:
        notify(f"Scenario {name!r}: {notices[name]}")
    more = len(notices) - _NOTICES_SHOWN
    if more > 0:
        notify(counted(more, "more {scenario moves|scenarios move} extremes that {it leaves|they leave} free."))


def _check_hours(generator: Generator, task: Task) -> None:
    """Refuse a task that asks for hours from a generator without them."""
    if task.kind == "design":
        design_totals(generator._fit, task.section.options())
    elif task.kind == "storms" and task.section.options().step == "hour":
        generator._fit.require_hours()


def _size(run: Simulation, task: Task) -> float:
    """Return the expected bytes of a series task's output."""
    assert task.realizations is not None
    return FORMATS[task.file.output.format].size(replace(run, realizations=task.realizations))


def perform(folder: Path, threads: int, task: Task) -> TaskResult:
    """Do one task: write its output in `folder`, if it has one, and return its rows for the study's tables."""
    generator = _shared(task, "generator", lambda: _fitted(task))
    with held_back(FreeExtremesNotice):  # `check` has told of these
        if task.kind == "series":
            return _write_series(generator, task, folder, threads)
        if task.kind in REPORTS:
            return _write_report(generator, task, folder)
        change = None if task.scenario.name == BASELINE else task.scenario.change
        run: dict[str, Any] = {"seed": task.site.seed, "threads": threads, "change": change}
        table = (
            _write_storms(generator, task, folder, run) if task.kind == "storms" else _make_table(generator, task, run)
        )
    rows = table.assign(scenario=task.scenario.name)[["scenario", *table]].to_dict("records")
    return TaskResult(rows=rows, attrs=dict(table.attrs))


def _climate_of(run: Simulation, threshold: float) -> Climate:
    """Simulate a run by the day, and return its climate statistics for this wet-day threshold."""
    with held_back():
        chunks = replace(run, hours=None, layout="station").chunks()
        pieces = ((int(day_number(chunk.start)), chunk.values) for chunk in chunks)
        return Climate.of(pieces, len(run.stations), threshold)


def _write_series(generator: Generator, task: Task, folder: Path, threads: int) -> TaskResult:
    """Write a scenario's series, and return the changes that it achieved against the baseline on the same seed."""
    run, file, change = _stream(generator, task, threads), task.file, task.scenario.change
    threshold = change.wet_day_threshold
    same_numbers = (task.site.seed, file.years, file.start_year, task.realizations, threshold)
    baseline = _shared(
        task, same_numbers, lambda: _climate_of(_stream(generator, task, threads, changed=False), threshold)
    )
    climate = baseline if task.scenario.name == BASELINE else _climate_of(run, threshold)
    worked_out = under_change(generator._fit, change, explain=False)[1]
    requested = worked_out.requested() if isinstance(worked_out, Warming) else change.requested()
    achieved = Achieved.of(change, requested, climate, baseline, span_of(file.start_year, file.years))
    attributes = {**run.attributes, "scenario": task.scenario.name, **achieved.attributes()}
    if file.title:
        attributes["title"] = file.title
    path = folder / task.path
    path.parent.mkdir(exist_ok=True)
    write(replace(run, attributes=attributes), path, format=file.output.format, overwrite=True)
    rows = [{"scenario": task.scenario.name, "output": task.path, **row} for row in achieved.rows()]
    return TaskResult(rows=rows, attrs={})


def as_table(result: TaskResult) -> pd.DataFrame:
    """Return a task's result as a DataFrame with its `attrs`."""
    table = pd.DataFrame(result["rows"])
    table.attrs.update(result["attrs"].items())
    return table


def _make_table(generator: Generator, task: Task, run: dict[str, Any]) -> pd.DataFrame:
    """Return the table of a design, droughts, rarity or events task. `run` holds the seed, threads and change."""
    if task.kind == "droughts":
        return generator.droughts(**vars(task.section.options()), **run)
    section = task.section
    asked = section.options()
    if task.kind == "design":
        baseline = task.design and as_table(task.design)
        table = generator.design(**vars(asked), **run, curve=section.memo, baseline=baseline)
        return table if task.design else unchanged(table)
    durations = design_totals(generator._fit, asked).durations
    run = {**run, **{name: getattr(asked, name) for name in ("season", "years", "weights", "layout")}}
    run["confidence"] = section.given().get("confidence") or None
    if task.kind == "rarity":
        return generator.return_period(section.rarity().amounts, durations, window=asked.window, **run)
    return generator.largest_events(durations, section.events, **run)


def _write_storms(generator: Generator, task: Task, folder: Path, run: dict[str, Any]) -> pd.DataFrame:
    """Write a folder with the design storms and their plot, and return the list of storms."""
    section, path = task.section, folder / task.path
    storms = generator.storms(**vars(section.options()), **run)
    path.parent.mkdir(exist_ok=True)
    with staged(path, overwrite=True, folder=True) as draft:
        draft.mkdir()
        write(storms, draft / f"storms{FORMATS[section.format].extension_for(section.count)}", format=section.format)
        save(storms_figure(storms, task.file.output.units), draft / "storms.png", overwrite=False)
    return storm_table(storms).assign(
        design_amount_mm=storms.attrs["design_amount_mm"], station=storms.attrs["design_station"]
    )


def _write_report(generator: Generator, task: Task, folder: Path) -> TaskResult:
    """Write the memo, workbook or maps of a scenario's design table."""
    assert task.design is not None
    file, path = task.file, folder / task.path
    path.parent.mkdir(exist_ok=True)
    table = as_table(task.design).drop(columns="scenario")
    shown = {"output_units": file.output.units, "intensity": task.section.intensity}
    report(generator, table, path, **shown, command=_repeat_command(task), overwrite=True)
    return TaskResult(rows=[], attrs={})


def _repeat_command(task: Task) -> str:
    """Return the command that repeats the study, with the file's keys in a comment, for a report to quote."""
    keys = json.dumps(task.file.given(), ensure_ascii=False)
    command = f"weathergen run {shlex.quote(task.file_name)}"
    return f"{command}\n# This is its scenario {task.scenario.name!r}. The file's keys are: {keys}"
