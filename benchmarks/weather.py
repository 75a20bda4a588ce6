"""Persistence, correlations and slow variability of the variables beside rain, on four real records.

python benchmarks/weather.py [--years 2000]
"""

import argparse
import warnings

import numpy as np
from shared import data_folder, print_table

import weathergen as wg
from weathergen.records.seasons import day_number
from weathergen.validation.statistics import Sample, autocorrelation
from weathergen.validation.variables import LABELS, variability

RECORDS = {
    "De Bilt": "de_bilt_etmgeg_260.txt",
    "Maricopa": "AZMC8832.WTH",
    "Gatton": "UQ_Gatton_historical.met",
    "Balsas": "balsas_power_as_downloaded.csv",
}
SEED = 1


def figures(first_day, values):
    """Return the lag-1 correlations of anomalies, their correlation matrix, and the SDs of mean temperature."""
    sample = Sample(int(day_number(first_day)), values["pr"][:, 0], values)
    anomalies = sample.anomalies
    lags = np.array([autocorrelation(anomalies[name], [1])[0] for name in values if name != "pr"])
    between = np.ma.corrcoef(np.ma.masked_invalid(list(anomalies.values()))).data
    _, *spreads = variability((anomalies["tasmin"] + anomalies["tasmax"]) / 2, sample.slots)
    return lags, between, np.array(spreads)


def errors(record, model, years):
    """Return the cells of one line of the table: how far a simulation is from the record."""
    generator = wg.Generator(model).fit(record)
    names, run = [name for name in LABELS if name in generator.variables], generator.simulate(years, seed=SEED)
    real = figures(record.start, {"pr": record.pr} | {name: record.variables[name] for name in names})
    values = {name: run[name].to_numpy()[:, 0].astype(float) for name in ("pr", *names)}
    lags, between, spreads = figures(run["time"].to_numpy()[0].astype("datetime64[D]"), values)
    return (
        f"{np.abs(lags - real[0]).max():.2f}",
        f"{np.abs(between - real[1]).max():.2f}",
        *(f"{ratio - 1:+.0%}" for ratio in spreads / real[2]),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=2000)
    years = parser.parse_args().years
    warnings.simplefilter("ignore", wg.Notice)
    lines = []
    for place, file in RECORDS.items():
        record = wg.read(data_folder() / "weather" / file)
        both = (errors(record, wg.KNN(weather_memory=memory), years) for memory in (True, False))
        lines.append([place, *(f"{own} ({copied})" for own, copied in zip(*both, strict=True))])
    headers = ["record", "lag-1 correlation", "correlation between variables", "SD of monthly means", "of yearly means"]
    print_table(headers, lines)


if __name__ == "__main__":
    main()
