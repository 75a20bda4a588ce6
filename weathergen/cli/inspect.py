"""`weathergen inspect`: what was read from the files, and what looks suspicious in it."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import with_groups
from weathergen.cli.options import Files, Json, OutputUnits, Overwrite, Reading, units_of
from weathergen.cli.terminal import plain, print_json, print_table, progress_bar, say
from weathergen.records.output_units import Units
from weathergen.system.files import check_target, protected

if TYPE_CHECKING:
    from weathergen.records.inspection import Inspection
    from weathergen.records.record import Record


@with_groups
def inspect(
    files: Files,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="An HTML page to write, with the picture and the file's first rows."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Save a picture of the record (.png, .svg, .pdf), or its numbers (.csv).")
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
    *,
    reading: Reading,
    shown: OutputUnits,
) -> None:
    """Show what was read: format, units, period, gaps, resolution and suspicious values."""
    from weathergen.readers.reading import read
    from weathergen.records import inspection
    from weathergen.records.inspection_words import grid_words, inspect_to_show

    units = units_of(shown)
    _check_targets(output, plot, overwrite=overwrite)
    record = read(files, **reading)
    result = inspection.inspect(record) if json else inspect_to_show(record)
    if output or plot:
        with progress_bar("Drawing"), protected(record.source.paths):
            _save(record, result, output, plot, units, overwrite=overwrite)
    if json:
        stations = [asdict(station) for station in result.stations]
        weather = [asdict(variable) for variable in result.weather]
        print_json({**result.source.to_dict(), "variables": result.variables, "stations": stations, "weather": weather})
    else:
        _print_inspection(result, grid_words(record), units)
    if written := [str(path) for path in (output, plot) if path]:
        say(f"Wrote {' and '.join(written)}.")


def _check_targets(output: Path | None, plot: Path | None, *, overwrite: bool) -> None:
    """Refuse a page or a plot that cannot be written, before the files are read."""
    if output:
        from weathergen.reports.pages import check_page_name

        check_page_name(output)
        check_target(output, overwrite=overwrite)
    if plot:
        from weathergen.plots.figures import check_plot_target

        check_plot_target(plot, overwrite=overwrite)


def _save(
    record: "Record", result: "Inspection", output: Path | None, plot: Path | None, units: Units, *, overwrite: bool
) -> None:
    """Write the page, the plot or both."""
    from weathergen.plots.figures import save
    from weathergen.plots.records import record_figure
    from weathergen.reports.record import write_page

    figure = record_figure(record, result.stations, units)
    if plot:
        save(figure, plot, overwrite=overwrite)
    if output:
        write_page(record, result, figure, output, units, overwrite=overwrite)


def _print_stations(result: "Inspection", units: str) -> None:
    """Print one station as a list and several as a table. Of a grid, print the first cells and the range of all."""
    from weathergen.records.inspection_words import range_words, rows_shown, station_rows

    rows = station_rows(result.stations[: rows_shown(result.stations)], units)
    if len(rows) == 1:
        for heading, cell in rows[0].items():
            print(plain(f"{heading:<17}{cell}"))
    else:
        print_table(list(rows[0]), [list(row.values()) for row in rows], left=2 if "name" in rows[0] else 1)
    if more := len(result.stations) - len(rows):
        print(f"and {more:,} more; --json and -o record.html list all.")
        print(plain(range_words(result.stations, units)))


def _print_inspection(result: "Inspection", grid: str, units: str) -> None:
    """Print the format, the line on the grid if any, the stations' summaries, and the findings of the screening."""
    from weathergen.records.inspection_words import remarks, weather_rows

    print(plain(f"Format: {result.source.format}, rainfall in {result.source.units}"))
    if grid:
        print(plain(grid))
    print(plain(f"Variables: {', '.join(result.variables)}\n"))
    _print_stations(result, units)
    if rows := weather_rows(result):
        print()
        print_table(list(rows[0]), [list(row.values()) for row in rows], left=2)
    listed = remarks(result.stations)
    print("\nCheck before fitting:" if listed else "\nNothing suspicious was found.")
    for remark in listed:
        print(plain(f"- {remark.text}"))
    if any(remark.details for remark in listed):
        print("--json and -o record.html give the findings of every station.")
