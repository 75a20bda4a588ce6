"""Calibrate the wet and dry states (`chain.Tilt`), which restore the mean and the slow variability that k-NN loses.

Six settings are adjusted until a pilot simulation has the record's six `Moments`. Each mainly controls one, in order:

    offset of the main state       mean
    offset of the heavy state      share of wet days
    variance of the fast process   variance of 10-day totals
    relief                         longest dry spell
    slow variance of the mean      variance of yearly totals
    slow variance of the share     variance of yearly counts of wet days

The two slow variances are relative to the square of the mean and of the share.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from weathergen.models.history import History
from weathergen.models.resampling.chain import CENTURY, Tilt
from weathergen.models.resampling.moments import COUNT_VARIANCE, LONGEST_DRY, MEAN, TOTAL_VARIANCE, WET_SHARE, Moments
from weathergen.models.tails.drawing import AmountTable
from weathergen.records.seasons import DAYS_PER_YEAR, slots_from
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import slices

# Centuries simulated for each probe, and for the corrections, which fix the mean to about 0.3%.
_PROBE_CENTURIES = 8
_CORRECTION_CENTURIES = [16, 48]
_KEY = 0  # all pilot simulations use the same random numbers, so that their differences are not noise
_MAX_STATIONS = 8  # this many stations stand for the area
_MIN_YEARS = 10  # complete years, below which the yearly statistics are not calibrated
_PROBES = np.array([0.1, 0.3, 0.2, 0.25])  # the trial values of the first four settings
# The bounds of the six settings.
_LOW = np.array([-0.25, -0.25, 0.0, -0.3, 0.0, 0.0])
_HIGH = np.array([0.25, 0.25, 0.25, 0.3, 0.25, 0.25])
_MAX_SLOW = 0.6  # the slow process's weight in a state
_SKEW = 0.2  # see `Tilt`
_HEAVY = 0.8  # the heavy state acts on about this share of the wet days
_YEARLY = 2 * np.exp(-1)  # the variance of the slow process's mean over one time scale, which is a year
# The tolerated relative errors of the first four moments. Those of the yearly variances depend on the record's length.
_ERRORS = (0.003, 0.02, 0.08, 0.04)


@dataclass(frozen=True)
class Calibration:
    """The calibrated `tilt`, the six settings behind it, and the Jacobian of the relative errors (`response`).

    A saved model of format 1 has only the tilt, and of that only the main state.
    """

    tilt: Tilt
    setting: list[float] | None
    response: list[list[float]] | None

    def parameters(self) -> dict[str, float]:
        """Return the tilt's values by name, for the user."""
        return dict(list(self.tilt._asdict().items())[: None if self.setting else 3])

    def state(self) -> dict[str, Any]:
        """Return the calibration as JSON values, for a saved model."""
        return {"tilt": self.tilt._asdict(), "setting": self.setting, "response": self.response}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> "Calibration":
        return cls(Tilt(**state["tilt"]), state["setting"], state["response"])


def calibrate(
    history: History, amounts: AmountTable, draw: Callable[[Tilt, int, int], Ints], near: Calibration | None = None
) -> Calibration:
    """Find the tilt at which simulated areal rain has the record's moments.

    `draw` gives the historical days for a tilt, a key and a number of days from day number 0. The moments respond
    almost linearly, so one probe of each setting and two corrections suffice. Starting from `near`, the calibration of
    a similar record, one correction does.
    """
    stations = np.unique(np.linspace(0, len(history.ids) - 1, _MAX_STATIONS).round().astype(np.int64))
    amounts, observed = amounts.of_stations(stations), history.pr[:, stations].mean(axis=1).astype(np.float32)
    moments = Moments(observed, history.slots, history.months)
    target = moments.of(observed, history.slots)
    # A setting is left at zero if the record cannot tell its moment.
    free = target > 0
    free[[LONGEST_DRY, TOTAL_VARIANCE, COUNT_VARIANCE]] &= moments.years >= _MIN_YEARS
    free[[WET_SHARE, LONGEST_DRY, COUNT_VARIANCE]] &= 0 < target[WET_SHARE] < 0.9
    level = Tilt(heavy_share=float(_HEAVY * target[WET_SHARE]), skew=_SKEW)
    weights = 1 / np.array([*_ERRORS, *[np.sqrt(2 / max(moments.years, 1))] * 2])

    def misfit(setting: Floats, centuries: int) -> Floats:
        """Return the relative error of each moment in a pilot simulation."""
        areal = _areal_rain(amounts, draw(_tilt(level, setting, response, free), _KEY, centuries * CENTURY))
        return np.where(free, moments.of(areal, slots_from(0, len(areal))) / np.where(free, target, 1) - 1, 0)

    setting: Floats
    if near is None or near.setting is None:
        response, setting, corrections = np.zeros((6, 6)), np.zeros(6), _CORRECTION_CENTURIES
        error, *probed = (misfit(probe, _PROBE_CENTURIES) for probe in (setting, *np.eye(4, 6) * _PROBES[:, None]))
        response[:, :4] = np.transpose(probed - error) / _PROBES
        days = DAYS_PER_YEAR * history.months.mean()
        for variance, mean in ((TOTAL_VARIANCE, MEAN), (COUNT_VARIANCE, WET_SHARE)):
            response[variance, variance] = _YEARLY * (days * target[mean]) ** 2 / max(target[variance], 1e-9)
        setting = _solve(response, error, setting, free, weights)
    else:
        response, setting, corrections = np.array(near.response), np.array(near.setting), _CORRECTION_CENTURIES[:1]
    for centuries in corrections:
        setting = _solve(response, misfit(setting, centuries), setting, free, weights)
    return Calibration(_tilt(level, setting, response, free), setting.tolist(), response.tolist())


def _areal_rain(amounts: AmountTable, days: Ints) -> Floats:
    """Return a pilot run's mean rain over the stations. It is made a century at a time, to save memory."""
    if len(amounts.amounts) == 1:
        return amounts.on(days, _KEY, 0)[:, 0]
    centuries = slices(len(days), CENTURY)
    return np.concatenate([amounts.on(days[own], _KEY, own.start).mean(axis=1) for own in centuries])


def _tilt(level: Tilt, setting: Floats, response: Floats, free: Bools) -> Tilt:
    """Turn the six settings into a tilt; `level` supplies the parts that are not calibrated.

    The slow process acts as the two offsets do, so their `response` tells which weights give its two variances.
    """
    offset, heavy_offset, spells, relief = setting[:4].tolist()
    on_mean, on_share = np.sqrt(setting[4:]).tolist()
    (main_on_mean, heavy_on_mean), (main_on_share, heavy_on_share) = response[:2, :2].tolist()

    def bounded(weight: float) -> float:
        return min(max(weight, -_MAX_SLOW), _MAX_SLOW)

    determinant, heavy_years = heavy_on_mean * main_on_share - main_on_mean * heavy_on_share, 0.0
    if free[COUNT_VARIANCE] and determinant > 0:
        heavy_years = bounded((main_on_share * on_mean - main_on_mean * on_share) / determinant)
    years = bounded((on_mean - heavy_on_mean * heavy_years) / max(main_on_mean, 1e-9))
    return level._replace(
        offset=offset,
        spells=spells**0.5,
        years=years,
        heavy_offset=heavy_offset,
        heavy_years=heavy_years,
        relief=relief,
    )


def _solve(response: Floats, error: Floats, setting: Floats, free: Bools, weights: Floats) -> Floats:
    """Return the settings, within their bounds, that minimise the weighted error by the linear `response`."""
    from scipy.optimize import lsq_linear

    usable = free & (np.diag(response) != 0)
    result = setting.copy()
    if usable.any():
        weighted = (response * weights[:, None])[np.ix_(usable, usable)]
        target = weighted @ setting[usable] - (error * weights)[usable]
        # The default of one iteration per setting can stop short of the minimum.
        solution = lsq_linear(weighted, target, (_LOW[usable], _HIGH[usable]), method="bvls", max_iter=100)
        result[usable] = solution.x.clip(_LOW[usable], _HIGH[usable])
    return result
