"""`weathergen demo`."""

from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.design import print_design
from weathergen.cli.options import Json, Overwrite
from weathergen.cli.terminal import print_json, progress_bar, say
from weathergen.system.files import staged

_NEXT = """
`simulation` is the generator's answer; `gev` and `gumbel` are fitted to the record's winter maxima.
Now with your own file, as downloaded:
  weathergen inspect FILE
  weathergen design FILE --duration 10 --return-period 100 --season 10-01:03-31
  weathergen simulate FILE --years 10000 -o rain.nc
  weathergen validate FILE -o report.html"""


def demo(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A folder for the example record and 1,000 simulated years.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """The whole job on a synthetic example record."""
    say("The example record is synthetic: 40 made-up years at one gauge. The first run also compiles for a minute.")
    from weathergen.generator import Generator
    from weathergen.records.example import example_record
    from weathergen.writers.series import write

    record = example_record()
    generator = Generator().fit(record)
    if output:
        with staged(output, overwrite=overwrite, folder=True) as folder:
            folder.mkdir()
            record.to_pandas().to_csv(folder / "example.csv", header=["precip_mm"])
            write(generator.stream(years=1000, seed=1), folder / "rain.nc")
        say(f"Wrote example.csv and rain.nc in {output}.")
    with progress_bar("Simulating") as progress:
        table = generator.design([10], [100, 1000], "10-01:03-31", seed=1, progress=progress)
    if as_json:
        print_json({"synthetic": True, "rows": table.to_dict("records"), **table.attrs})
    else:
        print("10-day winter rainfall of the synthetic example")
        print_design(table)
        print(_NEXT)
