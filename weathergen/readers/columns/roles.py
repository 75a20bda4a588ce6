"""What each column of a general table holds: the dates, the station, the rainfall or a further variable."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weathergen.readers import limits
from weathergen.readers.cells import spellings
from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.months import month_number
from weathergen.readers.cells.numbers import is_number, is_value, unmarked
from weathergen.readers.cells.places import FACTS
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns import long_form
from weathergen.readers.columns.date_columns import Dating, date_rows
from weathergen.readers.columns.rain_column import is_rainlike, rain_columns, sample_values
from weathergen.readers.columns.year_columns import times_in_years, year_columns
from weathergen.readers.dates.zones import on_local_days
from weathergen.readers.finding.header import day_columns
from weathergen.readers.hints import Hints
from weathergen.records.headings import Name, roles_of
from weathergen.records.likeness import WETTEST_CLIMATE
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.records.units import DAY, TEMPERATURES
from weathergen.system.arrays import Dates
from weathergen.system.words import listing

_CALENDAR = ("date", "year", "month", "day", "doy", "time", "minute")
_VARIABLES = (*TEMPERATURES, "pet")
_HOUR_LABEL = re.compile(r"(?i)[^\W\d]{0,5}[_ ]?(\d\d?)(?::?00|[h時])?")


@dataclass(frozen=True)
class Columns:
    """Several `rain` columns are a station each, or in a `block` the days of a month, the hours of a day or years.

    `times` has a row for each row of the table, and in a block a column for each of its columns.
    The `added` columns hold further parts of the precipitation, such as snow.
    """

    names: list[Name]
    times: Dates
    facts: dict[str, int]
    rain: Sequence[int]
    variables: dict[str, int]
    block: bool = False
    added: Sequence[int] = ()


def assign_columns(table: CellTable, names: list[Name], key: int, hints: Hints, *, named: bool) -> Columns:
    # `--column rain` vouches for a block of days, which has no column of that name.
    vouched = day_columns(table.names) and [*table.file.options.column] == ["rain"]
    given, summed = table.file.options.column, False
    if len(given) == 1 and "+" in given[0] and given[0] not in table:
        given, summed = given[0].split("+"), True
    asked = [] if vouched else [table.position(name) for name in given]
    if not asked and (hinted := table.find(*hints.rain)) is not None:
        asked = [hinted]
    roles = _roles(table, names, key, asked)
    dating = date_rows(table, roles, key, hints)
    if hints.format == "table":
        dating = on_local_days(table, dating)
    facts = _facts(table, roles, dating, hints, named=named)
    if dating.block:
        return Columns(names, dating.times.reshape(len(table), -1), facts, dating.block, {}, block=True)
    free = _measurements(table, names, {*dating.columns, *roles.values(), *facts.values(), *asked}, hints)
    if not (free or asked):
        free = [at for at in range(key + 1, len(names)) if not table.names[at] and any(table[at].distinct[1])]
        names = [Name("") if at in free else name for at, name in enumerate(names)]
    years = year_columns(table, sorted({*free, *asked}), dating.times)
    if years := [at for at in asked or years if at in years]:
        return Columns(names, times_in_years(table, years, dating.times), facts, years, {}, block=True)
    from_first = len(asked) == 1 and table.file.options.columns_are == "hours"
    if from_first:
        free = [*asked, *(at for at in free if at > asked[0])]
    if (from_first or not asked) and (hours := _hours(table, free, dating.times, named=named)):
        starts = (np.arange(len(hours)) * (DAY // len(hours))).astype("timedelta64[s]")
        return Columns(names, dating.times.astype("datetime64[D]")[:, None] + starts, facts, hours, {}, block=True)
    if not asked and sum(bool(month_number(table.names[at])) for at in free) >= 10:
        raise table.file.no_table("the columns are months, but not in the order of the year, or the rows are no days.")
    rain = asked or rain_columns(table, names, free, one="id" in facts)
    others = [at for at in free if at not in rain]
    if summed:
        variables = _variables(table, names, [at for at in others if names[at].role in _VARIABLES])
        return Columns(names, dating.times, facts, rain[:1], variables, added=rain[1:])
    if len(rain) > 1 and "id" in facts:
        raise table.file.error("the table has a station column, so it can have one column of rainfall only.")
    # Beside a chosen station of many, the other stations are not further variables.
    if len(rain) > 1 or (asked and all(names[at].role in ("", "pr") for at in (*rain, *others))):
        if others and not asked:
            left = listing(table.names[at] for at in others)
            table.file.note(f"left out {left}, which belong to no one station. To read one as rain, give --column.")
        others = []
    if hints.rain:
        others = [at for at in others if names[at].role in _VARIABLES]
    return Columns(names, dating.times, facts, rain, _variables(table, names, others))


def _sample(table: CellTable, at: int) -> list[str]:
    return [text for text in unmarked(table.thinned(200)[at]).distinct[1] if text]


def _roles(table: CellTable, names: list[Name], key: int, asked: Sequence[int]) -> dict[str, int]:
    """The columns with parts of the date and facts of the station. A name that its values belie loses its role."""
    roles: dict[str, int] = {}
    for at, name in enumerate(names):
        role = "month" if table.names[at].casefold() == "mm" and _is_month(names, at) else name.role
        if role == "flag" and _are_amounts(_sample(table, at)):
            names[at] = replace(name, role="")  # a gauge may be called Sorel QC
        if role not in (*_CALENDAR, *FACTS):
            continue
        # Beside a date column, D and M are more likely stations than the day and the month.
        letter = len(table.names[at]) == 1 and table.names[at].isascii() and names[key].role != "year"
        if at == key and role in FACTS:
            continue  # the corner of a table whose header names the stations
        of_extremes = role == "time" and table.names.count(table.names[at]) > 1
        if at == key or (at not in asked and not letter and not of_extremes and _fits(table, at, role)):
            roles.setdefault(role, at)
        elif table.names[at].casefold() != "id":
            names[at] = replace(name, role="")
    if key == roles.get("year") and "date" in roles and table.row(0)[roles["date"]].isdigit():
        roles.setdefault("day", roles.pop("date"))
    return roles


def _are_amounts(texts: Sequence[str]) -> bool:
    """Flags are few, and have no decimals."""
    return sum(map(str.isdecimal, texts)) > 40 or any(re.fullmatch(r"\d*[.,]\d*[1-9]\d*", text) for text in texts)


def _is_month(names: list[Name], at: int) -> bool:
    """`mm` is a month between a year and a day, and else an amount."""
    neighbours = {name.role for name in names[max(at - 1, 0) : at + 2]}
    return bool(neighbours & {"year", "day"}) and not any(name.role == "month" for name in names[:at])


def _fits(table: CellTable, at: int, role: str) -> bool:
    """Stations may be called M, D or Lat too, and `data` or `id` need not be a date or a station."""
    texts, heading = _sample(table, at), table.names[at].casefold()
    if role in _CALENDAR:
        return bool(texts) and not any(re.fullmatch(r"-?\d{1,3}[.,]\d*[1-9]\d*", text) for text in texts)
    if role == "id" and heading in ("id", "code") and len(table) > 1:
        # A code that changes back and forth, and not with the station, is a flag. So is a letter after the values.
        codes, found = table[at].distinct
        letters = at == len(table.names) - 1 and all(len(text) < 2 and not text.isdigit() for text in found)
        changes = (np.diff(codes) != 0).sum()
        is_flag = (
            heading == "code" and len(found) > 1 and (letters or len(found) < changes) and changes < len(table) / 2
        )
        return len(found) < len(table) and not is_flag
    if role == "id" and all(re.fullmatch(r"\d{1,3}[.,]\d+", text) for text in texts):
        return False
    return bool(texts) and not (role == "name" and heading == "name" and all(map(is_value, texts)))


def _facts(table: CellTable, roles: dict[str, int], dating: Dating, hints: Hints, *, named: bool) -> dict[str, int]:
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


def _changes_daily(ids: Cells, times: Dates) -> bool:
    """Whether unbroken days, each listed once, mostly have another id than the day before."""
    changes = np.diff(ids.distinct[0]) != 0
    return bool(len(ids) > 20 and changes.mean() > 0.5 and (np.diff(times) == np.timedelta64(1, "D")).all())


def _measurements(table: CellTable, names: list[Name], taken: set[int], hints: Hints) -> list[int]:
    """The other columns that hold numbers."""
    free = [at for at in range(len(names)) if at not in taken and table.names[at].casefold() != "id"]
    flags = [at for at in free if names[at].role == "flag" and any(table[at].distinct[1])]
    if flags and hints.format == "table":
        table.file.note(f"flags were not applied: {listing(table.names[at] for at in flags)}.")
    if not table.file.options.station:
        limits.check_stations(table.file.name, sum(names[at].role != "index" for at in free))
    kinds = ("", "other", *_VARIABLES, *_CALENDAR, *FACTS)
    return [at for at in free if names[at].role == "pr" or (names[at].role in kinds and _is_numeric(table, at))]


def _is_numeric(table: CellTable, at: int) -> bool:
    """Whether a column holds measurements. A stray word does not make it text; that word is reported later."""
    texts = _sample(table, at) or [text for text in table[at].distinct[1] if text]
    codes = {code.casefold() for code in (*table.file.options.missing, *table.file.options.dry)}
    words = [text for text in texts if not (is_value(text) or text.casefold() in codes)]
    numeric = len(words) <= len(texts) / 2
    if not numeric and any(map(is_number, texts)):
        table.file.note(f"column {table.names[at]!r} was left out: it is mostly text, such as {words[0][:30]!r}.")
    return numeric


def _hour_of(label: str) -> int | None:
    if match := _HOUR_LABEL.fullmatch(label):
        return int(match[1])
    return None if label.isdecimal() else spellings.integer(label)


def _hours(table: CellTable, free: Sequence[int], times: Dates, *, named: bool) -> list[int]:
    """The columns that are the hours of each row's day; empty if there are none."""
    told = table.file.options.columns_are
    labels = {at: hour for at in free if named and (hour := _hour_of(table.names[at])) is not None}
    if told == "stations" or (times.astype("datetime64[D]") != times).any():
        return []
    has_total = not labels and len(free) == 25
    if has_total:
        # One of them may be the day's total.
        values = np.nan_to_num([sample_values(table, at) for at in free])
        free = [at for at, own in zip(free, values, strict=True) if not np.allclose(2 * own, values.sum(0), 0.05, 0.5)]
    if told:
        hours = list(labels or free)
        if not hours or (24 * 60) % len(hours):
            raise table.file.error(
                f"--columns-are hours needs columns that divide a day, not {len(hours)}. Give --column for the first."
            )
        return hours
    step = 24 // max(len(labels), 1) or 1
    counted = len(labels) >= 4 and list(labels.values()) in (list(range(0, 24, step)), list(range(step, 25, step)))
    if not counted and (named or len(free) != 24 or not all(is_rainlike(table, at) for at in free)):
        return []
    hours = list(labels or free)
    values = np.nan_to_num([sample_values(table, at) for at in hours])
    annual = values.sum(axis=0).mean() * DAYS_PER_YEAR
    # Gauges are wet together, and hours half a day apart much less so.
    early, late = np.split(values > 0, 2)
    together = (early & late).sum() > 0.6 * early.sum()
    # Stations may be numbered from 1 to 24 too, and a name like `H01` or `01:00` rules that out.
    clear = counted and (
        labels[hours[0]] == 0 or all(re.match(r"(?i)h|\d+:?00|\d+\D", table.names[at]) for at in hours)
    )
    if not clear and not ((counted or has_total) and not together and annual < WETTEST_CLIMATE / 2):
        raise table.file.error(
            f"the columns may be hours ({annual:,.0f} a year) or stations ({annual / len(hours):,.0f} a year each). "
            "Give --columns-are hours or --columns-are stations."
        )
    table.file.note("the columns were read as the hours of each day. Else give --columns-are stations.")
    return hours


def _variables(table: CellTable, names: list[Name], columns: list[int]) -> dict[str, int]:
    """Known variables get their standard names, unless two columns claim one."""
    roles = roles_of([names[at] for at in columns])
    variables: dict[str, int] = {}
    for at, role in zip(columns, roles, strict=True):
        name = role if role in _VARIABLES and roles.count(role) == 1 else table.names[at] or f"column {at + 1}"
        reserved = name == "pr" or name in variables or (name in _VARIABLES and roles.count(role) > 1)
        variables[f"{name} (column {at + 1})" if reserved else name] = at
    return variables
