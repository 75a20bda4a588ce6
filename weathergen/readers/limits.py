"""How much input is accepted. Each limit is checked before the memory it guards is taken."""

from weathergen.errors import InputError
from weathergen.records.record import MAX_VALUES

MAX_BYTES = 500_000_000
MAX_CELLS = 150_000_000
MAX_LINES = 40_000_000
MAX_MEMBERS = 10_000
MAX_STATIONS = 10_000
MAX_YEARS = 200_000


def check_stations(where: str, stations: int) -> None:
    if stations > MAX_STATIONS:
        raise InputError(
            f"{where}: {stations:,} stations are more than the limit of {MAX_STATIONS:,}. Pick some with --station."
        )


def check_values(where: str, days: int, stations: int, variables: int) -> None:
    check_stations(where, stations)
    if days * stations * variables > MAX_VALUES:
        raise InputError(
            f"{where}: {days:,} time steps x {stations:,} station(s) x {variables} variable(s) are more than the "
            f"limit of {MAX_VALUES:,} values. Check the dates, or pick stations with --station."
        )
