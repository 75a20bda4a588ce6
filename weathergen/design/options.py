"""What a design table is asked for, checked before any work starts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal

from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.system.options import Option, numbers_or_pairs

Window = Literal["moving", "blocks"]
Weights = Sequence[float] | Mapping[str, float] | None

MAX_RETURN_PERIOD = 1e7
# Simulated years per return period: below this the Monte Carlo error is no longer small.
ENOUGH_PER_PERIOD = 10
REFITS = 40
SEASON = Option("The dates to take maxima from, such as 10-01:03-31; else the calendar year.", metavar="MM-DD:MM-DD")


@dataclass(frozen=True)
class DesignOptions:
    """One value may stand for a sequence; repeated ones count once."""

    durations: Annotated[Sequence[int], Option("The days to total.", "--duration", repeat=True)] = (10,)
    return_periods: Annotated[Sequence[float], Option("In years.", "--return-period", repeat=True)] = (100,)
    season: Annotated[str | None, SEASON] = None
    years: Annotated[
        int | None, Option("To simulate; if not given, until the Monte Carlo error is 0.7% or less (T up to 1,000).")
    ] = None
    window: Annotated[Window, Option("Totals over moving windows, or over blocks that do not overlap.")] = "moving"
    confidence: Annotated[float | None, Option("Of the intervals.")] = 0.9
    weights: Annotated[
        Weights,
        Option("Of the stations in the areal mean, in order (2,1,1) or by id (A=2,B=1,C=1).", parse=numbers_or_pairs),
    ] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "durations", as_list(self.durations))
        if not self.durations:
            raise InputError("Give at least one duration.")
        for duration in self.durations:
            check_count("duration", duration)
        object.__setattr__(self, "return_periods", checked_periods(self.return_periods))
        if self.years is not None:
            check_count("years", self.years)
        check_choice("window", self.window, ("moving", "blocks"))
        if self.confidence is not None:
            check_between("confidence", self.confidence, 0.5, 0.999)


def as_list(values: Any) -> list[Any]:
    """One value or several, each once, in the order given."""
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(dict.fromkeys(values)) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def checked_periods(return_periods: float | Sequence[float]) -> list[float]:
    periods = as_list(return_periods)
    for period in periods or [None]:
        if not (isinstance(period, Real) and 1 < float(period) <= MAX_RETURN_PERIOD):
            raise InputError(
                f"A return period must be more than 1 year, and {MAX_RETURN_PERIOD:,.0f} at most, not {period!r}."
            )
    return [int(period) if period == int(period) else float(period) for period in periods]
