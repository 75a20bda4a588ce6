"""One browser tab: its files, its choices, its worker, and what it shows."""

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from shiny import reactive, render, ui
from shiny.session import require_active_session
from starlette.requests import Request as HttpRequest
from starlette.responses import FileResponse, PlainTextResponse, Response

from weathergen.app import jobs, page, uploads
from weathergen.app.fields import State, in_words
from weathergen.app.page import READING
from weathergen.app.request import SCENARIO, Request
from weathergen.app.uploads import Upload
from weathergen.app.worker import Outcome, Progress, Worker
from weathergen.records.durations import duration_words
from weathergen.records.rounding import asked_years
from weathergen.system.files import format_size

_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Attempt:
    """A job that was started: for which request, where it writes, and how it ended, once it has."""

    request: Request
    folder: Path
    outcome: Outcome | None = None


class Tab:
    """The state of the current Shiny session, which nothing shares with another.

    Every result keeps the request that it was made for. It counts as current only while the controls still give that
    request, so nothing has to remember to withdraw it.
    """

    def __init__(self) -> None:
        self.session = require_active_session(None)
        self.input = self.session.input
        self.home = Path(tempfile.mkdtemp())
        self.worker = Worker(self.home)  # started now, so that it is ready when the user is
        self.files = reactive.value[tuple[Upload, ...]](())
        self.option_files = reactive.value[dict[str, Upload]]({})
        self.reading = reactive.value[dict[str, State]]({})
        every_job: tuple[jobs.Job, ...] = (jobs.inspect, jobs.design, jobs.storms, jobs.series)
        self.attempts = {job: reactive.value[Attempt | None](None) for job in every_job}
        self.running = reactive.value[jobs.Job | None](None)
        self.progress = reactive.value(Progress())
        self.offered: dict[str, Path] = {}
        self.download_route = self.session.dynamic_route("download", self._download)
        self.session.on_ended(self._close)
        self._connect_controls()
        self._connect_views()

    def _close(self) -> None:
        self.worker.kill()
        shutil.rmtree(self.home, ignore_errors=True)

    def _connect_controls(self) -> None:
        """Say what happens when each control is used."""

        def on(event: Callable[[], Any], action: Callable[[], None]) -> None:
            reactive.effect(reactive.event(event)(lambda: action()))

        input = self.input
        on(input.files, lambda: self._take(uploads.keep(input.files(), self.home)))
        on(input.example, lambda: self._take(uploads.example(self.home)))
        for key in READING.paths:
            on(input[READING.id(key)], partial(self._take_option_file, key))
        on(lambda: READING.read(input), lambda: self._read_with(READING.read(input)))
        on(input.pick, self._pick_reading)
        on(input.read_again, self._read)
        on(input.clear_options, self._read_afresh)
        on(input.go, lambda: ui.update_navset("step", input.go()))
        on(input.calculate, partial(self._start, jobs.design))
        on(input.make_storms, partial(self._start, jobs.storms))
        on(input.make_series, partial(self._start, jobs.series))
        on(input.cancel, self._cancel)
        reactive.effect(self._follow_job)

    # The record

    def _take(self, files: tuple[Upload, ...]) -> None:
        """Start afresh with other files. The reading options go too: a unit that suited one file spoils the next."""
        self._cancel()
        for folder in {upload.path.parent for upload in self.files()}:
            shutil.rmtree(folder, ignore_errors=True)
        self.files.set(files)
        ui.update_navset("step", "record")
        self._read_afresh()

    def _read_afresh(self) -> None:
        """Read the files without any option."""
        self.option_files.set({})
        self.reading.set({})
        READING.show({})
        self._read()

    def _take_option_file(self, key: str) -> None:
        upload = uploads.keep(self.input[READING.id(key)](), self.home, self.files())[0]
        self.option_files.set(self.option_files() | {key: upload})
        self._read()

    def _pick_reading(self) -> None:
        """Take one of the readings that were suggested for a refused file, and show it in the fields."""
        outcome = self._outcome(jobs.inspect)
        if outcome and outcome.readings:
            states = self.reading() | READING.states(outcome.readings[int(self.input.pick())].keywords)
            READING.show(states)
            self._read_with({key: state for key, state in states.items() if state})

    def _read_with(self, states: dict[str, State]) -> None:
        if states != self.reading():
            self.reading.set(states)
            self._read()

    def _read(self) -> None:
        """Read the files, and drop all that was made from another reading."""
        self._cancel()
        for job in self.attempts:
            self._forget(job)
        self._start(jobs.inspect)

    # Jobs

    def _request(self, job: jobs.Job) -> Request | None:
        """Return what the controls now ask of a job; None while the step before it lacks a result."""
        if job is jobs.inspect:
            named = {key: upload.path for key, upload in self.option_files().items()}
            files = tuple(upload.path for upload in self.files())
            return Request(files, READING.keywords(self.reading()) | named) if files else None
        before = jobs.inspect if job is jobs.design else jobs.design
        request, made = self._request(before), self._made(before)
        if not request or not made:
            return None
        if job is jobs.design:
            design = page.design_keywords(self.input) | ({"layout": "grid"} if made.on_grid else {})
            return replace(request, design=design, climate=page.climate_keywords(self.input), units=self.input.units())
        if job is jobs.storms:
            return replace(request, storms=page.storm_keywords(self.input, request, made.years))
        return replace(request, series=page.series_keywords(self.input, request))

    def _outcome(self, job: jobs.Job) -> Outcome | None:
        """Return how a job ended, if it was done for what the controls now ask."""
        attempt = self.attempts[job]()
        return attempt.outcome if attempt and attempt.request == self._request(job) else None

    def _made(self, job: jobs.Job) -> jobs.Made | None:
        outcome = self._outcome(job)
        return outcome.made if outcome else None

    def _start(self, job: jobs.Job) -> None:
        """Start a job for what the controls now ask, in place of any that is running."""
        request = self._request(job)
        if request is None:
            return
        self._cancel()
        self._forget(job)
        if not self.worker.is_alive:
            self.worker = Worker(self.home)
        attempt = Attempt(request, Path(tempfile.mkdtemp(dir=self.home)))
        self.worker.start(job, request, attempt.folder)
        self.attempts[job].set(attempt)
        self.progress.set(Progress())
        self.running.set(job)

    def _cancel(self) -> None:
        job = self.running()
        if job:
            self.worker.kill()
            self.running.set(None)
            self._forget(job)

    def _forget(self, job: jobs.Job) -> None:
        attempt = self.attempts[job]()
        if attempt:
            shutil.rmtree(attempt.folder, ignore_errors=True)
            self.attempts[job].set(None)

    def _follow_job(self) -> None:
        """While a job runs, take in its progress and at last its outcome."""
        job = self.running()
        attempt = self.attempts[job]() if job else None
        if not job or not attempt:
            return
        reactive.invalidate_later(_POLL_SECONDS)
        news = self.worker.news()
        if isinstance(news, Progress):
            self.progress.set(news)
        elif news:
            self.running.set(None)
            self.attempts[job].set(replace(attempt, outcome=news))
            if news.made and job is jobs.design:
                self._offer_forcing(news.made, attempt.request)

    def _offer_forcing(self, table: jobs.Made, request: Request) -> None:
        """Offer storms for a new table's durations and return periods, and the formats that suit its record."""
        offers = {
            "storms_duration": {str(own): duration_words(own) for own in table.durations},
            "storms_return_period": {str(own): asked_years(own) for own in sorted(table.return_periods, reverse=True)},
            **dict.fromkeys(("storms_format", "series_format"), page.formats(on_grid=request.on_grid)),
        }
        for id, choices in offers.items():
            before = self.input[id]()
            ui.update_select(id, choices=choices, selected=before if before in choices else next(iter(choices)))

    # What is shown

    def _connect_views(self) -> None:
        """Fill each output from the template of its name. Hidden steps are kept up to date, too."""
        views: dict[str, Callable[[], str]] = {
            "uploads": lambda: self._view("uploads", uploads=[*self.files(), *self.option_files().values()]),
            "progress": lambda: self._view("progress", progress=self.progress()) if self.running() else "",
            "record": partial(self._job_view, "reading", jobs.inspect),
            "result": partial(self._job_view, "design", jobs.design),
            "reports": partial(self._job_view, "reports", jobs.design),
            "storms": partial(self._job_view, "forcing", jobs.storms),
            "series": partial(self._job_view, "forcing", jobs.series),
            "repeat": self._repeat_view,
        }

        def connect(id: str, view: Callable[[], str]) -> None:
            @self.session.output(id=id, suspend_when_hidden=False)
            @render.ui
            def filled() -> ui.HTML:
                return ui.HTML(view())

        for id, view in views.items():
            connect(id, view)

    def _view(self, name: str, **values: Any) -> str:
        return jobs.view(name, link=self._link, size=_size, in_words=in_words, **values)

    def _job_view(self, name: str, job: jobs.Job) -> str:
        """Return a job's state as HTML. An outcome for earlier choices is passed as `stale`."""
        attempt, request = self.attempts[job](), self._request(job)
        is_running = bool(attempt and not attempt.outcome)
        stale = attempt.outcome if attempt and attempt.request != request else None
        return self._view(name, request=request, running=is_running, outcome=self._outcome(job), stale=stale)

    def _repeat_view(self) -> str:
        """Return the commands and the scenario file for the table, and for the storms and series that were made."""
        table = self.attempts[jobs.design]()
        if not table or not self._made(jobs.design):
            return ""
        request = table.request
        if self._made(jobs.storms) and (storms := self._request(jobs.storms)):
            request = replace(request, storms=storms.storms)
        if self._made(jobs.series) and (series := self._request(jobs.series)):
            request = replace(request, series=series.series)
        path = Path(tempfile.mkdtemp(dir=table.folder), SCENARIO)
        path.write_text(request.scenario(), encoding="utf-8")
        return self._view("repeat", request=request, scenario=path)

    def _link(self, path: Path) -> str:
        """Offer a file for download, and return its address. No other file can be asked for."""
        key = path.relative_to(self.home).as_posix()
        self.offered[key] = path
        return f"{self.download_route}&file={quote(key)}"

    def _download(self, asked: HttpRequest) -> Response:
        path = self.offered.get(asked.query_params.get("file", ""))
        if path is None or not path.is_file():
            return PlainTextResponse("This file is no longer there. Make it again.", 404)
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")


def _size(path: Path) -> str:
    return format_size(path.stat().st_size)
