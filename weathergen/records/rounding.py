"""Amounts, return periods and probabilities as text, rounded to the digits that mean something."""

import math

from weathergen.records.output_units import mm_per


def significant(value: float | None, digits: int = 3, *, decimals: int = 6) -> str:
    """Format a value to `digits` significant digits and at most `decimals` decimals; empty if it is missing."""
    if value is None or not math.isfinite(value):
        return ""
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    places = min(digits - 1 - math.floor(math.log10(abs(rounded))), decimals)
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}"


def depth(mm: float | None, units: str = "mm") -> str:
    """Format an amount without its unit: whole mm from 10 up, hundredths of an inch, and three digits at most."""
    if mm is None:
        return ""
    if units == "mm":
        return significant(mm, decimals=0 if abs(mm) >= 9.95 else 1)
    return significant(mm / mm_per(units), decimals=2)


def estimated_years(period: float) -> str:
    """Format an estimated return period to two digits, since more would mean nothing."""
    return significant(period, 2)


def asked_years(period: float) -> str:
    """Format a return period that the user asked for, unrounded from one year up."""
    return f"{period:,.10g}" if period >= 1 else f"{period:.3g}"


def chance(probability: float) -> str:
    """Format an annual exceedance probability as a percentage of two digits."""
    percent = 100 * probability
    return ">99%" if percent >= 99.5 else f"{float(f'{percent:.2g}'):.10f}".rstrip("0").rstrip(".") + "%"


def expected_count(mean: float) -> str:
    """Format an expected number of events: to two digits, or as a whole number from 10 up."""
    return significant(mean, 2) if mean < 10 else f"{mean:,.0f}"


def share_words(share: float) -> str:
    """Format a share as a percentage, rounded down so that 100% means all; empty for NaN."""
    return "" if math.isnan(share) else f"{math.floor(round(100 * share, 6))}%"
