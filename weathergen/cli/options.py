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
FixedSeed = Annotated[int | None, typer.Option(help="Random seed. Without it, always the same: the answer repeats.")]
TableOutput = Annotated[Path | None, typer.Option("--output", "-o", help="Also save the table: .csv, .tsv or .json.")]
READING = Flags(ReadOptions, panel="Reading files")
Reading = Annotated[Given, READING]
