"""`ClimateChange`: the user's description of another climate, checked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Annotated, Any

import numpy as np

from weathergen.climate.delivery import deliver
from weathergen.climate.global_warming import PATHWAYS, TODAY, WarmingCurve
from weathergen.climate.held import HELD
from weathergen.climate.ramp import Ramp
from weathergen.climate.rates import DAILY_RATE, DEFAULT_RATES, RATE_SD, Rates, rates_from
from weathergen.climate.temperature import temperature_scales
from weathergen.errors import InputError, check_between, check_choice, check_count, notify
from weathergen.models.weather import Weather
from weathergen.records.seasons import day_number, new_year
from weathergen.system.arrays import Floats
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
_WARMINGS = ("as_of", "global_warming", "warming_degrees")
_SETS_EXTREMES = (*_WARMINGS, "extremes_percent")
_PAIRS = {"rates": "1h=15,1=8,10=5", "warming_curve": "2030=1.5,2080=3"}
_SPELLS = ("dry_spell_percent", "wet_spell_percent")
# The measures that depend on what counts as a wet day.
BY_WET_DAYS = ("wet_days_percent", "variability_percent", *_SPELLS)


@documented
@dataclass(frozen=True, kw_only=True)
class ClimateChange:
    """A climate that differs from the record's: that of another year, or one with given changes.

    With `as_of` or `global_warming`, extreme rainfall and the temperatures follow the world's warming since the
    record's own years. The changes in per cent and degrees are each one number, or twelve from January.

    Args:
        {options}

    Raises:
        InputError: a value is out of range, or two settings exclude each other. A combination that a given climate
            cannot deliver is refused when it is used.

    Example:
        >>> change = wg.ClimateChange(mean_percent=5, warming_degrees=2)
        >>> round(change.requested()["extremes_percent"], 2)
        14.49
        >>> wg.ClimateChange(as_of=2050, pathway="SSP2-4.5").describe()
        {'as_of': 2050, 'pathway': 'ssp245'}
    """

    mean_percent: Annotated[Monthly, Option("Change of the mean rainfall. It holds whatever else changes.")] = 0.0
    wet_days_percent: Annotated[Monthly, Option("Change of the number of wet days.")] = 0.0
    dry_spell_percent: Annotated[
        Monthly | None,
        Option("Change of the mean length of dry spells. The wet days follow, so it excludes `wet_days_percent`."),
    ] = None
    wet_spell_percent: Annotated[
        Monthly | None,
        Option("Change of the mean length of wet spells. If only one kind of spell is given, the other is held."),
    ] = None
    wet_day_threshold: Annotated[
        float, Option("Daily rainfall in mm from which a day is wet. 0 counts any rain; 1 is the usual choice.")
    ] = 0.0
    variability_percent: Annotated[
        Monthly | None, Option("Change of the coefficient of variation of wet-day amounts. It is free if not given.")
    ] = None
    extremes_percent: Annotated[
        Monthly | None,
        Option("Change of daily amounts from the 99.9th percentile up. If not given, they follow the other days."),
    ] = None
    temperature_degrees: Annotated[
        Monthly | None,
        Option("Shift of the temperatures alone. With `as_of`, it replaces the global warming for them."),
    ] = None
    warming_degrees: Annotated[
        Monthly | None, Option("Warming since the record's years, which shifts temperatures and raises the extremes.")
    ] = None
    extremes_percent_per_degree: Annotated[
        Monthly, Option("Growth of the extremes per degree of warming, compounded.")
    ] = DAILY_RATE
    ramp: Annotated[
        bool | Sequence[int],
        Option("True to grow from nothing to the full change over the run, or the first and last year of that growth."),
    ] = False
    as_of: Annotated[
        int | None, Option(f"Year whose climate is wanted, such as 2050. One after {TODAY} needs a pathway.")
    ] = None
    pathway: Annotated[
        str | None, Option("Emissions pathway of the IPCC: ssp119, ssp126, ssp245, ssp370 or ssp585.")
    ] = None
    global_warming: Annotated[
        float | None, Option("Level of global warming, in degrees C above 1850-1900, in place of a year.")
    ] = None
    warming_curve: Annotated[
        Mapping[Any, float] | None,
        Option("Your own global warming by year, in degrees C above 1850-1900, in place of a pathway."),
    ] = None
    rates: Annotated[
        str | Mapping[Any, float] | None,
        Option(
            "Growth of the extremes in per cent per degree, by duration in days or hours, or a country's: australia or "
            "netherlands. By default 7 for a day or more, rising to 14 for an hour."
        ),
    ] = None
    rate_sd: Annotated[
        float,
        Option("Standard deviation of that growth, in per cent per degree, which confidence intervals allow for."),
    ] = RATE_SD

    def __post_init__(self) -> None:
        for name, limits in _LIMITS.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _monthly(name, getattr(self, name), *limits))
        check_between("wet_day_threshold", self.wet_day_threshold, 0, 10)
        self._check_combination()
        self._check_ramp()
        self._check_target()
        self._check_rates()

    def __hash__(self) -> int:
        return hash(repr(self))

    def _check_combination(self) -> None:
        """Refuse two settings that would each decide the same thing."""
        if len(given := [name for name in _SETS_EXTREMES if getattr(self, name) is not None]) > 1:
            raise InputError(
                f"{given[0]} sets both temperature and extremes, so it cannot go with {given[1]}. "
                "Give one of them, or temperature_degrees and extremes_percent to set the two apart."
            )
        if self.warming_degrees is not None and self.temperature_degrees is not None:
            raise InputError(
                "warming_degrees sets both temperature and extremes, so it cannot go with temperature_degrees. "
                "Give temperature_degrees and extremes_percent to set them apart."
            )
        if self._sets_spells and np.any(self.wet_days_percent):
            raise InputError(
                "The lengths of dry and wet spells settle the number of wet days, so they cannot go with "
                "wet_days_percent. Give the one or the other."
            )

    def _check_ramp(self) -> None:
        """Check that `ramp` is a switch or a first and last year, and store the years as a tuple."""
        if not isinstance(self.ramp, bool):
            if np.shape(self.ramp) != (2,):
                raise InputError(f"ramp must be true, or its first and last year, not {self.ramp!r}.")
            check_count("the ramp's first year", self.ramp[0])
            check_count("the ramp's last year", self.ramp[1], self.ramp[0])
            object.__setattr__(self, "ramp", tuple(self.ramp))

    def _check_target(self) -> None:
        """Check the year or level of warming that is asked for, and the curve that leads to it."""
        if self.pathway is not None:
            object.__setattr__(self, "pathway", re.sub(r"[-._ ]", "", str(self.pathway).lower()))
            check_choice("pathway", self.pathway, PATHWAYS)
        if self.warming_curve is not None:
            object.__setattr__(self, "warming_curve", _curve_points(self.warming_curve))
        if self.pathway and self.warming_curve:
            raise InputError("warming_curve takes the place of a pathway. Give the one or the other.")
        if self.global_warming is not None and (self.pathway or self.warming_curve):
            raise InputError("global_warming takes the place of a year and its pathway. Give the one or the other.")
        if self.global_warming is not None:
            check_between("global_warming", self.global_warming, -1, 8)
        elif self.as_of is not None:
            if not isinstance(self.as_of, Integral) or not 1850 <= self.as_of <= 9999:
                raise InputError(f"as_of must be a year from 1850 on, as a whole number, not {self.as_of!r}.")
            object.__setattr__(self, "as_of", int(self.as_of))
            if self.as_of > self._curve.last_year:
                raise InputError(self._beyond_curve())
        elif self.pathway or self.warming_curve:
            raise InputError("A pathway or warming_curve needs the year whose climate is wanted, such as as_of=2050.")

    def _beyond_curve(self) -> str:
        """Return the error message for an `as_of` year that the curve of global warming does not reach."""
        if self.pathway or self.warming_curve:
            return (
                f"The {'pathways end' if self.pathway else 'warming_curve ends'} in {self._curve.last_year}. For "
                f"{self.as_of}, give a warming_curve that reaches it, or its level as global_warming."
            )
        return (
            f"The climate of {self.as_of} depends on future emissions. Give a pathway (--pathway): "
            f"{', '.join(PATHWAYS)}. The middle one is ssp245."
        )

    def _check_rates(self) -> None:
        """Check the growth of extremes per degree, and refuse rate settings that conflict or would have no effect."""
        check_between("rate_sd", self.rate_sd, 0, 30)
        own_rate = self.extremes_percent_per_degree != DAILY_RATE
        if self.rates is not None:
            if own_rate:
                raise InputError("rates takes the place of extremes_percent_per_degree. Give the one or the other.")
            given = self.rates.lower() if isinstance(self.rates, str) else _with_text_keys("rates", self.rates)
            rates_from(given)
            object.__setattr__(self, "rates", given)
        if (own_rate or self.rates is not None) and all(getattr(self, name) is None for name in _WARMINGS):
            name = "extremes_percent_per_degree" if own_rate else "rates"
            raise InputError(f"{name} has no effect without warming_degrees, as_of or global_warming.")
        if self._by_duration and (np.ndim(self.extremes_percent_per_degree) or np.ndim(self.warming_degrees or 0)):
            raise InputError("With as_of, global_warming or rates, the warming and its rate hold for the whole year.")
        if self.rate_sd != RATE_SD and not self._by_duration:
            raise InputError("rate_sd has no effect without as_of, global_warming or rates.")

    @property
    def _by_duration(self) -> bool:
        """Whether extremes of every duration have a target. `warming.under_change` must then prepare the change."""
        return self.as_of is not None or self.global_warming is not None or self.rates is not None

    @property
    def _curve(self) -> WarmingCurve:
        return WarmingCurve.of(self.pathway, self.warming_curve)

    @property
    def _rates(self) -> Rates:
        """The growth of extremes per degree: `rates`, else the user's one rate for all durations, else the default."""
        if self.rates is not None:
            return rates_from(self.rates)
        rate = float(np.mean(self.extremes_percent_per_degree))
        return DEFAULT_RATES if rate == DAILY_RATE else Rates({24: rate})

    @property
    def _sets_spells(self) -> bool:
        return any(getattr(self, name) is not None for name in _SPELLS)

    def describe(self) -> dict[str, Any]:
        """Return the settings that are not at their default, and the wet-day threshold if any of them depends on it."""
        given = {name: value for name, value in asdict(self).items() if value != getattr(ClimateChange, name)}
        return given | {"wet_day_threshold": self.wet_day_threshold} if given.keys() & BY_WET_DAYS else given

    def requested(self) -> dict[str, Any]:
        """Return the targets in per cent and degrees, with `warming_degrees` written out as temperature and extremes.

        The targets of `as_of` and `global_warming` depend on the record; results have them in `attrs["warming"]`.
        """
        return self._targets(self.warming_degrees)

    def _targets(self, degrees: Monthly | None) -> dict[str, Any]:
        """Return the targets if the warming since the record's years is so many degrees."""
        targets = {name: getattr(self, name) for name in _TARGETS}
        if self._sets_spells:
            targets |= {"wet_days_percent": None, **{name: targets[name] or 0.0 for name in _SPELLS}}
        if degrees is not None:
            growth = (1 + np.array(self.extremes_percent_per_degree) / 100) ** np.array(degrees)
            if self.rates is not None:
                growth = self._rates.growth(24, degrees)
            targets["extremes_percent"] = (100 * (growth - 1)).tolist()
            if self.temperature_degrees is None:
                targets["temperature_degrees"] = degrees
        return {name: value for name, value in targets.items() if value is not None}

    def ramp_days(self, span: tuple[int, int] | None) -> Ramp:
        """Return the days on which the ramp starts and ends, in a run whose `span` is its first day and length."""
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
        """Return the changed `weather` of these station `ids` and `variables`, over a `span`. Generators call this."""
        if self._by_duration:
            raise InputError("This change depends on the record. Give it to a generator's method, as change=.")
        return self._deliver(self.requested(), weather, ids, variables, span)

    def _deliver(
        self,
        targets: Mapping[str, Any],
        weather: Weather,
        ids: Sequence[str],
        variables: Sequence[str],
        span: tuple[int, int] | None,
        wet_period_weights: Floats | None = None,
    ) -> Weather:
        """Change the weather to meet the targets, with a notice for each thing that the user may not expect."""
        shifted = np.any(targets.get("temperature_degrees", 0))
        scales = temperature_scales(weather, variables) if shifted else {}
        if shifted and not scales:
            self._note_no_temperature([name for name in variables if name not in ("pr", *HELD)], series=bool(span))
        if not self.wet_day_threshold and (np.any(self.wet_days_percent) or self._sets_spells):
            notify("Every day above 0 mm counts as wet. To count days with 1 mm or more, give wet_day_threshold = 1.")
        return deliver(weather, targets, self.wet_day_threshold, self.ramp_days(span), ids, scales, wet_period_weights)

    def _note_no_temperature(self, further: Sequence[str], *, series: bool) -> None:
        """Say that there is no temperature to shift. A table of rain alone lacks nothing then, and gets no notice."""
        if self.temperature_degrees is not None:
            message = "temperature_degrees has no effect, since no temperature is simulated."
        elif series or further:
            (name,) = (name for name in _WARMINGS if getattr(self, name) is not None)
            message = f"{name} changes only the rain's extremes, since no temperature is simulated."
        else:
            return
        if further:
            message += (
                f" Left as they are: {', '.join(further)}. If one is an air temperature, name its column tasmax, "
                "tasmin or tas, and fit again."
            )
        notify(message)


def _monthly(name: str, given: Monthly, low: float, high: float) -> float | tuple[float, ...]:
    """Check a setting that is one number or twelve, and return it as a float or a tuple."""
    values = np.ravel(given).tolist()
    if np.ndim(given) and len(values) != 12:
        raise InputError(f"{name} takes one number, or twelve from January; got {len(values)}.")
    for value in values:
        check_between(name, value, low, high)
    return tuple(map(float, values)) if np.ndim(given) else float(values[0])


def _with_text_keys(name: str, given: Any) -> dict[str, Any]:
    """Return a mapping, or a pandas Series, as a dict whose keys are text, as they are in a scenario file."""
    if not hasattr(given, "items"):
        raise InputError(f"{name} takes pairs, such as {_PAIRS[name]}, not {given!r}.")
    return {str(key): value for key, value in given.items()}


def _curve_points(given: Any) -> dict[int, float]:
    """Check a user's own curve of global warming, and return its degrees by year."""
    points = {}
    for year, degrees in _with_text_keys("warming_curve", given).items():
        check_count("A year of warming_curve", int(year) if year.isdecimal() else year, 1, 9999)
        check_between(f"The warming in {year}", degrees, -5, 15)
        points[int(year)] = float(degrees)
    if not points:
        raise InputError(f"warming_curve is empty. Give pairs, such as {_PAIRS['warming_curve']}.")
    return points
