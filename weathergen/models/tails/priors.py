"""Priors for the GPD shape: what is known of a gauge's tail before its own heavy days are looked at."""

import math
from typing import NamedTuple

import numpy as np

from weathergen.models.tails.settings import Prior
from weathergen.system.arrays import Floats

# The climate prior's mean is _INTERCEPT + _SLOPE x the shape of all wet days, a line chosen on held-out years. It
# exceeds that shape by _HEAVIER at most. _SPREAD is its standard deviation.
_INTERCEPT, _SLOPE, _HEAVIER = 0.045, 0.3, 0.01
_SPREAD = 0.016
# The shapes of real gauges spread more widely, though their own heavy days say little about which way. Intervals
# allow for this standard deviation.
_DOUBT = 0.055
WET_MM = 1  # the climate prior looks at the days with this much rain


class ShapePrior(NamedTuple):
    """A normal prior for the GPD shape.

    Attributes:
        mean: the shape toward which an estimate is pulled.
        spread: the standard deviation that sets how far it is pulled.
        doubt: the standard deviation that confidence intervals allow for.
        draw: in a bootstrap fit, a standard normal number that stands for the prior's own error.
    """

    mean: float
    spread: float
    doubt: float
    draw: float = 0.0

    def pull(self, variance: float) -> float:
        """Return the weight of the prior's mean beside an estimate with this sampling `variance`."""
        return variance / (variance + self.spread**2)

    def updated(self, estimate: float, variance: float) -> float:
        """Return the posterior mean for an `estimate` with this sampling `variance`, plus any drawn error."""
        pull, weaker = self.pull(variance), variance / (variance + self.doubt**2)
        # The further the record is from the prior, the more it matters how far the prior is trusted.
        error = math.hypot(pull * self.doubt, (pull - weaker) * (self.mean - estimate))
        return estimate + pull * (self.mean - estimate) + self.draw * error


def shape_prior(prior: Prior, rain: Floats) -> ShapePrior | None:
    """Return the prior that the setting `prior` stands for at a gauge with this daily rain."""
    if not isinstance(prior, str):
        return ShapePrior(prior[0], prior[1], prior[1]) if prior else None
    excesses = rain.compress(rain >= WET_MM) - WET_MM
    body = moment_shape(excesses.mean(), excesses.var()) if len(np.unique(excesses)) > 10 else 0.2
    return ShapePrior(float(climate_shape(body)), _SPREAD, _DOUBT)


def moment_shape(mean: Floats | float, variance: Floats | float) -> Floats:
    """Return the shape of the GPD with this mean and variance (Hosking & Wallis 1987)."""
    return (1 - np.square(mean) / variance) / 2


def climate_shape(body: Floats | float) -> Floats:
    """Return the shape to expect of a tail, given the GPD shape `body` of all wet days.

    That is low where rain is even, and high where it comes in downpours.
    """
    body = np.maximum(body, -0.1)
    return np.minimum(_INTERCEPT + _SLOPE * body, body + _HEAVIER)


def with_random_error(priors: list[ShapePrior | None], random: np.random.Generator) -> list[ShapePrior | None]:
    """Return the priors for one bootstrap fit, with one random error that all stations share."""
    normal = random.standard_normal()
    return [prior and prior._replace(draw=normal) for prior in priors]
