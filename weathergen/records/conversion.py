"""Making `rsds`, `hurs` and `sfcWind` from the daily columns that measure radiation, humidity and wind.

Nothing here refuses a file. A column that is in doubt stays as it was, with a note.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from weathergen.records import air
from weathergen.records.headings import understand
from weathergen.records.measures import LANGLEYS, WATTS, Measure, Measured, Scale
from weathergen.records.seasons import day_number, slots_from
from weathergen.records.sunlight import MJ_PER_WATT_DAY, extraterrestrial_radiation
from weathergen.records.units import DAY
from weathergen.records.variables import (
    AS_GIVEN,
    JUDGED_STATIONS,
    POSSIBLE_HIGHS,
    Formula,
    Original,
    Variables,
    day_temperatures,
)
from weathergen.system.arrays import Bools, Floats
from weathergen.system.words import counted


class Place(Protocol):
    """What is needed of a station: its latitude and its elevation, where they are known."""

    @property
    def lat(self) -> float | None: ...

    @property
    def elevation(self) -> float | None: ...


class _Source(NamedTuple):
    """A quantity that a variable can be made from.

    Attributes:
        most: the largest daily value of the variable that is possible from it.
        example: a heading that states its unit.
    """

    variable: str
    most: float
    example: str


# The preferred source of each variable comes first. Humidity up to `most` is read as 100%: sensors overshoot, and a
# vapour pressure that was read at one hour can pass the day's mean saturation pressure.
_SOURCES = {
    "radiation": _Source("rsds", 500, "radiation (MJ/m2)"),
    "relative humidity": _Source("hurs", 105, "humidity (%)"),
    "vapour pressure": _Source("hurs", 130, "vapour pressure (hPa)"),
    "dew point": _Source("hurs", 130, "dew point (C)"),
    "specific humidity": _Source("hurs", 130, "specific humidity (g/kg)"),
    "lowest humidity": _Source("hurs", 105, "min humidity (%)"),
    "wind": _Source("sfcWind", 60, "wind (m/s)"),
}


class _Range(NamedTuple):
    """Where the 98th percentile of a long series lies: in any climate, and in the usual ones.

    A stated unit is believed if it gives the first. A unit that is not stated must be the only one to give the second.
    """

    anywhere: tuple[float, float]
    usual: tuple[float, float]


_HIGH_VALUES = {
    "rsds": _Range(POSSIBLE_HIGHS["rsds"], (230, 400)),
    "hurs": _Range(POSSIBLE_HIGHS["hurs"], (55, 115)),
    "sfcWind": _Range(POSSIBLE_HIGHS["sfcWind"], POSSIBLE_HIGHS["sfcWind"]),
}
_CLEARNESS = _Range((0.4, 1), (0.58, 0.92))  # of radiation as a share of that at the top of the atmosphere
_TWILIGHT = 15  # W m-2 that may be measured beyond that
_SUNLIT = 100  # W m-2 at the top of the atmosphere; darker days say little about clearness
_A_MONTH, _MOST_OF_A_YEAR = 28, 300  # days
_HIGHEST_MAST = 50  # m; the wind profile does not hold far above the ground


class _UnusableError(Exception):
    """A column cannot be converted, for the reason given."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A known variable as one column gives it, and the notes that are due if it is used."""

    values: Floats
    notes: list[str]

    @cached_property
    def present(self) -> Bools:
        return ~np.isnan(self.values)


def with_known_variables(
    columns: Mapping[str, Floats],
    start: np.datetime64,
    stations: Sequence[Place],
    note: Callable[[str], None],
    wind_height: float | None = None,
) -> Variables:
    """Return a record's variables, with `rsds`, `hurs` and `sfcWind` in place of the columns with `Measured` names.

    Args:
        columns: all variables but the rain, as day x station.
        start: their first day.
        stations: their places. Radiation is checked against the latitude, and specific humidity needs the elevation.
        note: is called with each thing that the user should know.
        wind_height: the height of the wind's measurement in m, whatever the file says.
    """
    measured = {
        replace(name.measure, height=wind_height or name.measure.height): values
        for name, values in columns.items()
        if isinstance(name, Measured) and not np.isnan(values).all()
    }
    variables = {name: values for name, values in columns.items() if not isinstance(name, Measured)}
    converter = _Converter(measured, variables, start, stations)
    for name in _HIGH_VALUES:
        values = converter.variable(name, note)
        if values is not None:
            variables[name] = values
        elif name in variables and any(measure.heading == name for measure in measured):
            variables = {own + AS_GIVEN if own == name else own: column for own, column in variables.items()}
            example = next(source.example for source in _SOURCES.values() if source.variable == name)
            note(f"the column {name!r} is kept as it is. To have it converted, give its unit, as in {example!r}.")
    originals = dict(_originals(variables, list(measured)))
    return Variables({name: values for name, values in variables.items() if name not in originals}, originals)


@dataclass(frozen=True, eq=False)
class _Converter:
    """The measured columns of a record, with all that their conversion may need."""

    measured: Mapping[Measure, Floats]
    variables: Mapping[str, Floats]
    start: np.datetime64
    stations: Sequence[Place]

    def variable(self, name: str, note: Callable[[str], None]) -> Floats | None:
        """Return a known variable from the best of its columns. None if there is none, with a note if one failed."""
        candidates, failures = [], []
        for measure in self._columns_for(name):
            try:
                candidates.append(self._candidate(measure))
            except _UnusableError as reason:
                failures.append(f"{measure.heading!r} was not read as {name}: {reason}")
        if name == "sfcWind" and self._first("northward wind"):
            failures.append("sfcWind was not made from the wind's components: their daily means give too low a speed.")
        if not candidates:
            for failure in dict.fromkeys(failures):
                note(failure)
            return None
        return _merged(candidates, note)

    def _columns_for(self, name: str) -> list[Measure]:
        """Return the columns that a variable could be made from, the best first."""

        def rank(measure: Measure) -> tuple[bool, int, bool, float]:
            off_height = abs(np.log((measure.height or air.WIND_HEIGHT) / air.WIND_HEIGHT))
            return measure.heading != name, quantities.index(measure.quantity), measure.unit is None, off_height

        quantities = [quantity for quantity, source in _SOURCES.items() if source.variable == name]
        return sorted((measure for measure in self.measured if measure.quantity in quantities), key=rank)

    def _first(self, quantity: str) -> Measure | None:
        return next((measure for measure in self.measured if measure.quantity == quantity), None)

    def _candidate(self, measure: Measure) -> _Candidate:
        """Convert a column: settle its unit, make impossible values missing, and keep humidity to 100%."""
        name, heading = _SOURCES[measure.quantity].variable, measure.heading
        unit = self._unit(measure)
        notes = [] if measure.unit else [f"by its values, {heading!r} was read as {unit.name}."]
        values = self._in_standard_unit(measure, unit)
        impossible = self._impossible(measure, values)
        values[impossible] = np.nan
        if impossible.any():
            notes.append(counted(impossible.sum(), "impossible {value is|values are} missing") + f" in {name}.")
        if name == "hurs" and (values > 100).any():
            above = counted((values > 100).sum(), "{value|values} of hurs above 100% {was|were} read as 100%")
            notes.append(f"{above}, from {heading!r}.")
            np.minimum(values, 100, out=values)
        if name == "sfcWind" and measure.height is None:
            notes.append(f"the wind in {heading!r} was taken to be measured at 10 m. Else give --wind-height.")
        return _Candidate(values, notes)

    def _unit(self, measure: Measure) -> Scale:
        """Return the stated unit if the values bear it out, or else the only unit that they leave."""
        with_data = np.flatnonzero(~np.isnan(self.measured[measure]).all(axis=0)).tolist()
        sample = with_data[:: 1 + len(with_data) // JUDGED_STATIONS]
        together = self._at(sample)
        if measure.unit:
            if not together._fits(measure, measure.unit, stated=True):
                raise _UnusableError(f"in {measure.unit.name}, its values are no daily {measure.quantity}.")
            return measure.unit
        # A mean over the hours of daylight, as Daymet's, would pass for langleys. Speeds fit several units.
        units = [] if measure.quantity == "wind" else [unit for unit in measure.units if unit is not LANGLEYS]
        fitting = [unit for unit in units if together._fits(measure, unit, stated=False)]
        # The files of several stations may use one heading for different units.
        if len(fitting) != 1 or not all(self._at([at])._fits(measure, fitting[0], stated=True) for at in sample):
            example = _SOURCES[measure.quantity].example
            raise _UnusableError(f"its unit cannot be told. Put that in its heading, as in {example!r}.")
        return fitting[0]

    def _at(self, columns: list[int]) -> _Converter:
        """Return the converter of some of the stations."""
        measured = {measure: values[:, columns] for measure, values in self.measured.items()}
        variables = {name: values[:, columns] for name, values in self.variables.items()}
        return _Converter(measured, variables, self.start, [self.stations[at] for at in columns])

    def _in_standard_unit(self, measure: Measure, unit: Scale) -> Floats:
        """Return the known variable that a column gives if it is in this unit."""
        with np.errstate(all="ignore"):  # a unit that is only being tried may give absurd values
            values = measure.converted(self.measured[measure], unit)
            match measure.quantity:
                case "radiation":
                    values = values * self._lit_share(measure, unit)
                case "wind":
                    values = values * _to_ten_metres(measure)
                case "lowest humidity":
                    values = (values + self._highest_humidity(unit)) / 2
                case "vapour pressure":
                    values = self._humidity(values)
                case "dew point":
                    values = self._humidity(air.saturation_pressure(values))
                case "specific humidity":
                    values = self._humidity(air.vapour_of_specific_humidity(values, self._pressure))
            return np.round(values, 10, out=values)

    def _lit_share(self, measure: Measure, unit: Scale) -> Floats | float:
        """Return the share of the day that a radiation is the mean of. Daymet's `srad` is over the `dayl` seconds."""
        length = self._first("day length")
        if length is None or unit != WATTS or "srad" not in measure.heading.casefold():
            return 1.0
        return length.converted(self.measured[length], length.units[0]) / DAY

    def _highest_humidity(self, unit: Scale) -> Floats:
        highest = self._first("highest humidity")
        if highest is None:
            raise _UnusableError("the day's mean needs its highest humidity too.")
        return highest.converted(self.measured[highest], highest.unit or unit)

    def _humidity(self, vapour: Floats) -> Floats:
        temperatures = [self.variables[name] for name in day_temperatures(self.variables)]
        if not temperatures:
            raise _UnusableError("that needs the day's minimum and maximum temperature.")
        return air.relative_humidity(vapour, *temperatures)

    @cached_property
    def _pressure(self) -> Floats:
        """The air pressure in kPa: as measured at the ground, or else that of the stations' elevations."""
        measure = self._first("pressure")
        for values in [measure.converted(self.measured[measure], unit) for unit in measure.units] if measure else ():
            possible = (values > 45) & (values < 110)
            if possible.sum() > (~np.isnan(values)).sum() / 2:
                return np.where(possible, values, np.nan)
        elevations = np.array([station.elevation for station in self.stations], dtype=float)
        if np.isnan(elevations).all():
            raise _UnusableError("that needs the surface pressure, or the elevation (--station-table).")
        return air.air_pressure(elevations)

    @cached_property
    def _top_of_atmosphere(self) -> Floats:
        """The radiation above the atmosphere in W m-2, as day x station; NaN at a station without a latitude."""
        latitudes = np.array([station.lat for station in self.stations], dtype=float)
        slots = slots_from(int(day_number(self.start)), len(next(iter(self.measured.values()))))
        return (extraterrestrial_radiation(latitudes) / MJ_PER_WATT_DAY).astype(np.float32)[slots]

    def _impossible(self, measure: Measure, values: Floats) -> Bools:
        """Mark the values that the variable cannot have, such as more radiation than reaches the atmosphere."""
        source = _SOURCES[measure.quantity]
        impossible = (values <= 0 if source.variable == "hurs" else values < 0) | (values > source.most)
        if source.variable == "rsds":
            top = self._top_of_atmosphere
            impossible |= (values > top + _TWILIGHT) | ((values == 0) & (top > _SUNLIT))
        return impossible

    def _fits(self, measure: Measure, unit: Scale, *, stated: bool) -> bool:
        """Whether a column is plausible in a unit. One that is not `stated` is held to narrower ranges.

        Its impossible values must be few, or be codes. Its high values must be as high as they are in nature.
        """
        name, values = _SOURCES[measure.quantity].variable, self._in_standard_unit(measure, unit)
        impossible, present = self._impossible(measure, values), ~np.isnan(values)
        good, are_codes = present & ~impossible, len(np.unique(self.measured[measure][impossible])) <= 3
        if not good.any() or (not are_codes and impossible.sum() > 0.03 * present.sum()):
            return False
        ranges, days_needed = _HIGH_VALUES[name], 1
        if name == "rsds":
            if not stated and (values[good] == 0).mean() > 0.02:
                return False  # hours of sunshine
            sunlit, days_needed = good & (self._top_of_atmosphere > _SUNLIT), _MOST_OF_A_YEAR
            if sunlit.any():
                values, good = values / np.maximum(self._top_of_atmosphere, _SUNLIT), sunlit
                ranges, days_needed = _CLEARNESS, _A_MONTH
        if good.any(axis=1).sum() < days_needed:
            return stated
        low, high = ranges.anywhere if stated else ranges.usual
        return bool(low <= np.quantile(values[good], 0.98) <= high)


def _to_ten_metres(measure: Measure) -> float:
    """Return the factor that brings a wind to the height of `sfcWind`."""
    if measure.height and measure.height > _HIGHEST_MAST:
        raise _UnusableError(f"{measure.height:g} m is too far above the ground.")
    return air.wind_factor(measure.height or air.WIND_HEIGHT)


def _merged(candidates: list[_Candidate], note: Callable[[str], None]) -> Floats:
    """Return the first candidate that is nearly as complete as any, with others for the stations and periods it lacks.

    So files in different units are joined, but one sensor's gaps are not patched from another.
    """
    most = max(candidate.present.sum() for candidate in candidates)
    values = np.full(candidates[0].values.shape, np.nan)
    for candidate in sorted(candidates, key=lambda candidate: candidate.present.sum() < 0.9 * most):
        new = candidate.present & np.isnan(values)
        new &= new.sum(axis=0) > candidate.present.sum(axis=0) / 2
        np.copyto(values, candidate.values, where=new)
        for text in candidate.notes if new.any() else ():
            note(text)
    return values


def _originals(variables: Mapping[str, Floats], measures: list[Measure]) -> Iterator[tuple[str, Original]]:
    """Yield the columns under their own names that say the same as the known variables, with the formula that holds.

    A second sensor, or a day's highest humidity, follows from no formula and so stays a variable of its own.
    """
    temperatures = [Measure(name, understand(name).role) for name in variables if understand(name).alias]
    for measure in (*measures, *temperatures):
        own = variables.get(measure.heading)
        if own is None or measure.heading in _HIGH_VALUES or (measure.height or 0) > _HIGHEST_MAST:
            continue
        height = _to_ten_metres(measure) if measure.quantity == "wind" else 1
        place = list(variables).index(measure.heading)
        for unit in measure.units:
            formula = Formula(measure.quantity, measure.factor(unit) * height, unit.offset, place)
            if formula.follows_from(variables) and _agree(own, formula(variables)):
                yield measure.heading, Original(own, formula)
                break


def _agree(own: Floats, derived: Floats) -> bool:
    """Whether two series are the same but for rounding, on nine in ten of the days that both have."""
    both = ~np.isnan(own + derived)
    return bool(both.any() and (abs(own - derived)[both] <= 0.02 * derived[both].std() + 1e-6).mean() >= 0.9)
