"""Droughts on held-out years: fit on one half of a long record, and count the other half's years below each amount.

    python benchmarks/droughts.py [GAUGES]

The halves are the first and the last, so that long totals stay whole; each is fitted in turn. A ratio of 1 is right,
and above 1 real droughts are more frequent than stated. "Observed" is the amount counted in the fitted half itself.
"""

import sys
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from shared import data_folder, print_table

import weathergen as wg

DURATIONS = [30, 90, 365, 730, 1825]
PERIODS = [10, 50]
LEAST_YEARS = 60


def long_records(count):
    """Spread evenly over the gauges that have enough complete years."""
    paths = sorted((data_folder() / "gauges").glob("*.csv.gz"))
    found = 0
    for number in np.argsort(np.arange(len(paths)) * 0.618034 % 1):
        record = replace(wg.read(paths[number]), variables={})
        rain = record.to_pandas().iloc[:, 0]
        if (rain.groupby(rain.index.year).count() >= 365).sum() >= LEAST_YEARS:
            yield record, rain
            found += 1
            if found == count:
                return


def annual_minima(rain, days):
    totals = rain.rolling(days).sum().round(6)
    years = totals.groupby(totals.index.year)
    return years.min()[years.count() >= 275]


def scores(record, rain):
    measured = rain.dropna().index
    early = rain.index < measured[len(measured) // 2]
    for fitted in (early, ~early):
        generator = wg.Generator().fit(replace(record, pr=rain.where(fitted)))
        table = generator.droughts(DURATIONS, PERIODS, years=3000, confidence=None, threads=1)
        minima = {days: annual_minima(rain.where(~fitted), days) for days in DURATIONS}
        for row in table.itertuples():
            held_out = minima[row.duration]
            # Where rainless spells are usual, no year can fall below.
            if row.amount_mm >= 1 and len(held_out) >= 10:
                yield {
                    "days": row.duration,
                    "period": row.return_period,
                    "expected": len(held_out) / row.return_period,
                    "below": (held_out < row.amount_mm).sum(),
                    "below_observed": (held_out < row.observed_mm).sum() if row.observed_mm >= 0 else np.nan,
                    "error": np.quantile(held_out, 1 / row.return_period, method="weibull") / row.amount_mm - 1,
                }


def main(count=60):
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    results = pd.DataFrame([row for record, rain in long_records(int(count)) for row in scores(record, rain)])
    rows = []
    for days, own in results.groupby("days"):
        ten, fifty = (own[own["period"] == period] for period in PERIODS)
        counted = ten.dropna()
        ratios = [part["below"].sum() / part["expected"].sum() for part in (ten, fifty)]
        ratios.append(counted["below_observed"].sum() / counted["expected"].sum())
        rows.append([f"{days:,}", len(ten), *(f"{ratio:.1f}" for ratio in ratios), f"{ten['error'].median():+.0%}"])
    headers = ["days", "halves", "ratio, T = 10", "ratio, T = 50", "ratio of the observed, T = 10"]
    print_table([*headers, "held-out 10-year amount against the generator's"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
