"""`weathergen fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from weathergen.cli.generating import Generating, fitted
from weathergen.cli.groups import with_groups
from weathergen.cli.options import Files, Json, Overwrite, Reading
from weathergen.cli.terminal import number, print_json, print_table, say
from weathergen.system.files import check_target

_TAIL_ROWS_SHOWN = 36


@with_groups
def fit(
    files: Files,
    output: Annotated[Path, typer.Option("--output", "-o", help="Where to save the model, as NetCDF.")],
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    reading: Reading,
    options: Generating,
) -> None:
    """Fit a generator, print its parameters and save it."""
    from weathergen.models.saved import check_model_name

    check_model_name(output)
    check_target(output, overwrite=overwrite)
    generator = fitted(files, reading, options)
    generator.save(output, overwrite=overwrite)
    parameters = generator.parameters()
    if as_json:
        print_json({"output": output, **parameters})
        return
    by_season = bool(parameters["model"]) and "season" in parameters["model"][0]
    _print_rows("Model" if by_season else "Wet or dry state: mean and standard deviations", parameters["model"])
    _print_rows(
        "Tail: days above the threshold (mm) become the base plus a GPD amount", parameters["tail"][:_TAIL_ROWS_SHOWN]
    )
    if len(parameters["tail"]) > _TAIL_ROWS_SHOWN:
        print("--json gives the other stations.")
    say(f"Saved {output}.")


def _print_rows(title: str, rows: list[dict[str, Any]]) -> None:
    if rows:
        names = list(dict.fromkeys(name for row in rows for name in row))
        cells = [[v if isinstance(v := row.get(name), str) else number(v, ".4g") for name in names] for row in rows]
        print_table(names, cells, title=title, left=sum(isinstance(value, str) for value in rows[0].values()))
        print()
