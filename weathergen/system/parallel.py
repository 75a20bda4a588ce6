"""Running tasks on threads or on a Dask cluster, in order and with bounded memory."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, TypeVar

from weathergen.errors import InputError, check_count, held_back, issue, notify
from weathergen.version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[float], None]

# Hold this around calls of scikit-learn. Its checks of input swap the process's warning filters and put them back, so
# two threads at once could leave the wrong ones in place.
SCIKIT_LEARN_LOCK = threading.Lock()

_CONNECT_SECONDS = 10
_THREAD = threading.local()


def thread_count(threads: int | None) -> int:
    """Return the number of threads to use: as given, or for None the cores that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    check_count("threads", threads, 1, 1024)
    return threads


def _in_order(submit: Callable[[Task], Any], tasks: Iterable[Task], ahead: int) -> Generator[Any]:
    """Submit tasks, at most `ahead` beyond the one awaited, and yield their results in order."""
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _unless_abandoned(tasks: Iterable[Task]) -> Iterator[Task]:
    """Yield the tasks until the outer map has been given up, so that Ctrl-C does not wait for nested work."""
    for task in tasks:
        if hasattr(_THREAD, "abandoned") and _THREAD.abandoned.is_set():
            raise CancelledError
        yield task


def thread_map(function: Callable[[Task], Result], tasks: Iterable[Task], threads: int | None) -> Generator[Result]:
    """Yield `function(task)` for each task in order, computed on threads.

    It works only a few tasks ahead of the consumer, so memory stays bounded.
    """
    count, tasks = thread_count(threads), _unless_abandoned(tasks)
    if count == 1:
        yield from map(function, tasks)
        return
    abandoned = threading.Event()
    with ThreadPoolExecutor(count, initializer=setattr, initargs=(_THREAD, "abandoned", abandoned)) as pool:
        try:
            yield from _in_order(lambda task: pool.submit(function, task), tasks, 2 * count)
        finally:
            abandoned.set()


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Yield a Dask client for a scheduler's address. A client, or None for threads, is yielded as it is."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        from dask.distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install weathergen-hydro with its `dask` extra.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client


def _installed_version() -> str:
    return __version__


def _with_warnings(function: Callable[[Task], Result], task: Task) -> tuple[Result, list[Warning]]:
    """Run one task, and return its warnings with its result, so that they can travel back from a worker."""
    with held_back() as warnings:
        return function(task), warnings


def task_map(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    threads: int | None,
    client: Any,
    issued: set[str] | None = None,
) -> Generator[Result]:
    """Map over threads or, with a Dask `client`, over a cluster. Each distinct warning is issued here, once."""
    run = partial(_with_warnings, function)
    if client is None:
        results = thread_map(run, tasks, threads)
    else:
        if others := set(client.run(_installed_version).values()) - {__version__}:
            raise InputError(f"A worker has weathergen {others.pop()}, not {__version__}, so its results could differ.")
        if not (cores := sum(client.nthreads().values())):
            notify("The scheduler has no workers yet; waiting for one.")
        results = _in_order(lambda task: client.submit(run, task, pure=False), tasks, max(4 * cores, 64))
    issued = set() if issued is None else issued  # calls that share this set do not repeat each other's warnings
    with closing(results):
        for result, warnings in results:
            for warning in warnings:
                if str(warning) not in issued:
                    issued.add(str(warning))
                    issue(warning)
            yield result


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """Return a progress function for one step, which fills the part from `start` to `end` of the whole bar."""
    return progress and (lambda done: progress(start + done * (end - start)))
