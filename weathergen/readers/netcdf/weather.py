"""Recognising a NetCDF variable of radiation, humidity or wind, by its name or its CF attributes."""

import re
from dataclasses import replace

import numpy as np

from weathergen.readers import limits
from weathergen.readers.file import File
from weathergen.readers.netcdf.model import Dataset, Variable
from weathergen.records.measures import Measure, Measured, measure_of
from weathergen.records.units import temperature_unit
from weathergen.system.words import listing

_STANDARD_NAMES = {
    "surface_downwelling_shortwave_flux_in_air": "radiation",
    "surface_downwelling_shortwave_flux": "radiation",
    "integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air": "radiation",
    "water_vapor_partial_pressure_in_air": "vapour pressure",
}  # those that do not read as a heading, as `wind_speed` does
_EXTREMES = ("lowest humidity", "highest humidity")
# A standard name also fits a day's maximum, an ensemble's spread or the wind at 100 m.
_NO_DAILY_MEAN = re.compile(r"(?i)max|min(?!ute)|gust|spread|std|err|anom|clear|\d{3}")


def measured_name(dataset: Dataset, variable: Variable, heading: str) -> Measured | None:
    """Return the name under which a variable of radiation, humidity or wind is read; None for any other.

    For example `qq` in W/m2, or `ws` with `long_name = "Wind speed at 2 m"`. Notes call it `heading`.
    """
    long_name, standard, method = (
        variable.attributes.get(key, "") for key in ("long_name", "standard_name", "cell_methods")
    )
    if variable.kind not in "fiu":
        return None
    names = [heading]
    if not _NO_DAILY_MEAN.search(f"{variable.name} {long_name}"):
        names += [long_name, _STANDARD_NAMES.get(standard, standard)]
    found = [measure for name in names if name and (measure := _measure(name, variable.units))]
    if not found or (re.search("time: *m(ax|in)imum", method) and found[0].quantity not in _EXTREMES):
        return None
    height = None
    if "wind" in found[0].quantity:
        height = next((measure.height for measure in found if measure.height), None) or _height(dataset, variable)
    return Measured.of(replace(found[0], heading=heading, height=height))


def _measure(name: str, units: str) -> Measure | None:
    """Return what a name and the attribute `units` say. A name such as `wind_m_s` may repeat the unit, but no other."""
    named = measure_of(name)
    if named is None or named.unit is None or not units:
        return measure_of(f"{name} {units}")
    stated = measure_of(f"{named.quantity} {units}")
    return (
        named if stated and stated.unit and np.isclose(stated.factor(stated.unit), named.factor(named.unit)) else None
    )


def within_limit(file: File, further: dict[str, Variable], size: int) -> dict[str, Variable]:
    """Leave out radiation, humidity and wind if a record has no room for them. Each variable has `size` values."""
    measured = [name for name in further if isinstance(name, Measured)]
    if not measured or size * (1 + len(further)) <= limits.MAX_VALUES:
        return further
    left_out = listing(further[name].name for name in measured)
    file.note(f"left out {left_out}, to stay within {limits.MAX_VALUES:,} values. Read less with --bbox or --station.")
    return {name: variable for name, variable in further.items() if name not in measured}


def _height(dataset: Dataset, variable: Variable) -> float | None:
    """Return the height in m of a variable's scalar coordinate, as in `coordinates = "height"`.

    One that a temperature has too says nothing: merging datasets gives it to every variable.
    """
    temperatures = [own for own in dataset.variables.values() if temperature_unit(own.units)]
    shared = {name for own in temperatures for name in own.attributes.get("coordinates", "").split()}
    for name in variable.attributes.get("coordinates", "").split():
        own = dataset.variables.get(name)
        if own and not own.shape and own.units == "m" and name.startswith("height") and name not in shared:
            return float(own.floats())
    return None
