"""A model, a tail and a cap, put together and fitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from weathergen.errors import InputError, check_between
from weathergen.models.history import History
from weathergen.models.parametric import Parametric, ParametricFit
from weathergen.models.resampling import KNN, Bootstrap, Resampler
from weathergen.models.tails import FittedTail, GPDPerturbation, MTMTail, Tail, with_drawn_prior
from weathergen.models.weather import Capped, Change, Weather
from weathergen.seasons import Season

UNNAMED = "station"  # the one station of a generator without a record
Model = KNN | Bootstrap | Parametric
MODELS: dict[str, Any] = {"knn": KNN, "bootstrap": Bootstrap, "parametric": Parametric}
TAILS: dict[str, Any] = {"mtm": MTMTail, "gpd": GPDPerturbation}


@dataclass(frozen=True)
class Recipe:
    """All settings of a generator."""

    model: Model
    tail: Tail | None
    cap: float | None
    variables: Sequence[str] | None

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise InputError(f"model must be KNN(), Bootstrap() or Parametric(), not {self.model!r}.")
        if not isinstance(self.tail, Tail | None):
            raise InputError(f"tail must be MTMTail(), GPDPerturbation() or None, not {self.tail!r}.")
        if self.cap is not None:
            check_between("cap", self.cap, 1, 1e5)
        if self.variables is not None:
            names = [self.variables] if isinstance(self.variables, str) else self.variables
            object.__setattr__(self, "variables", tuple(name for name in names if name != "pr"))

    def settings(self) -> dict[str, Any]:
        def described(part: Any, kinds: Mapping[str, Any]) -> dict[str, Any]:
            return {"type": next(name for name, kind in kinds.items() if isinstance(part, kind)), **asdict(part)}

        tail = self.tail and described(self.tail, TAILS)
        return {"model": described(self.model, MODELS), "tail": tail, "cap": self.cap, "variables": self.variables}

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Recipe:
        def built(part: Mapping[str, Any], kinds: Mapping[str, Any]) -> Any:
            return kinds[part["type"]](**{name: value for name, value in part.items() if name != "type"})

        tail = settings["tail"] and built(settings["tail"], TAILS)
        return cls(built(settings["model"], MODELS), tail, settings["cap"], settings["variables"])

    def fit(self, history: History | None, state: Mapping[str, Any] | None = None) -> Fit:
        """`state` is what a saved fit estimated. Only a parametric model with given parameters needs no history."""
        tail = None
        if state is not None:
            tail = state["tail"] and FittedTail.from_state(state["tail"])
        elif self.tail is not None:
            assert history is not None
            tail = self.tail.fit(history, self.model.seasons)
        return Fit(self, history, self.model.fit(history, tail, state and state["model"]), tail)  # type: ignore[arg-type]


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
        tail = None if drawn is None else drawn.fit(history, model.seasons)
        if isinstance(model, KNN) and model.memory:
            return Fit(self.recipe, history, model.fit(history, tail, self.model.state()).calibrated(history), tail)
        return Fit(self.recipe, history, model.fit(history, tail), tail)
