"""Thresholds by goodness-of-fit tests: failure to reject, and ForwardStop."""

import numpy as np

from weathergen.errors import NoMaximumError, TooFewValuesError
from weathergen.extremes.gpd.asymptotic import asymptotic_p_value
from weathergen.extremes.gpd.distances import TESTS
from weathergen.extremes.gpd.goodness import censored_experiment, plain_experiment, plain_statistics
from weathergen.extremes.samples import Vector
from weathergen.extremes.thresholds.scan import Scan, Search

# The share of days above each of ForwardStop's candidates: 30%, 28% and so on to 2%.
_SHARES_ABOVE = np.arange(30, 0, -2) / 100
# Unrounded data has a distinct value per wet day; so many tests would take long and differ little.
_MAX_CANDIDATES = 2000


def _columns(rows: list[tuple[float, float, float]]) -> dict[str, Vector]:
    """Turn rows of threshold, statistic and p-value into the columns of a `Scan`."""
    return dict(zip(("threshold", "statistic", "p_value"), np.reshape(rows, (-1, 3)).T, strict=True))


def failure_to_reject(search: Search, test: str, *, rounded: bool) -> Scan:
    """Choose the lowest threshold at which a test does not reject the GPD (Langousis et al. 2016, section 2.3).

    `test` is "cvm" (Cramer-von Mises) or "ad" (Anderson-Darling). With `rounded`, p-values come from samples that are
    rounded like the record; otherwise from the large-sample distribution for exact data.
    """
    tally, rows = search.tally, []
    for threshold in search.thresholds(tally.values[:: len(tally.values) // _MAX_CANDIDATES + 1]).tolist():
        try:
            if rounded and search.resolution.steps:
                result = plain_experiment(tally, threshold, search.resolution).run(search.rng, search.resamples)
                statistic, p_value = result.statistics[test], result.p_values[test]
            else:
                fit, statistics = plain_statistics(tally, threshold)
                statistic = statistics[TESTS.index(test)]
                p_value = asymptotic_p_value(test, statistic, fit.shape)
        except (NoMaximumError, TooFewValuesError):
            statistic = p_value = np.nan
        rows.append((threshold, statistic, p_value))
        if p_value > search.significance:
            return Scan(_columns(rows), len(rows) - 1)
    return Scan(_columns(rows), None)


def rejections(p_values: Vector, significance: float) -> tuple[int, Vector]:
    """Return how many of the ordered hypotheses ForwardStop rejects, and its running mean of -log(1 - p)."""
    with np.errstate(divide="ignore"):
        running = -np.cumsum(np.log1p(-p_values)) / np.arange(1, len(p_values) + 1)
    return int(np.flatnonzero(running <= significance).max(initial=-1)) + 1, running


def forward_stop(search: Search) -> Scan:
    """Choose the first threshold after those that ForwardStop rejects, by the Anderson-Darling test for rounded data.

    The candidates are the 70th to 98th percentiles of all days, in steps of 2 (Ma, Yan & Zhang 2022, section 5).
    Where fewer than 30% of days are wet, the 15 candidates are spread over the wet days alone.
    """
    tally, rows = search.tally, []
    passing = _SHARES_ABOVE * min(tally.observed / tally.counts.sum(), 1 / _SHARES_ABOVE[0])
    percentiles = np.quantile(tally.values, np.maximum(1 - passing, 0), weights=tally.counts, method="inverted_cdf")
    for threshold in search.thresholds(tally.between(percentiles)).tolist():
        try:
            result = censored_experiment(tally, threshold, search.resolution).run(search.rng, search.resamples)
        except (NoMaximumError, TooFewValuesError):
            continue
        rows.append((threshold, result.statistics["ad"], result.p_values["ad"]))
    columns = _columns(rows)
    rejected, columns["forward_stop"] = rejections(columns["p_value"], search.significance)
    return Scan(columns, rejected if rejected < len(rows) else None)
