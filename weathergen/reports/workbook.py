"""A design table as a workbook: the grid, the long table, the observed maxima, and how it was made."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

from weathergen.climate.wording import change_words
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import checked_totals, totals_behind
from weathergen.design.level_table import without_curve
from weathergen.design.totals.observed import Measured, maxima_table, measured
from weathergen.records.durations import duration_words, is_hours
from weathergen.records.output_units import only_units
from weathergen.records.seasons import day_number
from weathergen.reports.description import TableDescription
from weathergen.writers.grid import AMOUNTS, Line, Scale, grid_lines
from weathergen.writers.wording import totals_words
from weathergen.writers.workbook import Cell, Sheet

if TYPE_CHECKING:
    import pandas as pd


def sheets(description: TableDescription, scale: Scale) -> list[Sheet]:
    rows = without_curve(description.table)
    long = only_units(Scale("mm", scale.intensity).added_to(rows), scale.units)
    found = [_grid(description, scale), Sheet.of_table("Table", long)]
    if description.record:
        name = "Observed minima" if description.lowest else "Observed maxima"
        found.append(Sheet.of_table(name, only_units(_observed(description), scale.units)))
    return [*found, _how(description)]


def _grid(description: TableDescription, scale: Scale) -> Sheet:
    run = description.table.attrs
    digits = "0.000" if scale.intensity else "0.00" if scale.units == "in" else "[<9.95]0.0;0"
    about = f"{scale.quantity.capitalize()} in {scale.unit_in_words}, {totals_words(run)}"
    if run.get("change"):
        about += f", under the change {change_words(run['change'])}"
    sheet = Sheet("Grid", [[Cell(description.title, bold=True, title=True)], [Cell(about, title=True)]])
    labels = [f"amount ({scale.unit})"]
    if run["confidence"]:
        labels += [f"{run['confidence'] * 100:g}% {side} ({scale.unit})" for side in ("from", "to")]
    answers = [line for line in grid_lines(description.table) if line.method == "simulation"]
    for station, lines in groupby(answers, lambda line: line.station):
        first = answers[0].cells
        periods = [Cell(row["return_period"], bold=True) for row in first]
        chances = [Cell(row["aep"], "0.0##%", quiet=True) for row in first]
        sheet.rows += [[], [Cell(station, bold=True), Cell("return period (years)", bold=True), *periods]]
        sheet.rows.append([None, Cell("chance in any year", quiet=True), *chances])
        for line in lines:
            for name, label in zip(AMOUNTS, labels, strict=False):
                look: dict[str, Any] = {"bold": name == "amount_mm", "quiet": name != "amount_mm"}
                amounts = [Cell(scale.value(row[name], line.duration), digits, **look) for row in line.cells]
                sheet.rows.append([Cell(duration_words(line.duration), **look), Cell(label, **look), *amounts])
            sheet.rows += _checks(line, scale, digits)
    return sheet


def _checks(line: Line, scale: Scale, digits: str) -> list[list[Cell]]:
    """The rows under a line's amounts: those without the prior, and how often the record passed them."""
    rows = []

    def add(label: str, values: list[float], shown_as: str) -> None:
        cells = [Cell(value, shown_as, quiet=True) for value in values]
        rows.append([Cell(duration_words(line.duration), quiet=True), Cell(label, quiet=True), *cells])

    if line.has("without_prior_mm"):
        free = [scale.value(row["without_prior_mm"], line.duration) for row in line.cells]
        add(f"without the prior ({scale.unit})", free, digits)
    if line.has("record_passed"):
        add(f"times passed in {line.record_years} years", [row["record_passed"] for row in line.cells], "0")
        add("times expected", [row["record_expected"] for row in line.cells], "[<1]0.00#;0.0")
    return rows


def _observed(description: TableDescription) -> pd.DataFrame:
    generator, record, table = description.generator, description.record, description.table
    durations = table["duration"].unique().tolist()
    if generator.record is not None:
        totals = totals_behind(generator._fit, table, durations)
        return maxima_table(measured(generator._fit, totals), totals)
    assert record is not None
    # Only the generators, which are gone, knew which hourly gauge served which station.
    durations = [duration for duration in durations if not is_hours(duration)] or [1]
    totals = checked_totals(
        record.ids, DesignOptions(durations, season=table.attrs["season"], window=table.attrs["window"])
    )
    first = int(day_number(record.start))
    alone = [Measured(d, s, rain, first) for d in range(len(durations)) for s, rain in enumerate(record.pr.T)]
    return maxima_table(alone, totals)


def _how(description: TableDescription) -> Sheet:
    run, stations = description.table.attrs, description.stations()
    facts = {
        "Made with": run["source"],
        "Record": list(description.record.source.files) if description.record else "None: the parameters were given.",
        "Stations": [f"{own.id}: {own.first} to {own.last}, {own.valid_days:,} days observed" for own in stations],
        "Hourly record": description.hourly_record(),
        "Findings": [f"{own.id}: {finding.message}" for own in stations for finding in own.findings],
        "Warnings": description.warnings(),
        "Notes": description.notices(),
        "Method": description.method(),
        "Limits": description.limits(),
        "References": description.references(),
        "To repeat it": description.repetition(),
        "Simulated years": run["years"],
        "Seed": run["seed"],
        "Settings": run["settings"],
        "Record's SHA-256": run.get("record_sha256"),
    }
    return Sheet.of_facts("How it was made", facts)
