"""Durations of totals: a number of days, such as 10, or a text for hours, such as "6h"."""

from collections.abc import Sequence
from typing import Any


def is_hours(duration: Any) -> bool:
    """Whether a checked duration is hours, such as `6h`, and not a number of days."""
    return isinstance(duration, str)


def hours_in(duration: Any) -> int:
    """Return a duration's length in hours."""
    return int(duration[:-1]) if is_hours(duration) else 24 * int(duration)


def by_length(duration: Any) -> tuple[int, bool]:
    """Return the key that sorts durations. `1` comes before `24h`: a fixed day holds less than the wettest 24 hours."""
    return hours_in(duration), is_hours(duration)


def duration_words(duration: Any) -> str:
    """Return a duration as text: `10 days` or `6 hours`."""
    count, unit = (hours_in(duration), "hour") if is_hours(duration) else (duration, "day")
    return f"{count:,} {unit}{'' if count == 1 else 's'}"


def durations_words(durations: Sequence[Any]) -> str:
    """Return several durations as text: `1, 3 and 10 days`, with any hours before them."""
    parts = []
    for own in ([d for d in durations if is_hours(d)], [d for d in durations if not is_hours(d)]):
        if own:
            counts = [duration_words(duration).split()[0] for duration in own[:-1]]
            last = duration_words(own[-1])
            parts.append(f"{', '.join(counts)} and {last}" if counts else last)
    return ", and ".join(parts)


def duration_adjective(duration: Any) -> str:
    """Return a duration as it stands before a noun: `10-day`."""
    return duration_words(duration).removesuffix("s").replace(" ", "-")
