"""Numbers and names as people read them: in their unit, and rounded to the digits that mean something."""

import calendar
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from weathergen.errors import check_choice
from weathergen.records.seasons import Season
from weathergen.system.options import Option

if TYPE_CHECKING:
    import pandas as pd

Units = Literal["mm", "in"]
MM_PER = {"mm": 1.0, "in": 25.4}
WHOLE_YEAR = "01-01:12-31"


@dataclass(frozen=True)
class Shown:
    """The unit of tables, plots and reports. Series and forcing files are always in mm."""

    output_units: Annotated[Units, Option("The unit of amounts in tables, plots and reports.", key="units")] = "mm"

    def __post_init__(self) -> None:
        mm_per(self.output_units)


def mm_per(units: str) -> float:
    check_choice("output_units", units, MM_PER)
    return MM_PER[units]


def with_units(table: "pd.DataFrame", units: str) -> "pd.DataFrame":
    """The table with a twin in these units, such as `amount_in`, for each column in mm."""
    size = mm_per(units)
    twins = {in_units(name, units): table[name] / size for name in table.columns if in_units(name, units) != name}
    return table.assign(**twins)


def only_units(table: "pd.DataFrame", units: str) -> "pd.DataFrame":
    """The table with its amounts in these units alone, in the places of those in mm."""
    twins = {in_units(name, other) for name in table.columns for other in MM_PER if in_units(name, other) != name}
    return with_units(table, units)[[in_units(name, units) for name in table.columns if name not in twins]]


def in_units(column: str, units: str) -> str:
    """The name of a column's twin; the name itself if the column holds no mm."""
    return "_".join(units if word == "mm" else word for word in column.split("_"))


def significant(value: float | None, digits: int = 3, *, decimals: int = 6) -> str:
    """So many significant digits and at most so many decimals, without an exponent. Empty for a missing value."""
    if value is None or not math.isfinite(value):
        return ""
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    places = min(digits - 1 - math.floor(math.log10(abs(rounded))), decimals)
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}"


def depth(mm: float | None, units: str = "mm") -> str:
    """An amount without its unit: whole millimetres from 10 up, hundredths of an inch, and three digits at most."""
    if mm is None:
        return ""
    if units == "mm":
        return significant(mm, decimals=0 if abs(mm) >= 9.95 else 1)
    return significant(mm / mm_per(units), decimals=2)


def estimated_years(period: float) -> str:
    """A return period that was estimated, which two digits say all about."""
    return significant(period, 2)


def asked_years(period: float) -> str:
    return f"{period:,.10g}" if period >= 1 else f"{period:.3g}"


def chance(probability: float) -> str:
    """An annual exceedance probability."""
    percent = 100 * probability
    return ">99%" if percent >= 99.5 else f"{float(f'{percent:.2g}'):.10f}".rstrip("0").rstrip(".") + "%"


def expected_count(mean: float) -> str:
    """How often something should happen: two digits, or a whole number."""
    return significant(mean, 2) if mean < 10 else f"{mean:,.0f}"


def passed_words(row: Mapping[Any, Any]) -> str:
    """How often the record passed the amount in a row of `Generator.design`, as in `twice in 66 years, against ...`."""
    count = int(row["record_passed"])
    times = {1: "once", 2: "twice"}.get(count, f"{count:,} times")
    return f"{times} in {row['record_years']:.0f} years, against {expected_count(row['record_expected'])} expected"


def rarity(row: Mapping[Any, Any]) -> tuple[str, str]:
    """The return period in a row of `Generator.return_period`, and its interval."""
    period, lower, upper = row["return_period"], row["return_period_lower"], row["return_period_upper"]
    estimate = f"more than {estimated_years(row['more_than'])}" if math.isinf(period) else estimated_years(period)
    if math.isnan(lower):
        return estimate, ""
    if math.isinf(upper):
        return estimate, f"at least {estimated_years(lower)}"
    return estimate, f"{estimated_years(lower)} to {estimated_years(upper)}"


def is_hours(duration: Any) -> bool:
    """Whether a checked duration is hours, such as `6h`, and not a number of days."""
    return isinstance(duration, str)


def hours_in(duration: Any) -> int:
    return int(duration[:-1]) if is_hours(duration) else 24 * int(duration)


def by_length(duration: Any) -> tuple[int, bool]:
    """The order of durations. A fixed day holds less than the wettest 24 hours."""
    return hours_in(duration), is_hours(duration)


def duration_words(duration: Any) -> str:
    """`10 days` or `6 hours`."""
    count, unit = (hours_in(duration), "hour") if is_hours(duration) else (duration, "day")
    return f"{count:,} {unit}{'s' * (count != 1)}"


def durations_words(durations: Sequence[Any]) -> str:
    """`1, 3 and 10 days`, with any hours before them."""
    parts = []
    for own in ([d for d in durations if is_hours(d)], [d for d in durations if not is_hours(d)]):
        if own:
            counts = [duration_words(duration).split()[0] for duration in own[:-1]]
            parts.append(f"{', '.join(counts)} and " * bool(counts) + duration_words(own[-1]))
    return ", and ".join(parts)


def duration_adjective(duration: Any) -> str:
    """`10-day`."""
    return duration_words(duration).removesuffix("s").replace(" ", "-")


def season_words(season: str) -> str:
    """`1 Oct to 31 Mar`, from `10-01:03-31`."""
    return "calendar year" if season == WHOLE_YEAR else " to ".join(map(date_words, season.split(":")))


def totals_words(run: Mapping[str, Any]) -> str:
    """The season of a table with these `attrs`, and for droughts which totals they are: moving, or whole seasons."""
    season = season_words(run["season"])
    if run.get("extreme") != "lowest":
        return season
    if run["window"] == "season":
        return f"whole-season totals, {season}"
    if Season.parse(run["season"]).days < 365:
        return f"moving totals within {season}"
    return "moving totals, ending on any day" + ("" if run["season"] == WHOLE_YEAR else f" of {season}")


def share_words(share: float) -> str:
    """A share in per cent, rounded down, so that 100% is all; empty for NaN."""
    return "" if math.isnan(share) else f"{math.floor(round(100 * share, 6))}%"


def date_words(date: str) -> str:
    """`1 Oct`, from `10-01`."""
    month, day = map(int, date.split("-"))
    return f"{day} {calendar.month_abbr[month]}"


def change_words(change: Mapping[str, Any]) -> str:
    """The settings of a climate change, as `--change` takes them."""
    return ", ".join(f"{key}={_setting(value)}" for key, value in change.items())


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_setting, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
