"""What the providers' readers share: recognising a format by its content, and turning rows into a series."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.readers.account import File
from weathergen.readers.containers.text import SEPARATORS, Text, folded, split_line
from weathergen.readers.series import Series
from weathergen.readers.tables import dates
from weathergen.readers.tables.cells import Cells
from weathergen.readers.tables.numbers import numbers
from weathergen.readers.tables.table import Header, Table, split_table
from weathergen.records.record import Station
from weathergen.records.units import MM, TENTHS, Unit, to_celsius
from weathergen.system.arrays import Bools, Dates, Floats, Ints


@dataclass(frozen=True)
class Format:
    """A format is known by `columns` that its header must have and by a `mark`, a pattern in its first lines.

    The first of the columns dates the rows. A format without a header line gives all its columns as `names`.
    """

    name: str
    read: Callable[[Text, Table], Iterable[Series]]
    columns: Sequence[str]
    mark: str = ""
    names: Sequence[str] = ()
    separator: str = ","

    def table(self, text: Text, head: str, folded_head: str) -> Table | None:
        """The file's rows if it has this format. `head` holds its first lines in lower case."""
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
        return split_table(text, header, list(map(folded, header.names)).index(wanted[0]), dates.is_dated)


def _find_header(text: Text, wanted: list[str]) -> Header | None:
    for number, line in enumerate(text.head):
        for separator in SEPARATORS if wanted[0] in folded(line) else ():
            names = split_line(line.lstrip("#/ "), separator)
            if set(wanted) <= set(map(folded, names)):
                has_units = "".join(text.head[number + 1 : number + 2]).startswith("(")
                return Header(names, separator, number + 1 + has_units)
    return None


def rainfall(cells: Cells, *missing: float) -> Floats:
    """The provider's column of rainfall, which --column cannot replace: the flags would no longer fit."""
    if {name.casefold() for name in cells.file.options.column} - {cells.name.casefold()}:
        raise cells.file.error(f"in this provider's format the rainfall is {cells.name!r}. Leave out --column.")
    return numbers(cells, missing=missing, rain=True)


def temperatures(table: Table, unit: str = "C", missing: Sequence[float] = (), **columns: str) -> dict[str, Floats]:
    """Those of the columns that the table has, in degrees C."""
    present = {name: column for name, column in columns.items() if column in table}
    return {name: to_celsius(numbers(table[column], missing=missing), unit) for name, column in present.items()}


def reject(file: File, rain: Floats, flagged: Bools) -> None:
    file.count((flagged & ~np.isnan(rain)).sum(), "rainfall value(s) flagged as wrong or doubtful are missing.")
    rain[flagged] = np.nan


def drop_totals(file: File, rain: Floats, days: Dates, totals: Bools, lengths: Floats | Ints | None = None) -> None:
    """A total over several days is no daily value: its own day and the `lengths` - 1 before are missing."""
    if not totals.any():
        return
    file.count(totals.sum(), "total(s) over several days were left out, and those days are missing.")
    last = days[totals]
    first = last if lengths is None else last - (np.nan_to_num(lengths[totals]).clip(1).astype(int) - 1)
    rain[np.searchsorted(np.sort(first), days, "right") > np.searchsorted(np.sort(last), days, "left")] = np.nan


def series(
    rows: Table | Cells, station: Station, times: Dates, values: Mapping[str, Floats], unit: Unit = MM
) -> Series:
    """A provider's series, whose unit is known: another one in --units can only be a mistake."""
    given = rows.file.options.unit
    if unit is TENTHS and (values.get("pr", np.zeros(1)) % 1 > 0).any():
        if not given:
            raise rows.file.error("this format has whole tenths of a mm, but here are decimals. Give --units.")
        unit = given
    if given and given.daily_mm != unit.daily_mm and "pr" in values:
        raise rows.file.error(f"in this provider's format the rainfall is in {unit.name}. Leave out --units.")
    return Series(file=rows.file, station=station, times=times, values=values, lines=rows.lines, unit=unit)
