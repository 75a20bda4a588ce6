"""Confidence intervals on real gauges: do an early and a late part of a record agree within them?

    python benchmarks/halves.py [--every N]

Each gauge is fitted to its 6th to 20th good calendar year from either end. Two amounts agree if their logarithms differ
by less than the root of the summed squares of their half-widths, which 90% intervals should do nine times in ten.
"In one climate" first scales both amounts, at the default rate, to the same global warming.
"""

import argparse

import numpy as np
from gauges import long_gauges, on_all_cores, rain_of
from shared import print_table

import weathergen as wg
from weathergen.climate.rates import DEFAULT_RATES

DURATIONS, DROUGHTS, PERIODS = [1, 3, 10, 30], [90, 365], [10, 100]


def logs(table):
    """The logarithms of the simulated amounts, and the half-widths of their intervals, as duration x period."""
    rows = table[table["method"] == "simulation"]
    amount, lower, upper = (np.log(rows[name].to_numpy() + 0.5) for name in ("amount_mm", "lower_mm", "upper_mm"))
    return amount.reshape(-1, len(PERIODS)), ((upper - lower) / 2).reshape(-1, len(PERIODS))


def distances(task):
    """The difference of the two parts over their joint half-width: as fitted, in one climate, and for droughts."""
    seed, gauge = task
    rain = rain_of(gauge)
    counts = rain.groupby(rain.index.year).count()
    good, parts = counts.index[counts >= 360], []
    for years in (good[5:20], good[-20:-5]):
        generator, run = wg.Generator().fit(rain.where(rain.index.year.isin(years))), {"seed": seed, "threads": 1}
        table = generator.design(DURATIONS, PERIODS, years=10_000, **run)
        amount, width = logs(table)
        today = amount + np.log(DEFAULT_RATES.growth(24, table.attrs["record_climate"]["warming_since"]))
        low, low_width = logs(generator.droughts(DROUGHTS, PERIODS, years=10_000, **run))
        # Where rainless spells are usual, both parts give 0 and agree trivially.
        parts.append((np.r_[amount, today, np.where(low > np.log(1.5), low, np.nan)], np.r_[width, width, low_width]))
    (early, early_width), (late, late_width) = parts
    with np.errstate(invalid="ignore", divide="ignore"):
        return (late - early) / np.hypot(early_width, late_width)


def main(every):
    gauges = long_gauges().index[::every]
    found = np.array(on_all_cores(distances, list(enumerate(gauges))))
    agree = (abs(found) < 1).sum(axis=0) / np.isfinite(found).sum(axis=0)
    print(f"{len(gauges)} gauges\n")
    shares = [[f"{share:.0%}" for share in own] for own in agree.T]
    rows = [["as fitted", period, *own[:4], *own[8:]] for period, own in zip(PERIODS, shares, strict=True)]
    rows += [["in one climate", period, *own[4:8], "", ""] for period, own in zip(PERIODS, shares, strict=True)]
    print_table(["", "T", *(f"{days} d" for days in DURATIONS), *(f"lowest {days} d" for days in DROUGHTS)], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=5, help="use every so many of the 375 gauges")
    main(**vars(parser.parse_args()))
