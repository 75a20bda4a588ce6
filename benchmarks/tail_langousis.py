"""Rerun Tables 1 and 2 of Langousis et al. (2016), and their example station."""

from itertools import product

import numpy as np
from shared import data_folder, print_table
from tail_shared import compare, draw_gpd, printed, rounded

import weathergen as wg
from weathergen.extremes.gpd.goodness import plain_statistics
from weathergen.extremes.tally import Tally

SAMPLES, THEIR_SAMPLES = 2_000, 10_000
STEPS, SHAPES, SIZES = (0, 0.1, 0.5, 1), (0, 0.1, 0.2, 0.3), (500, 5_000, 10_000)
LEVELS = np.array([0.9, 0.95, 0.99])
PAPER = {"mrl": 2.0, "cvm": 4.9, "ad": 9.3, "cvm-rounded": 2.1, "ad-rounded": 2.1, "gerstengarbe-werner": "none"}


def quantiles(rng, step, shape, n):
    """Level by statistic by (quantile, standard error). All n values are recorded as above zero."""
    samples = (step / 2 + draw_gpd(rng, shape, 10 + shape * step / 2, n) for _ in range(SAMPLES))
    found = [plain_statistics(Tally.of(rounded(x, step) if step else x), 0)[1][2:] for x in samples]
    spread = 2 * np.sqrt(LEVELS * (1 - LEVELS) / SAMPLES)
    low, middle, high = (np.quantile(found, LEVELS + shift, axis=0) for shift in (-spread, 0, spread))
    return np.stack([middle, (high - low) / 4], axis=-1)


def tables(rng):
    ours = np.array([[quantiles(rng, *row, n) for n in SIZES] for row in product(STEPS, SHAPES)])
    headers = ["step, shape", *(f"{level:.0%}, {n:,}" for level, n in product(LEVELS, SIZES))]
    labels = [f"{step}, {shape}" for step, shape in product(STEPS, SHAPES)]
    for table, name in enumerate(("W2", "A2"), 1):
        cells = ours[:, :, :, table - 1].swapaxes(1, 2).reshape(len(labels), -1, 2)
        title = f"Table {table}: quantiles of {name}, by level and n"
        compare(title, headers, labels, cells, printed("langousis", table), SAMPLES / THEIR_SAMPLES)


def station():
    rain = wg.read(data_folder() / "records" / "asn00021043_australia.csv").pr[:, 0]
    theirs = wg.gpd.Resolution((0.1, 0.2), (0.778, 0.222))
    rows = []
    for method, resolution in [
        *product(wg.gpd.THRESHOLD_METHODS, [None]),
        ("cvm-rounded", theirs),
        ("ad-rounded", theirs),
    ]:
        c = wg.gpd.select_threshold(rain, method, resolution=resolution, seed=1)
        fit = [f"{c.threshold:g}", f"{c.shape:.3f}", f"{c.scale:.3f}"] if c.found else ["none", "", ""]
        rows.append([method + ", the paper's mixture" * bool(resolution), PAPER.get(method, ""), *fit])
    line = wg.gpd.select_threshold(rain, "mrl")
    slope, intercept = (
        line.table[name][line.table["threshold"] == line.threshold][0] for name in ("slope", "intercept")
    )
    print(f"### Station ASN00021043\n\nDetected resolution in mm: {wg.gpd.detect_resolution(rain)}.")
    print(f"Mean residual life: slope {slope:.3f} (0.287), intercept {intercept:.3f} (5.632).\n")
    print_table(["method", "paper's threshold", "threshold", "shape", "scale"], rows)


if __name__ == "__main__":
    tables(np.random.default_rng(1))
    station()
