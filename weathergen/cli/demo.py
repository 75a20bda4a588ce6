"""`weathergen demo`: a design table, and optionally every kind of output, from a synthetic record."""

from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.groups import with_groups
from weathergen.cli.options import Json, OutputUnits, Overwrite, units_of
from weathergen.cli.terminal import print_rows, progress_bar, say, typed_command
from weathergen.system.files import check_target, staged

_WINTER = "10-01:03-31"
_NEXT = """
Now with your own file, as downloaded:
  weathergen inspect FILE
  weathergen design FILE --duration 10 --return-period 100 --season oct-mar
  weathergen validate FILE -o report.html
  weathergen simulate FILE --years 10000 -o rain.nc
Design storms, a workbook and a memo:
  weathergen storms FILE --duration 10 --return-period 100 -o storms.csv --plot storms.png
  weathergen design FILE --grid -o table.xlsx
  weathergen design FILE --grid -o memo.html"""


@with_groups
def demo(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="Folder to save the records, series, storms and reports in."
        ),
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    shown: OutputUnits,
) -> None:
    """Try weathergen on a synthetic example record."""
    from weathergen.cli.design_printing import print_design

    units = units_of(shown)
    if output:
        check_target(output, overwrite=overwrite, folder=True)
    say("The example record is synthetic: 40 made-up years at one gauge.")
    from weathergen.design.level_table import without_curve
    from weathergen.generator import Generator
    from weathergen.records.example import example_record
    from weathergen.writers.grid import Scale

    record = example_record()
    with progress_bar("Simulating") as progress:
        generator = Generator().fit(record)
        table = generator.design([10], [100, 1000], _WINTER, seed=1, curve=True, output_units=units, progress=progress)
    if output:
        from weathergen.reports.design import report
        from weathergen.writers.netcdf import write_gridded_record
        from weathergen.writers.series import write

        with staged(output, overwrite=overwrite, folder=True) as folder:
            folder.mkdir()
            record.to_pandas().to_csv(folder / "example.csv", header=["precip_mm"])
            write_gridded_record(example_record(grid=True), folder / "example_grid.nc")
            write(generator.stream(years=1000, seed=1), folder / "rain.nc")
            write(generator.storms(10, 100, season=_WINTER, years=table.attrs["years"], seed=1), folder / "storms.csv")
            for name in ("table.xlsx", "memo.html"):
                report(generator, table, folder / name, output_units=units, command=typed_command())
    if as_json:
        print_rows(without_curve(table), synthetic=True)
    else:
        print("Winter rainfall of the synthetic example")
        print_design(table, Scale(units))
        print(_NEXT)
    if output:
        say(f"Wrote example.csv, example_grid.nc, rain.nc, storms.csv, table.xlsx and memo.html in {output}.")
    else:
        say("To get these files for the example, run: weathergen demo -o demo")
