"""The parts of a result table in words, which the terminal, the memo and the workbook share."""

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from weathergen.climate.global_warming import pathway_name
from weathergen.climate.rates import DEFAULT_RATES
from weathergen.records.durations import hours_in
from weathergen.records.hours import HOURS
from weathergen.records.rounding import estimated_years
from weathergen.records.seasons import WHOLE_YEAR, Season, season_words
from weathergen.system.words import counted

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.writers.grid import Scale

# Totals follow the rate of a warming from this return period, and up to this many days.
_RARE_YEARS, _LONGEST_DAYS = 10, 30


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


def daily_cap(run: Mapping[str, Any]) -> float:
    """Return the most rain, in mm, that the generator of a table with these `attrs` puts on a day."""
    return json.loads(run.get("settings", "{}")).get("cap") or math.inf


def today_words(table: "pd.DataFrame", scale: "Scale") -> str:
    """Return the line that says which year's climate an unchanged design table stands for, and what today's gives.

    It is empty for a changed climate, for droughts, and for a record without a date in the past.
    """
    climate, answers = table.attrs.get("record_climate"), table[table["method"] == "simulation"]
    answers = answers[answers["return_period"].isin(table.attrs.get("return_periods", ())) & (answers["amount_mm"] > 0)]
    if not climate or table.attrs["change"] or answers.empty:
        return ""
    hours = answers["duration"].map(hours_in).to_numpy(dtype=float)
    growth = DEFAULT_RATES.growth(hours, climate["warming_since"])
    capped = (hours <= HOURS) & (answers["amount_mm"] * growth > daily_cap(table.attrs))
    ordinary = (answers["return_period"] < _RARE_YEARS) | (hours > _LONGEST_DAYS * HOURS)
    percents = " to ".join(dict.fromkeys(f"{100 * (factor - 1):.0f}" for factor in (growth.min(), growth.max())))
    if capped.any():
        today = f"extremes are about {percents}% higher, as far as the cap allows"
    elif ordinary.any():
        today = f"rare totals of up to {_LONGEST_DAYS} days are about {percents}% higher; others may grow less"
    elif len(answers) == 1:
        row = answers.iloc[0]
        today = f"the amount is about {scale.text(row['amount_mm'] * growth[0], row['duration'])} {scale.unit}"
    else:
        today = f"amounts are about {percents}% higher"
    return (
        f"The record stands for the climate of {climate['year']}. In that of {climate['today']}, {today} "
        f"(--as-of {climate['today']})."
    )


def life_words(run: Mapping[str, Any]) -> str:
    """Return the years and the climate of a table's design life, as `in the 50 years from 2030 to 2079, ...`."""
    life = run["design_life"]
    years = counted(life["years"], "year{|s}")
    if life["first_year"] is None:
        return f"in {years}, if the climate stays that of this table"
    pathway = run["change"].get("pathway")
    under = pathway_name(pathway) if pathway else "the given warming"
    return f"in the {years} from {life['first_year']} to {life['last_year']}, under {under}"


def life_amount_words(row: Mapping[Any, Any], scale: "Scale") -> str:
    """Return the amount for the accepted risk with its interval, as `172 (150 to 198)`."""
    amount, lower, upper = (
        scale.text(row[f"life_{name}_mm"], row["duration"]) for name in ("amount", "lower", "upper")
    )
    return f"{amount} ({lower} to {upper})" if lower else amount
