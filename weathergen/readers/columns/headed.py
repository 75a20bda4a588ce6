"""Finding the columns whose headings name a part of the date or a fact about the station, such as its id."""

import re
from collections.abc import Sequence
from dataclasses import replace

from weathergen.readers.cells.places import FACTS
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.samples import sample_texts
from weathergen.readers.columns.station_columns import describes_station
from weathergen.readers.dates.parsing import day_fractions
from weathergen.readers.dates.times import Roles
from weathergen.records.headings import Name

DATE_PARTS = ("date", "year", "month", "day", "doy", "time", "minute")


def headed_columns(table: CellTable, names: list[Name], key: int, asked: Sequence[int]) -> Roles:
    """Find the date and station columns by their headings.

    A heading is ignored if its values do not fit: a column `Min` that holds decimals is a measurement, not the minute.
    Such a column also loses its role in `names`, which is changed in place.
    """
    roles: Roles = {}
    for at, name in enumerate(names):
        role = "month" if _is_mm_for_month(table, names, at) else name.role
        if role == "flag" and _are_amounts(sample_texts(table, at)):
            names[at] = replace(name, role="")  # a gauge may be called Sorel QC
        # A word such as `station` above the dates describes the other headings, not its own column.
        if role not in (*DATE_PARTS, *FACTS) or (at == key and role in FACTS):
            continue
        if at == key or (at not in asked and _heading_holds(table, at, role, key_role=names[key].role)):
            roles.setdefault(role, at)
        elif table.names[at].casefold() != "id":
            names[at] = replace(name, role="")
    # In `Year,Month,Date`, the "date" is the day of the month.
    if key == roles.get("year") and "date" in roles and table.row(0)[roles["date"]].isdigit():
        roles.setdefault("day", roles.pop("date"))
    return roles


def _is_mm_for_month(table: CellTable, names: list[Name], at: int) -> bool:
    """Whether the column is headed `mm` and means the month: the first in `yyyy,mm,dd,mm` does, the second does not."""
    if table.names[at].casefold() != "mm":
        return False
    neighbours = {name.role for name in names[max(at - 1, 0) : at + 2]}
    return bool(neighbours & {"year", "day"}) and not any(name.role == "month" for name in names[:at])


def _are_amounts(texts: Sequence[str]) -> bool:
    """Whether these distinct texts are measurements rather than flags, which are few and have no decimals."""
    return sum(map(str.isdecimal, texts)) > 40 or any(re.fullmatch(r"\d*[.,]\d*[1-9]\d*", text) for text in texts)


def _heading_holds(table: CellTable, at: int, role: str, *, key_role: str) -> bool:
    """Whether a column is the part of the date, or the fact about the station, that its heading suggests.

    It is not in these cases:

        date,D,M                   single letters beside a whole date are gauges
        date,tmax,time,tmin,time   a repeated `time` says when each extreme occurred
        date,data                  `data` is Italian for date, but not if it holds decimals such as 4.2
    """
    heading = table.names[at]
    is_letter = len(heading) == 1 and heading.isascii() and key_role != "year"
    if is_letter or (role == "time" and table.names.count(heading) > 1):
        return False
    if role in FACTS:
        return describes_station(table, at, role)
    if role == "time" and day_fractions(table[at]) is not None:
        return True
    texts = sample_texts(table, at)
    return bool(texts) and not any(re.fullmatch(r"-?\d{1,3}[.,]\d*[1-9]\d*", text) for text in texts)
