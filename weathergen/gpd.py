"""The generalised Pareto distribution (GPD) for the tail of a record. Positive shape is a heavy tail."""

from weathergen.errors import FitError, InvalidSampleError, NoMaximumError, TooFewValuesError
from weathergen.extremes.gpd.estimators import ESTIMATORS
from weathergen.extremes.gpd.fitting import GPDFit, fit
from weathergen.extremes.gpd.goodness import goodness_of_fit
from weathergen.extremes.gpd.mtm import MTMFit, mtm
from weathergen.extremes.gpd.mtm_bootstrap import mtm_intervals
from weathergen.extremes.gpd.peaks import PeaksFit, decluster, peaks_over_threshold, poisson_check
from weathergen.extremes.resolution import Resolution, detect_resolution
from weathergen.extremes.thresholds.selection import THRESHOLD_METHODS, ThresholdChoice, select_threshold

__all__ = [
    "ESTIMATORS",
    "THRESHOLD_METHODS",
    "FitError",
    "GPDFit",
    "InvalidSampleError",
    "MTMFit",
    "NoMaximumError",
    "PeaksFit",
    "Resolution",
    "ThresholdChoice",
    "TooFewValuesError",
    "decluster",
    "detect_resolution",
    "fit",
    "goodness_of_fit",
    "mtm",
    "mtm_intervals",
    "peaks_over_threshold",
    "poisson_check",
    "select_threshold",
]
