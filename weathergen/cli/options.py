"""Options that several commands share, and the means to add a whole group of them to a command."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

Files = Annotated[list[Path], typer.Argument(metavar="FILE", help="Rainfall files, as downloaded or saved.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an existing output.")]
Seed = Annotated[int | None, typer.Option(help="Random seed. Without it, one is drawn and reported.")]
Threads = Annotated[int | None, typer.Option(help="Threads to use; all cores by default. Results do not depend on it.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to spread the work over, instead of threads.")
]
SeasonOption = Annotated[
    str | None,
    typer.Option("--season", metavar="MM-DD:MM-DD", help="Dates to take maxima from; the calendar year by default."),
]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each keyword-only parameter of dataclass type as that class's fields, and hand the command an instance."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    parameters = [p for name, p in own.items() if name not in groups]
    parameters += [p.replace(kind=p.KEYWORD_ONLY) for group in fields.values() for p in group.values()]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        built = {name: group(**{field: given.pop(field) for field in fields[name]}) for name, group in groups.items()}
        command(**given, **built)

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
