"""`weathergen design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.generating import FilesOrModel, Generating, fitted, unfitted
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.options import FixedSeed, Json, Overwrite, Reading, Scheduler, TableOutput, Threads
from weathergen.cli.terminal import number, print_json, print_table, progress_bar
from weathergen.design.options import DesignOptions
from weathergen.errors import InputError
from weathergen.system.files import check_target
from weathergen.writers.tables import check_table_target, write_table

if TYPE_CHECKING:
    import pandas as pd


@with_groups
def design(
    files: FilesOrModel,
    *,
    asked: Annotated[Given, Flags(DesignOptions)],
    interval: Annotated[bool, typer.Option(help="Intervals take most of the time.")] = True,
    separately: Annotated[bool, typer.Option("--separately", help="Give each station a generator of its own.")] = False,
    output: TableOutput = None,
    plot: Annotated[Path | None, typer.Option(help="Save the Gumbel plot (.png, .svg or .pdf).")] = None,
    seed: FixedSeed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    reading: Reading,
    options: Generating,
) -> None:
    """Rainfall totals that are exceeded once in a return period, with confidence intervals."""
    from weathergen.plots.design import save_gumbel_plots
    from weathergen.plots.figures import check_picture_name
    from weathergen.readers.reading import read
    from weathergen.studies.batch import design_each

    if output:
        check_table_target(output, overwrite=overwrite)
    if plot:
        check_picture_name(plot)
        check_target(plot, overwrite=overwrite)
    if separately and ("weights" in asked or plot):
        raise InputError("--weights and --plot need one generator for all stations. Leave out --separately.")
    if scheduler and not separately:
        raise InputError("--scheduler spreads stations over a cluster, so it needs --separately.")
    if not interval or asked.get("confidence") == 0:
        asked["confidence"] = None
    request = DesignOptions(**asked)
    with progress_bar("Simulating") as progress:
        run = {**vars(request), "seed": seed, "threads": threads, "progress": progress}
        if separately:
            generator, companions = unfitted(reading, options)
            table = design_each(generator, read(files, **reading), scheduler=scheduler, **companions, **run)
        else:
            generator = fitted(files, reading, options)
            table = generator.design(**run, curve=bool(plot))
    if plot:
        save_gumbel_plots(generator, table, plot, overwrite=overwrite)
        table = table[table["return_period"].isin(request.return_periods)]
    if output:
        write_table(table, output, overwrite=overwrite)
    if as_json:
        print_json({"rows": table.to_dict("records"), **table.attrs})
    else:
        print_design(table)


def print_design(table: "pd.DataFrame") -> None:
    run = table.attrs
    columns = {"amount_mm": "mm"}
    if run["confidence"]:
        columns |= {"lower_mm": f"{run['confidence'] * 100:g}% from", "upper_mm": "to"}
    columns["mc_error_mm"] = "Monte Carlo error"
    rows = [
        [
            row["station"],
            row["method"],
            row["duration"],
            f"{row['return_period']:,.10g}",
            *(number(row[c]) for c in columns),
        ]
        for row in table.to_dict("records")
    ]
    windows = "moving windows" if run["window"] == "moving" else "blocks"
    title = f"Season {run['season']}, {windows}, {run['years']:,} simulated years, seed {run['seed']}"
    print_table(["station", "method", "days", "return period", *columns.values()], rows, title=title, left=2)
    for note in run["notes"]:
        print(note)
