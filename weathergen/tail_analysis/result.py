"""What goes into the tail analysis of a station, and what comes out."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from weathergen.extremes.gpd.mtm import MTMFit
from weathergen.extremes.gpd.peaks import PeaksFit
from weathergen.extremes.resolution import Resolution
from weathergen.extremes.tally import just_above
from weathergen.records.output_units import mm_per
from weathergen.system.arrays import Dates, Floats
from weathergen.tail_analysis.settings import TailSettings

# The results that are amounts of rain, and so can be converted from mm.
AMOUNTS = ("threshold", "highest_threshold", "scale", "amount", "lower", "upper")
# A record with fewer years is flagged, and its bootstrap resamples days in place of years.
SHORT_RECORD_YEARS = 10


@dataclass(frozen=True, eq=False)
class Sample:
    """One station's values: daily mm from `start`, with NaN for missing, or else undated peaks observed in `years`."""

    station: str
    values: Floats
    start: np.datetime64 | None = None
    years: float = np.nan

    @property
    def dates(self) -> Dates:
        """The date of each value of a daily sample."""
        assert self.start is not None
        return self.start + np.arange(len(self.values))


class Estimate(NamedTuple):
    """A parameter's estimate and its confidence bounds; NaN where there is none."""

    value: float = np.nan
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True, eq=False)
class TailAnalysis:
    """The result of one station's tail analysis. `fit` is None if no threshold was found.

    `values` are those that were fitted, observed in so many `years` or seasons. `thresholds` are the lowest and the
    highest, which differ only for MTM. `levels` has a row for each return period: period, amount, lower and upper
    bound. `flags` are reasons for doubt.

    `parameters` holds "shape", "scale" and "rate". For MTM the scale is that at threshold 0, and the rate is the share
    of days above 0. Otherwise the scale is that at the threshold, and the rate is in peaks per year.

    If gaps fall mostly in some months, `weights` say how many days each of the values stands for.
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
    parameters: dict[str, Estimate] = field(default_factory=dict)
    levels: Floats = field(default_factory=lambda: np.empty((0, 4)))
    interval: str = ""
    checks: dict[str, Any] = field(default_factory=dict)
    comparison: tuple[dict[str, Any], ...] = ()
    flags: tuple[str, ...] = ()
    weights: Floats | None = field(default=None, repr=False)

    def flagged(self, *flags: str) -> TailAnalysis:
        """Return a copy with these further reasons for doubt."""
        return replace(self, flags=tuple(dict.fromkeys((*self.flags, *flags))))

    def rate_factor(self, threshold: float) -> float:
        """Return the factor that corrects the rate above a threshold for unevenly observed months, else 1."""
        above = self.values > just_above(threshold)
        return float(self.weights[above].mean()) if self.weights is not None and above.any() else 1.0

    def return_level(self, periods: Floats) -> Floats:
        """Return the fitted amount for each return period in years; NaN without a fit."""
        if isinstance(self.fit, MTMFit):
            return self.fit.return_level(periods, days_per_year=self.days_per_year)
        return np.full(len(periods), np.nan) if self.fit is None else self.fit.return_level(periods)

    def to_dict(self, units: str = "mm") -> dict[str, Any]:
        """Return all results as a dictionary. Other `units` than mm add keys such as `threshold_in`."""
        facts = _with_converted(self._facts(), units)
        return facts | {"return_levels": [_with_converted(level, units) for level in facts["return_levels"]]}

    def _facts(self) -> dict[str, Any]:
        """Return all results as a dictionary, with amounts in mm."""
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
            **{name: self.parameters.get(name, Estimate()).value for name in ("shape", "scale", "rate")},
            "intervals": {name: (own.lower, own.upper) for name, own in self.parameters.items()},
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


def _with_converted(facts: dict[str, Any], units: str) -> dict[str, Any]:
    """Return the results with each of the `AMOUNTS` also in these units, under a key such as `scale_in`."""
    if units == "mm":
        return facts
    return facts | {f"{name}_{units}": facts[name] / mm_per(units) for name in AMOUNTS if name in facts}
