"""Fit a recipe to a record: the tail first, then the model that draws from it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from weathergen.errors import InputError, notify, warn
from weathergen.extremes.trend import Trend
from weathergen.models.history import History
from weathergen.models.hourly.model import Hourly
from weathergen.models.parametric.model import ParametricFit, fit_parametric
from weathergen.models.parametric.settings import Parametric
from weathergen.models.recipe import Model, Recipe
from weathergen.models.resampling.resampler import Resampler, fit_bootstrap, fit_knn
from weathergen.models.resampling.settings import KNN
from weathergen.models.tails.drawing import AmountTable
from weathergen.models.tails.fitting import FittedTail, fit_tail
from weathergen.models.tails.priors import shape_prior, with_random_error
from weathergen.models.tails.region import pooled_priors
from weathergen.models.weather import Capped, Change, Weather, WithOriginals
from weathergen.records.grid import Grid
from weathergen.records.record import Record, Station
from weathergen.records.seasons import Season
from weathergen.records.variables import WEATHER, Formula, Variables
from weathergen.system.blocks import each_station
from weathergen.version import __version__

UNNAMED = Station("station")  # the one station of a generator without a record


def fit_recipe(recipe: Recipe, record: Record | None, region: Record | None = None) -> Fit:
    """Fit a recipe to a record, with the gauges of a `region` to inform the tail's shape.

    The record may be None for a parametric model whose parameters are given.
    """
    if region is not None and (recipe.tail is None or recipe.tail.shape is not None):
        raise InputError(
            "A region informs the shape of the tail. Give a tail (--tail mtm) and no --shape, or no region."
        )
    if record is None:
        return assemble(recipe, None, None, None)
    history = History.prepare(record, _variables_to_simulate(recipe, record), gappy=gappy_variables(recipe))
    fit = assemble(recipe, record, history, None, region)
    if recipe.cap is not None and recipe.cap < np.nanmax(record.pr):
        warn(f"The cap of {recipe.cap:g} mm is below the record's largest day, {np.nanmax(record.pr):g} mm.")
    return replace(fit, inputs=(*fit.inputs, *region.source.paths)) if region else fit


def gappy_variables(recipe: Recipe) -> Sequence[str]:
    """Return the variables that the model can simulate on days that lack them, so that their gaps cost no rain."""
    return WEATHER if isinstance(recipe.model, KNN) and recipe.model.weather_memory else ()


def _variables_to_simulate(recipe: Recipe, record: Record) -> Sequence[str] | None:
    """Return the variables to simulate beside the rain; None stands for all that the record has enough of.

    A column that is asked for beside the variable that it was converted to is derived from that, not simulated.
    """
    if not isinstance(recipe.model, Parametric):
        derived = Variables(record.variables).formulas(recipe.variables or ())
        return recipe.variables and [name for name in recipe.variables if name not in derived]
    if recipe.variables:
        raise InputError(f"The parametric model makes rainfall only. For {recipe.variables[0]}, use the k-NN model.")
    if record.variables and recipe.variables is None:
        notify(f"The parametric model makes rainfall only; {', '.join(record.variables)} not simulated.")
    return ()


def assemble(
    recipe: Recipe,
    record: Record | None,
    history: History | None,
    state: Mapping[str, Any] | None,
    region: Record | None = None,
) -> Fit:
    """Fit the tail and the model, or rebuild them from the estimates that a saved model holds in `state`."""
    tail = None
    if state is not None:
        tail = state["tail"] and FittedTail.from_state(state["tail"])
    elif recipe.tail is not None:
        assert history is not None
        if region is None:
            priors = [shape_prior(recipe.tail.prior, rain) for rain in each_station(history.observed)]
        else:
            priors = pooled_priors(recipe.tail, history, region)
        tail = fit_tail(recipe.tail, history, recipe.model.seasons, priors)
    model = _fit_model(recipe.model, history, tail, state["model"] if state else None)
    return Fit(recipe, record, history, model, tail, record.source.paths if record else ())


def _fit_model(
    model: Model, history: History | None, tail: FittedTail | None, state: Mapping[str, Any] | None
) -> Resampler | ParametricFit:
    """Fit whichever kind of model the settings describe, or rebuild it from a saved `state`."""
    if isinstance(model, Parametric):
        return fit_parametric(model, history, tail, state)
    assert history is not None
    if isinstance(model, KNN):
        return fit_knn(model, history, tail, state)
    return fit_bootstrap(model, history, tail, state)


@dataclass(frozen=True, eq=False)
class Fit:
    """A recipe fitted to a record: all that is needed to simulate.

    Attributes:
        recipe: the settings.
        record: the observations as read; None for a parametric model with given parameters.
        history: the record as the model uses it, with gaps filled.
        model: the fitted model, which already draws from the tail.
        tail: the fitted tail, if the recipe has one.
        inputs: the files that the fit came from, which no output may replace.
        hours: the disaggregation into hours, if there is an hourly record.
    """

    recipe: Recipe
    record: Record | None
    history: History | None
    model: Resampler | ParametricFit
    tail: FittedTail | None
    inputs: tuple[Path, ...]
    hours: Hourly | None = None
    region_trend: Trend | None = None  # of the 1-day maxima at the region's gauges, per degree of global warming

    @property
    def stations(self) -> tuple[Station, ...]:
        return self.record.stations if self.record else (UNNAMED,)

    @property
    def ids(self) -> list[str]:
        return [station.id for station in self.stations]

    @property
    def grid(self) -> Grid | None:
        """The grid whose cells the stations are; None for gauges."""
        return self.record.grid if self.record else None

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the simulated variables, rain first."""
        return ("pr", *(self.history.variables if self.history else ()))

    @property
    def originals(self) -> dict[str, Formula]:
        """The file's own columns that output has beside the variables that they were converted to."""
        formulas = Variables(self.record.variables if self.record else {}).formulas(self.variables)
        asked = self.recipe.variables
        return {name: formula for name, formula in formulas.items() if asked is None or name in asked}

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of all that a simulation gives: the `variables`, with the `originals` where their file had them."""
        names = list(self.variables)
        for name, formula in sorted(self.originals.items(), key=lambda item: item[1].place or 0):
            names.insert(len(names) if formula.place is None else 1 + formula.place, name)
        return tuple(names)

    def require(self, season: Season) -> None:
        """Raise InputError if the season has days of the year that a seasonal gauge did not measure."""
        if self.history is not None:
            self.history.require(season)

    def with_hours(self, hours: Hourly | None) -> Fit:
        """Return this fit with a disaggregation into hours."""
        return replace(self, hours=hours, inputs=(*self.inputs, *(hours.record.source.paths if hours else ())))

    def with_tail(self, tail: FittedTail) -> Fit:
        """Return this fit with another tail. The model's own estimates are kept."""
        if isinstance(self.model, Resampler):
            return replace(
                self, model=replace(self.model, amounts=AmountTable.build(self.model.history, tail)), tail=tail
            )
        return replace(self, model=_fit_model(self.recipe.model, self.history, tail, self.model.state()), tail=tail)

    def require_hours(self) -> Hourly:
        """Return the disaggregation into hours, or raise InputError if there is no hourly record."""
        if self.hours is None:
            raise InputError(
                "Hours need an hourly record, from this gauge or one nearby; its years may be other ones. "
                "Give --hourly FILE, or fit(daily, hourly=...) in Python."
            )
        return self.hours

    def state(self) -> dict[str, Any]:
        """Return the estimates as JSON values, from which `assemble` rebuilds a saved model."""
        every_pair = self.history is not None and self.history.every_pair
        return {"model": self.model.state(), "tail": self.tail and self.tail.state(), "every_pair": every_pair}

    def parameters(self) -> dict[str, list[dict[str, Any]]]:
        """Return the estimates of the model and the tail, as the rows of two tables for the user."""
        return {"model": self.model.parameters(), "tail": self.tail.parameters(self.ids) if self.tail else []}

    def provenance(self, seed: int | None, change: Change | None, **run: Any) -> dict[str, Any]:
        """Return the attributes that tell how a result was made: version, settings, seed and input files."""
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
        """Return the source of simulated days, with the climate change and the cap applied.

        `span` is the run's first day number and length, which a gradual change needs.
        """
        weather = self.model if change is None else change.apply(self.model, self.ids, self.variables, span)
        weather = WithOriginals(weather, self.originals) if self.originals else weather
        return weather if self.recipe.cap is None else Capped(weather, self.recipe.cap)

    def refit(self, random: np.random.Generator, season: Season) -> Fit:
        """Fit the same recipe to a bootstrap sample of the record's years, for confidence intervals.

        Only rain is fitted. The years are cut so that `season` stays whole, and the prior's mean is drawn at random
        too.
        """
        assert self.history is not None
        history, model = self.history.resample_years(random, season), self.recipe.model
        tail = None
        if self.recipe.tail and self.tail:
            tail = fit_tail(
                self.recipe.tail,
                history,
                model.seasons,
                with_random_error(self.tail.priors, random),
                self.tail.storm_groups,
            )
        if isinstance(model, KNN) and model.memory:
            assert isinstance(self.model, Resampler)
            near = fit_knn(model, history, tail, self.model.rain_state())
            return replace(self, history=history, model=near.calibrated(history), tail=tail)
        return replace(self, history=history, model=_fit_model(model, history, tail, None), tail=tail)
