"""What a climate change asks for."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import numpy as np

from weathergen.climate.delivery import deliver
from weathergen.climate.ramp import Ramp
from weathergen.climate.temperature import temperature_scales
from weathergen.errors import InputError, check_between, check_count, notify
from weathergen.models.weather import Weather
from weathergen.records.seasons import day_number, new_year
from weathergen.system.options import Option, documented

Monthly = float | Sequence[float]

_PERCENT, _DEGREES = (-90, 400), (-20, 20)
_TARGETS = {
    "mean_percent": _PERCENT,
    "wet_days_percent": _PERCENT,
    "variability_percent": _PERCENT,
    "extremes_percent": _PERCENT,
    "temperature_degrees": _DEGREES,
    "dry_spell_percent": _PERCENT,
    "wet_spell_percent": _PERCENT,
}
_LIMITS = {**_TARGETS, "warming_degrees": _DEGREES, "extremes_percent_per_degree": (-20, 30)}
_SPELLS = ("dry_spell_percent", "wet_spell_percent")
# The measures that depend on what counts as a wet day.
BY_WET_DAYS = ("wet_days_percent", "variability_percent", *_SPELLS)


@documented
@dataclass(frozen=True, kw_only=True)
class ClimateChange:
    """Changes against the baseline, each one number or twelve, from January.

    Args:
        {options}

    Raises:
        InputError: a value is out of range, or two settings exclude each other. A combination that a given climate
            cannot deliver is refused when it is used.

    Example:
        >>> change = wg.ClimateChange(mean_percent=5, warming_degrees=2)
        >>> round(change.requested()["extremes_percent"], 2)
        14.49
    """

    mean_percent: Annotated[Monthly, Option("Mean rainfall. It is held to this target whatever else changes.")] = 0.0
    wet_days_percent: Annotated[Monthly, Option("The number of wet days.")] = 0.0
    dry_spell_percent: Annotated[
        Monthly | None,
        Option("The mean length of dry spells. The wet days follow, so it cannot go with `wet_days_percent`."),
    ] = None
    wet_spell_percent: Annotated[
        Monthly | None, Option("The mean length of wet spells. If only one kind of spell is given, the other is held.")
    ] = None
    wet_day_threshold: Annotated[
        float, Option("One number: days with this many mm or more are wet. 0 counts any rain; 1 is the usual choice.")
    ] = 0.0
    variability_percent: Annotated[
        Monthly | None, Option("The coefficient of variation of wet-day amounts. It is free if not given.")
    ] = None
    extremes_percent: Annotated[
        Monthly | None,
        Option("Daily amounts from the 99.9th percentile of all days up. If not given, they follow the other days."),
    ] = None
    temperature_degrees: Annotated[Monthly | None, Option("A shift of the temperatures alone.")] = None
    warming_degrees: Annotated[Monthly | None, Option("A shift of the temperatures that also raises the extremes.")] = (
        None
    )
    extremes_percent_per_degree: Annotated[Monthly, Option("That rise per degree of warming, compounded.")] = 7.0
    ramp: Annotated[
        bool | Sequence[int],
        Option("True to grow from nothing to the full change over the run, or the first and last year of that growth."),
    ] = False

    def __post_init__(self) -> None:
        for name, limits in _LIMITS.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _monthly(name, getattr(self, name), *limits))
        check_between("wet_day_threshold", self.wet_day_threshold, 0, 10)
        for name in ("extremes_percent", "temperature_degrees"):
            if self.warming_degrees is not None and getattr(self, name) is not None:
                raise InputError(
                    f"warming_degrees sets both temperature and extremes, so it cannot go with {name}. "
                    "Give temperature_degrees and extremes_percent to set them apart."
                )
        if self.warming_degrees is None and self.extremes_percent_per_degree != 7:
            raise InputError("extremes_percent_per_degree has no effect without warming_degrees.")
        if self._sets_spells and np.any(self.wet_days_percent):
            raise InputError(
                "The lengths of dry and wet spells settle the number of wet days, so they cannot go with "
                "wet_days_percent. Give the one or the other."
            )
        if not isinstance(self.ramp, bool):
            if np.shape(self.ramp) != (2,):
                raise InputError(f"ramp must be true, or its first and last year, not {self.ramp!r}.")
            check_count("the ramp's first year", self.ramp[0])
            check_count("the ramp's last year", self.ramp[1], self.ramp[0])
            object.__setattr__(self, "ramp", tuple(self.ramp))

    @property
    def _sets_spells(self) -> bool:
        return any(getattr(self, name) is not None for name in _SPELLS)

    def describe(self) -> dict[str, Any]:
        """The settings that are not at their default, and the threshold if any of them counts wet days."""
        given = {name: value for name, value in asdict(self).items() if value != getattr(ClimateChange, name)}
        return given | {"wet_day_threshold": self.wet_day_threshold} if given.keys() & BY_WET_DAYS else given

    def requested(self) -> dict[str, Any]:
        """The targets, in per cent and degrees, with warming written out as temperature and extremes."""
        targets = {name: getattr(self, name) for name in _TARGETS}
        if self._sets_spells:
            targets |= {"wet_days_percent": None, **{name: targets[name] or 0.0 for name in _SPELLS}}
        if self.warming_degrees is not None:
            growth = (1 + np.array(self.extremes_percent_per_degree) / 100) ** np.array(self.warming_degrees)
            targets |= {"extremes_percent": (100 * (growth - 1)).tolist(), "temperature_degrees": self.warming_degrees}
        return {name: value for name, value in targets.items() if value is not None}

    def ramp_days(self, span: tuple[int, int] | None) -> Ramp:
        """The day numbers on which the change is nil and full, in a run whose `span` is its first day and length."""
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
        """What a generator calls to change its `weather`, of these station `ids` and `variables`, over a `span`."""
        targets = self.requested()
        shifted = np.any(targets.get("temperature_degrees", 0))
        scales = temperature_scales(weather, variables) if shifted else {}
        if shifted and not scales:
            self._note_no_temperature([name for name in variables if name not in ("pr", "pet")], series=bool(span))
        if shifted and "pet" in variables:
            notify("The record's PET does not follow the temperature shift; Hargreaves PET does.")
        if not self.wet_day_threshold and (np.any(self.wet_days_percent) or self._sets_spells):
            notify("Every day above 0 mm counts as wet. To count days with 1 mm or more, give wet_day_threshold = 1.")
        return deliver(weather, targets, self.wet_day_threshold, self.ramp_days(span), ids, scales)

    def _note_no_temperature(self, further: Sequence[str], *, series: bool) -> None:
        """A design table of rain alone gets all that it asks of `warming_degrees`, and needs no notice."""
        if self.warming_degrees is None:
            message = "temperature_degrees has no effect, since no temperature is simulated."
        elif series or further:
            message = "warming_degrees changes only the rain's extremes, since no temperature is simulated."
        else:
            return
        if further:
            message += (
                f" Left as they are: {', '.join(further)}. If one is an air temperature, name its column tasmax, "
                "tasmin or tas, and fit again."
            )
        notify(message)


def _monthly(name: str, given: Monthly, low: float, high: float) -> float | tuple[float, ...]:
    values = np.ravel(given).tolist()
    if np.ndim(given) and len(values) != 12:
        raise InputError(f"{name} takes one number, or twelve from January; got {len(values)}.")
    for value in values:
        check_between(name, value, low, high)
    return tuple(map(float, values)) if np.ndim(given) else float(values[0])
