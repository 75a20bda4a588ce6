"""`Generator`, the public class that fits, simulates, designs and saves. Its methods call the code that does each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from weathergen.climate.trends import daily_trend
from weathergen.climate.warming import changed_run
from weathergen.design.amounts.maxima import maxima_array
from weathergen.design.amounts.options import DesignOptions, SeriesKind, Window
from weathergen.design.amounts.request import design_totals
from weathergen.design.amounts.table import design_table
from weathergen.design.droughts.options import DroughtOptions, DroughtWindow
from weathergen.design.droughts.table import drought_table
from weathergen.design.estimation.exact import SeasonalMaximum, exact_distribution
from weathergen.design.options import REFITS, Duration, Numbers, Weights, as_list
from weathergen.design.rarity.table import events_table, rarity_table
from weathergen.design.results import overheard
from weathergen.design.storms.ensemble import design_storms
from weathergen.design.storms.options import StormOptions
from weathergen.design.totals.observed import observed_maxima
from weathergen.errors import InputError, once_per_topic
from weathergen.models.assembly import UNNAMED, Fit, fit_recipe
from weathergen.models.hourly.fitting import fit_hours
from weathergen.models.parametric.settings import Parametric
from weathergen.models.recipe import Model, Recipe
from weathergen.models.resampling.settings import KNN
from weathergen.models.tails.settings import MTMTail, Tail
from weathergen.models.weather import Change
from weathergen.readers.hourly import own_hours, read_hours
from weathergen.readers.inputs import Data
from weathergen.readers.reading import as_record
from weathergen.records.hours import HourlyRecord
from weathergen.records.output_units import Units
from weathergen.records.record import Record, Station
from weathergen.simulation.options import START_YEAR, Extras, Layout, Length, PetMethod
from weathergen.simulation.stream import Simulation
from weathergen.system.arrays import Floats
from weathergen.system.files import PathLike
from weathergen.system.notebook import ShownInNotebook
from weathergen.system.options import documented
from weathergen.system.parallel import Progress
from weathergen.writers.saved_model import load_model, save_model

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class Generator(ShownInNotebook):
    """A stochastic weather generator: a model for the sequence of days, and a tail for the largest amounts.

    Args:
        model: `KNN`, `Bootstrap` or `Parametric`; by default `KNN()`, of second order.
        tail: `MTMTail`, `GPDPerturbation` or None. By default `MTMTail()`, but None for `Parametric`, which is
            unbounded by itself.
        cap: the most rain, in mm, that a day may have.
        variables: which of the record's further variables to simulate; by default all that cover it.

    Raises:
        InputError: a setting is of the wrong kind or out of range.

    Example:
        >>> generator = wg.Generator().fit(wg.example_record())
        >>> generator.simulate(years=4, seed=1)["pr"].shape
        (1461, 1, 1)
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
        self._fitted: Fit | None = None
        self._fit_warnings: list[Warning] | None = None  # for reports; None if the fit was not made here
        if isinstance(model, Parametric) and model.parameters is not None and tail is None:
            self._fitted = fit_recipe(self._recipe, None)

    @property
    def model(self) -> Model:
        """The model's settings."""
        return self._recipe.model

    @property
    def tail(self) -> Tail | None:
        """The tail's settings; None if there is no tail."""
        return self._recipe.tail

    @property
    def record(self) -> Record | None:
        """The record that the generator was fitted to; None before that."""
        return self._fitted.record if self._fitted else None

    @property
    def stations(self) -> tuple[Station, ...]:
        """The record's stations, in the order of every result."""
        return self._fitted.stations if self._fitted else (UNNAMED,)

    @property
    def variables(self) -> tuple[str, ...]:
        """What the fitted generator simulates: `pr`, and any further variables."""
        return self._fit.outputs

    @property
    def _fit(self) -> Fit:
        """The fitted model and tail. Raises InputError before `fit` has been called."""
        if self._fitted is None:
            raise InputError("The generator is not fitted yet. Call fit(record) first.")
        return self._fitted

    def fit(
        self,
        record: Record | Data | None = None,
        *,
        region: Record | Data | None = None,
        hourly: HourlyRecord | Data | Literal[False] | None = None,
        day_start: int | None = None,
    ) -> Generator:
        """Fit the model and the tail to a record. With an hourly record, also fit the splitting of days into hours.

        Args:
            record: what `read` gives or takes: a path, daily mm in pandas with a column per station, or xarray. One
                that is hourly or finer serves as the hourly record too.
            region: neighbouring gauges, in the same forms, that inform the tail (Buishand 2007, section 4.2). Their
                years need not be the record's. A notice says how much they counted.
            hourly: hourly or finer rainfall from this gauge or one nearby, of any years: a path, a Series in mm that
                is stamped at each hour's start, or what `read_hours` gives. False fits no hours.
            day_start: the hour of the hourly record's clock, 0 to 23, at which the daily gauge's day starts. By
                default it is inferred from the days that the records have in common, or else taken as midnight.

        Returns:
            The generator itself.

        Raises:
            InputError: the record has under 5 years or cannot be daily rainfall in mm, or the hours are under a year.
        """
        if record is None:
            if hourly is None or hourly is False or isinstance(hourly, HourlyRecord):
                raise InputError("fit needs a record: daily rainfall, or hourly data that serves as both.")
            record, hourly = hourly, None
        with overheard() as warnings, once_per_topic():
            daily = as_record(record)
            hourly_record = _hourly_record(daily, record, hourly, day_start)
            hours = None if hourly_record is None else fit_hours(daily, hourly_record)
            neighbours = None if region is None else as_record(region)
            fit = fit_recipe(self._recipe, daily, neighbours).with_hours(hours)
            self._fitted = replace(fit, region_trend=None if neighbours is None else daily_trend(neighbours))
        self._fit_warnings = warnings
        return self

    def parameters(self) -> dict[str, list[dict[str, Any]]]:
        """Return the estimated parameters.

        Returns:
            Rows under "model" and under "tail". Thresholds and scales are in mm.
        """
        return self._fit.parameters()

    def stream(
        self,
        years: int = Length.years,
        realizations: int = Length.realizations,
        seed: int | None = None,
        threads: int | None = None,
        *,
        start_year: int = START_YEAR,
        source_dates: bool = False,
        pet: PetMethod | None = None,
        step: Literal["day", "hour"] = "day",
        layout: Layout = "station",
        change: Change | None = None,
    ) -> Simulation:
        """Return a run that is simulated chunk by chunk as it is read or written, so that it may be of any length.

        Args:
            years: the length of each realization, up to 5 million.
            realizations: the number of independent series.
            seed: the random seed; the same seed gives the same numbers. By default one is drawn and reported.
            threads: the number of threads; by default one per core. The numbers do not depend on it.
            start_year: the series starts on 1 January of this year.
            source_dates: also give the historical date of each day.
            pet: add potential evaporation, in mm, by "hargreaves" from the simulated temperatures, or by
                "penman-monteith" (FAO-56) from radiation, humidity and wind too.
            step: "hour" splits the rain of the very same days into hours, and needs a fit with an hourly record.
                Hours are stamped at their start, from the hour at which the daily gauge's day starts. The other
                variables repeat their day's value.
            layout: "grid" puts the same numbers on the grid that the record came on, with NaN in its masked cells.
            change: a `ClimateChange` to apply.

        Returns:
            The run, to be read in chunks or given to `write`.

        Raises:
            InputError: the generator is not fitted, lacks what an option needs, or cannot deliver the change.

        Example:
            >>> run = wg.Generator().fit(wg.example_record()).stream(years=400, seed=1)
            >>> sum(len(chunk.values["pr"]) for chunk in run.chunks())
            146097
        """
        length, extras = Length(years, realizations, start_year), Extras(source_dates, pet, step, layout)
        return changed_run(self._fit, length, extras, seed, threads, change)

    def simulate(
        self,
        years: int = Length.years,
        realizations: int = Length.realizations,
        seed: int | None = None,
        threads: int | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """Simulate synthetic series and return them in memory.

        Args:
            years: the length of each realization.
            realizations: the number of independent series.
            seed: the random seed; the same seed gives the same numbers. By default one is drawn and reported.
            threads: the number of threads; by default one per core. The numbers do not depend on it.
            **options: the further options of `stream`, such as `step="hour"`.

        Returns:
            `pr(time, realization, station)` in mm, and any further variables. `attrs` says how it was made.
            With `layout="grid"`, the record's two axes, such as `lat` and `lon`, take the place of `station`.

        Raises:
            InputError: as `stream` does.
            OutputError: the result does not fit in memory.
        """
        return self.stream(years, realizations, seed, threads, **options).to_dataset()

    def design(
        self,
        durations: Duration | Sequence[Duration] = DesignOptions.durations,
        return_periods: Numbers = DesignOptions.return_periods,
        season: str | None = None,
        years: int | None = None,
        window: Window = "moving",
        confidence: float | None = DesignOptions.confidence,
        seed: int | None = None,
        threads: int | None = None,
        *,
        aep: Numbers = (),
        weights: Weights = None,
        layout: Layout = "station",
        series: SeriesKind = "annual",
        grid: bool = False,
        output_units: Units = "mm",
        refits: int = REFITS,
        curve: bool = False,
        change: Change | None = None,
        baseline: pd.DataFrame | None = None,
        design_life: int | None = None,
        risk: float | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Estimate design amounts: the rainfall totals that are exceeded on average once in a return period.

        The generator's answer for a return period T is the (years + 1) / T-th largest seasonal maximum of the first
        realization that `simulate` gives for the same seed (Buishand 2007, section 2).

        Args:
            durations: the days to total, such as 10, [1, 3] or "1,3". Hours, such as "6h", need an hourly record.
            return_periods: the return periods in years: above 1, or in a partial-duration series down to 1/12.
            season: the dates to take maxima from, such as "DJF", "oct-mar" or "10-01:03-31"; by default the year.
            years: the years to simulate. By default enough for a Monte Carlo error of 0.7% for T up to 1,000.
            window: totals over "moving" windows, or over "blocks" that do not overlap.
            confidence: the confidence level of the intervals; None skips them.
            seed: the random seed. By default a fixed one, so that the answer repeats.
            threads: the number of threads; by default one per core. The numbers do not depend on it.
            aep: annual exceedance probabilities in per cent, in place of return periods: 1 is 100 years.
            weights: station weights for the areal mean (station "areal"), in order or by id, or "area" for the areas
                of a grid's cells, or "equal". By default equal, but by area in the "grid" layout.
            layout: "grid" weighs the cells of a gridded record by their area, and makes maps of the table in
                `design_dataset` and in NetCDF from `report`.
            series: "annual" counts each year's largest total. "partial" counts all independent events, and a return
                period is then the mean time between them.
            grid: take the usual durations (to 60 days) and return periods (to 1,000 years) where none are given.
            output_units: "in" adds a column in inches, such as `amount_in`, for each in mm.
            refits: the number of bootstrap fits to resampled years, whose spread gives the intervals.
            curve: add rows for shorter return periods, for `plots.gumbel` to draw a curve through.
            change: a `ClimateChange` to apply.
            baseline: the table of the unchanged climate, which adds `change_percent` and `new_return_period`.
            design_life: the years that a structure must serve. It adds `life_risk`, the chance that an amount is
                passed at least once in them. Under a change with a pathway, they start in its `as_of` year.
            risk: the accepted chance over that life, such as 0.1. It adds the amount that has it, `life_amount_mm`,
                with `life_lower_mm` and `life_upper_mm`.
            progress: a function that is called with the fraction done.

        Returns:
            A row per `station`, `duration`, `return_period` and `method`, with `amount_mm`, `lower_mm`, `upper_mm`
            and `mc_error_mm`, and `aep`, the annual exceedance probability. The method "simulation" is the answer;
            "gev" and "gumbel" are fitted to the observed maxima, and "exact" is a closed form. No amount or bound
            falls with duration or return period. Hours or a partial series add `observed_mm`, counted in the record.
            In `record_years` the record passed the amount `record_passed` times, against `record_expected`.
            `without_prior_mm` is the amount without the tail's prior, where that lowers it by over 15%.
            A grid's "areal" rows have the `areal_reduction_factor`: their amount over the weighted mean of the cells'.
            `attrs` says how the table was made, and its "notes" and "warnings" what to know when reading it.
            Its "record_climate" has the year that the record stands for, "trends" the record's own trend per degree
            of global warming, and "warming" what a change with `as_of` requested and achieved.

        Raises:
            InputError: the generator is not fitted, or an argument is out of range.

        Example:
            >>> generator = wg.Generator().fit(wg.example_record())
            >>> table = generator.design(durations=[10], return_periods=[100], confidence=None)
            >>> table["method"].tolist()
            ['simulation', 'gev', 'gumbel']
        """
        asked: dict[str, Any] = {
            "durations": durations,
            "return_periods": return_periods,
            "aep": aep,
            "series": series,
            "grid": grid,
            "design_life": design_life,
            "risk": risk,
            "layout": layout,
        }
        return design_table(
            self._fit,
            DesignOptions(**asked, season=season, years=years, window=window, confidence=confidence, weights=weights),
            seed=seed,
            threads=threads,
            refits=refits,
            curve=curve,
            change=change,
            baseline=baseline,
            output_units=output_units,
            progress=progress,
        )

    def return_period(
        self,
        amount: float | str | Sequence[float | str],
        duration: Duration | Sequence[Duration] = 10,
        season: str | None = None,
        *,
        years: int | None = None,
        window: Window = "moving",
        confidence: float | None = DesignOptions.confidence,
        seed: int | None = None,
        threads: int | None = None,
        weights: Weights = None,
        layout: Layout = "station",
        output_units: Units = "mm",
        change: Change | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Estimate the return period of a rainfall total: the inverse of `design`.

        The generator's answer is (years + 1) / the simulated seasons that reach the amount. The bounds are the return
        periods at which the bounds of the design table reach it.

        Args:
            amount: the rainfall total in mm, or text with its unit such as "6in"; one or several.
            duration: the days in which it fell, or hours such as "6h"; one or several.
            season: the dates to take maxima from; by default the calendar year.
            years: the years to simulate. By default, until 400 of them reach the amount, from 20,000 to 200,000.
            window: totals over "moving" windows, or over "blocks" that do not overlap.
            confidence: the confidence level of the intervals; None skips them.
            seed: the random seed. By default a fixed one, so that the answer repeats.
            threads: the number of threads; by default one per core.
            weights: station weights for the areal mean, as for `design`.
            layout: "grid" weighs the cells of a gridded record by their area, as for `design`.
            output_units: "in" adds the column `amount_in`.
            change: a `ClimateChange` to apply.
            progress: a function that is called with the fraction done.

        Returns:
            A row per `station`, `duration`, `amount_mm` and `method`, with `return_period`, `return_period_lower` and
            `return_period_upper` in years, and `aep`, the annual exceedance probability. A return period beyond a
            tenth of the simulated years is given as infinite, and `more_than` says how many years it exceeds. An
            upper bound that cannot be estimated is infinite too.

        Raises:
            InputError: the generator is not fitted, or an argument is out of range.

        Example:
            >>> generator = wg.Generator().fit(wg.example_record())
            >>> amount = generator.design(10, 50, confidence=None, years=20_000)["amount_mm"][0]
            >>> round(generator.return_period(amount, 10, confidence=None, years=20_000)["return_period"][0].item())
            50
        """
        options = DesignOptions(as_list(duration), (100,), season, years, window, confidence, weights, layout=layout)
        run: dict[str, Any] = {"seed": seed, "threads": threads, "change": change, "progress": progress}
        return rarity_table(self._fit, as_list(amount), options, output_units=output_units, **run)

    def largest_events(
        self,
        duration: Duration | Sequence[Duration] = 10,
        count: int = 10,
        season: str | None = None,
        *,
        years: int | None = None,
        confidence: float | None = DesignOptions.confidence,
        seed: int | None = None,
        threads: int | None = None,
        weights: Weights = None,
        layout: Layout = "station",
        output_units: Units = "mm",
        change: Change | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """List the record's largest independent events, with the return period that the generator gives each.

        Args:
            duration: the days to total, or hours such as "6h"; one or several.
            count: the events to list for each station and duration.
            season: the dates to take events from; by default the calendar year.
            years: the years to simulate, as for `return_period`.
            confidence: the confidence level of the intervals; None skips them.
            seed: the random seed. By default a fixed one, so that the answer repeats.
            threads: the number of threads; by default one per core.
            weights: station weights for the areal mean, as for `design`.
            layout: "grid" weighs the cells of a gridded record by their area, as for `design`.
            output_units: "in" adds the column `amount_in`.
            change: a `ClimateChange`, to tell how rare these events would be under it.
            progress: a function that is called with the fraction done.

        Returns:
            A row per `station`, `duration` and `rank`, with the `first` and `last` day, `amount_mm`, the
            `record_years` that were observed, and the return period in the columns of `return_period`.

        Raises:
            InputError: the generator has no record, or an argument is out of range.
        """
        options = DesignOptions(
            as_list(duration), season=season, years=years, confidence=confidence, weights=weights, layout=layout
        )
        run: dict[str, Any] = {"seed": seed, "threads": threads, "change": change, "progress": progress}
        return events_table(self._fit, count, options, output_units=output_units, **run)

    def droughts(
        self,
        durations: int | str | Sequence[int] = DroughtOptions.durations,
        return_periods: Numbers = DroughtOptions.return_periods,
        season: str | None = None,
        *,
        aep: Numbers = (),
        window: DroughtWindow = "moving",
        years: int | None = None,
        confidence: float | None = DroughtOptions.confidence,
        seed: int | None = None,
        threads: int | None = None,
        weights: Weights = None,
        layout: Layout = "station",
        output_units: Units = "mm",
        curve: bool = False,
        change: Change | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Estimate drought amounts: the rainfall totals that only one year in a return period falls below.

        The answer for a return period T is the (years + 1) / T-th smallest of the years' lowest moving totals. A total
        counts in the year in which it ends. On held-out years of real gauges droughts came more often than stated,
        above all rare and long ones: set the answer against `observed_mm` and `record_lowest_mm`.

        Args:
            durations: the days to total, up to 3,653.
            return_periods: the return periods in years, above 1.
            season: the dates that the totals lie in, or the year that they end in, such as "10-01:09-30".
            aep: the chances in per cent that a year is drier, in place of return periods: 1 is 100 years.
            window: "moving" takes each year's lowest total, whichever day it ends on. "season" takes the total of the
                whole season, such as a water year; `durations` is then its length, the default, or several years.
            years: the years to simulate; by default 100 times the return period, and 20,000 at least.
            confidence: the confidence level of the intervals; None skips them.
            seed: the random seed. By default a fixed one, so that the answer repeats.
            threads: the number of threads; by default one per core.
            weights: station weights for the areal mean, as for `design`.
            layout: "grid" weighs the cells of a gridded record by their area, as for `design`.
            output_units: "in" adds a column in inches for each in mm.
            curve: add rows for shorter return periods, for `plots.gumbel` to draw a curve through.
            change: a `ClimateChange` to apply.
            progress: a function that is called with the fraction done.

        Returns:
            The columns of `design`, for the method "simulation"; `aep` is the chance that a year falls below the
            amount. `observed_mm` is counted in the record, where that is long enough. `record_lowest_mm` is the
            record's lowest total, which starts on `record_lowest_first` and lacks `record_lowest_missing` days. Up to
            5% of a total may be missing, and counts as normal rain; `record_counted` is the share of the record's
            totals that are so complete, and `observed_years` the years behind `observed_mm`.

        Raises:
            InputError: the generator is not fitted, or an argument is out of range.

        Example:
            >>> table = wg.Generator().fit(wg.example_record()).droughts(90, [10, 100], confidence=None)
            >>> table["amount_mm"].is_monotonic_decreasing
            True
        """
        asked: dict[str, Any] = {"durations": durations, "return_periods": return_periods, "aep": aep, "layout": layout}
        options = DroughtOptions(
            **asked, season=season, years=years, confidence=confidence, weights=weights, window=window
        )
        run: dict[str, Any] = {"seed": seed, "threads": threads, "change": change, "progress": progress}
        return drought_table(self._fit, options, curve=curve, output_units=output_units, **run)

    def storms(
        self,
        duration: Duration = StormOptions.duration,
        return_period: float = StormOptions.return_period,
        count: int = StormOptions.count,
        lead: int = StormOptions.lead,
        *,
        aep: float | str | None = None,
        season: str | None = None,
        years: int | None = None,
        weights: Weights = None,
        at: str | None = None,
        scale: bool = False,
        pet: PetMethod | None = None,
        step: Literal["day", "hour"] | None = None,
        layout: Layout = "station",
        seed: int | None = None,
        threads: int | None = None,
        change: Change | None = None,
        progress: Progress | None = None,
    ) -> xr.Dataset:
        """Simulate design storms whose total is within 2% of the amount from `design`, with the weather before them.

        Each is the largest of its simulated season. They are spread evenly over the timing of the rain and over the
        antecedent rain of all such storms, so each stands for about an equal share of them.

        Args:
            {options}
            seed: the random seed. By default a fixed one, so that the answer repeats.
            threads: the number of threads; by default one per core.
            change: a `ClimateChange` to apply.
            progress: a function that is called with the fraction done.

        Returns:
            `pr(storm, day, station)` in mm, and any further variables: `lead` days, then the storm's `duration` days
            from day 0. By the hour, the dimension is `hour`. In the grid layout, the grid's two axes replace `station`.
            The properties that `storm_table` lists are coordinates, and `attrs["design_amount_mm"]` is
            the amount. `write` saves the storms in any format, and `plots.storms` draws them.

        Raises:
            InputError: the generator is not fitted, an argument is out of range, or too few such storms occur.

        Example:
            >>> storms = wg.Generator().fit(wg.example_record()).storms(duration=3, return_period=20, count=5, lead=7)
            >>> storms["pr"].shape
            (5, 10, 1)
        """
        asked = StormOptions(
            duration, return_period, count, lead, season, years, weights, at, scale, pet, step, layout, aep
        )
        return design_storms(self._fit, asked, seed=seed, threads=threads, change=change, progress=progress)

    def maxima(
        self,
        durations: Duration | Sequence[Duration] = DesignOptions.durations,
        season: str | None = None,
        years: int = 20_000,
        window: Window = "moving",
        seed: int | None = None,
        threads: int | None = None,
        *,
        weights: Weights = None,
        change: Change | None = None,
    ) -> xr.DataArray:
        """Return the simulated seasonal maxima from which `design` reads its amounts.

        Args:
            durations: the days to total, or hours such as "6h", which need a fit with an hourly record.
            season: the dates to take maxima from; by default the calendar year.
            years: the years to simulate.
            window: totals over "moving" windows, or over "blocks" that do not overlap.
            seed: the random seed; by default that of `design`.
            threads: the number of threads; by default one per core.
            weights: station weights for the areal mean, as for `design`.
            change: a `ClimateChange` to apply.

        Returns:
            Maxima in mm, as year x duration x station.

        Raises:
            InputError: as `design` does.
        """
        options = DesignOptions(as_list(durations), season=season, years=years, window=window, weights=weights)
        return maxima_array(self._fit, options, seed, threads, change)

    def observed_maxima(
        self, duration: Duration = 10, season: str | None = None, window: Window = "moving", *, weights: Weights = None
    ) -> dict[str, Floats]:
        """Return the record's seasonal maxima, to which `design` fits the GEV and Gumbel distributions.

        Args:
            duration: the days to total, or hours such as "6h".
            season: the dates to take maxima from; by default the calendar year.
            window: totals over "moving" windows, or over "blocks" that do not overlap.
            weights: station weights for the areal mean, as for `design`.

        Returns:
            By station id, maxima in mm in the order of time, without the seasons that have too many gaps.

        Raises:
            InputError: as `design` does.
        """
        totals = design_totals(
            self._fit, DesignOptions(as_list(duration), season=season, window=window, weights=weights)
        )
        return {totals.names[own.series]: own.maxima for own in observed_maxima(self._fit, totals)}

    def exact(self, duration: int = 10, season: str | None = None) -> SeasonalMaximum:
        """Return the exact distribution of the seasonal maximum of block totals (Buishand 2007, Eqs. 6 and 13).

        Args:
            duration: the days in a block.
            season: the dates to take maxima from; by default the calendar year.

        Returns:
            A distribution of amounts in mm. Its `blocks` are those of the totals themselves.

        Raises:
            InputError: the generator has no closed form for these totals; the message says why.
        """
        totals = design_totals(self._fit, DesignOptions([duration], season=season, window="blocks"))
        return exact_distribution(self._fit, totals.windows[0])

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Save the record, the settings and all estimates, for `load`.

        Args:
            path: a NetCDF file to write.
            overwrite: replace an existing file, unless the record was read from it.

        Raises:
            InputError: the generator is not fitted, or the extension names another format.
            OutputError: the file exists or cannot be written.
        """
        save_model(self._fit, path, overwrite=overwrite)

    def __repr__(self) -> str:
        return f"Generator({self.model!r}, tail={self.tail!r})"


documented(Generator.storms, StormOptions)


def _hourly_record(
    daily: Record, given: Record | Data, hourly: HourlyRecord | Data | Literal[False] | None, day_start: int | None
) -> HourlyRecord | None:
    """Read the `hourly` argument of `fit`. Without one, look for hours in what was `given` as the `daily` record."""
    if hourly is None or hourly is False:
        if day_start is not None:
            raise InputError("day_start tells how a daily record lies against an hourly one. Give hourly too.")
        return None if hourly is False else own_hours(daily, None if isinstance(given, Record) else given)
    hours = hourly if isinstance(hourly, HourlyRecord) else read_hours(hourly)
    return hours if day_start is None else replace(hours, day_start=day_start)


def generator_from(options: Mapping[str, Any]) -> Generator:
    """Return an unfitted generator from the flat options of a command or a scenario file."""
    return Generator(**vars(Recipe.from_options(options)))


def load(path: PathLike) -> Generator:
    """Open a saved generator. It keeps the climate that it was fitted with, whatever the defaults have become.

    Args:
        path: a file from `Generator.save` or `weathergen fit`.

    Returns:
        The fitted generator.

    Raises:
        InputError: the file is not a saved model, is damaged, or is from a newer weathergen.

    Example:
        >>> wg.Generator().fit(wg.example_record()).save("example.model.nc")
        >>> wg.load("example.model.nc").record.ids
        ['example']
    """
    generator, fit = Generator(), load_model(path)
    generator._recipe, generator._fitted = fit.recipe, fit
    return generator
