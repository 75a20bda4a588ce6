"""Applying a change in steps: first wet periods, wet days or spells, then the amounts, then the temperatures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from weathergen.climate import intensity, wet_days
from weathergen.climate.pilot import pilot_climate, pilot_run
from weathergen.climate.ramp import Ramp
from weathergen.climate.spells import SpellsChanged
from weathergen.climate.summary import Climate
from weathergen.climate.temperature import Shifted
from weathergen.climate.wet_periods import WetPeriodsScaled
from weathergen.errors import Notice, issue
from weathergen.models.weather import Weather
from weathergen.system.arrays import Floats

_RAMP_STEPS = 8
_WORTH_SAYING = 0.01


class FreeExtremesNotice(Notice):
    """A change moves extremes for which it has no target."""


def deliver(
    weather: Weather,
    targets: Mapping[str, Any],
    threshold: float,
    ramp: Ramp,
    ids: Sequence[str],
    scales: Mapping[str, float],
    wet_period_weights: Floats | None = None,
) -> Weather:
    """Return the weather changed to meet the `targets` of `ClimateChange.requested`; without any, the weather itself.

    Days of `threshold` mm or more are wet. `scales` names the temperatures, as `temperature_scales` gives them.
    """
    monthly = {name: np.broadcast_to(value, 12) for name, value in targets.items()}
    shift = monthly.pop("temperature_degrees", np.zeros(12))
    if wet_period_weights is not None or any(percent.any() for percent in monthly.values()):
        factors = {name: np.repeat(1 + percent[:, None] / 100, len(ids), axis=1) for name, percent in monthly.items()}
        weather = _with_rain_changed(weather, factors, threshold, ramp, ids, wet_period_weights)
    return Shifted(weather, shift, ramp, scales) if shift.any() else weather


def _with_rain_changed(
    weather: Weather,
    factors: Mapping[str, Floats],
    threshold: float,
    ramp: Ramp,
    ids: Sequence[str],
    wet_period_weights: Floats | None,
) -> Weather:
    """Change the rain by these factors, each as month x station."""
    baseline = climate = pilot_climate(weather, len(ids), threshold)
    ones = np.ones((12, len(ids)))
    in_full = weather  # the steps so far without their ramp, on which the next is calibrated
    if wet_period_weights is not None:
        in_full = periods = WetPeriodsScaled.of(weather, climate, wet_period_weights, threshold)
        weather, climate = replace(periods, ramp=ramp), Climate.of(pilot_run(periods, len(ids)), len(ids), threshold)
    chance = wet_days.chances(climate, factors.get("wet_days_percent", ones), threshold, ids)
    if chance.any():
        weather = wet_days.WetDaysChanged(weather, chance, threshold, ramp)
    lengths = np.stack([factors.get(name, ones) for name in ("dry_spell_percent", "wet_spell_percent")], axis=-1)
    if (lengths != 1).any():
        respelled = SpellsChanged.fit(in_full, climate, lengths, threshold, ids)
        climate = Climate.of(pilot_run(respelled, len(ids)), len(ids), threshold)
        weather = replace(respelled, weather=weather, ramp=ramp)
    # The steps so far have moved the mean and the extremes by themselves. The amounts make up the rest.
    done = climate.ratios_to(baseline)

    def left_to_do(strength: float) -> intensity.Factors:
        part = {name: 1 + strength * (factor - 1) for name, factor in factors.items()}
        left = {name: factor / (1 + strength * (done[name] - 1)) for name, factor in part.items()}
        return intensity.Factors(
            mean=left["mean_percent"],
            wet_days=part.get("wet_days_percent", ones),
            variability=left.get("variability_percent"),
            extremes=left.get("extremes_percent"),
            drizzle_kept=wet_days.drizzle_kept(climate, strength * chance),
        )

    steps = [left_to_do(strength) for strength in (np.linspace(0, 1, _RAMP_STEPS + 1) if ramp else [1.0])]
    rescaled = intensity.Rescaled.to_meet(weather, climate, steps, threshold, ids, ramp)
    if "extremes_percent" not in factors:
        before = intensity.extreme_day(baseline, ones, np.zeros_like(rescaled.settings[-1]))
        _note_free_extremes(intensity.extreme_day(climate, steps[-1].wet_days, rescaled.settings[-1]) / before - 1)
    return rescaled


def _note_free_extremes(changes: Floats) -> None:
    """Tell the user how far the extremes move, given each station's relative change, if that is worth saying."""
    changes = changes[np.isfinite(changes)]
    if len(changes) and abs(changes.mean()) >= _WORTH_SAYING:
        issue(
            FreeExtremesNotice(
                "The extremes were left free, so they follow from the other changes: the heaviest days (99.9th "
                f"percentile) change by {changes.mean():+.0%}, and design amounts with them. "
                "Give extremes_percent to set them, or 0 to hold them."
            )
        )
