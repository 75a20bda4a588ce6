"""A stochastic weather generator: long daily series, multi-day design rainfall and climate scenarios."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from weathergen.compile_cache import ensure_cache_folder
from weathergen.errors import InputError, Notice, OutputError, WeathergenError, WeathergenWarning
from weathergen.version import __version__

if TYPE_CHECKING:
    from weathergen import gpd as gpd
    from weathergen import plots as plots
    from weathergen.batch import design_each as design_each
    from weathergen.example import example_record as example_record
    from weathergen.generator import Generator as Generator
    from weathergen.generator import load as load
    from weathergen.models.parametric import Parametric as Parametric
    from weathergen.models.resampling import KNN as KNN
    from weathergen.models.resampling import Bootstrap as Bootstrap
    from weathergen.models.tails import GPDPerturbation as GPDPerturbation
    from weathergen.models.tails import MTMTail as MTMTail
    from weathergen.readers import read as read
    from weathergen.record import Record as Record
    from weathergen.record import Station as Station
    from weathergen.report.inspection import inspect as inspect
    from weathergen.report.validation import validate as validate
    from weathergen.scenarios.change import ClimateChange as ClimateChange
    from weathergen.scenarios.factors import change_factors as change_factors
    from weathergen.scenarios.running import run as run
    from weathergen.writers import write as write
    from weathergen.writers.netcdf import open_dataset as open_dataset

# Loaded on first use, so that `weathergen --help` does not wait for Numba and pandas.
_HOMES = {
    "Bootstrap": "models.resampling",
    "ClimateChange": "scenarios.change",
    "GPDPerturbation": "models.tails",
    "Generator": "generator",
    "KNN": "models.resampling",
    "MTMTail": "models.tails",
    "Parametric": "models.parametric",
    "Record": "record",
    "Station": "record",
    "change_factors": "scenarios.factors",
    "design_each": "batch",
    "example_record": "example",
    "inspect": "report.inspection",
    "load": "generator",
    "open_dataset": "writers.netcdf",
    "read": "readers",
    "run": "scenarios.running",
    "write": "writers",
    "validate": "report.validation",
}
_MODULES = ("gpd", "plots")

__all__ = ["InputError", "Notice", "OutputError", "WeathergenError", "WeathergenWarning", "__version__"]
__all__ += [*_HOMES, *_MODULES]

ensure_cache_folder()


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"weathergen.{name}")
    if name in _HOMES:
        return getattr(import_module(f"weathergen.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'weathergen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
