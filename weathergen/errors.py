"""The errors and warnings that weathergen raises, and the checks of arguments that many modules share."""

import difflib
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

_HELD: ContextVar[tuple[tuple[type[Warning], list[Warning]], ...]] = ContextVar("held", default=())


class WeathergenError(Exception):
    """A mistake that the user can put right; the message says how."""


class InputError(WeathergenError, ValueError):
    """A file, record or setting that cannot be used.

    Attributes:
        suggestions: where a file was refused, dictionaries of further keywords with which `read` succeeded on it, the
            likeliest first. It may be empty.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.suggestions: list[dict[str, Any]] = []


class FitError(InputError):
    """A sample or setting to which the distribution cannot be fitted."""


class InvalidSampleError(FitError):
    """Values that are not numbers, not finite or negative."""


class TooFewValuesError(FitError):
    """Too few values, or too few different ones."""


class NoMaximumError(FitError):
    """A likelihood without a local maximum, as is common in small samples (Hosking & Wallis 1987, Table 1)."""


class OutputError(WeathergenError, OSError):
    """A result that cannot be stored: the file exists, or disk or memory is too small."""


class WeathergenWarning(UserWarning):
    """A result that deserves doubt."""


class StationWarning(WeathergenWarning):
    """A doubt about one station. Those with the same `topic` can be given as one."""

    station = topic = ""


class Notice(WeathergenWarning):
    """A decision taken on the user's behalf."""


def issue(warning: Warning) -> None:
    """Issue a warning, unless a `held_back` block on this thread collects its kind."""
    for kind, held in _HELD.get():
        if isinstance(warning, kind):
            held.append(warning)
            return
    warnings.warn(warning, stacklevel=4)


def warn(message: str) -> None:
    """Tell the user that a result deserves doubt."""
    issue(WeathergenWarning(message))


def warn_of_station(station: str, topic: str, message: str) -> None:
    """Warn of one station. Within `once_per_topic`, a warning that many stations get is given once."""
    warning = StationWarning(message)
    warning.station, warning.topic = station, topic
    issue(warning)


def notify(message: str) -> None:
    """Tell the user of a decision that was taken on their behalf."""
    issue(Notice(message))


@contextmanager
def held_back(kind: type[Warning] = Warning) -> Iterator[list[Warning]]:
    """Collect this thread's warnings and notices of this kind instead of issuing them."""
    held: list[Warning] = []
    token = _HELD.set(((kind, held), *_HELD.get()))
    try:
        yield held
    finally:
        _HELD.reset(token)


@contextmanager
def once_per_topic() -> Iterator[None]:
    """Issue the block's warnings of stations when it ends: of over three on a topic, the first and a count."""
    held: list[Warning] = []
    try:
        with held_back(StationWarning) as held:
            yield
    finally:
        found = [warning for warning in held if isinstance(warning, StationWarning)]
        for topic in dict.fromkeys(warning.topic for warning in found):
            first, *others = {warning.station: warning for warning in found if warning.topic == topic}.values()
            if len(others) < 3:
                for warning in (first, *others):
                    warn(str(warning))
            else:
                names = ", ".join(warning.station for warning in others[:10]) + ", ..." * (len(others) > 10)
                warn(f"{first} Likewise for {len(others):,} more stations: {names}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice closest to a mistyped word, or else lists all choices."""
    choices = list(choices)
    longer = [choice for choice in choices if choice.startswith(f"{word}_")]  # "warming" begins several keys
    close = longer or difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean {' or '.join(map(repr, close))}?" if close else f"Choose from {', '.join(choices)}."


def check_choice(name: str, value: object, choices: Iterable[str], *, error: type[InputError] = InputError) -> None:
    """Refuse a `value` that is none of the `choices`."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise error(f"{name} cannot be {value!r}. {suggestion(str(value), choices)}")


def check_count(
    name: str, value: object, low: int = 1, high: int | None = None, *, error: type[InputError] = InputError
) -> None:
    """Refuse a `value` that is no whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= (high or math.inf):
        bounds = f"of {low:,} or more" if high is None else f"from {low:,} to {high:,}"
        raise error(f"{name} must be a whole number {bounds}, not {value!r}.")


def _as_number(value: object) -> float:
    """Return a real number as a float, and anything else as NaN, which fails every comparison."""
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan


def check_between(name: str, value: object, low: float, high: float) -> None:
    """Refuse a `value` that is no number from `low` to `high`, both included."""
    if not low <= _as_number(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")


def check_inside(name: str, value: object, low: float, high: float, *, error: type[InputError] = InputError) -> None:
    """Refuse a `value` that is no number strictly between `low` and `high`."""
    if not low < _as_number(value) < high:
        below = f" and below {high:g}" if math.isfinite(high) else ""
        raise error(f"{name} must be a number above {low:g}{below}, not {value!r}.")
