"""The options and checks that several design questions share. Each question's own are in its folder.

No `options` module imports NumPy, so that `--help` answers at once.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal

from weathergen.errors import InputError, check_between, check_count, notify
from weathergen.simulation.options import Layout as Layout
from weathergen.system.options import Option, numbers_or_pairs

# Days as a number, or hours as text such as "6h".
Duration = str | int
# One number or several, also as they are typed: "10,100".
Numbers = float | str | Sequence[float | str]
# The stations' weights in the areal mean: in order, by id or by a rule. With None, the layout picks the rule.
Weights = Literal["area", "equal"] | Sequence[float] | Mapping[str, float] | None

MAX_RETURN_PERIOD = 1e7
# The most frequent events that a partial-duration series can be asked for: one a month.
MOST_PER_YEAR = 12
# Simulated years per return period: below this the Monte Carlo error is no longer small.
ENOUGH_PER_PERIOD = 10
# The default number of bootstrap refits behind a confidence interval.
REFITS = 40

SEASON = Option(
    "Season to take maxima from, such as DJF, oct-mar or 10-01:03-31; by default the calendar year.", metavar="SEASON"
)
RETURN_PERIODS = Option("Return period in years.", "--return-period", metavar="YEARS", repeat=True, commas=True)
AEP = Option(
    "Annual exceedance probability in per cent, in place of a return period: 1 is 100 years.",
    metavar="PERCENT",
    repeat=True,
    commas=True,
)
CONFIDENCE = Option("Confidence level of the intervals, such as 0.9.")
WEIGHTS = Option(
    "Weights in the areal mean: equal, area (of grid cells), in order (2,1,1) or by id (A=2,B=1,C=1).",
    metavar="WEIGHTS",
    parse=lambda text: text if text.isalpha() else numbers_or_pairs(text),
)
LAYOUT = Option("With grid, the cells of a gridded record count by their area, and a NetCDF output holds maps.")


def as_list(values: Any) -> list[Any]:
    """Return one value or several as a list, in the order given and without repeats."""
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(dict.fromkeys(values)) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def listed(values: Any) -> list[Any]:
    """Return `as_list(values)`, with any text split at its commas: "1,3,10" is three values.

    Raises InputError where a comma seems to be part of a number, as in "10,000" or "0,5".
    """
    items = []
    for value in as_list(values):
        parts = [part.strip() for part in value.split(",")] if isinstance(value, str) else [value]
        if len(parts) > 1 and any(re.fullmatch(r"0\d*%?", part) for part in parts):
            raise InputError(f"A comma separates values, so {value!r} cannot be read. Write numbers as 10000 or 0.5.")
        items += parts
    return as_list(items)


def _number(value: Any) -> float:
    """Return a number, or the text of one, as a float; NaN for anything else."""
    try:
        return float(value) if isinstance(value, Real | str) else math.nan
    except ValueError:
        return math.nan


def checked_duration(duration: Any) -> Duration:
    """Return a duration in its standard form: days as a number, from `10` or `10d`, or hours as text such as `6h`."""
    if isinstance(duration, str):
        match = re.fullmatch(r"\s*(\d+)\s*(d|h|)\s*", duration.lower())
        if not match or not int(match[1]):
            raise InputError(f"A duration is whole days, such as 10, or whole hours, such as 6h, not {duration!r}.")
        return f"{int(match[1])}h" if match[2] == "h" else int(match[1])
    check_count("duration", duration)
    return int(duration)


def periods_or_aeps(return_periods: Numbers, aep: Numbers, default: Numbers, *, partial: bool = False) -> list[Any]:
    """Return the return periods, followed by those of the annual exceedance probabilities `aep`, in per cent.

    The probabilities replace return periods that are the `default` object itself, and so were not given. In a
    `partial`-duration series, a return period is the mean time between events that come at random.
    """
    chances = [_chance(percent) for percent in listed(aep)]
    periods = [] if chances and return_periods is default else listed(return_periods)
    return periods + [round(-1 / math.log1p(-chance) if partial else 1 / chance, 6) for chance in chances]


def _chance(percent: float | str) -> float:
    """Return an annual exceedance probability as a share, from per cent: 1 or "1%" gives 0.01."""
    has_sign = isinstance(percent, str) and percent.endswith("%")
    value = _number(str(percent)[:-1] if has_sign else percent)
    if not 0 < value < 100:
        raise InputError(f"aep is in per cent, above 0 and below 100, such as 1 for 100 years; not {percent!r}.")
    if value < 1 and not has_sign:  # tables give it as a share, so it may have been meant as one
        notify(f"aep is in per cent: {value:g} is {value:g}%, or one year in {100 / value:,.0f}.")
    return value / 100


def checked_periods(
    return_periods: Numbers,
    *,
    partial: bool = False,
    advice: str = ' For frequent events, pass --series partial (series="partial" in Python).',
) -> list[float]:
    """Return the return periods as a list, whole ones as integers. Raises InputError if one is out of range.

    A `partial`-duration series allows periods down to a month. In an annual series they must be over a year, and
    `advice` is added to the error for those that are not.
    """
    periods = listed(return_periods)
    for period in periods or [None]:
        value = _number(period)
        # 0.083 is how a month is typed.
        if partial and not 0.99 / MOST_PER_YEAR <= value <= MAX_RETURN_PERIOD:
            raise InputError(f"A return period must be from 0.083 to {MAX_RETURN_PERIOD:,.0f} years, not {period!r}.")
        if not partial and not 1 < value <= MAX_RETURN_PERIOD:
            raise InputError(
                f"A return period must be more than 1 year, and {MAX_RETURN_PERIOD:,.0f} at most, not {period!r}."
                + (advice if 0 < value <= 1 else "")
            )
    return as_list(int(value) if value.is_integer() else value for value in map(_number, periods))


def check_years_and_confidence(years: int | None, confidence: float | None) -> None:
    """Raise InputError if the years to simulate or the confidence level are given and out of range."""
    if years is not None:
        check_count("years", years)
    if confidence is not None:
        check_between("confidence", confidence, 0.5, 0.999)
