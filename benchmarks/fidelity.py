"""How well the default keeps the climate of the record that it was fitted to: simulated over observed.

python benchmarks/fidelity.py [gauges] [records] [networks] [temperatures]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from gauges import long_gauges, on_all_cores, rain_of
from shared import data_folder, print_table

import weathergen as wg

YEARS = 3000


def simulated(record):
    return wg.Generator().fit(record).simulate(YEARS, seed=1, threads=1).isel(realization=0).astype(float)


def climate(rain):
    """Return the statistics of a daily series, over its calendar years with 360 days or more.

    A wet day has 1 mm or more, and a gap ends a dry spell.
    """
    year, dry, day = rain.index.year, (rain < 1).to_numpy(), np.arange(len(rain))
    spell = np.minimum(day - np.maximum.accumulate(np.where(dry, -1, day)), rain.index.day_of_year)
    columns = {"rain": rain, "wet": rain >= 1, "spell": spell, "ten": rain.fillna(0).rolling(10).sum()}
    years = pd.DataFrame({**columns, "ninety": rain.rolling(90).sum().where(rain.index.day_of_year >= 90)})
    years = years.groupby(year)
    whole = years["rain"].count() >= 360
    total, largest = years.sum()[whole], years.max()[whole]
    return pd.Series(
        {
            "mean": total["rain"].mean(),
            "1-day maximum": largest["rain"].mean(),
            "10-day maximum": largest["ten"].mean(),
            "longest dry spell": largest["spell"].mean(),
            "driest 90 days": years["ninety"].min()[whole].mean(),
            "SD of annual totals": total["rain"].std(),
            "1-in-20 dry year": total["rain"].quantile(0.05),
            "SD of wet days": total["wet"].std(),
        }
    )


def errors(rain):
    """Return the relative error of each statistic in a simulation fitted to `rain`."""
    return climate(simulated(rain)["pr"][:, 0].to_pandas()) / climate(rain) - 1


def of_gauge(gauge):
    return errors(rain_of(gauge))


def gauges():
    table = pd.DataFrame(on_all_cores(of_gauge, long_gauges().index))
    rows = {"bias": table.mean(), "median": table.median(), "mean absolute error": table.abs().mean()}
    print_table([f"{len(table)} gauges", *table], [[name, *(f"{x:+.1%}" for x in row)] for name, row in rows.items()])


def records():
    paths = sorted((data_folder() / "records").glob("*.csv"))
    rows = {path.stem: errors(wg.read(path).to_pandas().iloc[:, 0]) for path in paths}
    print_table(["record", *pd.DataFrame(rows).index], [[name, *(f"{x:+.1%}" for x in rows[name])] for name in rows])


def joint_share(rain):
    """Return the share of one gauge's days above its 99.8th percentile that another has too, averaged over pairs."""
    marked = (rain > np.nanquantile(rain, 0.998, axis=0)) * 1.0
    shares = marked.T @ marked / np.maximum(marked.T @ np.isfinite(rain), 1)
    return shares[~np.eye(len(shares), dtype=bool)].mean()


def networks():
    rows = []
    for path in sorted((data_folder() / "multisite").glob("*_precip.csv")):
        record = wg.read(path)
        observed, rain = record.to_pandas(), simulated(record)["pr"].to_pandas()
        correlation = np.abs(np.corrcoef(rain.T) - observed.corr().to_numpy())[np.triu_indices(len(record.ids), 1)]
        areal = (climate(rain.mean(axis=1)) / climate(observed.mean(axis=1)) - 1)["10-day maximum"]
        worst = (rain.mean() / observed.mean() - 1).abs().max()
        pieces = np.array_split(rain.to_numpy(), len(rain) // len(observed))
        joint = np.mean([joint_share(piece[: len(observed)]) for piece in pieces]) / joint_share(record.pr)
        cells = [f"{worst:.1%}", f"{correlation.mean():.3f}", f"{areal:+.1%}", f"{joint:.2f}"]
        rows.append([path.stem, len(record.ids), *cells])
    heads = ["worst station mean", "mean error of correlations", "areal 10-day maximum", "joint heavy days"]
    print_table(["network", "gauges", *heads], rows)


def temperatures():
    rows = []
    for path in sorted((data_folder() / "multivariate").glob("*.csv")):
        record = wg.read(path)
        run = simulated(record)
        for name in record.variables:
            both = record.to_pandas(name).iloc[:, 0], run[name][:, 0].to_pandas()
            real, made = (values.groupby(values.index.month).mean() for values in both)
            lags = [(v - v.groupby(v.index.day_of_year).transform("mean")).autocorr() for v in both]
            rows.append([path.stem, name, f"{(made - real).abs().max():.2f}", *(f"{lag:.2f}" for lag in lags)])
    print_table(["record", "variable", "worst monthly mean, °C", "lag 1, observed", "lag 1, simulated"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    for part in (gauges, records, networks, temperatures):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
