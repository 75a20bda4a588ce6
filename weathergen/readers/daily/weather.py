"""Preparing radiation, humidity and wind that are finer than daily, so that their daily means come out right."""

from dataclasses import replace

import numpy as np

from weathergen.readers.series import Series
from weathergen.records.measures import Measure, Measured
from weathergen.records.units import DAY
from weathergen.system.arrays import Floats, Ints

# What a single reading can be, in the quantity's standard unit. A pyranometer reads a little below 0 at night.
_POSSIBLE = {
    "radiation": (-30, 1600),
    **dict.fromkeys(("relative humidity", "lowest humidity", "highest humidity"), (0, 110)),
    "vapour pressure": (0, 8),
    "dew point": (-90, 40),
    "wind": (0, 75),
}


def for_averaging(series: Series, columns: dict[str, Floats], day: Ints) -> dict[str, Floats]:
    """Return the columns of a series, with the `Measured` ones checked and named for its time step.

    `day` is the day to which each row belongs.
    """
    measured = {name.measure: values for name, values in columns.items() if isinstance(name, Measured)}
    prepared = {name: values for name, values in columns.items() if not isinstance(name, Measured)}
    for own, values in _with_speeds(measured).items():
        measure = replace(own, step=series.step)
        if measure.quantity == "radiation" and measure.units[0].per_step and _adds_up(values, day):
            last = np.searchsorted(day, day, "right") - 1
            prepared[Measured.of(replace(own, step=DAY))] = values[last]
        else:
            prepared[Measured.of(measure)] = _possible(series, measure, values)
    return prepared


def _with_speeds(measured: dict[Measure, Floats]) -> dict[Measure, Floats]:
    """Replace the wind's components by its speed in each step. Averaged first, opposite winds would cancel."""
    result = dict(measured)
    for east in (measure for measure in measured if measure.quantity == "eastward wind"):
        for north in (measure for measure in measured if measure.quantity == "northward wind"):
            if (east.unit, east.height) == (north.unit, north.height) and east in result and north in result:
                speed = replace(east, heading=f"{east.heading} and {north.heading}", quantity="wind")
                result[speed] = np.hypot(result.pop(east), result.pop(north))
    return result


def _adds_up(amounts: Floats, day: Ints) -> bool:
    """Whether radiation is a running total of each day, as in ERA5-Land: it rises, and does not fall in the evening."""
    changes = np.diff(amounts)[np.diff(day) == 0]
    noise = 1e-3 * np.nan_to_num(np.fmax.reduce(amounts))
    return bool((changes > noise).sum() > 50 * (changes < -noise).sum())


def _possible(series: Series, measure: Measure, values: Floats) -> Floats:
    """Make the readings missing that are impossible in any unit the column may have. A mean would hide them."""
    low, high = _POSSIBLE.get(measure.quantity, (-np.inf, np.inf))
    converted = [measure.converted(values, unit) for unit in measure.units]
    impossible = np.all([(standard < low) | (standard > high) for standard in converted], axis=0)
    series.file.count(impossible.sum(), f"impossible {{value|values}} of {measure.heading!r} {{is|are}} missing.")
    return np.where(impossible, np.nan, values)
