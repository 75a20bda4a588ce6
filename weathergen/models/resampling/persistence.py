"""Calibrating the wet or dry state, which gives back the mean and the slow variability that resampling loses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from weathergen.models.history import History
from weathergen.models.resampling.chain import SEGMENT, Tilt
from weathergen.models.tails.drawing import AmountTable
from weathergen.records.seasons import MONTH_OF_SLOT, slots_from
from weathergen.system.arrays import Bools, Floats, Ints

# Centuries simulated for each probe, and for the corrections, which fix the mean to about 0.3%.
_PROBE_SEGMENTS = 8
_CORRECTION_SEGMENTS = (16, 48)
_KEY = 0
_MAX_STATIONS = 8  # that stand for the area
_SPELL = 10
_MIN_YEARS = 10
# Offset, and the variances of the two processes: probing steps, and bounds.
_PROBE = np.array([0.1, 0.2, 0.03])
_LOW = np.array([-0.25, 0.0, 0.0])
_HIGH = np.array([0.25, 0.25, 0.09])


@njit(cache=True, nogil=True)
def _moments(rain: Floats, slots: Ints, month_of_slot: Ints) -> tuple[Floats, int]:
    """The mean, and the variances of 10-day and annual totals; then the number of annual totals.

    Months count by their length and not by their data, so gaps that favour a season bias nothing.
    """
    daily, spells = np.zeros((12, 2)), np.zeros((12, 3))
    total, run = 0.0, 0
    for day in range(len(rain)):
        if np.isnan(rain[day]):
            total, run = 0.0, 0
            continue
        month = month_of_slot[slots[day]]
        daily[month, 0] += 1
        daily[month, 1] += rain[day]
        run += 1
        total += rain[day] - (rain[day - _SPELL] if run > _SPELL else 0.0)
        if run >= _SPELL:
            spells[month, 0] += 1
            spells[month, 1] += total
            spells[month, 2] += total * total
    normal, weight = np.zeros(12), np.zeros(12)
    for slot in range(len(month_of_slot)):
        weight[month_of_slot[slot]] += 0.2425 if slot == 59 else 1.0
    mean, first, second = 0.0, 0.0, 0.0
    for month in range(12):
        normal[month] = daily[month, 1] / max(daily[month, 0], 1.0)
        share = weight[month] / 365.2425
        mean += share * normal[month]
        first += share * spells[month, 1] / max(spells[month, 0], 1.0)
        second += share * spells[month, 2] / max(spells[month, 0], 1.0)
    years, anomalies, squares, anomaly, known = 0, 0.0, 0.0, 0.0, 0
    for day in range(len(rain)):
        if not np.isnan(rain[day]):
            anomaly += rain[day] - normal[month_of_slot[slots[day]]]
            known += 1
        if slots[day] == len(month_of_slot) - 1 or day == len(rain) - 1:
            if known >= 347:
                years, anomalies, squares = years + 1, anomalies + anomaly, squares + anomaly * anomaly
            anomaly, known = 0.0, 0
    annual = (squares - anomalies**2 / max(years, 1)) / max(years - 1, 1)
    return np.array([mean, second - first**2, annual]), years


@dataclass(frozen=True)
class Calibration:
    """A tilt, and how the three relative misfits respond to its offset and its two variances."""

    tilt: Tilt
    response: list[list[float]]


def calibrate(
    history: History, amounts: AmountTable, draw: Callable[[Tilt, int, int], Ints], near: Calibration | None = None
) -> Calibration:
    """The tilt at which areal rain has the record's mean and its variances of 10-day and annual totals.

    `draw` gives the historical days for a tilt, a key and a number of days from day number 0. The response is nearly
    linear, so one set of probes and two corrections suffice; from `near`, that of a similar record, one does.
    """
    stations = np.unique(np.linspace(0, len(history.ids) - 1, _MAX_STATIONS).round().astype(np.int64))
    amounts = amounts.of_stations(stations)
    target, years = _moments(history.pr[:, stations].mean(axis=1).astype(np.float32), history.slots, MONTH_OF_SLOT)
    free = (target > 0) & [True, True, years >= _MIN_YEARS]

    def misfit(setting: Floats, segments: int) -> Floats:
        rain = amounts.on(draw(_tilt(setting), _KEY, segments * SEGMENT), _KEY, 0)
        areal = rain.mean(axis=1) if len(stations) > 1 else rain[:, 0]
        moments, _ = _moments(areal, slots_from(0, len(rain)), MONTH_OF_SLOT)
        return np.where(free, moments / np.where(free, target, 1) - 1, 0)

    if near is None:
        error, *probed = (misfit(setting, _PROBE_SEGMENTS) for setting in (np.zeros(3), *np.diag(_PROBE)))
        response = np.transpose(probed - error) / _PROBE
        setting = _solve(response, error, np.zeros(3), free)
    else:
        response, setting = (
            np.array(near.response),
            np.array([near.tilt.offset, near.tilt.spells**2, near.tilt.years**2]),
        )
    for segments in _CORRECTION_SEGMENTS[: 1 if near else None]:
        setting = _solve(response, misfit(setting, segments), setting, free)
    return Calibration(_tilt(setting), response.tolist())


def _tilt(setting: Floats) -> Tilt:
    return Tilt(float(setting[0]), float(np.sqrt(setting[1])), float(np.sqrt(setting[2])))


def _solve(response: Floats, error: Floats, setting: Floats, free: Bools) -> Floats:
    """Move each setting in turn to cancel its own error, within bounds (projected Gauss-Seidel)."""
    result = setting.copy()
    for _ in range(12):
        for n in np.flatnonzero(free & (np.diag(response) > 0)):
            remaining = error[n] + response[n] @ (result - setting)
            result[n] = min(max(result[n] - remaining / response[n, n], _LOW[n]), _HIGH[n])
    return result
