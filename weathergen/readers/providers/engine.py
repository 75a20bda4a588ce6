"""What the providers' readers share: recognising a format by its content, and turning rows into a series."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import SEPARATORS, Text, folded, split_line
from weathergen.readers.finding.rows import Header, split_table
from weathergen.readers.options import EACH_UNIT
from weathergen.readers.refusal import ReadError
from weathergen.readers.series import Series, Stamps
from weathergen.records.record import Station
from weathergen.records.units import MM, TENTHS, Unit, to_celsius
from weathergen.system.arrays import Dates, Floats


@dataclass(frozen=True)
class Format:
    """A provider's table that has its own reading function, and how to recognise it.

    Attributes:
        name: the name under which the format is reported.
        read: turns the file's text and its table into a series for each station.
        columns: headings that the header row must have. The first is the column that dates the rows.
        mark: a regular expression, in lower case, that must be found in the first lines.
        names: all the columns of a format without a header row, whose rows begin where `mark` ends.
        separator: the separator of such a format.
    """

    name: str
    read: Callable[[Text, CellTable], Iterable[Series]]
    columns: Sequence[str]
    mark: str = ""
    names: Sequence[str] = ()
    separator: str = ","

    def table(self, text: Text, head: str, folded_head: str) -> CellTable | None:
        """Return the file's table if it has this format, else None.

        `head` holds the file's first lines in lower case, and `folded_head` the same after `folded`.
        """
        wanted = [folded(column) for column in self.columns]
        if not self.names and not all(column in folded_head for column in wanted):
            return None
        match = re.search(self.mark, head, re.MULTILINE)
        if not match:
            return None
        made_up = Header(self.names, self.separator, head.count("\n", 0, match.end()))
        header = made_up if self.names else _find_header(text, wanted)
        if header is None:
            return None
        key = list(map(folded, header.names)).index(wanted[0])
        table = split_table(text, header, key, spellings.is_dated)
        text.file.preview.assign([key], "date")
        return table


def _find_header(text: Text, wanted: list[str]) -> Header | None:
    """Find the first line with all the wanted headings. A row of units below it, like `(mm)`, is skipped too."""
    for number, line in enumerate(text.head):
        for separator in SEPARATORS if wanted[0] in folded(line) else ():
            names = split_line(line.lstrip("#/ "), separator)
            if set(wanted) <= set(map(folded, names)):
                has_units = "".join(text.head[number + 1 : number + 2]).startswith("(")
                return Header(names, separator, number + 1 + has_units)
    return None


class OtherColumnError(ReadError):
    """--column names another column than the provider's rainfall."""


def rainfall(cells: Cells, *missing: float) -> Floats:
    """Parse the provider's column of rainfall, with NaN for the `missing` codes.

    Raises `OtherColumnError` if --column names another column, to which the provider's unit and flags do not apply.
    """
    if {name.casefold() for name in cells.file.options.column} - {cells.name.casefold()}:
        message = f"in this provider's format the rainfall is {cells.name!r}. Other columns lack its unit and flags."
        needs = {"units": "the unit of that column"}
        raise cells.file.error(message, kind=OtherColumnError, tries=[{"column": None}], needs=needs)
    cells.file.preview.assign(cells.columns, "pr")
    return numbers(cells, missing=missing, rain=True)


def temperatures(table: CellTable, unit: str = "C", missing: Sequence[float] = (), **columns: str) -> dict[str, Floats]:
    """Return the temperatures that the table has, in degrees C. `columns` gives their headings: `tasmin="TN"`."""
    if table.file.options.temperature_units == unit:
        table.file.log.obeyed.add("temperature_units")
    present = {name: table[column] for name, column in columns.items() if column in table}
    for name, cells in present.items():
        table.file.preview.assign(cells.columns, name)
    return {name: to_celsius(numbers(cells, missing=missing), unit) for name, cells in present.items()}


def series(
    rows: CellTable | Cells,
    station: Station,
    times: Dates,
    values: Mapping[str, Floats],
    unit: Unit = MM,
    stamps: Stamps | None = None,
) -> Series:
    """Build a `Series` in the provider's unit, and refuse a --units that contradicts it.

    The exception is a format in whole tenths of a mm that has decimals: someone converted it, so --units must be given.
    """
    given = rows.file.options.unit
    if unit is TENTHS and (values.get("pr", np.zeros(1)) % 1 > 0).any():
        if not given:
            raise rows.file.error("this format has whole tenths of a mm, but here are decimals.", tries=EACH_UNIT[:3])
        unit = given
    if given and given.daily_mm != unit.daily_mm and "pr" in values:
        raise rows.file.error(f"in this provider's format the rainfall is in {unit.name}.", tries=[{"units": None}])
    return Series(rows.file, station, times, values, rows.lines, unit=unit, stamps=stamps)
