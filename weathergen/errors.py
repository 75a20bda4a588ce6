"""The errors and warnings that weathergen raises, and the checks of arguments that many modules share."""

import difflib
import warnings
from collections.abc import Iterable
from numbers import Integral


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


def warn(message: str) -> None:
    warnings.warn(message, WeathergenWarning, stacklevel=3)


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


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
