"""A stochastic weather generator: long daily and hourly series, multi-day design rainfall and climate scenarios."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from weathergen.errors import InputError, Notice, OutputError, WeathergenError, WeathergenWarning
from weathergen.system import compile_cache  # noqa: F401 (it notes when the package was imported)
from weathergen.system.notebook import ShownInNotebook as _ShownInNotebook
from weathergen.version import __version__

if TYPE_CHECKING:
    from weathergen import gpd as gpd
    from weathergen import plots as plots
    from weathergen.climate.change import ClimateChange as ClimateChange
    from weathergen.factors import change_factors as change_factors
    from weathergen.generator import Generator as Generator
    from weathergen.generator import load as load
    from weathergen.models.parametric.settings import Parametric as Parametric
    from weathergen.models.resampling.settings import KNN as KNN
    from weathergen.models.resampling.settings import Bootstrap as Bootstrap
    from weathergen.models.tails.settings import GPDPerturbation as GPDPerturbation
    from weathergen.models.tails.settings import MTMTail as MTMTail
    from weathergen.readers.hourly import read_hours as read_hours
    from weathergen.readers.reading import read as read
    from weathergen.records.example import example_record as example_record
    from weathergen.records.inspection import inspect as inspect
    from weathergen.records.record import Record as Record
    from weathergen.records.record import Station as Station
    from weathergen.reports.design import design_dataset as design_dataset
    from weathergen.reports.design import report as report
    from weathergen.reports.record import report_record as report_record
    from weathergen.reports.validation import validate as validate
    from weathergen.studies.batch import design_each as design_each
    from weathergen.studies.running import run as run
    from weathergen.writers.grid import grid as grid
    from weathergen.writers.netcdf import open_dataset as open_dataset
    from weathergen.writers.series import write as write
    from weathergen.writers.storms import storm_table as storm_table

# Loaded on first use, so that `weathergen --help` does not wait for Numba and pandas.
_HOMES = {
    "Bootstrap": "models.resampling.settings",
    "ClimateChange": "climate.change",
    "GPDPerturbation": "models.tails.settings",
    "Generator": "generator",
    "KNN": "models.resampling.settings",
    "MTMTail": "models.tails.settings",
    "Parametric": "models.parametric.settings",
    "Record": "records.record",
    "Station": "records.record",
    "change_factors": "factors",
    "design_dataset": "reports.design",
    "design_each": "studies.batch",
    "example_record": "records.example",
    "grid": "writers.grid",
    "inspect": "records.inspection",
    "load": "generator",
    "open_dataset": "writers.netcdf",
    "read": "readers.reading",
    "read_hours": "readers.hourly",
    "report": "reports.design",
    "report_record": "reports.record",
    "run": "studies.running",
    "storm_table": "writers.storms",
    "write": "writers.series",
    "validate": "reports.validation",
}
_MODULES = ("gpd", "plots")

__all__ = ["InputError", "Notice", "OutputError", "WeathergenError", "WeathergenWarning", "__version__"]
__all__ += [*_HOMES, *_MODULES]

_ShownInNotebook._render = lambda shown: import_module("weathergen.reports.notebook").as_html(shown)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"weathergen.{name}")
    if name in _HOMES:
        return getattr(import_module(f"weathergen.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'weathergen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
