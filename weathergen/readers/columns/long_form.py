"""Long tables, in which a column says what each row's value is, or which station it belongs to."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from weathergen.readers.cells.numbers import is_value
from weathergen.readers.cells.table import CellTable
from weathergen.records.headings import Name, understand
from weathergen.records.units import TEMPERATURES, Unit, rain_unit
from weathergen.system.arrays import Dates, Floats
from weathergen.system.words import listing

_QUANTITIES = (*TEMPERATURES, "pet", "other")
_FEW_CONFLICTS = 10  # are named one by one, later


def rain_rows(table: CellTable, names: Sequence[Name]) -> tuple[CellTable, Unit | None]:
    """The rows whose parameter is rainfall, and the unit that it names. `--column` may choose the parameter."""
    unit, asked = None, {name.casefold() for name in table.file.options.column}
    columns = [at for at in range(min(len(names), 50)) if _is_parameter(table, names[at], at)]
    chosen = [at for at in columns if table[at].where(lambda text: text.casefold() in asked).any()]
    if chosen:
        left = [name for name in table.file.options.column if name in table]
        table = table.take(table[chosen[0]].where(lambda text: text.casefold() in asked))
        return replace(table, file=table.file.with_options(column=left)), understand(table[chosen[0]].texts[0]).depth
    for at in columns:
        cells = table[at].changed(lambda text: unicodedata.normalize("NFKC", text).upper().rstrip("."))
        found = cells.distinct[1]
        rain = [text for text in found if understand(text).role == "pr"]
        rain = [text for text in rain if not understand(text).weak] or rain
        if len(rain) > 1 or (not rain and len(found) > 1 and at == columns[-1] and not _has_rain(table, columns)):
            raise table.file.error(
                f"cannot tell which {table.names[at]!r} is the rainfall: {listing(map(repr, rain or found))}. "
                "Name it with --column."
            )
        if rain and len(found) > 1:
            table.file.note(f"only the rows of {rain[0]!r} were read, not {listing(sorted(set(found) - set(rain)))}.")
            table = table.take(cells.texts == rain[0])
        elif not rain and understand(found[0]).role in _QUANTITIES and not _has_rain(table, columns):
            raise table.file.no_table(f"the table holds {found[0]!r}, not rainfall.")
        unit = unit or (understand(rain[0]).depth if rain else None)
    return table, unit


def _has_rain(table: CellTable, columns: Sequence[int]) -> bool:
    return any(understand(text).role == "pr" for at in columns for text in table[at].distinct[1])


def _is_parameter(table: CellTable, name: Name, at: int) -> bool:
    """By its name, or because it holds a few words, among which are rain and some other quantity."""
    if name.role not in ("parameter", "", "flag") or (is_value(table.take(slice(1))[at].texts[0]) and not name.role):
        return False
    texts = table[at].distinct[1]
    if name.role == "parameter":
        return len(texts) <= 200 and not any("." in text and is_value(text) for text in texts)
    roles = {understand(text).role for text in texts} if len(texts) <= 50 else set()
    return "pr" in roles and bool(roles & set(_QUANTITIES)) and all(len(text) > 1 for text in texts)


def unit_in_rows(table: CellTable, names: Sequence[Name]) -> Unit | None:
    texts = [text for at, name in enumerate(names) if name.role == "unit" for text in table[at].distinct[1] if text]
    units = set(map(rain_unit, texts))
    if len(units) > 1 and not table.file.options.units:
        raise table.file.error(
            f"the rows are in different units: {listing(texts)}. Choose a parameter with --column, or give --units."
        )
    return units.pop() if len(units) == 1 else None


def station_column(table: CellTable, times: Dates, candidates: Sequence[int], *, named: bool) -> int | None:
    """The column that tells apart rows with the same time. Without a header, also a first one that comes in blocks."""
    repeats = len(times) - len(np.unique(times))
    if repeats < 0.3 * len(times) and named:
        return None
    for at in _telling_apart(table, times, candidates[:20]):
        codes, texts = table[at].distinct
        in_blocks = (np.diff(codes) != 0).sum() == len(texts) - 1
        if repeats >= 0.3 * len(times) or (at == 0 and in_blocks and min(map(len, texts)) > 2):
            table.file.note(f"column {table.names[at]!r} was read as the station. Else give --station-column.")
            return at
    return None


def refuse_mixed(rows: CellTable, times: Dates, rain: Floats) -> None:
    """One station's rows may be several series, such as those of two sensors."""
    if (np.diff(times.view(np.int64)) > 0).all():
        return
    values = pd.DataFrame({"time": times, "rain": rain}).dropna().drop_duplicates()
    if values["time"].duplicated().sum() > _FEW_CONFLICTS:
        for at in _telling_apart(rows, times, range(min(len(rows.names), 50))):
            name, texts = rows.names[at], rows[at].distinct[1]
            raise rows.file.error(
                f"conflicting duplicate dates: their rows differ in {name!r}, which is {listing(texts)}. Choose with "
                f'--where "{name}={texts[0]}", or give --station-column "{name}" if these are gauges.'
            )


def _telling_apart(table: CellTable, times: Dates, candidates: Sequence[int]) -> Iterator[int]:
    """The columns of labels, each of which has a time only once."""
    for at in candidates:
        codes, texts = table[at].distinct
        are_labels = "" not in texts and not any(is_value(text) and not text.isdigit() for text in texts)
        several = 1 < len(texts) <= len(table) / 2
        if are_labels and several and pd.MultiIndex.from_arrays([codes, times]).duplicated().mean() < 0.01:
            yield at
