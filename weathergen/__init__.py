"""A stochastic weather generator: long daily series, multi-day design rainfall and climate scenarios."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from weathergen.errors import InputError, Notice, OutputError, WeathergenError, WeathergenWarning
from weathergen.version import __version__

if TYPE_CHECKING:
    from weathergen import gpd
    from weathergen.readers import read
    from weathergen.record import Record, Station

# Loaded on first use, so that `weathergen --help` does not wait for Numba and pandas.
_HOMES = {
    "Record": "record",
    "Station": "record",
    "read": "readers",
}
_MODULES = ("gpd",)

__all__ = [
    "InputError",
    "Notice",
    "OutputError",
    "Record",
    "Station",
    "WeathergenError",
    "WeathergenWarning",
    "__version__",
    "gpd",
    "read",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"weathergen.{name}")
    if name in _HOMES:
        return getattr(import_module(f"weathergen.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'weathergen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
