"""The held-out score: fit to 30 years of each long gauge, and score against the maxima of its other years.

    python benchmarks/held_out.py [--region] [--no-prior] [--years N] [--every N]

Years start in October, and are good with 360 days. The good years are dealt into max(n // 30, 2) sets, and each of the
first two is fitted. The score is the quantile loss over the fit's mean test maximum, summed, relative to a GEV with
shape 0.1, and averaged over 4 durations and 3 seasons. Exceedance is how often an estimate was passed, over how often
it should be. Standard errors come from resampling whole boxes of gauges, since neighbours share storms.
"""

import argparse
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from gauges import box_weights, long_gauges, nearest, on_all_cores, rain_of
from rivals import REFERENCE, RIVALS
from shared import print_table

import weathergen as wg

DURATIONS, PERIODS = [1, 3, 10, 30], np.array([10, 25, 100])
SEASONS = {"10-01:09-30": range(1, 13), "10-01:03-31": [10, 11, 12, 1, 2, 3], "04-01:09-30": range(4, 10)}
OWN, POOLED = "weathergen", "weathergen with a region"
cached_rain = lru_cache(40)(rain_of)


def year_of(rain):
    return rain.index.year + (rain.index.month >= 10)


def window_totals(rain, years):
    """As season x duration x year x day, with gaps and the days outside the season counted as 0."""
    year, totals = year_of(rain), np.zeros((len(SEASONS), len(DURATIONS), len(years), 366))
    kept, day = year.isin(years), rain.groupby(year).cumcount()
    for season, months in zip(totals, SEASONS.values(), strict=True):
        inside = rain.fillna(0).where(rain.index.month.isin(months))
        for table, days in zip(season, DURATIONS, strict=True):
            table[years.get_indexer(year[kept]), day[kept]] = inside.rolling(days).sum().fillna(0)[kept]
    return totals


def simulated(generator, seed):
    maxima = [generator.maxima(DURATIONS, season, 8000, seed=seed, threads=1).values[:, :, 0] for season in SEASONS]
    return np.moveaxis(np.quantile(maxima, 1 - 1 / PERIODS, axis=1, method="weibull"), 0, -1)


def scored(task, years, region, prior):
    """For each method the loss and the exceedances, as season x duration x period; and the number of test years."""
    number, gauge, part, neighbours = task
    rain = cached_rain(gauge)
    counts = rain.groupby(year_of(rain)).count()
    good = counts.index[counts >= 360]
    training = good[part :: max(len(good) // 30, 2)][:30]
    test, training = good.difference(training), training[:years]
    record, totals = rain.where(year_of(rain).isin(training)), window_totals(rain, good)
    tail = wg.MTMTail() if prior else wg.MTMTail(prior=None)
    amounts = {OWN: simulated(wg.Generator(tail=tail).fit(record), number)}
    if region:
        others = pd.concat([cached_rain(name) for name in neighbours], axis=1, sort=True)
        unseen = others[~year_of(others).isin(test)].asfreq("D")
        amounts[POOLED] = simulated(wg.Generator(tail=tail).fit(record, region=unseen), number)
    for name, rival in RIVALS.items():
        seasons = totals[:, :, good.isin(training)]
        amounts[name] = [[rival(*pair, PERIODS) for pair in zip(season, DURATIONS, strict=True)] for season in seasons]
    maxima = totals[:, :, good.isin(test)].max(axis=3)[..., None]
    error = maxima - np.array(list(amounts.values()))[:, :, :, None]
    loss = np.maximum((1 - 1 / PERIODS) * error, -error / PERIODS).sum(axis=3) / maxima.mean(axis=2)
    return list(amounts), loss, (error > 0).sum(axis=3) * PERIODS, len(test)


def main(years, region, prior, every):
    gauges = long_gauges()
    near = {gauge: nearest(gauges, gauge) if region else () for gauge in gauges.index[::every]}
    fits = [(gauge, part, others) for gauge, others in near.items() if len(others) or not region for part in range(2)]
    tasks = [(number, *fit) for number, fit in enumerate(fits)]
    (methods, *_), *columns = zip(
        *on_all_cores(partial(scored, years=years, region=region, prior=prior), tasks), strict=True
    )
    loss, passed, tested = map(np.array, columns)
    about = gauges.loc[[gauge for gauge, *_ in fits]]

    def scores(weights):
        total = np.tensordot(weights, loss, 1)
        return total / total[..., [methods.index(REFERENCE)], :, :, :]

    def with_error(counted, of):
        spread = of(scores(box_weights(about["box"][counted]) @ np.eye(len(fits))[counted])).std()
        return f"{of(scores(counted * 1.0)):.3f} ± {spread:.3f}"

    def overall(score, method=0):
        return score[..., method, :, :, -1].mean(axis=(-1, -2))

    everywhere = np.ones(len(fits), dtype=bool)
    score, exceedance = scores(everywhere * 1.0), passed.sum(axis=0) / tested.sum()
    print(f"{len(fits)} fits to {years} years; {tested.sum():,} test years\n")
    rows = [
        [
            name,
            *(f"{value:.3f}" for value in score[n].mean(axis=(0, 1))[:-1]),
            with_error(everywhere, partial(overall, method=n)),
            *(f"{value:.3f}" for value in score[n, :, :, -1].mean(axis=0)),
            f"{exceedance[n, :, :, -1].min():.2f} to {exceedance[n, :, :, -1].max():.2f}",
        ]
        for n, name in enumerate(methods)
    ]
    durations = [f"{days} d" for days in DURATIONS]
    print_table(["method", *(f"T = {period}" for period in PERIODS), *durations, "exceedance"], rows)
    rows = [
        [period, *(f"{cells.min():.2f} to {cells.max():.2f}" for cells in exceedance[0, :, :, n].T)]
        for n, period in enumerate(PERIODS)
    ]
    print_table(["exceedance at T", *durations], rows)
    rows = []
    for name in about["region"].unique():
        own = (about["region"] == name).to_numpy()
        passes = passed[own, 0, :, :, -1].sum(axis=0).mean() / tested[own].sum()
        rows.append([name, own.sum() // 2, with_error(own, overall), f"{passes:.2f}"])
    print_table(["region", "gauges", "score", "exceedance"], rows)
    if region:
        print("Gain from the region:", with_error(everywhere, lambda score: overall(score) - overall(score, 1)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--region", action="store_true", help="also pool the nearest gauges, less the test years")
    parser.add_argument("--no-prior", dest="prior", action="store_false", help="estimate the shape freely")
    parser.add_argument("--years", type=int, default=30, help="fit to the first so many of the 30")
    parser.add_argument("--every", type=int, default=1, help="use every so many gauges")
    main(**vars(parser.parse_args()))
