"""`weathergen droughts`."""

from typing import Annotated

from weathergen.cli import options as shared
from weathergen.cli.generating import FilesOrModel, Generating, changed, fitted
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.handing_in import Outputs
from weathergen.cli.terminal import progress_bar
from weathergen.design.droughts.options import DroughtOptions


@with_groups
def droughts(
    files: FilesOrModel,
    *,
    asked: Annotated[Given, Flags(DroughtOptions)],
    shown: shared.OutputUnits,
    changes: shared.Changes = None,
    interval: shared.Interval = True,
    output: shared.ReportOutput = None,
    plot: shared.Plot = None,
    seed: shared.FixedSeed = None,
    threads: shared.Threads = None,
    overwrite: shared.Overwrite = False,
    as_json: shared.Json = False,
    reading: shared.Reading,
    options: Generating,
) -> None:
    """The lowest rainfall totals by return period, with intervals and the record's own beside them."""
    outputs = Outputs(output, plot, shared.units_of(shown), False, overwrite, as_json)
    if not interval or asked.get("confidence") == 0:
        asked["confidence"] = None
    run: Given = {**vars(DroughtOptions(**asked)), "seed": seed, "threads": threads, "change": changed(changes)}
    generator = fitted(files, reading, options)
    with progress_bar("Simulating") as progress:
        table = generator.droughts(
            **run, curve=bool(plot) or outputs.has_memo, output_units=outputs.units, progress=progress
        )
    outputs.deliver(generator, table)
