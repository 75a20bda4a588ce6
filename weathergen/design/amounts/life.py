"""The risk over a structure's design life: the chance that an amount is passed at least once in those years.

In a constant climate that is 1 - (1 - AEP) ** years. Under a pathway, the life starts in the `as_of` year, and each
later year has the simulated distribution scaled by the growth of the extremes since then.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.climate.warming import Warming
from weathergen.design.estimation.levels import Levels
from weathergen.design.estimation.request import Request
from weathergen.errors import warn
from weathergen.records.durations import hours_in
from weathergen.system.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Life:
    """A design life of so many `years`, and the `risk` that is accepted over it, if the user gave one.

    `warming` is the change if it has a pathway or curve that goes on through those years, and else None.
    """

    years: int
    risk: float | None
    warming: Warming | None

    @classmethod
    def of(cls, years: int, risk: float | None, change: object) -> Life:
        """Return the design life, with the warming if `change` follows a pathway or curve. Warns if it outlasts it."""
        if not (isinstance(change, Warming) and (change.asked.pathway or change.asked.warming_curve)):
            return cls(years, risk, None)
        life = cls(years, risk, change)
        end = change.asked._curve.last_year
        if life.calendar[-1] > end:
            warn(
                f"The design life runs to {life.calendar[-1]}, but the warming is given only to {end}, and is held "
                "from there. If it goes on, the risk is higher. A warming_curve can reach further."
            )
        return life

    @property
    def calendar(self) -> range:
        """The calendar years of the design life, from `as_of` on. Only a life under a pathway or curve has them."""
        assert self.warming is not None
        assert self.warming.asked.as_of is not None
        return range(self.warming.asked.as_of, self.warming.asked.as_of + self.years)

    def equivalent_period(self, *, partial: bool) -> float:
        """Return the return period whose amount has the accepted risk in a constant climate."""
        assert self.risk is not None
        rate = -math.log1p(-self.risk) / self.years
        return 1 / rate if partial else -1 / math.expm1(-rate)

    def described(self) -> dict[str, Any]:
        """Return what a table records of the life, under `design_life` in its attributes."""
        first, last = (self.calendar[0], self.calendar[-1]) if self.warming else (None, None)
        return {"years": self.years, "risk": self.risk, "first_year": first, "last_year": last}

    def degrees(self) -> Floats:
        """Return the warming since the record's years, in each year of the life."""
        assert self.warming is not None
        levels = self.warming.asked._curve.at(self.calendar)
        return self.warming.degrees + levels - levels[0]

    def growth(self, hours: int) -> Floats:
        """Return the factor on the table's amounts of so many hours, in each year of the life."""
        assert self.warming is not None
        growth = self.warming.rates.growth(hours, self.degrees())
        return growth / growth[0]


@dataclass(frozen=True, eq=False)
class _Risk:
    """The risk of any amount under a pathway, from one series' simulated maxima or events in `rising` order.

    No warming takes a total above `largest`, which is the generator's cap for a day.
    """

    rising: Floats
    per_year: int
    growth: Floats
    largest: float

    def of(self, amount: float) -> float:
        """Return the chance that the amount is passed at least once."""
        if amount >= self.largest:
            return 0.0
        count = len(self.rising)
        share = np.interp(amount / self.growth, self.rising, np.arange(count, 0, -1), right=0) / (count + 1)
        log_never = np.log1p(-share) if self.per_year == 1 else -self.per_year * share
        return float(-np.expm1(log_never.sum()))

    def amount_for(self, risk: float) -> float:
        """Return the amount that has this risk; 0 if even the least rain has less."""
        from scipy.optimize import brentq

        if self.of(1e-9) <= risk:
            return 0.0
        return brentq(lambda amount: self.of(amount) - risk, 1e-9, 2 * self.rising[-1] * self.growth.max())


def life_columns(
    life: Life, table: pd.DataFrame, request: Request, maxima: Floats, levels: Levels
) -> dict[str, Floats]:
    """Return each row's `life_risk`, and with an accepted risk the amount for that and its bounds.

    `levels` are the simulation's, and `request.periods` then holds the life's `equivalent_period`.
    """
    totals, known = request.totals, table["amount_mm"].notna()
    columns = {"life_risk": (1 - (1 - table["aep"]) ** life.years).where(known).to_numpy(copy=True)}
    if life.risk is not None:
        columns |= {f"life_{name}_mm": np.full(len(table), np.nan) for name in ("amount", "lower", "upper")}
        at = list(request.periods).index(life.equivalent_period(partial=totals.per_year > 1))
    simulated = table.reset_index(drop=True).query("method == 'simulation'")
    for (name, duration), rows in simulated.groupby(["station", "duration"], sort=False):
        s, d, hours = totals.names.index(name), totals.durations.index(duration), hours_in(duration)
        largest = (duration == 1 and request.fit.recipe.cap) or math.inf
        risk = life.warming and _Risk(np.sort(maxima[:, d, s]), totals.per_year, life.growth(hours), largest)
        if risk:
            columns["life_risk"][rows.index] = [risk.of(amount) for amount in rows["amount_mm"]]
        if life.risk is not None:
            answer = levels.amount[at, d, s], levels.lower[at, d, s], levels.upper[at, d, s]
            if risk and answer[0] > 0:
                answer = _under_pathway(life, risk.amount_for(life.risk), answer, hours, table.attrs["confidence"])
            for column, value in zip(list(columns)[1:], answer, strict=True):
                columns[column][rows.index] = value
    return columns


def _under_pathway(
    life: Life, amount: float, constant: tuple[float, float, float], hours: int, confidence: float | None
) -> tuple[float, float, float]:
    """Return the `amount` for a risk under a pathway, with its lower and upper confidence bounds.

    `constant` is the amount and bounds that the same risk has in a constant climate. Their relative width carries
    over. It grows a little, since the uncertain rate acts on the further warming too.
    """
    assert life.warming is not None
    if confidence is None:
        return amount, math.nan, math.nan
    effective = float(np.average(life.degrees(), weights=life.growth(hours)))
    further = max(life.warming.log_error(effective) ** 2 - life.warming.log_error() ** 2, 0)
    factor = math.exp(
        math.hypot(math.log(constant[2] / constant[0]), NormalDist().inv_cdf((1 + confidence) / 2) * further**0.5)
    )
    return amount, amount / factor, amount * factor
