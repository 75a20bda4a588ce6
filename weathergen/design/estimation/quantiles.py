"""Return levels read from simulated maxima, and their Monte Carlo error."""

import numpy as np
from numpy.typing import ArrayLike

from weathergen.system.arrays import Floats

# Half the span, on the Gumbel scale, over which the slope of the quantile function is measured.
_SPAN = 0.7


def order_statistic_error(return_period: ArrayLike, years: int, sparsity: ArrayLike) -> Floats:
    """The standard error of the order statistic (Buishand 2007, Eq. 7); `sparsity` is one over the density there."""
    exceedance = 1 / np.asarray(return_period, dtype=np.float64)
    return np.sqrt(exceedance * (1 - exceedance) / (years + 2)) * np.asarray(sparsity)


def return_levels(maxima: Floats, return_periods: ArrayLike) -> tuple[Floats, Floats]:
    """The (years + 1) / T-th largest along the first axis, and its standard error, each as return period x the rest.

    Both are NaN for a return period beyond the largest maximum's.
    """
    years = len(maxima)
    periods = np.asarray(return_periods, dtype=np.float64)
    probability = 1 - 1 / periods
    variate = -np.log(-np.log(probability))
    high = np.minimum(variate + _SPAN, -np.log(np.log1p(1 / years)))
    around = np.exp(-np.exp(-np.concatenate([high - 2 * _SPAN, high])))
    levels, below, above = np.split(np.quantile(maxima, np.r_[probability, around], axis=0, method="weibull"), 3)
    sparsity = (above - below).T / (2 * _SPAN) / (-probability * np.log(probability))
    known = np.where(periods <= years + 1, 1.0, np.nan)
    return (levels.T * known).T, (order_statistic_error(periods, years, sparsity) * known).T
