"""`weathergen droughts`: the lowest rainfall totals for given return periods."""

from typing import Annotated

from weathergen.cli import options as shared
from weathergen.cli.climate import Climate, climate_change
from weathergen.cli.generating import FilesOrModel, Generating, fit_or_load
from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.outputs import Outputs
from weathergen.cli.terminal import progress_bar
from weathergen.design.droughts.options import DroughtOptions


@with_groups
def droughts(
    files: FilesOrModel,
    *,
    asked: Annotated[Given, Flags(DroughtOptions)],
    shown: shared.OutputUnits,
    climate: Climate,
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
    outputs = Outputs(output, plot, shared.units_of(shown), intensity=False, overwrite=overwrite, as_json=as_json)
    request = DroughtOptions(**shared.with_interval(asked, interval))
    run: Given = {**vars(request), "seed": seed, "threads": threads, "change": climate_change(climate)}
    generator = fit_or_load(files, reading, options)
    run |= outputs.layout_for(asked, generator.record)
    with progress_bar("Simulating") as progress:
        table = generator.droughts(**run, curve=outputs.needs_curve, output_units=outputs.units, progress=progress)
    outputs.deliver(generator, table)
