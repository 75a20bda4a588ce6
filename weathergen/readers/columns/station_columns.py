"""Finding the columns that say which station a row belongs to, and where that station is."""

import re

import numpy as np

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import is_value
from weathergen.readers.cells.places import FACTS
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns import long_form
from weathergen.readers.columns.samples import sample_texts
from weathergen.readers.dates.times import Dating, Roles
from weathergen.readers.hints import Hints
from weathergen.system.arrays import Dates


def station_columns(table: CellTable, roles: Roles, dating: Dating, hints: Hints, *, named: bool) -> dict[str, int]:
    """Return the column of each fact that the table gives about its stations: id, name, lat, lon and elevation.

    The id is in the first of: --station-column, the provider's column, a column headed as an id, a column that tells
    rows of the same date apart, and the column of names. `named` says whether the table has a header row.
    """
    facts = {fact: roles[fact] for fact in FACTS if fact in roles}
    asked = table.file.options.station_column
    times = dating.times.reshape(len(table), -1)[:, 0]
    if "id" in facts and not asked and _changes_daily(table[facts["id"]], times):
        table.file.note(f"column {table.names[facts.pop('id')]!r} is no station, since it changes from row to row.")
    column = table.position(asked) if asked else table.find(*hints.station)
    if column is None and dating.columns and not {"id", "name", "lat"} & facts.keys():
        candidates = [at for at in range(len(table.names) - 1) if at not in (*dating.columns, *dating.block)]
        column = long_form.station_column(table, times, candidates, named=named)
    if column is not None:
        facts["id"] = column
    if "name" in facts:
        facts.setdefault("id", facts["name"])
    return facts


def describes_station(table: CellTable, at: int, fact: str) -> bool:
    """Whether the values of a column agree with a heading that names this fact about the station.

    They do not if an `id` numbers the rows, a `code` is a quality flag, or a `station` or `name` holds amounts.
    This is asked before the dates are known; `_changes_daily` is the one test that needs them.
    """
    texts, heading = sample_texts(table, at), table.names[at].casefold()
    if fact == "id" and heading in ("id", "code") and len(table) > 1:
        numbers_the_rows = len(table[at].distinct[1]) == len(table)
        return not numbers_the_rows and not (heading == "code" and _is_flag(table, at))
    if fact == "id":
        return not all(re.fullmatch(r"\d{1,3}[.,]\d+", text) for text in texts)
    return bool(texts) and not (fact == heading == "name" and all(map(is_value, texts)))


def _is_flag(table: CellTable, at: int) -> bool:
    """Whether a column of codes is a quality flag: it now and then changes back and forth, or is a closing letter.

    For example:

        date,rain,code
        2001-03-01,0.0,A
        2001-03-02,4.2,E
    """
    codes, texts = table[at].distinct
    closing_letters = at == len(table.names) - 1 and all(len(text) < 2 and not text.isdigit() for text in texts)
    changes = (np.diff(codes) != 0).sum()
    return bool(len(texts) > 1 and (closing_letters or len(texts) < changes) and changes < len(table) / 2)


def _changes_daily(ids: Cells, times: Dates) -> bool:
    """Whether the rows are one unbroken series of days whose id mostly changes overnight, as an observer's might."""
    changes = np.diff(ids.distinct[0]) != 0
    return bool(len(ids) > 20 and changes.mean() > 0.5 and (np.diff(times) == np.timedelta64(1, "D")).all())
