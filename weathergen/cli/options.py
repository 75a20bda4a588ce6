"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.groups import Flags, Given
from weathergen.readers.options import ReadOptions
from weathergen.records.output_units import Shown, Units

Files = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, as downloaded or saved.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an existing output.")]
Seed = Annotated[int | None, typer.Option(help="Random seed. Without it, one is drawn and reported.")]
Threads = Annotated[int | None, typer.Option(help="Number of threads; by default all cores. Results stay the same.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Dask scheduler to run on instead of threads: tcp://HOST:8786.")
]
FixedSeed = Annotated[int | None, typer.Option(help="Random seed. The default is fixed, so the answer repeats.")]
TableOutput = Annotated[
    Path | None, typer.Option("--output", "-o", help="Also save the table: .csv, .tsv, .json or .xlsx.")
]
READING = Flags(ReadOptions, panel="Reading files")
Reading = Annotated[Given, READING]
ReportOutput = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        help="Also save the table (.csv, .tsv, .json), a workbook (.xlsx), a memo (.html) or maps (.nc).",
    ),
]
Plot = Annotated[
    Path | None, typer.Option(help="Save the plots (.png, .svg, .pdf), or the numbers behind them (.csv).")
]
Interval = Annotated[bool, typer.Option(help="Compute bootstrap confidence intervals, which take most of the time.")]
SeriesFormat = Annotated[
    str | None,
    typer.Option(
        help="Output format: netcdf, csv, swat+, swat, swmm, raven, dss or wflow. By default, the extension decides."
    ),
]
OutputUnits = Annotated[Given, Flags(Shown)]


def units_of(shown: Given) -> Units:
    """Return the units that --output-units asks for, or else the default."""
    return Shown(*shown.values()).output_units


def with_interval(asked: Given, interval: bool) -> Given:
    """Return the options with `confidence` set to None if --no-interval or --confidence 0 turns intervals off."""
    return asked if interval and asked.get("confidence") != 0 else asked | {"confidence": None}
