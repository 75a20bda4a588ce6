"""Notes that tell the reader of a result what its durations mean."""

from __future__ import annotations

from weathergen.climate.warming import Warming
from weathergen.design.estimation.request import Request

FIXED_DAY = "A 1-day amount is that of a fixed observing day; the wettest 24 hours hold about 13% more."


def duration_notes(request: Request) -> list[str]:
    """Return the notes that apply to the request's durations: on the fixed observing day, and on amounts for hours."""
    hours, notes = request.fit.hours, []
    if 1 in request.totals.durations:
        notes.append(FIXED_DAY)
    if hours and request.totals.has_hours:
        notes.append(
            f"Amounts for hours rest on the storms of {hours.years:.0f} years of hourly record, scaled to the "
            "simulated days. A kind of cloudburst that those years lack is missing at every return period."
        )
        if request.change is not None and not isinstance(request.change, Warming):
            notes.append(
                "The change reaches hours only through their day's total. Short storms may grow more than that; "
                "as_of, global_warming and rates give them a rate of their own."
            )
    return notes
