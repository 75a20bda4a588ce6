"""Time and memory on grids against an older release, and how well the real grids are simulated.

    python benchmarks/grids.py OLD [fit] [design] [fidelity]

OLD is a checkout of the older release, such as `git worktree add ../old <its commit>` makes; `fidelity` alone needs
none. Each figure is of one fresh process, from its imports on, after a small run that has compiled the kernels.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np
from shared import data_folder, print_table

PARTS = ("fit", "design", "fidelity")
HERE = Path(__file__).resolve().parent.parent
REAL_GRIDS = {
    "Fraser": (["fraser_tp.nc"], None),
    "EWEMBI, Germany": (["pr_ewembi_deu_2001_2010.nc", "pr_ewembi_deu_2011_2016.nc"], "kg m-2 s-1"),
    "E-OBS, Luxembourg": (["rr_0.25deg_reg_1950-2016.nc"], None),
}
SIMULATED_YEARS = 3000
DISTANCE_CLASSES = 10


def smooth_fields(random, side, days):
    """Standard normal fields as day x row x column, which correlate over some 15 cells and from day to day."""
    knots = np.arange(-12, side + 12, 4)
    weights = np.exp(-0.5 * ((np.arange(side)[:, None] - knots) / 8) ** 2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    local, shared = random.standard_normal((days, len(knots), len(knots))), random.standard_normal((days, 1, 1))
    for noise in (local, shared):
        for day in range(1, days):
            noise[day] = 0.4 * noise[day - 1] + np.sqrt(1 - 0.4**2) * noise[day]
    return 0.8 * weights @ local @ weights.T + 0.57 * shared + 0.18 * random.standard_normal((days, side, side))


def write_grid(path, side, years=30):
    """Write seeded rain on side x side cells: unrounded, wet on half the days, and wetter in winter and in the west."""
    random, axis = np.random.default_rng(side), np.arange(side) / 10
    with netCDF4.Dataset(path, "w") as file:
        for name, values, units in (
            ("time", np.arange(365 * years + years // 4), "days since 1991-01-01"),
            ("lat", 45 + axis, "degrees_north"),
            ("lon", 5 + axis, "degrees_east"),
        ):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", [name]).units = units
            file[name][:] = values
        file.createVariable("pr", "f4", ["time", "lat", "lon"]).units = "mm day-1"
        # In parts, since a child's peak memory starts from that of this process.
        for days in np.array_split(np.arange(len(file["time"])), 2 * years):
            scale = (5 + np.cos(2 * np.pi * days / 365.25))[:, None, None] * np.linspace(1.3, 0.8, side)
            file["pr"][days[0] : days[-1] + 1] = scale * np.maximum(smooth_fields(random, side, len(days)), 0) ** 1.7
    return path


class Cost(NamedTuple):
    processor_seconds: float
    seconds: float
    peak_gb: float

    def cells(self):
        return f"{self.processor_seconds:.1f}", f"{self.seconds:.1f}", f"{self.peak_gb:.2f}"


def cost(checkout, *arguments):
    """Run Python on the weathergen of this checkout."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=checkout,
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdout=subprocess.DEVNULL,
            stderr=said,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            said.seek(0)
            sys.exit(f"python {arguments} failed in {checkout}:\n{said.read()}")
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9)


def print_costs(rows):
    """Print rows of a name, its cost, and the name of the row that it is set against."""
    costs = {name: own for name, own, _ in rows}
    print_table(
        ["", "processor s", "s", "peak GB", "processor time", "against"],
        [
            [name, *own.cells(), f"{own.processor_seconds / costs[base].processor_seconds:.2f}" if base else "", base]
            for name, own, base in rows
        ],
    )


def fit(old):
    with tempfile.TemporaryDirectory() as folder:
        small, usual, large = (write_grid(f"{folder}/{side}.nc", side) for side in (3, 50, 100))
        ways = {
            "Generator().fit(file)": ("-c", "import sys, weathergen; weathergen.Generator().fit(sys.argv[1])"),
            "weathergen fit": ("-m", "weathergen", "fit", "-o", f"{folder}/model.nc", "--overwrite"),
        }
        for name, way in ways.items():
            print(f"`{name}`, 30 years\n")
            for checkout in (old, HERE):
                cost(checkout, *way, small)
            print_costs(
                [
                    ("2,500 cells, old", cost(old, *way, usual), ""),
                    ("2,500 cells", cost(HERE, *way, usual), "2,500 cells, old"),
                    ("10,000 cells", cost(HERE, *way, large), "2,500 cells"),
                ]
            )


def design(old):
    """Most of the Fraser's cells repeat another, so a made-up grid of its size stands beside it."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        grids = {
            "Fraser": data_folder().resolve() / "grids/fraser_tp.nc",
            "441 cells": write_grid(f"{folder}/a.nc", 21),
        }
        for name, path in grids.items():
            command = "-m", "weathergen", "design", path, "--no-interval"
            for checkout in (old, HERE):
                cost(checkout, *command, "--years", 100)
            rows += [(f"{name}, old", cost(old, *command), ""), (name, cost(HERE, *command), f"{name}, old")]
    print("`weathergen design --no-interval`\n")
    print_costs(rows)


def moments(chunks):
    """The means of the cells and the correlations between them, from chunks of rain as time x cell."""
    days = sums = products = 0
    for chunk in chunks:
        rain = chunk.astype(np.float64)
        days, sums, products = days + len(rain), sums + rain.sum(axis=0), products + rain.T @ rain
    covariances = products / days - np.outer(sums, sums) / days**2
    return sums / days, covariances / np.sqrt(np.outer(np.diag(covariances), np.diag(covariances)))


def fidelity(_):
    import weathergen as wg
    from weathergen.records.distances import kilometres_between

    rows = []
    for name, (files, units) in REAL_GRIDS.items():
        record = wg.read([data_folder() / "grids" / file for file in files], units=units)
        run = wg.Generator().fit(record).stream(SIMULATED_YEARS, seed=1)
        means, related = moments([record.pr[np.isfinite(record.pr).all(axis=1)]])
        made_means, made_related = moments(chunk.values["pr"] for chunk in run.chunks())
        pairs = np.triu_indices(len(means), 1)
        by_distance = np.argsort(kilometres_between(record.stations, record.stations)[pairs], kind="stable")
        errors = [own.mean() for own in np.array_split((made_related - related)[pairs][by_distance], DISTANCE_CLASSES)]
        worst_mean, worst_class = max(made_means / means - 1, key=abs), max(errors, key=abs)
        rows.append([name, len(means), f"{worst_mean:+.1%}", f"{errors[0]:+.3f}", f"{worst_class:+.3f}"])
    print_table(["grid", "cells", "worst cell mean", "correlation, nearest tenth of pairs", "worst tenth"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    asked = [word for word in sys.argv[1:] if word in PARTS] or PARTS
    older = next((Path(word).resolve() for word in sys.argv[1:] if word not in PARTS), None)
    if {*asked} != {"fidelity"} and not (older and (older / "weathergen").is_dir()):
        sys.exit(__doc__)
    for checkout in filter(None, (older, HERE)):
        compileall.compile_dir(checkout / "weathergen", quiet=1)  # as installing does
    # Fidelity goes last, since it makes this process large.
    for part in (fit, design, fidelity):
        if part.__name__ in asked:
            part(older)
