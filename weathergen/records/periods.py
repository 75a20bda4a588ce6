"""Periods as users write them: `1975`, `1961:2020`, `1961-10-01:`, or each year's `11-01:03-31`."""

import re
from collections.abc import Sequence

import numpy as np

from weathergen.errors import InputError, warn
from weathergen.records.seasons import Season
from weathergen.system.arrays import Bools, Dates


def chosen(dates: Dates, period: str | None, exclude: Sequence[str]) -> Bools:
    """Mark the dates that lie in `period` and in none of the periods in `exclude`."""
    kept = np.ones(len(dates), bool) if period is None else within(dates, "period", period)
    return np.logical_and.reduce([kept, *(~within(dates, "exclude", span) for span in exclude)])


def days_kept(dates: Dates, period: str | None, exclude: Sequence[str]) -> Bools:
    """Mark the days in `period` and outside `exclude`, as `chosen` does, for a whole record.

    A `period` that misses the record raises InputError, and an exclusion that misses it gives a warning.
    """
    outside = f"is outside the record, which runs from {dates[0]} to {dates[-1]}."
    if not chosen(dates, period, ()).any():
        raise InputError(f"period {period} {outside}")
    for span in exclude:
        if not within(dates, "exclude", span).any():  # a mistyped year would leave in the very days that were to go
            warn(f"exclude {span} {outside}")
    return chosen(dates, period, exclude)


def within(dates: Dates, option: str, period: str) -> Bools:
    """Mark the dates in a period. A year or month counts to its end. `option` names the period in a refusal."""
    if re.fullmatch(r"\d\d?-\d\d?:\d\d?-\d\d?|[A-Za-z]+([-:][A-Za-z]+)?", str(period)):
        return Season.parse(period).contains(dates)
    ends = [end.strip() for end in str(period).split(":")]
    try:
        if len(ends) > 2 or not any(ends) or not all(re.fullmatch(r"(\d{4,6}(-\d\d){0,2})?", end) for end in ends):
            raise ValueError
        first = np.datetime64(ends[0] or "-999999").astype("datetime64[D]")
        after = (np.datetime64(ends[-1] or "999999") + 1).astype("datetime64[D]")
    except ValueError:
        example = "1975, 1961:2020, 1990-03-01:1990-08-31 or, for every year, 11-01:03-31"
        raise InputError(f"{option} cannot be {period!r}. Write it like {example}.") from None
    if after <= first:
        raise InputError(f"{option} {period} ends before it begins.")
    return (dates >= first) & (dates < after)
