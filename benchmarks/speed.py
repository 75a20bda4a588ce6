"""Speed and memory, as ratios within one run.

    python benchmarks/speed.py [days] [stations] [waits] [memory]

Costs are those of an extra simulated day: the difference between a long and a short run, so fitting is left out.
The comparison with precipgen needs that package installed.
"""

import compileall
import logging
import os
import subprocess
import sys
import tempfile
import time
import warnings
from datetime import datetime
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree
from shared import best_time, data_folder, print_table

import weathergen as wg

STUTTGART = "records/stuttgart_germany.csv"
PROGRAM = ("-m", "weathergen")
RANDOM = np.random.default_rng(0)


def per_day(runs, rounds):
    """Nanoseconds per extra day of each (run, years). They take turns, so that a slow minute hits all alike."""
    times = [
        [[best_time(partial(run, n), 1) for n in (years, years // 10)] for run, years in runs.values()]
        for _ in range(rounds)
    ]
    extra = -np.diff(np.min(times, axis=0))[:, 0]
    return {name: 1e9 * t / (0.9 * years * 365.2425) for (name, (_, years)), t in zip(runs.items(), extra, strict=True)}


def drawing(draw):
    """NumPy at its quickest: on arrays small enough to stay in the cache. One call for all days takes longer."""
    return lambda years: sum(len(draw(36_524)) for _ in range(years // 100))


def designing(generator, threads=1):
    return lambda years: generator.design(return_periods=10, years=years, confidence=None, seed=1, threads=threads)


def streaming(generator):
    return lambda years: sum(1 for _ in generator.stream(years, seed=1, threads=1).chunks())


def plain_loop(rain):
    """Second-order resampling with a tree query for each day."""
    search = KDTree(np.column_stack([rain[1:-1], rain[:-2]]))
    kernel = 1 / np.arange(1, 11)

    def run(years):
        today = yesterday = 0.0
        for rank in RANDOM.choice(10, round(years * 365.2425), p=kernel / kernel.sum()):
            today, yesterday = rain[2 + search.query([today, yesterday], 10)[1][rank]], today

    return run


def precipgen_loop(record):
    import precipgen

    logging.disable(logging.CRITICAL)
    analysis = precipgen.AnalyticalEngine(record.to_pandas().iloc[:, 0].dropna(), wet_day_threshold=0.0254)
    analysis.initialize()
    engine = precipgen.SimulationEngine(analysis.generate_parameter_manifest(), random_seed=1)

    def run(years):
        engine.initialize(datetime(2001, 1, 1))
        engine.generate(round(years * 365.2425))

    return run


def days():
    record = wg.read(data_folder() / STUTTGART)
    rain = record.pr[np.isfinite(record.pr)]
    default = wg.Generator().fit(record)
    parametric = wg.Generator(wg.Parametric()).fit(record)
    quick = {
        "numpy choice": (lambda years: RANDOM.choice(rain, round(years * 365.2425)), 20_000),
        "numpy choice, in cache": (drawing(partial(RANDOM.choice, rain)), 100_000),
        "design, default": (designing(default), 100_000),
        "design, order 1": (designing(wg.Generator(wg.KNN(order=1)).fit(record)), 100_000),
        "design, default, two threads": (designing(default, 2), 200_000),
        "numpy gamma, shape 0.6": (drawing(partial(RANDOM.gamma, 0.6, 5)), 20_000),
        "design, beta-binomial and compound gamma": (designing(parametric), 30_000),
    }
    slow = {"a tree query per day": (plain_loop(rain), 50)}
    if find_spec("precipgen"):
        slow["precipgen"] = (precipgen_loop(record), 200)
    costs = per_day(quick, 5) | per_day(slow, 2)
    bases = [
        costs[name] for name in ("numpy choice", "numpy choice, in cache", "design, default", "numpy gamma, shape 0.6")
    ]
    rows = [[name, f"{cost:,.1f}", *(f"{cost / base:,.2f}" for base in bases)] for name, cost in costs.items()]
    print_table(
        ["", "ns per day", "against choice", "against choice in cache", "against the default", "against gamma"], rows
    )
    print(f"Two threads: {costs['design, default'] / costs['design, default, two threads']:.2f} times one\n")


def stations():
    record = wg.read(data_folder() / "multisite/trentino_precip.csv")
    rain = record.pr[np.isfinite(record.pr)][: len(record.pr)]
    rows = []
    for count in (22, 220):
        # Larger networks are the real gauges again, each day scaled by noise of its own.
        noise = RANDOM.lognormal(0, 0.2, (len(record.pr), count)) if count > 22 else 1
        pr = record.pr[:, np.arange(count) % 22] * noise
        start = time.perf_counter()
        generator = wg.Generator().fit(wg.Record(record.start, pr, [wg.Station(str(n)) for n in range(count)]))
        fitting = time.perf_counter() - start
        runs = {run: (run(generator), 200_000 // count) for run in (streaming, designing)}
        *totals, choice = per_day({**runs, "choice": (drawing(partial(RANDOM.choice, rain)), 100_000)}, 3).values()
        costs = np.divide(totals, count)
        rows.append([count, f"{fitting:.1f}", *(f"{cost:.1f} ({cost / choice:.2f})" for cost in costs)])
    print_table(["stations", "fit, s", "simulate, ns per station-day (against choice in cache)", "design"], rows)


def command(*arguments, **environment):
    """Seconds and peak MB of a whole process."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], env=os.environ | environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"python {arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def waits():
    """Each job takes turns with the imports, so that a slow minute hits both. Figures are medians."""
    stuttgart, trentino = data_folder() / STUTTGART, data_folder() / "multisite/trentino_precip.csv"
    compileall.compile_dir(Path(wg.__file__).parent, quiet=1)  # as installing does
    imports, rows = partial(command, "-c", "import numpy, pandas, numba"), []
    with tempfile.TemporaryDirectory() as folder:
        jobs = {
            "design --no-interval": ["design", stuttgart, "--no-interval"],
            "design": ["design", stuttgart],
            "validate": ["validate", stuttgart],
            "validate -o report.html": ["validate", stuttgart, "-o", f"{folder}/report.html", "--overwrite"],
            "design, 22 gauges": ["design", trentino],
            "the first demo, which compiles": ["demo"],
        }
        for name, job in jobs.items():
            times = []
            for turn in range(5):
                fresh = {"NUMBA_CACHE_DIR": f"{folder}/{turn}"} if job == ["demo"] else {}
                before, taken, after = imports()[0], command(*PROGRAM, *job, **fresh)[0], imports()[0]
                times.append([taken, 2 * taken / (before + after)])
            rows.append([name, *(f"{value:.1f}" for value in np.median(times, axis=0))])
    print_table(["command", "s", "against the imports"], rows)


def memory():
    stuttgart, germany = data_folder() / STUTTGART, data_folder() / "multisite/germany_precip.csv"
    with tempfile.TemporaryDirectory() as folder:
        to_file = ["-o", f"{folder}/rain.nc", "--overwrite"]
        jobs = {
            "design": ["design", stuttgart, "--no-interval"],
            "simulate to NetCDF": ["simulate", stuttgart, *to_file],
            "design, parametric": ["design", stuttgart, "--model", "parametric", "--no-interval"],
        }
        runs = [(name, job, years) for name, job in jobs.items() for years in (100_000, 1_000_000)]
        runs.append(("simulate 53 gauges to NetCDF", ["simulate", germany, *to_file], 10_000))
        rows = [
            [name, f"{years:,}", *(f"{x:.0f}" for x in command(*PROGRAM, *job, "--years", years))]
            for name, job, years in runs
        ]
    print_table(["", "years", "s", "peak MB"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    # A child's peak memory starts from its parent's, so memory goes first, while this process is still small.
    for part in (memory, days, stations, waits):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
