"""Periods as users write them: `1975`, `1961:2020`, `1990-03-01:1990-08-31`, `1961-10:`."""

import re
from collections.abc import Sequence

import numpy as np

from weathergen.errors import InputError, warn
from weathergen.system.arrays import Bools, Dates


def days_kept(dates: Dates, period: str | None, exclude: Sequence[str]) -> Bools:
    """Which of a record's days lie in the period and in none of the excluded ones."""
    outside = f"is outside the record, which runs from {dates[0]} to {dates[-1]}."
    kept = np.ones(len(dates), bool) if period is None else within(dates, "period", period)
    if not kept.any():
        raise InputError(f"period {period} {outside}")
    for span in exclude:
        inside = within(dates, "exclude", span)
        if not inside.any():  # a mistyped year would leave in the very days that were to go
            warn(f"exclude {span} {outside}")
        kept &= ~inside
    return kept


def within(dates: Dates, option: str, period: str) -> Bools:
    """Which of the dates lie in the period that was given for this option. A year or a month counts to its end."""
    ends = [end.strip() for end in str(period).split(":")]
    try:
        if len(ends) > 2 or not any(ends) or not all(re.fullmatch(r"(\d{4,6}(-\d\d){0,2})?", end) for end in ends):
            raise ValueError
        first = np.datetime64(ends[0] or "-999999").astype("datetime64[D]")
        after = (np.datetime64(ends[-1] or "999999") + 1).astype("datetime64[D]")
    except ValueError:
        example = "1975, 1961:2020 or 1990-03-01:1990-08-31"
        raise InputError(f"{option} cannot be {period!r}. Write it like {example}.") from None
    if after <= first:
        raise InputError(f"{option} {period} ends before it begins.")
    return (dates >= first) & (dates < after)
