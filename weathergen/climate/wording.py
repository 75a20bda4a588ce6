"""A climate change's settings as text, for titles and attributes."""

from collections.abc import Mapping
from typing import Any


def change_words(change: Mapping[str, Any]) -> str:
    """The settings of a climate change, as `--change` takes them."""
    return ", ".join(f"{key}={_setting(value)}" for key, value in change.items())


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_setting, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
