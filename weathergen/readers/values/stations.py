"""Stations as tables describe them: in columns beside the data, or in a table of their own."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from weathergen.readers import limits
from weathergen.readers.cells.column import Cells, groups
from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.places import FACTS, RANGES, cell_id, station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import SEPARATORS, Text, split_line
from weathergen.readers.file import spellings
from weathergen.readers.finding.rows import Header, split_table
from weathergen.records.headings import understand
from weathergen.records.record import Station
from weathergen.system.arrays import Ints
from weathergen.system.words import listing


def by_station(
    table: CellTable, to_id: Callable[[str], str] = str, /, **columns: int | str
) -> Iterator[tuple[Station, CellTable]]:
    """The wanted stations with their rows. `columns` says which column holds which of FACTS; absent ones are fine."""
    present = {fact: column for fact, column in columns.items() if isinstance(column, int) or column in table}
    keys = [table[present[fact]] for fact in (["id"] if "id" in present else ["lat", "lon"]) if fact in present]
    codes = np.zeros(len(table), np.intp)
    for cells in keys:
        own, texts = cells.distinct
        if "" in texts and any(texts) and "id" in present:
            own = _carried_down(cells)
        # Without ids, only coordinates on every row tell places apart.
        if ("" not in texts or "id" in present) and len(texts) > 1:
            codes = pd.factorize(codes * len(texts) + own)[0]
    count = int(codes.max()) + 1
    if not table.file.options.station:
        limits.check_stations(table.file.name, count)
    for part in [table] if count == 1 else map(table.take, groups(codes, count)):
        last = part.take(slice(-1, None))
        if "id" in present and not last[present["id"]].texts[0]:
            last = part.take(slice(1))
        found = station(**{fact: last[column].texts[0] for fact, column in present.items()})
        if count > 1 and "id" not in present:
            if found.lat is None or found.lon is None:
                raise table.file.error(
                    "the coordinates change from row to row. Name the stations with --station-column.", last.lines[0]
                )
            found = replace(found, id=cell_id(found.lat, found.lon))
        found = replace(found, id=to_id(found.id))
        if table.file.wants(found):
            yield found, part


def _carried_down(cells: Cells) -> Ints:
    """The code of each row's station, where a station is named once, on the first of its rows."""
    codes, texts = cells.distinct
    named = cells.where(bool)
    if not named[0] or named.sum() >= len(texts) or named.mean() > 0.2:
        raise cells.error(~named, "is empty: the row has no station. Name another column with --station-column.")
    return codes[np.maximum.accumulate(np.where(named, np.arange(len(codes)), 0))]


def described(stations: Sequence[Station], text: Text) -> list[Station]:
    """The stations with the names and coordinates that a table of stations gives them."""
    table, columns = _station_table(text)
    text.note_encoding()
    facts: dict[str, list[Any]] = {}
    for fact, column in columns.items():
        cells = table[column]
        if fact in RANGES:
            values, (low, high) = numbers(cells, missing=(-999, -999.9, -9999)), RANGES[fact]
            if (outside := (values < low) | (values > high)).any():
                raise cells.error(outside, f"is not between {low} and {high}. Give decimal degrees and metres.")
            facts[fact] = [None if math.isnan(value) else value for value in values.tolist()]
        else:
            facts[fact] = cells.texts.tolist()
    rows: dict[str, list[int]] = {}
    ids = facts.pop("id")
    for row, name in enumerate(ids):
        for key in spellings(name):
            rows.setdefault(key, []).append(row)
    result, absent = [], []
    for own in stations:
        found = [row for key in spellings(own.id) for row in rows.get(key, [])]
        found = [row for row in found if ids[row] == own.id] or found
        if len(found) > 1:
            raise text.file.error(f"station {own.id!r} is listed twice.", int(table.lines[found[1]]))
        absent += [] if found else [own.id]
        known = {fact: column[row] for row in found for fact, column in facts.items() if column[row] not in ("", None)}
        result.append(replace(own, **known))
    if len(absent) == len(stations):
        raise text.file.error(f"none of the stations is in this table: {listing(absent)}.")
    if absent:
        text.file.note(f"the table does not have {listing(absent)}.")
    return result


def _station_table(text: Text) -> tuple[CellTable, Mapping[str, int]]:
    for number, line in enumerate(text.head):
        for separator in SEPARATORS:
            names = split_line(line, separator)
            roles = [understand(name).role for name in names[:200]]
            columns = {fact: roles.index(fact) for fact in FACTS if fact in roles}
            if len(columns) > 1 and ("id" in columns or "name" in columns):
                columns.setdefault("id", columns.get("name", 0))
                header = Header(names, separator, number + 1)
                return split_table(text, header, columns["id"], bool), columns
    raise text.file.error("a table of stations needs a column `id`, and some of `name`, `lat`, `lon`, `elevation`.", 1)
