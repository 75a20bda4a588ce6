"""Distributions of wet-day amounts, and of the total of n wet days in a block (Buishand 2007; Deidda 2010)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError
from weathergen.extremes.gpd import pareto
from weathergen.models.parametric.occurrence import MIN_BLOCKS
from weathergen.models.tails.daily import fit_daily_tail
from weathergen.system.arrays import Floats, Ints

MIN_WET_DAYS = 10


@dataclass(frozen=True)
class Gamma:
    """Independent gamma amounts (Eq. 10); shape 1 is the exponential (Eq. 1)."""

    shape: float
    scale: float

    def sf(self, total: ArrayLike, n: int | Ints = 1) -> Floats:
        """Return the probability that the total of `n` wet days exceeds `total` mm."""
        from scipy.special import gammaincc

        return gammaincc(n * self.shape, np.asarray(total, dtype=np.float64) / self.scale)

    def pdf(self, total: ArrayLike, n: int | Ints = 1) -> Floats:
        """Return the density of the total of `n` wet days."""
        from scipy.special import gammaln, xlogy

        x, a = np.asarray(total, dtype=np.float64) / self.scale, n * self.shape
        return np.exp(xlogy(a - 1, x) - x - gammaln(a)) / self.scale

    def isf(self, survival: float) -> float:
        """Return the amount that one wet day exceeds with probability `survival`."""
        from scipy.special import gammainccinv

        return float(gammainccinv(self.shape, survival) * self.scale)


@dataclass(frozen=True)
class CompoundGamma:
    """Gamma amounts whose scale is drawn once per block; its inverse is gamma with shape `tau` and scale `beta`.

    Totals follow Eq. 12 with the exponent tau - 1, which the paper misprints as tau.
    """

    shape: float
    tau: float
    beta: float

    def sf(self, total: ArrayLike, n: int | Ints = 1) -> Floats:
        """Return the probability that the total of `n` wet days in one block exceeds `total` mm."""
        from scipy.special import betainc

        return betainc(self.tau, n * self.shape, 1 / (1 + self.beta * np.asarray(total, dtype=np.float64)))

    def pdf(self, total: ArrayLike, n: int | Ints = 1) -> Floats:
        """Return the density of the total of `n` wet days in one block."""
        from scipy.special import betaln, xlogy

        x, a = self.beta * np.asarray(total, dtype=np.float64), n * self.shape
        return self.beta * np.exp(xlogy(a - 1, x) - (a + self.tau) * np.log1p(x) - betaln(a, self.tau))

    def isf(self, survival: float) -> float:
        """Return the amount that one wet day exceeds with probability `survival`."""
        from scipy.special import betaincinv

        return float((1 / betaincinv(self.tau, self.shape, survival) - 1) / self.beta)


@dataclass(frozen=True)
class ThresholdInvariant:
    """Amounts with a GPD tail (Deidda 2010, Eq. 10) above `threshold`, and the record's own below it.

    A share `exceedance` of the wet days lies in the tail; the others are drawn from `small`. `scale` is the GPD's scale
    at a threshold of 0.
    """

    shape: float
    scale: float
    threshold: float = 0.0
    exceedance: float = 1.0
    small: tuple[float, ...] = ()

    @property
    def excess_scale(self) -> float:
        """The GPD's scale at the threshold."""
        return self.scale + self.shape * self.threshold

    def sf(self, amount: ArrayLike) -> Floats:
        """Return the probability that a wet day exceeds an `amount` above the threshold."""
        excess = (np.asarray(amount, dtype=np.float64) - self.threshold) / self.excess_scale
        return self.exceedance * pareto.survival(excess, self.shape)

    def isf(self, survival: float) -> float:
        """Return the amount that a wet day exceeds with probability `survival`, but at least the threshold."""
        depth = np.log(max(self.exceedance / survival, 1))
        return float(self.threshold + self.excess_scale * pareto.growth(depth, self.shape))


Amounts = Gamma | CompoundGamma | ThresholdInvariant


def fit_amounts(kind: str, days: Floats, blocks: Floats) -> tuple[Amounts, str | None]:
    """Fit the distribution of wet-day amounts to a season's observed `days` and its complete `blocks`.

    Returns the distribution and, if the data forced a simpler one than `kind`, the reason.
    """
    wet = days[days > 0]
    if not len(wet):
        return Gamma(1.0, 1.0), "no wet days, so it stays dry"
    mean = float(wet.mean())
    if kind == "exponential":
        return Gamma(1.0, mean), None
    if len(wet) < MIN_WET_DAYS or np.ptp(wet) == 0:
        return Gamma(1.0, mean), "hardly any rain, so amounts are exponential"
    variance = float(wet.var(ddof=1))
    simple = Gamma(mean**2 / variance, variance / mean)
    if kind == "gamma":
        return simple, None
    return _fit_mtm(days, simple) if kind == "mtm" else _fit_compound_gamma(blocks, mean, simple)


def _fit_mtm(days: Floats, simple: Gamma) -> tuple[Amounts, str | None]:
    """Fit a GPD tail by the multiple threshold method, or fall back on `simple` and say why."""
    try:
        tail = fit_daily_tail(days)
    except FitError:
        return simple, "too few heavy days for MTM, so amounts are gamma"
    wet = days[days > 0]
    small = tuple(np.sort(wet[wet <= tail.threshold]).tolist())
    scale = tail.scale - tail.shape * tail.base
    return ThresholdInvariant(tail.shape, scale, tail.base, 1 - len(small) / len(wet), small), None


def _fit_compound_gamma(blocks: Floats, mean: float, simple: Gamma) -> tuple[Amounts, str | None]:
    """Fit the compound gamma to the variances within and between blocks, or fall back on `simple` and say why."""
    counts = (blocks > 0).sum(axis=1)
    blocks, counts = blocks[counts > 0], counts[counts > 0]
    if (counts > 1).sum() < MIN_BLOCKS:
        return simple, "too few blocks with several wet days and no gaps, so amounts are gamma"
    # Appendix 1, solved in closed form.
    n, means = counts.sum(), blocks.sum(axis=1) / counts
    overall = blocks.sum() / n
    within = (((blocks - means[:, None]) ** 2)[blocks > 0]).sum() / (n - len(counts))
    between = ((counts * (means - overall) ** 2).sum() - (len(counts) - 1) * within) / (n - (counts**2).sum() / n)
    if between <= 0 or within <= 0:
        return simple, "no persistence in amounts, so they are gamma"
    tau = float(2 + overall**2 / between)
    shape = float(overall**2 * (tau - 1) / ((tau - 2) * within))
    return CompoundGamma(shape, tau, shape / (mean * (tau - 1))), None
