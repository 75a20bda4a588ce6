"""From a catchment's record to a flood frequency curve, through 10,000 synthetic years and the GR4J model.

    pip install hydrogr
    python flood_frequency.py CATCHMENT.csv PICTURE.png

The file has the columns date, precip_mm, pet_mm and discharge_mm, all as catchment means in mm per day.
"""

import sys

import numpy as np
import pandas as pd
from hydrogr import ModelGr4j
from matplotlib.figure import Figure
from scipy.optimize import differential_evolution

import weathergen as wg

YEARS = 10_000
BOUNDS = {"X1": (10, 2000), "X2": (-8, 5), "X3": (10, 500), "X4": (0.5, 5)}


def runoff(parameters, rain, pet):
    """Discharge in mm per day. The first year fills the stores and is dropped."""
    forcing = pd.DataFrame({"precipitation": rain, "evapotranspiration": pet}, dtype=float)
    return ModelGr4j(dict(zip(BOUNDS, map(float, parameters), strict=True))).run(forcing)["flow"].iloc[365:]


def efficiency(modelled, observed):
    """Kling-Gupta efficiency; 1 is perfect."""
    both = pd.concat([modelled, observed], axis=1, sort=True).dropna().to_numpy().T
    terms = np.corrcoef(both)[0, 1], both[0].std() / both[1].std(), both[0].mean() / both[1].mean()
    return 1 - np.linalg.norm(np.subtract(terms, 1))


def annual_maxima(flow):
    years = flow.groupby(flow.index.year)
    return np.sort(years.max()[years.count() >= 330])


def main(path, picture):
    record = wg.read(path)
    rain, pet, flow = (record.to_pandas(name).iloc[:, 0] for name in ("pr", "pet", "discharge_mm"))
    best = differential_evolution(
        lambda parameters: -efficiency(runoff(parameters, rain, pet), flow), list(BOUNDS.values()), popsize=6, seed=1
    )
    print(f"GR4J's Kling-Gupta efficiency on the record: {-best.fun:.2f}")

    weather = wg.Generator(variables=["pet"]).fit(record).simulate(YEARS + 1, seed=1).squeeze()
    curves = {
        "measured": annual_maxima(flow),
        "GR4J on the record": annual_maxima(runoff(best.x, rain, pet)),
        "GR4J on synthetic years": annual_maxima(runoff(best.x, weather["pr"].to_pandas(), weather["pet"].to_pandas())),
    }

    ax = Figure(figsize=(6.4, 4.2), layout="constrained").subplots()
    for (name, maxima), style in zip(curves.items(), ("ko", "C1^", "C0-"), strict=True):
        periods = (len(maxima) + 1) / np.arange(len(maxima), 0, -1)
        ax.semilogx(periods[periods <= 1001], maxima[periods <= 1001], style, markersize=4, label=name)
        levels = (f"{np.interp(t, periods, maxima):.0f} at T = {t}" for t in (2, 10, 100, 1000) if t < len(maxima))
        print(f"{name}: {', '.join(levels)}")
    ax.set(xlabel="return period (years)", ylabel="annual maximum discharge (mm per day)")
    ax.legend(frameon=False)
    ax.figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
