"""The generator: fit, simulate, design, save."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from weathergen.design.exact import SeasonalMaximum
from weathergen.design.intervals import REFITS, refit_years
from weathergen.design.request import Totals, Weights, Window, checked_confidence, checked_periods, default_years
from weathergen.design.simulated import simulate_maxima
from weathergen.design.table import Request, compared, design_table, exact_distribution, observed_maxima
from weathergen.errors import InputError, check_choice, check_count, held_back, notify, warn
from weathergen.models import saved as model_file
from weathergen.models.assembly import UNNAMED, Fit, fit_recipe
from weathergen.models.history import History
from weathergen.models.parametric.model import ParametricFit
from weathergen.models.parametric.settings import Parametric
from weathergen.models.recipe import Model, Recipe
from weathergen.models.resampling.settings import KNN
from weathergen.models.tails.settings import MTMTail, Tail
from weathergen.models.weather import Change, Hargreaves, extraterrestrial_radiation
from weathergen.readers.reading import Data, as_record
from weathergen.records.record import Record, Station
from weathergen.records.screening import WORLD_RECORD
from weathergen.simulation.plausibility import Watch, plausible_limits
from weathergen.simulation.stream import START_YEAR, Simulation, realization_key, span_of
from weathergen.system.arrays import Floats
from weathergen.system.files import PathLike
from weathergen.system.parallel import Progress, part_of, thread_count
from weathergen.system.randomness import resolve_seed
from weathergen.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

# Implausible days are worth a warning in a design table when they are this share of the years that set the answer.
_RELEVANT_SHARE = 0.1


class Generator:
    """A model that makes the sequence of days, and a tail that reshapes the largest amounts.

    model: `KNN()`, of second order, by default.
    tail: by default `MTMTail()` for a resampling model, and None for `Parametric`, which is unbounded by itself.
    cap: the most rain, in mm, that a day may have.
    variables: which of the record's further variables to simulate; by default all that cover it.
    """

    def __init__(
        self,
        model: Model | None = None,
        tail: Tail | Literal["default"] | None = "default",
        *,
        cap: float | None = None,
        variables: Sequence[str] | None = None,
    ) -> None:
        model = KNN() if model is None else model
        if tail == "default":
            tail = None if isinstance(model, Parametric) else MTMTail()
        self._recipe = Recipe(model, tail, cap, variables)
        self._record: Record | None = None
        self._fitted: Fit | None = None
        if isinstance(model, Parametric) and model.parameters is not None and tail is None:
            self._fitted = fit_recipe(self._recipe, None)

    @property
    def model(self) -> Model:
        return self._recipe.model

    @property
    def tail(self) -> Tail | None:
        return self._recipe.tail

    @property
    def record(self) -> Record | None:
        """The record that the generator was fitted to."""
        return self._record

    @property
    def stations(self) -> tuple[Station, ...]:
        return (Station(UNNAMED),) if self._record is None else self._record.stations

    @property
    def variables(self) -> tuple[str, ...]:
        """What the fitted generator simulates: `pr`, and any further variables."""
        return self._fit.variables

    @property
    def _fit(self) -> Fit:
        if self._fitted is None:
            raise InputError("The generator is not fitted yet. Call fit(record) first.")
        return self._fitted

    def fit(self, record: Record | Data) -> Generator:
        """Fit to a record, or to daily mm indexed by date with a column per station. Returns the generator itself."""
        record, variables = as_record(record), self._recipe.variables
        if isinstance(self.model, Parametric):
            if variables:
                raise InputError(f"The parametric model makes rainfall only. For {variables[0]}, use the k-NN model.")
            if record.variables and variables is None:
                notify(f"The parametric model makes rainfall only; {', '.join(record.variables)} not simulated.")
            variables = ()
        self._fitted = fit_recipe(self._recipe, History.prepare(record, variables))
        self._record = record
        if self._recipe.cap is not None and self._recipe.cap < np.nanmax(record.pr):
            warn(f"The cap of {self._recipe.cap:g} mm is below the record's largest day, {np.nanmax(record.pr):g} mm.")
        return self

    def parameters(self) -> dict[str, list[dict[str, Any]]]:
        """What was estimated, as rows under "model" and under "tail"."""
        fit = self._fit
        return {"model": fit.model.parameters(), "tail": fit.tail.parameters(fit.ids) if fit.tail else []}

    def stream(
        self,
        years: int = 1000,
        realizations: int = 1,
        seed: int | None = None,
        threads: int | None = None,
        *,
        start_year: int = START_YEAR,
        source_dates: bool = False,
        pet: Literal["hargreaves"] | None = None,
        change: Change | None = None,
    ) -> Simulation:
        """A run that is simulated chunk by chunk as it is read or written, so that it may be of any length.

        source_dates: also give the historical date of each day.
        pet: compute potential evaporation from the simulated temperatures.
        change: a `ClimateChange`.
        """
        fit, span = self._fit, span_of(start_year, years)
        check_count("realizations", realizations, 1, 1_000_000)
        thread_count(threads)
        if source_dates and isinstance(self.model, Parametric):
            raise InputError("The parametric model resamples no days, so it has no source dates.")
        seed, weather, variables = resolve_seed(seed), fit.weather(change, span), fit.variables
        if pet is not None:
            weather = Hargreaves(weather, extraterrestrial_radiation(self._latitudes_for(pet)))
            variables = tuple(dict.fromkeys((*variables, "pet")))
        attributes = self._provenance(
            seed, change, years=years, realizations=realizations, start_year=start_year, pet=pet
        )
        return Simulation(
            weather=weather,
            stations=self.stations,
            variables=variables,
            start_year=start_year,
            years=years,
            realizations=range(1, realizations + 1),
            seed=seed,
            threads=threads,
            source_dates=source_dates,
            plausible=self._plausible(),
            attributes={"title": "Synthetic daily weather", **attributes},
        )

    def simulate(
        self,
        years: int = 1000,
        realizations: int = 1,
        seed: int | None = None,
        threads: int | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """Synthetic series in memory: `pr(time, realization, station)` in mm. It takes the options of `stream`."""
        return self.stream(years, realizations, seed, threads, **options).to_dataset()

    def design(
        self,
        durations: int | Sequence[int] = (10,),
        return_periods: float | Sequence[float] = (100,),
        season: str | None = None,
        years: int | None = None,
        window: Window = "moving",
        confidence: float | None = 0.9,
        seed: int | None = None,
        threads: int | None = None,
        *,
        weights: Weights = None,
        refits: int = REFITS,
        change: Change | None = None,
        baseline: pd.DataFrame | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Amounts in mm, with a row per station, duration (days), return period (years) and method.

        The `simulation` rows are quantiles of the first realization that `simulate` gives for the same seed. Several
        stations also get their mean, with `weights`, as the station "areal". Intervals come from `refits` fits to
        resampled years; `confidence=None` skips them. `attrs` says how the table was made.

        With a `ClimateChange` as `change`, pass the unchanged table as `baseline` to get the columns `change_percent`
        and `new_return_period`.
        """
        totals, periods = self._totals(durations, season, window, weights), checked_periods(return_periods)
        years = default_years(max(periods)) if years is None else years
        check_count("years", years)
        check_count("refits", refits, 10, 10_000)
        checked_confidence(confidence)
        request = Request(totals, periods, years, confidence, refits, resolve_seed(seed), threads, change)
        share = years / (years + bool(confidence) * refits * 2 * refit_years(max(periods), years))
        tolerated = _RELEVANT_SHARE * years / max(periods)
        maxima = self._maxima(totals, years, request.seed, threads, change, part_of(progress, 0, share), tolerated)
        table = design_table(self._fit, request, maxima, part_of(progress, share, 1))
        shares = None if totals.weights is None else totals.weights.tolist()
        run = {
            "years": years,
            "season": str(totals.season),
            "window": window,
            "confidence": confidence,
            "weights": shares,
        }
        table.attrs = {**self._provenance(request.seed, change, **run, refits=refits), **run}
        return table if baseline is None else compared(table, maxima, totals, baseline)

    def maxima(
        self,
        durations: int | Sequence[int] = (10,),
        season: str | None = None,
        years: int = 20_000,
        window: Window = "moving",
        seed: int | None = None,
        threads: int | None = None,
        *,
        weights: Weights = None,
        change: Change | None = None,
    ) -> xr.DataArray:
        """The simulated seasonal maxima behind `design`, in mm, as year x duration x station."""
        import xarray as xr

        totals, seed = self._totals(durations, season, window, weights), resolve_seed(seed)
        check_count("years", years)
        coordinates = {
            "year": START_YEAR + np.arange(years),
            "duration": [windows.duration for windows in totals.windows],
            "station": list(totals.names),
        }
        values = self._maxima(totals, years, seed, threads, change, None, np.inf)
        attributes = {"units": "mm", **self._provenance(seed, change, season=str(totals.season), window=window)}
        return xr.DataArray(values, coordinates, tuple(coordinates), "maximum", attributes)

    def observed_maxima(
        self, duration: int = 10, season: str | None = None, window: Window = "moving", *, weights: Weights = None
    ) -> dict[str, Floats]:
        """For each station, the record's seasonal maxima that `design` fits GEV and Gumbel to."""
        totals, history = self._totals(duration, season, window, weights), self._fit.history
        return {totals.names[s]: maxima for _, s, maxima, _ in observed_maxima(history, totals)} if history else {}

    def exact(self, duration: int = 10, season: str | None = None) -> SeasonalMaximum:
        """The exact distribution of the seasonal maximum of block totals; its `blocks` are those of the totals.

        Raises InputError, with the reason, if the generator has none.
        """
        return exact_distribution(self._fit, self._totals(duration, season, "blocks", None).windows[0])

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Save the fitted generator as NetCDF, for `weathergen.load`."""
        fit = self._fit
        contents = {"settings": self._recipe.settings(), "state": fit.state(), "variables": fit.variables[1:]}
        model_file.save_model(path, self._record, contents, self._provenance(None, None), overwrite=overwrite)

    def __repr__(self) -> str:
        return f"Generator({self.model!r}, tail={self.tail!r})"

    def _totals(self, durations: int | Sequence[int], season: str | None, window: Window, weights: Weights) -> Totals:
        grid = model.grid if isinstance(model := self._fit.model, ParametricFit) else None
        return Totals.checked(self._fit.ids, durations, season, window, weights, grid)

    def _maxima(
        self,
        totals: Totals,
        years: int,
        seed: int,
        threads: int | None,
        change: Change | None,
        progress: Progress | None,
        tolerated: float,
    ) -> Floats:
        watch = Watch(self._plausible(), self._fit.ids)
        weather, key = self._fit.weather(change), realization_key(seed, 1)
        maxima = simulate_maxima(weather, totals, key, years, threads=threads, watch=watch, progress=progress)
        watch.report(years, tolerated=tolerated)
        return maxima

    def _plausible(self) -> Floats:
        """A cap is the user's own word on what is possible."""
        if self._recipe.cap is not None or self._record is None:
            return np.full(len(self.stations), WORLD_RECORD)
        return plausible_limits(self._record)

    def _latitudes_for(self, pet: str) -> Floats:
        check_choice("pet", pet, ["hargreaves"])
        if not {"tasmin", "tasmax"} <= set(self._fit.variables):
            raise InputError("Hargreaves PET needs daily minimum and maximum temperature in the record.")
        if unknown := [station.id for station in self.stations if station.lat is None]:
            raise InputError(f"Hargreaves PET needs the latitude of station {unknown[0]!r}. Pass --station-table.")
        if "pet" in self._fit.variables:
            notify("Hargreaves PET replaces the record's own PET.")
        return np.array([station.lat for station in self.stations])

    def _provenance(self, seed: int | None, change: Change | None, **run: Any) -> dict[str, Any]:
        settings: Mapping[str, Any] = {**self._recipe.settings(), **run, "change": change and change.describe()}
        attributes: dict[str, Any] = {
            "source": f"weathergen {__version__}",
            "history": f"Made by weathergen {__version__}; `settings` and `seed` say how",
            "weathergen_version": __version__,
            "settings": json.dumps(settings, default=np.generic.item),
        }
        if seed is not None:
            attributes["seed"] = seed
        if self._record is not None:
            attributes |= {
                "record_files": json.dumps(self._record.source.files),
                "record_sha256": self._record.checksum,
            }
        return attributes


def generator_from(options: Mapping[str, Any]) -> Generator:
    """A generator from the flat options of a command or a scenario file."""
    return Generator(**vars(Recipe.from_options(options)))


def load(path: PathLike) -> Generator:
    """Open a generator saved by `Generator.save` or `weathergen fit`. It gives the same numbers as before."""
    record, contents = model_file.load_model(path)
    generator = Generator()
    generator._recipe, generator._record = Recipe.from_settings(contents["settings"]), record
    with held_back():
        history = None if record is None else History.prepare(record, contents["variables"])
    generator._fitted = fit_recipe(generator._recipe, history, contents["state"])
    return generator
