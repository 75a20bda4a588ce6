"""How much input is accepted. Each limit is checked before the memory it guards is taken."""

from weathergen.readers.refusal import ReadError
from weathergen.records.record import MAX_VALUES
from weathergen.system.words import counted

MAX_BYTES = 500_000_000
MAX_JSON_BYTES = 100_000_000
MAX_CELLS = 150_000_000
MAX_LINES = 40_000_000
MAX_MEMBERS = 10_000  # files in an archive
MAX_STATIONS = 10_000
MAX_YEARS = 200_000
_LESS = "Download fewer stations or years."
_FEWER = {"station": "each station that is wanted"}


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


def check_values(where: str, days: int, stations: int, variables: int) -> None:
    """Refuse too many stations, or too many values in all."""
    check_stations(where, stations)
    if days * stations * variables > MAX_VALUES:
        raise LimitError(
            f"{where}: {days:,} time steps x {counted(stations, 'station{|s}')} x {counted(variables, 'variable{|s}')} "
            f"are more than the limit of {MAX_VALUES:,} values.",
            needs=_FEWER if stations > 1 else None,
        )
