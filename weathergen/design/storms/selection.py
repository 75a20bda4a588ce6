"""Choosing design storms that span the candidates' timing and antecedent rain evenly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.design.storms.candidates import Candidate
from weathergen.system.arrays import Floats

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class Selection(NamedTuple):
    """The chosen `storms`, and the `wetness` of each: the rank of its antecedent rain among all candidates."""

    storms: list[Candidate]
    wetness: Floats


def select_storms(candidates: Sequence[Candidate], count: int) -> Selection:
    """Choose `count` candidates that each stand for an equal share of all, from front-loaded to back-loaded."""
    wetness = _percentile_ranks([candidate.antecedent for candidate in candidates])
    timing = _percentile_ranks([candidate.half_time for candidate in candidates])
    chosen = sorted(_spread_evenly(timing, wetness, count), key=lambda number: candidates[number].half_time)
    return Selection([candidates[number] for number in chosen], wetness[chosen])


def _percentile_ranks(values: list[float]) -> Floats:
    """Return the rank of each value on a scale from 0 to 1. Equal values share a rank."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / (2 * len(values))


def _spread_evenly(timing: Floats, wetness: Floats, count: int) -> list[int]:
    """Return the positions of the candidates closest to a Latin hypercube over the ranks of timing and wetness."""
    from scipy.optimize import linear_sum_assignment

    strata = (np.arange(count) + 0.5) / count
    # The golden ratio pairs the strata evenly, so that timing and wetness are unrelated in the ensemble.
    paired = strata[np.argsort(np.argsort((0.5 + np.arange(count) * _GOLDEN_RATIO) % 1))]
    distances = (strata[:, None] - timing) ** 2 + (paired[:, None] - wetness) ** 2
    return linear_sum_assignment(distances)[1].tolist()
