"""The statistics of a simulated climate, gathered in one pass. Changes are calibrated on them and measured by them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import months_from
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.kernels import kernel

# Amounts are counted in classes 5% wide, from 0.0009 to 22,000 mm.
_PER_LOG, _LOWEST = 20, -7.0
LOG_EDGES = _LOWEST + np.arange(341) / _PER_LOG
EXTREME_SHARE = 0.001  # of all days: the 99.9th percentile, passed about once in three years


def least_wet(threshold: float) -> np.float32:
    """Return the smallest amount that makes a wet day: `threshold` mm, or for a threshold of 0 any rain."""
    return max(np.float32(threshold), np.finfo(np.float32).tiny)


@dataclass(frozen=True, eq=False)
class Climate:
    """Sums over a simulated series, as month x station, from which its rainfall statistics follow.

    Attributes:
        days: the number of days.
        count: a histogram of the wet days' amounts, with the classes of `LOG_EDGES` as the last axis.
        total: the sum of the amounts in each class.
        squares: the sum of their squares.
        drizzle: the rain of the days below the wet-day threshold.
        spells: the transitions between dry and wet days, as `count_spells` gives them.
        degree_days: the sum of the daily temperatures; NaN if there are none.
    """

    days: Floats
    count: Floats
    total: Floats
    squares: Floats
    drizzle: Floats
    spells: Floats
    degree_days: Floats

    @classmethod
    def of(cls, pieces: Iterable[tuple[int, Mapping[str, Floats]]], stations: int, threshold: float) -> Climate:
        """Summarise the pieces of a series, each with its first day number. Days of `threshold` mm or more are wet."""
        sums, spells = np.zeros((12, stations, len(LOG_EDGES) - 1, 3)), np.zeros((12, stations, 2, 2))
        days, drizzle, degree_days = np.zeros((12, 1)), np.zeros((12, stations)), np.zeros((12, stations))
        for first, values in pieces:
            months = months_from(first, len(values["pr"]))
            days[:, 0] += np.bincount(months, minlength=12)
            _count(sums, drizzle, values["pr"], months, least_wet(threshold))
            spells += count_spells(values["pr"] >= least_wet(threshold), months)
            temperatures = [values[name] for name in TEMPERATURES if name in values]
            if temperatures:
                np.add.at(degree_days, months, np.mean(temperatures, axis=0, dtype=np.float64))
            else:
                degree_days[:] = np.nan
        return cls(days, sums[..., 0], sums[..., 1], sums[..., 2], drizzle, spells, degree_days)

    def whole_year(self) -> Climate:
        """Return the same sums with the twelve months added into one."""
        return Climate(*(part.sum(axis=0, keepdims=True) for part in vars(self).values()))

    @property
    def wet_share(self) -> Floats:
        """The share of days that are wet."""
        return self.count.sum(axis=-1) / self.days

    def exceeded(self, share: float | Floats) -> Floats:
        """Return the daily amount that this share of all days exceeds, or NaN if fewer days are wet."""
        wanted = (np.asarray(share) * self.days)[..., None]
        from_class = np.cumsum(self.count[..., ::-1], axis=-1)[..., ::-1]
        at = np.maximum((from_class >= wanted).sum(axis=-1, keepdims=True) - 1, 0)
        surplus, inside = np.take_along_axis(from_class, at, -1) - wanted, np.take_along_axis(self.count, at, -1)
        amount = np.exp(LOG_EDGES[at] + surplus / np.maximum(inside, 1) / _PER_LOG)
        return np.where(surplus >= 0, amount, np.nan)[..., 0]

    def measures(self) -> dict[str, Floats]:
        """Return the statistic that each setting of `ClimateChange` acts on, under that setting's name."""
        wet, total = self.count.sum(axis=-1), self.total.sum(axis=-1)
        with np.errstate(divide="ignore", invalid="ignore"):
            variation = np.sqrt(np.maximum(self.squares.sum(axis=-1) * wet / total**2 - 1, 0))
            lengths = 1 / ending_rates(self.spells)
        return {
            "mean_percent": (total + self.drizzle) / self.days,
            "wet_days_percent": self.wet_share,
            "variability_percent": variation,
            "extremes_percent": self.exceeded(EXTREME_SHARE),
            "temperature_degrees": self.degree_days / self.days,
            "dry_spell_percent": lengths[..., 0],
            "wet_spell_percent": lengths[..., 1],
        }

    def ratios_to(self, baseline: Climate) -> dict[str, Floats]:
        """Return each statistic over the baseline's, as month x station; 1 where that ratio means nothing."""
        before = baseline.measures()
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = {name: measure / before[name] for name, measure in self.measures().items()}
        return {name: np.where(np.isfinite(ratio) & (ratio > 0), ratio, 1) for name, ratio in ratios.items()}

    def change_from(self, baseline: Climate) -> dict[str, Floats]:
        """Return each statistic's change by month, averaged over the stations; NaN where the baseline has none."""
        before, changes = baseline.measures(), {}
        for name, after in self.measures().items():
            with np.errstate(divide="ignore", invalid="ignore"):
                change = after - before[name] if name.endswith("degrees") else 100 * (after / before[name] - 1)
            changes[name] = np.ma.masked_invalid(change).mean(axis=1).filled(np.nan)
        return changes


def ending_rates(spells: Floats) -> Floats:
    """Return the daily probability that a dry and that a wet spell ends, which is one over its mean length."""
    return spells[..., [0, 1], [1, 0]] / np.maximum(spells.sum(axis=-1), 1)


@kernel
def count_spells(wet: Bools, months: Ints) -> Floats:
    """Count the transitions from day to day, as month x station x yesterday x today, where 0 is dry and 1 is wet."""
    counts = np.zeros((12, wet.shape[1], 2, 2))
    for day in range(1, len(wet)):
        for station in range(wet.shape[1]):
            counts[months[day], station, int(wet[day - 1, station]), int(wet[day, station])] += 1
    return counts


@kernel
def _count(sums: Floats, drizzle: Floats, rain: Floats, months: Ints, least: np.float32) -> None:
    """Add each wet day to the histogram `sums` (count, total, squares), and each lighter day to `drizzle`."""
    for day in range(len(rain)):
        for station in range(rain.shape[1]):
            amount = np.float64(rain[day, station])
            if amount >= least:
                level = min(max(int((math.log(amount) - _LOWEST) * _PER_LOG), 0), sums.shape[2] - 1)
                sums[months[day], station, level, 0] += 1
                sums[months[day], station, level, 1] += amount
                sums[months[day], station, level, 2] += amount * amount
            elif amount > 0:
                drizzle[months[day], station] += amount
