"""`weathergen run`: run or resume the study in a scenario file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from weathergen.cli.groups import with_groups
from weathergen.cli.options import Json, OutputUnits, Scheduler, Threads, units_of
from weathergen.cli.terminal import number, print_json, print_table, progress_bar, say
from weathergen.records.durations import duration_words
from weathergen.records.rounding import asked_years, depth, estimated_years
from weathergen.simulation.options import Layout
from weathergen.system.files import format_size
from weathergen.system.words import agreeing, counted

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 60


@with_groups
def run(
    study: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario file.")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check everything, and list the runs and their size.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FOLDER", help="Output folder. Overrides the scenario file."),
    ] = None,
    years: Annotated[
        int | None, typer.Option(help="Years to simulate for series and tables. Overrides the file.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Random seed. Overrides the scenario file.")] = None,
    layout: Annotated[
        str | None,
        typer.Option(metavar="station|grid", help="Layout of the series, storms and tables. Overrides the file."),
    ] = None,
    scheduler: Scheduler = None,
    threads: Threads = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Start afresh instead of resuming.")] = False,
    as_json: Json = False,
    *,
    shown: OutputUnits,
) -> None:
    """Run a whole study from one file, or resume it."""
    from weathergen.studies.plan import TABLES
    from weathergen.studies.running import run as run_study

    with progress_bar("Running") as progress:
        result = run_study(
            study,
            dry_run=dry_run,
            overwrite=overwrite,
            scheduler=scheduler,
            threads=threads,
            folder=output,
            years=years,
            seed=seed,
            layout=cast(Layout | None, layout),
            output_units=units_of(shown) if shown else None,
            progress=progress,
        )

    if as_json:
        tables = {name: getattr(result, name) for name in ("runs", *TABLES.values())}
        rows = {name: table.to_dict("records") for name, table in tables.items() if table is not None}
        print_json({"folder": result.folder, "seed": result.seed, "expected_bytes": result.runs["bytes"].sum(), **rows})
        return
    if dry_run:
        _print_plan(result.runs, result.folder)
        return
    if result.design is not None:
        _print_design(result.design, result.units)
    written = [f"{name}.csv" for name in TABLES.values() if getattr(result, name) is not None]
    say(f"The results are in {result.folder}, with the {agreeing(len(written), 'table{|s}')} {', '.join(written)}.")


def _print_plan(runs: "pd.DataFrame", folder: Path) -> None:
    """Print what a dry run found: each output, its expected size, and whether an earlier run finished it."""
    rows = [
        [row.scenario, row.output, format_size(row.bytes) if row.bytes else "", "done" if row.finished else ""]
        for row in runs.itertuples()
    ]
    print_table(["scenario", "output", "size", ""], rows, left=2)
    scenarios, tasks = counted(runs["scenario"].nunique(), "scenario{|s}"), counted(len(runs), "task{|s}")
    print(f"{scenarios}, {tasks}, about {format_size(runs['bytes'].sum())} in {folder}")


def _print_design(table: "pd.DataFrame", units: str) -> None:
    """Print each scenario's design amounts, their change from the baseline, and the new return periods."""
    from weathergen.writers.summary import has_areal_mean, listed_rows

    every = table[table["method"] == "simulation"]
    simulated = listed_rows(every) if has_areal_mean(every) else every
    shown = [
        [
            row["scenario"],
            row["station"],
            duration_words(row["duration"]),
            asked_years(row["return_period"]),
            depth(row["amount_mm"], units),
            number(row["change_percent"], "+.1f"),
            estimated_years(row["new_return_period"]),
        ]
        for row in simulated[:_ROWS_SHOWN].to_dict("records")
    ]
    headers = ["scenario", "station", "duration", "return period", units, "change %", "new return period"]
    print_table(headers, shown, left=3)
    if len(every) > len(shown):
        print(f"... and {counted(len(every) - len(shown), 'more row{|s}')} in design.csv")
    print("The new return period is that of the baseline's amount under the scenario, in years.")
    for note in table.attrs["notes"]:
        print(note)
