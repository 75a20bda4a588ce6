"""Recognises rainfall from ECMWF's reanalyses (ERA5), whose values are accumulated up to their time stamp.

Users' tools rename variables and drop attributes, so several signs are tried.
"""

import re

from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.readers.series import Origin
from weathergen.records.units import METRES, rain_unit

# Traces of a later sum over time, left by CDO, xarray or the data store: "cdo daysum", "time: sum".
_SUMMED = re.compile(r"(?i)(day|timsel|hour)(sum|mean|avg)|daily_reduce|resampl|time: *(sum|mean)|time_shift")
# The time units of files as the Climate Data Store delivers them.
_DELIVERED_UNITS = re.compile(r"seconds since 1970-01-01|hours since 1900-01-01")
_ERA5 = re.compile(r"(?i)(?<![a-z])era[-_ ]?5")
# Words of a product that is only based on ERA5: "driven by ERA5", "bias-corrected".
_DERIVED = re.compile(r"(?i)driv(en|ing)|forc(ed|ing)|boundar|downscal|bias|wfde5|\bwrf|cordex|weathergen")
# ECMWF's names for the mean precipitation rate.
_RATES = ("mtpr", "avg_tprate")


def is_ensemble(rain: Variable) -> bool:
    """Return whether this is ERA5's ensemble, whose values come every third hour and cover all three."""
    members = dict(zip(rain.dimensions, rain.shape, strict=True)).get("number", 1)
    return members > 1 or rain.attributes.get("GRIB_totalNumber", "0") not in ("0", "1")


def _names_era5(dataset: Dataset, rain: Variable) -> bool:
    """Return whether the attributes say that the data is ERA5, as in `source = "ERA5 hourly data"`.

    A model that was only driven by ERA5 does not count: it has its own convention for times.
    """
    said = " ".join(f"{key} {text}" for key, text in (*dataset.attributes.items(), *rain.attributes.items()))
    return bool(_ERA5.search(said)) and not _DERIVED.search(said)


def ecmwf_origin(dataset: Dataset, rain: Variable, clock: Variable, *, hourly: bool) -> Origin | None:
    """Return "download" for ECMWF's accumulations as delivered, and "converted" if a tool has rewritten them.

    Returns None for other data, and for data that says that it was already summed over time.
    """
    provenance = " ".join(dataset.attributes.get(name, "") for name in ("history", "institution", "GRIB_centre"))
    marked, named = _has_ecmwf_marks(rain, clock, provenance), _names_era5(dataset, rain)
    delivered = _DELIVERED_UNITS.match(clock.units)
    # After renaming and converting, little is left but the unit, or the axes as the data store writes them.
    has_store_axes = delivered and {"latitude", "longitude"} <= dataset.variables.keys()
    likely = rain_unit(rain.units) is METRES or has_store_axes
    if not (marked or likely or named) or _was_summed(rain, clock, provenance, era5_hours=named and hourly):
        return None
    return "download" if marked and delivered else "converted"


def _has_ecmwf_marks(rain: Variable, clock: Variable, provenance: str) -> bool:
    """Return whether ECMWF's own names or attributes are present, as in `tp(valid_time)`."""
    named = rain.name in ("tp", *_RATES) or clock.name == "valid_time"
    converter = re.search(r"grib_to_netcdf|\becmf\b", provenance)
    return named or rain.attributes.get("GRIB_stepType") == "accum" or bool(converter)


def _was_summed(rain: Variable, clock: Variable, provenance: str, *, era5_hours: bool) -> bool:
    """Return whether time bounds, or an attribute like `history = "cdo daysum"`, show a later sum over time."""
    said = " ".join([provenance, rain.attributes.get("cell_methods", ""), *clock.attributes])
    # ERA5 has no finer step than the hour, so "time: sum" on its hours tells of no later sum.
    untouched = era5_hours and "time_shift" not in said
    return "bounds" in clock.attributes or (bool(_SUMMED.search(said)) and not untouched)
