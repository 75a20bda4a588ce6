"""`weathergen tail`: a generalised Pareto analysis of each station, without a weather generator."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from weathergen.cli.groups import Flags, Given, with_groups
from weathergen.cli.options import (
    Files,
    FixedSeed,
    Json,
    OutputUnits,
    Overwrite,
    Reading,
    Scheduler,
    TableOutput,
    Threads,
    units_of,
)
from weathergen.cli.tail_printing import print_analyses, print_flags
from weathergen.cli.terminal import print_json, progress_bar, say
from weathergen.errors import InputError, check_between
from weathergen.system.batch import Failure
from weathergen.tail_analysis.settings import TailSettings
from weathergen.version import __version__
from weathergen.writers.tables import check_table_target, write_table

if TYPE_CHECKING:
    from weathergen.tail_analysis.result import Sample, TailAnalysis


@with_groups
def tail(
    files: Files,
    *,
    asked: Annotated[Given, Flags(TailSettings)],
    years: Annotated[
        float | None, typer.Option(help="Record length in years, for files that hold only undated peaks.")
    ] = None,
    output: TableOutput = None,
    plot: Annotated[
        Path | None, typer.Option(help="Save the plots (.png, .svg, .pdf; a folder for many) or their numbers (.csv).")
    ] = None,
    seed: FixedSeed = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    shown: OutputUnits,
    reading: Reading,
) -> None:
    """Fit a generalised Pareto tail to daily rainfall or to peaks, and give return levels with intervals."""
    from weathergen.design.notes import FIXED_DAY
    from weathergen.plots.tail import check_plot_target, save_tail_plots
    from weathergen.system.randomness import fixed_seed
    from weathergen.tail_analysis import batch

    units = units_of(shown)
    if years is not None and units != "mm":
        raise InputError("Undated peaks keep their own unit. Leave out --output-units.")
    if output:
        check_table_target(output, overwrite=overwrite)
    settings = TailSettings(**asked, seed=fixed_seed(seed))
    samples = _read(files, years, reading)
    if plot:
        check_plot_target(plot, len(samples), overwrite=overwrite)
    with progress_bar("Fitting") as progress:
        results = batch.analyse_all(samples, settings, threads=threads, scheduler=scheduler, progress=progress)
    analyses, failures = _report_failures(results)

    run = {"version": __version__, "inputs": batch.checksums(samples), "settings": asdict(settings)}
    if plot:
        save_tail_plots(analyses, plot, units, overwrite=overwrite)
    if output:
        table = batch.results_table(results, units)
        table.attrs.update(run.items())
        write_table(table, output, overwrite=overwrite)
    if as_json:
        print_json({"stations": [a.to_dict(units) for a in analyses], "failed": [asdict(f) for f in failures], **run})
    else:
        print_analyses(analyses, units, batch=len(results) > 1)
        print(f"Seed {settings.seed}.", FIXED_DAY if years is None else "")
    print_flags(analyses)


def _read(files: list[Path], years: float | None, reading: Given) -> "list[Sample | Failure]":
    """Read each station's daily rainfall or, if the record length `years` is given, each file's undated peaks."""
    from weathergen.studies.tail_samples import read_samples
    from weathergen.tail_analysis.peaks import read_peaks

    if years is None:
        return read_samples(files, **reading)
    check_between("--years", years, 0.1, 1e6)
    return [read_peaks(path, years, _peak_column(reading)) for path in files]


def _report_failures(results: "list[TailAnalysis | Failure]") -> "tuple[list[TailAnalysis], list[Failure]]":
    """Name the stations that failed, and return the analyses and the failures apart. It is an error if all failed."""
    failures = [result for result in results if isinstance(result, Failure)]
    analyses = [result for result in results if not isinstance(result, Failure)]
    if failures and len(results) == 1:
        raise InputError(failures[0].error)
    for failure in failures:
        say(f"Failed: {failure.station}: {failure.error}")
    if not analyses:
        raise InputError(f"None of the {len(results)} stations gave a result.")
    return analyses, failures


def _peak_column(reading: Given) -> str | None:
    """Return the column that holds the undated peaks, if one is named, and refuse all other reading options."""
    if set(reading) - {"column"} or len(reading.get("column", ())) > 1:
        raise InputError("Undated peaks keep their own unit. Of the reading options they take only one --column.")
    return reading["column"][0] if reading else None
