"""A change that is given as a year or a level of global warming, worked out for one fitted generator."""

from __future__ import annotations

import json
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from weathergen.climate.calibration import REPORTED_DAYS, REPORTED_HOURS, DailyPilot, sharpened_hours
from weathergen.climate.change import ClimateChange
from weathergen.climate.global_warming import TODAY, RecordClimate, WarmingCurve, pathway_name
from weathergen.climate.held import held_fixed
from weathergen.climate.intensity import UnreachableError
from weathergen.climate.rates import Rates
from weathergen.errors import InputError, held_back, notify, warn
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.models.weather import Change, Weather
from weathergen.records.durations import duration_words, hours_in
from weathergen.records.hours import HOURS
from weathergen.records.record import Record
from weathergen.records.seasons import year_of
from weathergen.simulation.options import Extras, Length
from weathergen.simulation.stream import Simulation
from weathergen.system.arrays import Floats

MISSED = 0.03  # an achieved growth that is this far from the requested one gets a warning
_TOO_COOL = 0.4  # degrees below the observed warming, at which a curve seems to count from another base
_KNOWN: WeakKeyDictionary[Fit, dict[ClimateChange, Warming]] = WeakKeyDictionary()
_LOCK = threading.Lock()


def record_climate(record: Record, curve: WarmingCurve) -> RecordClimate:
    """Return the mean global warming over the days that a record observed, and the year that has that warming."""
    years = year_of(record.dates)
    observed = np.bincount(years - years[0], np.isfinite(record.pr).sum(axis=1))
    return curve.climate_of(years[0] + np.arange(len(observed)), observed)


@dataclass(frozen=True, eq=False)
class Warming:
    """A `ClimateChange` with its warming counted from a record's own years, and calibrated to its rates.

    Attributes:
        asked: the change as the user gave it.
        record: the climate that the record stands for; None if the user gave the degrees themselves.
        degrees: the global warming from the record's years to the target.
        weights: of the wet periods; see `WetPeriodsScaled`.
        hours: the generator's hours under the change, if it has any.
        achieved: the factor by which the extremes grow in the pilot run, by duration, such as 10 or "6h".
        dry_year: the factor by which the total of the 1-in-10 dry year changes in that run.
    """

    asked: ClimateChange
    record: RecordClimate | None
    degrees: float
    weights: Floats | None = None
    hours: Hourly | None = None
    achieved: dict[int | str, float] = field(default_factory=dict)
    dry_year: float = 1.0

    @property
    def rates(self) -> Rates:
        """The growth of the extremes per degree."""
        return self.asked._rates

    def log_error(self, degrees: float | None = None) -> float:
        """Return the standard error that the uncertain rate adds to an amount's logarithm.

        It is for so many `degrees` of warming, by default those of this change.
        """
        return abs(self.degrees if degrees is None else degrees) * float(np.log1p(self.asked.rate_sd / 100))

    def achieved_at(self, hours: Sequence[int]) -> Floats:
        """Return the factor by which the extremes of so many hours grow, between the durations that were measured."""
        measured = [hours_in(duration) for duration in self.achieved]
        return np.interp(np.log(hours), np.log(measured), list(self.achieved.values()))

    def requested(self) -> dict[str, Any]:
        """Return the targets in per cent and degrees, with the warming written out as temperature and extremes."""
        return self.asked._targets(self.degrees)

    def describe(self) -> dict[str, Any]:
        return self.asked.describe()

    def apply(
        self, weather: Weather, ids: Sequence[str], variables: Sequence[str], span: tuple[int, int] | None
    ) -> Weather:
        """Return the weather after this warming. Raises InputError, with a mean to try, if its targets conflict."""
        try:
            return self.asked._deliver(self.requested(), weather, ids, variables, span, self.weights)
        except UnreachableError as error:
            rise = 100 * (float(self.rates.growth(HOURS, self.degrees)) - 1)
            raise InputError(
                f"{error} Here, let the mean follow part of the way: mean_percent={rise / 2:.0f}."
            ) from None

    def rows(self) -> list[dict[str, Any]]:
        """Return the requested and the achieved growth of the extremes, in per cent, with a row for each duration."""
        return [
            {
                "duration": duration,
                "percent_per_degree": round(float(self.rates.percent(hours_in(duration))), 2),
                "requested_percent": round(100 * (float(self.rates.growth(hours_in(duration), self.degrees)) - 1), 2),
                "achieved_percent": round(100 * (factor - 1), 2),
            }
            for duration, factor in self.achieved.items()
        ]

    def summary(self) -> dict[str, Any]:
        """Return what results record of the warming, under `warming` in their attributes."""
        return {
            "degrees": round(self.degrees, 3),
            "record_year": self.record and self.record.year,
            "record_global_warming": self.record and round(self.record.warming, 3),
            "global_warming": self.record and round(self.record.warming + self.degrees, 3),
            "rate_sd": self.asked.rate_sd,
            "growth": self.rows(),
            "dry_year_percent": round(100 * (self.dry_year - 1), 1),
        }

    def attributes(self) -> dict[str, str]:
        """Return the `summary` as an attribute for a file."""
        return {"warming": json.dumps(self.summary())}

    def explain(self) -> None:
        """Tell the user what was assumed and achieved, and warn of rates that could not be met."""
        growth = "; ".join(
            f"{duration_words(row['duration'])} {row['achieved_percent']:+.1f}% ({row['requested_percent']:+.1f}%)"
            for row in self.rows()
        )
        notify(f"{self._origin()}Extremes change by this much, with what was requested in brackets: {growth}.")
        if not np.any(self.asked.mean_percent):
            notify(
                "Mean rainfall is held at the record's, so ordinary days make up for the storms, and the 1-in-10 dry "
                f"year changes by {100 * (self.dry_year - 1):+.0f}%. That is an assumption, not a projection. "
                "Frequent, dry-season and long totals are made of such days, and grow less than the rate or fall. "
                "For another mean, give mean_percent."
            )
        missed = [
            duration_words(duration)
            for duration, factor in self.achieved.items()
            if abs(factor / self.rates.growth(hours_in(duration), self.degrees) - 1) > MISSED
        ]
        if missed:
            warn(
                f"The requested growth is missed by over {MISSED:.0%} at {' and '.join(missed)}. Hours must add up to "
                "their day, and days to their month, so rates that differ much cannot all be met."
            )
        self._check_base_of_curve()

    def _check_base_of_curve(self) -> None:
        """Warn of a user's curve that starts far below the observed warming, as one that counts from today does."""
        if curve := self.asked.warming_curve:
            year = min(curve)
            observed = float(WarmingCurve.of().at(year))
            if curve[year] < observed - _TOO_COOL:
                warn(
                    f"The warming_curve has {curve[year]:g} °C in {year}, but the world was {observed:.2f} °C above "
                    f"1850-1900 in {min(year, TODAY)}. If the curve counts from a later period, amounts are too low: "
                    "add that period's warming to it."
                )

    def _origin(self) -> str:
        """Return the sentence on the record's climate and the warming from there; empty if the degrees were given."""
        if self.record is None:
            return ""
        asked = self.asked
        target = f"in {asked.as_of}" if asked.as_of else f"at {asked.global_warming:g} °C of global warming"
        if asked.pathway:
            target += f" under {pathway_name(asked.pathway)}"
        side = "warmer" if round(self.degrees, 2) >= 0 else "cooler"
        return (
            f"The record stands for the climate of {self.record.year}, and the world is {abs(self.degrees):.2f} °C "
            f"{side} {target}. "
        )


def under_change(fit: Fit, change: Change | None, *, explain: bool = True) -> tuple[Fit, Change | None]:
    """Return the fit and the change as a simulation needs them.

    A change with rates by duration becomes a `Warming`, and the fit gets the hours that go with it. Any other change,
    or none, leaves both as they are. With `explain`, notices tell the user what was worked out.
    """
    if not isinstance(change, ClimateChange) or not change._by_duration:
        return fit, change
    with _LOCK:
        known = _KNOWN.setdefault(fit, {})
    if change not in known:
        with held_back():
            known[change] = _calibrated(_counted_from_record(change, fit), fit)
    if explain:
        known[change].explain()
    return replace(fit, hours=known[change].hours), known[change]


def changed_run(
    fit: Fit, length: Length, extras: Extras, seed: int | None, threads: int | None, change: Change | None
) -> Simulation:
    """Set up a run under any change or none, like `Simulation.of`, and record what it assumes in its attributes."""
    fit, change = under_change(fit, change)
    run = Simulation.of(fit, length, extras, seed, threads, change)
    run = replace(run, attributes={**run.attributes, **held_by(change, fit, extras.pet)})
    if not isinstance(change, Warming):
        return run
    if run.hours is not None and change.asked.ramp is not False:
        raise InputError("The hours' own rate cannot follow a ramp. Simulate days, or leave out the ramp.")
    return replace(run, attributes={**run.attributes, **change.attributes()})


def held_by(change: Change | None, fit: Fit, pet: str | None) -> dict[str, str]:
    """Tell the user what any change, or none, holds fixed in a series, and return that as attributes."""
    return held_fixed(change.requested(), fit.variables, pet) if isinstance(change, ClimateChange | Warming) else {}


def _counted_from_record(change: ClimateChange, fit: Fit) -> Warming:
    """Work out the degrees. The record has seen part of the warming already, and that must not count twice."""
    if change.warming_degrees is not None:
        return Warming(change, None, float(np.mean(change.warming_degrees)))
    if fit.record is None:
        raise InputError("This generator has no record, so its climate has no date. Give warming_degrees instead.")
    own = record_climate(fit.record, change._curve)
    level = float(change._curve.at(change.as_of)) if change.as_of else change.global_warming
    assert level is not None
    return Warming(change, own, level - own.warming)


def _calibrated(warming: Warming, fit: Fit) -> Warming:
    """Find the weights of the wet periods and the sharpness of the hours, and measure what they achieve."""
    asked, rates = warming.asked, warming.rates
    pilot = DailyPilot.of(fit.model, len(fit.ids))
    wanted = rates.growth(HOURS * np.array(REPORTED_DAYS), warming.degrees)
    mean = 1 + np.broadcast_to(asked.mean_percent, 12) / 100
    warming = replace(warming, weights=pilot.wet_period_weights(wanted, mean, asked.wet_day_threshold))
    changed = warming.apply(fit.model, fit.ids, ("pr",), None)
    achieved: dict[int | str, float] = {}
    if fit.hours is not None:
        hours, growth = sharpened_hours(fit.hours, fit.model, changed, rates.growth(REPORTED_HOURS, warming.degrees))
        warming = replace(warming, hours=hours)
        achieved |= zip([f"{count}h" for count in REPORTED_HOURS], growth.tolist(), strict=True)
    after = DailyPilot.of(changed, len(fit.ids))
    achieved |= zip(REPORTED_DAYS, pilot.growth_to(after).tolist(), strict=True)
    return replace(warming, achieved=achieved, dry_year=after.dry_year() / pilot.dry_year() if pilot.dry_year() else 1)
