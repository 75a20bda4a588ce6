"""`weathergen fit`: fit a generator to a record and save it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from weathergen.cli.generating import Generating, fit_or_load
from weathergen.cli.groups import with_groups
from weathergen.cli.options import Files, Json, OutputUnits, Overwrite, Reading, units_of
from weathergen.cli.terminal import number, print_json, print_table, say
from weathergen.records.output_units import mm_per
from weathergen.system.files import check_target

_TAIL_ROWS_SHOWN = 36
_AMOUNTS = ("threshold", "base", "scale")  # the parameters that are in mm


@with_groups
def fit(
    files: Files,
    output: Annotated[Path, typer.Option("--output", "-o", help="File to save the model in, as NetCDF: model.nc.")],
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    shown: OutputUnits,
    reading: Reading,
    options: Generating,
) -> None:
    """Fit a generator, print its parameters and save it."""
    from weathergen.writers.saved_model import check_model_name

    units = units_of(shown)
    check_model_name(output)
    check_target(output, overwrite=overwrite)
    generator = fit_or_load(files, reading, options)
    generator.save(output, overwrite=overwrite)
    estimates = generator.parameters()
    del generator  # frees a large grid's record before its many rows are copied and ranked
    parameters = {part: [_with_units(row, units) for row in rows] for part, rows in estimates.items()}
    if as_json:
        print_json({"output": output, **parameters})
        return
    by_season = bool(parameters["model"]) and "season" in parameters["model"][0]
    _print_parameters("Model" if by_season else "Wet or dry state: mean and standard deviations", parameters["model"])
    _print_tail(parameters["tail"])
    say(f"Saved {output}.")


def _print_tail(rows: list[dict[str, Any]]) -> None:
    """Print the tail's parameters by station and season or, of many stations, the range of each parameter."""
    from weathergen.writers.summary import is_many

    title = "Tail: a day above the threshold is redrawn as the base plus a generalised Pareto excess (mm, or as named)"
    stations = {row["station"] for row in rows}
    if is_many(stations):
        _print_parameters(title, _parameter_ranges(rows))
        print(f"These are the ranges over {len(stations):,} stations and their seasons; --json gives all.")
        return
    _print_parameters(title, rows[:_TAIL_ROWS_SHOWN])
    if len(rows) > _TAIL_ROWS_SHOWN:
        print(f"These are the first {_TAIL_ROWS_SHOWN} rows; --json gives all.")


def _parameter_ranges(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return a row for each of the tail's parameters: its lowest, median and highest value, and where they are."""
    import pandas as pd

    from weathergen.writers.summary import ranges

    table = pd.DataFrame(rows)
    values = table.melt("station", table.select_dtypes("number").columns.tolist(), var_name="parameter")
    return [
        {
            "parameter": own.median["parameter"],
            "lowest at": own.lowest["station"],
            "highest at": own.highest["station"],
            **{name: row["value"] for name, row in own._asdict().items()},
        }
        for own in ranges(values, "value", ["parameter"])
    ]


def _with_units(row: dict[str, Any], units: str) -> dict[str, Any]:
    """Return a row of parameters with its amounts added in the output units, as in `scale_in`."""
    if units == "mm":
        return row
    return row | {f"{name}_{units}": row[name] / mm_per(units) for name in _AMOUNTS if name in row}


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else number(value, ".4g")


def _print_parameters(title: str, rows: list[dict[str, Any]]) -> None:
    """Print rows of parameters as a table, unless there are none."""
    if rows:
        names = list(dict.fromkeys(name for row in rows for name in row))
        cells = [[_cell(row.get(name)) for name in names] for row in rows]
        print_table(names, cells, title=title, left=sum(isinstance(value, str) for value in rows[0].values()))
        print()
