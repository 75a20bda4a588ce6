"""The held-out score: fit on 30 years of a long record, and score against the maxima of its other years.

    python benchmarks/held_out.py [records|native] [MM-DD:MM-DD]

Each record with 60 or more years that miss at most 5 days is split into floor(n / 30) interleaved sets of years.
Loss is the quantile loss over the record's mean test maximum, summed, relative to the GEV's. Exceedance is how often
the estimate was passed, over how often it should be.
"""

import sys
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from shared import data_folder, print_table

import weathergen as wg
from weathergen.extremes.gev import fit_gev
from weathergen.records.seasons import Season

DURATIONS = [1, 5, 10, 30]
PERIODS = np.array([10, 25, 50, 100])
PLAIN = wg.KNN(seasons=12, widen=15, memory=False)
GENERATORS = {
    "default": wg.Generator(),
    "default without storm strength": wg.Generator(tail=wg.MTMTail(storm_days=0)),
    "plain k-NN, MTM at 2.5 to 12.5 mm": wg.Generator(
        PLAIN, wg.MTMTail(thresholds=(2.5, 12.5), prior=None, seasons=1, storm_days=0)
    ),
    "plain k-NN, no tail": wg.Generator(PLAIN, None),
    "beta-binomial, compound gamma": wg.Generator(wg.Parametric()),
}
SHAPES = {"GEV": None, "Gumbel": 0.0, "GEV, shape 0.08": 0.08}


def gauges(folder):
    for path in sorted((data_folder() / folder).iterdir()):
        if not path.name.startswith("expected"):
            record = wg.read(path)
            # One gauge per file: those of one district would count the same storms many times.
            yield replace(record.select(record.ids[np.isfinite(record.pr).sum(axis=0).argmax()]), variables={})


def splits(record, season):
    """A record of the training years, and the training and test maxima as year x duration."""
    rain = record.to_pandas().iloc[:, 0]
    start = pd.Timestamp(season.bounds(np.array(2001))[0].astype("datetime64[D]")) if season.crosses_new_year else None
    year = (rain.index - pd.DateOffset(months=start.month - 1, days=start.day - 1) if start else rain.index).year
    length = rain.groupby(year).size().clip(lower=365)
    good = length.index[length - rain.groupby(year).count() <= 5]
    inside = rain.where(season.contains(record.dates))
    maxima = pd.DataFrame({days: inside.rolling(days).sum().groupby(year).max() for days in DURATIONS}).loc[good]
    sets = len(good) // 30
    for number in range(sets if sets >= 2 else 0):
        training = good[number::sets][:30]
        yield replace(record, pr=rain.where(year.isin(training))), maxima.loc[training], maxima.drop(training)


def estimates(record, training, season):
    """For each method, amounts as duration x return period."""
    for name, generator in GENERATORS.items():
        table = generator.fit(record).design(DURATIONS, PERIODS, str(season), confidence=None, seed=1)
        yield name, table[table["method"] == "simulation"]["amount_mm"].to_numpy().reshape(len(DURATIONS), -1)
    for name, shape in SHAPES.items():
        yield name, np.array([fit_gev(training[days], shape=shape).quantile(1 - 1 / PERIODS) for days in DURATIONS])


def main(folder="records", season=None):
    season = Season.parse(season)
    loss, passed = (dict.fromkeys((*GENERATORS, *SHAPES), 0) for _ in range(2))
    fits = years = 0
    for gauge in gauges(folder):
        for record, training, test in splits(gauge, season):
            fits, years = fits + 1, years + len(test)
            for name, amounts in estimates(record, training, season):
                error = test.to_numpy()[:, :, None] - amounts
                loss[name] += (
                    np.maximum((1 - 1 / PERIODS) * error, -error / PERIODS).sum(axis=0)
                    / test.mean().to_numpy()[:, None]
                )
                passed[name] += (error > 0).sum(axis=0) * PERIODS
    print(f"{folder}, season {season}: {fits} fits, {years:,} test years. Loss (exceedance):\n")
    cells = [(2, 3), (2, 0), (2, 1), (2, 2), (0, 3), (1, 3), (3, 3)]
    print_table(
        ["method", *(f"{DURATIONS[d]} d, T = {PERIODS[t]}" for d, t in cells)],
        [
            [name, *(f"{loss[name][at] / loss['GEV'][at]:.3f} ({passed[name][at] / years:.2f})" for at in cells)]
            for name in loss
        ],
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    main(*sys.argv[1:])
