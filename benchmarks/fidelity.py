"""How well the default keeps the climate of real records: simulated over observed, or simulated minus observed.

python benchmarks/fidelity.py
"""

import warnings

import numpy as np
import pandas as pd
from shared import data_folder, print_table

import weathergen as wg


def simulated(record, years, **options):
    return wg.Generator(**options).fit(record).simulate(years, seed=1).isel(realization=0).astype(float)


def climate(rain):
    year = rain.index.year
    whole, spells = rain.groupby(year).count() >= 360, rain.rolling(10).sum()
    maximum, annual = spells.groupby(year).max()[whole].mean(), rain.groupby(year).sum()[whole].std()
    return pd.Series({"mean": rain.mean(), "10-day maximum": maximum, "10-day SD": spells.std(), "annual SD": annual})


def gauges():
    rows = {}
    for path in sorted((data_folder() / "records").glob("*.csv")):
        record = wg.read(path)
        observed = record.to_pandas().iloc[:, 0]
        rain, plain = (
            simulated(record, 20_000, model=wg.KNN(memory=on))["pr"][:, 0].to_pandas() for on in (True, False)
        )
        rows[path.stem] = row = climate(rain) / climate(observed) - 1
        row["annual SD without memory"] = climate(plain)["annual SD"] / climate(observed)["annual SD"] - 1
        row["wet share, points"] = (rain > 0).mean() - (observed.dropna() > 0).mean()
    table = pd.DataFrame(rows).T
    lines = [[name, *(f"{value:+.1%}" for value in row)] for name, row in table.iterrows()]
    print_table(["record", *table], [*lines, ["mean absolute", *(f"{value:.1%}" for value in table.abs().mean())]])


def networks():
    rows = []
    for path in sorted((data_folder() / "multisite").glob("*_precip.csv")):
        record = wg.read(path)
        observed, rain = record.to_pandas(), simulated(record, 4000)["pr"].to_pandas()
        pairs = np.triu_indices(len(record.ids), 1)
        correlation = np.abs(np.corrcoef(rain.T) - observed.corr().to_numpy())[pairs].mean()
        areal = (climate(rain.mean(axis=1)) / climate(observed.mean(axis=1)) - 1)["10-day maximum"]
        worst = (rain.mean() / observed.mean() - 1).abs().max()
        rows.append([path.stem, len(record.ids), f"{worst:.1%}", f"{correlation:.3f}", f"{areal:+.1%}"])
    print_table(["network", "gauges", "worst station mean", "mean error of correlations", "areal 10-day maximum"], rows)


def temperatures():
    rows = []
    for path in sorted((data_folder() / "multivariate").glob("*.csv")):
        record = wg.read(path)
        run = simulated(record, 4000)
        for name in record.variables:
            both = record.to_pandas(name).iloc[:, 0], run[name][:, 0].to_pandas()
            real, made = (values.groupby(values.index.month).mean() for values in both)
            lags = [(v - v.groupby(v.index.day_of_year).transform("mean")).autocorr() for v in both]
            rows.append([path.stem, name, f"{(made - real).abs().max():.2f}", *(f"{lag:.2f}" for lag in lags)])
    print_table(["record", "variable", "worst monthly mean, °C", "lag 1, observed", "lag 1, simulated"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    gauges()
    networks()
    temperatures()
