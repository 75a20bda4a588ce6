"""The tail of one station's record: threshold, fit, return levels with intervals, and checks."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from weathergen.design.totals.gaps import month_weights
from weathergen.errors import FitError, TooFewValuesError
from weathergen.extremes.gpd.goodness import goodness_of_fit
from weathergen.extremes.gpd.mtm import MTMFit, climate_range, mtm, mtm_intervals
from weathergen.extremes.gpd.pareto import growth
from weathergen.extremes.gpd.peaks import PeaksFit, decluster, peaks_over_threshold, poisson_check
from weathergen.extremes.resolution import Resolution, detect_resolution
from weathergen.extremes.samples import as_periods
from weathergen.extremes.tally import just_above
from weathergen.extremes.thresholds.selection import THRESHOLD_METHODS, ThresholdChoice, select_threshold
from weathergen.records.output_units import mm_per
from weathergen.records.screening import WORLD_RECORD, check_rainfall
from weathergen.records.seasons import LEAP_SLOT, MONTH_OF_SLOT, Season, slot_of, year_of
from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.tail_analysis.settings import TailSettings

_COMPLETE = 0.95
_EVEN = 0.8
AMOUNTS = ("threshold", "highest_threshold", "scale", "amount", "lower", "upper")  # the results that are in mm
_SHORT_YEARS = 10


@dataclass(frozen=True, eq=False)
class Sample:
    """Daily mm from `start`, with NaN for missing; or, without a start, undated peaks seen in `years`."""

    station: str
    values: Floats
    start: np.datetime64 | None = None
    years: float = np.nan


@dataclass(frozen=True, eq=False)
class TailAnalysis:
    """`values` are those that were fitted, seen in `years` years or seasons. `fit` is None if no threshold passes.

    `scale` is at `threshold`, which for MTM is 0. `rate` is of days above 0 for MTM, and else of peaks per year.
    `weights` say how many days each of the values stands for, if gaps fall mostly in some months.
    """

    station: str
    settings: TailSettings
    method: str
    values: Floats = field(repr=False)
    years: float
    unit: str
    resolution: Resolution
    days_per_year: float = np.nan
    fit: MTMFit | PeaksFit | None = None
    thresholds: tuple[float, float] = (np.nan, np.nan)
    excesses: int = 0
    parameters: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    levels: Floats = field(default_factory=lambda: np.empty((0, 4)))
    interval: str = ""
    checks: dict[str, Any] = field(default_factory=dict)
    comparison: tuple[dict[str, Any], ...] = ()
    flags: tuple[str, ...] = ()
    weights: Floats | None = field(default=None, repr=False)

    def rate_factor(self, threshold: float) -> float:
        """The rate of values above a threshold had all months been observed alike, over the rate that was seen."""
        above = self.values > just_above(threshold)
        return float(self.weights[above].mean()) if self.weights is not None and above.any() else 1.0

    def return_level(self, periods: Floats) -> Floats:
        if isinstance(self.fit, MTMFit):
            return self.fit.return_level(periods, days_per_year=self.days_per_year)
        return np.full(len(periods), np.nan) if self.fit is None else self.fit.return_level(periods)

    def to_dict(self, units: str = "mm") -> dict[str, Any]:
        """All numbers. Other `units` than mm add a twin of each main amount, such as `threshold_in`."""
        facts = _with_twins(self._facts(), units)
        return facts | {"return_levels": [_with_twins(level, units) for level in facts["return_levels"]]}

    def _facts(self) -> dict[str, Any]:
        return {
            "station": self.station,
            "method": self.method,
            "found": self.fit is not None,
            "years": self.years,
            "unit": self.unit,
            "resolution": {"step": self.resolution.step, **asdict(self.resolution)},
            "threshold": self.thresholds[0],
            "highest_threshold": self.thresholds[1],
            "excesses": self.excesses,
            **{name: self.parameters.get(name, [np.nan])[0] for name in ("shape", "scale", "rate")},
            "intervals": {name: values[1:] for name, values in self.parameters.items()},
            "interval_method": self.interval,
            "return_levels": [
                dict(zip(("return_period", "amount", "lower", "upper"), row, strict=True))
                for row in self.levels.tolist()
            ],
            "diagnostics": {"threshold": self.fit.thresholds, **asdict(self.fit.diagnostics)}
            if isinstance(self.fit, MTMFit)
            else {},
            "checks": self.checks,
            "comparison": self.comparison,
            "flags": self.flags,
        }


def _with_twins(facts: dict[str, Any], units: str) -> dict[str, Any]:
    if units == "mm":
        return facts
    return facts | {f"{name}_{units}": facts[name] / mm_per(units) for name in AMOUNTS if name in facts}


def analyse(sample: Sample, settings: TailSettings) -> TailAnalysis:
    """Fit one station. Rates count observed days only."""
    method, values, labels = settings.method_for(dated=sample.start is not None), sample.values, None
    years, days_per_year = sample.years, np.nan
    if sample.start is not None:
        season, dates = Season.parse(settings.season), sample.start + np.arange(len(values))
        check_rainfall(sample.station, values, dates, MONTH_OF_SLOT[slot_of(dates)])
        values = np.where(season.contains(dates), values, np.nan)
        labels = year_of(dates) - (slot_of(dates) < season.first)
        days_per_year = season.days + 0.25 * bool(season.mask()[LEAP_SLOT])
        years = float((~np.isnan(values)).sum() / days_per_year)
    if settings.resolution is None:
        resolution = detect_resolution(values)
    else:
        resolution = Resolution((settings.resolution,), (1.0,)) if settings.resolution else Resolution()
    unit = "" if sample.start is None else "mm"
    result = TailAnalysis(sample.station, settings, method, values, years, unit, resolution, days_per_year)
    if years < _SHORT_YEARS:
        result = _flagged(result, f"Only {years:.1f} years were observed.")
    if sample.start is not None and _unevenly_observed(values, slot_of(dates), season):
        result = _weighted_by_month(result, dates, season)
    if settings.compare:
        result = replace(result, comparison=tuple(_compared(result, name) for name in THRESHOLD_METHODS))

    threshold = "mrl" if settings.threshold is None and method != "mtm" else settings.threshold
    if isinstance(threshold, str):
        choice = _choose(result, threshold)
        result = _flagged(result, *choice.flags)
        if not choice.found:
            return result
        threshold = choice.threshold
    if method == "mtm":
        result = _by_mtm(
            result, threshold if isinstance(threshold, tuple) else climate_range(values, threshold), labels
        )
    else:
        assert isinstance(threshold, int | float)
        result = _by_peaks(result, threshold, labels)
    if settings.test:
        tested = goodness_of_fit(
            result.values, result.thresholds[0], resolution=resolution, resamples=settings.resamples, seed=settings.seed
        )
        result = replace(result, checks=result.checks | {"p_values": tested.p_values})
    if np.isnan(result.levels[:, 1]).any():
        result = _flagged(result, "Return levels that would lie below the threshold are left empty.")
    if unit and (result.levels[:, 1] > WORLD_RECORD).any():
        result = _flagged(result, f"A return level passes the world record for a day, {WORLD_RECORD:,.0f} mm.")
    return result


def _unevenly_observed(values: Floats, slots: Ints, season: Season) -> bool:
    """Whether some month of the season was observed much less often than another."""
    slots_per_month = np.bincount(MONTH_OF_SLOT[season.slots[season.slots != LEAP_SLOT]], minlength=12)
    days_per_month = np.bincount(MONTH_OF_SLOT[slots], ~np.isnan(values) & (slots != LEAP_SLOT), minlength=12)
    years = days_per_month[slots_per_month > 0] / slots_per_month[slots_per_month > 0]
    return bool(years.min() + 1 < _EVEN * years.max())


def _weighted_by_month(result: TailAnalysis, dates: Dates, season: Season) -> TailAnalysis:
    """Let the days of thinly observed months count for more in the rate, and say so."""
    first, last = year_of(dates[[0, -1]]).tolist()
    calendar = np.arange(np.datetime64(f"{first:04d}-01-01"), np.datetime64(f"{last + 1:04d}-01-01"))
    observed = np.isin(calendar, dates[~np.isnan(result.values)])
    weights = month_weights(MONTH_OF_SLOT[slot_of(calendar)], season.contains(calendar), observed)
    if not np.isfinite(weights).all():
        return _flagged(result, "Gaps fall mostly in some months, which biases the rate. Give a --season without them.")
    return _flagged(
        replace(result, weights=weights[MONTH_OF_SLOT[slot_of(dates)]]),
        "Gaps fall mostly in some months. The rate is corrected for that, but the shape and scale lean to the other "
        "months. Compare with a --season without them.",
    )


def _flagged(result: TailAnalysis, *flags: str) -> TailAnalysis:
    return replace(result, flags=tuple(dict.fromkeys((*result.flags, *flags))))


def _choose(result: TailAnalysis, method: str) -> ThresholdChoice:
    settings = result.settings
    return select_threshold(
        result.values, method, resolution=result.resolution, resamples=settings.resamples, seed=settings.seed
    )


def _compared(result: TailAnalysis, method: str) -> dict[str, Any]:
    """A threshold method's own fit and its return levels."""
    try:
        choice = _choose(result, method)
    except FitError as error:
        choice = ThresholdChoice(method, np.nan, np.nan, np.nan, 0, (str(error),), {})
    rate = choice.n / result.years * result.rate_factor(choice.threshold)
    with np.errstate(divide="ignore"):
        depth = np.log(rate / -np.log1p(-1 / as_periods(result.settings.return_periods)))
    levels = choice.threshold + choice.scale * growth(np.where(depth > 0, depth, np.nan), choice.shape)
    row = {name: getattr(choice, name) for name in ("method", "threshold", "shape", "scale", "flags")}
    return row | {"excesses": choice.n, "return_levels": levels.tolist()}


def _by_mtm(result: TailAnalysis, threshold_range: tuple[float, float], labels: Ints | None) -> TailAnalysis:
    settings, periods = result.settings, as_periods(result.settings.return_periods)
    options: dict[str, Any] = {
        "threshold_range": threshold_range,
        "method": settings.estimator or "ml",
        "resolution": result.resolution,
        "shape": settings.shape,
    }
    fit = mtm(result.values, **options)
    factor = result.rate_factor(fit.thresholds[0])
    by_year = result.years >= _SHORT_YEARS
    bounds = mtm_intervals(
        result.values,
        periods,
        **options,
        blocks=labels if by_year else None,
        days_per_year=result.days_per_year * factor,
        confidence=settings.confidence,
        resamples=settings.resamples,
        seed=settings.seed,
    )
    fit = replace(fit, rate=fit.rate * factor)
    bounds = replace(bounds, rate=(bounds.rate[0] * factor, bounds.rate[1] * factor))
    levels = fit.return_level(periods, days_per_year=result.days_per_year)
    failed = [f"{bounds.failed} resamples gave no fit and were left out."] if bounds.failed else []
    return replace(
        _flagged(result, *fit.flags, *failed),
        fit=fit,
        thresholds=(float(fit.thresholds[0]), float(fit.thresholds[-1])),
        excesses=int(fit.diagnostics.exceedances[0]),
        parameters={name: (getattr(fit, name), *getattr(bounds, name)) for name in ("shape", "scale", "rate")},
        levels=np.column_stack([periods, levels, *bounds.return_level]),
        interval=f"bootstrap of {'years' if by_year else 'days'}",
    )


def _by_peaks(result: TailAnalysis, threshold: float, labels: Ints | None) -> TailAnalysis:
    settings, values, periods = result.settings, result.values, as_periods(result.settings.return_periods)
    if settings.decluster:
        lesser = values > just_above(threshold)
        lesser[decluster(values, threshold, run=settings.decluster)] = False
        values = np.where(lesser, 0, values)
    years = result.years / replace(result, values=values).rate_factor(threshold)
    peaks = peaks_over_threshold(
        values, threshold, years=years, method=result.method, resolution=result.resolution, shape=settings.shape
    )
    fit, kind = peaks.fit, settings.interval or peaks.default_interval
    bounds = fit.intervals(settings.confidence, information=None if kind == "profile" else kind)
    parameters = {name: (getattr(fit, name), *bounds[name]) for name in bounds}
    result = replace(
        _flagged(result, *peaks.flags),
        values=values,
        fit=peaks,
        thresholds=(threshold, threshold),
        excesses=fit.n,
        parameters=parameters | {"rate": (peaks.rate, np.nan, np.nan)},
        levels=np.column_stack(
            [periods, peaks.return_level(periods), *peaks.interval(periods, settings.confidence, kind=kind)]
        ),
        interval="profile likelihood" if kind == "profile" else f"normal, {kind} information",
    )
    if kind != "profile":
        result = _flagged(result, "Normal intervals are too low at the upper end for long return periods.")
    return result if labels is None else _with_poisson_check(result, labels - labels.min())


def _with_poisson_check(result: TailAnalysis, year: Ints) -> TailAnalysis:
    complete = np.bincount(year, ~np.isnan(result.values)) >= _COMPLETE * result.days_per_year
    counts = np.bincount(year, result.values > just_above(result.thresholds[0]))[complete]
    try:
        check = poisson_check(counts)
    except TooFewValuesError as error:
        return _flagged(result, str(error))
    if check.p_value < 0.05 and check.dispersion > 1:
        result = _flagged(result, "Peaks come in clusters, so the intervals are too short. Try --decluster.")
    return replace(result, checks={"poisson": asdict(check) | {"years": len(counts)}})
