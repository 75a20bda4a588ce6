"""The options and checks that several design questions share. Each question's own are in its folder.

No `options` module imports NumPy, so that `--help` answers at once.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal

from weathergen.errors import InputError, check_between, check_count
from weathergen.simulation.options import Layout as Layout
from weathergen.system.options import Option, numbers_or_pairs

# Days as a number, or hours as text such as "6h".
Duration = str | int
# The stations' weights in the areal mean: in order, by id or by a rule. With None, the layout picks the rule.
Weights = Literal["area", "equal"] | Sequence[float] | Mapping[str, float] | None

MAX_RETURN_PERIOD = 1e7
# The most frequent events that a partial-duration series can be asked for: one a month.
MOST_PER_YEAR = 12
# Simulated years per return period: below this the Monte Carlo error is no longer small.
ENOUGH_PER_PERIOD = 10
# The default number of bootstrap refits behind a confidence interval.
REFITS = 40

SEASON = Option("Season to take maxima from, such as 10-01:03-31; by default the calendar year.", metavar="MM-DD:MM-DD")
RETURN_PERIODS = Option("Return period in years, such as 100.", "--return-period", repeat=True)
CONFIDENCE = Option("Confidence level of the intervals, such as 0.9.")
WEIGHTS = Option(
    "Weights in the areal mean: equal, area (of grid cells), in order (2,1,1) or by id (A=2,B=1,C=1).",
    parse=lambda text: text if text.isalpha() else numbers_or_pairs(text),
)
LAYOUT = Option("With grid, the cells of a gridded record count by their area, and a NetCDF output holds maps.")


def as_list(values: Any) -> list[Any]:
    """Return one value or several as a list, in the order given and without repeats."""
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(dict.fromkeys(values)) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def checked_duration(duration: Any) -> Duration:
    """Return a duration in its standard form: days as a number, from `10` or `10d`, or hours as text such as `6h`."""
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
    """Return the return periods as a list, whole ones as integers. Raises InputError if one is out of range.

    A `partial`-duration series allows periods down to a month. In an annual series they must be over a year, and
    `advice` is added to the error for those that are not.
    """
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
    """Raise InputError if the years to simulate or the confidence level are given and out of range."""
    if years is not None:
        check_count("years", years)
    if confidence is not None:
        check_between("confidence", confidence, 0.5, 0.999)
