"""`weathergen.report`: a design or drought table as an HTML memo, a workbook or NetCDF."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weathergen.climate.change import ClimateChange
from weathergen.design.amounts.without_prior import LOWERED, WITHOUT_PRIOR
from weathergen.design.level_table import without_curve
from weathergen.errors import InputError, held_back
from weathergen.generator import Generator
from weathergen.plots.design import curve_kinds, depth_duration_frequency, gumbel, mapped_durations
from weathergen.plots.maps import design_map
from weathergen.plots.records import record_figure
from weathergen.plots.warming import global_warming_of, pathways
from weathergen.records.durations import duration_adjective
from weathergen.records.inspection_words import range_words, remarks
from weathergen.records.output_units import Units, with_units
from weathergen.records.record import Record
from weathergen.reports.description import TableDescription
from weathergen.reports.pages import PAGE_EXTENSIONS, Picture, image_url, picture, render
from weathergen.reports.workbook import sheets
from weathergen.system.files import PathLike, protected, staged
from weathergen.system.netcdf import NETCDF_EXTENSIONS
from weathergen.writers import summary
from weathergen.writers.design_netcdf import table_as_dataset, write_dataset
from weathergen.writers.grid import Scale, check_design_table, grid_lines, main_station
from weathergen.writers.wording import today_words
from weathergen.writers.workbook import write_workbook

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_EVENTS_PER_DURATION = 4


def is_report(path: PathLike) -> bool:
    """Return whether a path's extension asks for a memo, a workbook or NetCDF."""
    return is_memo(path) or is_netcdf(path) or Path(path).suffix.lower() == ".xlsx"


def is_netcdf(path: PathLike) -> bool:
    """Return whether a path's extension asks for NetCDF."""
    return Path(path).suffix.lower() in NETCDF_EXTENSIONS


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
    """Write a table as a memo for a reviewer, as a workbook, or as NetCDF.

    The memo is one HTML page that needs no other file and prints well. It holds the grid, the plots, the other
    methods, the record with its picture, findings and largest events, every warning and note, the method, its limits,
    and how to repeat it. The workbook has the sheets Grid, Table, Observed maxima and How it was made, with all digits.
    NetCDF holds what `design_dataset` returns: maps, if the table was made with `layout="grid"`.

    Args:
        generator: the one that made the table.
        table: from `Generator.design` or `Generator.droughts`. With `curve=True`, the memo's plots show whole curves.
        path: ending in .html for the memo, in .xlsx for the workbook, or in .nc for NetCDF.
        output_units: "mm" or "in".
        intensity: show the mean per hour in the grid, in place of the depth.
        command: the command to quote for repeating the work; by default, Python code built from the table's settings.
        record: for the workbook or NetCDF of a table from `design_each`, the record that it was given.
        overwrite: replace an existing file, unless it is an input.

    Raises:
        InputError: the extension is none of the three, or the table is not this generator's.
        OutputError: the file exists or cannot be written.

    Example:
        >>> generator = wg.Generator().fit(wg.example_record())
        >>> table = generator.design([1, 10], [10, 50], confidence=None, curve=True)
        >>> wg.report(generator, table, "memo.html")
    """
    if not is_report(path):
        raise InputError(f"A report is a memo (.html), a workbook (.xlsx) or NetCDF (.nc); {path} is neither.")
    _check_origin(table, generator.record or record)
    description = TableDescription(generator, generator.record or record, table, command)
    scale = Scale(output_units, intensity)
    if "failed" in table.attrs and is_memo(path):
        raise InputError("A memo is about one generator for all stations. Write a workbook, or a memo per station.")
    inputs = record.source.paths if record else generator._fit.inputs
    with protected(inputs), staged(path, overwrite=overwrite) as draft:
        if is_memo(path):
            draft.write_text(_render_memo(description, scale, output_units), encoding="utf-8")
        elif is_netcdf(path):
            write_dataset(
                design_dataset(generator, table, output_units=output_units, intensity=intensity, record=record), draft
            )
        else:
            write_workbook(sheets(description, scale), draft)


def design_dataset(
    generator: Generator,
    table: pd.DataFrame,
    *,
    output_units: Units = "mm",
    intensity: bool = False,
    record: Record | None = None,
) -> xr.Dataset:
    """Return a table with duration and return period as axes: as maps if it was made with `layout="grid"`.

    Args:
        generator: the one that made the table.
        table: from `Generator.design` or `Generator.droughts`.
        output_units: "in" adds a variable in inches, such as `amount_in`, for each in mm.
        intensity: add the mean per hour, such as `amount_mm_per_h`.
        record: for a table from `design_each`, the record that it was given.

    Returns:
        A variable for each column, such as `amount_mm(duration, return_period, lat, lon)` on the record's own axes
        with NaN in masked cells, or else `amount_mm(duration, return_period, station)`. Those are the simulation's;
        other methods' have names like `gev_amount_mm`, and the areal mean's like `areal_amount_mm`. Durations are in
        days, or in hours if any was given in hours. `attrs` says how the table was made.

    Raises:
        InputError: the table is not this generator's, or has a duration both in days and in hours.

    Example:
        >>> generator = wg.Generator().fit(wg.example_record(catchment=True))
        >>> table = generator.design([1, 10], [10, 50], years=1000, confidence=None)
        >>> wg.design_dataset(generator, table)["amount_mm"].dims
        ('duration', 'return_period', 'station')
    """
    record = generator.record or record
    _check_origin(table, record)
    rows = with_units(Scale(output_units, intensity).added_to(without_curve(table)), output_units)
    grid = record.grid if record and table.attrs.get("layout") == "grid" else None
    return table_as_dataset(rows, record.stations if record else generator.stations, grid)


def _check_origin(table: pd.DataFrame, record: Record | None) -> None:
    """Refuse anything but a design or drought table of this record, with its `attrs`."""
    check_design_table(table)
    if "settings" not in table.attrs or table.attrs.get("record_sha256") != (record.checksum if record else None):
        raise InputError("The table was not made by this generator, or has lost its attrs. Give it as it was returned.")


def _render_memo(description: TableDescription, scale: Scale, units: Units) -> str:
    """Return the memo's HTML."""
    table = description.table
    lines, summed_up = grid_lines(summary.listed_rows(table)), summary.is_summed_up(table)
    durations = summary.featured_durations(table)
    answers = [line for line in lines if line.method == "simulation"]
    record, stations = description.record, description.stations()
    return render(
        "memo.html",
        description=description,
        run=table.attrs,
        scale=scale,
        main=main_station(table),
        answers=answers,
        today=today_words(summary.listed_rows(table), scale),
        summed_up=summed_up,
        area=description.area(),
        counted_stations=summary.stations_words(table),
        ranges=summary.amount_ranges(table) if description.area() else [],
        each=grid_lines(summary.station_rows(table).query("method == 'simulation'")) if summed_up else [],
        stations_range=range_words(stations, units) if summed_up else "",
        remarks=remarks(stations) if stations else [],
        passed=[line for line in answers if line.has("record_passed")],
        lowered=f"{LOWERED:.0%}" if any(line.has(WITHOUT_PRIOR) for line in answers) else "",
        others=[line for line in lines if line.station == main_station(table)],
        pictures=_pictures(description, durations, units, intensity=scale.intensity),
        stations=stations,
        record_image=record and image_url(record_figure(record, stations, units), dpi=130),
        events=_largest_events(description, durations),
    )


def _pictures(
    description: TableDescription, durations: list[Any], units: Units, *, intensity: bool
) -> dict[str, Picture]:
    """Draw the memo's plots, by caption: any maps, the curves against duration, and a Gumbel plot per duration."""
    shared = {"generator": description.generator, "table": description.table, "output_units": units}
    plots: dict[str, Any] = {}
    for duration in mapped_durations(description.generator, description.table):
        caption = f"Map of the {duration_adjective(duration)} rainfall"
        plots[caption] = partial(design_map, **shared, duration=duration, intensity=intensity)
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
