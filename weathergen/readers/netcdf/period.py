"""Cuts a large daily dataset to the years around --period before its values are read, so that only those count."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from weathergen.readers import limits
from weathergen.readers.file import File
from weathergen.readers.netcdf.model import Dataset, Index, Variable
from weathergen.readers.netcdf.times import decode_times, is_time
from weathergen.records.periods import within

_LARGE = 1_000_000  # values of a variable
_MARGIN = 366  # days on either side, so that units and time stamps are still judged from a year of values


def around_period(file: File, dataset: Dataset) -> Dataset | None:
    """Return the dataset without the days far outside --period; None if it has no others.

    Small datasets stay whole, and so do finer ones, whose first and last times tell what their stamps mean.
    """
    clocks = [own for own in dataset.variables.values() if is_time(own) and own.name in own.dimensions]
    largest = max((math.prod(own.shape) for own in dataset.variables.values()), default=0)
    if not file.options.period or len(clocks) != 1 or largest < _LARGE or clocks[0].shape[0] > limits.MAX_VALUES:
        return dataset
    clock = clocks[0]
    times = decode_times(file.quiet(), clock.floats(), clock.units, clock.attributes.get("calendar", "standard"))
    days = times.astype("datetime64[D]")
    if not len(days) or (np.diff(days) <= np.timedelta64(0)).any():
        return dataset
    near = np.flatnonzero(np.any([within(days + shift, "period", file.options.period) for shift in (-1, 0, 1)], axis=0))
    if not len(near):
        file.note("not read, since it lies outside --period.")
        return None
    kept = range(len(days))[max(near[0] - _MARGIN, 0) : near[-1] + _MARGIN + 1]
    if len(kept) == len(days):
        return dataset
    file.note("the days more than a year outside --period were not read.")
    return replace(dataset, variables={name: _cut(own, clock.name, kept) for name, own in dataset.variables.items()})


def _cut(variable: Variable, time: str, kept: range) -> Variable:
    """Return a variable as if it had only these steps of the dimension `time`."""
    if time not in variable.dimensions:
        return variable
    at = variable.dimensions.index(time)
    shape = (*variable.shape[:at], len(kept), *variable.shape[at + 1 :])
    return replace(variable, shape=shape, read=partial(_read, variable, at, kept))


def _read(variable: Variable, at: int, kept: range, index: Index) -> np.ma.MaskedArray:
    whole = [*index, *[slice(None)] * (len(variable.dimensions) - len(index))]
    steps = kept[whole[at]]
    whole[at] = slice(steps.start, steps.stop) if isinstance(steps, range) else steps
    return variable.read(tuple(whole))
