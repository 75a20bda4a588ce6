"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.groups import Flags, Given
from weathergen.readers.options import ReadOptions

Files = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, as downloaded or saved.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an existing output.")]
Seed = Annotated[int | None, typer.Option(help="Random seed. Without it, one is drawn and reported.")]
Threads = Annotated[int | None, typer.Option(help="Threads to use; all cores by default. Results do not depend on it.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to spread the work over, instead of threads.")
]
SeasonOption = Annotated[
    str | None,
    typer.Option("--season", metavar="MM-DD:MM-DD", help="Dates to take maxima from; the calendar year by default."),
]
READING = Flags(ReadOptions, panel="Reading files")
Reading = Annotated[Given, READING]
