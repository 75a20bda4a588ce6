"""The two ways to fit a station's tail: over a range of thresholds (MTM), or to the peaks above a single one."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from weathergen.errors import TooFewValuesError
from weathergen.extremes.gpd.mtm import mtm
from weathergen.extremes.gpd.mtm_bootstrap import mtm_intervals
from weathergen.extremes.gpd.peaks import decluster, peaks_over_threshold, poisson_check
from weathergen.extremes.samples import as_periods
from weathergen.extremes.tally import just_above
from weathergen.system.arrays import Floats, Ints
from weathergen.system.words import counted
from weathergen.tail_analysis.result import SHORT_RECORD_YEARS, Estimate, TailAnalysis

# The share of its days that a year must have to count in the Poisson check.
_COMPLETE_YEAR = 0.95


def fit_by_mtm(result: TailAnalysis, threshold_range: tuple[float, float], year_labels: Ints | None) -> TailAnalysis:
    """Add a fit by the multiple threshold method, with its return levels and bootstrap intervals.

    `year_labels` gives the year of each value, so that whole years can be resampled.
    """
    settings, periods = result.settings, as_periods(result.settings.return_periods)
    options: dict[str, Any] = {
        "threshold_range": threshold_range,
        "method": settings.estimator or "ml",
        "resolution": result.resolution,
        "shape": settings.shape,
    }
    fit = mtm(result.values, **options)
    factor = result.rate_factor(fit.thresholds[0])
    by_year = result.years >= SHORT_RECORD_YEARS
    bounds = mtm_intervals(
        result.values,
        periods,
        **options,
        blocks=year_labels if by_year else None,
        days_per_year=result.days_per_year * factor,
        confidence=settings.confidence,
        resamples=settings.resamples,
        seed=settings.seed,
    )
    fit = replace(fit, rate=fit.rate * factor)
    bounds = replace(bounds, rate=(bounds.rate[0] * factor, bounds.rate[1] * factor))
    levels = fit.return_level(periods, days_per_year=result.days_per_year)
    failed = (
        [counted(bounds.failed, "{resample|resamples} gave no fit and {was|were} left out.")] if bounds.failed else []
    )
    return replace(
        result.flagged(*fit.flags, *failed),
        fit=fit,
        thresholds=(float(fit.thresholds[0]), float(fit.thresholds[-1])),
        excesses=int(fit.diagnostics.exceedances[0]),
        parameters={name: Estimate(getattr(fit, name), *getattr(bounds, name)) for name in ("shape", "scale", "rate")},
        levels=np.column_stack([periods, levels, *bounds.return_level]),
        interval=f"bootstrap of {'years' if by_year else 'days'}",
    )


def fit_by_peaks(result: TailAnalysis, threshold: float, year_labels: Ints | None) -> TailAnalysis:
    """Add a GPD fit to the peaks above one threshold, with its return levels and intervals.

    `year_labels` gives the year of each value, for the Poisson check; None for undated peaks.
    """
    settings, values, periods = result.settings, result.values, as_periods(result.settings.return_periods)
    if settings.decluster:
        values = _cluster_peaks_only(values, threshold, settings.decluster)
    years = result.years / replace(result, values=values).rate_factor(threshold)
    peaks = peaks_over_threshold(
        values, threshold, years=years, method=result.method, resolution=result.resolution, shape=settings.shape
    )
    fit, kind = peaks.fit, settings.interval or peaks.default_interval
    bounds = fit.intervals(settings.confidence, information=None if kind == "profile" else kind)
    parameters = {name: Estimate(getattr(fit, name), *bounds[name]) for name in bounds}
    result = replace(
        result.flagged(*peaks.flags),
        values=values,
        fit=peaks,
        thresholds=(threshold, threshold),
        excesses=fit.n,
        parameters=parameters | {"rate": Estimate(peaks.rate)},
        levels=np.column_stack(
            [periods, peaks.return_level(periods), *peaks.interval(periods, settings.confidence, kind=kind)]
        ),
        interval="profile likelihood" if kind == "profile" else f"normal, {kind} information",
    )
    if kind != "profile":
        result = result.flagged("Normal intervals are too low at the upper end for long return periods.")
    return result if year_labels is None else _with_poisson_check(result, year_labels - year_labels.min())


def _cluster_peaks_only(values: Floats, threshold: float, run: int) -> Floats:
    """Return the series with every value above the threshold set to 0, except the largest of each cluster."""
    lesser = values > just_above(threshold)
    lesser[decluster(values, threshold, run=run)] = False
    return np.where(lesser, 0, values)


def _with_poisson_check(result: TailAnalysis, year: Ints) -> TailAnalysis:
    """Add the test of whether the numbers of peaks in complete years are Poisson, and a flag if peaks cluster.

    `year` counts each value's year from 0.
    """
    complete = np.bincount(year, ~np.isnan(result.values)) >= _COMPLETE_YEAR * result.days_per_year
    counts = np.bincount(year, result.values > just_above(result.thresholds[0]))[complete]
    try:
        check = poisson_check(counts)
    except TooFewValuesError as error:
        return result.flagged(str(error))
    if check.p_value < 0.05 and check.dispersion > 1:
        result = result.flagged("Peaks come in clusters, so the intervals are too short. Try --decluster.")
    return replace(result, checks={"poisson": asdict(check) | {"years": len(counts)}})
