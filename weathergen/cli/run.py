"""`weathergen run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import with_groups
from weathergen.cli.options import Json, OutputUnits, Scheduler, Threads, units_of
from weathergen.cli.terminal import number, print_json, print_table, progress_bar, say
from weathergen.records.durations import duration_words
from weathergen.records.rounding import asked_years, depth, estimated_years
from weathergen.system.files import format_size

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
        Path | None, typer.Option("--output", "-o", help="The output folder, instead of the file's.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Years of series and tables, instead of the file's.")] = None,
    seed: Annotated[int | None, typer.Option(help="The seed, instead of the file's.")] = None,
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
            output_units=units_of(shown) if shown else None,
            progress=progress,
        )
    runs, size = result.runs, format_size(result.runs["bytes"].sum())
    if as_json:
        tables = {name: getattr(result, name) for name in ("runs", *TABLES.values())}
        rows = {name: table.to_dict("records") for name, table in tables.items() if table is not None}
        print_json({"folder": result.folder, "seed": result.seed, "expected_bytes": runs["bytes"].sum(), **rows})
        return
    if dry_run:
        listed = []
        for row in runs.itertuples():
            what = [row.output, format_size(row.bytes)] if row.bytes else [row.output, ""]
            listed.append([row.scenario, *what, "done" if row.finished else ""])
        print_table(["scenario", "output", "size", ""], listed, left=2)
        print(f"{runs['scenario'].nunique():,} scenario(s), {len(runs):,} task(s), about {size} in {result.folder}")
        return
    if result.design is not None:
        _print_design(result.design, result.units)
    written = [f"{name}.csv" for name in TABLES.values() if getattr(result, name) is not None]
    say(f"The results are in {result.folder}, with the table(s) {', '.join(written)}.")


def _print_design(table: "pd.DataFrame", units: str) -> None:
    simulated = table[table["method"] == "simulation"]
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
    headers = ["scenario", "station", "duration", "return period", units, "change %", "today's amount every"]
    print_table(headers, shown, left=3)
    if len(simulated) > _ROWS_SHOWN:
        print(f"... and {len(simulated) - _ROWS_SHOWN:,} more rows in design.csv")
    for note in table.attrs["notes"]:
        print(note)
