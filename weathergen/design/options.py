"""What design tables, droughts and storms are asked for, checked before any work starts."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

from weathergen.errors import InputError, check_between, check_count
from weathergen.system.options import Option, numbers_or_pairs

if TYPE_CHECKING:
    pass

Duration = str | int
Weights = Sequence[float] | Mapping[str, float] | None

MAX_RETURN_PERIOD = 1e7
MOST_PER_YEAR = 12
# Simulated years per return period: below this the Monte Carlo error is no longer small.
ENOUGH_PER_PERIOD = 10
REFITS = 40

SEASON = Option("The dates to take maxima from, such as 10-01:03-31; else the calendar year.", metavar="MM-DD:MM-DD")
RETURN_PERIODS = Option("In years.", "--return-period", repeat=True)
CONFIDENCE = Option("Of the intervals.")
WEIGHTS = Option("Of the stations in the areal mean, in order (2,1,1) or by id (A=2,B=1,C=1).", parse=numbers_or_pairs)


def as_list(values: Any) -> list[Any]:
    """One value or several, each once, in the order given."""
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(dict.fromkeys(values)) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def checked_duration(duration: Any) -> Duration:
    """A number of days, from `10` or `10d`, or hours in the form `6h`."""
    if isinstance(duration, str):
        match = re.fullmatch(r"\s*(\d+)\s*(d|h|)\s*", duration.lower())
        if not match or not int(match[1]):
            raise InputError(f"A duration is whole days, such as 10, or whole hours, such as 6h, not {duration!r}.")
        return f"{int(match[1])}h" if match[2] == "h" else int(match[1])
    check_count("duration", duration)
    return int(duration)


def checked_periods(
    return_periods: float | Sequence[float],
    *,
    partial: bool = False,
    advice: str = ' For frequent events, pass --series partial (series="partial" in Python).',
) -> list[float]:
    """Whole numbers become integers. `advice` is for those of a year or less in an annual series."""
    periods = as_list(return_periods)
    for period in periods or [None]:
        value = float(period) if isinstance(period, Real) else math.nan
        # 0.083 is how a month is typed.
        if partial and not 0.99 / MOST_PER_YEAR <= value <= MAX_RETURN_PERIOD:
            raise InputError(f"A return period must be from 0.083 to {MAX_RETURN_PERIOD:,.0f} years, not {period!r}.")
        if not partial and not 1 < value <= MAX_RETURN_PERIOD:
            raise InputError(
                f"A return period must be more than 1 year, and {MAX_RETURN_PERIOD:,.0f} at most, not {period!r}."
                + (advice if 0 < value <= 1 else "")
            )
    return [int(period) if period == int(period) else float(period) for period in periods]


def check_years_and_confidence(years: int | None, confidence: float | None) -> None:
    if years is not None:
        check_count("years", years)
    if confidence is not None:
        check_between("confidence", confidence, 0.5, 0.999)
