"""`weathergen simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.generating import FilesOrModel, Generating, fitted
from weathergen.cli.groups import with_groups
from weathergen.cli.options import Json, Overwrite, Reading, Seed, Threads
from weathergen.cli.terminal import print_json, progress_bar, say
from weathergen.system.files import check_target


@with_groups
def simulate(
    files: FilesOrModel,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file, or folder for some formats, to write.")],
    years: Annotated[int, typer.Option(help="Years per realization.")] = 1000,
    realizations: Annotated[int, typer.Option(help="Independent series.")] = 1,
    seed: Seed = None,
    format: Annotated[
        str | None, typer.Option(help="netcdf, csv, swat+, swat, swmm, raven or dss; by default from the extension.")
    ] = None,
    start_year: Annotated[int, typer.Option(help="The first year.")] = 2001,
    source_dates: Annotated[bool, typer.Option("--source-dates", help="Add the historical date of each day.")] = False,
    pet: Annotated[str | None, typer.Option(metavar="hargreaves", help="Add PET from the temperatures.")] = None,
    threads: Threads = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    reading: Reading,
    options: Generating,
) -> None:
    """Write synthetic daily series."""
    from weathergen.writers import resolve_format, write

    format = resolve_format(output, format)
    check_target(output, overwrite=overwrite)
    run = fitted(files, reading, options).stream(
        years,
        realizations,
        seed,
        threads,
        start_year=start_year,
        source_dates=source_dates,
        pet=pet,  # type: ignore[arg-type]
    )
    with progress_bar("Simulating") as progress:
        write(run, output, format=format, overwrite=overwrite, progress=progress)
    if as_json:
        shape = {"years": years, "realizations": realizations, "stations": [station.id for station in run.stations]}
        print_json({"output": output, "format": format, "seed": run.seed, **shape, "variables": run.variables})
    else:
        say(
            f"Wrote {output}: {years:,} years, {realizations:,} realization(s), {len(run.stations):,} station(s), "
            f"{', '.join(run.variables)}, seed {run.seed}."
        )
