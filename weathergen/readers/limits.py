"""How much input is accepted. Each limit is checked before the memory it guards is taken."""

from collections.abc import Callable

from weathergen.readers.box import FORM
from weathergen.readers.refusal import ReadError
from weathergen.records.record import MAX_VALUES
from weathergen.system.words import counted

MAX_BYTES = 500_000_000
MAX_JSON_BYTES = 100_000_000
MAX_CELLS = 150_000_000
MAX_LINES = 40_000_000
MAX_MEMBERS = 10_000  # files in an archive
MAX_STATIONS = 10_000
MAX_PLACES = 2_000_000  # cells or stations of a NetCDF file from which stations are picked
MAX_YEARS = 200_000
_LESS = "Download fewer stations or years."
_FEWER = {"station": "each station that is wanted"}
_SMALLER = {"bbox": f"{FORM} of your catchment"}


class LimitError(ReadError):
    """The input is larger than one of the limits allows."""


def check_bytes(where: str, size: int, limit: int | None = None) -> None:
    """Refuse a file whose unpacked size is over `limit`, by default `MAX_BYTES`."""
    limit = limit or MAX_BYTES
    if size > limit:
        raise LimitError(f"{where}: the file is larger than the limit of {limit / 1e6:,g} MB, unpacked. {_LESS}")


def check_text(where: str, cells: int, lines: int) -> None:
    """Refuse a text table with too many cells or lines."""
    if cells > MAX_CELLS or lines > MAX_LINES:
        raise LimitError(f"{where}: the table is past the limit of {MAX_CELLS:,} cells or {MAX_LINES:,} lines. {_LESS}")


def check_stored_cells(where: str, cells: int) -> None:
    """Refuse too many cells in a workbook, Parquet, JSON or a rewritten table.

    Their cells pass through Python objects, so the limit is a tenth of that for plain text.
    """
    limit = MAX_CELLS // 10
    if cells > limit:
        raise LimitError(f"{where}: the table is past the limit of {limit:,} cells. Plain CSV may hold ten times more.")


def check_stations(where: str, stations: int) -> None:
    """Refuse too many stations."""
    if stations > MAX_STATIONS:
        raise LimitError(f"{where}: {stations:,} stations are more than the limit of {MAX_STATIONS:,}.", needs=_FEWER)


def check_values(where: str, days: int, stations: int, variables: int, *, gridded: bool = False) -> None:
    """Refuse too many stations, or too many values in all. The way out for a `gridded` input is a smaller box."""
    if gridded and stations > MAX_STATIONS:
        raise too_many_cells(where, MAX_STATIONS, days, variables)
    check_stations(where, stations)
    if days * stations * variables > MAX_VALUES:
        raise LimitError(
            f"{where}: {days:,} time steps x {counted(stations, 'station{|s}')} x {counted(variables, 'variable{|s}')} "
            f"are more than the limit of {MAX_VALUES:,} values.",
            needs=None if stations == 1 else _SMALLER if gridded else _FEWER,
        )


def check_held(where: str, values: int, *, gridded: bool) -> None:
    """Refuse further files once those read so far hold too many values."""
    if values > MAX_VALUES:
        message = f"{where}: the files hold more than the limit of {MAX_VALUES:,} values."
        raise LimitError(message, needs=_SMALLER if gridded else _FEWER)


def check_list(where: str, stations: int) -> None:
    """Refuse a NetCDF file with too many stations to pick from."""
    if stations > MAX_PLACES:
        raise LimitError(f"{where}: {stations:,} stations are past the limit of {MAX_PLACES:,} to pick from. {_LESS}")


def check_grid(where: str, cells: int, covers: Callable[[], str]) -> None:
    """Refuse a grid, or the part of it within --bbox, that is too large to look for its unmasked cells."""
    if cells > MAX_PLACES:
        message = f"{where}: {cells:,} cells are past the limit of {MAX_PLACES:,}. The grid covers {covers()}."
        raise LimitError(message, needs=_SMALLER)


def most_cells(steps: int, variables: int) -> int:
    """Return how many cells of a grid may have data, if each has so many time steps and variables."""
    return min(MAX_STATIONS, MAX_VALUES // (steps * variables))


def too_many_cells(where: str, most: int, steps: int, variables: int, covers: str = "") -> LimitError:
    """Return the error for a grid on which more than `most` cells have data."""
    why = f" at {steps:,} time steps and {counted(variables, 'variable{|s}')}" if most < MAX_STATIONS else ""
    message = f"{where}: more than {most:,} cells have data, which is the limit{why}."
    message += " A shorter --period allows more." if most < MAX_STATIONS else ""
    return LimitError(message + (f" The grid covers {covers}." if covers else ""), needs=_SMALLER)
