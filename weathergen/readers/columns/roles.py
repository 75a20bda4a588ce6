"""Deciding what each column of a table holds: the dates, the station, the rainfall or a further variable."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from weathergen.readers import limits
from weathergen.readers.cells.months import month_number
from weathergen.readers.cells.numbers import is_number, is_value
from weathergen.readers.cells.places import FACTS
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.date_columns import date_rows
from weathergen.readers.columns.headed import DATE_PARTS, headed_columns
from weathergen.readers.columns.hour_columns import hour_columns, times_in_days
from weathergen.readers.columns.rain_column import rain_columns
from weathergen.readers.columns.samples import sample_texts
from weathergen.readers.columns.station_columns import station_columns
from weathergen.readers.columns.year_columns import times_in_years, year_columns
from weathergen.readers.dates.times import Dating
from weathergen.readers.dates.zones import on_local_days
from weathergen.readers.hints import Hints
from weathergen.records.headings import Name, roles_of
from weathergen.records.measures import measure_of
from weathergen.records.units import TEMPERATURES
from weathergen.records.variables import WEATHER
from weathergen.system.arrays import Dates
from weathergen.system.words import listing

_KNOWN_VARIABLES = (*TEMPERATURES, "pet")


@dataclass(frozen=True)
class Columns:
    """What the columns of a table hold. Columns are given by position, from 0.

    Attributes:
        names: the meaning of each column's heading.
        times: the time of each row; in a block, that of each cell, as rows x rain columns.
        facts: the columns with the station's id, name, lat, lon and elevation.
        rain: the columns with rainfall. Several are a station each, unless they are a block.
        variables: the column of each further variable, such as `tmax`.
        block: whether the rain columns are one station's days of a month, hours of a day, or years.
        added: columns with further parts of the precipitation, such as snow, to be added to the rain.
        weather: for the columns that may hold radiation, humidity or wind, a heading that says which.
    """

    names: list[Name]
    times: Dates
    facts: dict[str, int]
    rain: Sequence[int]
    variables: dict[str, int]
    block: bool = False
    added: Sequence[int] = ()
    weather: dict[int, str] = field(default_factory=dict)


def assign_columns(table: CellTable, names: list[Name], key: int, hints: Hints, *, named: bool) -> Columns:
    """Decide what each column of the table holds.

    Args:
        table: the cells below the header.
        names: the meaning of each heading. A heading whose values do not fit loses its role, in place.
        key: the column in which every row has a date, or its year.
        hints: what is known about the provider's format.
        named: whether the table has a header row.
    """
    asked, options = _asked_for(table, hints), table.file.options
    roles = headed_columns(table, names, key, asked)
    dating = date_rows(table, roles, key, hints)
    if hints.format == "table":
        dating = on_local_days(table, dating)
    table.file.preview.assign(dating.columns - table.file.preview.assigned.keys(), "date")
    facts = station_columns(table, roles, dating, hints, named=named)
    if dating.block:
        _refuse_unless_days(table, dating, asked if options.column else [])
        return Columns(names, dating.times.reshape(len(table), -1), facts, dating.block, {}, block=True)

    free = _measurements(table, names, {*dating.columns, *roles.values(), *facts.values(), *asked}, hints)
    if not (free or asked):
        free, names = _without_heading(table, names, key)
    if asked and options.columns_are == "hours":  # --column names the first hour, or each of them
        free = asked if len(asked) > 1 else [*asked, *(at for at in free if at > asked[0])]
    if block := _years_or_hours(table, free, asked, dating, named=named):
        return Columns(names, block.times, facts, block.block, {}, block=True)

    rain = asked or rain_columns(table, names, free, one="id" in facts)
    others = [at for at in free if at not in rain]
    if _terms_of_sum(table):
        variables = _variables(table, names, others, known_only=True)
        return Columns(
            names,
            dating.times,
            facts,
            rain[:1],
            variables,
            added=rain[1:],
            weather=_described(table, names, others, hints),
        )
    if len(rain) > 1 and "id" in facts:
        raise table.file.error("the table has a station column, so it can have one column of rainfall only.")
    others = _of_same_station(table, names, rain, others, asked=bool(asked))
    variables = _variables(table, names, others, known_only=bool(hints.rain))
    return Columns(names, dating.times, facts, rain, variables, weather=_described(table, names, others, hints))


def _described(table: CellTable, names: list[Name], columns: list[int], hints: Hints) -> dict[int, str]:
    """Return the columns of radiation, humidity and wind with their full headings: the provider's, or the table's."""
    hinted = {table.find(own): general for own, general in hints.weather.items()}
    headings = {at: hinted.get(at) or f"{table.names[at]} {names[at].below}" for at in columns}
    return {at: heading for at, heading in headings.items() if measure_of(heading)}


def _refuse_unless_days(table: CellTable, dating: Dating, asked: list[int]) -> None:
    """Refuse the options that take a row's days for something else. --column may name the first of them."""
    told = table.file.options.columns_are
    if told not in (None, "days"):
        raise table.file.error(f"--columns-are {told} cannot be applied: the columns are the days of each row's month.")
    if asked not in ([], [dating.block[0]]):
        raise table.file.error("--column cannot choose among the columns, which are the days of each row.")


def _terms_of_sum(table: CellTable) -> list[str]:
    """Return the headings in `--column rain+snow`; none if no sum was asked for."""
    given = table.file.options.column
    return given[0].split("+") if len(given) == 1 and "+" in given[0] and given[0] not in table else []


def _asked_for(table: CellTable, hints: Hints) -> list[int]:
    """Return the rainfall columns that --column names, or else the one that the provider's format names."""
    given = _terms_of_sum(table) or list(table.file.options.column)
    if given == ["rain"] and "rain" not in table and len(table.names) > 23:
        given = []  # this only confirms that a block of days or hours holds rain; no column has that name
    hinted = table.find(*hints.rain)
    return [table.position(name) for name in given] or ([] if hinted is None else [hinted])


def _without_heading(table: CellTable, names: list[Name], key: int) -> tuple[list[int], list[Name]]:
    """Return the filled columns after the date whose heading is empty (`date,`), and names that give them no role."""
    free = [at for at in range(key + 1, len(names)) if not table.names[at] and any(table[at].distinct[1])]
    return free, [Name("") if at in free else name for at, name in enumerate(names)]


def _years_or_hours(
    table: CellTable, free: list[int], asked: list[int], dating: Dating, *, named: bool
) -> Dating | None:
    """Return the time of each cell, as rows x columns, if the columns are years or hours. Refuse columns of months."""
    years = year_columns(table, sorted({*free, *asked}), dating.times)
    if years and not set(asked) <= set(years) and (table.file.options.columns_are or set(asked) & set(years)):
        raise table.file.error("the columns are years, but --column names one that is not.")
    if years := [at for at in asked or years if at in years]:
        return Dating(times_in_years(table, years, dating.times), dating.columns, years)
    if asked and table.file.options.columns_are != "hours":
        return None
    if hours := hour_columns(table, free, dating.times, named=named):
        return Dating(times_in_days(len(hours), dating.times), dating.columns, hours)
    if not asked and sum(bool(month_number(table.names[at])) for at in free) >= 10:
        raise table.file.no_table("the columns are months, but not in the order of the year, or the rows are no days.")
    return None


def _of_same_station(
    table: CellTable, names: list[Name], rain: list[int], others: list[int], *, asked: bool
) -> list[int]:
    """Return the other columns if they were measured at the rainfall's station; none if there is a column per station.

    In `date,Alton,Brook,mean` the last belongs to no one station. With `--column Alton`, Brook is no further variable.
    """
    one_of_many = asked and all(names[at].role in ("", "pr") for at in (*rain, *others))
    if len(rain) <= 1 and not one_of_many:
        return others
    if others and not asked:
        left = listing(table.names[at] for at in others)
        table.file.note(f"left out {left}, which belong to no one station. To read one as rain, give --column.")
    return []


def _measurements(table: CellTable, names: list[Name], taken: set[int], hints: Hints) -> list[int]:
    """Return the columns that hold numbers and are not yet `taken`. Note columns of flags, which are not applied."""
    free = [at for at in range(len(names)) if at not in taken and table.names[at].casefold() != "id"]
    flags = [at for at in free if names[at].role == "flag" and any(table[at].distinct[1])]
    if flags and hints.format == "table":
        table.file.note(f"flags were not applied: {listing(table.names[at] for at in flags)}.")
    if not table.file.options.station:
        limits.check_stations(table.file.name, sum(names[at].role != "index" for at in free))
    kinds = ("", "other", *_KNOWN_VARIABLES, *DATE_PARTS, *FACTS)
    return [at for at in free if names[at].role == "pr" or (names[at].role in kinds and _is_numeric(table, at))]


def _is_numeric(table: CellTable, at: int) -> bool:
    """Whether a column holds measurements. A stray word does not make it text; that word is reported later."""
    texts = sample_texts(table, at) or [text for text in table[at].distinct[1] if text]
    codes = {code.casefold() for code in (*table.file.options.missing, *table.file.options.dry)}
    words = [text for text in texts if not (is_value(text) or text.casefold() in codes)]
    numeric = len(words) <= len(texts) / 2
    if not numeric and any(map(is_number, texts)):
        table.file.note(f"column {table.names[at]!r} was left out: it is mostly text, such as {words[0][:30]!r}.")
    return numeric


def _variables(table: CellTable, names: list[Name], columns: list[int], *, known_only: bool) -> dict[str, int]:
    """Name the further variables. Temperatures and PET get their standard names, unless two columns claim one."""
    columns = [at for at in columns if not known_only or names[at].role in _KNOWN_VARIABLES]
    roles = roles_of([names[at] for at in columns])
    variables: dict[str, int] = {}
    for at, role in zip(columns, roles, strict=True):
        name = role if role in _KNOWN_VARIABLES and roles.count(role) == 1 else table.names[at] or f"column {at + 1}"
        reserved = name == "pr" or name in variables or (name in _KNOWN_VARIABLES and roles.count(role) > 1)
        reserved |= name in WEATHER and not measure_of(f"{name} {names[at].below}")  # in an unknown unit
        variables[f"{name} (column {at + 1})" if reserved else name] = at
    return variables
