"""Design storms: simulated events that have the design amount, chosen to span the patterns that such events have."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.climate.warming import Warming, held_by, under_change
from weathergen.climate.wording import change_words
from weathergen.design.amounts.request import design_request
from weathergen.design.estimation.request import Request
from weathergen.design.estimation.simulation import precise_run
from weathergen.design.notes import duration_notes
from weathergen.design.storms.candidates import StormSource, candidate_in, years_near
from weathergen.design.storms.dataset import storm_dataset, storm_properties, storms_on_grid
from weathergen.design.storms.options import StormOptions
from weathergen.design.storms.selection import select_storms
from weathergen.design.totals.series import Totals
from weathergen.design.totals.simulated import MaximaRun
from weathergen.errors import InputError, check_choice
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.seasons import SLOTS, Season
from weathergen.simulation.cf_grid import require_grid
from weathergen.simulation.evaporation import Hargreaves, PenmanMonteith, with_pet
from weathergen.system.parallel import Progress, part_of

if TYPE_CHECKING:
    import xarray as xr


def design_storms(
    fit: Fit,
    options: StormOptions,
    *,
    seed: int | None,
    threads: int | None,
    change: Change | None,
    progress: Progress | None,
) -> xr.Dataset:
    """Return simulated storms whose total is the design amount. `Generator.storms` describes the arguments."""
    if options.layout == "grid":
        require_grid(fit.grid)  # before a change is calibrated
    fit, change = under_change(fit, change)
    request = design_request(fit, options.design(), seed, threads, change)
    totals = request.totals
    series = target_series(totals, options.at)
    if options.step == "hour":
        fit.require_hours()
    _require_lead(fit, totals.season, options.lead)

    run = precise_run(request, options.years, part_of(progress, 0, 0.6))
    design_years = run.years  # the search for candidates may extend the run
    amount = _design_amount(request, run, series)

    source = _source(fit, run, options)
    lead = options.lead * source.per_day
    years = years_near(run, series, amount, options.count, part_of(progress, 0.6, 1))
    candidates = [candidate_in(source, totals, series, int(year), lead) for year in years]
    storms, wetness = select_storms(candidates, options.count)

    duration = totals.windows[0].duration * source.per_day // totals.windows[0].per_day
    values = source.excerpts([storm.first - lead for storm in storms], lead + duration)
    factors = np.array([amount / storm.total if options.scale else 1.0 for storm in storms])
    values["pr"][:, lead:] *= factors[:, None, None]

    properties = storm_properties(storms, wetness, factors, lead, source.hours)
    attributes = _attributes(request, options, amount, design_years, len(candidates))
    attributes |= held_by(change, fit, options.pet)
    if isinstance(source.weather, Hargreaves | PenmanMonteith):
        attributes["pet_method"] = source.weather.description
    dataset = storm_dataset(fit, values, properties, lead, str(options.step), attributes)
    return storms_on_grid(dataset) if options.layout == "grid" else dataset


def _design_amount(request: Request, run: MaximaRun, series: int) -> float:
    """Return the amount in mm that the storms are to have. Raises InputError if it is zero or cannot be estimated."""
    amounts, _ = request.read(run.maxima[:, 0, series])
    amount = float(amounts[0])
    if not amount > 0:
        raise InputError(
            f"There is no design amount to make storms of: it is {amount:g} mm. "
            "Leave out the years, or ask for a longer return period or another season."
        )
    return amount


def _source(fit: Fit, run: MaximaRun, options: StormOptions) -> StormSource:
    """Return the run's simulated series, at the time step and with the variables that the storms are to have."""
    weather, variables = run.weather, fit.outputs
    if options.pet is not None:
        weather, variables = with_pet(options.pet, weather, fit), tuple(dict.fromkeys((*variables, "pet")))
    return StormSource(weather, run.key, fit.hours if options.step == "hour" else None, variables)


def _attributes(request: Request, options: StormOptions, amount: float, years: int, candidates: int) -> dict[str, Any]:
    """Return the dataset's `attrs`: what was asked for, and how the storms were made."""
    totals, change = request.totals, request.change
    asked = {**vars(options), **totals.described(), "years": years}
    attributes = {
        "title": "Design storms",
        **request.fit.provenance(request.seed, change, **asked),
        "design_amount_mm": amount,
        "design_station": totals.names[target_series(totals, options.at)],
        **{name: asked[name] for name in ("duration", "return_period", "lead", "season", "years")},
        "candidates": candidates,
        "comment": " ".join(duration_notes(request)),
    }
    if change is not None:
        attributes["title"] = "Design storms in a changed climate"
        attributes["climate_change"] = change_words(change.describe())
    if isinstance(change, Warming):
        attributes |= change.attributes()
    return attributes


def target_series(totals: Totals, at: str | None) -> int:
    """Return the position of the series whose total is the design amount: station `at`, or else the areal mean."""
    if at is None:
        return len(totals.names) - 1
    check_choice("at", at, totals.names)
    return totals.names.index(at)


def _require_lead(fit: Fit, season: Season, lead: int) -> None:
    """Raise InputError unless the record covers the `lead` days before the season, as a seasonal gauge may not."""
    needed = Season() if len(season.slots) + lead >= SLOTS else Season((season.first - lead) % SLOTS, season.last)
    try:
        fit.require(needed)
    except InputError:
        raise InputError(
            f"The {lead} days before the season {season} are not all in the part of the year that the record covers. "
            "Give a shorter --lead, or a season that starts later."
        ) from None
