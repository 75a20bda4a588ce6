"""Design storms: simulated events that have the design amount, chosen to span the patterns that such events have."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from weathergen.climate.wording import change_words
from weathergen.design.amounts.request import design_request
from weathergen.design.estimation.simulation import precise_run
from weathergen.design.notes import duration_notes
from weathergen.design.storms.options import StormOptions
from weathergen.design.totals.maxima import moving_totals
from weathergen.design.totals.series import Totals
from weathergen.design.totals.simulated import MaximaRun
from weathergen.errors import InputError, check_choice
from weathergen.models.assembly import Fit
from weathergen.models.hourly.model import Hourly
from weathergen.models.weather import Change, Weather
from weathergen.records.hours import HOURS
from weathergen.records.seasons import SLOTS, Season, calendar_parts, day_number, new_year
from weathergen.simulation import cf
from weathergen.simulation.evaporation import with_hargreaves
from weathergen.simulation.options import START_YEAR
from weathergen.system.arrays import Floats, Ints
from weathergen.system.parallel import Progress, part_of

if TYPE_CHECKING:
    import xarray as xr

# Just inside 2%, so that a total and the factor that scales it both are.
_TOLERANCE = 0.0195
_CANDIDATES_PER_STORM = (6, 30)  # the fewest that are looked for, and the most that are looked at
_FRONT, _BACK = 0.4, 0.6
_GOLDEN = (math.sqrt(5) - 1) / 2
PROPERTIES = {
    "start": {"long_name": "month and day on which the storm starts"},
    "start_hour": {"long_name": "hour of the day at which the storm starts", "units": "1"},
    "total_mm": {"long_name": "total of the storm", "units": "mm"},
    "peak_mm": {"long_name": "rain of the storm's wettest time step", "units": "mm"},
    "pattern": {"long_name": "front-, middle- or back-loaded"},
    "half_time": {"long_name": "share of the duration in which half of the rain falls", "units": "1"},
    "antecedent": {"long_name": "third of such storms in which the antecedent rain lies"},
    "antecedent_mm": {"long_name": "total of the days before the storm", "units": "mm"},
    "scale": {"long_name": "factor by which the storm's rain was multiplied", "units": "1"},
    "simulated_year": {"long_name": "year of the simulated series in which the storm starts", "units": "1"},
    "day_of_year": {"long_name": "day of that year on which the storm starts", "units": "1"},
}


class _Candidate(NamedTuple):
    """A season's largest total. It starts on the step `first`; amounts are in mm."""

    first: int
    total: float
    peak: float
    half_time: float
    antecedent: float


class _Source(NamedTuple):
    """The simulated series, by the day or, with `hours`, by the hour."""

    weather: Weather
    key: int
    hours: Hourly | None

    @property
    def per_day(self) -> int:
        return 1 if self.hours is None else HOURS

    def steps(self, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        if self.hours is None:
            return self.weather.days(self.key, first, count, rain_only=rain_only)
        day, skipped = divmod(first, HOURS)
        values = self.hours.hours(self.weather, self.key, day, -(-(skipped + count) // HOURS), rain_only=rain_only)
        return {name: own[skipped : skipped + count] for name, own in values.items()}


def design_storms(
    fit: Fit,
    options: StormOptions,
    *,
    seed: int | None,
    threads: int | None,
    change: Change | None,
    progress: Progress | None,
) -> xr.Dataset:
    """See `Generator.storms`."""
    request = design_request(fit, options.design(), seed, threads, change)
    totals = request.totals
    series = target_series(totals, options.at)
    if options.step == "hour":
        fit.require_hours()
    _require_lead(fit, totals.season, options.lead)
    run = precise_run(request, options.years, part_of(progress, 0, 0.6))
    design_years, amount = run.years, float(request.read(run.maxima[:, 0, series])[0][0])
    if not amount > 0:
        raise InputError(
            f"There is no design amount to make storms of: it is {amount:g} mm. "
            "Leave out the years, or ask for a longer return period or another season."
        )
    weather, variables = run.weather, fit.variables
    if options.pet is not None:
        weather, variables = with_hargreaves(weather, fit), tuple(dict.fromkeys((*variables, "pet")))

    years = _years_near(run, series, amount, options.count, part_of(progress, 0.6, 1))
    source = _Source(weather, run.key, fit.hours if options.step == "hour" else None)
    lead = options.lead * source.per_day
    candidates = [_candidate(source, totals, series, int(year), lead) for year in years]
    wetness = _percentiles([candidate.antecedent for candidate in candidates])
    chosen = _spanning(_percentiles([candidate.half_time for candidate in candidates]), wetness, options.count)
    storms = sorted(chosen, key=lambda number: candidates[number].half_time)

    duration = totals.windows[0].duration * source.per_day // totals.windows[0].per_day
    days = [source.steps(candidates[n].first - lead, lead + duration, rain_only=False) for n in storms]
    values = {name: np.stack([own[name] for own in days]) for name in variables}
    factors = np.array([amount / candidates[n].total if options.scale else 1.0 for n in storms])
    values["pr"][:, lead:] *= factors[:, None, None]

    asked = {**vars(options), **totals.described(), "years": design_years}
    about = {
        "title": "Design storms",
        **fit.provenance(request.seed, change, **asked),
        "design_amount_mm": amount,
        "design_station": totals.names[series],
        **{name: asked[name] for name in ("duration", "return_period", "lead", "season", "years")},
        "candidates": len(candidates),
        "comment": " ".join(duration_notes(request)),
    }
    if change is not None:
        about |= {"title": "Design storms in a changed climate", "climate_change": change_words(change.describe())}
    properties = _properties([candidates[n] for n in storms], wetness[storms], factors, lead, source.hours)
    return _dataset(fit, values, properties, lead, str(options.step), about)


def target_series(totals: Totals, at: str | None) -> int:
    """The position of the series whose total is the design amount."""
    if at is None:
        return len(totals.names) - 1
    check_choice("at", at, totals.names)
    return totals.names.index(at)


def _require_lead(fit: Fit, season: Season, lead: int) -> None:
    """The days before a storm may lie before the season, where a seasonal gauge did not measure."""
    needed = Season() if len(season.slots) + lead >= SLOTS else Season((season.first - lead) % SLOTS, season.last)
    try:
        fit.require(needed)
    except InputError:
        raise InputError(
            f"The {lead} days before the season {season} are not all in the part of the year that the record covers. "
            "Give a shorter --lead, or a season that starts later."
        ) from None


def _years_near(run: MaximaRun, series: int, amount: float, count: int, progress: Progress | None) -> Ints:
    """Years whose maximum is close to the amount. The run goes on until there are enough to choose from."""
    fewest, most = (count * each for each in _CANDIDATES_PER_STORM)
    while True:
        # The first year lacks the days before it, so its maximum may not be the largest total that ends in it.
        near = 1 + np.flatnonzero(abs(run.maxima[1:, 0, series] / amount - 1) <= _TOLERANCE)
        if len(near) >= fewest or run.years >= run.most_years:
            break
        run.extend(min(math.ceil(1.2 * run.years * fewest / max(len(near), 1)), run.most_years), progress)
    if len(near) < count:
        raise InputError(
            f"Only {len(near)} of {run.years:,} simulated years have a maximum within 2% of {amount:,.1f} mm. "
            "Ask for fewer storms or a shorter return period, or use a generator with a tail."
        )
    return near[:most]


def _candidate(source: _Source, totals: Totals, series: int, year: int, lead: int) -> _Candidate:
    """`lead` is in the source's steps, of which a total of days by the hour has 24 for each of its own."""
    windows = totals.windows[0]
    stride = source.per_day // windows.per_day
    start, end = (int(day) * source.per_day for day in totals.season.bounds(np.array(START_YEAR + year)))
    first = start - windows.reach * stride - lead
    rain = totals.series(source.steps(first, end - first, rain_only=True)["pr"], series).astype(np.float64)
    moving = np.round(moving_totals(rain[lead:].reshape(-1, stride).sum(axis=1), windows.duration), 3)
    # A short storm fits many windows. Always taking the first would make all such storms back-loaded.
    largest = np.flatnonzero(moving == moving.max())
    at = lead + stride * int(largest[year % len(largest)])
    storm = rain[at : at + stride * windows.duration]
    return _Candidate(first + at, storm.sum(), storm.max(), _half_time(storm), rain[at - lead : at].sum())


def _half_time(storm: Floats) -> float:
    """The share of its duration in which half of a storm's rain falls."""
    fallen = np.r_[0, np.cumsum(storm)] / storm.sum()
    step = int(np.searchsorted(fallen, 0.5))
    return float((step - (fallen[step] - 0.5) / (fallen[step] - fallen[step - 1])) / len(storm))


def _percentiles(values: list[float]) -> Floats:
    """From 0 to 1; equal values share one."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / (2 * len(values))


def _spanning(timing: Floats, wetness: Floats, count: int) -> list[int]:
    """The candidates closest to a Latin square over the two percentiles, so that each stands for an equal share."""
    from scipy.optimize import linear_sum_assignment

    strata = (np.arange(count) + 0.5) / count
    # The golden ratio pairs the strata evenly, so that timing and wetness are unrelated in the ensemble.
    paired = strata[np.argsort(np.argsort((0.5 + np.arange(count) * _GOLDEN) % 1))]
    distances = (strata[:, None] - timing) ** 2 + (paired[:, None] - wetness) ** 2
    return linear_sum_assignment(distances)[1].tolist()


def _properties(
    storms: list[_Candidate], wetness: Floats, factors: Floats, lead: int, hours: Hourly | None
) -> dict[str, Any]:
    first, total, peak, half_time, antecedent = map(np.array, zip(*storms, strict=True))
    clock = np.zeros_like(first)
    if hours is not None:
        first, clock = np.divmod(first + hours.day_start, HOURS)
    year, month, day = calendar_parts(first.astype("datetime64[D]"))
    states = np.select([wetness < 1 / 3, wetness > 2 / 3], ["dry", "wet"], "normal")
    return {
        "start": np.array([f"{m:02d}-{d:02d}" for m, d in zip(month, day, strict=True)]),
        **({} if hours is None else {"start_hour": clock.astype(np.int32)}),
        "total_mm": total * factors,
        "peak_mm": peak * factors,
        "pattern": np.select([half_time < _FRONT, half_time > _BACK], ["front", "back"], "middle"),
        "half_time": half_time,
        "antecedent": states if lead else np.full(len(storms), "none"),
        "antecedent_mm": antecedent,
        "scale": factors,
        "simulated_year": year.astype(np.int32),
        "day_of_year": (first - day_number(new_year(year)) + 1).astype(np.int32),
    }


def _dataset(
    fit: Fit, values: dict[str, Floats], properties: dict[str, Any], lead: int, step: str, about: dict[str, Any]
) -> xr.Dataset:
    import xarray as xr

    count, days, _ = values["pr"].shape
    names = cf.variable_names(list(values), reserved=["storm", step, *PROPERTIES])
    data = {
        names[name]: (("storm", step, "station"), own, cf.excerpt_attributes(name, step))
        for name, own in values.items()
    }
    day_attributes = {"long_name": f"{step}s since the storm's first {step}", "units": "1"}
    coordinates = {
        "storm": ("storm", np.arange(1, count + 1, dtype=np.int32), {"long_name": "storm", "units": "1"}),
        step: (step, np.arange(-lead, days - lead, dtype=np.int32), day_attributes),
        **cf.station_axis(fit.stations),
        **{name: ("storm", own, PROPERTIES[name]) for name, own in properties.items()},
    }
    storms = xr.Dataset(data, coordinates, about)
    storms.encoding["inputs"] = fit.inputs
    return storms
