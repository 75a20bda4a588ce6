"""Running the same work for many stations, so that one that fails does not stop the rest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from weathergen.errors import WeathergenError
from weathergen.system.parallel import Progress, Result, Task, connected, task_map


@dataclass(frozen=True)
class Failure:
    """A file or station that gave no result, and why."""

    station: str
    error: str


def _attempt(work: Callable[[Task], Result], named: tuple[str, Task | Failure]) -> Result | Failure:
    """Run one task, and turn a user's error into a `Failure` under the task's name."""
    name, task = named
    try:
        return task if isinstance(task, Failure) else work(task)
    except WeathergenError as error:
        return Failure(name, str(error))


def run_batch(
    work: Callable[[Task], Result],
    names: Sequence[str],
    tasks: Iterable[Task | Failure],
    *,
    threads: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> list[Result | Failure]:
    """Run `work` on each task, on threads or on a Dask cluster, and return the results in order.

    A task that raises a `WeathergenError` gives a `Failure`. One that is a `Failure` already is passed on.
    """
    results = []
    with connected(scheduler) as client:
        named = zip(names, tasks, strict=True)
        for result in task_map(partial(_attempt, work), named, threads=threads, client=client):
            results.append(result)
            if progress:
                progress(len(results) / len(names))
    return results
