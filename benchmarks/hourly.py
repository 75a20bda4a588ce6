"""Hours on held-out years, and their speed.

    python benchmarks/hourly.py [accuracy|rare|speed]

Accuracy: each gauge's hours are fitted on alternate years and tried on the others, both ways round. The other years'
observed daily totals are split, so that the daily model's own errors stay out. A gauge's error is the mean of its two
halves'. The last rows are whole simulations, with the daily model fitted to all years, against all years.
Rare hours: with the hours fitted to one half, the other half's years that pass the simulated amounts are counted.
"""

import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from shared import best_time, data_folder, print_table

import weathergen as wg
from weathergen.models.hourly.fitting import fit_hours
from weathergen.records.seasons import day_number

DURATIONS = [1, 3, 6, 12, 24]
PERIODS = [10, 50]
REPEATS = 20
LEAST_DAYS = 310  # of a year that gives a maximum


def gauges():
    """Hours from midnight to midnight, stamped at their start, on whole days only."""
    for path in sorted((data_folder() / "hourly").glob("*.csv.gz")):
        record = wg.read_hours(path, stamps="end")
        first, days = record.by_day(0)
        days = np.where(np.isnan(days).any(axis=1, keepdims=True), np.nan, days)
        times = pd.date_range(np.datetime64(first, "D"), periods=days.size, freq="h")
        yield pd.Series(days.ravel(), times, name=path.name.partition(".")[0])


def year_maxima(rain, year):
    """As duration x year, for the years with enough days."""
    firsts = np.unique(year, return_index=True)[1]
    fallen = np.cumsum(np.nan_to_num(rain), dtype=float)
    maxima = [np.maximum.reduceat(fallen - np.r_[np.zeros(hours), fallen[:-hours]], firsts) for hours in DURATIONS]
    return np.array(maxima)[:, np.add.reduceat(np.isfinite(rain), firsts, dtype=int) >= 24 * LEAST_DAYS]


def statistics(rain, year):
    measured = rain[np.isfinite(rain)]
    wet, lag = (measured > 0).mean(), np.corrcoef(measured[1:], measured[:-1])[0, 1]
    return np.r_[year_maxima(rain, year).mean(axis=1), wet, lag]


def held_out(hours, fitted):
    """The relative errors in the years that are not `fitted`."""
    year, tried = hours.index.year.to_numpy(), hours.where(~fitted).to_numpy()
    daily = hours.resample("D").sum(min_count=24)
    with warnings.catch_warnings(action="ignore"):
        model = fit_hours(wg.Record.from_pandas(daily), wg.read_hours(hours.where(fitted)))
    totals = np.pad(np.nan_to_num(tried.reshape(-1, 24).sum(axis=1)), 1)[:, None]
    first = int(day_number(daily.index[0].to_datetime64()))
    splits = [np.where(np.isnan(tried), np.nan, model.split(key, first, totals)[0]) for key in range(REPEATS)]
    return np.mean([statistics(rain, year) for rain in splits], axis=0) / statistics(tried, year) - 1


def whole_simulation(hours):
    """The relative errors of a generator on the whole record."""
    daily = hours.resample("D").sum(min_count=24)
    rain = wg.Generator().fit(daily, hourly=hours).simulate(300, seed=1, step="hour")["pr"].squeeze()
    simulated = statistics(rain.to_numpy(), rain["time"].dt.year.to_numpy())
    return simulated / statistics(hours.to_numpy(), hours.index.year.to_numpy()) - 1


def passed(hours, fitted):
    """The years that are not `fitted`, and how many of them pass each amount, as duration x return period."""
    generator = wg.Generator().fit(hours.resample("D").sum(min_count=24), hourly=hours.where(fitted))
    simulated = generator.maxima([f"{own}h" for own in DURATIONS], years=5000, threads=1).to_numpy()[..., 0]
    amounts = np.quantile(simulated, 1 - 1 / np.array(PERIODS), axis=0).T
    maxima = year_maxima(hours.where(~fitted).to_numpy(), hours.index.year.to_numpy())
    return maxima.shape[1], (maxima[:, None] > amounts[..., None]).sum(axis=2)


def rare():
    results = [passed(hours, hours.index.year % 2 == odd) for hours in gauges() for odd in (0, 1)]
    years, counts = (np.sum(part, axis=0) for part in zip(*results, strict=True))
    rows = [[f"T = {period}", f"{years / period:.1f}", *own] for period, own in zip(PERIODS, counts.T, strict=True)]
    print_table([f"of {years} held-out years", "expected", *(f"{hours} h" for hours in DURATIONS)], rows)


def accuracy():
    records = list(gauges())
    halves = np.array([[held_out(hours, hours.index.year % 2 == odd) for odd in (0, 1)] for hours in records])
    whole = np.array([whole_simulation(hours) for hours in records])
    rows = {
        "bias": [f"{error:+.1%}" for error in halves.mean(axis=(0, 1))],
        "mean absolute error of a gauge": [f"{error:.1%}" for error in abs(halves.mean(axis=1)).mean(axis=0)],
        "mean absolute error of one half": [f"{error:.1%}" for error in abs(halves).mean(axis=(0, 1))],
        "whole simulation: bias": [f"{error:+.1%}" for error in whole.mean(axis=0)],
        "whole simulation: mean absolute error": [f"{error:.1%}" for error in abs(whole).mean(axis=0)],
    }
    headers = [f"{len(records)} gauges", *(f"{hours} h" for hours in DURATIONS), "wet hours", "lag-1 correlation"]
    print_table(headers, [[name, *cells] for name, cells in rows.items()])


def speed():
    generator, years = wg.Generator().fit(data_folder() / "hourly/NL_260.csv.gz"), 4000
    values, random, draws = np.arange(10_000.0), np.random.default_rng(1), 10_000_000
    draw = best_time(lambda: random.choice(values, draws)) / draws
    rows = []
    for durations in (["1h"], [f"{hours}h" for hours in DURATIONS]):
        seconds = best_time(lambda durations=durations: generator.maxima(durations, years=years, threads=1))
        rows.append([f"an hour, with maxima of {len(durations)} duration(s)", f"{seconds / years / 8766 / draw:.2f}"])
    print_table(["one thread", "in draws of Generator.choice"], rows)

    rows = []
    for years in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            path, start = Path(folder, "hours.nc"), time.perf_counter()
            tracemalloc.start()
            wg.write(generator.stream(years, seed=1, threads=1, step="hour"), path)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            seconds = time.perf_counter() - start
            rows.append([f"{years:,}", f"{seconds:.0f}", f"{path.stat().st_size / 1e6:.0f}", f"{peak / 1e6:.0f}"])
    print_table(["years of hours written", "seconds", "file, MB", "peak of arrays, MB"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    for part in sys.argv[1:] or ("accuracy", "rare", "speed"):
        {"accuracy": accuracy, "rare": rare, "speed": speed}[part]()
