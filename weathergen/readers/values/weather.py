"""Reading a table's columns of radiation, humidity and wind as they are. `records.conversion` converts them later."""

from collections.abc import Mapping

from weathergen.errors import InputError
from weathergen.readers.cells import codes
from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.table import CellTable
from weathergen.records.measures import measured_names
from weathergen.system.arrays import Floats


def weather(table: CellTable, columns: Mapping[str, str] | None = None) -> dict[str, Floats]:
    """Return a provider's columns of radiation, humidity and wind, under their `Measured` names.

    `columns` gives their headings, each with a general one that says the same: `{"FG": "wind 10 m 0.1 m/s"}`. Without
    it, the table's own headings must say so.
    """
    described = columns or {heading: heading for heading in table.names}
    found: dict[str, Floats] = {}
    for heading, name in measured_names({own: text for own, text in described.items() if own in table}).items():
        cells = table[heading]
        if (values := weather_values(cells)) is not None:
            found[name] = values
            table.file.preview.assign(cells.columns, name.measure.quantity)
    return found


def weather_values(cells: Cells) -> Floats | None:
    """Return a column's numbers, with NaN for the usual codes. A column with words is left out, with a note."""
    try:
        values = numbers(cells)
    except InputError as error:
        cells.file.note(f"column {cells.name!r} was left out ({error})")
        return None
    codes.blank_other(cells.file.quiet(), values, cells.name)
    return values
