"""What is known of the shape of a gauge's tail before its own heavy days are looked at."""

import math
from typing import NamedTuple

import numpy as np

from weathergen.models.tails.settings import Prior
from weathergen.system.arrays import Floats

# The shape where a quarter of the days are wet, and its rise each time that share falls by a factor e. They are chosen
# on held-out years, and the rise holds only over the shares that those gauges have.
_SHAPE, _RISE, _SHARES = 0.10, 0.03, (0.07, 0.5)
_SPREAD = 0.018
# The shapes of real gauges spread more than that, but their own heavy days say little about which way.
_DOUBT = 0.045


class Belief(NamedTuple):
    """A normal prior. An estimate is pulled toward `mean` by `spread`; intervals let the mean be wrong by `doubt`."""

    mean: float
    spread: float
    doubt: float

    def updated(self, estimate: float, variance: float) -> float:
        return estimate + (self.mean - estimate) * variance / (variance + self.spread**2)


def belief_of(prior: Prior, rain: Floats) -> Belief | None:
    """What the setting `prior` means for a gauge."""
    if isinstance(prior, str):
        share = np.clip((rain >= 1).sum() / max(np.isfinite(rain).sum(), 1), *_SHARES)
        return Belief(_SHAPE - _RISE * math.log(4 * share), _SPREAD, _DOUBT)
    return Belief(prior[0], prior[1], prior[1]) if prior else None


def drawn(priors: list[Belief | None], random: np.random.Generator) -> list[Belief | None]:
    """With their means drawn, alike for all stations, so that bootstrap fits spread as the posterior does."""
    normal = random.standard_normal()
    return [prior and prior._replace(mean=prior.mean + prior.doubt * normal) for prior in priors]
