"""Which columns of a general table hold the dates, the station, the rainfall and further variables."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from weathergen.errors import InputError, suggestion
from weathergen.readers import limits
from weathergen.readers.account import Account, listing
from weathergen.readers.codes import without_codes
from weathergen.readers.places import FACTS, to_float
from weathergen.readers.tables import dates
from weathergen.readers.tables.layout import Layout, shape
from weathergen.readers.tables.numbers import is_value, numbers
from weathergen.readers.tables.table import Table
from weathergen.records.headings import Name, understand
from weathergen.records.likeness import looks_like_rain
from weathergen.records.record import TEMPERATURES
from weathergen.records.units import Unit, rain_unit, temperature_unit
from weathergen.system.arrays import Dates

_CALENDAR = ("date", "year", "month", "day", "doy", "time", "minute")
_VARIABLES = (*TEMPERATURES, "pet")
_VERSIONS = re.compile(r"raw|corr\w*|adj\w*|obs\w*|sim\w*|model\w*|fill\w*|total|tot|sum|amount|mean|avg|old|new")


@dataclass(frozen=True)
class Columns:
    """Several `rain` columns are a station each, or in a `block` the days of a month or the hours of a day."""

    names: list[Name]
    times: Callable[[Table], Dates]
    facts: dict[str, int]
    rain: list[int]
    variables: dict[str, int]
    block: bool = False


def assign_columns(table: Table, layout: Layout, key: int) -> Columns:
    names = [understand(name) for name in table.names]
    for at, unit in enumerate(layout.units[: len(names)]):
        name = names[at]
        names[at] = replace(name, depth=name.depth or rain_unit(unit), degrees=name.degrees or temperature_unit(unit))
    asked = [_position(table, name) for name in table.file.options.column]
    roles: dict[str, int] = {}
    for at, name in enumerate(names):
        role = "month" if table.names[at].casefold() == "mm" and _is_month(table, names, at) else name.role
        if role not in (*_CALENDAR, *FACTS):
            continue
        # Beside a date column, D and M are more likely stations than the day and the month.
        letter = len(table.names[at]) == 1 and names[key].role != "year"
        if at == key or (at not in asked and not letter and _fits(table, at, role)):
            roles.setdefault(role, at)
        elif table.names[at].casefold() != "id":
            names[at] = replace(name, role="")
    if key == roles.get("year") and "date" in roles and table.row(0)[roles["date"]].isdigit():
        roles.setdefault("day", roles.pop("date"))
    facts = {fact: roles[fact] for fact in FACTS if fact in roles}
    if "name" in facts:
        facts.setdefault("id", facts["name"])
    days = [at for at, name in enumerate(table.names) if re.fullmatch(r"(?i)[a-z_ ]*0?([1-9]|[12]\d|3[01])", name)]
    by_month = key == roles.get("year") and "month" in roles and "day" not in roles
    if by_month and len(days) == 31 and days[-1] - days[0] == 30:
        return Columns(names, partial(_month_rows, key, roles["month"]), facts, days, {}, block=True)
    times, dating = _dating(table, roles, key)
    hours = [int(re.sub(r":00|\D", "", table.names[at])) for at in _hour_columns(table)]
    if hours in (list(range(24)), list(range(1, 25))):
        return Columns(names, partial(_hour_rows, times), facts, _hour_columns(table), {}, block=True)
    taken = {key, *dating, *roles.values(), *asked}
    free = [at for at, name in enumerate(names) if at not in taken and not _is_row_number(table, at, name)]
    flags = [at for at in free if names[at].role == "flag" and any(table[at].distinct[1])]
    if flags:
        table.file.note(f"flags were not applied: {listing(table.names[at] for at in flags)}.")
    if len(free) > limits.MAX_STATIONS and not table.file.options.station:
        limits.check_stations(table.file.name, len(free))
    free = [
        at
        for at in free
        if names[at].role == "pr" or (names[at].role not in ("flag", "unit") and _is_numeric(table, at))
    ]
    rain = asked or _rain_columns(table, names, free, one="id" in facts)
    others = [at for at in free if at not in rain]
    if unit_in_rows := _unit_column(table, names):
        names = [replace(name, depth=unit_in_rows) if at in rain else name for at, name in enumerate(names)]
    if len(rain) > 1 and "id" in facts:
        raise table.file.error("the table has a station column, so it can have one column of rainfall only.")
    # Beside a chosen station of many, the other stations are not further variables.
    if len(rain) > 1 or (asked and all(names[at].role in ("", "pr") for at in (*rain, *others))):
        if others and not asked:
            table.file.note(f"left out {listing(table.names[at] for at in others)}, which belong to no one station.")
        others = []
    return Columns(names, times, facts, rain, _variables(table, names, others))


def _unit_column(table: Table, names: list[Name]) -> Unit | None:
    texts = [text for at, name in enumerate(names) if name.role == "unit" for text in table[at].distinct[1] if text]
    units = set(map(rain_unit, texts))
    if len(units) > 1:
        raise table.file.error(f"the rows are in different units: {listing(texts)}. Keep rainfall in one unit only.")
    return next(iter(units), None)


def _position(table: Table, name: str) -> int:
    at = table.names.index(name) if name in table.names else table.find(name.strip())
    if at is None:
        raise table.file.error(f"there is no column {name!r}. {suggestion(name, table.names[:50])}")
    return at


def _thinned(table: Table, rows: int) -> Table:
    return table.take(slice(None, None, max(1, len(table) // rows)))


def _sample(table: Table, at: int) -> list[str]:
    return _thinned(table, 200)[at].distinct[1]


def _is_month(table: Table, names: list[Name], at: int) -> bool:
    """`mm` is a month between a year and a day, and else an amount."""
    neighbours = {name.role for name in names[max(at - 1, 0) : at + 2]}
    return bool(neighbours & {"year", "day"}) and not any(name.role == "month" for name in names[:at])


def _fits(table: Table, at: int, role: str) -> bool:
    """Stations may be called M, D or Lat too, and `data` or `id` need not be a date or a station."""
    texts = [text for text in _sample(table, at) if text]
    if role in _CALENDAR:
        return bool(texts) and not any(re.fullmatch(r"-?\d{1,3}[.,]\d*[1-9]\d*", text) for text in texts)
    if role == "id" and table.names[at].casefold() == "id" and len(table) > 1:
        return len(table[at].distinct[1]) < len(table)
    if role == "id" and all(re.fullmatch(r"\d{1,3}[.,]\d+", text) for text in texts):
        return False
    return bool(texts) and not (role == "name" and table.names[at].casefold() == "name" and all(map(is_value, texts)))


def _is_row_number(table: Table, at: int, name: Name) -> bool:
    if name.role == "index" and not table.names[at]:
        return all(text.isdigit() or not text for text in _sample(table, at))
    return name.role == "index" or table.names[at].casefold() == "id"


def _is_numeric(table: Table, at: int) -> bool:
    """Whether a column holds measurements. A stray word does not make it text; that word is reported later."""
    texts = [text for text in _sample(table, at) if text] or [text for text in table[at].distinct[1] if text]
    codes = {code.casefold() for code in (*table.file.options.missing, *table.file.options.dry)}
    words = [text for text in texts if math.isnan(to_float(text)) and not (is_value(text) or text.casefold() in codes)]
    numeric = len(words) <= len(texts) / 2
    if not numeric and any(not math.isnan(to_float(text)) for text in texts):
        table.file.note(f"column {table.names[at]!r} was left out: it is mostly text, such as {words[0][:30]!r}.")
    return numeric


def _month_rows(year: int, month: int, table: Table) -> Dates:
    return dates.month_rows(dates.whole(table[year], 999_999), dates.whole(table[month], 12))


def _hour_columns(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.names) if re.fullmatch(r"(?i)(h|hr|hour)?[_ ]?\d\d?(:00|h)?", name)]


def _hour_rows(days: Callable[[Table], Dates], table: Table) -> Dates:
    return (days(table).astype("datetime64[D]")[:, None] + np.arange(24).astype("timedelta64[h]")).ravel()


def _dating(table: Table, roles: dict[str, int], key: int) -> tuple[Callable[[Table], Dates], list[int]]:
    """How to date the rows, and the columns that hold further dates."""
    file, first = table.file, table.row(0)
    spelled = [at for at, cell in enumerate(first) if at != key and not cell.isdigit() and dates.is_date(shape(cell))]
    by_parts = key == roles.get("year") and not dates.is_date(shape(first[key]))
    if by_parts and "doy" not in roles and not {"month", "day"} <= roles.keys():
        if spelled:
            by_parts, key, spelled = False, spelled[0], spelled[1:]
        elif "day" in roles and any(map(dates.month_number, table.names)):
            raise file.error("the table has a column for each month. Rearrange it to a row for each day.")
        elif "day" not in roles:
            monthly = "month" in roles or sum(bool(dates.month_number(name)) for name in table.names) >= 12
            raise file.error(dates.MONTHLY if monthly else "the data is yearly; weathergen needs daily rainfall.")
    rivals = [at for at in spelled if first[at][:10] != first[key][:10]]
    if rivals and not (by_parts or file.options.date_column or _is_the_date(table, key, rivals)):
        names = listing(repr(table.names[at]) for at in sorted([key, *rivals]))
        raise file.error(f"the columns {names} hold different dates. Choose one with --date-column.")
    clock = roles.get("time") if roles.get("time") not in (key, *spelled) else None

    def times(rows: Table) -> Dates:
        if not by_parts:
            days = dates.parse_dates(rows[key])
        elif {"month", "day"} <= roles.keys():
            days = dates.from_parts(rows[key], rows[roles["month"]], rows[roles["day"]], abbreviated=True)
        else:
            days = dates.from_parts(rows[key], None, rows[roles.get("doy", roles.get("day", 0))], abbreviated=True)
        if clock is None or any(is_value(text) and not text[:1].isdigit() for text in rows[clock].distinct[1]):
            return days
        return dates.add_clock(days, rows[clock], rows[roles["minute"]] if "minute" in roles else None)

    return times, spelled


def _is_the_date(table: Table, key: int, rivals: list[int]) -> bool:
    """Whether `key` alone is headed as the date."""
    roles = [understand(table.names[at]).role for at in (key, *rivals)]
    return roles[0] == "date" and "date" not in roles[1:]


def _rain_columns(table: Table, names: list[Name], free: list[int], *, one: bool) -> list[int]:
    named = [at for at in free if names[at].role == "pr"]
    unknown = [at for at in free if not names[at].role]
    # Among many stations, one may well be called P, TN or Snow Hill.
    odd = [at for at in free if at not in unknown]
    stations = (
        not one and len(free) > 1 and len(unknown) >= 3 * len(odd) and all(len(table.names[at]) < 3 for at in named)
    )
    if stations and ((table.file.options.station and not odd) or all(_is_rain(table, at) for at in free)):
        return free
    if len(named) == 1:
        name = names[named[0]]
        vague = not name.depth and (len(table.names[named[0]]) < 3 or len(unknown) > 1)
        if vague and unknown and odd == named and all(_is_rain(table, at) for at in unknown):
            raise _which_column(table, free)
        if name.rest and not name.depth and unknown:
            table.file.note(f"column {table.names[named[0]]!r} was read as the rainfall. Else give --column.")
        return named
    if len(named) > 1 and not one:
        rests = [names[at].rest for at in named]
        telling = [set(rest) - set(rests[0]).intersection(*rests) for rest in rests]
        if len(set(rests)) == len(rests) and all(w and not any(map(_VERSIONS.fullmatch, w)) for w in telling):
            return named
    unknown = [at for at in unknown if _is_rain(table, at)] if not named else []
    if len(unknown) == 1:
        table.file.note(f"column {table.names[unknown[0]]!r} was read as the rainfall. Else give --column.")
        return unknown
    raise _which_column(table, named if len(named) > 1 else free)


def _is_rain(table: Table, at: int) -> bool:
    quiet = replace(table.file, account=Account())
    return looks_like_rain(without_codes(numbers(replace(_thinned(table, 1000)[at], file=quiet), rain=True)))


def _which_column(table: Table, candidates: list[int]) -> InputError:
    if not candidates:
        return table.file.error(f"found no column of rainfall among {listing(table.names)}. Name it with --column.")
    return table.file.error(
        f"cannot tell which column holds the rainfall: {listing(repr(table.names[at]) for at in candidates)}. "
        "Name it with --column; repeat that for a column per station."
    )


def _variables(table: Table, names: list[Name], columns: list[int]) -> dict[str, int]:
    """Known variables get their standard names, unless two columns claim one."""
    roles = [names[at].role for at in columns]
    variables: dict[str, int] = {}
    for at, role in zip(columns, roles, strict=True):
        name = role if role in _VARIABLES and roles.count(role) == 1 else table.names[at] or f"column {at + 1}"
        reserved = name == "pr" or name in variables or (name in _VARIABLES and roles.count(role) > 1)
        variables[f"{name} (column {at + 1})" if reserved else name] = at
    return variables
