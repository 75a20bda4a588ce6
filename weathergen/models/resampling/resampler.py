"""Fitting a resampling model, and the days that it then gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from weathergen.models.history import History
from weathergen.models.resampling import chain, features, persistence
from weathergen.models.resampling.neighbours import NeighbourTable, build_table
from weathergen.models.resampling.settings import KNN, Bootstrap
from weathergen.models.resampling.variables import Variable, order_temperatures
from weathergen.models.tails.drawing import AmountTable
from weathergen.models.tails.fitting import FittedTail
from weathergen.models.weather import SOURCE
from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import Season, divide_year, season_of_slot, slots_from
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.randomness import Purpose, derive

_PILOT_DAYS = 32 * chain.CENTURY


def fit_knn(model: KNN, history: History, tail: FittedTail | None, state: Mapping[str, Any] | None) -> Resampler:
    """Build the chain. `state` is what a saved fit estimated, and is then not estimated again."""
    variables = {name: Variable.fit(name, history) for name in history.variables}
    if model.distance == "gauge":
        classes = features.gauge_classes(history, model.order)
    else:
        classes = features.feature_classes(history, variables, model.order, model.dry_spells)
    seasons = divide_year(model.seasons)
    table = build_table(
        history,
        classes,
        seasons,
        order=model.order,
        k=model.k,
        weights=model.weights or (1.0,),
        widen=model.widen,
        heavy=_heavy_days(history) & model.guard,
    )
    restart = None if model.restart is None else Season.parse(f"{model.restart}:{model.restart}").first
    calendar = chain.calendar(season_of_slot(seasons), restart)
    fitted = Resampler(history.first, table, calendar, AmountTable.build(history, tail), variables)
    if not model.memory:
        return fitted
    if state is None:
        fitted = fitted.calibrated(history)
        return fitted.shifted(fitted.temperature_errors(history))
    return replace(fitted, calibration=persistence.Calibration.from_state(state)).shifted(state["shifts"])


def fit_bootstrap(model: Bootstrap, history: History, tail: FittedTail | None) -> Resampler:
    """The same chain, with all days alike."""
    seasons = divide_year(model.seasons)
    none = np.zeros(len(history.pr), dtype=bool)
    classes = features.one_class(history)
    table = build_table(history, classes, seasons, order=0, k=1, weights=(1.0,), widen=model.widen, heavy=none)
    variables = {name: Variable.fit(name, history) for name in history.variables}
    calendar = chain.calendar(season_of_slot(seasons), None)
    return Resampler(history.first, table, calendar, AmountTable.build(history, tail), variables)


def _heavy_days(history: History) -> Bools:
    """The wettest 1% of days over the area, and the wettest 0.1% at each gauge."""
    heavy = history.areal > _highest(history.areal[history.usable], 0.01)
    return heavy | (history.pr > _highest(history.pr[history.usable], 0.001)).any(axis=1)


def _highest(values: Floats, share: float) -> Floats:
    """What this share of the values passes, along the first axis."""
    return np.sort(values.T.copy())[..., int((1 - share) * (len(values) - 1))]


@dataclass(frozen=True, eq=False)
class Resampler:
    """A fitted resampling model with its tail."""

    origin: int
    table: NeighbourTable
    calendar: Ints
    amounts: AmountTable
    variables: dict[str, Variable]
    calibration: persistence.Calibration | None = None
    shifts: dict[str, list[list[float]]] = field(default_factory=dict)

    @property
    def tilt(self) -> chain.Tilt:
        return self.calibration.tilt if self.calibration else chain.Tilt()

    def calibrated(self, history: History) -> Resampler:
        """With the wet or dry state fitted to `history`, starting from the present one if there is one."""

        def draw(tilt: chain.Tilt, key: int, count: int) -> Ints:
            return chain.draw_days(self.table, self.calendar, tilt, key, 0, count)

        return replace(self, calibration=persistence.calibrate(history, self.amounts, draw, self.calibration))

    def temperature_errors(self, history: History) -> dict[str, list[list[float]]]:
        """Resampling across the edges of months leaves their mean temperatures off by some tenths of a degree."""
        if not (names := [name for name in self.variables if name in TEMPERATURES]):
            return {}
        days = chain.draw_days(self.table, self.calendar, self.tilt, 0, 0, _PILOT_DAYS)
        slots = slots_from(0, _PILOT_DAYS)
        return {name: self.variables[name].monthly_errors(history, days, slots).tolist() for name in names}

    def shifted(self, shifts: dict[str, list[list[float]]]) -> Resampler:
        """With variables moved by these amounts, as month x station."""
        moved = {
            name: self.variables[name].shifted(np.array(shifts[name])) for name in shifts if name in self.variables
        }
        return replace(self, variables=self.variables | moved, shifts=shifts)

    def state(self) -> dict[str, Any]:
        return {**self.calibration.state(), "shifts": self.shifts} if self.calibration else {}

    def parameters(self) -> list[dict[str, Any]]:
        return [self.calibration.parameters()] if self.calibration else []

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Every variable as time x station, and under SOURCE the day numbers of the historical days."""
        days = chain.draw_days(self.table, self.calendar, self.tilt, key, first, count)
        values: dict[str, Any] = {"pr": self.amounts.on(days, derive(key, Purpose.TAIL), first)}
        if not rain_only:
            values |= {name: variable.on(days, slots_from(first, count)) for name, variable in self.variables.items()}
            order_temperatures(values)
            values[SOURCE] = days + np.int32(self.origin)
        return values
