"""Fit a resampling model, and simulate days from it."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from weathergen.models.history import History
from weathergen.models.resampling import chain, features, persistence
from weathergen.models.resampling.limits import Limits
from weathergen.models.resampling.neighbours import NeighbourTable, build_table
from weathergen.models.resampling.settings import KNN, Bootstrap
from weathergen.models.resampling.variables import SEASONAL, SeasonalVariable
from weathergen.models.resampling.weather_memory import WeatherMemory
from weathergen.models.tails.drawing import AmountTable
from weathergen.models.tails.fitting import FittedTail
from weathergen.models.weather import SOURCE
from weathergen.records.record import TEMPERATURES
from weathergen.records.seasons import Season, divide_year, season_of_slot, slots_from
from weathergen.records.variables import WEATHER
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import each_station, slices
from weathergen.system.randomness import Purpose, derive

_PILOT_DAYS = 32 * chain.CENTURY  # simulated to measure the bias of monthly temperatures
_PILOT_STATIONS = 8
_FITTING = threading.Lock()  # so that threads do not each fit what is fitted on first use


def fit_knn(model: KNN, history: History, tail: FittedTail | None, state: Mapping[str, Any] | None) -> Resampler:
    """Fit the k-NN model. With the `state` of a saved model, its calibration is taken from there."""
    variables = _seasonal_variables(history, state)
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
    fitted = Resampler(history, table, calendar, AmountTable.build(history, tail), variables, _is_bounded(state))
    if model.weather_memory and variables.keys() & SEASONAL:
        fitted = replace(fitted, remembers=True, saved=state)
    if not model.memory:
        return fitted
    if state is None:
        fitted = fitted.calibrated(history)
        return fitted.shifted(fitted.temperature_errors(history))
    return replace(fitted, calibration=persistence.Calibration.from_state(state)).shifted(state["shifts"])


def fit_bootstrap(
    model: Bootstrap, history: History, tail: FittedTail | None, state: Mapping[str, Any] | None
) -> Resampler:
    """Fit the bootstrap: a chain in which all days of a season are each other's neighbours."""
    seasons = divide_year(model.seasons)
    none = np.zeros(len(history.pr), dtype=bool)
    classes = features.one_class(history)
    table = build_table(history, classes, seasons, order=0, k=1, weights=(1.0,), widen=model.widen, heavy=none)
    calendar, variables = chain.calendar(season_of_slot(seasons), None), _seasonal_variables(history, state)
    return Resampler(history, table, calendar, AmountTable.build(history, tail), variables, _is_bounded(state))


def _is_bounded(state: Mapping[str, Any] | None) -> bool:
    """Return whether radiation, humidity and wind are known variables. Models saved before 0.5.0 copied them."""
    return state is None or state.get("bounded", False)


def _seasonal_variables(history: History, state: Mapping[str, Any] | None) -> dict[str, SeasonalVariable]:
    """Split each variable into its annual cycle and its daily scores."""
    seasonal = SEASONAL if _is_bounded(state) else set(SEASONAL) - set(WEATHER)
    return {name: SeasonalVariable.fit(name, history, seasonal) for name in history.variables}


def _heavy_days(history: History) -> Bools:
    """Mark the days that must not be replayed: the wettest 1% over the area, and the wettest 0.1% at each gauge."""
    heavy = history.areal > _highest(history.areal[history.usable], 0.01)
    for rain in each_station(history.pr):
        heavy |= rain > _highest(rain[history.usable], 0.001)
    return heavy


def _highest(values: Floats, share: float) -> float:
    """Return the value that this `share` of the values exceeds."""
    return float(np.sort(values)[int((1 - share) * (len(values) - 1))])


@dataclass(frozen=True, eq=False)
class Resampler:
    """A fitted resampling model with its tail. It is a `Weather`.

    Attributes:
        history: the days that are resampled.
        table: which historical days can follow each state.
        calendar: the season of each day in the calendar's cycle.
        amounts: the rain of the historical days, with the tail.
        variables: their other variables.
        bounded: whether the variables are kept within the record's `Limits`.
        remembers: whether the variables get their persistence from `weather_memory`.
        saved: the state of the saved model that this one was rebuilt from, if any.
        calibration: the wet and dry states, if the model has `memory`.
        shifts: the corrections already added to `variables`, each as month x station.
    """

    history: History
    table: NeighbourTable
    calendar: Ints
    amounts: AmountTable
    variables: dict[str, SeasonalVariable]
    bounded: bool
    remembers: bool = False
    saved: Mapping[str, Any] | None = None
    calibration: persistence.Calibration | None = None
    shifts: dict[str, list[list[float]]] = field(default_factory=dict)

    @property
    def tilt(self) -> chain.Tilt:
        return self.calibration.tilt if self.calibration else chain.Tilt()

    @cached_property
    def _limits(self) -> Limits:
        return Limits.of(self.history) if self.bounded else Limits()

    @cached_property
    def _memory(self) -> WeatherMemory:
        """The persistence of the variables. It is fitted on first use, so work on rain never waits."""
        state = self.saved["weather_memory"] if self.saved else None
        return WeatherMemory.fit(self.history, self.variables, partial(self._draw, 0), state)

    def _draw(self, key: int, first: int, count: int) -> Ints:
        """Return the position in the history of each of `count` days from day number `first`."""
        return chain.draw_days(self.table, self.calendar, self.tilt, key, first, count)

    def calibrated(self, history: History) -> Resampler:
        """Return the model with its wet and dry states calibrated to `history`, starting from any present ones."""

        def draw(tilt: chain.Tilt, key: int, count: int) -> Ints:
            return chain.draw_days(self.table, self.calendar, tilt, key, 0, count)

        return replace(self, calibration=persistence.calibrate(history, self.amounts, draw, self.calibration))

    def temperature_errors(self, history: History) -> dict[str, list[list[float]]]:
        """Return the record's monthly mean temperatures minus the simulated ones, as month x station.

        Resampling across the edges of months leaves them off by some tenths of a degree. A model that
        `remembers` has no such errors.
        """
        names = [name for name in self.variables if name in TEMPERATURES]
        if not names or self.remembers:
            return {}
        days = self._draw(0, 0, _PILOT_DAYS)
        slots = slots_from(0, _PILOT_DAYS)

        def errors(whole: SeasonalVariable) -> Floats:
            """Take a few stations at a time, since the pilot run is 5 MB for each."""
            runs = slices(len(history.ids), _PILOT_STATIONS)
            parts = (SeasonalVariable(whole.score[:, few], whole.centre[:, few], whole.spread[:, few]) for few in runs)
            return np.hstack([part.monthly_errors(history, days, slots) for part in parts])

        return {name: errors(self.variables[name]).tolist() for name in names}

    def shifted(self, shifts: dict[str, list[list[float]]]) -> Resampler:
        """Return the model with these amounts, as month x station, added to its variables."""
        moved = {
            name: self.variables[name].shifted(np.array(shifts[name])) for name in shifts if name in self.variables
        }
        return replace(self, variables=self.variables | moved, shifts=shifts)

    def rain_state(self) -> dict[str, Any]:
        """Return the part of `state` that a model of the rain alone needs."""
        return {**self.calibration.state(), "shifts": self.shifts} if self.calibration else {}

    def state(self) -> dict[str, Any]:
        """Return the estimates as JSON values, for a saved model. The tables are built again from the record."""
        memory = self._memory.state() if self.remembers else None
        return {**self.rain_state(), "bounded": self.bounded, "weather_memory": memory}

    def parameters(self) -> list[dict[str, Any]]:
        """Return the calibrated values, for the user."""
        return [self.calibration.parameters()] if self.calibration else []

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return every variable as time x station, and under SOURCE the day numbers of the historical days."""
        days = self._draw(key, first, count)
        values: dict[str, Any] = {"pr": self.amounts.on(days, derive(key, Purpose.TAIL), first)}
        if not rain_only:
            values |= self._variables_on(days, key, first)
            values[SOURCE] = days + np.int32(self.history.first)
        return values

    def _variables_on(self, days: Ints, key: int, first: int) -> dict[str, Floats]:
        """Return the variables beside the rain, where the series `key` has these historical `days` from `first` on."""
        if not self.variables:
            return {}
        with _FITTING:
            memory, limits = self._memory if self.remembers else None, self._limits
        slots = slots_from(first, len(days))
        made = memory.on(days, first, partial(self._draw, key)) if memory else {}
        values = {name: made[name] if name in made else own.on(days, slots) for name, own in self.variables.items()}
        limits.apply(values, slots)
        return values
