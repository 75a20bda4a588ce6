"""Models that resample whole historical days: k nearest neighbours and the bootstrap."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from weathergen.arrays import Bools, Floats, Ints
from weathergen.errors import InputError, check_choice, check_count
from weathergen.models import chain, features, persistence
from weathergen.models.amount_table import AmountTable
from weathergen.models.history import History
from weathergen.models.neighbours import Table, build_table
from weathergen.models.tails import FittedTail
from weathergen.models.variables import Variable, order_temperatures
from weathergen.models.weather import SOURCE
from weathergen.randomness import Purpose, derive
from weathergen.seasons import Season, Seasons, divide_year, frozen_seasons, season_of_slot, slots_from


@dataclass(frozen=True)
class KNN:
    """Nearest-neighbour resampling (Buishand 2007, section 4.1).

    The next day is the successor of one of the `k` historical days most like the last `order` simulated days; rank j
    is drawn with weight 1/j, and tied days are equally likely.

    seasons: a number of equal seasons, or their dates. Neighbours come from the season and `widen` days either side.
    weights: of today and, for order 2, yesterday in the squared distance (Eq. 16).
    distance: "features" compares square-root rain classes, plus pattern and temperature where the record has them;
        "gauge" compares (areal) amounts in gauge units, as the paper does.
    guard: never use a day of the wettest 1% twice within 10 days.
    memory: calibrate a slowly varying wet or dry state to the record's mean, 10-day and annual variance.
    restart: a date (MM-DD) on which the chain starts afresh every year.
    """

    order: int = 2
    k: int = 10
    _: KW_ONLY
    seasons: Seasons = 24
    widen: int = 7
    weights: Sequence[float] | None = None
    distance: Literal["features", "gauge"] = "features"
    guard: bool = True
    memory: bool = True
    restart: str | None = None

    def __post_init__(self) -> None:
        check_count("order", self.order, 1, 2)
        check_count("k", self.k, 1, 1000)
        check_count("widen", self.widen, 0, 183)
        check_choice("distance", self.distance, ("features", "gauge"))
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if self.weights is not None:
            object.__setattr__(self, "weights", tuple(float(weight) for weight in self.weights))
            if len(self.weights) != self.order or not all(1e-3 <= weight <= 1e3 for weight in self.weights):
                raise InputError(f"weights must be {self.order} number(s) from 0.001 to 1000, not {self.weights}.")
        self._restart_slot()

    @classmethod
    def buishand(cls, order: int = 2, k: int = 5) -> KNN:
        """The paper's set-up: three 60-day winter seasons, each winter started afresh on 2 October."""
        winter = ("10-02:11-30", "12-01:01-29", "01-30:03-30")
        return cls(order, k, seasons=winter, widen=0, distance="gauge", guard=False, memory=False, restart="10-02")

    def _restart_slot(self) -> int | None:
        return None if self.restart is None else Season.parse(f"{self.restart}:{self.restart}").first

    def fit(self, history: History, tail: FittedTail | None, state: Mapping[str, Any] | None = None) -> Resampler:
        """Build the chain. `state` is what a saved fit estimated, and is then not estimated again."""
        variables = {name: Variable.fit(name, history) for name in history.variables}
        if self.distance == "gauge":
            classes = features.gauge_classes(history, self.order)
        else:
            classes = features.feature_classes(history, variables, self.order)
        seasons = divide_year(self.seasons)
        table = build_table(
            history,
            classes,
            seasons,
            order=self.order,
            k=self.k,
            weights=self.weights or (1.0,),
            widen=self.widen,
            heavy=_heavy_days(history) & self.guard,
        )
        calendar = chain.calendar(season_of_slot(seasons), self._restart_slot())
        fitted = Resampler(history.first, table, calendar, AmountTable.build(history, tail), variables)
        if not self.memory:
            return fitted
        if state is None:
            return fitted.calibrated(history)
        return replace(fitted, calibration=persistence.Calibration(chain.Tilt(**state["tilt"]), state["response"]))


@dataclass(frozen=True)
class Bootstrap:
    """Days drawn independently from their season, widened by `widen` days (Buishand 2007, section 2)."""

    seasons: Seasons = 12
    widen: int = 0

    def __post_init__(self) -> None:
        check_count("widen", self.widen, 0, 183)
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))

    def fit(self, history: History, tail: FittedTail | None, state: Mapping[str, Any] | None = None) -> Resampler:
        """Build the chain; nothing is estimated, so `state` changes nothing."""
        seasons = divide_year(self.seasons)
        none = np.zeros(len(history.pr), dtype=bool)
        classes = features.one_class(history)
        table = build_table(history, classes, seasons, order=0, k=1, weights=(1.0,), widen=self.widen, heavy=none)
        variables = {name: Variable.fit(name, history) for name in history.variables}
        calendar = chain.calendar(season_of_slot(seasons), None)
        return Resampler(history.first, table, calendar, AmountTable.build(history, tail), variables)


def _heavy_days(history: History) -> Bools:
    """The wettest 1% of days over the area, and the wettest 0.1% at each gauge."""
    heavy = history.areal > np.quantile(history.areal[history.usable], 0.99)
    return heavy | (history.pr > np.quantile(history.pr[history.usable], 0.999, axis=0)).any(axis=1)


@dataclass(frozen=True, eq=False)
class Resampler:
    """A fitted resampling model with its tail."""

    origin: int
    table: Table
    calendar: Ints
    amounts: AmountTable
    variables: dict[str, Variable]
    calibration: persistence.Calibration | None = None

    @property
    def tilt(self) -> chain.Tilt:
        return self.calibration.tilt if self.calibration else chain.Tilt()

    def calibrated(self, history: History) -> Resampler:
        """With the wet or dry state fitted to `history`, starting from the present one if there is one."""

        def draw(tilt: chain.Tilt, key: int, count: int) -> Ints:
            return chain.draw_days(self.table, self.calendar, tilt, key, 0, count)

        return replace(self, calibration=persistence.calibrate(history, self.amounts, draw, self.calibration))

    def state(self) -> dict[str, Any]:
        return asdict(self.calibration) if self.calibration else {}

    def parameters(self) -> list[dict[str, Any]]:
        return [asdict(self.tilt)] if self.calibration else []

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Every variable as time x station, and under SOURCE the day numbers of the historical days."""
        days = chain.draw_days(self.table, self.calendar, self.tilt, key, first, count)
        values: dict[str, Any] = {"pr": self.amounts.on(days, derive(key, Purpose.TAIL), first)}
        if not rain_only:
            values |= {name: variable.on(days, slots_from(first, count)) for name, variable in self.variables.items()}
            order_temperatures(values)
            values[SOURCE] = days + np.int32(self.origin)
        return values
