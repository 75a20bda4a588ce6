"""The generalised Pareto distribution (GPD) for the tail of a record. Positive shape is a heavy tail."""

from weathergen.extremes.errors import FitError, InvalidSampleError, NoMaximumError, TooFewValuesError
from weathergen.extremes.estimators import ESTIMATORS
from weathergen.extremes.fitting import GPDFit, fit
from weathergen.extremes.mtm import MTMFit, mtm, mtm_intervals
from weathergen.extremes.resolution import Resolution, detect_resolution

__all__ = [
    "ESTIMATORS",
    "FitError",
    "GPDFit",
    "InvalidSampleError",
    "MTMFit",
    "NoMaximumError",
    "Resolution",
    "TooFewValuesError",
    "detect_resolution",
    "fit",
    "mtm",
    "mtm_intervals",
]
