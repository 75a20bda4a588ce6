"""A model, a tail and a cap, put together and fitted."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from weathergen.errors import InputError, notify, warn
from weathergen.models.history import History
from weathergen.models.hourly.model import Hourly
from weathergen.models.parametric.model import ParametricFit, fit_parametric
from weathergen.models.parametric.settings import Parametric
from weathergen.models.recipe import Model, Recipe
from weathergen.models.resampling.resampler import Resampler, fit_bootstrap, fit_knn
from weathergen.models.resampling.settings import KNN
from weathergen.models.tails.fitting import FittedTail, fit_tail
from weathergen.models.tails.priors import belief_of, drawn
from weathergen.models.tails.region import pooled_priors
from weathergen.models.weather import Capped, Change, Weather
from weathergen.records.record import Record, Station
from weathergen.records.seasons import Season
from weathergen.version import __version__

UNNAMED = Station("station")  # the one station of a generator without a record


def fit_recipe(recipe: Recipe, record: Record | None, region: Record | None = None) -> Fit:
    """Only a parametric model with given parameters needs no record."""
    if region is not None and (recipe.tail is None or recipe.tail.shape is not None):
        raise InputError(
            "A region informs the shape of the tail. Give a tail (--tail mtm) and no --shape, or no region."
        )
    if record is None:
        return assemble(recipe, None, None, None)
    variables = recipe.variables
    if isinstance(recipe.model, Parametric):
        if variables:
            raise InputError(f"The parametric model makes rainfall only. For {variables[0]}, use the k-NN model.")
        if record.variables and variables is None:
            notify(f"The parametric model makes rainfall only; {', '.join(record.variables)} not simulated.")
        variables = ()
    fit = assemble(recipe, record, History.prepare(record, variables), None, region)
    if recipe.cap is not None and recipe.cap < np.nanmax(record.pr):
        warn(f"The cap of {recipe.cap:g} mm is below the record's largest day, {np.nanmax(record.pr):g} mm.")
    return replace(fit, inputs=(*fit.inputs, *region.source.paths)) if region else fit


def assemble(
    recipe: Recipe,
    record: Record | None,
    history: History | None,
    state: Mapping[str, Any] | None,
    region: Record | None = None,
) -> Fit:
    """Fit tail and model, or rebuild them from the `state` that a saved fit estimated."""
    tail = None
    if state is not None:
        tail = state["tail"] and FittedTail.from_state(state["tail"])
    elif recipe.tail is not None:
        assert history is not None
        if region is None:
            priors = [belief_of(recipe.tail.prior, rain) for rain in history.observed.T]
        else:
            priors = pooled_priors(recipe.tail, history, region)
        tail = fit_tail(recipe.tail, history, recipe.model.seasons, priors)
    model = _fit_model(recipe.model, history, tail, state["model"] if state else None)
    return Fit(recipe, record, history, model, tail, record.source.paths if record else ())


def _fit_model(
    model: Model, history: History | None, tail: FittedTail | None, state: Mapping[str, Any] | None
) -> Resampler | ParametricFit:
    if isinstance(model, Parametric):
        return fit_parametric(model, history, tail, state)
    assert history is not None
    return fit_knn(model, history, tail, state) if isinstance(model, KNN) else fit_bootstrap(model, history, tail)


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted recipe. `inputs` are the files that it came from, which no output may replace."""

    recipe: Recipe
    record: Record | None
    history: History | None
    model: Resampler | ParametricFit
    tail: FittedTail | None
    inputs: tuple[Path, ...]
    hours: Hourly | None = None

    @property
    def stations(self) -> tuple[Station, ...]:
        return self.record.stations if self.record else (UNNAMED,)

    @property
    def ids(self) -> list[str]:
        return [station.id for station in self.stations]

    @property
    def variables(self) -> tuple[str, ...]:
        return ("pr", *(self.history.variables if self.history else ()))

    def require(self, season: Season) -> None:
        """Refuse days of the year that a seasonal gauge did not measure."""
        if self.history is not None:
            self.history.require(season)

    def with_hours(self, hours: Hourly | None) -> Fit:
        return replace(self, hours=hours, inputs=(*self.inputs, *(hours.record.source.paths if hours else ())))

    def with_tail(self, tail: FittedTail) -> Fit:
        """The same model, as it was estimated, under another tail."""
        return replace(self, model=_fit_model(self.recipe.model, self.history, tail, self.model.state()), tail=tail)

    def require_hours(self) -> Hourly:
        if self.hours is None:
            raise InputError(
                "Hours need an hourly record, from this gauge or one nearby; its years may be other ones. "
                "Give --hourly FILE, or fit(daily, hourly=...) in Python."
            )
        return self.hours

    def state(self) -> dict[str, Any]:
        return {"model": self.model.state(), "tail": self.tail and self.tail.state()}

    def parameters(self) -> dict[str, list[dict[str, Any]]]:
        return {"model": self.model.parameters(), "tail": self.tail.parameters(self.ids) if self.tail else []}

    def provenance(self, seed: int | None, change: Change | None, **run: Any) -> dict[str, Any]:
        """The attributes by which a result says how it was made."""
        settings = {**self.recipe.settings(), **run, "change": change and change.describe()}
        attributes: dict[str, Any] = {
            "source": f"weathergen {__version__}",
            "history": f"Made by weathergen {__version__}; `settings` and `seed` say how",
            "weathergen_version": __version__,
            "settings": json.dumps(settings, default=np.generic.item),
        }
        if seed is not None:
            attributes["seed"] = seed
        if self.record is not None:
            attributes["record_files"] = json.dumps(self.record.source.files)
            attributes["record_sha256"] = self.record.checksum
        return attributes | (self.hours.provenance() if self.hours else {})

    def weather(self, change: Change | None = None, span: tuple[int, int] | None = None) -> Weather:
        weather = self.model if change is None else change.apply(self.model, self.ids, self.variables, span)
        return weather if self.recipe.cap is None else Capped(weather, self.recipe.cap)

    def refit(self, random: np.random.Generator, season: Season) -> Fit:
        """The same recipe on a bootstrap copy of the rainfall."""
        assert self.history is not None
        history, model = self.history.resample_years(random, season), self.recipe.model
        tail = None
        if self.recipe.tail and self.tail:
            tail = fit_tail(
                self.recipe.tail, history, model.seasons, drawn(self.tail.priors, random), self.tail.storm_groups
            )
        if isinstance(model, KNN) and model.memory:
            near = fit_knn(model, history, tail, self.model.state())
            return replace(self, history=history, model=near.calibrated(history), tail=tail)
        return replace(self, history=history, model=_fit_model(model, history, tail, None), tail=tail)
