"""`weathergen design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from weathergen.cli.generating import FilesOrModel, Generating, fitted
from weathergen.cli.groups import with_groups
from weathergen.cli.options import Json, Overwrite, Reading, Scheduler, SeasonOption, Seed, Threads
from weathergen.cli.terminal import number, print_json, print_table, progress_bar
from weathergen.errors import InputError
from weathergen.system.files import check_target
from weathergen.system.options import numbers_or_pairs

if TYPE_CHECKING:
    import pandas as pd


@with_groups
def design(
    files: FilesOrModel,
    duration: Annotated[list[int] | None, typer.Option(help="Days to total; 10 by default. Repeat for more.")] = None,
    return_period: Annotated[list[float] | None, typer.Option(help="Years; 100 by default. Repeat for more.")] = None,
    season: SeasonOption = None,
    window: Annotated[str, typer.Option(help="moving, or blocks that do not overlap.")] = "moving",
    years: Annotated[int | None, typer.Option(help="Years to simulate; by default from the return periods.")] = None,
    confidence: Annotated[float, typer.Option(help="Of the intervals.")] = 0.9,
    interval: Annotated[bool, typer.Option(help="Intervals take most of the time.")] = True,
    weights: Annotated[
        str | None, typer.Option(help="Of the stations in the areal mean: 2,1,1 or A=2,B=1,C=1.")
    ] = None,
    separately: Annotated[bool, typer.Option("--separately", help="Give each station a generator of its own.")] = False,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Also save the table as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Save the Gumbel plot (.png, .svg or .pdf).")] = None,
    seed: Seed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    reading: Reading,
    options: Generating,
) -> None:
    """Rainfall totals that are exceeded once in a return period, with confidence intervals."""
    from weathergen.generator import generator_from
    from weathergen.readers.reading import read
    from weathergen.studies.batch import design_each
    from weathergen.writers.csv import write_table

    for target in filter(None, (output, plot)):
        check_target(target, overwrite=overwrite)
    if separately and (weights or plot):
        raise InputError("--weights and --plot need one generator for all stations. Leave out --separately.")
    if scheduler and not separately:
        raise InputError("--scheduler spreads stations over a cluster, so it needs --separately.")
    periods = return_period or [100]
    if plot:
        from weathergen.plots import design as design_plots
        from weathergen.plots import figures

        figures.check_picture_name(plot)
    request: dict[str, Any] = {
        "durations": duration or [10],
        "return_periods": design_plots.curve_periods(periods) if plot else periods,
        "season": season,
        "years": years,
        "window": window,
        "confidence": confidence if interval and confidence else None,
        "seed": seed,
        "threads": threads,
    }
    with progress_bar("Simulating") as progress:
        if separately:
            table = design_each(
                generator_from(options), read(files, **reading), scheduler=scheduler, progress=progress, **request
            )
        else:
            generator = fitted(files, reading, options)
            table = generator.design(
                **request, weights=numbers_or_pairs(weights) if weights else None, progress=progress
            )
    if plot:
        design_plots.save_gumbel_plots(generator, table, plot, overwrite=overwrite)
        table = table[table["return_period"].isin(periods)]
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
