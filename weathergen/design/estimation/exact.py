"""Exact distributions of block totals and seasonal maxima for the parametric model (Buishand 2007, Eqs. 2 to 13)."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.design.estimation.quantiles import order_statistic_error
from weathergen.design.totals.maxima import Windows
from weathergen.errors import InputError, notify
from weathergen.models.assembly import Fit
from weathergen.models.parametric.amounts import CompoundGamma, Gamma, ThresholdInvariant
from weathergen.models.parametric.model import ParametricFit
from weathergen.records.durations import duration_words
from weathergen.records.seasons import CYCLE_YEARS, Season, is_leap
from weathergen.system.arrays import Floats, Ints


class NoExactDistributionError(InputError):
    """The generator has no closed form for these totals; the message says why."""


class _Distribution(ABC):
    """A distribution of amounts in mm. It is built on the survival function, which stays accurate in the far tail."""

    @abstractmethod
    def sf(self, amount: ArrayLike) -> Floats:
        """The probability of more than `amount`."""

    @abstractmethod
    def pdf(self, amount: ArrayLike) -> Floats:
        """The density at a positive `amount`; no rain at all has the probability `cdf(0)`."""

    def cdf(self, amount: ArrayLike) -> Floats:
        """The probability of `amount` mm or less."""
        return 1 - self.sf(amount)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The amount that is not exceeded with this probability."""
        return self._isf(1 - np.asarray(probability, dtype=np.float64))

    def _isf(self, survival: Floats) -> Floats:
        """Return the amount that is exceeded with this probability: the inverse of the survival function."""
        from scipy.optimize.elementwise import find_root

        if not ((survival > 0) & (survival <= 1)).all():
            raise InputError("A probability must be at least 0 and below 1, and a return period above 1.")
        # The root is sought in the logarithm of the amount, from 1e-12 to 1e12 mm.
        root = find_root(lambda log, wanted: self.sf(10**log) - wanted, (-12.0, 12.0), args=(survival,))
        return np.where(self.sf(1e-12) > survival, 10 ** np.nan_to_num(root.x, nan=12.0), 0.0)[()]


@dataclass(frozen=True, eq=False)
class BlockTotal(_Distribution):
    """The distribution of a block's total in `season` (Eq. 2). `wet_days[n]` is the probability of n wet days."""

    season: Season
    wet_days: Floats
    amounts: Gamma | CompoundGamma

    def sf(self, amount: ArrayLike) -> Floats:
        x = np.asarray(amount, dtype=np.float64)
        given = self.amounts.sf(np.maximum(x, 0)[..., None], np.arange(1, len(self.wet_days)))
        return np.where(x < 0, 1.0, np.minimum(given @ self.wet_days[1:], 1))[()]

    def pdf(self, amount: ArrayLike) -> Floats:
        x = np.asarray(amount, dtype=np.float64)
        given = self.amounts.pdf(np.where(x <= 0, 1, x)[..., None], np.arange(1, len(self.wet_days)))
        return np.where(x <= 0, 0.0, given @ self.wet_days[1:])[()]


@dataclass(frozen=True, eq=False)
class SeasonalMaximum(_Distribution):
    """The distribution of the largest of a season's block totals (Eqs. 6 and 13).

    Leap years can hold one block more, so this mixes kinds of year: kind i has the share `shares[i]` of all years and
    `counts[i, j]` blocks like `blocks[j]`.
    """

    blocks: tuple[BlockTotal, ...]
    counts: Ints
    shares: Floats

    def _log_cdfs(self, amount: ArrayLike) -> Floats:
        """Return the logarithm of each kind of block's distribution function, along a new last axis."""
        survival = np.stack([block.sf(amount) for block in self.blocks], axis=-1)
        return np.log1p(-np.minimum(survival, np.nextafter(1, 0)))

    def sf(self, amount: ArrayLike) -> Floats:
        return -np.expm1(self._log_cdfs(amount) @ self.counts.T) @ self.shares

    def pdf(self, amount: ArrayLike) -> Floats:
        """The density per mm at `amount` (Eq. 8)."""
        logs = self._log_cdfs(amount)
        hazards = np.stack([block.pdf(amount) for block in self.blocks], axis=-1) / np.exp(logs)
        return (np.exp(logs @ self.counts.T) * (hazards @ self.counts.T)) @ self.shares

    def return_level(self, return_period: ArrayLike) -> Floats:
        """The amount exceeded once in `return_period` years."""
        return self._isf(1 / np.asarray(return_period, dtype=np.float64))

    def standard_error(self, return_period: ArrayLike, years: int) -> Floats:
        """The Monte Carlo error, in mm, of a return level read from `years` simulated years (Eq. 7)."""
        return order_statistic_error(return_period, years, 1 / self.pdf(self.return_level(return_period)))


def exact_distributions(fit: Fit, windows: Sequence[Windows]) -> dict[int, SeasonalMaximum]:
    """Return the exact distributions of the windows that have one, by their position.

    If the model is parametric, a notice says why the other windows have none.
    """
    found, why_not = {}, None
    for position, own in enumerate(windows):
        try:
            found[position] = exact_distribution(fit, own)
        except NoExactDistributionError as reason:
            why_not = f"No exact rows for {duration_words(own.label)}. {reason}"
    if why_not and isinstance(fit.model, ParametricFit):
        notify(why_not)
    return found


def exact_distribution(fit: Fit, windows: Windows) -> SeasonalMaximum:
    """Return the exact distribution of a season's largest total, or raise NoExactDistributionError.

    It exists if the totals are independent, and each lies within one of the model's seasons.
    """
    model = fit.model
    if not isinstance(model, ParametricFit) or fit.recipe.cap is not None:
        raise NoExactDistributionError("Only the parametric model, without a cap, has an exact distribution.")
    if model.tail is not None:
        raise NoExactDistributionError("A tail changes the amounts, so there is no exact distribution. Use tail=None.")
    if windows.per_day > 1 or (windows.opens is None and windows.duration > 1):
        raise NoExactDistributionError("The exact distribution holds for blocks only, not for moving windows.")
    calendars = is_leap(CYCLE_YEARS) + 2 * is_leap(CYCLE_YEARS + 1) + 4 * is_leap(CYCLE_YEARS - 1)
    _, examples, frequency = np.unique(calendars, return_index=True, return_counts=True)
    counts = np.array([_count_blocks(model, windows, year) for year in CYCLE_YEARS[examples]])
    used = np.flatnonzero(counts.any(axis=0))
    blocks = []
    for season in used:
        amounts = model.amounts[season]
        if isinstance(amounts, ThresholdInvariant):
            raise NoExactDistributionError("Totals of mtm amounts have no closed form.")
        wet_days = model.occurrence[season].probabilities(windows.duration)
        blocks.append(BlockTotal(model.seasons[season], wet_days, amounts))
    return SeasonalMaximum(tuple(blocks), counts[:, used], frequency / frequency.sum())


def _count_blocks(model: ParametricFit, windows: Windows, year: int) -> Ints:
    """Return how many of one year's totals lie in each of the model's seasons.

    Raises NoExactDistributionError if a total straddles two seasons, or if totals depend on each other.
    """
    _, block = model.grid.locate(windows.first_days(year)[:, None] + np.arange(windows.duration))
    season = model.grid.season[block]
    if (season != season[:, :1]).any():
        raise NoExactDistributionError(f"Some {windows.duration}-day blocks straddle two of the model's seasons.")
    parts = zip(model.occurrence, model.amounts, strict=True)
    persistent = np.array([wet.clustering > 0 or isinstance(amounts, CompoundGamma) for wet, amounts in parts])
    tied = block[persistent[season[:, 0]]]
    if (tied != tied[:, :1]).any() or len(np.unique(tied[:, 0])) < len(tied):
        raise NoExactDistributionError(
            f"This model's days depend on each other within {model.grid.length}-day blocks, so only totals of "
            f"{model.grid.length} days have an exact distribution."
        )
    return np.bincount(season[:, 0], minlength=len(model.seasons))
