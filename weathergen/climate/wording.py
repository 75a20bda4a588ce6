"""A climate change's settings, and trends, as text."""

from collections.abc import Mapping
from typing import Any


def change_words(change: Mapping[str, Any]) -> str:
    """The settings of a climate change, as `--change` takes them."""
    return ", ".join(f"{key}={_setting(value)}" for key, value in change.items())


def _setting(value: Any) -> str:
    """Return one value as it is typed: `5`, twelve numbers between commas, or pairs such as `1h=15,1=8`."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={_setting(own)}" for key, own in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(_setting, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def trend_words(percent: float, error: float) -> str:
    """Return a trend with its standard error, as `+6 ± 9%`."""
    return f"{round(percent):+d} ± {error:.0f}%"


def grid_value_words(key: str, value: Any) -> str:
    """Return a value on a scenario grid's axis: a change with its sign, as `+10`, and a year or a pathway as it is."""
    return str(value) if key in ("as_of", "pathway") else f"{value:+.12g}"
