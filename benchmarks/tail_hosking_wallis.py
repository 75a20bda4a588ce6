"""Rerun Tables 1 to 7 of Hosking & Wallis (1987). Their k is minus our shape, and the tables keep their sign."""

from contextlib import suppress
from itertools import product

import numpy as np
from shared import data_folder
from tail_shared import compare, draw_gpd, mean_of, printed, rms_of

from weathergen import gpd
from weathergen.extremes.gev import fit_gev
from weathergen.extremes.gpd.estimators import asymptotic_covariance
from weathergen.extremes.gpd.pareto import growth, growth_slope

SAMPLES, INTERVAL_SAMPLES, THEIR_SAMPLES = 10_000, 4_000, 50_000
SIZES, KS, METHODS = (15, 25, 50, 100, 200, 500), (-0.4, -0.2, 0.0, 0.2, 0.4), ("ml", "mom", "pwm")
LEVELS = np.array([0.9, 0.99, 0.999])
DEPTHS = -np.log1p(-LEVELS)
INTERVALS = (("ml", "expected"), ("ml", "observed"), ("mom", "expected"), ("pwm", "expected"))
NIDD = {100: "39 45.5 -.10 222 377 571", 90: "57 32.3 -.25 218 425 793", 80: "86 24.8 -.32 216 454 938"}
NIDD |= {70: "138 22.3 -.30 214 437 880", "annual maxima": "35 42.6 -.13 217 372 577"}


def fitted(rng, rows, n, k, method):
    """Each row with the fit to a new sample; rows whose sample has no likelihood maximum are passed over."""
    for row, sample in zip(rows, draw_gpd(rng, -k, 1, (len(rows), n)), strict=True):
        with suppress(gpd.NoMaximumError):
            yield row, gpd.fit(sample, method)


def errors(rng, n, k, method):
    """Per sample, the errors of scale and k and the relative errors of three quantiles."""
    rows = np.full((SAMPLES, 5), np.nan)
    for row, fit in fitted(rng, rows, n, k, method):
        row[:] = fit.scale - 1, -fit.shape - k, *(fit.scale * growth(DEPTHS, fit.shape) / growth(DEPTHS, -k) - 1)
    return rows


def limits(k, method):
    """The limit of root n times the RMSE, for the columns of `errors`."""
    quantiles = np.array([growth_slope(DEPTHS, -k), growth(DEPTHS, -k)]) / growth(DEPTHS, -k)
    gradient = np.hstack([[[0, 1], [1, 0]], quantiles])
    spread = np.sqrt(np.einsum("ia,ij,ja->a", gradient, asymptotic_covariance(method, -k), gradient))
    return np.column_stack([spread, np.zeros(5)])


def estimators(rng):
    runs = {(n, method): [errors(rng, n, k, method) for k in KS] for n, method in product(SIZES, METHODS)}
    effort = SAMPLES / THEIR_SAMPLES
    failures = [[mean_of(100.0 * np.isnan(run[:, 0])) for run in runs[n, "ml"]] for n in SIZES[:4]]
    headers = ["n", *(f"k = {k:g}" for k in KS)]
    compare("Table 1: ML fails, per cent", headers, SIZES[:4], failures, printed("hosking_wallis", 1), effort)
    labels = [f"{n} {method}" for n, method in [*runs, *product(["limit"], METHODS)]]
    bias = np.array([[mean_of(run) for run in row] for row in runs.values()])
    rmse = [[rms_of(run) for run in row] for row in runs.values()]
    rmse = np.array(rmse + [[limits(k, method) for k in KS] for method in METHODS])
    for table, name, values in ((2, "bias", bias), (3, "RMSE", rmse)):
        headers = ["n", *(f"{parameter}, {k:g}" for parameter, k in product(("scale", "k"), KS))]
        ours = values[:, :, :2].swapaxes(1, 2).reshape(len(values), -1, 2)
        title = f"Table {table}: {name} of the parameters, by k"
        compare(title, headers, labels[: len(ours)], ours, printed("hosking_wallis", table), effort)
    for table, name, values in ((4, "bias", bias), (5, "RMSE", rmse)):
        headers = ["n", *(f"{k:g}, {level}" for k, level in product(KS, LEVELS))]
        ours = values[:, :, 2:].reshape(len(values), -1, 2)
        title = f"Table {table}: relative {name} of quantiles, by k and F"
        compare(title, headers, labels[: len(ours)], ours, printed("hosking_wallis", table), effort)


def misses(rng, n, k, method, information):
    """Per sample, 100 where the interval for k, scale, x(0.5) or x(0.99) misses. Without an interval, NaN."""
    truth = np.array([-k, 1, *growth(-np.log([0.5, 0.01]), -k)])
    rows = np.full((INTERVAL_SAMPLES, 4), np.nan)
    for row, fit in fitted(rng, rows, n, k, method):
        quantiles = fit.quantile_interval([0.5, 0.99], information=information)
        lower, upper = np.hstack([np.transpose([*fit.intervals(information=information).values()]), quantiles])
        row[:] = np.where(np.isnan(lower), np.nan, 100.0 * ((truth < lower) | (truth > upper)))
    return mean_of(rows)


def intervals(rng):
    columns = list(product((-0.2, 0.2), INTERVALS))
    ours = np.array([[misses(rng, n, k, *kind) for k, kind in columns] for n in SIZES])
    compare(
        "Table 6: 90% intervals that miss, per cent, by k",
        ["for, n", *(f"{k:g}, {method}{f' {kind}' * (method == 'ml')}" for k, (method, kind) in columns)],
        [f"{name}, {n}" for name, n in product(("k", "scale", "x(.5)", "x(.99)"), SIZES)],
        ours.transpose(2, 0, 1, 3).reshape(-1, len(columns), 2),
        printed("hosking_wallis", 6),
        INTERVAL_SAMPLES / THEIR_SAMPLES,
    )


def nidd():
    peaks, maxima = (
        np.loadtxt(data_folder() / "papers" / f"nidd_{name}.csv", skiprows=1)
        for name in ("peaks_over_65", "annual_maxima")
    )
    fits = [gpd.peaks_over_threshold(peaks, threshold, years=35, method="pwm") for threshold in list(NIDD)[:-1]]
    ours = [[f.fit.n, f.fit.scale, -f.fit.shape, *f.return_level([10, 100, 1000])] for f in fits]
    gev = fit_gev(maxima)
    ours.append([len(maxima), gev.scale, -gev.shape, *gev.quantile(LEVELS)])
    headers = ["threshold", "peaks", "scale", "k", "10 years", "100 years", "1,000 years"]
    exact = np.stack([ours, np.zeros_like(ours)], axis=-1)
    compare("Table 7: the River Nidd", headers, NIDD, exact, [row.split() for row in NIDD.values()], 0)


if __name__ == "__main__":
    estimators(np.random.default_rng(1))
    intervals(np.random.default_rng(2))
    nidd()
