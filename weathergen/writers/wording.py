"""Words for a table's return periods and season, shared by the terminal, the plots and the reports."""

import math
from collections.abc import Mapping
from typing import Any

from weathergen.records.rounding import estimated_years
from weathergen.records.seasons import WHOLE_YEAR, Season, season_words


def rarity(row: Mapping[Any, Any]) -> tuple[str, str]:
    """Return the return period in a row of `Generator.return_period`, and its interval, as in ("85", "40 to 210")."""
    period, lower, upper = row["return_period"], row["return_period_lower"], row["return_period_upper"]
    estimate = f"more than {estimated_years(row['more_than'])}" if math.isinf(period) else estimated_years(period)
    if math.isnan(lower):
        return estimate, ""
    if math.isinf(upper):
        return estimate, f"at least {estimated_years(lower)}"
    return estimate, f"{estimated_years(lower)} to {estimated_years(upper)}"


def totals_words(run: Mapping[str, Any]) -> str:
    """Return the season of a table with these `attrs` in words, and for droughts also the kind of totals."""
    season = season_words(run["season"])
    if run.get("extreme") != "lowest":
        return season
    if run["window"] == "season":
        return f"whole-season totals, {season}"
    if Season.parse(run["season"]).days < 365:
        return f"moving totals within {season}"
    return "moving totals, ending on any day" + ("" if run["season"] == WHOLE_YEAR else f" of {season}")
