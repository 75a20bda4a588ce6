"""Running a study: plan, do what is not done yet, and summarise."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from weathergen.design.level_table import without_curve
from weathergen.errors import InputError, OutputError, notify
from weathergen.plots.response import save_response_plot
from weathergen.records.output_units import Units, mm_per, with_units
from weathergen.simulation.options import Layout
from weathergen.studies import work
from weathergen.studies.ledger import Ledger
from weathergen.studies.plan import REPORTS, TABLES, Site, Study, Task, TaskResult
from weathergen.system.files import PathLike, format_size, protected, refuse_inputs
from weathergen.system.parallel import Progress, connected, task_map, thread_count
from weathergen.system.randomness import fixed_seed, resolve_seed
from weathergen.version import __version__
from weathergen.writers.grid import Scale
from weathergen.writers.tables import write_table

_RESPONSE_PLOT = "response.png"


@dataclass(frozen=True, eq=False)
class StudyResult:
    """What `run` returns: the study's outputs and its tables.

    `runs` has a row per output, with its expected `bytes` and whether an earlier run had `finished` it. The further
    tables are those saved in `folder`; they are None after a dry run, or if not asked for. If `units` is not mm, each
    column in mm is also given in those units.
    """

    folder: Path
    seed: int
    runs: pd.DataFrame
    design: pd.DataFrame | None = None
    changes: pd.DataFrame | None = None
    rarity: pd.DataFrame | None = None
    events: pd.DataFrame | None = None
    droughts: pd.DataFrame | None = None
    storms: pd.DataFrame | None = None
    units: Units = "mm"


@dataclass(frozen=True)
class _Workers:
    """Where a study's tasks run: on threads, or on the cluster of a Dask `client`.

    `issued` holds the warnings that the tasks have given so far, so that none is repeated.
    """

    threads: int | None
    client: Any
    issued: set[str]

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Generator[Any]:
        """Yield the function's result for each item, in order."""
        return task_map(function, items, threads=self.threads, client=self.client, issued=self.issued)

    def threads_per_task(self, tasks: int) -> int:
        """Return how many threads each of so many tasks may use. On a cluster, the scheduler fills the cores."""
        return 1 if self.client else max(thread_count(self.threads) // max(tasks, 1), 1)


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
    output_units: Units | None = None,
    layout: Layout | None = None,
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
        years: of the series and of every table, instead of the file's.
        seed: instead of the file's.
        output_units: "mm" or "in", instead of the file's.
        layout: "station" or "grid", for the series and every table, instead of the file's.
        progress: is called with the fraction done.

    Returns:
        The runs, the changes as requested and as achieved, and the tables that the file asks for.

    Raises:
        InputError: the file has a mistake, or a scenario cannot be delivered.
        OutputError: the folder is in use, holds results that no longer fit, or an output would replace an input.
    """
    mm_per(output_units or "mm")
    study = Study.open(Path(path), folder=folder, years=years, seed=seed, units=output_units, layout=layout)
    with closing(Ledger(study.folder, writing=not dry_run)) as ledger, connected(scheduler) as client:
        seed = _choose_seed(study, None if overwrite else ledger.seed)
        sites = study.sites(seed)
        by_site = [study.tasks(site) for site in sites]
        tasks = [task for own in by_site for task in own]
        outputs = {task.path: task.fingerprint for task in tasks} | dict.fromkeys(_summary_paths(study, sites), "")
        _check_folder(study, ledger, outputs, overwrite=overwrite)
        results = {} if overwrite else _earlier_results(ledger, tasks)

        # A scenario is applied once to check it and again for each output, and gives the same notices each time.
        workers = _Workers(threads, client, issued=set())
        sizes = [size for own in workers.map(work.check, by_site) for size in own]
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
        _perform_tasks(tasks, results, ledger, workers, progress)
        tables = _joined_tables(study, tasks, results)
        _write_summaries(study, sites, seed, tables)
    return StudyResult(study.folder, seed, runs, **tables, units=study.file.output.units)


def _check_folder(study: Study, ledger: Ledger, outputs: dict[str, str], *, overwrite: bool) -> None:
    """Refuse to replace an input and, unless overwriting, to mix the outputs with files that are not this study's."""
    with protected(study.inputs):
        refuse_inputs(ledger.files(outputs))
    objection = None if overwrite else ledger.objection(outputs)
    if objection:
        raise OutputError(f"{objection} Pass --overwrite to start afresh, or choose another folder.")


def _earlier_results(ledger: Ledger, tasks: Sequence[Task]) -> dict[str, TaskResult]:
    """Return the results of the tasks that an earlier run finished, by path."""
    results = {task.path: ledger.result(task.path) for task in tasks}
    return {path: result for path, result in results.items() if result is not None}


def _choose_seed(study: Study, earlier: int | None) -> int:
    """Return the file's seed, or else that of the earlier run.

    With neither, a study with series draws one, as `simulate` does, and any other takes the fixed seed of `design`.
    """
    seed = earlier if study.file.seed is None else study.file.seed
    return fixed_seed(seed) if study.file.output.format == "none" else resolve_seed(seed)


def _joined_tables(study: Study, tasks: Sequence[Task], results: dict[str, TaskResult]) -> dict[str, pd.DataFrame]:
    """Join the rows of all scenarios and sites into the study's tables, by name."""
    tables, units = {}, study.file.output.units
    for kind in TABLES.keys() & study.kinds:
        own = [results[task.path] for task in tasks if task.kind == kind]
        table = pd.DataFrame([row for result in own for row in result["rows"]])
        if kind == "design" and study.file.design:
            table.attrs["return_periods"] = own[0]["attrs"]["return_periods"]
            table = Scale(units, study.file.design.intensity).added_to(without_curve(table))
        table.attrs = {
            "notes": list(dict.fromkeys(note for result in own for note in result["attrs"].get("notes", ())))
        }
        tables[TABLES[kind]] = with_units(table, units)
    return tables


def _check_space(folder: Path, size: float) -> None:
    """Refuse a study of `size` bytes that would not fit on the folder's disk."""
    free = shutil.disk_usage(next(place for place in (folder, *folder.parents) if place.exists())).free
    if size > free:
        raise OutputError(
            f"The study would take about {format_size(size)}, but the disk of {folder} has {format_size(free)} free. "
            'Ask for fewer years, or set format = "none" to keep only the design table.'
        )


def _perform_tasks(
    tasks: Sequence[Task],
    results: dict[str, TaskResult],
    ledger: Ledger,
    workers: _Workers,
    progress: Progress | None,
) -> None:
    """Do the tasks that have no result yet, and add theirs to `results`.

    They run in three rounds, since each builds on the one before: the baselines' design tables, all other tables and
    series, and the reports.
    """

    def perform(wanted: Iterable[Task]) -> None:
        todo = [task for task in wanted if task.path not in results]
        perform_task = partial(work.perform, ledger.folder, workers.threads_per_task(len(todo)))
        with closing(workers.map(perform_task, todo)) as done:
            for task, result in zip(todo, done, strict=True):
                ledger.finish(task.path, result)
                results[task.path] = result
                if progress:
                    progress(len(results) / len(tasks))

    designs = {(task.site.folder, task.scenario.name): task.path for task in tasks if task.kind == "design"}

    def with_design(task: Task) -> Task:
        return replace(task, design=results[designs[task.site.folder, task.builds_on]]) if task.builds_on else task

    if workers.client:
        with ledger.token() as token:
            if not all(workers.client.run(Path.exists, token).values()):
                raise InputError(f"Some workers cannot see {ledger.folder}. Put it on a shared file system.")
    ledger.sweep()
    try:
        perform(task for task in tasks if task.kind == "design" and task.builds_on is None)
        perform(with_design(task) for task in tasks if task.kind not in REPORTS)
        perform(map(with_design, tasks))
    finally:
        ledger.sweep()


def _summary_paths(study: Study, sites: Sequence[Site]) -> list[str]:
    """Return the paths of the outputs that combine all scenarios: the tables and the response plots."""
    file = study.file
    plots = [site.folder + _RESPONSE_PLOT for site in sites if file.design and file.grid]
    return [f"{TABLES[kind]}.csv" for kind in study.kinds if kind in TABLES] + plots


def _write_summaries(study: Study, sites: Sequence[Site], seed: int, tables: dict[str, pd.DataFrame]) -> None:
    """Write the study's tables and, if it has a grid, each site's response plot."""
    about = {"weathergen_version": __version__, "seed": seed, "record_sha256": study.record.checksum}
    for name, table in tables.items():
        table.attrs = {**about, **table.attrs, "study": study.file.given()}
        write_table(table, study.folder / f"{name}.csv", overwrite=True)
    points = pd.DataFrame.from_dict({s.name: s.point for s in study.scenarios if s.point}, orient="index")
    if "design" in tables and len(points):
        design = tables["design"]
        rows = design[design["method"] == "simulation"].join(points, on="scenario", how="inner")
        for site in sites:
            station = site.record.ids[0] if len(site.record.ids) == 1 else rows["station"].iloc[-1]
            (study.folder / site.folder).mkdir(exist_ok=True)
            save_response_plot(
                rows[rows["station"] == station], list(points), study.folder / site.folder / _RESPONSE_PLOT
            )
