"""Rerun the bias, size and power studies of Ma, Yan & Zhang (2022), and measure the coverage of profile intervals."""

from itertools import product

import numpy as np
from shared import print_table
from tail_shared import draw_gpd, rounded

from weathergen import gpd
from weathergen.extremes.gpd.pareto import growth

SAMPLES, TEST_SAMPLES, RESAMPLES = 1_000, 500, 199
TESTS = ("chi2", "ks", "cvm", "ad")


def bias(rng):
    rows = []
    for scale, shape in product((7, 12), (-0.2, 0, 0.3)):
        found = {}
        for step in np.arange(0, 4.1, 0.5):
            fits = []
            for x in draw_gpd(rng, shape, scale, (SAMPLES, 500)):
                x = rounded(x, step) if step else x
                pair = [gpd.fit(x, "censored", resolution=step), *[gpd.fit(x[x > 0])] * bool(step == 4)]
                fits.append([(fit.scale - scale, fit.shape - shape) for fit in pair])
            found[step] = np.mean(fits, axis=0)
        worst = [max((b[0, i] for b in found.values()), key=abs) for i in range(2)]
        rows.append([f"{scale}, {shape}", *(f"{a:+.2f}, {b:+.3f}" for a, b in (found[0][0], worst, found[4][1]))])
    print(f"### Bias of scale and shape: n = 500, {SAMPLES:,} samples\n")
    print_table(["scale, shape", "unrounded", "censored, worst of steps 0 to 4", "plain ML, step 4"], rows)


def p_values(rng, draw, step):
    tests = (
        gpd.goodness_of_fit(rounded(draw(), step), resolution=step, resamples=RESAMPLES, seed=rng.integers(2**31))
        for _ in range(TEST_SAMPLES)
    )
    return np.array([[test.p_values[name] for name in TESTS] for test in tests])


def size(rng):
    rows = []
    for step in (1, 4):
        p = p_values(rng, lambda: draw_gpd(rng, 0.3, 7, 500), step)
        rows += [[step, level, *(f"{x:.1%}" for x in (p <= level).mean(axis=0))] for level in (0.05, 0.25, 0.5)]
    print(f"### Size: scale 7, shape 0.3, n = 500, {TEST_SAMPLES} samples\n")
    print_table(["step", "level", *TESTS], rows)


def power(rng):
    rows = []
    for n, step in product((250, 500), (2, 3, 4)):
        p = p_values(rng, lambda n=n: rng.gamma(0.77, 22.30, n), step)
        paper = {(250, 2): "about 30% and 60%", (500, 2): "about 55% and 87%"}.get((n, step), "")
        rows.append([n, step, *(f"{x:.0%}" for x in (p <= 0.05).mean(axis=0)), paper])
    print(f"### Power at level 0.05 against gamma(0.77, 22.30), {TEST_SAMPLES} samples\n")
    print_table(["n", "step", *TESTS, "paper's chi2 and ad"], rows)


def coverage(rng):
    truth, rows = 7 * growth(np.log(1000), 0.2), []
    for kind in ("profile_interval", "quantile_interval"):
        fits = (gpd.fit(rounded(x, 1), "censored", resolution=1) for x in draw_gpd(rng, 0.2, 7, (TEST_SAMPLES, 200)))
        lower, upper = np.transpose([getattr(fit, kind)(0.999) for fit in fits])
        rows.append([f"`{kind}`", f"{(truth < lower).mean():.1%}", f"{(truth > upper).mean():.1%}"])
    print(f"### 90% intervals for the 0.999 quantile: scale 7, shape 0.2, step 1, n = 200, {TEST_SAMPLES} samples\n")
    print_table(["interval", "truth below", "truth above"], rows)


if __name__ == "__main__":
    for seed, study in enumerate((bias, size, power, coverage)):
        study(np.random.default_rng(seed))
