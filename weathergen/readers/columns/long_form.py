"""Tables in long form, where a column says which quantity each row holds, or which station it belongs to.

For example:

    site,date,parameter,value,unit
    Alton,2001-03-01,PRCP,4.2,mm
    Alton,2001-03-01,TMAX,11.0,C
"""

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
_FEW_CONFLICTS = 10  # so many conflicting duplicates are left to the check that names each date


def rain_rows(table: CellTable, names: Sequence[Name]) -> tuple[CellTable, Unit | None]:
    """Return the rows whose parameter is rainfall, and the unit in its name. `--column` may choose the parameter."""
    unit, asked = None, {name.casefold() for name in table.file.options.column}
    columns = [at for at in range(min(len(names), 50)) if _is_parameter(table, names[at], at)]
    for at in columns:
        chosen = table[at].where(lambda text: text.casefold() in asked)
        if chosen.any():
            file = table.file.with_options(column=[name for name in table.file.options.column if name in table])
            table = table.take(chosen)
            return replace(table, file=file), understand(table[at].texts[0]).depth
    for at in columns:
        cells = table[at].changed(lambda text: unicodedata.normalize("NFKC", text).upper().rstrip("."))
        found = cells.distinct[1]
        rain = _rain_parameter(table, at, found, columns)
        if rain is None:
            continue
        if len(found) > 1:
            table.file.note(f"only the rows of {rain!r} were read, not {listing(sorted(set(found) - {rain}))}.")
            table = table.take(cells.texts == rain)
        unit = unit or understand(rain).depth
    return table, unit


def _rain_parameter(table: CellTable, at: int, found: Sequence[str], columns: Sequence[int]) -> str | None:
    """Return which of the parameters `found` in a column is rainfall; None if this column does not settle that."""
    rain = [text for text in found if understand(text).role == "pr"]
    rain = [text for text in rain if not understand(text).weak] or rain
    if len(rain) == 1:
        return rain[0]
    if not rain and _has_rain(table, columns):
        return None
    if rain or (len(found) > 1 and at == columns[-1]):
        message = f"cannot tell which {table.names[at]!r} is the rainfall: {listing(map(repr, rain or found))}."
        raise table.file.error(message, tries=[{"column": text} for text in rain or found])
    if understand(found[0]).role in _QUANTITIES:
        raise table.file.no_table(f"the table holds {found[0]!r}, not rainfall.")
    return None


def _has_rain(table: CellTable, columns: Sequence[int]) -> bool:
    """Whether any of these parameter columns names rainfall."""
    return any(understand(text).role == "pr" for at in columns for text in table[at].distinct[1])


def _is_parameter(table: CellTable, name: Name, at: int) -> bool:
    """Whether a column names each row's quantity: by its heading, or by holding a few words such as PRCP and TMAX."""
    if name.role not in ("parameter", "", "flag") or (is_value(table.take(slice(1))[at].texts[0]) and not name.role):
        return False
    texts = table[at].distinct[1]
    if name.role == "parameter":
        return len(texts) <= 200 and not any("." in text and is_value(text) for text in texts)
    roles = {understand(text).role for text in texts} if len(texts) <= 50 else set()
    return "pr" in roles and bool(roles & set(_QUANTITIES)) and all(len(text) > 1 for text in texts)


def unit_in_rows(table: CellTable, names: Sequence[Name]) -> Unit | None:
    """Return the unit of rainfall that a `unit` column gives, if any. Rows in different units are refused."""
    texts = [text for at, name in enumerate(names) if name.role == "unit" for text in table[at].distinct[1] if text]
    units = set(map(rain_unit, texts))
    if len(units) > 1 and not table.file.options.units:
        columns = (table.label(at) for at, name in enumerate(names) if name.role == "unit")
        tries = [{"where": f"{column}={text}"} for column in columns for text in texts if rain_unit(text)]
        raise table.file.error(f"the rows are in different units: {listing(texts)}.", tries=tries)
    return units.pop() if len(units) == 1 else None


def station_column(table: CellTable, times: Dates, candidates: Sequence[int], *, named: bool) -> int | None:
    """Return the column that must be the station, though no heading says so: it tells rows of the same time apart.

    In a table without a header row, so is a first column whose labels each come in one block: `A101 2001-03-01 4.2`.
    """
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
    """Refuse a station's rows if they are several series, such as two sensors', and name the column that parts them."""
    if (np.diff(times.view(np.int64)) > 0).all():
        return
    values = pd.DataFrame({"time": times, "rain": rain}).dropna().drop_duplicates()
    if values["time"].duplicated().sum() > _FEW_CONFLICTS:
        for at in _telling_apart(rows, times, range(min(len(rows.names), 50))):
            name, texts = rows.label(at), rows[at].distinct[1]
            each, gauges = [{"where": f"{name}={text}"} for text in texts], [{"station_column": name}]
            has_ids = any(understand(heading).role == "id" for heading in rows.names[:50])
            tries = each + gauges if has_ids else gauges + each
            found = f"their rows differ in {rows.names[at]!r}, which is {listing(texts)}"
            raise rows.file.error(f"conflicting duplicate dates: {found}.", tries=tries)


def _telling_apart(table: CellTable, times: Dates, candidates: Sequence[int]) -> Iterator[int]:
    """Yield the columns of labels in which a label (almost) never has the same time twice."""
    for at in candidates:
        codes, texts = table[at].distinct
        are_labels = "" not in texts and not any(is_value(text) and not text.isdigit() for text in texts)
        several = 1 < len(texts) <= len(table) / 2
        if are_labels and several and pd.MultiIndex.from_arrays([codes, times]).duplicated().mean() < 0.01:
            yield at
