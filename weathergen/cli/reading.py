"""The options that say how to read rainfall files."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from weathergen.record import Record

_PANEL = "Reading files"


@dataclass(frozen=True)
class ReadOptions:
    station: Annotated[
        list[str] | None, typer.Option(help="Use only this station; repeat for several.", rich_help_panel=_PANEL)
    ] = None
    units: Annotated[str | None, typer.Option(help="Unit of the rainfall.", rich_help_panel=_PANEL)] = None
    column: Annotated[str | None, typer.Option(help="Column that holds the rainfall.", rich_help_panel=_PANEL)] = None

    def read(self, files: Sequence[Path]) -> "Record":
        from weathergen.readers import read

        return read(files, **asdict(self))
