"""How often the record passed a design table's amounts, and whether chance explains that."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.estimation.request import Request
from weathergen.design.totals.maxima import Ranked
from weathergen.design.totals.observed import measured
from weathergen.records.durations import duration_adjective
from weathergen.records.rounding import asked_years, expected_count
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

COUNTS = ["record_years", "record_passed", "record_expected"]
# At most this share of tables with right amounts gets a warning, however many rows they have.
FALSE_ALARMS = 0.05
# A count within so many standard deviations of its mean is never significant, so it is not tested.
_NEVER_SIGNIFICANT_SD = 1.7
# At least this many of the largest events are used to tell in which months large events fall.
_TYPICAL_EVENTS = 30
_ROUNDING = 1e-5  # simulated amounts have single precision


def counts(table: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Return the `COUNTS` columns: the seasons observed, and the observed and expected exceedances of each amount.

    An annual series counts seasons, and a partial series independent events. All is NaN where there is nothing to
    compare: without a record of that station and duration, in a changed climate, or for an amount of zero.
    """
    import pandas as pd

    totals, found = request.totals, np.full((len(table), len(COUNTS)), np.nan)
    amounts, periods = table["amount_mm"].to_numpy(float), table["return_period"].to_numpy(float)
    if request.change is not None:
        return pd.DataFrame(found, table.index, COUNTS)
    positions: dict[Any, list[int]] = {}
    for position, key in enumerate(zip(table["station"], table["duration"], strict=True)):
        if amounts[position] > 0:
            positions.setdefault(key, []).append(position)
    for d, s, rain, first in measured(request.fit, totals):
        ranked = totals.windows[d].ranked(rain, first)
        if not ranked.seasons:
            continue
        for row in positions.get((totals.names[s], totals.durations[d]), ()):
            passed = (ranked.amounts > amounts[row] * (1 + _ROUNDING)).sum()
            found[row] = ranked.seasons, passed, _expected(ranked, periods[row])
    return pd.DataFrame(found, table.index, COUNTS)


def _expected(ranked: Ranked, period: float) -> float:
    """Return how often the record should pass the level of a return period.

    That is less often if the record's gaps fall in the months of the largest events.
    """
    count = ranked.seasons / period
    weights = ranked.weights[: max(round(count), _TYPICAL_EVENTS)]
    return float(count / weights.mean()) if len(weights) else count


def p_values(passed: Floats, years: Floats, expected: Floats, *, partial: bool) -> Floats:
    """Return the two-sided p-value of each count of exceedances: binomial for seasons, and Poisson for events."""
    from scipy import special

    count = passed.astype(int)
    below = np.maximum(count - 1, 0)
    if partial:
        fewer, more = special.pdtr(count, expected), special.pdtrc(below, expected)
    else:
        seasons, chance = years.astype(int), expected / years
        fewer, more = special.bdtr(count, seasons, chance), special.bdtrc(below, seasons, chance)
    return np.minimum(2 * np.minimum(fewer, np.where(count > 0, more, 1)), 1)


def beyond_chance(passed: Floats, years: Floats, expected: Floats, *, partial: bool) -> Floats:
    """Return the p-values of the counts that are significant after a Bonferroni correction, and NaN for the rest."""
    deviation = np.sqrt(expected if partial else expected * (1 - expected / years))
    if (np.abs(passed - expected) <= _NEVER_SIGNIFICANT_SD * deviation).all():
        return np.full(len(passed), np.nan)
    chances = p_values(passed, years, expected, partial=partial)
    return np.where(chances * len(chances) < FALSE_ALARMS, chances, np.nan)


def count_warning(answers: pd.DataFrame, *, partial: bool) -> str | None:
    """Return a warning if the record passed some amounts significantly more or less often than expected, else None."""
    rows = answers.dropna(subset=COUNTS)
    tested = (rows[name].to_numpy(float) for name in ("record_passed", "record_years", "record_expected"))
    chances = beyond_chance(*tested, partial=partial)
    failed = int(np.isfinite(chances).sum())
    if not failed:
        return None
    worst = rows.to_dict("records")[int(np.nanargmin(chances))]
    side = "low" if worst["record_passed"] > worst["record_expected"] else "high"
    others = f" The record also contradicts {failed - 1} more of the {len(rows)} amounts." if failed > 1 else ""
    return (
        f"The record passed the {asked_years(worst['return_period'])}-year {duration_adjective(worst['duration'])} "
        f"amount at {worst['station']!r}, {worst['amount_mm']:,.0f} mm, {passed_words(worst)}. Chance "
        f"hardly explains that: if the record is right, the amount is too {side}.{others} Compare the other methods."
    )


def passed_words(row: Mapping[Any, Any]) -> str:
    """Describe the exceedances in a row of a design table, as in `twice in 66 years, against 0.7 expected`."""
    count = int(row["record_passed"])
    times = {1: "once", 2: "twice"}.get(count, f"{count:,} times")
    return f"{times} in {row['record_years']:.0f} years, against {expected_count(row['record_expected'])} expected"
