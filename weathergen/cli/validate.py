"""`weathergen validate`: compare the record's statistics with those of simulated records."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from weathergen.cli.generating import FilesOrModel, Generating, fit_or_load
from weathergen.cli.groups import with_groups
from weathergen.cli.options import FixedSeed, Json, OutputUnits, Overwrite, Reading, Threads, units_of
from weathergen.cli.terminal import plain, print_json, progress_bar, say
from weathergen.design.options import SEASON
from weathergen.errors import InputError
from weathergen.system.files import check_target, protected

if TYPE_CHECKING:
    from weathergen.generator import Generator

# The generators that --compare knows by name, and their options.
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
        list[str] | None,
        typer.Option(help=f"Another generator to compare: a saved model, {', '.join(_RIVALS)}. Repeat for several."),
    ] = None,
    season: Annotated[str | None, typer.Option(help=SEASON.help, metavar=SEASON.metavar)] = None,
    samples: Annotated[int, typer.Option(help="Number of simulated records to compare with.")] = 200,
    seed: FixedSeed = None,
    threads: Threads = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    shown: OutputUnits,
    reading: Reading,
    options: Generating,
) -> None:
    """Check where the generator matches the record, and where it does not."""
    from weathergen.reports import validation
    from weathergen.reports.pages import check_page_name

    units, rivals = units_of(shown), compare or []
    saved_models = [name for name in rivals if name not in _RIVALS]
    if output:
        check_page_name(output)
        with protected(saved_models):
            check_target(output, overwrite=overwrite)
    for name in saved_models:
        if not Path(name).is_file():
            raise InputError(f"--compare takes a saved model or one of {', '.join(_RIVALS)}; {name!r} is neither.")
    main = fit_or_load(files, reading, options)
    if main.record is None:
        raise InputError(f"{files[0]} was built from given parameters, so it has no record to compare with.")
    generators = {type(main.model).__name__: main} | {name: _rival(name, main) for name in rivals}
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


def _rival(name: str, main: "Generator") -> "Generator":
    """Return the generator that --compare names: a saved model, or a known one fitted to the same record as `main`."""
    from weathergen.generator import generator_from, load

    if name not in _RIVALS:
        return load(name)
    hours: Any = main._fit.hours.record if main._fit.hours else False
    return generator_from(_RIVALS[name]).fit(main.record, hourly=hours)
