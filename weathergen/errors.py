"""The errors and warnings that weathergen raises, and the checks of arguments that many modules share."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real

_HELD: ContextVar[list[Warning] | None] = ContextVar("held", default=None)


class WeathergenError(Exception):
    """A mistake that the user can put right; the message says how."""


class InputError(WeathergenError, ValueError):
    """A file, record or setting that cannot be used."""


class OutputError(WeathergenError, OSError):
    """A result that cannot be stored: the file exists, or disk or memory is too small."""


class WeathergenWarning(UserWarning):
    """A result that deserves doubt."""


class Notice(WeathergenWarning):
    """A decision taken on the user's behalf."""


def issue(warning: Warning) -> None:
    held = _HELD.get()
    if held is None:
        warnings.warn(warning, stacklevel=4)
    else:
        held.append(warning)


def warn(message: str) -> None:
    issue(WeathergenWarning(message))


def notify(message: str) -> None:
    issue(Notice(message))


@contextmanager
def held_back() -> Iterator[list[Warning]]:
    """Collect this thread's warnings and notices instead of issuing them."""
    held: list[Warning] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest choice, or else lists them."""
    choices = list(choices)
    close = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(choices)}."


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    choices = list(choices)
    if value not in choices:
        raise InputError(f"{name} cannot be {value!r}. {suggestion(str(value), choices)}")


def check_count(name: str, value: object, low: int = 1, high: int | None = None) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or int(value) < low or (high is not None and int(value) > high):  # type: ignore[call-overload]
        bounds = f"of {low:,} or more" if high is None else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be a whole number {bounds}, not {value!r}.")


def check_between(name: str, value: object, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
