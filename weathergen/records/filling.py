"""Filling a station's gaps from correlated stations, so that whole days can be resampled."""

from collections.abc import Callable

import numpy as np

from weathergen.errors import notify, warn
from weathergen.records.annual_cycle import annual_cycle
from weathergen.records.record import Record
from weathergen.system.arrays import Floats, Ints
from weathergen.system.words import counted

_MIN_OVERLAP = 365  # common days that a correlation needs
_GOOD_CORRELATION = 0.4
_TOLERATED_LOSS = 0.1  # the share of days that may keep a gap before poorly correlated gauges are used
_DOUBTFUL_SHARE = 0.25  # of a station's values; filling more gives a warning

# Gives a station's values in its gaps, from the donor's and its own on their common days, and the donor's in the gaps.
Transfer = Callable[[Floats, Floats, Floats], Floats]


def correlations(values: Floats) -> Floats:
    """Correlation between columns, each pair on its common days; NaN for a pair with under a year of them."""
    present = (~np.isnan(values)).astype(np.float64)
    x = np.nan_to_num(values)
    count, total = present.T @ present, x.T @ present
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = (x * x).T @ present - total**2 / count
        result = (x.T @ x - total * total.T / count) / np.sqrt(spread * spread.T)
    return np.where(count >= _MIN_OVERLAP, result, np.nan)


def _same_rank(donor: Floats, own: Floats, known: Floats) -> Floats:
    """Quantile mapping: return the station's amounts of the same rank as the donor's `known` ones.

    This keeps the station's wet-day share and variance, which regression would not.
    """
    donor = np.sort(donor)
    rank = (np.searchsorted(donor, known, "left") + np.searchsorted(donor, known, "right")) // 2
    return np.where(known > 0, np.sort(own)[rank.clip(max=len(own) - 1)], 0.0)


def _same_score(donor: Floats, own: Floats, known: Floats) -> Floats:
    """Return the station's values of the same standard score as the donor's `known` ones."""
    return own.mean() + own.std() * (known - donor.mean()) / donor.std()


def _fill(values: Floats, related: Floats, lowest: float, transfer: Transfer) -> Floats:
    """Fill each gap from the best correlated station that measured on that day, if `related` by `lowest` or more."""
    columns = np.ascontiguousarray(values.T)
    present = ~np.isnan(columns)
    filled = columns.copy()
    for station, own in enumerate(columns):
        gaps = np.flatnonzero(~present[station])
        for donor in np.argsort(-related[station], kind="stable"):
            if not (len(gaps) and related[station, donor] >= lowest):
                break
            known = present[donor, gaps]
            if known.any():
                common = present[station] & present[donor]
                filled[station, gaps[known]] = transfer(
                    columns[donor, common], own[common], columns[donor, gaps[known]]
                )
                gaps = gaps[~known]
    return np.ascontiguousarray(filled.T)


def fill_rain(record: Record) -> Floats:
    """Return the record's rain with gaps filled from correlated gauges, and issue a notice of how much."""
    missing = np.isnan(record.pr)
    measured = ~missing.all(axis=1)
    if not missing[measured].any():
        return record.pr
    related = correlations(np.sqrt(record.pr))
    filled = _fill(record.pr, related, _GOOD_CORRELATION, _same_rank)
    if np.isnan(filled[measured]).any(axis=1).mean() > _TOLERATED_LOSS:
        warn(f"Some gaps are filled from gauges correlated by less than {_GOOD_CORRELATION}; no better one measured.")
        filled = _fill(record.pr, related, -1.0, _same_rank)
    shares = (missing & ~np.isnan(filled))[measured].mean(axis=0)
    if shares.any():
        (warn if shares.max() > _DOUBTFUL_SHARE else notify)(
            f"Filled {shares.mean():.2%} of the rainfall values from correlated gauges, most at "
            f"{record.ids[shares.argmax()]!r} ({shares.max():.1%}); they stay out of the tail fits."
        )
    lost = np.isnan(filled[measured]).any(axis=1).sum()
    if lost:
        notify(
            counted(lost, "{day has|days have} a gap that no correlated gauge can fill, and {is|are} not resampled.")
        )
    return filled


def fill_variable(values: Floats, slots: Ints, name: str) -> Floats:
    """Return temperature or another variable with its gaps filled from correlated stations.

    This works on anomalies, since the annual cycle alone would correlate any two places.
    """
    missing = np.isnan(values)
    if not missing[~missing.all(axis=1)].any():
        return values
    normal = annual_cycle(values, slots)[slots]
    anomalies = _fill(values - normal, correlations(values - normal), _GOOD_CORRELATION, _same_score)
    filled = np.where(missing, np.clip(normal + anomalies, np.fmin.reduce(values), np.fmax.reduce(values)), values)
    share = (missing & ~np.isnan(filled)).mean()
    if share:
        notify(f"Filled {share:.2%} of the {name} values from correlated stations.")
    return filled
