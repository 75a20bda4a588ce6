"""Regional pooling: neighbouring gauges inform the shape of the tail, after Buishand (2007, section 4.2).

A gauge's estimated shape is what its prior expects, plus what the whole region has in common, plus what is its own,
plus a sampling error that gauges share as far as they share storms. Generalised least squares gives every gauge its
weight, and the result becomes the record's prior. The scale stays the record's: pooling it loses on held-out years.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.errors import FitError, InputError, notify, warn, warn_of_station
from weathergen.models.history import MIN_YEARS, History
from weathergen.models.tails.daily import DailyTail, fit_daily_tail
from weathergen.models.tails.priors import ShapePrior, shape_prior
from weathergen.models.tails.settings import Tail
from weathergen.records.record import Record
from weathergen.records.screening import check_rainfall
from weathergen.records.seasons import day_number, months_from
from weathergen.system.arrays import Floats, Ints
from weathergen.system.words import counted

_OWN = 0.008  # the standard deviation of the shape within a region that the estimate allows for
_NO_PRIOR = ShapePrior(0.1, 1.0, 1.0)
_STORM_DAYS = 30  # errors are compared over stretches this long, so that a day's shift between gauges does not matter
_SAME_DAYS = 0.95  # two gauges are one if this share of their wet days is equal
# A gauge does not belong if its shape is _STRAY standard deviations from the others', allowing for sampling error and
# the usual difference between neighbours, or if its climate differs by the factor _OTHER_CLIMATE.
_STRAY, _USUAL_DIFFERENCE, _OTHER_CLIMATE = 3.0, 0.04, 2.5


class _Gauge(NamedTuple):
    """A gauge's measured days, their day numbers, the fit to them alone, and its prior."""

    name: str
    rain: Floats
    days: Ints
    tail: DailyTail
    prior: ShapePrior

    @classmethod
    def of(cls, tail: Tail, name: str, rain: Floats, first: int) -> "_Gauge":
        """Fit a gauge without a prior, at its own percentiles: thresholds in mm do not carry over."""
        days = np.flatnonzero(~np.isnan(rain))
        fitted = fit_daily_tail(rain[days], None, tail.estimator, None, None)
        return cls(name, rain[days], first + days, fitted, shape_prior(tail.prior, rain) or _NO_PRIOR)

    def repeats(self, other: "_Gauge") -> bool:
        """Tell whether the two are copies of one record."""
        _, here, there = np.intersect1d(self.days, other.days, assume_unique=True, return_indices=True)
        wet = self.rain[here] >= 1
        return wet.sum() > 30 and (abs(self.rain[here] - other.rain[there])[wet] < 0.01).mean() > _SAME_DAYS


def pooled_priors(tail: Tail, history: History, region: Record) -> list[ShapePrior | None]:
    """Return the prior of each station's shape, given the region's gauges. These may include the station."""
    neighbours, priors = _neighbours(tail, region), []
    for name, rain in zip(history.ids, history.observed.T, strict=True):
        try:
            gauge = _Gauge.of(tail, name, rain, history.first)
        except FitError:
            priors.append(shape_prior(tail.prior, rain))
            continue
        others = [other for other in neighbours if not gauge.repeats(other)]
        if not others:
            raise InputError(f"The region has no usable gauge other than {name!r} itself. Give its neighbours.")
        priors.append(_pooled([gauge, *others]))
    return priors


def _neighbours(tail: Tail, region: Record) -> list[_Gauge]:
    """Fit the region's gauges. Those that are short, faulty or copies are left out, with a warning."""
    first, dates = int(day_number(region.start)), region.dates
    months = months_from(first, len(dates))
    gauges: list[_Gauge] = []
    for name, rain in zip(region.ids, region.pr.T, strict=True):
        try:
            if np.isfinite(rain).sum() < MIN_YEARS * 365:
                raise InputError(f"It has under {MIN_YEARS} years of data.")
            check_rainfall(name, rain, dates, months)
            gauge = _Gauge.of(tail, name, rain, first)
            twins = [other.name for other in gauges if gauge.repeats(other)]
            if twins:
                raise InputError(f"It repeats {twins[0]!r}.")
            gauges.append(gauge)
        except InputError as error:
            warn_of_station(name, "not used", f"Gauge {name!r} of the region is not used. {error}")
    return gauges


def _pooled(gauges: Sequence[_Gauge]) -> ShapePrior:
    """Return the prior under which the first gauge's posterior shape is the best linear estimate from all gauges."""
    prior, departures = gauges[0].prior, np.array([gauge.tail.shape - gauge.prior.mean for gauge in gauges])
    shared = _error_correlations(gauges)
    deviations = np.sqrt([gauge.tail.shape_variance(gauge.prior.mean) for gauge in gauges])
    own = min(_OWN, prior.spread) ** 2
    truths = prior.spread**2 - own + own * np.eye(len(gauges))
    errors = shared * np.outer(deviations, deviations)
    weights = np.linalg.solve(truths + errors, truths[0])
    kept = float(np.clip(weights[0], 1e-6, 1 - 1e-6))
    mean = prior.mean + float(weights[1:] @ departures[1:]) / (1 - kept)
    spread = float(deviations[0] * np.sqrt(kept / (1 - kept)))
    # The doubt is that of the same estimate, had the shapes been spread as widely as the prior's doubt says.
    misses = np.r_[0, weights[1:] / (1 - kept)]
    noise = misses @ errors @ misses
    misses[0] = -1
    doubt = float(np.sqrt(noise + misses @ truths @ misses * (prior.doubt / prior.spread) ** 2))
    _warn_of_strays(gauges, departures, deviations)
    count = len(gauges) - 1
    notify(
        f"The region counts {max(weights[1:].sum(), 0):.0%} in the shape of the tail at {gauges[0].name!r}, and the "
        f"record itself {kept:.0%}. Allowing for shared storms, its {counted(count, '{gauge is|gauges are}')} worth "
        f"{min(count**2 / shared[1:, 1:].sum(), count):.1f} independent ones."
    )
    return ShapePrior(mean, spread, doubt)


def _error_correlations(gauges: Sequence[_Gauge]) -> Floats:
    """Return the correlations between the sampling errors of the gauges' shapes.

    Each heavy day has a known influence on the estimate, by its rank. Shared storms make these influences agree.
    """
    first, last = min(gauge.days[0] for gauge in gauges), max(gauge.days[-1] for gauge in gauges)
    influences = np.zeros((len(gauges), (last - first) // _STORM_DAYS + 1))
    for row, gauge in zip(influences, gauges, strict=True):
        ranked = np.argsort(-gauge.rain, kind="stable")[: gauge.tail.heavy]
        depth = -np.log((np.arange(len(ranked)) + 0.5) / len(ranked))
        np.add.at(row, (gauge.days[ranked] - first) // _STORM_DAYS, depth**2 / 2 - 2 * depth + 1)
    influences /= np.linalg.norm(influences, axis=1, keepdims=True)
    return influences @ influences.T


def _warn_of_strays(gauges: Sequence[_Gauge], departures: Floats, deviations: Floats) -> None:
    """Warn of each gauge whose tail or climate does not fit the region.

    `departures` are the shapes minus their priors' means, and `deviations` their standard errors. Each is set against
    the median of the others, so that one outlier does not hide itself.
    """
    variances, record = deviations**2 + _USUAL_DIFFERENCE**2, gauges[0]
    for number, gauge in enumerate(gauges):
        others = np.arange(len(gauges)) != number
        limit = _STRAY * np.sqrt(variances[number] + variances[others].mean() / others.sum())
        ratios = {
            "its heavy days are {:.2g} times as large as at {!r}": gauge.tail.threshold / record.tail.threshold,
            "it is wet {:.2g} times as often as {!r}": (gauge.rain >= 1).mean() / (record.rain >= 1).mean(),
        }
        reasons = [
            text.format(ratio, record.name)
            for text, ratio in ratios.items()
            if not 1 / _OTHER_CLIMATE < ratio < _OTHER_CLIMATE
        ]
        if abs(departures[number] - np.median(departures[others])) > limit:
            usual = np.median([other.tail.shape for other in gauges if other is not gauge])
            reasons.append(f"its tail has shape {gauge.tail.shape:.2f}, where the others have {usual:.2f}")
        if reasons:
            way_out = "Check it, or leave it out." if number else "Choose gauges with its climate, or none."
            warn(f"Gauge {gauge.name!r} does not seem to belong to the region: {'; '.join(reasons)}. {way_out}")
