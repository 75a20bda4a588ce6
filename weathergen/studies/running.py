"""Running a study: plan, do what is not done yet, and summarise."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from weathergen.errors import InputError, OutputError, notify
from weathergen.plots.response import save_response_plot
from weathergen.studies import work
from weathergen.studies.ledger import Ledger
from weathergen.studies.plan import Site, Study, Task
from weathergen.system.files import PathLike, format_size
from weathergen.system.parallel import Progress, connected, task_map, thread_count
from weathergen.system.randomness import resolve_seed
from weathergen.version import __version__
from weathergen.writers.csv import write_table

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

    overwrite: start afresh, removing what an earlier run of a study wrote in the folder.
    scheduler: a `dask.distributed.Client` or a scheduler's address; its workers must see the output folder.
    folder, years, seed: instead of the file's; `years` is also that of the design table.
    """
    study = Study.open(Path(path), folder=folder, years=years, seed=seed)
    ledger = Ledger(study.folder)
    seed = resolve_seed(ledger.seed if study.file.seed is None and not overwrite else study.file.seed)
    sites = study.sites(seed)
    by_site = [study.tasks(site) for site in sites]
    tasks = [task for own in by_site for task in own]
    outputs = {task.path: task.fingerprint for task in tasks} | dict.fromkeys(_summaries(study, sites), "")
    objection = ledger.objection(outputs)
    if objection and not overwrite:
        raise OutputError(f"{objection} Pass --overwrite to start afresh, or choose another folder.")
    results = {} if overwrite else {t.path: rows for t in tasks if (rows := ledger.result(t.path)) is not None}

    with connected(scheduler) as client:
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
        results |= _perform([task for task in tasks if task.path not in results], ledger, threads, client, progress)
    design, changes = (
        pd.DataFrame([row for task in tasks if (task.realizations is None) == wanted for row in results[task.path]])
        for wanted in (True, False)
    )
    _summarise(study, sites, seed, design, changes)
    return StudyResult(study.folder, seed, runs, *(table if len(table) else None for table in (design, changes)))


def _check_space(folder: Path, size: float) -> None:
    free = shutil.disk_usage(next(place for place in (folder, *folder.parents) if place.exists())).free
    if size > free:
        raise OutputError(
            f"The study would take about {format_size(size)}, but the disk of {folder} has {format_size(free)} free. "
            'Ask for fewer years, or set format = "none" to keep only the design table.'
        )


def _perform(
    tasks: Sequence[Task], ledger: Ledger, threads: int | None, client: Any, progress: Progress | None
) -> dict[str, Any]:
    ledger.sweep()
    results = {}
    each = 1 if client else max(thread_count(threads) // max(len(tasks), 1), 1)
    try:
        if client and not all(client.run(Path.exists, ledger.token()).values()):
            raise InputError(f"Some workers cannot see {ledger.folder}. Put the output folder on a shared file system.")
        with closing(
            task_map(partial(work.perform, ledger.folder, each), tasks, threads=threads, client=client)
        ) as done:  # type: ignore[type-var]
            for task, rows in zip(tasks, done, strict=True):
                ledger.finish(task.path, rows)
                results[task.path] = rows
                if progress:
                    progress(len(results) / len(tasks))
    finally:
        ledger.sweep()
    return results


def _summaries(study: Study, sites: Sequence[Site]) -> list[str]:
    file = study.file
    plots = [site.folder + _RESPONSE for site in sites if file.design and file.grid]
    return [_DESIGN] * bool(file.design) + [_CHANGES] * (file.output.format != "none") + plots


def _summarise(study: Study, sites: Sequence[Site], seed: int, design: pd.DataFrame, changes: pd.DataFrame) -> None:
    about = {"weathergen_version": __version__, "seed": seed, "record_sha256": study.record.checksum}
    for name, table in ((_DESIGN, design), (_CHANGES, changes)):
        if len(table):
            table.attrs = {**about, "study": study.file.given()}
            write_table(table, study.folder / name, overwrite=True)
    points = pd.DataFrame.from_dict({s.name: s.point for s in study.scenarios if s.point}, orient="index")
    if len(design) and len(points):
        rows = design[design["method"] == "simulation"].join(points, on="scenario", how="inner")
        for site in sites:
            station = site.record.ids[0] if len(site.record.ids) == 1 else rows["station"].iloc[-1]
            (study.folder / site.folder).mkdir(exist_ok=True)
            save_response_plot(rows[rows["station"] == station], list(points), study.folder / site.folder / _RESPONSE)
