"""Map projections: from the x and y of a projected or rotated grid to latitude and longitude, and back."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.records.cell_areas import kilometres_per_unit
from weathergen.records.grid import GridVariable
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pyproj

# Where files keep the text of a projection, the most exact first.
_TEXTS = ("crs_wkt", "spatial_ref", "epsg_code", "proj4", "proj4_params", "proj4_string", "proj4text", "esri_pe_string")
_LARGEST_OFFSET_KM = 100_000  # a false easting or northing beyond this is in metres, whatever the axes are in


def projection_of(attributes: Mapping[str, Any]) -> pyproj.CRS | None:
    """Return the projection that a grid mapping gives as text or in CF's attributes; None if it gives none."""
    return _projection_of(json.dumps(dict(attributes), sort_keys=True))


@lru_cache(maxsize=8)  # looking up a datum takes tenths of a second, and every file of a set has the same
def _projection_of(as_json: str) -> pyproj.CRS | None:
    import pyproj

    attributes = json.loads(as_json)
    texts = {name.lower(): value for name, value in attributes.items()}
    for given in (*(texts[name] for name in _TEXTS if name in texts), None):
        try:
            return pyproj.CRS.from_cf(attributes) if given is None else pyproj.CRS(given)
        except (pyproj.exceptions.CRSError, KeyError, TypeError, ValueError):
            continue
    return None


@dataclass(frozen=True)
class Projection:
    """Converts between a grid's own coordinates and degrees.

    Attributes:
        transformer: from the projection's x and y to longitude and latitude.
        scale: the projection's units in one unit of the axes, such as 1000 for axes in km.
    """

    transformer: pyproj.Transformer
    scale: float

    @classmethod
    def of(cls, mapping: GridVariable, axis: GridVariable) -> Projection | None:
        """Return the projection of a grid mapping, for axes in the unit of this one. None if it defines none."""
        import pyproj

        km, attributes = kilometres_per_unit(axis), dict(mapping.attributes)
        for name in ("false_easting", "false_northing") if km == 1 else ():  # CF has them in the unit of the axes
            if isinstance(attributes.get(name), int | float) and abs(attributes[name]) < _LARGEST_OFFSET_KM:
                attributes[name] *= 1000
        crs = projection_of(attributes)
        if crs is None or not (crs.is_projected or crs.is_geographic) or (km and not crs.is_projected):
            return None
        scale = 1000 * km / crs.axis_info[0].unit_conversion_factor if km else 1.0
        try:
            return cls(pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True), scale)
        except pyproj.exceptions.ProjError:
            return None

    @property
    def in_lengths(self) -> bool:
        """Whether x and y are lengths, and not the angles of a rotated pole."""
        return bool(self.transformer.source_crs and self.transformer.source_crs.is_projected)

    def to_degrees(self, y: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Return the latitudes and longitudes of these points, to a tenth of a metre. NaN is off the Earth."""
        lon, lat = self.transformer.transform(x * self.scale, y * self.scale)
        on_earth = abs(lat) <= 90
        return np.where(on_earth, lat, np.nan).round(6), np.where(on_earth, lon, np.nan).round(6)

    def from_degrees(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Return the y and x of these points. They are infinite where the map does not reach."""
        x, y = self.transformer.transform(lon, lat, direction="INVERSE")
        return y / self.scale, x / self.scale
