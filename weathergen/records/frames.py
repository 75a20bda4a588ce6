"""Which columns of a pandas table are gauges, and which are further variables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from weathergen.errors import InputError, notify
from weathergen.records.headings import Name, roles_of, understand
from weathergen.records.likeness import looks_like_rain, unlike_the_rest
from weathergen.records.summaries import summaries_among
from weathergen.records.units import MM, TEMPERATURES, judge_degrees, to_celsius
from weathergen.system.arrays import Dates, Floats

_QUANTITIES = (*TEMPERATURES, "pet", "other")
_USE_READ = "weathergen.read takes the same object"


def daily_columns(data: pd.Series | pd.DataFrame) -> tuple[Dates, list[str], Floats, dict[str, Floats]]:
    """The dates, the gauges' names, their mm as time x gauge, and the further variables of a single gauge."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise InputError(
            f"Expected a Record, or a pandas Series or DataFrame indexed by date, not {type(data).__name__}. "
            "Read a file with weathergen.read."
        )
    table = data.to_frame("station" if data.name is None else data.name) if isinstance(data, pd.Series) else data
    days, headings = _days(table), [str(column) for column in table.columns]
    names = [understand(heading) for heading in headings]
    columns = [_numbers(table.iloc[:, at], name) for at, name in enumerate(names)]
    gauges = _gauges(headings, names, columns)
    others = [at for at in range(len(names)) if at not in gauges]
    gauges = _without_summaries(gauges, headings, columns)
    names = [replace(name, role=role) for name, role in zip(names, roles_of(names), strict=True)]
    rain = np.empty((len(days), len(gauges)))
    for number, at in enumerate(gauges):
        unit = names[at].depth or MM
        if unit.daily_mm != 1:
            notify(f"Column {headings[at]!r} is in {unit.name}, as its name says, and was converted to mm.")
        rain[:, number] = unit.to_mm(columns[at])
    variables: dict[str, Floats] = {}
    metric = all((names[at].depth or MM).metric for at in gauges)
    for at in others:
        unique = sum(name.role == names[at].role for name in names) == 1
        found = _variable(headings[at], names[at], columns[at], metric=metric) if len(gauges) == 1 else None
        if found:
            variables[found[0] if unique else headings[at]] = found[1]
    if others:
        kept = f" Further variables: {', '.join(variables)}." if variables else ""
        notify(f"Not rainfall, by name or values: {', '.join(headings[at] for at in others)}.{kept}")
    return days, [headings[at] for at in gauges], rain, variables


def is_daily(data: pd.Series | pd.DataFrame) -> bool:
    """Whether the index holds dates, at most one a day."""
    index = _date_index(data)
    return index is not None and bool(_usual_step(index) >= np.timedelta64(23, "h"))


def _date_index(data: pd.Series | pd.DataFrame) -> pd.DatetimeIndex | None:
    index = data.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    return index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else None


def _usual_step(index: pd.DatetimeIndex) -> np.timedelta64:
    steps = np.diff(np.sort(index.dropna().to_numpy(), kind="stable"))
    steps = steps[steps > np.timedelta64(0, "s")]
    return np.median(steps) if len(steps) > 1 else np.timedelta64(1, "D")


def _days(table: pd.DataFrame) -> Dates:
    index = _date_index(table)
    if index is None:
        raise InputError(f"The index must hold dates. Convert it with pandas.to_datetime; or {_USE_READ}.")
    if not is_daily(table):
        raise InputError(f"The data is finer than daily. To sum it to days, {_USE_READ}.")
    if _usual_step(index) >= np.timedelta64(28, "D"):
        raise InputError("The data is monthly or coarser; weathergen needs daily rainfall.")
    return index.to_numpy()


def _numbers(column: pd.Series, name: Name) -> Floats:
    try:
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        if name.role in ("", "pr"):
            raise InputError(f"Rainfall must be numeric: {error}. For words and codes, {_USE_READ}.") from None
        return np.full(len(column), np.nan)


def _gauges(headings: list[str], names: list[Name], columns: list[Floats]) -> list[int]:
    """A station may well be called P, TN or Snow Hill, so a name alone rules a column out only beside `Rain`."""
    everything = range(len(names))
    rainlike = [at for at in everything if looks_like_rain(columns[at])]
    unlike = unlike_the_rest([columns[at] for at in rainlike])
    rainlike = [at for at, is_odd in zip(rainlike, unlike, strict=True) if not is_odd]
    named = [at for at in everything if names[at].role == "pr" and (at in rainlike or not names[at].weak)]
    unknown = [at for at in everything if not names[at].role]
    plain = any((len(headings[at]) > 2 or names[at].depth) and not names[at].rest for at in named)
    if len(rainlike) == len(names) and unknown and not plain:
        return rainlike
    if named and (plain or len(unknown) < 3):
        return sorted({*named, *(at for at in unknown if at in rainlike)})
    odd = [at for at in everything if at not in named and at not in unknown]
    if len(unknown) < len(odd) and any(names[at].role in _QUANTITIES and at not in rainlike for at in odd):
        rainlike = [at for at in rainlike if at not in odd]
    elif not rainlike and not any(name.role in _QUANTITIES for name in names):
        return list(everything)  # nothing to choose between: a fit will say what is wrong with them
    # A gauge with a negative code is reported, not passed over.
    gauges = sorted(
        {*rainlike, *(at for at in unknown if (columns[at] == 0).mean() > 0.15 and (columns[at] < 0).any())}
    )
    if not gauges:
        raise InputError(f"None of the columns is rainfall, by its name or its values: {', '.join(headings[:8])}.")
    return gauges


def _without_summaries(gauges: list[int], headings: list[str], columns: list[Floats]) -> list[int]:
    found = summaries_among([headings[at] for at in gauges], lambda place: columns[gauges[place]])
    if found:
        named = ", ".join(headings[gauges[place]] for place in found)
        notify(f"Left out {named}, which belong to no one gauge. To use such a column, pass it alone.")
    return [at for place, at in enumerate(gauges) if place not in found]


def _variable(heading: str, name: Name, values: Floats, *, metric: bool) -> tuple[str, Floats] | None:
    """The variable's name and final values; None for a column that is no measurement, or in no known unit."""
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
