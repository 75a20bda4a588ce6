"""Running a study: plan, do what is not done yet, and summarise."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from weathergen.errors import InputError, OutputError, notify
from weathergen.plots.response import save_response_plot
from weathergen.studies import work
from weathergen.studies.ledger import Ledger
from weathergen.studies.plan import Result, Site, Study, Task
from weathergen.system.files import PathLike, format_size, protected, refuse_inputs
from weathergen.system.parallel import Progress, connected, task_map, thread_count
from weathergen.system.randomness import fixed_seed, resolve_seed
from weathergen.version import __version__
from weathergen.writers.tables import write_table

_DESIGN, _CHANGES, _RESPONSE = "design.csv", "changes.csv", "response.png"


@dataclass(frozen=True, eq=False)
class StudyResult:
    """`runs` has a row per output, with its expected `bytes` and whether an earlier run had `finished` it.

    `design` and `changes` are the tables saved in `folder`; they are None after a dry run, or if not asked for.
    """

    folder: Path
    seed: int
    runs: pd.DataFrame
    design: pd.DataFrame | None = None
    changes: pd.DataFrame | None = None


def run(
    path: PathLike,
    *,
    dry_run: bool = False,
    overwrite: bool = False,
    scheduler: Any = None,
    threads: int | None = None,
    folder: PathLike | None = None,
    years: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run a scenario file, or resume it. Everything is checked before anything is written.

    Args:
        path: the TOML file.
        dry_run: stop after the checks.
        overwrite: start afresh, removing what an earlier run of a study wrote in the folder.
        scheduler: a `dask.distributed.Client` or a scheduler's address; its workers must see the output folder.
        threads: without a scheduler; all cores by default.
        folder: for the outputs, instead of the file's.
        years: of the series and of the design table, instead of the file's.
        seed: instead of the file's.
        progress: is called with the fraction done.

    Returns:
        The runs, the design table in mm, and the changes as requested and as achieved.

    Raises:
        InputError: the file has a mistake, or a scenario cannot be delivered.
        OutputError: the folder is in use, holds results that no longer fit, or an output would replace an input.
    """
    study = Study.open(Path(path), folder=folder, years=years, seed=seed)
    with closing(Ledger(study.folder, writing=not dry_run)) as ledger, connected(scheduler) as client:
        seed = _seed(study, None if overwrite else ledger.seed)
        sites = study.sites(seed)
        by_site = [study.tasks(site) for site in sites]
        tasks = [task for own in by_site for task in own]
        outputs = {task.path: task.fingerprint for task in tasks} | dict.fromkeys(_summaries(study, sites), "")
        with protected(study.inputs):
            refuse_inputs(ledger.files(outputs))
        if not overwrite and (objection := ledger.objection(outputs)):
            raise OutputError(f"{objection} Pass --overwrite to start afresh, or choose another folder.")
        results = {} if overwrite else {t.path: done for t in tasks if (done := ledger.result(t.path)) is not None}

        sizes = [size for own in task_map(work.check, by_site, threads=threads, client=client) for size in own]
        runs = pd.DataFrame(
            (task.scenario.name, task.path, round(size), task.path in results)
            for task, size in zip(tasks, sizes, strict=True)
        ).set_axis(["scenario", "output", "bytes", "finished"], axis=1)
        _check_space(study.folder, runs["bytes"][~runs["finished"]].sum())
        if dry_run:
            return StudyResult(study.folder, seed, runs)
        if results:
            notify(f"Resuming: {len(results):,} of {len(tasks):,} tasks were finished earlier.")
        ledger.claim(outputs, seed, afresh=overwrite)
        _perform(tasks, results, ledger, threads, client, progress)
        design = _joined([results[task.path] for task in tasks if task.realizations is None])
        changes = _joined([results[task.path] for task in tasks if task.realizations is not None])
        _summarise(study, sites, seed, design, changes)
    return StudyResult(study.folder, seed, runs, *(table if len(table) else None for table in (design, changes)))


def _seed(study: Study, earlier: int | None) -> int:
    """Series draw a seed, as `simulate` does. A study of design tables alone repeats, as `design` does."""
    seed = earlier if study.file.seed is None else study.file.seed
    return fixed_seed(seed) if study.file.output.format == "none" else resolve_seed(seed)


def _joined(results: Sequence[Result]) -> pd.DataFrame:
    table = pd.DataFrame([row for result in results for row in result["rows"]])
    table.attrs["notes"] = list(dict.fromkeys(note for result in results for note in result["attrs"].get("notes", ())))
    return table


def _check_space(folder: Path, size: float) -> None:
    free = shutil.disk_usage(next(place for place in (folder, *folder.parents) if place.exists())).free
    if size > free:
        raise OutputError(
            f"The study would take about {format_size(size)}, but the disk of {folder} has {format_size(free)} free. "
            'Ask for fewer years, or set format = "none" to keep only the design table.'
        )


def _perform(
    tasks: Sequence[Task],
    results: dict[str, Result],
    ledger: Ledger,
    threads: int | None,
    client: Any,
    progress: Progress | None,
) -> None:
    """Add the results that are missing. The baselines' design tables go first: the others are set against them."""

    def perform(wanted: Iterable[Task]) -> None:
        todo = [task for task in wanted if task.path not in results]
        each = 1 if client else max(thread_count(threads) // max(len(todo), 1), 1)
        with closing(
            task_map(partial(work.perform, ledger.folder, each), todo, threads=threads, client=client)
        ) as done:
            for task, result in zip(todo, done, strict=True):
                ledger.finish(task.path, result)
                results[task.path] = result
                if progress:
                    progress(len(results) / len(tasks))

    if client:
        with ledger.token() as token:
            if not all(client.run(Path.exists, token).values()):
                raise InputError(f"Some workers cannot see {ledger.folder}. Put it on a shared file system.")
    ledger.sweep()
    try:
        perform(task for task in tasks if task.is_baseline_design)
        baselines = {task.site.folder: results[task.path] for task in tasks if task.is_baseline_design}
        perform(replace(task, baseline=baselines.get(task.site.folder)) for task in tasks)
    finally:
        ledger.sweep()


def _summaries(study: Study, sites: Sequence[Site]) -> list[str]:
    file = study.file
    plots = [site.folder + _RESPONSE for site in sites if file.design and file.grid]
    return [_DESIGN] * bool(file.design) + [_CHANGES] * (file.output.format != "none") + plots


def _summarise(study: Study, sites: Sequence[Site], seed: int, design: pd.DataFrame, changes: pd.DataFrame) -> None:
    about = {"weathergen_version": __version__, "seed": seed, "record_sha256": study.record.checksum}
    for name, table in ((_DESIGN, design), (_CHANGES, changes)):
        if len(table):
            table.attrs = {**about, **table.attrs, "study": study.file.given()}
            write_table(table, study.folder / name, overwrite=True)
    points = pd.DataFrame.from_dict({s.name: s.point for s in study.scenarios if s.point}, orient="index")
    if len(design) and len(points):
        rows = design[design["method"] == "simulation"].join(points, on="scenario", how="inner")
        for site in sites:
            station = site.record.ids[0] if len(site.record.ids) == 1 else rows["station"].iloc[-1]
            (study.folder / site.folder).mkdir(exist_ok=True)
            save_response_plot(rows[rows["station"] == station], list(points), study.folder / site.folder / _RESPONSE)
