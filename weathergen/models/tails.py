"""Tails: they reshape a model's largest amounts so that these can pass the record's maximum."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from weathergen import gpd
from weathergen.arrays import Floats, Ints
from weathergen.errors import InputError, check_between, check_choice, check_count, notify, warn
from weathergen.extremes.errors import FitError
from weathergen.extremes.pareto import growth
from weathergen.models.daily_tail import SHAPE_PRIOR, Prior, chosen_threshold, fit_daily_tail
from weathergen.models.history import History
from weathergen.seasons import DAYS_PER_YEAR, Season, Seasons, divide_year, frozen_seasons, season_of_slot

_ARRAYS = ("threshold", "probability", "base", "scale", "shape")
# A season's scale counts the all-year scale as this many days of its own.
_POOLED_DAYS = 5
_MIN_EXCESSES = 5
_HEAVY_SHAPE = 0.5


@dataclass(frozen=True, eq=False)
class FittedTail:
    """As season x station: days above `threshold`, a share `probability` of all, become `base` plus a GPD amount."""

    seasons: tuple[Season, ...]
    threshold: Floats
    probability: Floats
    base: Floats
    scale: Floats
    shape: Floats
    storm_days: int = 0

    def quantile(self, season: int, station: int, survival: Floats) -> Floats:
        """The amount that a share `survival` of all days exceeds."""
        at = season, station
        return self.base[at] + self.scale[at] * growth(np.log(self.probability[at] / survival), self.shape[at])

    def parameters(self, ids: Sequence[str]) -> list[dict[str, Any]]:
        return [
            {
                "station": name,
                "season": str(span),
                **{part: float(getattr(self, part)[season, station]) for part in _ARRAYS},
            }
            for station, name in enumerate(ids)
            for season, span in enumerate(self.seasons)
        ]

    def state(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name).tolist() for name in _ARRAYS}
        return {"seasons": [str(season) for season in self.seasons], "storm_days": self.storm_days, **arrays}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> FittedTail:
        seasons = tuple(Season.parse(season) for season in state["seasons"])
        return cls(seasons, **{name: np.array(state[name]) for name in _ARRAYS}, storm_days=state["storm_days"])


def _fit_stations(
    history: History, seasons: tuple[Season, ...], fit: Callable[[Floats, Ints, int], Floats]
) -> FittedTail:
    """Fit each station to its measured days. `fit` gives a row of `_ARRAYS` per season."""
    season_of_day = season_of_slot(seasons).take(history.slots)
    fits = []
    for name, rain in zip(history.ids, history.observed.T, strict=True):
        measured = ~np.isnan(rain)
        try:
            fits.append(fit(rain[measured], season_of_day[measured], len(seasons)))
        except FitError as error:
            warn(f"Station {name!r} gets no tail, so its rare amounts will be too low. {error}")
            fits.append(np.tile(_unchanged(rain[measured]), (len(seasons), 1)))
    tail = FittedTail(seasons, *np.transpose(fits, (2, 1, 0)))
    if tail.shape.max() > _HEAVY_SHAPE:
        name = history.ids[int(tail.shape.max(axis=0).argmax())]
        warn(f"The tail at {name!r} has shape {tail.shape.max():.2f}, far heavier than rainfall has. Check the record.")
    return tail


def _unchanged(rain: Floats) -> list[float]:
    largest = float(rain.max(initial=0))
    return [largest, 0.0, largest, 0.0, 0.0]


def _check_shape(shape: float | None, prior: Prior, estimator: str) -> None:
    check_choice("estimator", estimator, gpd.ESTIMATORS)
    if shape is not None:
        check_between("shape", shape, -0.5, 0.9)
    if prior is not None:
        if np.shape(prior) != (2,):
            raise InputError(f"prior must be the shape's mean and standard deviation, or None, not {prior!r}.")
        check_between("the prior's mean", prior[0], -2, 2)
        check_between("the prior's standard deviation", prior[1], 1e-6, 10)


@dataclass(frozen=True)
class MTMTail:
    """Heavy days are redrawn, in order of rank, from Deidda's (2010) threshold-invariant GPD.

    The fit is to the whole year; each of `seasons` then scales it by its own mean excess. Days above the middle
    threshold are redrawn.

    thresholds: the lowest and highest in mm, or a method of `gpd.select_threshold` for the lowest. By default they
        are the 60th and 92nd percentiles of days with 1 mm or more.
    estimator: one of `gpd.ESTIMATORS`.
    shape: a known shape, instead of the estimate.
    prior: mean and standard deviation toward which the estimated shape is pulled; None leaves it as it is.
    storm_days: with a resampling model, the heavy days in each stretch of this length share a random strength. That
        leaves the daily distribution as it is, and lets storms outgrow the record's. 0 draws each day alone.
    """

    _: KW_ONLY
    thresholds: tuple[float, float] | str | None = None
    estimator: str = "ml"
    shape: float | None = None
    prior: Prior = SHAPE_PRIOR
    seasons: Seasons = 12
    storm_days: int = 16

    def __post_init__(self) -> None:
        _check_shape(self.shape, self.prior, self.estimator)
        check_count("storm_days", self.storm_days, 0, 366)
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        object.__setattr__(self, "prior", self.prior and tuple(self.prior))
        if isinstance(self.thresholds, str):
            check_choice("thresholds", self.thresholds, gpd.THRESHOLD_METHODS)
        elif self.thresholds is not None:
            if np.shape(self.thresholds) != (2,) or not 0 <= self.thresholds[0] <= self.thresholds[1] < np.inf:
                raise InputError(f"thresholds must be the lowest and the highest, in mm, not {self.thresholds!r}.")
            object.__setattr__(self, "thresholds", tuple(map(float, self.thresholds)))

    def fit(self, history: History, model_seasons: Seasons) -> FittedTail:
        return replace(_fit_stations(history, divide_year(self.seasons), self._fit), storm_days=self.storm_days)

    def _fit(self, rain: Floats, season_of_day: Ints, seasons: int) -> Floats:
        tail = fit_daily_tail(rain, self.thresholds, self.estimator, self.shape, self.prior)
        heavy = rain > tail.threshold
        excesses = rain[heavy] - tail.threshold
        days, counts = (np.bincount(part, minlength=seasons) for part in (season_of_day, season_of_day[heavy]))
        totals = np.bincount(season_of_day[heavy], excesses, seasons)
        relative = (totals / excesses.mean() + _POOLED_DAYS) / (counts + _POOLED_DAYS)
        scale = tail.scale * relative / np.average(relative, weights=counts)
        return np.column_stack(
            np.broadcast_arrays(tail.threshold, counts / np.maximum(days, 1), tail.base, scale, tail.shape)
        )


@dataclass(frozen=True)
class GPDPerturbation:
    """Each season's `largest` historical days become GPD amounts above the next largest (Buishand 2007, section 4.2).

    shape: positive is a heavy tail, so it is minus the paper's theta. None estimates it as `MTMTail` does, with
        `estimator` and `prior`.
    threshold: above which the mean excess gives the scale: mm, one per season, or a method of
        `gpd.select_threshold`. By default each season's is passed once in two years, as in the paper.
    seasons: by default the model's if it names dates, and else six.
    """

    shape: float | None = None
    _: KW_ONLY
    largest: int = 2
    threshold: float | Sequence[float] | str | None = None
    seasons: Seasons | None = None
    estimator: str = "ml"
    prior: Prior = SHAPE_PRIOR

    def __post_init__(self) -> None:
        _check_shape(self.shape, self.prior, self.estimator)
        check_count("largest", self.largest, 1, 1000)
        object.__setattr__(self, "prior", self.prior and tuple(self.prior))
        if self.seasons is not None:
            object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if isinstance(self.threshold, str):
            check_choice("threshold", self.threshold, gpd.THRESHOLD_METHODS)
        elif self.threshold is not None:
            values = np.ravel(self.threshold).tolist()
            for value in values:
                check_between("threshold", value, 0, 2000)
            object.__setattr__(self, "threshold", tuple(values) if np.ndim(self.threshold) else values[0])

    def fit(self, history: History, model_seasons: Seasons) -> FittedTail:
        setting = self.seasons or (6 if isinstance(model_seasons, int) else model_seasons)
        seasons = divide_year(setting)
        named = setting if isinstance(setting, int) else len(setting)
        if isinstance(self.threshold, tuple) and len(self.threshold) not in (named, len(seasons)):
            raise InputError(
                f"threshold has {len(self.threshold)} values; give one, or one for each of {named} seasons."
            )
        return _fit_stations(history, seasons, self._fit)

    def _fit(self, rain: Floats, season_of_day: Ints, seasons: int) -> Floats:
        given: Any = chosen_threshold(rain, self.threshold) if isinstance(self.threshold, str) else self.threshold
        shape = self.shape
        if shape is None:
            span = (given, given) if isinstance(given, int | float) else None
            shape = fit_daily_tail(rain, span, self.estimator, None, self.prior).shape
        thresholds = [*given, *[None] * seasons] if isinstance(given, tuple) else [given] * seasons
        wanted = max(round(len(rain) / DAYS_PER_YEAR / 2), 10, 2 * self.largest)
        rows = []
        for season in range(seasons):
            days = np.sort(rain[season_of_day == season])[::-1]
            threshold = days[wanted : wanted + 1].sum() if thresholds[season] is None else thresholds[season]
            excesses = days[days > threshold] - threshold
            if len(excesses) < max(_MIN_EXCESSES, self.largest + 1):
                rows.append(_unchanged(days))
                continue
            # Appendix 2: above the next largest day the GPD keeps its shape, and its scale moves along.
            anchor = days[self.largest]
            scale = max((1 - shape) * excesses.mean() + shape * (anchor - threshold), 0)
            rows.append([anchor, (days > anchor).mean(), anchor, scale, shape])
        if skipped := sum(row[1] == 0 for row in rows):
            notify(f"{skipped} of {seasons} seasons have too few heavy days to perturb, and stay as they are.")
        return np.array(rows)


Tail = MTMTail | GPDPerturbation


def with_drawn_prior(tail: Tail | None, random: np.random.Generator) -> Tail | None:
    """The tail with its prior's mean drawn from the prior, so that bootstrap fits spread as the posterior does."""
    if tail is None or tail.prior is None:
        return tail
    return replace(tail, prior=(float(np.clip(random.normal(*tail.prior), -2, 2)), tail.prior[1]))
