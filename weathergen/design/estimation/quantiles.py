"""Return levels read from simulated maxima, and their Monte Carlo error."""

import numpy as np
from numpy.typing import ArrayLike

from weathergen.system.arrays import Floats

# Half the span, on the Gumbel scale, over which the slope of the quantile function is measured.
_SPAN = 0.7


def order_statistic_error(return_period: ArrayLike, years: int, sparsity: ArrayLike) -> Floats:
    """Return the standard error of a level read from so many simulated `years` (Buishand 2007, Eq. 7).

    `sparsity` is one over the probability density at that level.
    """
    exceedance = 1 / np.asarray(return_period, dtype=np.float64)
    return np.sqrt(exceedance * (1 - exceedance) / (years + 2)) * np.asarray(sparsity)


def return_levels(maxima: Floats, return_periods: ArrayLike) -> tuple[Floats, Floats]:
    """Return the empirical return levels of maxima (years on the first axis), and their standard errors.

    The level of T years is the (years + 1) / T-th largest. Both results have the return periods on their first axis,
    and are NaN for a return period beyond that of the largest maximum.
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
