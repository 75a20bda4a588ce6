"""The CF metadata of simulated series, shared by datasets in memory and files on disk."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from weathergen.records.record import Station
from weathergen.records.variables import plain_name
from weathergen.system.arrays import Floats

_TEMPERATURE = {"standard_name": "air_temperature", "units": "degC", "units_metadata": "temperature: on_scale"}
_MEAN = {"cell_methods": "time: mean"}
_FLUX = {"units": "kg m-2 d-1", **_MEAN}  # numerically mm per day

ATTRIBUTES: dict[str, dict[str, str]] = {
    "time": {"standard_name": "time", "long_name": "time", "axis": "T"},
    "realization": {"standard_name": "realization", "long_name": "realization", "units": "1"},
    "station_name": {"long_name": "station name"},
    "station_description": {"long_name": "full name of the station"},
    "lat": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
    "elevation": {"standard_name": "surface_altitude", "long_name": "elevation", "units": "m"},
    "pr": {"standard_name": "precipitation_flux", "long_name": "daily precipitation", **_FLUX},
    "tasmin": {**_TEMPERATURE, "long_name": "daily minimum temperature", "cell_methods": "time: minimum"},
    "tasmax": {**_TEMPERATURE, "long_name": "daily maximum temperature", "cell_methods": "time: maximum"},
    "tas": {**_TEMPERATURE, "long_name": "daily mean temperature", "cell_methods": "time: mean"},
    "pet": {"standard_name": "water_potential_evaporation_flux", "long_name": "potential evaporation", **_FLUX},
    "rsds": {
        "standard_name": "surface_downwelling_shortwave_flux_in_air",
        "long_name": "daily mean solar radiation",
        "units": "W m-2",
        **_MEAN,
    },
    "hurs": {"standard_name": "relative_humidity", "long_name": "daily mean relative humidity", "units": "%", **_MEAN},
    "sfcWind": {"standard_name": "wind_speed", "long_name": "daily mean wind speed at 10 m", "units": "m s-1", **_MEAN},
    "source_date": {"long_name": "date of the resampled historical day"},
}
_MEASURED = ("pr", "tasmin", "tasmax", "tas", "pet", "rsds", "hurs", "sfcWind")


def variable_attributes(name: str, step: str = "day") -> dict[str, str]:
    """Return the CF attributes of a variable in a series of days or hours. An unknown one gets only a long name."""
    daily = ATTRIBUTES[name] if name in _MEASURED else {"long_name": name}
    if step == "day":
        return daily
    if name == "pr":
        return {**daily, "long_name": "hourly precipitation", "units": "kg m-2 h-1"}  # numerically mm per hour
    return {**_without_method(daily), "comment": "the value of the whole day, repeated in each of its hours"}


def excerpt_attributes(name: str, step: str) -> dict[str, str]:
    """Return the CF attributes of a variable in a file without a time axis, such as one of design storms."""
    return _without_method(variable_attributes(name, step))


def _without_method(attributes: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in attributes.items() if key != "cell_methods"}


def variable_names(names: Sequence[str], reserved: Sequence[str] = ()) -> dict[str, str]:
    """Map each variable's name to a distinct one that CF allows: `Q (m3/s)` becomes `Q_m3_s`."""
    taken = {*ATTRIBUTES, *reserved, "station", "time_bnds", "bnds", "name_strlen", "description_strlen"}
    safe = {}
    for name in names:
        plain = plain_name(name)
        candidate = re.sub(r"\W+", "_", plain, flags=re.ASCII).strip("_")[:100]
        candidate = candidate if candidate[:1].isalpha() else f"variable_{candidate}"
        while plain not in _MEASURED and candidate.lower() in taken:
            candidate += "_"
        taken.add(candidate.lower())
        safe[name] = candidate
    return safe


def station_coordinates(stations: Sequence[Station]) -> dict[str, Floats]:
    """Return the stations' latitudes, longitudes and elevations, leaving out any that no station has."""
    columns = {
        name: np.array([getattr(s, name) for s in stations], dtype=float) for name in ("lat", "lon", "elevation")
    }
    return {name: values for name, values in columns.items() if not np.isnan(values).all()}


def station_axis(stations: Sequence[Station]) -> dict[str, Any]:
    """Return the xarray coordinates of a dataset's station dimension."""
    ids = [station.id for station in stations]
    described = {"station_name": ids, **station_coordinates(stations)}
    return {"station": ids, **{name: ("station", values, ATTRIBUTES[name]) for name, values in described.items()}}
