"""`weathergen storms`: design storms, picked from a long simulation."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli import options as shared
from weathergen.cli.climate import Climate, climate_change
from weathergen.cli.generating import FilesOrModel, Generating, fit_or_load
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.terminal import plain, print_rows, print_table, progress_bar, say
from weathergen.design.storms.options import StormOptions
from weathergen.errors import InputError
from weathergen.records.durations import duration_adjective
from weathergen.records.rounding import asked_years, depth
from weathergen.system.words import counted
from weathergen.writers.tables import check_table_target, write_table

if TYPE_CHECKING:
    import pandas as pd


@with_groups
def storms(
    files: FilesOrModel,
    *,
    asked: Annotated[Given, Flags(StormOptions)],
    shown: shared.OutputUnits,
    climate: Climate,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="File (for some formats a folder) to save the storms in, in mm."),
    ] = None,
    format: shared.SeriesFormat = None,
    table: Annotated[Path | None, typer.Option(help="Save the list of storms: .csv, .tsv, .json or .xlsx.")] = None,
    plot: shared.Plot = None,
    seed: shared.FixedSeed = None,
    threads: shared.Threads = None,
    overwrite: shared.Overwrite = False,
    as_json: shared.Json = False,
    reading: shared.Reading,
    options: Generating,
) -> None:
    """Design storms for a runoff model: simulated events with the design amount, and the weather before them."""
    from weathergen.plots.ensembles import storms_figure
    from weathergen.plots.figures import check_plot_target, save
    from weathergen.writers.series import check_record, check_series_target, resolve_format, resolve_layout, write
    from weathergen.writers.storms import storm_table

    request, units, change = StormOptions(**asked), shared.units_of(shown), climate_change(climate)
    targets = [path for path in (output, table, plot) if path]
    _check_distinct(targets)
    if output:
        format = resolve_format(output, format)
        resolve_layout(format, request.layout)
        check_series_target(output, format, request.count, overwrite=overwrite)
    elif format:
        raise InputError("--format needs --output.")
    if table:
        check_table_target(table, overwrite=overwrite)
    if plot:
        check_plot_target(plot, overwrite=overwrite)
    check = partial(check_record, format=format or "netcdf", layout=request.layout, pet=request.pet)
    generator = fit_or_load(files, reading, options, check)
    with progress_bar("Simulating") as progress:
        ensemble = generator.storms(**vars(request), seed=seed, threads=threads, change=change, progress=progress)
    listed = storm_table(ensemble, units)
    if output:
        write(ensemble, output, format=format, overwrite=overwrite)
    if table:
        write_table(listed, table, overwrite=overwrite)
    if plot:
        save(storms_figure(ensemble, units), plot, overwrite=overwrite)
    if as_json:
        print_rows(listed, output=output)
        return
    _print_storms(listed, units)
    say(f"Wrote {' and '.join(map(str, targets))}." if targets else "Pass -o to save the storms, --plot to see them.")


def _check_distinct(targets: list[Path]) -> None:
    """Refuse outputs that would overwrite each other."""
    if len({path.resolve() for path in targets}) < len(targets):
        raise InputError("Give --output, --table and --plot each a name of its own.")


def _print_storms(table: "pd.DataFrame", units: str) -> None:
    """Print the design amount, and a line for each storm in a `storm_table`."""
    from weathergen.records.seasons import date_words, season_words

    run = table.attrs
    what = f"{asked_years(run['return_period'])}-year {duration_adjective(run['duration'])} rainfall"
    amount = f"{depth(run['design_amount_mm'], units)} {units}"
    place = f"{run['design_station']}, {season_words(run['season'])}"
    if "climate_change" in run:
        place += f", changed climate: {run['climate_change']}"
    print(plain(f"{counted(len(table), 'storm{|s}')} with the {what} of {amount} ({place})"))
    rows = [
        [
            row["storm"],
            date_words(row["start"]) + (f" {row['start_hour']:02d}:00" if "start_hour" in row else ""),
            row["pattern"],
            row["antecedent"],
            depth(row["total_mm"], units),
            depth(row["peak_mm"], units),
            f"{row['half_time']:.0%}",
            depth(row["antecedent_mm"], units),
            f"{row['scale']:.3f}",
        ]
        for row in table.to_dict("records")
    ]
    amounts = [f"total\n{units}", f"peak\n{units}", "time to\nhalf of total", f"{run['lead']} days\nbefore, {units}"]
    print_table(["storm", "starts", "loading", "antecedent", *amounts, "scaled by"], rows, left=4)
    print(f"\nChosen from {run['candidates']} simulated storms within 2% of that amount, seed {run['seed']}.")
    if run["comment"]:
        print(run["comment"])
