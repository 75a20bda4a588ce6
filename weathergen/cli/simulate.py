"""`weathergen simulate`: write synthetic series to a file."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.climate import Climate, climate_change
from weathergen.cli.generating import FilesOrModel, Generating, fit_or_load
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.options import Json, Overwrite, Reading, Seed, SeriesFormat, Threads
from weathergen.cli.terminal import print_json, progress_bar, say
from weathergen.climate.wording import change_words
from weathergen.simulation.options import Extras, Length
from weathergen.system.words import counted


@with_groups
def simulate(
    files: FilesOrModel,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file, or folder for some formats, to write.")],
    *,
    asked: Annotated[Given, Flags(Length, Extras)],
    seed: Seed = None,
    format: SeriesFormat = None,
    climate: Climate,
    threads: Threads = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    reading: Reading,
    options: Generating,
) -> None:
    """Write synthetic daily or hourly series."""
    from weathergen.writers import wflow
    from weathergen.writers.series import check_record, check_series_target, resolve_format, resolve_layout, write

    format = resolve_format(output, format)
    asked["layout"] = resolve_layout(format, asked.get("layout", "station"))
    check_series_target(output, format, asked.get("realizations", 1), overwrite=overwrite)
    change = climate_change(climate)
    check = partial(check_record, format=format, layout=asked["layout"], pet=asked.get("pet"))
    run = fit_or_load(files, reading, options, check).stream(seed=seed, threads=threads, change=change, **asked)
    years, realizations = run.years, len(run.realizations)
    with progress_bar("Simulating") as progress:
        write(run, output, format=format, overwrite=overwrite, progress=progress)
    described = change and change.describe()
    if as_json:
        shape = {"years": years, "realizations": realizations, "stations": [station.id for station in run.stations]}
        about = {
            "variables": run.variables,
            "change": described,
            "warming": json.loads(run.attributes.get("warming", "null")),
        }
        print_json({"output": output, "format": format, "layout": run.layout, "seed": run.seed, **shape, **about})
    else:
        changed = f", changed climate: {change_words(described)}" if described else ""
        places = counted(len(run.stations), "station{|s}")
        if run.layout == "grid":
            places = f"{counted(len(run.stations), 'cell{|s}')} on a grid of {' x '.join(map(str, run.step_shape))}"
        say(
            f"Wrote {output}: {counted(years, 'year{|s}')}, {counted(realizations, 'realization{|s}')}, "
            f"{places}, {', '.join(run.variables)}, seed {run.seed}{changed}."
        )
        if format == "wflow":
            print(f"# For wflow's TOML file\n{wflow.settings(run, output)}")
