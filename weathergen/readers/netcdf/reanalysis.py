"""Whether a variable is one of ECMWF's accumulations, from whichever of its marks a user's tools have left."""

from __future__ import annotations

import re

from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.readers.series import Origin
from weathergen.records.units import METRES, rain_unit

_SUMMED = re.compile(r"(?i)(day|timsel|hour)(sum|mean|avg)|daily_reduce|resampl|time: *(sum|mean)|time_shift")
_DELIVERED_UNITS = re.compile(r"seconds since 1970-01-01|hours since 1900-01-01")
_ERA5 = re.compile(r"(?i)(?<![a-z])era[-_ ]?5")
_DERIVED = re.compile(r"(?i)driv(en|ing)|forc(ed|ing)|boundar|downscal|bias|wfde5|\bwrf|cordex|weathergen")
_RATES = ("mtpr", "avg_tprate")


def is_ensemble(rain: Variable) -> bool:
    """The members of ERA5's ensemble come every third hour, and hold all three."""
    members = dict(zip(rain.dimensions, rain.shape, strict=True)).get("number", 1)
    return members > 1 or rain.attributes.get("GRIB_totalNumber", "0") not in ("0", "1")


def _names_era5(dataset: Dataset, rain: Variable) -> bool:
    """As in `source = "ERA5 hourly data"`. A model that was driven by ERA5 has times of its own."""
    said = " ".join(f"{key} {text}" for key, text in (*dataset.attributes.items(), *rain.attributes.items()))
    return bool(_ERA5.search(said)) and not _DERIVED.search(said)


def ecmwf_marks(dataset: Dataset, rain: Variable, clock: Variable, *, hourly: bool) -> Origin | None:
    """None for other data, and for data that says it was summed since."""
    about = " ".join(dataset.attributes.get(name, "") for name in ("history", "institution", "GRIB_centre"))
    marked = (
        rain.attributes.get("GRIB_stepType") == "accum"
        or rain.name in ("tp", *_RATES)
        or clock.name == "valid_time"
        or re.search(r"grib_to_netcdf|\becmf\b", about)
    )
    delivered = _DELIVERED_UNITS.match(clock.attributes.get("units", ""))
    # After renaming and converting, little is left but the unit, or the axes as the data store writes them.
    likely = rain_unit(rain.attributes.get("units", "")) is METRES or (
        delivered and {"latitude", "longitude"} <= dataset.variables.keys()
    )
    said = " ".join([about, rain.attributes.get("cell_methods", ""), *clock.attributes])
    named = _names_era5(dataset, rain)
    # ERA5 has no finer step than the hour, so "time: sum" on its hours tells of no later sum.
    summed = _SUMMED.search(said) and not (named and hourly and "time_shift" not in said)
    if not (marked or likely or named) or summed or "bounds" in clock.attributes:
        return None
    return "download" if marked and delivered else "converted"
