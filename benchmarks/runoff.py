"""Floods and low flows from simulated rain against those from the record, both through the same GR4J model.

    python benchmarks/runoff.py [--every N] [--no-tail]

Each long gauge with over 500 mm a year is fitted whole, and 1,000 years are simulated. PET is a cosine of 2 ± 1.6 mm
that peaks in the gauge's summer. Only complete calendar years that follow a complete one count, so that the stores are
filled. Standard errors come from resampling whole boxes of gauges, since neighbours share storms.
"""

import argparse
from functools import partial
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd
from gauges import box_weights, long_gauges, on_all_cores, rain_of
from shared import print_table

import weathergen as wg

YEARS, RARE_PERIOD = 1000, 50


class Catchment(NamedTuple):
    """GR4J's parameters X1, X3 and X4. The groundwater exchange, X2, is zero."""

    soil_mm: float
    routing_mm: float
    lag_days: float


CATCHMENTS = {"flashy": Catchment(100, 30, 1.3), "medium": Catchment(350, 90, 1.7), "slow": Catchment(1000, 250, 3.5)}


@numba.njit
def outflow(store, capacity):
    """Return what leaves a GR4J store in a day."""
    return store * (1 - 1 / np.sqrt(np.sqrt(1 + (store / capacity) ** 4)))


@numba.njit
def effective_rain(rain, pet, capacity):
    """Return the water that passes the production store each day, directly or by percolation."""
    passed, store = np.empty(len(rain)), capacity / 2
    for day in range(len(rain)):
        net, full = rain[day] - pet[day], store / capacity
        share = np.tanh(abs(net) / capacity)
        if net > 0:
            stored = capacity * (1 - full**2) * share / (1 + full * share)
            passed[day], store = net - stored, store + stored
        else:
            passed[day], store = 0.0, store - store * (2 - full) * share / (1 + (1 - full) * share)
        percolation = outflow(store, 9 / 4 * capacity)
        passed[day], store = passed[day] + percolation, store - percolation
    return passed


@numba.njit
def routed(inflow, capacity):
    """Return the daily outflow of the routing store."""
    flow, store = np.empty(len(inflow)), capacity / 2
    for day in range(len(inflow)):
        flow[day] = outflow(store + inflow[day], capacity)
        store += inflow[day] - flow[day]
    return flow


def gr4j(rain, pet, catchment):
    """Return daily discharge in mm by GR4J (Perrin et al. 2003), from stores that start half full."""
    time = np.arange(np.ceil(2 * catchment.lag_days) + 1) / catchment.lag_days
    short_curve = np.minimum(time, 1) ** 2.5
    long_curve = np.where(time < 1, time**2.5 / 2, 1 - np.maximum(2 - time, 0) ** 2.5 / 2)
    water = effective_rain(rain, pet, catchment.soil_mm)
    to_store, direct = (np.convolve(water, np.diff(curve))[: len(rain)] for curve in (short_curve, long_curve))
    return routed(0.9 * to_store, catchment.routing_mm) + 0.1 * direct


def yearly_extremes(rain, southern):
    """Return the annual floods and the annual 7-day low flows, each as catchment x year."""
    year, day = rain.index.year.to_numpy(), rain.index.day_of_year.to_numpy()
    pet = 2 + (-1.6 if southern else 1.6) * np.cos(2 * np.pi * (day - 196) / 365.25)
    starts = np.unique(year, return_index=True)[1]
    complete = np.add.reduceat(rain.notna().to_numpy(), starts, dtype=int) >= 365
    counted = complete & np.r_[False, complete[:-1]]
    flows = [gr4j(rain.fillna(0).to_numpy(float), pet, catchment) for catchment in CATCHMENTS.values()]
    weekly = [np.convolve(flow, np.ones(7) / 7)[: len(flow)] for flow in flows]
    return np.maximum.reduceat(flows, starts, 1)[:, counted], np.minimum.reduceat(weekly, starts, 1)[:, counted]


def compared(task, tail):
    """Return a gauge's errors in mean flood and low flow, and how often the rare flood was and should be passed."""
    seed, gauge, southern = task
    rain = rain_of(gauge)
    generator = wg.Generator(tail=wg.MTMTail() if tail else None).fit(rain)
    made = generator.simulate(YEARS + 1, seed=seed, threads=1)["pr"][:, 0, 0].to_pandas()
    (real_floods, real_lows), (floods, lows) = (yearly_extremes(series, southern) for series in (rain, made))
    rare = np.quantile(floods, 1 - 1 / RARE_PERIOD, axis=1, keepdims=True, method="weibull")
    return pd.DataFrame(
        {
            "flood": floods.mean(axis=1) / real_floods.mean(axis=1) - 1,
            "passed": (real_floods > rare).sum(axis=1),
            "due": real_floods.shape[1] / RARE_PERIOD,
            "low": lows.mean(axis=1) / real_lows.mean(axis=1) - 1,
        },
        index=list(CATCHMENTS),
    )


def main(every, tail):
    gauges = long_gauges().query("mean_annual_mm > 500")[::every]
    tasks = [(seed, gauge, lat < 0) for seed, (gauge, lat) in enumerate(gauges["lat"].items())]
    results, rows = pd.concat(on_all_cores(partial(compared, tail=tail), tasks)), []
    weights = box_weights(gauges["box"])
    for name, catchment in CATCHMENTS.items():
        own = results.loc[[name]]
        error = (weights @ own["flood"].to_numpy() / weights.sum(axis=1)).std()
        flood, exceedance = f"{own['flood'].mean():+.1%} ± {error:.1%}", own["passed"].sum() / own["due"].sum()
        cells = flood, f"{own['flood'].median():+.1%}", f"{exceedance:.2f}", f"{own['low'].mean():+.1%}"
        rows.append([f"{name} {tuple(catchment)}", *cells])
    print(f"{len(gauges)} gauges\n")
    rare = f"{RARE_PERIOD}-year flood's exceedance"
    print_table(
        ["catchment (X1, X3, X4)", "mean annual flood", "at the median gauge", rare, "mean 7-day low flow"], rows
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every so many gauges")
    parser.add_argument("--no-tail", dest="tail", action="store_false", help="resample the record's own amounts")
    main(**vars(parser.parse_args()))
