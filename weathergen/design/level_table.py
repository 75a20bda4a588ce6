"""The table of return levels that design amounts and droughts share, and its extra rows for drawing a curve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from weathergen.design.estimation.levels import Levels
from weathergen.design.estimation.request import Request

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["station", "duration", "return_period", "method", "amount_mm", "lower_mm", "upper_mm", "mc_error_mm"]
# The return periods that a frequency curve is drawn through: 1.05, 1.25, 2, 5, 10, 20, 50 and so on.
_CURVE_PERIODS = [1.05, 1.25, *(step * 10**power for power in range(7) for step in (2, 5, 10))]


def level_rows(results: Mapping[str, Levels], request: Request, further: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Return the levels as a table with a row per station, duration, return period and method.

    `further` holds columns that are the same for every method, each as return period x duration x series.
    """
    import pandas as pd

    rows, exceedance = [], request.exceedance
    for s, name in enumerate(request.totals.names):
        for d, duration in enumerate(request.totals.durations):
            for t, period in enumerate(request.periods):
                shared = [exceedance[t], *(values[t, d, s] for values in further.values())]
                for method, levels in results.items():
                    if method != "exact" or d in request.exact:
                        amounts = [values[t, d, s] for values in vars(levels).values()]
                        rows.append([name, duration, period, method, *amounts, *shared])
    return pd.DataFrame(rows, columns=[*COLUMNS, "aep", *further])


def with_curve(periods: Sequence[float]) -> list[float]:
    """Return the given return periods, followed by shorter ones to draw a frequency curve through."""
    return [*periods, *(period for period in _CURVE_PERIODS if period < max(periods) and period not in periods)]


def without_curve(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table without the rows that were added only for drawing a curve."""
    asked = table.attrs.get("return_periods")
    if asked is None:
        return table
    rows = table[table["return_period"].isin(asked)].reset_index(drop=True)
    return rows.astype({"return_period": np.array(asked).dtype})
