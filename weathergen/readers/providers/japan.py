"""Reads downloads from the Japan Meteorological Agency (JMA).

Each value has several columns, with the station above the headings. Here are a date, the rainfall and its quality:

    ,東京,東京
    年月日,降水量の合計(mm),降水量の合計(mm)
    ,,品質情報
    2001/1/31,4.5,8
"""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.date_columns import date_rows
from weathergen.readers.containers.text import Text, folded, split_line
from weathergen.readers.finding.rows import Header, split_table
from weathergen.readers.finding.search import find_layout
from weathergen.readers.hints import Hints
from weathergen.readers.providers.engine import series
from weathergen.readers.series import Series
from weathergen.readers.values.flags import reject
from weathergen.records.headings import understand
from weathergen.records.record import Station
from weathergen.system.arrays import Floats

_VARIABLES = {"降水量の合計(mm)": "pr", "降水量(mm)": "pr", "最低気温(°c)": "tasmin", "最高気温(°c)": "tasmax"}
_VARIABLES |= {"平均気温(°c)": "tas"}
_QUALITY = "品質情報"


def is_jma(head: str) -> bool:
    """Return whether a row of stations is followed by JMA's headings for the date and the rainfall."""
    return bool(re.search(r"^[,\t;].*\n(年月日時?|年[,\t;]月).*降水量(の合計)?\(mm\)", head, re.MULTILINE))


class _Column(NamedTuple):
    """The header cells above a column. `detail` is empty for the value itself, or else names its quality or time."""

    station: str
    heading: str
    detail: str


def read_jma(text: Text) -> Iterator[Series]:
    """Yield a series for each wanted station in the download."""
    layout = find_layout(text)
    header = layout.heading.header
    table = split_table(text, header, layout.key or 0, layout.is_key)
    roles = {understand(name).role: at for at, name in enumerate(header.names[:4]) if understand(name).role != "pr"}
    dates = Hints(date=[header.names[0]] if "date" in roles else [])
    times = date_rows(table, roles, layout.key or 0, dates).times
    columns = _columns(text, header, layout.heading.title)
    for name in dict.fromkeys(column.station for column in columns if folded(column.heading) in _VARIABLES):
        values, found = _station_values(table, columns, name), Station(name, name)
        if text.file.wants(found):
            yield series(table, found, times, values, stamps="end")


def _columns(text: Text, header: Header, title: str) -> list[_Column]:
    """Describe each column from its heading, the last line of the `title` above, and the one or two rows below."""
    blanks = [""] * len(header.names)
    stations = split_line(title.rpartition("\n")[2], header.separator) + blanks
    below = text.head[title.count("\n") + 2 : header.lines]
    details = map("".join, zip_longest(blanks, *(split_line(line, header.separator) for line in below), fillvalue=""))
    return list(map(_Column, stations, header.names, details))


def _station_values(table: CellTable, columns: list[_Column], station: str) -> dict[str, Floats]:
    """Return one station's variables, with NaN where their quality is too low."""
    values = {}
    for at, column in enumerate(columns):
        variable = _VARIABLES.get(folded(column.heading))
        if column.station != station or column.detail or not variable:
            continue
        values[variable] = numbers(_without_symbols(table[at]), rain=variable == "pr")
        quality = _Column(station, column.heading, _QUALITY)
        if quality in columns:
            # 8 is a sound value, and 5 one with a tolerated share of its hours missing.
            failed = ~table[columns.index(quality)].among("8", "5")
            reject(table.file if variable == "pr" else table.file.quiet(), values[variable], failed)
    return values


def _without_symbols(cells: Cells) -> Cells:
    """Resolve the symbols of a download that has no columns for quality.

    `--` is no rain, `4.5)` has quality 5 and is kept, and `4.5]` or `#` has a lower one and is missing.
    """
    return cells.changed(lambda text: "0" if text.startswith("--") else re.sub(r".*[]#]$| ?\)$", "", text))
