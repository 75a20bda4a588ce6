"""Reading the stations' ids, names and positions: from columns beside the data, or from a table of their own."""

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
    """Split a table by station, and yield each station that the user wants with its rows.

    `columns` says where the id, name, lat, lon and elevation are, as in `id="STATION"`; absent columns are passed over.
    `to_id` tidies an id as written.
    """
    present = {fact: column for fact, column in columns.items() if isinstance(column, int) or column in table}
    for fact, column in present.items():
        table.file.preview.assign(table.take(slice(1))[column].columns, fact)
    codes = _station_codes(table, present)
    count = int(codes.max()) + 1
    if not table.file.options.station:
        limits.check_stations(table.file.name, count)
    for rows in [table] if count == 1 else map(table.take, groups(codes, count)):
        found = _station_of(rows, present, needs_id=count > 1)
        found = replace(found, id=to_id(found.id))
        if table.file.wants(found):
            yield found, rows


def _station_codes(table: CellTable, columns: Mapping[str, int | str]) -> Ints:
    """Number each row's station from 0: by its id, or without ids by coordinates that every row has."""
    if "id" in columns:
        ids = table[columns["id"]]
        codes, texts = ids.distinct
        if "" in texts and any(texts):
            codes = _carried_down(ids)
        return pd.factorize(codes)[0] if len(texts) > 1 else np.zeros(len(table), np.intp)
    codes = np.zeros(len(table), np.intp)
    for own, texts in (table[columns[fact]].distinct for fact in ("lat", "lon") if fact in columns):
        if "" not in texts and len(texts) > 1:
            codes = pd.factorize(codes * len(texts) + own)[0]
    return codes


def _station_of(rows: CellTable, columns: Mapping[str, int | str], *, needs_id: bool) -> Station:
    """Return the station as its last row describes it, or its first if only that has the id.

    One that `needs_id` and has none is named after its coordinates.
    """
    row = rows.take(slice(-1, None))
    if "id" in columns and not row[columns["id"]].texts[0]:
        row = rows.take(slice(1))
    found = station(**{fact: row[column].texts[0] for fact, column in columns.items()})
    if "id" in columns or not needs_id:
        return found
    if found.lat is None or found.lon is None:
        needs = {"station_column": "the column that names the stations"}
        raise rows.file.error("the coordinates change from row to row.", row.lines[0], needs=needs)
    return replace(found, id=cell_id(found.lat, found.lon))


def _carried_down(cells: Cells) -> Ints:
    """Return the code of each row's station, where a station is named only on the first of its rows.

    For example:

        Alton,2001-03-01,4.2
        ,2001-03-02,0
    """
    codes, texts = cells.distinct
    named = cells.where(bool)
    if not named[0] or named.sum() >= len(texts) or named.mean() > 0.2:
        raise cells.error(~named, "is empty: the row has no station.", needs={"station_column": "another column"})
    return codes[np.maximum.accumulate(np.where(named, np.arange(len(codes)), 0))]


def described(stations: Sequence[Station], text: Text) -> list[Station]:
    """Return the stations with the names and positions from a table of stations, such as `id,name,lat,lon`."""
    table, columns = _station_table(text)
    text.note_encoding()
    facts = {fact: _fact_values(table[column], fact) for fact, column in columns.items()}
    ids = facts.pop("id")
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(ids):
        for key in spellings(name):
            rows.setdefault(key, []).append(row)
    result, absent = [], []
    for own in stations:
        found = [row for key in spellings(own.id) for row in rows.get(key, [])]
        found = [row for row in found if ids[row] == own.id] or found  # the exact spelling goes first
        if len(found) > 1:
            raise text.file.error(f"station {own.id!r} is listed twice.", int(table.lines[found[1]]))
        if not found:
            absent.append(own.id)
        known = {fact: column[row] for row in found for fact, column in facts.items() if column[row] not in ("", None)}
        result.append(replace(own, **known))
    if len(absent) == len(stations):
        raise text.file.error(f"none of the stations is in this table: {listing(absent)}.")
    if absent:
        text.file.note(f"the table does not have {listing(absent)}.")
    return result


def _fact_values(cells: Cells, fact: str) -> list[Any]:
    """Return a column of a table of stations: ids and names as text, positions as checked numbers or None."""
    if fact not in RANGES:
        return list(cells.texts.tolist())
    values, (low, high) = numbers(cells, missing=(-999, -999.9, -9999)), RANGES[fact]
    outside = (values < low) | (values > high)
    if outside.any():
        raise cells.error(outside, f"is not between {low} and {high}. Give decimal degrees and metres.")
    return [None if math.isnan(value) else value for value in values.tolist()]


def _station_table(text: Text) -> tuple[CellTable, Mapping[str, int]]:
    """Find the header row of a table of stations, and return the table with the column of each fact."""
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
