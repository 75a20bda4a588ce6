"""Checks of the samples and settings that the GPD functions take."""

from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.extremes.errors import FitError, InvalidSampleError

Vector = NDArray[np.floating]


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


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise FitError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def require_inside(name: str, value: object, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        below = f" and below {high:g}" if np.isfinite(high) else ""
        raise FitError(f"{name} must be a number above {low:g}{below}, not {value!r}.")


def require_whole(name: str, value: object, low: int, high: int = 1_000_000) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise FitError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")


def as_thresholds(thresholds: ArrayLike) -> Vector:
    """Distinct thresholds in rising order."""
    array = as_vector(thresholds, "thresholds")
    refuse_invalid(array, "thresholds")
    if not array.size:
        raise FitError("Give at least one threshold.")
    return np.unique(array)
