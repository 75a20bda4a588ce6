"""Counts and lists as they stand in messages."""

import difflib
import re
from collections.abc import Iterable

_SINGULAR_OR_PLURAL = re.compile(r"\{([^{}|]*)\|([^{}|]*)\}")


def agreeing(count: int, text: str) -> str:
    """Return the text with each `{singular|plural}` in the form that the count calls for."""
    return _SINGULAR_OR_PLURAL.sub(r"\1" if count == 1 else r"\2", text)


def counted(count: int, text: str) -> str:
    """Return a count followed by a text that agrees with it.

    >>> counted(1, "{row was|rows were} left out"), counted(1200, "day{|s}")
    ('1 row was left out', '1,200 days')
    """
    return f"{count:,} {agreeing(count, text)}"


def listing(items: Iterable[object], most: int = 8) -> str:
    """Return the first items between commas, and say how many more there are.

    >>> listing("abcde", most=2)
    'a, b and 3 more'
    """
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def closest_first(word: str, choices: Iterable[str]) -> list[str]:
    """Return the choices that resemble a mistyped word, the closest first; or all if none does.

    >>> closest_first("Rian", ["Notes", "Rain"]), closest_first("x", ["Notes", "Rain"])
    (['Rain'], ['Notes', 'Rain'])
    """
    choices = list(choices)
    return difflib.get_close_matches(word, choices) or choices
