"""The usual ways to a design amount. Each takes the totals of one duration and season, as year x day, and periods."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from weathergen.extremes.gev import fit_gev


def annual_maxima(shape):
    """Return the method that fits a GEV to annual maxima by L-moments, with this shape or, if None, a free one."""
    return lambda totals, days, periods: fit_gev(totals.max(axis=1), shape=shape).quantile(1 - 1 / periods)


def _peaks(totals, days):
    """Return the event peaks in ascending order: the totals that no overlapping window exceeds."""
    apart = totals + np.arange(totals.shape[1]) * 1e-9
    return np.sort(totals[(apart == maximum_filter1d(apart, 2 * days + 1, axis=1)) & (totals >= 1)])


def peaks_over_threshold(totals, days, periods, shape=0.08, per_year=2):
    """Return the amounts from a GPD with a fixed shape, fitted to the largest `per_year` peaks a year."""
    peaks = _peaks(totals, days)[-per_year * len(totals) - 1 :]
    rate, scale = (len(peaks) - 1) / len(totals), (1 - shape) * (peaks[1:] - peaks[0]).mean()
    return peaks[0] + scale * np.expm1(shape * np.log(rate / -np.log1p(-1 / periods))) / shape


def smev(totals, days, periods):
    """Simplified metastatistical extreme values: a Weibull tail through the upper quarter of the event peaks."""
    peaks = _peaks(totals, days)
    upper = slice(len(peaks) * 3 // 4, None)
    reduced = np.log(-np.log1p(-np.arange(1, len(peaks) + 1) / (len(peaks) + 1)))
    line = np.polynomial.Polynomial.fit(reduced[upper], np.log(peaks[upper]), 1)
    return np.exp(line(np.log(-np.log1p(-((1 - 1 / periods) ** (len(totals) / len(peaks)))))))


REFERENCE = "GEV, shape 0.1"
RIVALS = {
    REFERENCE: annual_maxima(0.1),
    "GEV, free shape": annual_maxima(None),
    "Gumbel": annual_maxima(0.0),
    "peaks over threshold, shape 0.08": peaks_over_threshold,
    "SMEV": smev,
}
