"""Turning what the GPD functions are given into checked arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.errors import FitError, InvalidSampleError

Vector = NDArray[np.floating]
# The upper limit on counts that users give, such as resamples or days between peaks.
MAX_COUNT = 1_000_000


def as_vector(values: ArrayLike, name: str) -> Vector:
    """Return the values as a one-dimensional array of floats, masked ones as NaN. `name` is their name in errors."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidSampleError(f"{name} must be numbers: {error}.") from None
    if array.ndim > 1 and array.size not in array.shape:
        raise InvalidSampleError(f"{name} must be one series, not an array of shape {array.shape}.")
    return array.ravel()


def refuse_invalid(values: Vector, name: str) -> None:
    """Raise InvalidSampleError if any value is NaN, infinite or negative."""
    for bad, what in ((np.isnan(values), "NaN"), (np.isinf(values), "infinite"), (values < 0, "negative")):
        if bad.any():
            raise InvalidSampleError(f"{bad.sum():,} of the {name} are {what}, the first at index {bad.argmax()}.")


def as_series(values: ArrayLike) -> Vector:
    """Return a series of amounts as an array. NaN is missing; negative and infinite values are refused."""
    array = as_vector(values, "values")
    if (array < 0).any() or np.isinf(array).any():
        refuse_invalid(np.where(np.isnan(array), 0, array), "values")
    return array


def as_periods(return_periods: ArrayLike) -> Vector:
    """Return the return periods as an array. Raises FitError unless all are finite and above 1 year."""
    periods = np.asarray(return_periods, dtype=np.float64)
    if not (np.isfinite(periods) & (periods > 1)).all():
        raise FitError(f"A return period must be a number of years above 1, not {periods.tolist()}.")
    return periods


def as_thresholds(thresholds: ArrayLike) -> Vector:
    """Return one or more thresholds as an array, in rising order and without repeats."""
    array = as_vector(thresholds, "thresholds")
    refuse_invalid(array, "thresholds")
    if not array.size:
        raise FitError("Give at least one threshold.")
    return np.unique(array)
