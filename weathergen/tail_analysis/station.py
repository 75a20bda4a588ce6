"""The steps of one station's tail analysis: preparing the values, choosing the threshold, fitting and checking."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from weathergen.design.totals.gaps import month_weights
from weathergen.errors import FitError
from weathergen.extremes.gpd.goodness import goodness_of_fit
from weathergen.extremes.gpd.mtm import climate_range
from weathergen.extremes.gpd.pareto import growth
from weathergen.extremes.resolution import resolve_resolution
from weathergen.extremes.samples import as_periods
from weathergen.extremes.tally import Tally
from weathergen.extremes.thresholds.selection import THRESHOLD_METHODS, ThresholdChoice, select_threshold
from weathergen.records.screening import WORLD_RECORD, check_rainfall
from weathergen.records.seasons import LEAP_SLOT, MONTH_OF_SLOT, Season, slot_of, year_of
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.tail_analysis.fits import fit_by_mtm, fit_by_peaks
from weathergen.tail_analysis.result import SHORT_RECORD_YEARS, Sample, TailAnalysis
from weathergen.tail_analysis.settings import TailSettings

# Months are observed unevenly if one has less than this share of the years of another, with a year to spare.
_EVEN_COVERAGE = 0.8


def analyse(sample: Sample, settings: TailSettings) -> TailAnalysis:
    """Choose one station's threshold, fit the GPD above it and check the result. Rates count observed days only."""
    result = _before_fitting(sample, settings)
    if settings.compare:
        result = replace(result, comparison=tuple(_comparison_row(result, name) for name in THRESHOLD_METHODS))

    threshold = "mrl" if settings.threshold is None and result.method != "mtm" else settings.threshold
    if isinstance(threshold, str):
        choice = _choose_threshold(result, threshold)
        result = result.flagged(*choice.flags)
        if not choice.found:
            return result
        threshold = choice.threshold

    year_labels = None if sample.start is None else _season_years(sample.dates, Season.parse(settings.season))
    if result.method == "mtm":
        threshold_range = threshold if isinstance(threshold, tuple) else climate_range(result.values, threshold)
        result = fit_by_mtm(result, threshold_range, year_labels)
    else:
        assert isinstance(threshold, int | float)
        result = fit_by_peaks(result, threshold, year_labels)
    if settings.test:
        result = _with_goodness_of_fit(result)
    return _with_levels_checked(result)


def _before_fitting(sample: Sample, settings: TailSettings) -> TailAnalysis:
    """Return an analysis without a fit yet: the season's values, the years observed, and the gauge's resolution."""
    method = settings.method_for(dated=sample.start is not None)
    season = Season.parse(settings.season)
    values, years, days_per_year, unit = sample.values, sample.years, np.nan, ""
    if sample.start is not None:
        check_rainfall(sample.station, values, sample.dates, MONTH_OF_SLOT[slot_of(sample.dates)])
        values = np.where(season.contains(sample.dates), values, np.nan)
        days_per_year = season.days + (0.25 if season.mask()[LEAP_SLOT] else 0.0)
        years, unit = float((~np.isnan(values)).sum() / days_per_year), "mm"
    resolution = resolve_resolution(settings.resolution, Tally.of(values))
    result = TailAnalysis(sample.station, settings, method, values, years, unit, resolution, days_per_year)
    if years < SHORT_RECORD_YEARS:
        result = result.flagged(f"Only {years:.1f} years were observed.")
    if sample.start is not None and _unevenly_observed(values, slot_of(sample.dates), season):
        result = _weighted_by_month(result, sample.dates, season)
    return result


def _season_years(dates: Dates, season: Season) -> Ints:
    """Return for each date the year in which its season began, which for a winter may be the year before."""
    return year_of(dates) - (slot_of(dates) < season.first)


def _with_goodness_of_fit(result: TailAnalysis) -> TailAnalysis:
    """Add the p-values of the tests of whether a GPD fits above the (lowest) threshold."""
    settings, threshold = result.settings, result.thresholds[0]
    tested = goodness_of_fit(
        result.values, threshold, resolution=result.resolution, resamples=settings.resamples, seed=settings.seed
    )
    return replace(result, checks=result.checks | {"p_values": tested.p_values})


def _with_levels_checked(result: TailAnalysis) -> TailAnalysis:
    """Flag return levels that are missing, or that no gauge has ever measured in a day."""
    amounts = result.levels[:, 1]
    if np.isnan(amounts).any():
        result = result.flagged("Return levels that would lie below the threshold are left empty.")
    if result.unit and (amounts > WORLD_RECORD).any():
        result = result.flagged(f"A return level passes the world record for a day, {WORLD_RECORD:,.0f} mm.")
    return result


def _unevenly_observed(values: Floats, slots: Ints, season: Season) -> bool:
    """Tell whether some month of the season was observed much less often than another."""
    slots_per_month = np.bincount(MONTH_OF_SLOT[season.slots[season.slots != LEAP_SLOT]], minlength=12)
    days_per_month = np.bincount(MONTH_OF_SLOT[slots], ~np.isnan(values) & (slots != LEAP_SLOT), minlength=12)
    years = days_per_month[slots_per_month > 0] / slots_per_month[slots_per_month > 0]
    return bool(years.min() + 1 < _EVEN_COVERAGE * years.max())


def _weighted_by_month(result: TailAnalysis, dates: Dates, season: Season) -> TailAnalysis:
    """Weight the days of thinly observed months more in the rate of peaks, and flag the result."""
    first, last = year_of(dates[[0, -1]]).tolist()
    calendar = np.arange(np.datetime64(f"{first:04d}-01-01"), np.datetime64(f"{last + 1:04d}-01-01"))
    observed = np.isin(calendar, dates[~np.isnan(result.values)])
    weights = month_weights(MONTH_OF_SLOT[slot_of(calendar)], season.contains(calendar), observed)
    if not np.isfinite(weights).all():
        return result.flagged("Gaps fall mostly in some months, which biases the rate. Give a --season without them.")
    return replace(result, weights=weights[MONTH_OF_SLOT[slot_of(dates)]]).flagged(
        "Gaps fall mostly in some months. The rate is corrected for that, but the shape and scale lean to the other "
        "months. Compare with a --season without them.",
    )


def _choose_threshold(result: TailAnalysis, method: str) -> ThresholdChoice:
    """Choose a threshold for the analysis's values by one of the `THRESHOLD_METHODS`."""
    settings = result.settings
    return select_threshold(
        result.values, method, resolution=result.resolution, resamples=settings.resamples, seed=settings.seed
    )


def _comparison_row(result: TailAnalysis, method: str) -> dict[str, Any]:
    """Return one threshold method's row of the comparison: its threshold, its own fit and its return levels."""
    try:
        choice = _choose_threshold(result, method)
    except FitError as error:
        choice = ThresholdChoice(method, np.nan, np.nan, np.nan, 0, (str(error),), {})
    rate = choice.n / result.years * result.rate_factor(choice.threshold)
    with np.errstate(divide="ignore"):
        variate = np.log(rate / -np.log1p(-1 / as_periods(result.settings.return_periods)))
    levels = choice.threshold + choice.scale * growth(np.where(variate > 0, variate, np.nan), choice.shape)
    row = {name: getattr(choice, name) for name in ("method", "threshold", "shape", "scale", "flags")}
    return row | {"excesses": choice.n, "return_levels": levels.tolist()}
