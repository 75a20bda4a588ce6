"""The options that say how to read rainfall files."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from weathergen.record import Record


def _option(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Reading files", show_default=False)


@dataclass(frozen=True)
class ReadOptions:
    station: Annotated[list[str] | None, _option("Use only this station, by id or name; repeat for several.")] = None
    units: Annotated[str | None, _option("Unit of the rainfall: mm, 0.1mm, cm, m, in, 0.01in, or a rate.")] = None
    column: Annotated[list[str] | None, _option("Column or NetCDF variable that holds the rainfall.")] = None
    date_column: Annotated[str | None, _option("Column that holds the dates.")] = None
    date_order: Annotated[str | None, _option("Order of day, month and year.", metavar="dmy|mdy|ymd")] = None
    decimal: Annotated[str | None, _option("The decimal mark.", metavar="point|comma")] = None
    missing: Annotated[list[str] | None, _option("A further word or number that means missing; repeatable.")] = None
    temperature_units: Annotated[str | None, _option("Unit of the temperatures.", metavar="C|F|K|0.1C")] = None
    encoding: Annotated[str | None, _option("Encoding of text that is not UTF-8 or UTF-16, such as cp1251.")] = None
    sheet: Annotated[list[str] | None, _option("Sheet of a workbook; repeat for several.")] = None
    realization: Annotated[int | None, _option("Realization to read, in a file that has several.")] = None
    stamps: Annotated[str | None, _option("What a time in hourly data marks.", metavar="start|end")] = None
    absent_dry: Annotated[bool, _option("Days that the file does not list were dry.", "--absent-dry")] = False
    join: Annotated[bool, _option("All files are parts of one station's record.", "--join")] = False
    station_table: Annotated[Path | None, _option("Table of stations: id, name, lat, lon, elevation.")] = None

    def read(self, files: Sequence[Path]) -> "Record":
        from weathergen.readers import read

        return read(files, **asdict(self))
