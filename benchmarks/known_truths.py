"""Coverage of the 90% intervals, and RMSE, on 35-year records from three known truths.

    python benchmarks/known_truths.py [RECORDS] [THREADS]

The quantity is the 100-year, 10-day, moving-window amount of the calendar year; the 1,000-year amount is scored too,
without intervals. True values are read from 200,000 years of the truth. The last two truths belong to none of
weathergen's model families.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy import signal, special
from shared import print_table

import weathergen as wg
from weathergen.system.parallel import thread_map

DATES = pd.date_range("1961-01-01", "1995-12-31")


def independent_exponential(random, days):
    """Draw independent days, half of them wet, with exponential amounts (Buishand 2007, section 2)."""
    return (random.random(days) < 0.5) * random.exponential(size=days)


def _depth(random, days, persistence, wet_share):
    """Draw a censored Gaussian AR(1) process, transformed to be standard exponential on wet days and 0 on dry ones."""
    latent = signal.lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], random.standard_normal(days + 100))[100:]
    return np.maximum(np.log(wet_share) - special.log_ndtr(-latent), 0)


def _cycle(days):
    return 1 + 0.25 * np.sin(2 * np.pi * np.arange(days) / 365.2425)


def persistent_heavy(random, days):
    """Draw persistent days with an annual cycle and GPD amounts of shape 0.2."""
    return np.round(4 * _cycle(days) * np.expm1(0.2 * _depth(random, days, 0.55, 0.4)) / 0.2, 1)


def persistent_weibull(random, days):
    """Draw persistent days with an annual cycle and Weibull amounts of shape 0.75."""
    return np.round(4.5 * _cycle(days) * _depth(random, days, 0.6, 0.45) ** (1 / 0.75), 1)


def true_amounts(truth):
    """Return the 100-year and the 1,000-year 10-day amount of a truth, from 200,000 of its years."""
    random, years = np.random.default_rng(0), np.arange(20_000)
    new_years = (years * 365.2425).astype(int)
    maxima = [
        np.maximum.reduceat(np.convolve(truth(random, 7_304_850), np.ones(10), "valid"), new_years) for _ in range(10)
    ]
    return np.quantile(maxima, [0.99, 0.999])


def main(records=200, threads=None):
    rows = []
    for number, truth in enumerate((independent_exponential, persistent_heavy, persistent_weibull)):

        def design(record, truth=truth, number=number):
            rain = pd.Series(truth(np.random.default_rng([number, record]), len(DATES)), DATES)
            generator = wg.Generator().fit(rain)
            table = generator.design(seed=record, threads=1)
            far = generator.design(return_periods=1000, years=20_000, confidence=None, seed=record, threads=1)
            return table.assign(far_mm=far["amount_mm"])

        true, far = true_amounts(truth)
        table = pd.concat(thread_map(design, range(1, records + 1), threads))
        for method, own in table.groupby("method", sort=False):
            low, high = (own["upper_mm"] < true).mean(), (own["lower_mm"] > true).mean()
            shares = [1 - low - high, low, high, ((own["upper_mm"] - own["lower_mm"]) / true).median()]
            for error in (own["amount_mm"] / true - 1, own["far_mm"] / far - 1):
                shares += [error.mean(), np.sqrt((error**2).mean())]
            rows.append([truth.__name__.replace("_", " "), method, *(f"{share:.1%}" for share in shares)])
    print(f"{records} records per truth\n")
    intervals = ["covered", "too low", "too high", "median width"]
    print_table(["truth", "method", *intervals, "bias", "RMSE", "bias, T = 1,000", "RMSE, T = 1,000"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    main(*map(int, sys.argv[1:]))
