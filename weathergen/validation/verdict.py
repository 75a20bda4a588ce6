"""Whether a record could pass for one of the simulated records."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weathergen.system.arrays import Floats
from weathergen.validation.statistics import Statistic

_DIFFERS, _DOUBTFUL = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Comparison:
    """One statistic of one model: the 5th, 50th and 95th percentiles of the simulated records, and the verdict.

    `p_value` is the share of simulated records whose worst point strays as far as the record's worst point.
    """

    low: Floats
    median: Floats
    high: Floats
    p_value: float
    detail: str

    @property
    def verdict(self) -> str:
        return "differs" if self.p_value <= _DIFFERS else "doubtful" if self.p_value <= _DOUBTFUL else "matches"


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
    detail = (
        f"{statistic.point.format(statistic.x[at])}: observed {observed[at]:.4g}, "
        f"simulated {median[at]:.4g} ({low[at]:.4g} to {high[at]:.4g})"
    )
    return Comparison(low, median, high, float((worst >= worst[0]).mean()), detail)
