"""`weathergen.report_record`: a record as one HTML page, with its picture, findings and the file's first rows."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from weathergen.plots.records import record_figure, record_title
from weathergen.records.inspection import Inspection
from weathergen.records.inspection_words import (
    inspect_to_show,
    range_words,
    remarks,
    rows_shown,
    station_rows,
    weather_rows,
)
from weathergen.records.output_units import Units, mm_per
from weathergen.records.record import Record
from weathergen.reports.pages import check_page_name, image_url, render
from weathergen.system.files import PathLike, check_target, protected, staged

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def report_record(
    record: Record | pd.Series | pd.DataFrame, path: PathLike, *, output_units: Units = "mm", overwrite: bool = False
) -> None:
    """Write what was read as one HTML page that needs no other file.

    It holds each station's summary, the findings of `inspect`, the picture of `plots.record`, the file's first rows
    with the role that each column was given, and the reader's notes.

    Args:
        record: a record, or daily mm in pandas, indexed by date.
        path: the page to write, ending in .html.
        output_units: "mm" or "in".
        overwrite: replace an existing file, unless it is an input.

    Raises:
        InputError: the extension names another format, or the pandas object is not daily rainfall.
        OutputError: the file exists or cannot be written.

    Example:
        >>> wg.report_record(wg.example_record(), "record.html")
    """
    check_page_name(path)
    mm_per(output_units)
    record = record if isinstance(record, Record) else Record.from_pandas(record)
    with protected(record.source.paths):
        check_target(path, overwrite=overwrite)
        inspection = inspect_to_show(record)
        figure = record_figure(record, inspection.stations, output_units)
        write_page(record, inspection, figure, path, output_units, overwrite=overwrite)


def write_page(
    record: Record, inspection: Inspection, figure: Figure, path: PathLike, units: Units, *, overwrite: bool
) -> None:
    """Write the page of a record that has been inspected and drawn."""
    values = {"record": record, "title": record_title(record), "image": image_url(figure, dpi=130)}
    with staged(path, overwrite=overwrite) as draft:
        draft.write_text(render("record.html", **values, **inspection_values(inspection, units)), encoding="utf-8")


def inspection_values(inspection: Inspection, units: Units) -> dict[str, Any]:
    """Return what the templates show of an inspection."""
    stations = inspection.stations
    is_grid = rows_shown(stations) < len(stations)
    if is_grid:  # whose resolution may be known for the first cells only
        stations = tuple(replace(station, resolution=None) for station in stations)
    return {
        "inspection": inspection,
        "rows": station_rows(stations, units),
        "weather": weather_rows(inspection),
        "range": range_words(stations, units) if is_grid else "",
        "remarks": remarks(stations),
    }
