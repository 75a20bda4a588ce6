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
        from scipy.special import gammaincc

        return gammaincc(n * self.shape, np.asarray(total, dtype=np.float64) / self.scale)

    def pdf(self, total: ArrayLike, n: int | Ints = 1) -> Floats:
        from scipy.special import gammaln, xlogy

        x, a = np.asarray(total, dtype=np.float64) / self.scale, n * self.shape
        return np.exp(xlogy(a - 1, x) - x - gammaln(a)) / self.scale

    def isf(self, survival: float) -> float:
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
        from scipy.special import betainc

        return betainc(self.tau, n * self.shape, 1 / (1 + self.beta * np.asarray(total, dtype=np.float64)))

    def pdf(self, total: ArrayLike, n: int | Ints = 1) -> Floats:
        from scipy.special import betaln, xlogy

        x, a = self.beta * np.asarray(total, dtype=np.float64), n * self.shape
        return self.beta * np.exp(xlogy(a - 1, x) - (a + self.tau) * np.log1p(x) - betaln(a, self.tau))

    def isf(self, survival: float) -> float:
        from scipy.special import betaincinv

        return float((1 / betaincinv(self.tau, self.shape, survival) - 1) / self.beta)


@dataclass(frozen=True)
class ThresholdInvariant:
    """A share `exceedance` of wet days follows Deidda's Eq. 10 above `threshold`; the rest are the `small` amounts.

    `scale` is that at threshold 0.
    """

    shape: float
    scale: float
    threshold: float = 0.0
    exceedance: float = 1.0
    small: tuple[float, ...] = ()

    @property
    def excess_scale(self) -> float:
        return self.scale + self.shape * self.threshold

    def sf(self, amount: ArrayLike) -> Floats:
        """Holds above the threshold."""
        excess = (np.asarray(amount, dtype=np.float64) - self.threshold) / self.excess_scale
        return self.exceedance * pareto.survival(excess, self.shape)

    def isf(self, survival: float) -> float:
        """Not below the threshold."""
        depth = np.log(max(self.exceedance / survival, 1))
        return float(self.threshold + self.excess_scale * pareto.growth(depth, self.shape))


Amounts = Gamma | CompoundGamma | ThresholdInvariant


def fit_amounts(kind: str, days: Floats, blocks: Floats) -> tuple[Amounts, str | None]:
    """Moment estimators or MTM, from a season's observed days and complete blocks; also says why it fell back."""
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
    if kind == "mtm":
        try:
            tail = fit_daily_tail(days)
        except FitError:
            return simple, "too few heavy days for MTM, so amounts are gamma"
        small = tuple(np.sort(wet[wet <= tail.threshold]).tolist())
        scale = tail.scale - tail.shape * tail.base
        return ThresholdInvariant(tail.shape, scale, tail.base, 1 - len(small) / len(wet), small), None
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
