"""A design table as a workbook: the grid, the long table, the observed maxima, and how it was made."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

from weathergen.climate.wording import change_words
from weathergen.design.amounts.areal_reduction import AREAL_REDUCTION
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import checked_totals, totals_behind
from weathergen.design.level_table import without_curve
from weathergen.design.totals.observed import Measured, maxima_table, measured
from weathergen.records.durations import duration_words, is_hours
from weathergen.records.inspection_words import range_words, remarks
from weathergen.records.output_units import only_units
from weathergen.records.seasons import day_number
from weathergen.reports.description import TableDescription
from weathergen.writers import summary
from weathergen.writers.grid import AMOUNTS, Line, Scale, grid_lines
from weathergen.writers.wording import totals_words
from weathergen.writers.workbook import Cell, Sheet

if TYPE_CHECKING:
    import pandas as pd


def sheets(description: TableDescription, scale: Scale) -> list[Sheet]:
    """Return the workbook's sheets in order. Without a record there is no sheet of observed extremes."""
    rows = without_curve(description.table)
    long = only_units(Scale("mm", scale.intensity).added_to(rows), scale.units)
    found = [_grid_sheet(description, scale), Sheet.of_table("Table", long)]
    if summary.is_summed_up(rows) or description.area():
        found.insert(1, _range_sheet(description, scale))
    if description.record:
        name = "Observed minima" if description.lowest else "Observed maxima"
        found.append(Sheet.of_table(name, only_units(_observed_extremes(description), scale.units)))
    return [*found, _method_sheet(description)]


def _grid_sheet(description: TableDescription, scale: Scale) -> Sheet:
    """Return the sheet with a block per station: durations down, return periods across."""
    run = description.table.attrs
    digits = "0.000" if scale.intensity else "0.00" if scale.units == "in" else "[<9.95]0.0;0"
    about = f"{scale.quantity.capitalize()} in {scale.unit_in_words}, {totals_words(run)}"
    if run.get("change"):
        about += f", under the change {change_words(run['change'])}"
    sheet = Sheet("Grid", [[Cell(description.title, bold=True, title=True)], [Cell(about, title=True)]])
    labels = [f"amount ({scale.unit})"]
    if run["confidence"]:
        labels += [f"{run['confidence'] * 100:g}% {side} ({scale.unit})" for side in ("from", "to")]
    listed = summary.listed_rows(description.table)
    if area := description.area():
        sheet.rows.append([Cell(f"{area} The sheets Range and Table have the rest.", title=True)])
    answers = [line for line in grid_lines(listed if len(listed) else description.table) if line.method == "simulation"]
    for station, lines in groupby(answers, lambda line: line.station):
        first = answers[0].cells
        periods = [Cell(row["return_period"], bold=True) for row in first]
        chances = [Cell(row["aep"], "0.0##%", quiet=True) for row in first]
        sheet.rows += [[], [Cell(station, bold=True), Cell("return period (years)", bold=True), *periods]]
        sheet.rows.append([None, Cell("annual probability", quiet=True), *chances])
        for line in lines:
            for name, label in zip(AMOUNTS, labels, strict=False):
                look: dict[str, Any] = {"bold": name == "amount_mm", "quiet": name != "amount_mm"}
                amounts = [Cell(scale.value(row[name], line.duration), digits, **look) for row in line.cells]
                sheet.rows.append([Cell(duration_words(line.duration), **look), Cell(label, **look), *amounts])
            sheet.rows += _check_rows(line, scale, digits)
    return sheet


def _range_sheet(description: TableDescription, scale: Scale) -> Sheet:
    """Return the sheet with the range of the amounts over the stations, and any areal reduction factors."""
    import pandas as pd

    rows = []
    for own in summary.amount_ranges(description.table):
        row = {"duration": own.duration, "return_period": own.return_period}
        for name, station in own.stations._asdict().items():
            row[scale.column(f"{name}_mm")] = scale.value(station["amount_mm"], own.duration)
        row |= {"lowest_at": own.stations.lowest["station"], "highest_at": own.stations.highest["station"]}
        rows.append(row | {AREAL_REDUCTION: own.reduction, f"gumbel_{AREAL_REDUCTION}": own.observed_reduction})
    return Sheet.of_table("Range", pd.DataFrame(rows).dropna(axis=1, how="all"))


def _check_rows(line: Line, scale: Scale, digits: str) -> list[list[Cell]]:
    """Return the rows below a line's amounts: the amounts without the prior, and the record's exceedances."""
    rows = []

    def add(label: str, values: list[float], shown_as: str) -> None:
        cells = [Cell(value, shown_as, quiet=True) for value in values]
        rows.append([Cell(duration_words(line.duration), quiet=True), Cell(label, quiet=True), *cells])

    if line.has("without_prior_mm"):
        free = [scale.value(row["without_prior_mm"], line.duration) for row in line.cells]
        add(f"without the prior ({scale.unit})", free, digits)
    if line.has("record_passed"):
        add(f"times exceeded in {line.record_years} years", [row["record_passed"] for row in line.cells], "0")
        add("times expected", [row["record_expected"] for row in line.cells], "[<1]0.00#;0.0")
    return rows


def _observed_extremes(description: TableDescription) -> pd.DataFrame:
    """Return the record's annual maxima, or for droughts its minima, by station and duration."""
    generator, record, table = description.generator, description.record, description.table
    durations = table["duration"].unique().tolist()
    if generator.record is not None:
        totals = totals_behind(generator._fit, table, durations)
        return maxima_table(measured(generator._fit, totals), totals)
    assert record is not None
    # Each station had a generator of its own. Only those knew its hourly gauge, so durations in hours are left out.
    durations = [duration for duration in durations if not is_hours(duration)] or [1]
    totals = checked_totals(
        record.ids, DesignOptions(durations, season=table.attrs["season"], window=table.attrs["window"]), None
    )
    first = int(day_number(record.start))
    alone = [
        Measured(window, station, rain, first)
        for window in range(len(durations))
        for station, rain in enumerate(record.pr.T)
    ]
    return maxima_table(alone, totals)


def _method_sheet(description: TableDescription) -> Sheet:
    """Return the sheet "How it was made": the record, warnings, method, limits and settings."""
    run, stations = description.table.attrs, description.stations()
    periods = [f"{own.id}: {own.first} to {own.last}, {own.valid_days:,} days observed" for own in stations]
    findings = [f"{own.id}: {finding.message}" for own in stations for finding in own.findings]
    facts = {
        "Made with": run["source"],
        "Record": list(description.record.source.files) if description.record else "None: the parameters were given.",
        "Stations": range_words(stations, "mm") if summary.is_many(stations) else periods,
        "Hourly record": description.hourly_record(),
        "Findings": [remark.text for remark in remarks(stations)] if summary.is_many(stations) else findings,
        "Warnings": description.warnings(),
        "Notes": description.notices(),
        "Method": description.method(),
        "Limits": description.limits(),
        "References": description.references(),
        "To repeat it": description.repetition(),
        "Simulated years": run["years"],
        "Seed": run["seed"],
        "Settings": description.settings(),
        "Record's SHA-256": run.get("record_sha256"),
    }
    return Sheet.of_facts("How it was made", facts)
