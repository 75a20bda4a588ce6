"""Whether a record could pass for one of the simulated records."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from weathergen.system.arrays import Floats
from weathergen.validation.statistics import Statistic

_DIFFERS, _DOUBTFUL = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Comparison:
    """One statistic of one model: the 5th, 50th and 95th percentiles of the simulated records, and the verdict.

    `p_value` is the share of simulated records whose worst point strays as far as the record's worst point, whose
    position is `worst`. `detail` words that point.
    """

    low: Floats
    median: Floats
    high: Floats
    p_value: float
    detail: str
    worst: int

    @property
    def verdict(self) -> str:
        if self.p_value <= _DIFFERS:
            return "differs"
        return "doubtful" if self.p_value <= _DOUBTFUL else "matches"

    def described(self, statistic: Statistic, observed: Floats, units: str = "mm") -> str:
        """The worst point in words, rounded to the second digit of the width of the simulated band."""
        values = np.array([observed, self.median, self.low, self.high])[:, self.worst] / statistic.unit_size(units)
        width = values[3] - values[2]
        decimals = int(np.clip(1 - np.floor(np.log10(width)), 0, 6)) if width > 0 else 1
        seen, median, low, high = (f"{value:,.{decimals}f}" for value in values)
        point = statistic.worded(statistic.point, units).format(statistic.x[self.worst])
        return f"{point}: observed {seen}, simulated {median} ({low} to {high})"


def compare(statistic: Statistic, observed: Floats, simulated: Floats) -> Comparison:
    """Judge a curve as a whole: of a dozen points, one usually falls outside its own 90% band by chance."""
    curves = np.vstack([observed, simulated])
    known = np.isfinite(simulated).mean(axis=0) > 0.5
    low, median, high = np.where(known, np.nanpercentile(np.where(known, simulated, 0), [5, 50, 95], axis=0), np.nan)
    # Each side has its own scale, since the spread of extremes is skewed. The floor serves counts that rarely vary.
    reach = np.maximum(
        np.where(curves > median, high - median, median - low), np.nanstd(np.where(known, curves, 0), axis=0)
    )
    strays = np.nan_to_num(np.abs(curves - median) / np.maximum(reach, 1e-6 * (1 + np.abs(median))))
    worst, at = strays.max(axis=1), int(strays[0].argmax())
    comparison = Comparison(low, median, high, float((worst >= worst[0]).mean()), "", at)
    return replace(comparison, detail=comparison.described(statistic, observed))
