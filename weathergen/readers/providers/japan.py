"""The Japan Meteorological Agency, which gives each value several columns and names the station above them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import zip_longest

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.columns.date_columns import date_rows
from weathergen.readers.containers.text import Text, folded, split_line
from weathergen.readers.finding.rows import split_table
from weathergen.readers.finding.search import find_layout
from weathergen.readers.hints import Hints
from weathergen.readers.providers.engine import series
from weathergen.readers.series import Series
from weathergen.readers.values.flags import reject
from weathergen.records.headings import understand
from weathergen.records.record import Station

_VARIABLES = {"降水量の合計(mm)": "pr", "降水量(mm)": "pr", "最低気温(°c)": "tasmin", "最高気温(°c)": "tasmax"}
_VARIABLES |= {"平均気温(°c)": "tas"}
_QUALITY = "品質情報"


def is_jma(head: str) -> bool:
    return bool(re.search(r"^[,\t;].*\n(年月日時?|年[,\t;]月).*降水量(の合計)?\(mm\)", head, re.MULTILINE))


def read_jma(text: Text) -> Iterator[Series]:
    layout = find_layout(text)
    header = layout.heading.header
    table = split_table(text, header, layout.key or 0, layout.is_key)
    roles = {understand(name).role: at for at, name in enumerate(header.names[:4]) if understand(name).role != "pr"}
    dates = Hints(date=[header.names[0]] if "date" in roles else [])
    times = date_rows(table, roles, layout.key or 0, dates).times
    blanks = [""] * len(header.names)
    places = split_line(layout.heading.title.rpartition("\n")[2], header.separator) + blanks
    # Below the names, one or two rows tell a value from its quality, its time of day and its wind direction.
    below = text.head[layout.heading.title.count("\n") + 2 : header.lines]
    parts = map("".join, zip_longest(blanks, *(split_line(line, header.separator) for line in below), fillvalue=""))
    columns = list(zip(places, header.names, parts, strict=False))
    for place in dict.fromkeys(place for place, name, _ in columns if folded(name) in _VARIABLES):
        values = {}
        for at, (own, name, part) in enumerate(columns):
            if own == place and not part and (variable := _VARIABLES.get(folded(name))):
                values[variable] = numbers(_plain(table[at]), rain=variable == "pr")
                if (own, name, _QUALITY) in columns:
                    # 8 is a sound value, and 5 one with a tolerated share of its hours missing.
                    failed = ~table[columns.index((own, name, _QUALITY))].among("8", "5")
                    reject(text.file if variable == "pr" else text.file.quiet(), values[variable], failed)
        if text.file.wants(found := Station(place, place)):
            yield series(table, found, times, values, stamps="end")


def _plain(cells: Cells) -> Cells:
    """Without a column for quality, `--` is no rain, `)` marks quality 5, and `]` or `#` a lower one."""
    return cells.changed(lambda text: "0" if text.startswith("--") else re.sub(r".*[]#]$| ?\)$", "", text))
