"""The fixed-area areal reduction factor: how much smaller a catchment's design amount is than that of its cells."""

from __future__ import annotations

from typing import TYPE_CHECKING

from weathergen.design.totals.series import Totals

if TYPE_CHECKING:
    import pandas as pd

AREAL_REDUCTION = "areal_reduction_factor"
AREAL_REDUCTION_NOTE = (
    "A cell is itself an areal mean, so the areal reduction factor is from cell to catchment. From a gauge it is lower."
)


def areal_reduction_factors(table: pd.DataFrame, totals: Totals) -> pd.Series:
    """Return each areal amount over the weighted mean of the cells' amounts of its duration, return period and method.

    The factor is NaN in the cells' own rows, where a cell that has weight has no amount, and where no rain falls.
    """
    assert totals.weights is not None
    share = table["station"].map(dict(zip(totals.names[:-1], totals.weights, strict=True))).astype(float)
    alike = [table[name] for name in ("duration", "return_period", "method")]
    mean = (share * table["amount_mm"]).groupby(alike, sort=False).transform("sum")
    incomplete = ((share > 0) & table["amount_mm"].isna()).groupby(alike, sort=False).transform("any")
    return (table["amount_mm"] / mean).where(share.isna() & ~incomplete & (mean > 0))
