"""Turning what the GPD functions are given into checked arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.errors import FitError, InvalidSampleError

Vector = NDArray[np.floating]
MAX_COUNT = 1_000_000  # of resamples, or of days between peaks


def as_vector(values: ArrayLike, name: str) -> Vector:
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
    for bad, what in ((np.isnan(values), "NaN"), (np.isinf(values), "infinite"), (values < 0, "negative")):
        if bad.any():
            raise InvalidSampleError(f"{bad.sum():,} of the {name} are {what}, the first at index {bad.argmax()}.")


def as_series(values: ArrayLike) -> Vector:
    """Amounts of zero or more, with NaN for missing."""
    array = as_vector(values, "values")
    if (array < 0).any() or np.isinf(array).any():
        refuse_invalid(np.where(np.isnan(array), 0, array), "values")
    return array


def as_periods(return_periods: ArrayLike) -> Vector:
    periods = np.asarray(return_periods, dtype=np.float64)
    if not (np.isfinite(periods) & (periods > 1)).all():
        raise FitError(f"A return period must be a number of years above 1, not {periods.tolist()}.")
    return periods


def as_thresholds(thresholds: ArrayLike) -> Vector:
    """Distinct thresholds in rising order."""
    array = as_vector(thresholds, "thresholds")
    refuse_invalid(array, "thresholds")
    if not array.size:
        raise FitError("Give at least one threshold.")
    return np.unique(array)
