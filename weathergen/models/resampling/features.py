"""Sort historical days into classes of similar weather, by which the k-NN model compares them.

Features are rounded to a lattice, and days on the same point form a class. Equal distances are then exactly equal, and
the number of states that the chain can be in is bounded, whatever the precision of the data.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from weathergen.extremes.resolution import detect_resolution
from weathergen.models.history import History
from weathergen.models.resampling.moments import WET
from weathergen.models.resampling.variables import SeasonalVariable
from weathergen.records.record import TEMPERATURES
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import day_blocks
from weathergen.system.parallel import SCIKIT_LEARN_LOCK

_RAIN_STEP = 0.25  # the width of a class of sqrt(amount / mean wet-day amount)
# The widths of the classes of temperature, its daily range and the rain pattern, in standard deviations.
_TEMPERATURE_STEP, _RANGE_STEP, _PATTERN_STEP = 0.4, 1.2, 1.5
_WET_SHARE_CLASSES = 3
_STAGES = (0.45, 0.8)  # quantiles of how long it has been dry, on dry days
_FULL_DECOMPOSITION = 100  # stations; its time grows with their cube
_MAX_LEVELS = 1000  # lag classes must fit in ten bits


@dataclass(frozen=True, eq=False)
class Classes:
    """The classes of the historical days.

    Attributes:
        of_day: each day's class; -1 for a gap.
        points: each class's point on the lattice of features. The first coordinate is the rain.
        lag: each class's lag class. The earlier of two compared days counts only through this, that is by its rain.
        lag_points: the rain of each lag class.
        first_late: the classes from this one on are in the last stage of a dry spell.
    """

    of_day: Ints
    points: Floats
    lag: Ints
    lag_points: Floats
    first_late: int


def _classify(columns: list[Floats], usable: Bools, order: int, stage: Ints | None = None) -> Classes:
    """Give the usable days with equal features the same class.

    `columns` are the rounded features, rain first. Classes are ordered by the `stage` of a dry spell, then by those.
    """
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
    """Put all days in one class, for the bootstrap."""
    return _classify([np.zeros(history.usable.sum())], history.usable, 1)


def gauge_classes(history: History, order: int) -> Classes:
    """Classify days by their rain in gauge units (Buishand 2007, Eqs. 14 and 16), or else in 1,000 levels."""
    rain = history.areal[history.usable]
    resolution = detect_resolution(rain)
    unit = resolution.grid or min(resolution.steps, default=0)
    levels = np.round(rain / (unit or 1))
    if not unit or len(np.unique(levels)) >= _MAX_LEVELS:
        levels = np.round(rain / rain.max() * _MAX_LEVELS)
    return _classify([np.where(rain > 0, np.maximum(levels, 1), 0)], history.usable, order)


def feature_classes(
    history: History, variables: Mapping[str, SeasonalVariable], order: int, dry_spells: bool
) -> Classes:
    """Classify days by the square root of areal rain and by whatever else the record has.

    That is the share of wet stations, the rain pattern, temperature, its daily range, and how long it has been dry.
    """
    relative = history.pr[history.usable]  # the one copy of the record, which is changed in place from here on
    relative /= np.maximum(relative.mean(axis=0), 1e-12)
    areal = relative.mean(axis=1)
    columns = [np.ceil(np.sqrt(areal / areal[areal > 0].mean()) / _RAIN_STEP)]
    if relative.shape[1] > 1:
        wet = np.concatenate([(relative[days] > 0).mean(axis=1) for days in day_blocks(relative)])
        columns.append(np.round(wet * _WET_SHARE_CLASSES))
        columns.append(_pattern(np.sqrt(relative, out=relative)))
    scores = {name: variables[name].score.mean(axis=1)[history.usable] for name in TEMPERATURES if name in variables}
    if scores:
        columns.append(_lattice(np.mean(list(scores.values()), axis=0), _TEMPERATURE_STEP))
    if "tasmin" in scores and "tasmax" in scores:
        columns.append(_lattice(scores["tasmax"] - scores["tasmin"], _RANGE_STEP))
    stage = _dry_spell_stage(history.areal)[history.usable] if dry_spells else None
    return _classify(columns, history.usable, order, stage)


def _dry_spell_stage(rain: Floats) -> Ints:
    """Return 0, 1 or 2 for each day, by how long it has been dry compared with this record's other dry days.

    It matters because a long spell is less likely to end than a new one.
    """
    days, dry = np.arange(len(rain)), rain < WET
    age = days - np.maximum.accumulate(np.where(dry, -1, days))
    return np.searchsorted(np.quantile(age[dry], _STAGES) if dry.any() else [], age)


def _pattern(roots: Floats) -> Floats:
    """Return each day's class of rain pattern: the leading principal component of the stations' departures.

    Further components thin out the neighbours, so that days are drawn unevenly and station means drift. The `roots` are
    overwritten.
    """
    contrasts = np.subtract(roots, roots.mean(axis=1, keepdims=True), out=roots)
    if np.ptp(contrasts, axis=0).max() < 1e-8:
        return np.zeros(len(roots))
    leading = _leading_component(contrasts)
    # Two stations have loadings of equal size, and rounding errors must not decide the sign.
    leading *= np.sign(leading[np.abs(leading).round(9).argmax()])
    return _lattice(contrasts @ leading, _PATTERN_STEP).clip(-2, 2)


def _leading_component(values: Floats) -> Floats:
    """Return the stations' loadings on the first principal component. The values of many are centred in place."""
    if values.shape[1] <= _FULL_DECOMPOSITION:
        from sklearn.decomposition import PCA

        with SCIKIT_LEARN_LOCK:
            return PCA(1, svd_solver="covariance_eigh").fit(values).components_[0]
    from scipy.sparse.linalg import svds

    values -= values.mean(axis=0)
    return svds(values, 1, rng=0)[2][0]


def _lattice(values: Floats, step: float) -> Floats:
    """Return each value's distance from the mean, as a whole number of steps of `step` standard deviations."""
    return np.round((values - values.mean()) / max(float(values.std()), 1e-9) / step)
