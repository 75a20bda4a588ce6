"""`weathergen run`."""

from pathlib import Path
from typing import Annotated

import typer

from weathergen.cli.options import Json, Scheduler, Threads
from weathergen.cli.terminal import number, print_json, print_table, progress_bar, say
from weathergen.system.files import format_size

_ROWS_SHOWN = 60


def run(
    study: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario file.")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check everything, and list the runs and their size.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The output folder, instead of the file's.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Years of series and design table, instead of the file's.")] = None,
    seed: Annotated[int | None, typer.Option(help="The seed, instead of the file's.")] = None,
    scheduler: Scheduler = None,
    threads: Threads = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Start afresh instead of resuming.")] = False,
    as_json: Json = False,
) -> None:
    """Run a whole study from one file, or resume it."""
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
            progress=progress,
        )
    runs, size = result.runs, format_size(result.runs["bytes"].sum())
    if as_json:
        tables = {"runs": runs, "design": result.design, "changes": result.changes}
        rows = {name: table.to_dict("records") for name, table in tables.items() if table is not None}
        print_json({"folder": result.folder, "seed": result.seed, "expected_bytes": runs["bytes"].sum(), **rows})
        return
    if dry_run:
        listed = []
        for row in runs.itertuples():
            what = [row.output, format_size(row.bytes)] if row.bytes else ["design table", ""]
            listed.append([row.scenario, *what, "done" if row.finished else ""])
        print_table(["scenario", "output", "size", ""], listed, left=2)
        print(f"{runs['scenario'].nunique():,} scenario(s), {len(runs):,} task(s), about {size} in {result.folder}")
        return
    if result.design is not None:
        simulated = result.design[result.design["method"] == "simulation"]
        shown = [
            [
                r.scenario,
                r.station,
                r.duration,
                f"{r.return_period:,.10g}",
                number(r.amount_mm),
                number(r.change_percent, "+.1f"),
                number(r.new_return_period, ",.0f"),
            ]
            for r in simulated[:_ROWS_SHOWN].itertuples()
        ]
        print_table(
            ["scenario", "station", "days", "return period", "mm", "change %", "today's amount every"], shown, left=2
        )
        if len(simulated) > _ROWS_SHOWN:
            print(f"... and {len(simulated) - _ROWS_SHOWN:,} more rows in design.csv")
        for note in result.design.attrs["notes"]:
            print(note)
    say(f"The results are in {result.folder}.")
