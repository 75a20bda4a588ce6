"""Design amounts in a warming world: the forward test, and how the rate of growth differs between regions.

    python benchmarks/warming.py [forward] [rates] [--every N]

`forward` fits each gauge's last 30 good calendar years before 1991, and tests on its good years from 1991, where there
are 15 or more. A good year has 360 days. The amounts are those of the record's climate, and those for the mean global
warming of the test years. Exceedance is how often an amount was passed, over how often it should be. The loss is the
quantile loss over the gauge's mean test maximum, summed.

`rates` regresses annual maxima on global warming, pooled by country, and by boxes of 10 degrees for their spread.
"""

import argparse

import numpy as np
import pandas as pd
from gauges import BOX, all_gauges, box_weights, on_all_cores, rain_of
from shared import print_table

import weathergen as wg
from weathergen.climate.global_warming import WarmingCurve
from weathergen.extremes.trend import pooled_trend

DURATIONS, PERIODS = [1, 3, 10, 30], np.array([10, 25, 100])
SPLIT, CURVE = 1991, WarmingCurve.of()


def annual_maxima(rain):
    """As good year x duration, with gaps counted as 0."""
    counts = rain.groupby(rain.index.year).count()
    maxima = {days: rain.fillna(0).rolling(days).sum().groupby(rain.index.year).max() for days in DURATIONS}
    return pd.DataFrame(maxima)[counts >= 360]


def forward_scores(task):
    """Exceedances and losses as climate x duration x period, and the number of test years; None if there are few."""
    seed, gauge = task
    rain = rain_of(gauge)
    maxima = annual_maxima(rain)
    training, test = maxima.index[maxima.index < SPLIT][-30:], maxima[maxima.index >= SPLIT]
    if len(training) < 30 or len(test) < 15:
        return None
    generator = wg.Generator().fit(rain.where(rain.index.year.isin(training)))
    amounts = []
    for change in (None, wg.ClimateChange(global_warming=float(CURVE.at(test.index).mean()))):
        simulated = generator.maxima(DURATIONS, years=8000, seed=seed, threads=1, change=change).to_numpy()[:, :, 0]
        amounts.append(np.quantile(simulated, 1 - 1 / PERIODS, axis=0, method="weibull").T)
    error = test.to_numpy()[:, None, :, None] - np.array(amounts)
    loss = np.maximum((1 - 1 / PERIODS) * error, -error / PERIODS).sum(axis=0) / test.mean().to_numpy()[:, None]
    return (error > 0).sum(axis=0) * PERIODS, loss, len(test)


def forward(gauges):
    results = dict(zip(gauges.index, on_all_cores(forward_scores, list(enumerate(gauges.index))), strict=True))
    gauges = gauges[[results[gauge] is not None for gauge in gauges.index]]
    passed, loss, years = map(np.array, zip(*(results[gauge] for gauge in gauges.index), strict=True))
    print(f"{len(gauges)} gauges, {years.sum():,} test years\n")
    weights = box_weights(gauges["box"])
    exceedance, losses = passed.sum(axis=0) / years.sum(), loss.sum(axis=0)
    errors = (np.tensordot(weights, passed[:, 1], 1) / (weights @ years)[:, None, None]).std(axis=0)
    rows = []
    for t, period in enumerate(PERIODS):
        rows.append([period, "the record's climate", *(f"{value:.2f}" for value in exceedance[0, :, t])])
        rows.append(["", "warmed", *map("{:.2f} ± {:.2f}".format, exceedance[1, :, t], errors[:, t])])
        rows.append(["", "loss, warmed over not", *(f"{value:.3f}" for value in losses[1, :, t] / losses[0, :, t])])
    print_table(["T", "", *(f"{days} d" for days in DURATIONS)], rows)
    rows = []
    for region in sorted(gauges["region"].unique()):
        own = (gauges["region"] == region).to_numpy()
        before, after = passed[own].sum(axis=0).mean(axis=(1, 2)) / years[own].sum()
        ratio = (loss[own, 1].sum(axis=0) / loss[own, 0].sum(axis=0)).mean()
        rows.append([region, own.sum(), f"{before:.2f}", f"{after:.2f}", f"{ratio:.3f}"])
    print_table(["region", "gauges", "exceedance, the record's climate", "warmed", "loss, warmed over not"], rows)


def rates(gauges):
    maxima = {gauge: annual_maxima(rain_of(gauge)) for gauge in gauges.index}

    def trend(names, days):
        table = pd.DataFrame({name: maxima[name][days] for name in names})
        return pooled_trend(table.to_numpy(), CURVE.at(table.index))

    rows = []
    for region, own in gauges.groupby("region"):
        trends = [trend(own.index, days) for days in DURATIONS]
        rows.append([region, len(own), trends[0].years, *(f"{t.percent:+.1f} ± {t.error:.1f}" for t in trends)])
    boxes = [own.index for _, own in gauges.dropna(subset="lat").groupby("box") if len(own) >= 5]
    spreads = [spread_between(*np.transpose([trend(names, days)[:2] for names in boxes])) for days in DURATIONS]
    rows.append([f"SD between {len(boxes)} boxes of {BOX} degrees", "", "", *(f"{sd:.1f}" for sd in spreads)])
    print_table(["% per degree", "gauges", "years", *(f"{days} d" for days in DURATIONS)], rows)


def spread_between(estimates, errors):
    """The standard deviation of the true values behind estimates with these errors, by the method of moments."""
    weights = errors**-2
    scatter = weights @ (estimates - np.average(estimates, weights=weights)) ** 2 - (len(estimates) - 1)
    return np.sqrt(max(scatter, 0) / (weights.sum() - weights @ weights / weights.sum()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["forward", "rates"])
    parser.add_argument("--every", type=int, default=1, help="use every so many gauges")
    arguments = parser.parse_args()
    for part in (forward, rates):
        if part.__name__ in arguments.parts:
            part(all_gauges(least_in_region=15)[:: arguments.every])
