"""Give temperature, radiation, humidity, wind and PET the persistence that copied days lack.

The standardised anomalies of all variables and stations are reduced to their leading principal components, here called
patterns, which an `autoregression` simulates. All finer detail is the resampled day's own. It is uncorrelated with the
patterns, so the correlations between variables and between stations stay the record's. Last, a `quantile_map` gives
each variable the record's distribution.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weathergen.models.history import History
from weathergen.models.resampling.autoregression import Autoregression, add_products
from weathergen.models.resampling.chain import CENTURY, SEGMENT
from weathergen.models.resampling.months import monthly_means
from weathergen.models.resampling.quantile_map import QuantileMap, shares_below, standardised
from weathergen.models.resampling.variables import SEASONAL, SeasonalVariable
from weathergen.records.annual_cycle import annual_cycle
from weathergen.records.correlation import correlations
from weathergen.records.seasons import SLOTS, slots_from
from weathergen.system.arrays import Bools, Floats, Ints

Draw = Callable[[int, int], Ints]  # gives the historical days of a series, for a first day number and a count

_RELATED = 0.4  # a further column that correlates this well with a known variable is simulated with it
_CONTINUOUS = 30  # distinct values; a column with fewer may hold codes
_MAX_STATIONS = 64  # the patterns are found at this many stations
_MAX_PATTERNS, _MAX_RAIN_PATTERNS = 32, 8
_DAYS_PER_PATTERN = 200  # of record; a short one gets fewer patterns
_NEGLIGIBLE = 1e-3  # a pattern with this variance, relative to the first, is left to the resampled day
_SPIN_UP = 2000  # days by which a segment starts early
_PILOT_STATIONS = 16  # at which the pilot run's distributions are measured
_SHORT_PILOT = 4 * CENTURY  # days
_PILOT_VALUES = 96 * CENTURY  # days x patterns in the pilot runs that fix the means, if that is longer
_SEASON = 15  # days; a day with a gap borrows from one at most this far from it in the year, if there is any


@dataclass(frozen=True, eq=False)
class WeatherMemory:
    """The fitted persistence of a record's variables.

    Attributes:
        anomalies: simulates the variables' anomalies.
        shares: by variable, their distribution in a pilot run, at a few stations; see `shares_below`.
        maps: by variable, the way from anomalies to values.
    """

    anomalies: "Anomalies"
    shares: dict[str, Floats]
    maps: dict[str, QuantileMap]

    @classmethod
    def fit(
        cls, history: History, variables: Mapping[str, SeasonalVariable], draw: Draw, state: Mapping[str, Any] | None
    ) -> "WeatherMemory":
        """Fit to a record, with `draw` for the pilot runs. With the `state` of a saved model, take its estimates."""
        recorded = {name: standardised(variable, history.slots) for name, variable in variables.items()}
        recorded = {name: recorded[name] for name in (state["shares"] if state else _to_simulate(history, recorded))}
        anomalies, stations = Anomalies.fit(history, recorded, state), _spread_over(history, _PILOT_STATIONS)
        if state:
            shares = {name: np.array(own) for name, own in state["shares"].items()}
        else:
            count = max(_PILOT_VALUES // anomalies.patterns.shape[1], _SHORT_PILOT)
            anomalies = anomalies.calibrated(history.slots, count, draw)
            pilot = anomalies.at(stations).on(draw(0, count), 0, draw)
            shares = {name: shares_below(own, slots_from(0, count)) for name, own in pilot.items()}
        maps = {}
        for name, own in recorded.items():
            below = shares[name][:, _most_alike(own, history.slots, stations)]
            maps[name] = QuantileMap.fit(variables[name], history.slots, below)
            if name in SEASONAL:  # of any other, no limits are known but the record's own
                maps[name] = maps[name].with_means(history.variables[name], history.slots, below)
        return cls(anomalies, shares, maps)

    def state(self) -> dict[str, Any]:
        """Return the estimates as JSON values, for a saved model."""
        return {**self.anomalies.state(), "shares": {name: own.tolist() for name, own in self.shares.items()}}

    def on(self, days: Ints, first: int, draw: Draw) -> dict[str, Floats]:
        """Return the variables as time x station, where `draw` gave the historical `days` from day number `first`."""
        slots = slots_from(first, len(days))
        return {name: self.maps[name].values(own, slots) for name, own in self.anomalies.on(days, first, draw).items()}


@dataclass(frozen=True, eq=False)
class Anomalies:
    """The model of the variables' standardised anomalies.

    Attributes:
        recorded: by variable, those of the historical days, as day x station.
        loadings: by variable, what a unit of each pattern adds to them, as pattern x station.
        weights: make the patterns from the anomalies at the chosen stations, and `rain_weights` those of the rain.
        patterns, rain, residuals: the autoregression's y, rain and e on each historical day.
        stand_ins: for each historical day, itself or, if it has a gap, the day that lends its values.
    """

    recorded: dict[str, Floats]
    loadings: dict[str, Floats]
    weights: Floats
    rain_weights: Floats
    patterns: Floats
    rain: Floats
    residuals: Floats
    stand_ins: Ints
    model: Autoregression

    @classmethod
    def fit(cls, history: History, recorded: dict[str, Floats], state: Mapping[str, Any] | None) -> "Anomalies":
        """Fit to the `recorded` anomalies. With the `state` of a saved model, take its estimates."""
        slots, stations = history.slots, _spread_over(history, _MAX_STATIONS)
        chosen = np.hstack([own[:, stations] for own in recorded.values()]).astype(np.float64)
        wetness = _wetness(history.pr[:, stations], slots)
        weights = np.array(state["weights"]) if state else _leading_patterns(chosen, _MAX_PATTERNS)
        rain_weights = np.array(state["rain_weights"]) if state else _leading_patterns(wetness, _MAX_RAIN_PATTERNS)
        patterns, rain = chosen @ weights, wetness @ rain_weights
        model = Autoregression.from_state(state["model"]) if state else Autoregression.fit(patterns, rain, slots)
        residuals = model.residuals(patterns, rain, slots)
        loadings = {name: _loadings(own, patterns) for name, own in recorded.items()}
        stand_ins = _stand_ins(history, ~np.isnan(residuals[:, 0]))
        patterns, rain, residuals = (own.astype(np.float32) for own in (patterns, rain, residuals))
        return cls(recorded, loadings, weights, rain_weights, patterns, rain, residuals, stand_ins, model)

    def calibrated(self, slots: Ints, count: int, draw: Draw) -> "Anomalies":
        """Return the model corrected by pilot runs of up to `count` days. `slots` are those of the historical days."""
        pilot, rain = self._patterns_from(0, _SHORT_PILOT, draw), self.rain.take(draw(0, _SHORT_PILOT), axis=0)
        model = self.model.matched_to_rain(pilot, rain, slots_from(0, _SHORT_PILOT))
        pilot = replace(self, model=model)._patterns_from(0, count, draw)
        return replace(self, model=model.scaled(self.patterns, slots, pilot, slots_from(0, count)))

    def at(self, stations: Ints) -> "Anomalies":
        """Return the model of these stations alone."""
        recorded = {name: own.take(stations, axis=1) for name, own in self.recorded.items()}
        loadings = {name: own.take(stations, axis=1) for name, own in self.loadings.items()}
        return replace(self, recorded=recorded, loadings=loadings)

    def state(self) -> dict[str, Any]:
        """Return the estimates as JSON values, for a saved model."""
        weights = {"weights": self.weights.tolist(), "rain_weights": self.rain_weights.tolist()}
        return {**weights, "model": self.model.state()}

    def on(self, days: Ints, first: int, draw: Draw) -> dict[str, Floats]:
        """Return the anomalies of the historical `days`, with their patterns replaced by the simulated ones."""
        days = self.stand_ins.take(days)
        change = self._patterns_from(first, len(days), draw) - self.patterns.take(days, axis=0)
        anomalies = {name: own.take(days, axis=0) for name, own in self.recorded.items()}
        for name, own in anomalies.items():
            add_products(own, change, self.loadings[name])
        return anomalies

    def _patterns_from(self, first: int, count: int, draw: Draw) -> Floats:
        """Simulate the patterns for `count` days from day number `first`.

        Each of the chain's segments is run by itself, so a day does not depend on the stretch that is asked for. It
        starts early on the days before it, and has all but caught up with the previous segment at the join.
        """
        start, end = first - first % SEGMENT - _SPIN_UP, first + count
        days, slots = draw(start, end + 1 - start), slots_from(start, end - start)
        pieces = []
        for early in range(0, end - start - _SPIN_UP, SEGMENT):
            stop = min(early + _SPIN_UP + SEGMENT, end - start)
            residuals = self.residuals.take(self.stand_ins.take(days[early:stop]), axis=0)
            rain = self.rain.take(days[early : stop + 1], axis=0)
            pieces.append(self.model.run(residuals, rain, slots[early:stop])[_SPIN_UP:])
        return np.concatenate(pieces)[first % SEGMENT :]


def _to_simulate(history: History, anomalies: Mapping[str, Floats]) -> list[str]:
    """Return the known variables, and the further ones that go with them, such as a dew point or hours of sunshine.

    If those were copied with the day, they would part from the known ones.
    """
    known = [name for name in anomalies if name in SEASONAL]

    def is_related(name: str) -> bool:
        areal = np.column_stack([anomalies[own].mean(axis=1) for own in (name, *known)])
        distinct = np.unique(history.variables[name][history.usable, 0])
        return len(distinct) >= _CONTINUOUS and bool((np.abs(correlations(areal)[0, 1:]) >= _RELATED).any())

    return [name for name in anomalies if name in known or is_related(name)]


def _spread_over(history: History, most: int) -> Ints:
    """Return the positions of at `most` so many stations, evenly spaced."""
    return np.unique(np.linspace(0, len(history.ids) - 1, most).round().astype(np.int64))


def _most_alike(anomalies: Floats, slots: Ints, stations: Ints) -> Ints:
    """Return for every station which of these `stations` has the most similar skewness through the year."""
    known = ~np.isnan(anomalies[:, 0])
    own = anomalies[known]
    skewness = monthly_means(own * own * own, slots[known])
    return ((skewness[:, :, None] - skewness[:, None, stations]) ** 2).sum(axis=0).argmin(axis=1)


def _wetness(rain: Floats, slots: Ints) -> Floats:
    """Return the standardised anomalies of whether it rained, and of the square root of how much, side by side."""
    columns = np.hstack([np.sign(rain), np.sqrt(rain)])
    anomalies = columns - annual_cycle(columns, slots)[slots]
    spread = np.nanstd(anomalies, axis=0)
    return anomalies / np.where(spread > 1e-6, spread, np.inf)


def _leading_patterns(anomalies: Floats, most: int) -> Floats:
    """Return the weights that make the leading principal components, of variance 1, as column x pattern."""
    known = anomalies[~np.isnan(anomalies).any(axis=1)]
    variances, axes = np.linalg.eigh(known.T @ known / len(known))
    count = min(most, len(known) // _DAYS_PER_PATTERN, (variances > _NEGLIGIBLE * variances[-1]).sum())
    count = max(count, 1)
    return np.ascontiguousarray(axes[:, -count:] / np.sqrt(np.maximum(variances[-count:], 1e-9)))


def _loadings(anomalies: Floats, patterns: Floats) -> Floats:
    """Return the regression of each station's anomalies on the patterns, which are uncorrelated and of variance 1."""
    known = ~np.isnan(patterns[:, 0])
    return (patterns[known].T @ anomalies[known] / known.sum()).astype(np.float32)


def _stand_ins(history: History, complete: Bools) -> Ints:
    """Return each day's own position if it is `complete`, and else that of a complete day like it.

    That is one of the same season whose areal rain has the same rank, so wet days stand in for wet days.
    """
    stand_ins, random = np.arange(len(complete), dtype=np.int32), np.random.default_rng(0)
    lacking = history.usable & ~complete
    for slot in np.unique(history.slots[lacking]):
        distance = np.abs((history.slots - slot + SLOTS // 2) % SLOTS - SLOTS // 2)
        donors = np.flatnonzero(complete & (distance <= _SEASON + distance[complete].min()))
        donors = donors[np.argsort(history.areal[donors], kind="stable")]
        own = np.flatnonzero(lacking & (history.slots == slot))
        low, high = (np.searchsorted(history.areal[donors], history.areal[own], side) for side in ("left", "right"))
        stand_ins[own] = donors[random.integers(low, np.maximum(high, low + 1)).clip(max=len(donors) - 1)]
    return stand_ins
