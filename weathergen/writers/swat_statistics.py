"""The monthly statistics from which SWAT+ generates weather, computed from a run a chunk at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weathergen.records import air
from weathergen.records.hours import HOURS
from weathergen.records.sunlight import MJ_PER_WATT_DAY
from weathergen.simulation.stand_ins import Sites, completed
from weathergen.simulation.stream import Simulation
from weathergen.system.arrays import Bools, Floats
from weathergen.writers.forcing import RAIN_DECIMALS

_LEAST_WET = 0.5 * 10**-RAIN_DECIMALS  # less is written as 0, which the engine takes for dry
_PEAK_YEARS = 10  # the engine's default for `rain_yrs`
_DEPTH_EXPONENT = 1 / 3  # extreme depths grow about as this power of the duration
_SLIDING = 1.13  # a maximum that may start at any time, over one that starts by the clock


class MonthlyStatistics(NamedTuple):
    """The columns of weather-wgn.cli, in their order. Each is month x station.

    Attributes:
        tmp_max_ave, tmp_min_ave, tmp_max_sd, tmp_min_sd: the mean and standard deviation of the daily extremes.
        pcp_ave: the month's mean total in mm.
        pcp_sd, pcp_skew: of the wet days, since the engine draws a wet day's amount from them.
        wet_dry, wet_wet: the probability of a wet day after a dry and after a wet one.
        pcp_days: the month's mean number of wet days.
        pcp_hhr: the largest half-hour rain to expect in that month in `peak_years` years, in mm.
        slr_ave: the mean radiation, in MJ per square metre and day.
        dew_ave: the dew point from which the engine gets the month's mean relative humidity back.
        wnd_ave: the mean wind at 10 m, in m/s.
    """

    tmp_max_ave: Floats
    tmp_min_ave: Floats
    tmp_max_sd: Floats
    tmp_min_sd: Floats
    pcp_ave: Floats
    pcp_sd: Floats
    pcp_skew: Floats
    wet_dry: Floats
    wet_wet: Floats
    pcp_days: Floats
    pcp_hhr: Floats
    slr_ave: Floats
    dew_ave: Floats
    wnd_ave: Floats


def monthly_statistics(run: Simulation) -> MonthlyStatistics:
    """Return the statistics of one realization of whole years, which has tasmin and tasmax."""
    sums = _monthly_sums(run)
    days, wet_days = sums["days"], sums["wet"]
    high, low = sums["tasmax"] / days, sums["tasmin"] / days
    return MonthlyStatistics(
        tmp_max_ave=high,
        tmp_min_ave=low,
        tmp_max_sd=_deviation(days, sums["tasmax"], sums["tasmax^2"]),
        tmp_min_sd=_deviation(days, sums["tasmin"], sums["tasmin^2"]),
        pcp_ave=sums["pr"] / run.years,
        pcp_sd=_deviation(wet_days, sums["pr"], sums["pr^2"]),
        pcp_skew=_skewness(wet_days, sums["pr"], sums["pr^2"], sums["pr^3"]),
        wet_dry=_ratio(sums["wet after dry"], sums["after dry"]),
        wet_wet=_ratio(sums["wet after wet"], sums["after wet"]),
        pcp_days=wet_days / run.years,
        pcp_hhr=_half_hour_peaks(run),
        slr_ave=sums["rsds"] / days * MJ_PER_WATT_DAY,
        dew_ave=air.dew_point(sums["hurs"] / days / 100 * air.saturation_pressure((high + low) / 2)),
        wnd_ave=sums["sfcWind"] / days,
    )


def peak_years(run: Simulation) -> int:
    """Return the years of which the half-hour rain is the maximum, the table's `rain_yrs`.

    The engine scales that maximum down as if rain had an exponential tail. From the maximum of thousands of years it
    would get peak flows that grow with the length of the run.
    """
    return min(run.years, _PEAK_YEARS)


def _monthly_sums(run: Simulation) -> dict[str, Floats]:
    """Return the sum of each of `_daily_terms` over the run, as month x station."""
    sites = Sites.of(run.stations)
    sums: dict[str, Floats] = defaultdict(lambda: np.zeros((12, len(run.stations))))
    eve = np.full((1, len(run.stations)), np.nan, np.float32)
    for chunk in run.chunks():
        months, starts = np.unique(chunk.dates.astype("datetime64[M]").astype(np.int64), return_index=True)
        for name, term in _daily_terms(completed(chunk.values, sites, chunk.dates), eve):
            np.add.at(sums[name], months % 12, np.add.reduceat(term, starts, dtype=float))
        eve = chunk.values["pr"][-1:]
    return dict(sums)


def _daily_terms(values: dict[str, Floats], eve: Floats) -> Iterator[tuple[str, Floats | Bools]]:
    """Yield what is summed by month, as day x station. `eve` is the rain of the day before; NaN if there is none."""
    wet, before = values["pr"] >= _LEAST_WET, np.concatenate([eve, values["pr"][:-1]])
    yield "days", np.ones_like(wet)
    yield "wet", wet
    for state, follows in (("dry", before < _LEAST_WET), ("wet", before >= _LEAST_WET)):
        yield f"after {state}", follows
        yield f"wet after {state}", wet & follows
    for name in ("tasmin", "tasmax", "rsds", "hurs", "sfcWind"):
        yield name, values[name]
    for name in ("tasmin", "tasmax"):
        yield f"{name}^2", values[name].astype(float) ** 2
    rain = np.where(wet, values["pr"], 0).astype(float)
    yield from (("pr", rain), ("pr^2", rain**2), ("pr^3", rain**2 * rain))


def _half_hour_peaks(run: Simulation) -> Floats:
    """Return each month's largest half-hour rain in `peak_years` years, as the mean over all such periods of the run.

    It is scaled from the largest hour, to 0.90 of it, or without an hourly record from the largest day, to 0.31.
    """
    periods = run.years // peak_years(run)
    rain = replace(run, years=periods * peak_years(run), variables=("pr",), source_dates=False, hours=run.fitted_hours)
    total, largest = np.zeros((2, 12, len(run.stations)))
    open_period = 0
    for month, peak in _peaks_by_month(rain, run.start):
        if month // (12 * peak_years(run)) > open_period:
            total, largest, open_period = total + largest, np.zeros_like(largest), open_period + 1
        largest[month % 12] = np.maximum(largest[month % 12], peak)
    return (total + largest) / periods * _SLIDING * (0.5 * rain.per_day / HOURS) ** _DEPTH_EXPONENT


def _peaks_by_month(run: Simulation, first_day: np.datetime64) -> Iterator[tuple[int, Floats]]:
    """Yield a month's number in the run and each station's wettest time step in it, once for each chunk that has it."""
    for chunk in run.chunks():
        daily = chunk.values["pr"].reshape(-1, run.per_day, len(run.stations)).max(axis=1)
        dates = first_day + (chunk.start - run.start).astype(np.int64) // run.per_day + np.arange(len(daily))
        since_start = dates.astype("datetime64[M]") - first_day.astype("datetime64[M]")
        months, starts = np.unique(since_start.astype(np.int64), return_index=True)
        yield from zip(months.tolist(), np.maximum.reduceat(daily, starts), strict=True)


def _ratio(above: Floats, below: Floats) -> Floats:
    """Return a quotient, with 0 where too few days define it, as in a month without rain."""
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)


def _deviation(count: Floats, total: Floats, squares: Floats) -> Floats:
    """Return the sample standard deviation from the sums of the values and of their squares."""
    return np.sqrt(_ratio(np.maximum(squares - total * _ratio(total, count), 0), count - 1))


def _skewness(count: Floats, total: Floats, squares: Floats, cubes: Floats) -> Floats:
    """Return the sample skewness, adjusted for the sample's size, from the sums of the first three powers."""
    mean, deviation = _ratio(total, count), _deviation(count, total, squares)
    cubed_departures = cubes - 3 * mean * squares + 2 * mean**2 * total
    varies = deviation > _LEAST_WET  # equal amounts leave rounding errors only
    return _ratio(count * cubed_departures, (count - 1) * (count - 2) * deviation**3 * varies)
