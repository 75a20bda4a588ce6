"""How many days of a block are wet: the binomial and the beta-binomial (Buishand 2007, Eqs. 4 and 11)."""

import math
from dataclasses import dataclass

import numpy as np

from weathergen.system.arrays import Floats

MIN_BLOCKS = 10  # with fewer, a variance between blocks is not estimated


@dataclass(frozen=True)
class Occurrence:
    """The beta-binomial distribution of the number of wet days in a block.

    `clustering` is the paper's gamma. At 0 the days are independent, and the distribution is binomial.
    """

    wet_day_probability: float
    clustering: float = 0.0

    def probabilities(self, days: int) -> Floats:
        """Return the probabilities of 0, 1, ... `days` wet days in a block of that length."""
        steps = self.clustering * np.arange(days)
        with np.errstate(divide="ignore"):
            wet, dry, both = (
                np.r_[0, np.cumsum(np.log(start + steps))]
                for start in (self.wet_day_probability, 1 - self.wet_day_probability, 1)
            )
        orders = np.log([float(math.comb(days, n)) for n in range(days + 1)])
        return np.exp(orders + wet + dry[::-1] - both[-1])


def fit_occurrence(kind: str, days: Floats, blocks: Floats) -> tuple[Occurrence, str | None]:
    """Fit the number of wet days, by moments, to a season's observed `days` and its complete `blocks`.

    Returns the distribution and, if the data forced the binomial on it, the reason.
    """
    probability = float((days > 0).mean())
    simple = Occurrence(probability)
    length = blocks.shape[1]
    if kind == "binomial":
        return simple, None
    if len(blocks) < MIN_BLOCKS:
        return simple, "too few blocks without gaps, so occurrence is binomial"
    independent = length * probability * (1 - probability)
    variance = float((blocks > 0).sum(axis=1).var(ddof=1))
    if length == 1 or variance <= independent:
        return simple, "wet-day counts are not overdispersed, so occurrence is binomial"
    correlation = min((variance / independent - 1) / (length - 1), 0.99)
    return Occurrence(probability, correlation / (1 - correlation)), None
