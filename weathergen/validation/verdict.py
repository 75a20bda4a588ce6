"""Whether a record could pass for one of the simulated records."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from weathergen.system.arrays import Floats
from weathergen.validation.statistics import Statistic

_DIFFERS, _DOUBTFUL = 0.01, 0.05  # the largest p-values that get these verdicts


@dataclass(frozen=True, eq=False)
class Comparison:
    """How one statistic of the record compares with one generator's simulated records.

    Attributes:
        low, median, high: the 5th, 50th and 95th percentiles of the simulated records at each point.
        p_value: the share of records whose largest deviation from the median is at least the observed record's.
        detail: the record's worst point, in words.
        worst: the position of that point.
    """

    low: Floats
    median: Floats
    high: Floats
    p_value: float
    detail: str
    worst: int

    @property
    def verdict(self) -> str:
        """The word for the p-value: "matches", "doubtful" or "differs"."""
        if self.p_value <= _DIFFERS:
            return "differs"
        return "doubtful" if self.p_value <= _DOUBTFUL else "matches"

    def described(self, statistic: Statistic, observed: Floats, units: str = "mm") -> str:
        """Return the worst point in words, rounded to the second digit of the width of the simulated band."""
        values = np.array([observed, self.median, self.low, self.high])[:, self.worst] / statistic.unit_size(units)
        width = values[3] - values[2]
        decimals = int(np.clip(1 - np.floor(np.log10(width)), 0, 6)) if width > 0 else 1
        seen, median, low, high = (f"{value:,.{decimals}f}" for value in values)
        point = statistic.worded(statistic.point, units).format(statistic.x[self.worst])
        return f"{point}: observed {seen}, simulated {median} ({low} to {high})"


def compare(statistic: Statistic, observed: Floats, simulated: Floats) -> Comparison:
    """Test an observed curve against simulated ones (sample x point), by its largest scaled deviation.

    The curve is judged as a whole, because of a dozen points one usually falls outside its own 90% band by chance.
    """
    curves = np.vstack([observed, simulated])
    known = np.isfinite(simulated).mean(axis=0) > 0.5
    low, median, high = np.where(known, np.nanpercentile(np.where(known, simulated, 0), [5, 50, 95], axis=0), np.nan)
    # Each side has its own scale, since the spread of extremes is skewed. The floor serves counts that rarely vary.
    spread = np.maximum(
        np.where(curves > median, high - median, median - low), np.nanstd(np.where(known, curves, 0), axis=0)
    )
    deviations = np.nan_to_num(np.abs(curves - median) / np.maximum(spread, 1e-6 * (1 + np.abs(median))))
    worst, at = deviations.max(axis=1), int(deviations[0].argmax())
    comparison = Comparison(low, median, high, float((worst >= worst[0]).mean()), "", at)
    return replace(comparison, detail=comparison.described(statistic, observed))
