"""Change factors from a climate model's control and future runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from weathergen.climate.change import ClimateChange
from weathergen.climate.summary import EXTREME_SHARE
from weathergen.errors import InputError, check_between, check_choice, notify, warn
from weathergen.records.record import TEMPERATURES, Record
from weathergen.records.seasons import DAYS_PER_YEAR, MONTH_OF_SLOT, slot_of
from weathergen.system.arrays import Floats
from weathergen.system.words import counted

ASPECTS = ("mean", "wet_days", "extremes", "temperature")
WET_DAY_MM = 1.0  # climate models drizzle on most days
_MIN_YEARS, _ADVISED_YEARS = 5, 20
_MIN_WET_DAYS = 30
_SAME_PLACE = 0.01  # degrees; files round their coordinates differently


def change_between(before: Record, after: Record, use: Sequence[str], wet_day_threshold: float) -> ClimateChange:
    """Measure the change from a control run to a future run. `weathergen.change_factors` explains the arguments."""
    check_between("wet_day_threshold", wet_day_threshold, 0.01, 10)
    for aspect in use:
        check_choice("use", aspect, ASPECTS)
    _check_length(before, "control")
    _check_length(after, "future")
    _check_same_cells(before, after)
    wet_before, wet_after = (
        _monthly(run, np.where(np.isnan(run.pr), np.nan, run.pr >= wet_day_threshold)) for run in (before, after)
    )
    wet_days = np.minimum(wet_before * len(before.pr), wet_after * len(after.pr)) / 12
    if wet_days.sum() < _MIN_WET_DAYS:
        raise InputError(f"The runs have hardly a day with {wet_day_threshold:g} mm or more. Check their unit.")
    if (dry := wet_days < _MIN_WET_DAYS).any():
        months = counted(dry.sum(), "{month has|months have}")
        notify(f"{months} under {_MIN_WET_DAYS} wet days in a run. The change of the whole year is used there.")

    def percent(old: Floats, new: Floats) -> Floats:
        return 100 * (np.where(dry, new.sum(), new) / np.where(dry, old.sum(), old) - 1)

    change: dict[str, Any] = {}
    if "mean" in use:
        change["mean_percent"] = percent(_monthly(before, before.pr), _monthly(after, after.pr))
    if "wet_days" in use:
        change["wet_days_percent"] = percent(wet_before, wet_after)
        change["wet_day_threshold"] = wet_day_threshold
    if "extremes" in use:
        change["extremes_percent"] = 100 * (_extreme(after) / _extreme(before) - 1)
    shared = [name for name in TEMPERATURES if name in before.variables and name in after.variables]
    if "temperature" in use and not shared and (before.variables or after.variables or use != ASPECTS):
        notify("The two runs have no temperature in common, so the change leaves temperatures as they are.")
    if "temperature" in use and shared:
        shifts = [_monthly(after, after.variables[name]) - _monthly(before, before.variables[name]) for name in shared]
        change["temperature_degrees"] = np.mean(shifts, axis=0)
    return ClimateChange(**{name: np.round(value, 3).tolist() for name, value in change.items()})


def _check_length(record: Record, name: str) -> None:
    """Refuse a run of under 5 years, and warn of one under 20."""
    years = np.isfinite(record.pr).any(axis=1).sum() / DAYS_PER_YEAR
    if years < _MIN_YEARS - 0.1:
        raise InputError(f"The {name} run has {years:.1f} years; change factors need at least {_MIN_YEARS}.")
    if years < _ADVISED_YEARS - 0.5:
        warn(f"The {name} run has only {years:.0f} years, so its change factors are largely noise.")


def _check_same_cells(control: Record, future: Record) -> None:
    """Refuse runs for different places. Two single series may have any ids, which are often just their files' names."""
    if len(control.ids) == len(future.ids) == 1:
        ours, theirs = (np.array([run.stations[0].lat, run.stations[0].lon], float) for run in (control, future))
        if (abs((ours - theirs + 180) % 360 - 180) > _SAME_PLACE).any():
            raise InputError(
                f"The control run lies at {ours[0]:g}, {ours[1]:g} and the future run at {theirs[0]:g}, {theirs[1]:g}. "
                "Give runs for the same cell."
            )
    elif unshared := sorted(set(control.ids) ^ set(future.ids)):
        raise InputError(
            f"The control and future runs have different cells: only one has {unshared[0]!r}. "
            "Pick cells that both have with station=."
        )


def _monthly(record: Record, values: Floats) -> Floats:
    """Return the mean of the values in each calendar month, over all cells."""
    months = MONTH_OF_SLOT[slot_of(record.dates)]
    counts = np.bincount(months, np.isfinite(values).sum(axis=1), 12)
    if not counts.all():
        raise InputError(f"A climate model run has no data in month {counts.argmin() + 1}; all twelve are needed.")
    return np.bincount(months, np.nansum(values, axis=1), 12) / counts


def _extreme(record: Record) -> float:
    """Return the mean of each cell's wettest 0.2% of days, averaged over the cells."""
    cells = [np.sort(rain[~np.isnan(rain)]) for rain in record.pr.T if not np.isnan(rain).all()]
    return float(np.mean([rain[-max(round(2 * EXTREME_SHARE * len(rain)), 1) :].mean() for rain in cells]))
