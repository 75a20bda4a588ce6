"""`weathergen validate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from weathergen.cli.generating import FilesOrModel, Generating, fitted
from weathergen.cli.groups import with_groups
from weathergen.cli.options import FixedSeed, Json, OutputUnits, Overwrite, Reading, Threads, units_of
from weathergen.cli.terminal import plain, print_json, progress_bar, say
from weathergen.design.options import SEASON
from weathergen.errors import InputError
from weathergen.system.files import check_target, protected

_RIVALS: dict[str, dict[str, Any]] = {
    "knn": {},
    "knn1": {"order": 1},
    **{model: {"model": model} for model in ("bootstrap", "parametric", "buishand")},
}


@with_groups
def validate(
    files: FilesOrModel,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The HTML page to write.")] = None,
    compare: Annotated[
        list[str] | None, typer.Option(help=f"Also show a saved model, or one of {', '.join(_RIVALS)}. Repeatable.")
    ] = None,
    season: Annotated[str | None, typer.Option(help=SEASON.help, metavar=SEASON.metavar)] = None,
    samples: Annotated[int, typer.Option(help="Simulated records to compare with.")] = 200,
    seed: FixedSeed = None,
    threads: Threads = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    shown: OutputUnits,
    reading: Reading,
    options: Generating,
) -> None:
    """Where the generator matches the record, and where it does not."""
    from weathergen.generator import generator_from, load
    from weathergen.reports import validation
    from weathergen.reports.pages import check_page_name

    units = units_of(shown)
    if output:
        check_page_name(output)
        with protected(name for name in compare or () if name not in _RIVALS):
            check_target(output, overwrite=overwrite)
    for name in compare or ():
        if name not in _RIVALS and not Path(name).is_file():
            raise InputError(f"--compare takes a saved model or one of {', '.join(_RIVALS)}; {name!r} is neither.")
    main = fitted(files, reading, options)
    if main.record is None:
        raise InputError(f"{files[0]} was built from given parameters, so it has no record to compare with.")
    generators = {type(main.model).__name__: main}
    hours: Any = main._fit.hours.record if main._fit.hours else False
    for name in compare or ():
        generators[name] = (
            generator_from(_RIVALS[name]).fit(main.record, hourly=hours) if name in _RIVALS else load(name)
        )
    with progress_bar("Validating") as progress:
        result = validation.validate(
            generators, season=season, samples=samples, seed=seed, threads=threads, progress=progress
        )
    if output:
        with progress_bar("Drawing"):
            result.save(output, output_units=units, overwrite=overwrite)
    if as_json:
        print_json(result.to_dict())
    else:
        print(plain(result))
    say(f"Wrote {output}." if output else "Pass -o report.html for the plots.")
