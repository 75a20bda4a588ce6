"""Comparing the design table of a changed climate with the baseline: the table of the unchanged climate."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.totals.series import Totals
from weathergen.errors import InputError
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_KEYS = ["station", "duration", "return_period", "method"]
# The simulated years must pass a baseline amount this often for its new return period to be given.
_MIN_EXCEEDANCES = 5


def check_baseline(baseline: pd.DataFrame, run: Mapping[str, Any]) -> None:
    """Raise InputError unless the baseline table was made with the same season, window, weights and series."""
    made = {"series": "annual", **baseline.attrs}
    for name in ("season", "window", "weights", "series"):
        if made.get(name) != run[name]:
            raise InputError(f"baseline must be a design table with the same {name}, {run[name]}.")


def compared(table: pd.DataFrame, maxima: Floats, totals: Totals, baseline: pd.DataFrame) -> pd.DataFrame:
    """Return the table with two more columns that compare each simulated amount with the baseline's.

    `change_percent` is the change in the amount, and `new_return_period` is the return period that the baseline's
    amount has in the changed climate.
    """
    own, theirs = (part.astype({"return_period": float}) for part in (table[_KEYS], baseline))
    before = own.merge(theirs[theirs["method"] == "simulation"], how="left", on=_KEYS)["amount_mm"]
    passed = np.array(
        [
            (maxima[:, totals.durations.index(duration), totals.names.index(name)] > amount).sum()
            for name, duration, amount in zip(table["station"], table["duration"], before, strict=True)
        ]
    )
    return table.assign(
        change_percent=100 * (table["amount_mm"] / before.where(before > 0) - 1),
        new_return_period=len(maxima) / totals.per_year / np.where(passed >= _MIN_EXCEEDANCES, passed, np.nan),
    )


def unchanged(baseline: pd.DataFrame) -> pd.DataFrame:
    """Return the baseline's own table with the columns that `compared` adds, so that the two can be joined."""
    known = (baseline["method"] == "simulation") & (baseline["amount_mm"] > 0)
    periods = baseline["return_period"].where(known).astype(float)
    return baseline.assign(change_percent=np.where(known, 0.0, np.nan), new_return_period=periods)
