"""The page's four jobs. Each makes the library calls of one command, writes in its own folder, and returns a `Made`."""

import re
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from weathergen.app.request import MEMO, SERIES_SEED, Request
from weathergen.app.uploads import check_contents
from weathergen.climate.change import ClimateChange
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.options import Duration
from weathergen.generator import Generator
from weathergen.plots.ensembles import storms_figure
from weathergen.plots.records import record_figure, record_title
from weathergen.readers.companions import Companions
from weathergen.readers.reading import read
from weathergen.records.inspection_words import inspect_to_show
from weathergen.records.record import Record
from weathergen.reports.design import report
from weathergen.reports.pages import image_url, render
from weathergen.reports.record import inspection_values
from weathergen.writers import wflow
from weathergen.writers.series import write

# Is told what is being done and, if that is known, which fraction of it is finished.
Tell = Callable[[str, float | None], None]


class Made(NamedTuple):
    """What a job gives: HTML to show, files to download, and what the next step has to know.

    Attributes:
        on_grid: whether a record's stations are the cells of a grid.
        durations: those of a design table.
        return_periods: likewise.
        years: the number that were simulated for it.
    """

    html: str = ""
    files: tuple[Path, ...] = ()
    on_grid: bool = False
    durations: Sequence[Duration] = ()
    return_periods: Sequence[float] = ()
    years: int = 0


Job = Callable[[Request, Path, Tell], Made]


def view(name: str, **values: Any) -> str:
    """Fill one of this folder's templates, which can use the parts of the reports."""
    return render(f"views/{name}.html", "weathergen.app", **values)


def inspect(request: Request, folder: Path, tell: Tell) -> Made:
    """Read the files, and show the record with its findings. The other jobs only follow this one."""
    for path in request.files:
        check_contents(path)
    record = _read(request, tell)
    tell("Drawing the record", None)
    inspection = inspect_to_show(record)
    image = image_url(record_figure(record, inspection.stations, "mm"), dpi=110)
    html = view("record", title=record_title(record), image=image, **inspection_values(inspection, "mm"))
    return Made(html, on_grid=record.grid is not None)


def design(request: Request, folder: Path, tell: Tell) -> Made:
    """Make the design table, show it with its plots, and write the memo and the workbook."""
    asked, change = DesignOptions(**request.design), _change(request)
    generator = _fitted(request, tell)
    table = generator.design(
        **vars(asked), change=change, output_units=request.units, curve=True, progress=partial(tell, "Simulating")
    )
    tell("Drawing the curves and writing the memo", None)
    files = tuple(folder / name for name in request.report_names)
    for path in files:
        report(generator, table, path, output_units=request.units, command=request.design_command(path.name))
    html, durations = _from_memo(folder / MEMO), table["duration"].unique().tolist()
    return Made(html, files, durations=durations, return_periods=asked.return_periods, years=table.attrs["years"])


def storms(request: Request, folder: Path, tell: Tell) -> Made:
    """Write design storms, and show them."""
    asked = dict(request.storms)
    format, generator = asked.pop("format"), _fitted(request, tell)
    ensemble = generator.storms(**asked, change=_change(request), progress=partial(tell, "Simulating storms"))
    write(ensemble, folder / request.storms_name, format=format)
    image = image_url(storms_figure(ensemble, request.units), dpi=100)
    return Made(view("storms", image=image, run=ensemble.attrs, units=request.units), (_one_file(folder, "storms"),))


def series(request: Request, folder: Path, tell: Tell) -> Made:
    """Write synthetic series."""
    asked = dict(request.series)
    format, generator = asked.pop("format"), _fitted(request, tell)
    run = generator.stream(**asked, seed=SERIES_SEED, change=_change(request))
    write(run, folder / request.series_name, format=format, progress=partial(tell, "Simulating series"))
    tell("Packing the files", None)
    settings = wflow.settings(run, Path(request.series_name)) if format == "wflow" else ""
    return Made(view("series", settings=settings), (_one_file(folder, "series"),))


def _from_memo(memo: Path) -> str:
    """Return the page's view of a table. It is cut from the memo at its headings, so the two always say the same."""
    top, *parts = re.split(r"<h2[^>]*>(.*?)</h2>", memo.read_text(encoding="utf-8"))
    title = top.partition("<body>")[2].replace("h1>", "h2>")
    return view("result", title=title, sections=dict(zip(parts[::2], parts[1::2], strict=True)))


def _read(request: Request, tell: Tell) -> Record:
    tell("Reading", None)
    return read(request.files, **request.reading)


def _fitted(request: Request, tell: Tell) -> Generator:
    """Return the default generator, fitted to the record and to its hours if the files have them."""
    record = _read(request, tell)
    tell("Fitting", None)
    return Generator().fit(record, **Companions().read(request.reading, record))


def _change(request: Request) -> ClimateChange | None:
    return ClimateChange(**request.climate) if request.climate else None


def _one_file(folder: Path, name: str) -> Path:
    """Return the only file in a folder, or else a zip archive of all that it holds."""
    first, *others = folder.iterdir()
    if first.is_file() and not others:
        return first
    archive = shutil.make_archive(str(folder), "zip", folder)
    return Path(archive).rename(folder / f"{name}.zip")
