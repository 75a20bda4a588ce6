"""The long gauges that accuracy is measured on, and running one function over all of them."""

import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from shared import data_folder

import weathergen as wg
from weathergen.records.distances import kilometres_between

# Neighbouring gauges share storms, so uncertainty is measured over boxes of this size, in degrees.
BOX = 10


def all_gauges(least_years=0, least_in_region=30):
    """The table of the gauges with so many complete years, with the `box` and the `region`, a country, of each."""
    table = pd.read_csv(data_folder() / "gauges/stations.csv", index_col="id")
    table = table[table["complete_years"] >= least_years]
    large = table.groupby("country")["country"].transform("size") >= least_in_region
    box = table.groupby([table["lat"] // BOX, table["lon"] // BOX], dropna=False).ngroup()
    return table.assign(region=table["country"].where(large, "elsewhere"), box=box)


def long_gauges():
    """Return the table of the gauges with 60 complete years or more, with the `region` and `box` of each."""
    return all_gauges(least_years=60)


def nearest(gauges, gauge, count=8, kilometres=600):
    """Return the ids of the `count` other gauges nearest to `gauge`, within `kilometres`."""
    stations = [
        wg.Station(name, lat=row["lat"], lon=row["lon"]) for name, row in gauges.dropna(subset="lat").iterrows()
    ]
    own = [station for station in stations if station.id == gauge] or [wg.Station(gauge)]
    others = [station for station in stations if station.id != gauge]
    distance = pd.Series(kilometres_between(own, others)[0], [station.id for station in others])
    return list(distance[distance < kilometres].nsmallest(count).index)


def rain_of(gauge):
    """Return a gauge's daily rain, with NaN in its gaps."""
    rain = pd.read_csv(data_folder() / f"gauges/{gauge}.csv.gz", index_col=0, parse_dates=True).iloc[:, 0]
    return rain.asfreq("D").rename(gauge)


def on_all_cores(work, tasks):
    """Return `work(task)` for each task, computed in a process per core with weathergen's warnings off."""
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore", wg.WeathergenWarning)) as pool:
        return list(pool.map(work, tasks))


def box_weights(boxes, resamples=1000):
    """Return bootstrap weights as resample x row: how often each row counts when whole boxes are resampled."""
    names, box = np.unique(boxes, return_inverse=True)
    return np.random.default_rng(0).multinomial(len(names), np.full(len(names), 1 / len(names)), resamples)[:, box]
