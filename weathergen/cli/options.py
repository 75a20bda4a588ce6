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
Threads = Annotated[int | None, typer.Option(help="Threads to use; all cores by default. Results do not depend on it.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to spread the work over, instead of threads.")
]
FixedSeed = Annotated[int | None, typer.Option(help="Random seed. Without it, always the same: the answer repeats.")]
TableOutput = Annotated[
    Path | None, typer.Option("--output", "-o", help="Also save the table: .csv, .tsv, .json or .xlsx.")
]
READING = Flags(ReadOptions, panel="Reading files")
Reading = Annotated[Given, READING]
ReportOutput = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Also save the table (.csv, .tsv, .json), a workbook (.xlsx) or a memo (.html)."
    ),
]
Plot = Annotated[
    Path | None, typer.Option(help="Save the plots (.png, .svg, .pdf), or the numbers behind them (.csv).")
]
Interval = Annotated[bool, typer.Option(help="Intervals take most of the time.")]
SeriesFormat = Annotated[
    str | None, typer.Option(help="netcdf, csv, swat+, swat, swmm, raven or dss; by default from the extension.")
]
OutputUnits = Annotated[Given, Flags(Shown)]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--change",
        metavar="KEY=VALUE",
        help="A climate change, by the keys of a scenario file, such as warming_degrees=2. Repeat for several.",
    ),
]


def units_of(shown: Given) -> Units:
    return Shown(*shown.values()).output_units
