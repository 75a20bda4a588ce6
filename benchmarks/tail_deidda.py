"""Rerun Tables 1 to 4 of Deidda (2010), and measure how often the bootstrap intervals cover the truth."""

from itertools import product

import numpy as np
from shared import print_table
from tail_shared import compare, draw_gpd, mean_of, printed, rms_of, rounded

from weathergen import gpd
from weathergen.extremes.gpd.pareto import growth

SAMPLES, THEIR_SAMPLES, COVERAGE_SAMPLES = 600, 5_000, 150
DAYS, RATE = round(50 * 365.25), 0.2
PARAMETERS = ((0, 9), (0, 12), (0.2, 6), (0.2, 9), (0.2, 12), (0.4, 6), (0.4, 9))
TESTS = {"A": ([0.2], [1]), "B": ([1], [1]), "C": ([5, 1, 0.2], [0.3, 0.4, 0.3])}
ROWS = (("A", 0), ("A", 5), ("A", "MTM"), ("B", 0), ("B", "MTM"), ("C", 0), ("C", "MTM"))
PAPER_GRID = np.linspace(2.5, 12.5, 51)


def record(rng, shape, scale, test):
    wet = draw_gpd(rng, shape, scale, rng.binomial(DAYS, RATE))
    steps = rng.choice(TESTS[test][0], len(wet), p=TESTS[test][1])
    return np.append(rounded(wet, steps), np.zeros(DAYS - len(wet)))


def with_level(shape, scale, rate):
    return np.array([shape, scale, rate, scale * growth(np.log(rate / (1 - 0.98 ** (1 / 365.25))), shape)])


def estimate(days, threshold):
    fit = gpd.mtm(days, thresholds=PAPER_GRID if threshold == "MTM" else [threshold])
    return with_level(fit.shape, fit.scale, fit.rate)


def errors(rng, shape, scale, test, threshold):
    fits = [estimate(record(rng, shape, scale, test), threshold) for _ in range(SAMPLES)]
    return np.array(fits) - with_level(shape, scale, RATE)


def tables(rng):
    runs = [[errors(rng, *parameters, *row) for parameters in PARAMETERS] for row in ROWS]
    ours = np.array([[summary(run) for run in row] for summary, row in product((mean_of, rms_of), runs)])
    labels = [
        f"{what}, {test}, {u if u == 'MTM' else f'u = {u}'}" for what, (test, u) in product(("bias", "RMSE"), ROWS)
    ]
    headers = ["shape, scale:", *(f"{shape}, {scale}" for shape, scale in PARAMETERS)]
    for table, name in enumerate(("shape", "scale", "rate", "50-year amount"), 1):
        theirs = printed("deidda", table)
        compare(f"Table {table}: {name}", headers, labels, ours[:, :, table - 1], theirs, SAMPLES / THEIR_SAMPLES)


def coverage(rng):
    truth, below, above = with_level(0.2, 9, RATE), [], []
    for _ in range(COVERAGE_SAMPLES):
        days = rng.permutation(record(rng, 0.2, 9, "B"))
        found = gpd.mtm_intervals(
            days, 50, blocks=np.arange(DAYS) * 50 // DAYS, resamples=199, seed=rng.integers(2**31)
        )
        lower, upper = np.transpose([found.shape, found.scale, found.rate, found.return_level])
        below.append(truth < lower)
        above.append(truth > upper)
    print(f"### 90% bootstrap intervals: test B, shape 0.2, scale 9, {COVERAGE_SAMPLES} records\n")
    rows = [[name, *(f"{x:.0%}" for x in np.mean(side, axis=0))] for name, side in (("below", below), ("above", above))]
    print_table(["the truth lies", "shape", "scale", "rate", "50-year amount"], rows)


if __name__ == "__main__":
    tables(np.random.default_rng(1))
    coverage(np.random.default_rng(2))
