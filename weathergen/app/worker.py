"""A process that does one tab's jobs. The page stays responsive meanwhile, and cancelling is killing the process."""

import multiprocessing
import os
import signal
import tempfile
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from weathergen.app.jobs import Job, Made, Tell
from weathergen.app.request import Request
from weathergen.errors import Notice, WeathergenError, WeathergenWarning
from weathergen.readers.refusal import ReadError, WayOut


class Progress(NamedTuple):
    """What a job is doing, and the fraction of that which is done, if it is known."""

    doing: str = "Starting"
    fraction: float | None = None


@dataclass
class Outcome:
    """How a job ended: with what it `made`, or with an `error`.

    Attributes:
        rows: for a refused file, lines that show how it was understood.
        readings: the ways to read it that were tried and work.
        hints: further ways, which need something that only the user knows.
    """

    made: Made | None = None
    error: str = ""
    rows: Sequence[str] = ()
    readings: Sequence[WayOut] = ()
    hints: Sequence[WayOut] = ()
    warnings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


class Worker:
    """A process that waits for jobs, and keeps its temporary files in `home`."""

    def __init__(self, home: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._process = context.Process(target=_work, args=(other_end, home), daemon=True)
        self._process.start()
        other_end.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def start(self, job: Job, request: Request, folder: Path) -> None:
        """Begin a job, which writes in `folder`. The one before it must have ended."""
        self._pipe.send((job, request, folder))

    def news(self) -> Progress | Outcome | None:
        """Return the latest that the job has reported since the last call, without waiting."""
        latest = None
        try:
            while not isinstance(latest, Outcome) and self._pipe.poll():
                latest = self._pipe.recv()
        except (EOFError, OSError):
            return Outcome(error="The calculation was stopped from outside, perhaps for lack of memory. Ask for less.")
        return latest

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _work(pipe: Any, home: Path) -> None:
    """Do the jobs that come down the pipe, until the server has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends its workers
    tempfile.tempdir = str(home)
    with suppress(EOFError, ConnectionError):
        while True:
            job, request, folder = pipe.recv()
            pipe.send(_attempt(job, request, folder, lambda *state: pipe.send(Progress(*state))))


def _attempt(job: Job, request: Request, folder: Path, tell: Tell) -> Outcome:
    """Do a job, and return its result or its refusal, with all that the library said meanwhile."""
    outcome = Outcome()

    def without_folders(message: object) -> str:
        text = str(message)
        for path in (*request.files, *request.reading.values(), folder / "any"):
            text = text.replace(f"{path.parent}{os.sep}", "") if isinstance(path, Path) else text
        return text

    def collect(message: Warning | str, *_: Any, **__: Any) -> None:
        said, text = outcome.notices if isinstance(message, Notice) else outcome.warnings, without_folders(message)
        said += [] if text in said else [text]

    warnings.simplefilter("always", WeathergenWarning)
    warnings.showwarning = collect
    try:
        outcome.made = job(request, folder, tell)
    except ReadError as refusal:
        outcome.error, outcome.rows = without_folders(refusal.cause), refusal.rows
        outcome.readings = [way for way in refusal.ways_out if way.keywords in refusal.suggestions]
        outcome.hints = [way for way in refusal.ways_out if way.keywords not in refusal.suggestions]
    except WeathergenError as error:
        outcome.error = without_folders(error)
    except ConnectionError:
        raise  # the server has gone, so there is nobody to tell
    except Exception as fault:
        traceback.print_exc()
        outcome.error = f"This is a fault in weathergen, and the terminal has the details: {fault!r}"
    return outcome
