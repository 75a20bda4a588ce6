"""How fast extreme rainfall grows with global warming, by duration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import InputError, check_between, check_choice
from weathergen.system.arrays import Floats

DAILY_RATE = 7.0  # per cent per degree: that of the air's capacity for water, by Clausius and Clapeyron
# The standard deviation of the true rate between regions, in per cent per degree; benchmarks/warming.py measures it.
RATE_SD = 4.5


@dataclass(frozen=True)
class Rates:
    """Growth in per cent per degree, by the duration in hours. It is `compound`, or else linear in the degrees.

    Between the durations it is interpolated in their logarithm, and beyond them it stays level.
    """

    by_hours: Mapping[int, float]
    compound: bool = True

    def percent(self, hours: ArrayLike) -> Floats:
        """Return the rate for durations of so many hours."""
        known = sorted(self.by_hours)
        return np.interp(np.log(np.asarray(hours, float)), np.log(known), [self.by_hours[own] for own in known])

    def growth(self, hours: ArrayLike, degrees: ArrayLike) -> Floats:
        """Return the factor on extreme totals of so many hours, after so many degrees of warming."""
        rate = self.percent(hours) / 100
        return (1 + rate) ** np.asarray(degrees) if self.compound else 1 + rate * np.asarray(degrees)


# Twice the daily rate for one hour, falling with the duration as the Australian rates do.
DEFAULT_RATES = Rates({1: 14.0, 2: 11.8, 3: 10.8, 6: 9.2, 12: 8.0, 24: DAILY_RATE})
NATIONAL_RATES = {
    "australia": Rates({1: 15.0, 2: 12.8, 3: 11.8, 6: 10.2, 12: 9.0, 24: 8.0}),  # Australian Rainfall and Runoff 4.2
    "netherlands": Rates({24: 6.5, 120: 3.0}, compound=False),  # STOWA (2024)
}


def rates_from(given: str | Mapping[str, float]) -> Rates:
    """Return the rates that a user names, as `australia`, or lists by duration, as `{"1h": 15, "1": 8}`."""
    if isinstance(given, str):
        check_choice("rates", given, NATIONAL_RATES)
        return NATIONAL_RATES[given]
    by_hours = {}
    for duration, rate in given.items():
        match = re.fullmatch(r"([1-9]\d*) ?(h|d|)", duration.strip().lower())
        if match is None:
            raise InputError(f"rates cannot be for {duration!r}. Give days or hours, as in 1h=15,1=8,10=5.")
        check_between(f"The rate for {duration}", rate, -20, 30)
        by_hours[int(match[1]) * (1 if match[2] == "h" else 24)] = float(rate)
    if not by_hours or len(by_hours) < len(given):
        raise InputError("rates needs one rate for each of its durations, as in 1h=15,1=8,10=5.")
    # Rates for hours alone say nothing of days, which then keep the default.
    return Rates(by_hours if max(by_hours) >= 24 else by_hours | {24: DAILY_RATE})
