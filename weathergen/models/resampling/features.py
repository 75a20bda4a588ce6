"""What makes two days alike.

Features are rounded to a lattice, and days on the same point form a class. Equal distances are then exactly equal,
and the number of states that the chain can be in is bounded, whatever the precision of the data.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from weathergen.extremes.resolution import detect_resolution
from weathergen.models.history import History
from weathergen.models.resampling.moments import WET
from weathergen.models.resampling.variables import Variable
from weathergen.records.record import TEMPERATURES
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

_RAIN_STEP = 0.25  # of the square root of the amount, in mean wet-day amounts
_TEMPERATURE_STEP = 0.4  # of a standard deviation
_RANGE_STEP = 1.2
_PATTERN_STEP = 1.5
_WET_SHARE_CLASSES = 3
_STAGES = (0.45, 0.8)  # quantiles of how long it has been dry, on dry days
_MAX_LEVELS = 1000  # lag classes must fit in ten bits


@dataclass(frozen=True, eq=False)
class Classes:
    """Each day's class (-1 for a gap), and each class's lattice point, whose first coordinate is the rain.

    As the day before yesterday a class counts only through its rain: `lag[class]` indexes `lag_points`.
    The classes from `first_late` on are in the last stage of a dry spell.
    """

    of_day: Ints
    points: Floats
    lag: Ints
    lag_points: Floats
    first_late: int


def _classify(columns: list[Floats], usable: Bools, order: int, stage: Ints | None = None) -> Classes:
    """The first column is the rain. Classes are ordered by the `stage` of a dry spell, and then by their columns."""
    keys = np.array(columns if stage is None else [stage, *columns], dtype=np.int64)
    low = keys.min(axis=1, keepdims=True)
    sizes = tuple(keys.max(axis=1) - low[:, 0] + 1)
    code = np.ravel_multi_index(tuple(keys - low), sizes)
    codes = np.unique(code)
    points, inverse = (np.unravel_index(codes, sizes) + low).T.astype(np.float64), np.searchsorted(codes, code)
    points = points if stage is None else np.roll(points, -1, axis=1)
    of_day = np.full(len(usable), -1, dtype=np.int32)
    of_day[usable] = inverse
    # With several features, pairs of rain levels share a lag class, which halves a much larger table.
    width = 1 if len(columns) == 1 else 2
    lagged = np.ceil(points[:, 0] / width) * width if order == 2 else np.zeros(len(points))
    lag_points, lag = np.unique(lagged, return_inverse=True)
    first_late = len(points) if stage is None else int((points[:, -1] < len(_STAGES)).sum())
    return Classes(of_day, points, lag.astype(np.int32), lag_points, first_late)


def one_class(history: History) -> Classes:
    """All days alike: the bootstrap."""
    return _classify([np.zeros(history.usable.sum())], history.usable, 1)


def gauge_classes(history: History, order: int) -> Classes:
    """Amounts in whole gauge units (Buishand 2007, Eqs. 14 and 16). Unrounded data gets a thousand levels."""
    rain = history.areal[history.usable]
    resolution = detect_resolution(rain)
    unit = resolution.grid or min(resolution.steps, default=0)
    levels = np.round(rain / (unit or 1))
    if not unit or len(np.unique(levels)) >= _MAX_LEVELS:
        levels = np.round(rain / rain.max() * _MAX_LEVELS)
    return _classify([np.where(rain > 0, np.maximum(levels, 1), 0)], history.usable, order)


def feature_classes(history: History, variables: Mapping[str, Variable], order: int, dry_spells: bool) -> Classes:
    """Areal rain on a square-root scale and, where the record has them, wet share, rain pattern and temperature."""
    pr = history.pr[history.usable]
    relative = pr / np.maximum(pr.mean(axis=0), 1e-12)
    areal = relative.mean(axis=1)
    columns = [np.ceil(np.sqrt(areal / areal[areal > 0].mean()) / _RAIN_STEP)]
    if pr.shape[1] > 1:
        columns.append(np.round((pr > 0).mean(axis=1) * _WET_SHARE_CLASSES))
        columns.append(_pattern(np.sqrt(relative)))
    scores = {name: variables[name].score[history.usable].mean(axis=1) for name in TEMPERATURES if name in variables}
    if scores:
        columns.append(_lattice(np.mean(list(scores.values()), axis=0), _TEMPERATURE_STEP))
    if "tasmin" in scores and "tasmax" in scores:
        columns.append(_lattice(scores["tasmax"] - scores["tasmin"], _RANGE_STEP))
    stage = _dry_spell_stage(history.areal)[history.usable] if dry_spells else None
    return _classify(columns, history.usable, order, stage)


def _dry_spell_stage(rain: Floats) -> Ints:
    """How long it has been dry, by the measure of this climate: a long spell is less likely to end than a new one."""
    days, dry = np.arange(len(rain)), rain < WET
    age = days - np.maximum.accumulate(np.where(dry, -1, days))
    return np.searchsorted(np.quantile(age[dry], _STAGES) if dry.any() else [], age)


def _pattern(roots: Floats) -> Floats:
    """The leading principal component of where it rains, given how much.

    Further components thin out the neighbours, so that days are drawn unevenly and station means drift.
    """
    from sklearn.decomposition import PCA

    contrasts = roots - roots.mean(axis=1, keepdims=True)
    if contrasts.var(axis=0).max() < 1e-18:
        return np.zeros(len(roots))
    with SCIKIT_LEARN_LOCK:
        leading = PCA(1, svd_solver="covariance_eigh").fit(contrasts).components_[0]
    # Two stations have loadings of equal size, and rounding errors must not decide the sign.
    leading *= np.sign(leading[np.abs(leading).round(9).argmax()])
    return _lattice(contrasts @ leading, _PATTERN_STEP).clip(-2, 2)


def _lattice(values: Floats, step: float) -> Floats:
    return np.round((values - values.mean()) / max(float(values.std()), 1e-9) / step)
