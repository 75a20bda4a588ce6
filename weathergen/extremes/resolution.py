"""Detecting how a record was rounded: one gauge step or a mixture, also after a conversion from inches."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, check_inside
from weathergen.extremes.samples import Vector
from weathergen.extremes.tally import Tally

# Candidate steps, as multiples of the grid on which values are written, so that no unit is assumed.
# 2.54 is a hundredth of an inch written in tenths of a mm.
_MULTIPLES = np.array([1, 2, 2.54, 5, 10, 12.7, 20, 25, 25.4, 50, 100, 127, 250, 254, 500, 1000])
# The share of the values that may lie off the grid on which the rest are written.
_OFF_GRID = 0.01
# A value counts as a multiple of a step if it is within this fraction of the step.
_SLACK = 0.02
_MIN_VALUES = 10
# A liking for the digits 0 and 5 looks a little like inches, so those need a larger share.
_MIN_SHARE, _MIN_INCH_SHARE = 0.02, 0.05
# A step is kept only if its share is this many standard errors above zero.
_MIN_STANDARD_ERRORS = 4
_EM_STEPS = 150


@dataclass(frozen=True)
class Resolution:
    """How a record was rounded: the `steps`, and the `shares` of the values that were rounded to each.

    Unrounded data has no steps. `grid` is the last digit to which the rounded values were then written, such as 0.1 for
    a step of 0.254; it is 0 if they were written exactly.
    """

    steps: tuple[float, ...] = ()
    shares: tuple[float, ...] = ()
    grid: float = 0.0

    def __post_init__(self) -> None:
        for value in (*self.steps, *self.shares):
            check_inside("Each step and share of a resolution", value, 0, np.inf, error=FitError)
        if len(self.steps) != len(self.shares) or (self.steps and abs(sum(self.shares) - 1) > 1e-6):
            raise FitError("A resolution needs one share for each step, and shares that add up to 1.")

    @property
    def step(self) -> float | None:
        """The step with the largest share."""
        return self.steps[int(np.argmax(self.shares))] if self.steps else None

    def __str__(self) -> str:
        if len(self.steps) < 2:
            return f"{self.step:g}" if self.steps else "not rounded"
        parts = sorted(zip(self.shares, self.steps, strict=True), reverse=True)
        return ", ".join(f"{step:g} ({share:.0%})" for share, step in parts)


def resolve_resolution(resolution: Resolution | float | None, tally: Tally) -> Resolution:
    """Return a `Resolution` from a user's argument: one as it is, a single step (0 for none), or None to detect it."""
    if resolution is None:
        return _detect(tally)
    if isinstance(resolution, Resolution):
        return resolution
    if np.ndim(resolution):
        raise FitError("resolution must be one step or a Resolution here; only `fit` takes one per observation.")
    return Resolution((resolution,), (1.0,)) if resolution else Resolution()


def nearest_multiples(values: Vector, steps: Vector, grid: float) -> tuple[Vector, np.ndarray]:
    """Return each value's nearest multiple of each step, and whether that could have been written as the value."""
    multiples = np.round(values[:, None] / steps) * steps
    slack = grid * 0.505 if grid else steps.min() * _SLACK
    return multiples, abs(multiples - values[:, None]) <= slack


def _writing_grid(tally: Tally) -> float | None:
    """Return the grid on which values are written: the largest number of which nearly all are multiples, or None."""
    # The smallest values carry the least floating-point error.
    values, counts = tally.values[:400], tally.counts[:400]
    gaps = np.diff(values, prepend=0)
    gaps = gaps[gaps > 1e-5 * values]
    ordered = np.sort(gaps)
    alike = np.searchsorted(ordered, ordered * 1.001) - np.arange(len(ordered))
    commonest = gaps[abs(gaps / ordered[alike.argmax()] - 1) < 0.002][0]
    for divisor in range(1, 255):
        units = values * divisor / commonest
        whole = np.round(units)
        on = (abs(units - whole) < _SLACK) & (whole > 0)
        if counts[on].sum() >= (1 - _OFF_GRID) * counts.sum():
            grid = float(values[on].sum() / whole[on].sum())
            short = float(f"{grid:.4g}")
            return short if abs(short / grid - 1) < 2e-7 else grid
    return None


def _mixture_weights(densities: Vector, counts: Vector) -> tuple[Vector, Vector]:
    """Return the maximum-likelihood weights of a mixture's known components, by EM, and their standard errors.

    `densities` is value x component, and `counts` says how often each value occurs.
    """
    weights = np.full(densities.shape[1], 1 / densities.shape[1])
    # Stray values that no component explains must not make the likelihood zero.
    background = 1e-6 / len(counts)
    for _ in range(_EM_STEPS):
        weights *= (counts / (densities @ weights + background)) @ densities / counts.sum()
    scores = densities / (densities @ weights + background)[:, None]
    information = (scores.T * counts) @ scores + 1e-9 * np.eye(len(weights))
    return weights, np.sqrt(abs(np.diag(np.linalg.inv(information))))


def _step_shares(units: Vector, counts: Vector) -> tuple[Vector, Vector]:
    """Return the steps to which values were rounded, and their shares. Values and steps are in units of the grid."""
    below = (np.cumsum(counts) - counts / 2) / counts.sum()
    # Mid-ranks are little moved by rounding, so a smooth curve through them stands for the unrounded distribution.
    curve = np.polynomial.Polynomial.fit(np.log(units), np.log(-np.log1p(-below)), 3, w=np.sqrt(counts))

    def passing(x: Vector) -> Vector:
        """Return the probability that an unrounded value exceeds x."""
        return np.exp(-np.exp(np.minimum(curve(np.log(x)), 6)))

    # Observers treat the smallest amounts in ways of their own, and the curve is loose at the top.
    used = (below > 0.25) & (below < 0.995)
    units, counts = units[used], counts[used]
    steps = _MULTIPLES[max(1, np.ptp(units) / 2) >= _MULTIPLES]
    multiples, on = nearest_multiples(units, steps, 1)
    multiples = np.maximum(multiples, steps)
    mass = on * np.maximum(passing(multiples - steps / 2) - passing(multiples + steps / 2), 1e-12)
    first, last = np.ceil((units[0] - 0.5) / steps), np.floor((units[-1] + 0.5) / steps)
    reach = np.maximum(passing((first - 0.5) * steps) - passing((last + 0.5) * steps), 1e-12)
    kept = np.flatnonzero((mass.sum(axis=0) > 0) & (mass.sum(axis=0) < 1.5 * reach) | (steps == 1))
    # Drop the step with the least evidence and fit again, until every step that is left is significant.
    while True:
        weights, errors = _mixture_weights(mass[:, kept] / reach[kept], counts)
        least = np.where(steps[kept] % 1 > 0, _MIN_INCH_SHARE, _MIN_SHARE)
        weak = (weights < least) | (weights < _MIN_STANDARD_ERRORS * errors)
        if len(kept) == 1 or not weak.any():
            shares = weights / reach[kept]
            return steps[kept], shares / shares.sum()
        evidence = np.where(weak, weights / errors, np.inf)
        vanished = weights < 1e-4
        kept = kept[~vanished] if vanished.any() and not vanished.all() else np.delete(kept, evidence.argmin())


def _detect(tally: Tally) -> Resolution:
    """Return the resolution of a tally. With too few values to tell a mixture, the grid is the only step."""
    grid = _writing_grid(tally) if tally.counts.sum() >= _MIN_VALUES and len(tally.values) > 1 else None
    if grid is None:
        return Resolution()
    units, position = np.unique(np.maximum(np.round(tally.values / grid), 1), return_inverse=True)
    counts = np.bincount(position, tally.counts).astype(np.float64)
    if len(units) < _MIN_VALUES or counts.sum() < 100 or counts.max() > 0.7 * counts.sum():
        return Resolution((grid,), (1.0,), grid)
    multiples, shares = _step_shares(units, counts)
    return Resolution(tuple(float(f"{m * grid:.14g}") for m in multiples), tuple(shares.tolist()), grid)


def detect_resolution(values: ArrayLike) -> Resolution:
    """Detect the step, or the mixture of steps, to which values were rounded.

    Each candidate step predicts counts at its own multiples only. The shares maximise the likelihood of the observed
    counts, and a step is kept if its share is at least 2% (5% for converted inches) and four standard errors.

    Args:
        values: the recorded amounts, in any unit. NaN and zeros are ignored.

    Returns:
        The steps, in that unit, with their shares; none for unrounded values.

    Raises:
        InvalidSampleError: a value is negative or infinite.

    Example:
        >>> wg.gpd.detect_resolution(wg.example_record().pr[:, 0]).step
        0.1
    """
    return _detect(Tally.of(values))
