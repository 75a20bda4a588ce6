"""What is known of the shape of a gauge's tail before its own heavy days are looked at."""

import math
from typing import NamedTuple

import numpy as np

from weathergen.models.tails.settings import Prior
from weathergen.system.arrays import Floats

# The tail's shape follows that of all wet days along this line, which is chosen on held-out years. It is hardly ever
# the heavier of the two.
_INTERCEPT, _SLOPE, _HEAVIER = 0.045, 0.3, 0.01
_SPREAD = 0.016
# The shapes of real gauges spread more than that, but their own heavy days say little about which way.
_DOUBT = 0.055


class Belief(NamedTuple):
    """A normal prior. An estimate is pulled toward `mean` as `spread` says; intervals allow for a spread of `doubt`.

    In a bootstrap fit, `draw` is a standard normal number that stands for what the prior may have wrong.
    """

    mean: float
    spread: float
    doubt: float
    draw: float = 0.0

    def updated(self, estimate: float, variance: float) -> float:
        pull, weaker = (variance / (variance + spread**2) for spread in (self.spread, self.doubt))
        # The further the record is from the prior, the more it matters how far the prior is trusted.
        error = math.hypot(pull * self.doubt, (pull - weaker) * (self.mean - estimate))
        return estimate + pull * (self.mean - estimate) + self.draw * error


def belief_of(prior: Prior, rain: Floats) -> Belief | None:
    """What the setting `prior` means for a gauge."""
    if not isinstance(prior, str):
        return Belief(prior[0], prior[1], prior[1]) if prior else None
    excesses = rain[rain >= 1] - 1
    # The GPD shape of all wet days, by moments: low where rain is even, and high where it comes in downpours.
    body = max((1 - excesses.mean() ** 2 / excesses.var()) / 2, -0.1) if len(np.unique(excesses)) > 10 else 0.2
    return Belief(float(min(_INTERCEPT + _SLOPE * body, body + _HEAVIER)), _SPREAD, _DOUBT)


def drawn(priors: list[Belief | None], random: np.random.Generator) -> list[Belief | None]:
    """For one bootstrap fit, with the same draw at all stations."""
    normal = random.standard_normal()
    return [prior and prior._replace(draw=normal) for prior in priors]
