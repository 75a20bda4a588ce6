"""Delivering a change: first the wet days or the spells, then the amounts, then the temperatures."""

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
) -> Weather:
    """The weather under these targets, each one number or twelve. Without any change it is the weather itself.

    `scales` names its temperatures, as `temperature_scales` gives them.
    """
    monthly = {name: np.broadcast_to(value, 12) for name, value in targets.items()}
    shift = monthly.pop("temperature_degrees", np.zeros(12))
    if any(percent.any() for percent in monthly.values()):
        factors = {name: np.repeat(1 + percent[:, None] / 100, len(ids), axis=1) for name, percent in monthly.items()}
        weather = _with_rain_changed(weather, factors, threshold, ramp, ids)
    return Shifted(weather, shift, ramp, scales) if shift.any() else weather


def _with_rain_changed(
    weather: Weather, factors: Mapping[str, Floats], threshold: float, ramp: Ramp, ids: Sequence[str]
) -> Weather:
    baseline = climate = pilot_climate(weather, len(ids), threshold)
    ones = np.ones((12, len(ids)))
    chance = wet_days.chances(climate, factors.get("wet_days_percent", ones), threshold, ids)
    if chance.any():
        weather = wet_days.WetDaysChanged(weather, chance, threshold, ramp)
    # What other spells do to each measure by themselves, which the map of the amounts has to allow for.
    done = {}
    lengths = np.stack([factors.get(name, ones) for name in ("dry_spell_percent", "wet_spell_percent")], axis=-1)
    if (lengths != 1).any():
        respelled = SpellsChanged.fit(weather, climate, lengths, threshold, ids)
        climate = Climate.of(pilot_run(respelled, len(ids)), len(ids), threshold)
        weather, done = replace(respelled, ramp=ramp), _ratios(climate, baseline)

    def at(strength: float) -> intensity.Factors:
        part = {name: 1 + strength * (factor - 1) for name, factor in factors.items()}
        left = {name: factor / (1 + strength * (done.get(name, ones) - 1)) for name, factor in part.items()}
        return intensity.Factors(
            mean=left["mean_percent"],
            wet_days=part.get("wet_days_percent", ones),
            variability=left.get("variability_percent"),
            extremes=left.get("extremes_percent"),
            drizzle_kept=wet_days.drizzle_kept(climate, strength * chance),
        )

    # From full strength down, so that a refusal names what was asked.
    steps = [at(strength) for strength in np.linspace(1, 0, _RAMP_STEPS + 1)[: None if ramp else 1]]
    anchor = intensity.log_anchor(climate, steps[0])
    settings = np.array([intensity.solve(climate, anchor, step, threshold, ids) for step in steps])
    if "extremes_percent" not in factors:
        before = intensity.extreme_day(baseline, ones, np.zeros_like(settings[0]))
        _note_free_extremes(intensity.extreme_day(climate, steps[0].wet_days, settings[0]) / before - 1)
    drizzle = np.array([step.drizzle for step in steps])
    return intensity.Rescaled(weather, settings[::-1].copy(), drizzle[::-1].copy(), anchor, threshold, ramp)


def _ratios(after: Climate, before: Climate) -> dict[str, Floats]:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = {name: measure / before.measures()[name] for name, measure in after.measures().items()}
    return {name: np.where(np.isfinite(ratio) & (ratio > 0), ratio, 1) for name, ratio in ratios.items()}


def _note_free_extremes(changes: Floats) -> None:
    changes = changes[np.isfinite(changes)]
    if len(changes) and abs(changes.mean()) >= _WORTH_SAYING:
        issue(
            FreeExtremesNotice(
                "The extremes were left free, so they follow from the other changes: the heaviest days (99.9th "
                f"percentile) change by {changes.mean():+.0%}, and design amounts with them. "
                "Give extremes_percent to set them, or 0 to hold them."
            )
        )
