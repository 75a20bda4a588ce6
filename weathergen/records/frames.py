"""Which columns of a pandas table are gauges, and which are further variables."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from weathergen.errors import InputError, notify
from weathergen.records.headings import Name, roles_of, understand
from weathergen.records.likeness import looks_like_rain, unlike_the_rest
from weathergen.records.measures import measured_names
from weathergen.records.summaries import summaries_among
from weathergen.records.units import MM, TEMPERATURES, judge_degrees, to_celsius
from weathergen.system.arrays import Dates, Floats

_QUANTITIES = (*TEMPERATURES, "pet", "other")  # the roles of measurements that are not rain
_USE_READ = "weathergen.read takes the same object"


@dataclass(frozen=True)
class DailyColumns:
    """A pandas table's rain in mm as day x gauge, and the further variables if there is a single gauge."""

    days: Dates
    ids: list[str]
    rain: Floats
    variables: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class _Column:
    """A column's heading, what that says, and its numbers."""

    heading: str
    name: Name
    values: Floats


def daily_columns(data: pd.Series | pd.DataFrame) -> DailyColumns:
    """Sort the columns of a daily table into gauges and further variables, and convert them to mm and degrees C."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise InputError(
            f"Expected a Record, or a pandas Series or DataFrame indexed by date, not {type(data).__name__}. "
            "Read a file with weathergen.read."
        )
    table = data.to_frame("station" if data.name is None else data.name) if isinstance(data, pd.Series) else data
    days, columns = _days(table), [_column(str(heading), cells) for heading, cells in table.items()]
    rainy = _rain_columns(columns)
    gauges = _without_summaries([column for column in columns if column in rainy])
    rain = np.empty((len(days), len(gauges)))
    for number, gauge in enumerate(gauges):
        unit = gauge.name.depth or MM
        if unit.daily_mm != 1:
            notify(f"Column {gauge.heading!r} is in {unit.name}, as its name says, and was converted to mm.")
        rain[:, number] = unit.to_mm(gauge.values)
    variables = _further_variables(columns, rainy, gauges[0]) if len(gauges) == 1 else {}
    others = [column.heading for column in columns if column not in rainy]
    if others:
        kept = f" Further variables: {', '.join(variables)}." if variables else ""
        notify(f"Not rainfall, by name or values: {', '.join(others)}.{kept}")
    measured = measured_names({heading: heading for heading in variables})
    variables |= {name: variables[heading] for heading, name in measured.items()}
    return DailyColumns(days, [gauge.heading for gauge in gauges], rain, variables)


def is_daily(data: pd.Series | pd.DataFrame) -> bool:
    """Whether the index holds dates that are usually a day or more apart."""
    index = _date_index(data)
    return index is not None and bool(_usual_step(index) >= np.timedelta64(23, "h"))


def _date_index(data: pd.Series | pd.DataFrame) -> pd.DatetimeIndex | None:
    """Return the index as local times without a zone; None if it holds no dates."""
    index = data.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    return index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else None


def _usual_step(index: pd.DatetimeIndex) -> np.timedelta64:
    """Return the median time between distinct dates; a day if there are too few to tell."""
    steps = np.diff(np.sort(index.dropna().to_numpy(), kind="stable"))
    steps = steps[steps > np.timedelta64(0, "s")]
    return np.median(steps) if len(steps) > 1 else np.timedelta64(1, "D")


def _days(table: pd.DataFrame) -> Dates:
    """Return the table's dates, and refuse an index that is not daily dates."""
    index = _date_index(table)
    if index is None:
        raise InputError(f"The index must hold dates. Convert it with pandas.to_datetime; or {_USE_READ}.")
    if not is_daily(table):
        raise InputError(f"The data is finer than daily. To sum it to days, {_USE_READ}.")
    if _usual_step(index) >= np.timedelta64(28, "D"):
        raise InputError("The data is monthly or coarser; weathergen needs daily rainfall.")
    return index.to_numpy()


def _column(heading: str, cells: pd.Series) -> _Column:
    """Return a column as numbers. Text is refused where it may be rainfall, and is all missing elsewhere."""
    name = understand(heading)
    try:
        return _Column(heading, name, cells.to_numpy(dtype=np.float64, na_value=np.nan))
    except (TypeError, ValueError) as error:
        if name.role in ("", "pr"):
            raise InputError(f"Rainfall must be numeric: {error}. For words and codes, {_USE_READ}.") from None
        return _Column(heading, name, np.full(len(cells), np.nan))


def _rain_columns(columns: list[_Column]) -> set[_Column]:
    """Return the columns that hold rainfall, by their names and their values.

    A station may well be called P, TN or Snow Hill, so a name alone rules a column out only beside a plain `Rain`.
    """
    rainlike = _rainlike(columns)
    named = {column for column in columns if column.name.role == "pr" and (column in rainlike or not column.name.weak)}
    unknown = {column for column in columns if not column.name.role}
    has_plain_name = any(map(_is_plainly_rain, named))
    if len(rainlike) == len(columns) and unknown and not has_plain_name:
        return rainlike
    if named and (has_plain_name or len(unknown) < 3):
        return named | (unknown & rainlike)
    return _by_values(columns, rainlike, unknown, set(columns) - named - unknown)


def _rainlike(columns: list[_Column]) -> set[_Column]:
    """Return the columns whose values look like rain, both alone and beside the others."""
    possible = [column for column in columns if looks_like_rain(column.values)]
    unlike = unlike_the_rest([column.values for column in possible])
    return {column for column, is_odd in zip(possible, unlike, strict=True) if not is_odd}


def _is_plainly_rain(column: _Column) -> bool:
    """Whether a name for rain cannot be a station's: `Rain` or `P (mm)`, but not `P` or `Rain Creek`."""
    return bool(len(column.heading) > 2 or column.name.depth) and not column.name.rest


def _by_values(
    columns: list[_Column], rainlike: set[_Column], unknown: set[_Column], named_otherwise: set[_Column]
) -> set[_Column]:
    """Return the rain columns of a table in which no name for rain decides, as in `Oslo, Tmin, Tmax, Snow`."""
    quantities = {column for column in columns if column.name.role in _QUANTITIES}
    if len(unknown) < len(named_otherwise) and quantities - rainlike:  # the names mean what they say
        rainlike = rainlike - named_otherwise
    elif not rainlike and not quantities:
        return set(columns)  # nothing to choose between: a fit will say what is wrong with them
    # A gauge with a negative code is reported, not passed over.
    coded = {column for column in unknown if (column.values == 0).mean() > 0.15 and (column.values < 0).any()}
    if not rainlike and not coded:
        headings = ", ".join(column.heading for column in columns[:8])
        raise InputError(f"None of the columns is rainfall, by its name or its values: {headings}.")
    return rainlike | coded


def _without_summaries(gauges: list[_Column]) -> list[_Column]:
    """Leave out columns such as `Mean` that are computed from the other gauges, with a notice."""
    found = summaries_among([gauge.heading for gauge in gauges], lambda at: gauges[at].values)
    if found:
        named = ", ".join(gauges[at].heading for at in found)
        notify(f"Left out {named}, which belong to no one gauge. To use such a column, pass it alone.")
    return [gauge for at, gauge in enumerate(gauges) if at not in found]


def _further_variables(columns: list[_Column], rainy: set[_Column], gauge: _Column) -> dict[str, Floats]:
    """Return the measurements beside a single gauge. Columns that share a role keep their own headings."""
    roles, metric = roles_of([column.name for column in columns]), (gauge.name.depth or MM).metric
    variables = {}
    for column, role in zip(columns, roles, strict=True):
        if column not in rainy:
            found = _variable(column.heading, replace(column.name, role=role), column.values, metric=metric)
            if found:
                name, values = found
                variables[name if roles.count(role) == 1 else column.heading] = values
                if column.name.alias:
                    variables[column.heading] = column.values
    return variables


def _variable(heading: str, name: Name, values: Floats, *, metric: bool) -> tuple[str, Floats] | None:
    """Return a variable's name and converted values; None if it is no measurement, or in no known unit."""
    if np.isnan(values).all():
        return None
    if name.role in TEMPERATURES:
        degrees = name.degrees or judge_degrees(values, metric=metric)
        if degrees:
            return name.role, to_celsius(values, degrees)
        return (heading, values) if name.alias else None
    if name.role == "pet":
        return ("pet", (name.depth or MM).to_mm(values)) if name.depth or metric else None
    return (heading, values) if name.role in ("", "other", "pr") else None
