"""Bootstrap confidence intervals for return levels, which carry the uncertainty of the finite record."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from weathergen.design.options import ENOUGH_PER_PERIOD
from weathergen.errors import InputError, held_back, warn
from weathergen.models.assembly import Fit
from weathergen.records.seasons import Season
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress, thread_map
from weathergen.system.randomness import Purpose, derive

Evaluation = TypeVar("Evaluation")

_MIN_REFIT_YEARS = 2800
# Intervals are symmetric in the logarithm of the amount plus this, in mm, so that dry seasons have one too.
_OFFSET_MM = 0.5


def refit_years(longest_period: float, years: int) -> int:
    """Return the years to simulate for each bootstrap refit, given the `years` behind the estimate itself.

    Fewer will do, since a refit's Monte Carlo variance is known and is subtracted.
    """
    return min(max(math.ceil(ENOUGH_PER_PERIOD * longest_period), _MIN_REFIT_YEARS), years)


def on_refits(
    fit: Fit,
    season: Season,
    evaluate: Callable[[Fit, int], Evaluation],
    *,
    refits: int,
    seed: int,
    threads: int | None,
    progress: Progress | None,
) -> list[Evaluation]:
    """Refit the generator to bootstrap samples of the record's years, and return what `evaluate` makes of each.

    `evaluate` gets the refit and a random key of its own. If over a tenth of the refits fail, this warns and returns an
    empty list.
    """

    def one(number: int) -> Evaluation | None:
        """Evaluate one refit; None if its sample cannot be fitted."""
        key = derive(seed, Purpose.REFIT, number)
        try:
            with held_back():
                return evaluate(fit.refit(np.random.default_rng(key), season), key)
        except InputError:
            return None

    results = []
    for number, result in enumerate(thread_map(one, range(refits), threads)):
        if result is not None:
            results.append(result)
        if progress:
            progress((number + 1) / refits)
    if len(results) < 0.9 * refits:
        warn(f"No interval: {refits - len(results)} of {refits} resampled records could not be fitted.")
        return []
    return results


def bootstrap_interval(
    estimate: Floats,
    error: Floats,
    refits: Sequence[tuple[Floats, Floats]],
    confidence: float,
    record_years: Floats | float,
) -> tuple[Floats, Floats]:
    """Return the lower and upper confidence bounds around `estimate`, from the spread of the refits' levels.

    Each level comes with its Monte Carlo error; the refits' is taken out of the spread and the estimate's is put in.
    Student's t allows for the spread itself being estimated, from few refits of few years.
    """
    from scipy.special import stdtrit  # the quantiles of Student's t

    levels, errors = np.swapaxes(refits, 0, 1)
    spread = np.log(levels + _OFFSET_MM).var(axis=0, ddof=1)
    noise = ((errors / (levels + _OFFSET_MM)) ** 2).mean(axis=0)
    variance = np.maximum(spread - noise, spread / 2) + (error / (estimate + _OFFSET_MM)) ** 2
    freedom = 1 / (1 / (len(levels) - 1) + 1 / np.maximum(record_years - 1, 1))
    factor = np.exp(stdtrit(freedom, (1 + confidence) / 2) * np.sqrt(variance))
    return np.maximum((estimate + _OFFSET_MM) / factor - _OFFSET_MM, 0), (estimate + _OFFSET_MM) * factor - _OFFSET_MM


@dataclass(frozen=True)
class Intervals:
    """The settings of the bootstrap: the confidence level, the number of refits and the years simulated for each."""

    confidence: float
    refits: int
    years: int
