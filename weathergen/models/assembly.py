"""A model, a tail and a cap, put together and fitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from weathergen.models.history import History
from weathergen.models.parametric.model import ParametricFit, fit_parametric
from weathergen.models.parametric.settings import Parametric
from weathergen.models.recipe import Model, Recipe
from weathergen.models.resampling.resampler import Resampler, fit_bootstrap, fit_knn
from weathergen.models.resampling.settings import KNN
from weathergen.models.tails.fitting import FittedTail, fit_tail, with_drawn_prior
from weathergen.models.weather import Capped, Change, Weather
from weathergen.records.seasons import Season

UNNAMED = "station"  # the one station of a generator without a record


def fit_recipe(recipe: Recipe, history: History | None, state: Mapping[str, Any] | None = None) -> Fit:
    """`state` is what a saved fit estimated. Only a parametric model with given parameters needs no history."""
    tail = None
    if state is not None:
        tail = state["tail"] and FittedTail.from_state(state["tail"])
    elif recipe.tail is not None:
        assert history is not None
        tail = fit_tail(recipe.tail, history, recipe.model.seasons)
    return Fit(recipe, history, _fit_model(recipe.model, history, tail, state["model"] if state else None), tail)


def _fit_model(
    model: Model, history: History | None, tail: FittedTail | None, state: Mapping[str, Any] | None
) -> Resampler | ParametricFit:
    if isinstance(model, Parametric):
        return fit_parametric(model, history, tail, state)
    assert history is not None
    return fit_knn(model, history, tail, state) if isinstance(model, KNN) else fit_bootstrap(model, history, tail)


@dataclass(frozen=True, eq=False)
class Fit:
    recipe: Recipe
    history: History | None
    model: Resampler | ParametricFit
    tail: FittedTail | None

    @property
    def ids(self) -> Sequence[str]:
        return self.history.ids if self.history else [UNNAMED]

    @property
    def variables(self) -> tuple[str, ...]:
        return ("pr", *(self.history.variables if self.history else ()))

    def state(self) -> dict[str, Any]:
        return {"model": self.model.state(), "tail": self.tail and self.tail.state()}

    def weather(self, change: Change | None = None, span: tuple[int, int] | None = None) -> Weather:
        weather = self.model if change is None else change.apply(self.model, self.ids, self.variables, span)
        return weather if self.recipe.cap is None else Capped(weather, self.recipe.cap)

    def refit(self, random: np.random.Generator, season: Season) -> Fit:
        """The same recipe on a bootstrap copy of the rainfall."""
        assert self.history is not None
        history, model = self.history.resample_years(random, season), self.recipe.model
        drawn = with_drawn_prior(self.recipe.tail, random)
        tail = None if drawn is None else fit_tail(drawn, history, model.seasons)
        if isinstance(model, KNN) and model.memory:
            return Fit(
                self.recipe, history, fit_knn(model, history, tail, self.model.state()).calibrated(history), tail
            )
        return Fit(self.recipe, history, _fit_model(model, history, tail, None), tail)
