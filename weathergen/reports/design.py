"""`weathergen.report`: a design or drought table as an HTML memo or a workbook."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weathergen.climate.change import ClimateChange
from weathergen.design.amounts.without_prior import LOWERED, WITHOUT_PRIOR
from weathergen.errors import InputError, held_back
from weathergen.generator import Generator
from weathergen.plots.design import curve_kinds, depth_duration_frequency, gumbel
from weathergen.plots.records import record_figure
from weathergen.plots.warming import global_warming_of, pathways
from weathergen.records.durations import by_length, duration_adjective
from weathergen.records.output_units import Units
from weathergen.records.record import Record
from weathergen.reports.description import TableDescription
from weathergen.reports.pages import PAGE_EXTENSIONS, Picture, image_url, picture, render
from weathergen.reports.workbook import sheets
from weathergen.system.files import PathLike, protected, staged
from weathergen.writers.grid import Scale, check_design_table, grid_lines, main_station
from weathergen.writers.wording import today_words
from weathergen.writers.workbook import write_workbook

if TYPE_CHECKING:
    import pandas as pd

_EVENTS_PER_DURATION = 4


def is_report(path: PathLike) -> bool:
    """Return whether a path's extension asks for a memo or a workbook."""
    return is_memo(path) or Path(path).suffix.lower() == ".xlsx"


def is_memo(path: PathLike) -> bool:
    """Return whether a path's extension asks for an HTML memo."""
    return Path(path).suffix.lower() in PAGE_EXTENSIONS


def report(
    generator: Generator,
    table: pd.DataFrame,
    path: PathLike,
    *,
    output_units: Units = "mm",
    intensity: bool = False,
    command: str | None = None,
    record: Record | None = None,
    overwrite: bool = False,
) -> None:
    """Write a table as a memo for a reviewer, or as a workbook.

    The memo is one HTML page that needs no other file and prints well. It holds the grid, the plots, the other
    methods, the record with its picture, findings and largest events, every warning and note, the method, its limits,
    and how to repeat it. The workbook has the sheets Grid, Table, Observed maxima and How it was made, with all digits.

    Args:
        generator: the one that made the table.
        table: from `Generator.design` or `Generator.droughts`. With `curve=True`, the memo's plots show whole curves.
        path: ending in .html for the memo, or in .xlsx for the workbook.
        output_units: "mm" or "in".
        intensity: show the mean per hour in the grid, in place of the depth.
        command: the command to quote for repeating the work; by default, Python code built from the table's settings.
        record: for the workbook of a table from `design_each`, the record that it was given.
        overwrite: replace an existing file, unless it is an input.

    Raises:
        InputError: the extension is neither of the two, or the table is not this generator's.
        OutputError: the file exists or cannot be written.

    Example:
        >>> generator = wg.Generator().fit(wg.example_record())
        >>> table = generator.design([1, 10], [10, 50], confidence=None, curve=True)
        >>> wg.report(generator, table, "memo.html")
    """
    if not is_report(path):
        raise InputError(f"A report is a memo, ending in .html, or a workbook, ending in .xlsx; {path} is neither.")
    check_design_table(table)
    description = TableDescription(generator, generator.record or record, table, command)
    scale = Scale(output_units, intensity)
    checksum = description.record.checksum if description.record else None
    if "settings" not in table.attrs or table.attrs.get("record_sha256") != checksum:
        raise InputError("The table was not made by this generator, or has lost its attrs. Give it as it was returned.")
    if "failed" in table.attrs and is_memo(path):
        raise InputError("A memo is about one generator for all stations. Write a workbook, or a memo per station.")
    inputs = record.source.paths if record else generator._fit.inputs
    with protected(inputs), staged(path, overwrite=overwrite) as draft:
        if is_memo(path):
            draft.write_text(_render_memo(description, scale, output_units), encoding="utf-8")
        else:
            write_workbook(sheets(description, scale), draft)


def _render_memo(description: TableDescription, scale: Scale, units: Units) -> str:
    """Return the memo's HTML."""
    table, lines = description.table, grid_lines(description.table)
    durations = _featured_durations(table)
    answers = [line for line in lines if line.method == "simulation"]
    record, stations = description.record, description.stations()
    return render(
        "memo.html",
        description=description,
        run=table.attrs,
        scale=scale,
        main=main_station(table),
        answers=answers,
        today=today_words(table, scale),
        passed=[line for line in answers if line.has("record_passed")],
        lowered=f"{LOWERED:.0%}" if any(line.has(WITHOUT_PRIOR) for line in answers) else "",
        others=[line for line in lines if line.station == main_station(table)],
        pictures=_pictures(description, durations, units, intensity=scale.intensity),
        stations=stations,
        record_image=record and image_url(record_figure(record, stations, units), dpi=130),
        events=_largest_events(description, durations),
    )


def _featured_durations(table: pd.DataFrame) -> list[Any]:
    """Return the durations that get a Gumbel plot and a list of events: the shortest, a middle one and the longest."""
    durations = sorted(table["duration"].unique().tolist(), key=by_length)
    last = len(durations) - 1
    return [durations[position] for position in sorted({0, last // 2, last})]


def _pictures(
    description: TableDescription, durations: list[Any], units: Units, *, intensity: bool
) -> dict[str, Picture]:
    """Draw the memo's plots, by caption: the curves against duration, then a Gumbel plot for each of `durations`."""
    shared = {"generator": description.generator, "table": description.table, "output_units": units}
    plots: dict[str, Any] = {}
    for per_hour in curve_kinds(description.table, intensity):
        caption = f"{'Intensity' if per_hour else 'Depth'}-duration-frequency curves"
        plots[caption] = partial(depth_duration_frequency, **shared, intensity=per_hour)
    for duration in durations:
        caption = f"{duration_adjective(duration)} rainfall against return period"
        plots[caption] = partial(gumbel, **shared, duration=duration)
    if global_warming_of(description.table) is not None:
        caption = "The design amount as the world warms"
        plots[caption] = partial(pathways, description.table, output_units=units)
    return {caption: picture(plot, dpi=170) for caption, plot in plots.items()}


def _largest_events(description: TableDescription, durations: list[Any]) -> list[dict[Any, Any]]:
    """Return the record's largest events at the main station, with return periods from the table's own simulation."""
    run = description.table.attrs
    if description.lowest or description.record is None or run["window"] != "moving":
        return []
    change = ClimateChange(**run["change"]) if run.get("change") else None
    same = {"seed": run["seed"], "weights": run["weights"], "years": min(run["years"], 100_000), "change": change}
    try:
        with held_back():  # the table has given the same warnings
            events = description.generator.largest_events(
                durations, _EVENTS_PER_DURATION, run["season"], confidence=None, **same
            )
    except InputError:  # no rain was ever seen in the season
        return []
    return events[events["station"] == main_station(description.table)].to_dict("records")
