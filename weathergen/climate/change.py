"""What a climate change asks for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from weathergen.climate.changed import Changed, RainChange
from weathergen.climate.intensity import Factors
from weathergen.errors import InputError, check_between, check_count, notify
from weathergen.models.weather import Weather
from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import day_number, new_year
from weathergen.system.arrays import Floats

Monthly = float | Sequence[float]

_PERCENT, _DEGREES = (-90, 400), (-20, 20)
LIMITS = {
    "mean_percent": _PERCENT,
    "wet_days_percent": _PERCENT,
    "variability_percent": _PERCENT,
    "extremes_percent": _PERCENT,
    "temperature_degrees": _DEGREES,
    "warming_degrees": _DEGREES,
    "extremes_percent_per_degree": (-20, 30),
}


@dataclass(frozen=True, kw_only=True)
class ClimateChange:
    """Changes against the baseline, each one number or twelve, from January.

    mean_percent: mean rainfall. It is held to this target whatever else changes.
    wet_days_percent: the number of days with any rain.
    variability_percent: the coefficient of variation of wet-day amounts. None leaves it free.
    extremes_percent: daily amounts from the 99.9th percentile of all days up. None lets them follow the other days.
    temperature_degrees: a shift of the temperatures alone.
    warming_degrees: a shift of the temperatures that also raises the extremes by `extremes_percent_per_degree`,
        compounded.
    ramp: True to grow from nothing to the full change over the run, or the years (first, last) over which it does.
    """

    mean_percent: Monthly = 0.0
    wet_days_percent: Monthly = 0.0
    variability_percent: Monthly | None = None
    extremes_percent: Monthly | None = None
    temperature_degrees: Monthly | None = None
    warming_degrees: Monthly | None = None
    extremes_percent_per_degree: Monthly = 7.0
    ramp: bool | Sequence[int] = False

    def __post_init__(self) -> None:
        for name, limits in LIMITS.items():
            given = getattr(self, name)
            if given is None:
                continue
            values = np.ravel(given).tolist()
            if np.ndim(given) and len(values) != 12:
                raise InputError(f"{name} takes one number, or twelve from January; got {len(values)}.")
            for value in values:
                check_between(name, value, *limits)
            object.__setattr__(self, name, tuple(map(float, values)) if np.ndim(given) else float(given))
        for name in ("extremes_percent", "temperature_degrees"):
            if self.warming_degrees is not None and getattr(self, name) is not None:
                raise InputError(
                    f"warming_degrees sets both temperature and extremes, so it cannot go with {name}. "
                    "Give temperature_degrees and extremes_percent to set them apart."
                )
        if self.warming_degrees is None and self.extremes_percent_per_degree != 7:
            raise InputError("extremes_percent_per_degree has no effect without warming_degrees.")
        if not isinstance(self.ramp, bool):
            if np.shape(self.ramp) != (2,):
                raise InputError(f"ramp must be true, or its first and last year, not {self.ramp!r}.")
            check_count("the ramp's first year", self.ramp[0])
            check_count("the ramp's last year", self.ramp[1], self.ramp[0])
            object.__setattr__(self, "ramp", tuple(self.ramp))

    def describe(self) -> dict[str, Any]:
        """The settings that are not at their default."""
        return {name: value for name, value in asdict(self).items() if value != getattr(ClimateChange, name)}

    def requested(self) -> dict[str, Any]:
        """The targets, with warming written out as temperature and extremes."""
        targets = {name: getattr(self, name) for name in list(LIMITS)[:5]}
        if self.warming_degrees is not None:
            growth = (1 + np.array(self.extremes_percent_per_degree) / 100) ** np.array(self.warming_degrees)
            targets |= {"extremes_percent": (100 * (growth - 1)).tolist(), "temperature_degrees": self.warming_degrees}
        return {name: value for name, value in targets.items() if value is not None}

    def ramp_days(self, span: tuple[int, int] | None) -> tuple[int, int] | None:
        """The day numbers on which the change is nil and full, in a run with this first day and length."""
        if span is None or self.ramp is False:
            return None
        if self.ramp is True:
            return span[0], span[0] + span[1] - 1
        start, end = day_number(new_year(np.add(self.ramp, (0, 1))))
        if start >= span[0] + span[1]:
            raise InputError(f"The ramp starts in {self.ramp[0]}, after the run has ended. Check start_year and years.")
        return int(start), int(end) - 1

    def apply(
        self, weather: Weather, ids: Sequence[str], variables: Sequence[str], span: tuple[int, int] | None
    ) -> Weather:
        targets: dict[str, Floats] = {name: np.broadcast_to(value, 12) for name, value in self.requested().items()}
        shift = targets.pop("temperature_degrees", np.zeros(12))
        if shift.any() and self.warming_degrees is None and not set(variables) & set(TEMPERATURES):
            notify("temperature_degrees has no effect, since no temperature is simulated.")
        if shift.any() and "pet" in variables:
            notify("The record's PET does not follow the temperature shift; Hargreaves PET does.")
        ramp, rain = self.ramp_days(span), None
        if any(percent.any() for percent in targets.values()):
            factors = {name.removesuffix("_percent"): 1 + percent[:, None] / 100 for name, percent in targets.items()}
            chosen = Factors(factors["mean"], factors["wet_days"], factors.get("variability"), factors.get("extremes"))
            rain = RainChange.fit(weather, ids, chosen, ramped=ramp is not None)
        return Changed(weather, rain, shift, ramp) if rain or shift.any() else weather
