"""Are design maps noisier than the data justifies? The cells' tails with and without pooling, on years held out.

Each real grid's years are split at random into halves, several times. The tail of one half gives each cell's
100-year day, which is scored against the other half's annual maxima. Half the difference between the two halves'
maps is the sampling noise of a map from all years. It takes about two minutes.
"""

import warnings

import numpy as np
from shared import data_folder, print_table

import weathergen as wg
from weathergen.models.history import History
from weathergen.models.tails.fitting import fit_tail
from weathergen.models.tails.priors import shape_prior

GRIDS = {
    "Fraser": (["fraser_tp.nc"], {}),
    "EWEMBI, Germany": (["pr_ewembi_deu_2001_2010.nc", "pr_ewembi_deu_2011_2016.nc"], {"units": "kg m-2 s-1"}),
    "E-OBS": (["rr_0.25deg_reg_1950-2016.nc"], {}),
}
SPLITS, PERIOD = 4, 100


def daily_map(record, days, settings):
    """Each cell's 100-year day by the tail of these days, and the width of the pooling."""
    rain = np.where(days[:, None], record.pr, np.nan)
    history = History(int(record.start.astype(int)), rain, rain, {}, record.ids, record.grid)
    tail = fit_tail(settings, history, 1, [shape_prior(settings.prior, cell) for cell in rain.T])
    return np.array([tail.quantile(0, cell, 1 / (365.25 * PERIOD)) for cell in range(rain.shape[1])]), tail.pooling


def roughness(record, values):
    """The root mean square difference between the values of adjacent cells."""
    placed = record.grid.spread(values, record.ids)
    return np.sqrt(np.nanmean(np.r_[np.diff(placed, axis=0).ravel(), np.diff(placed, axis=1).ravel()] ** 2))


def scores(record, settings):
    """The pooling's width, the roughness of the map and of its noise, and the held-out quantile loss."""
    year = record.dates.astype("datetime64[Y]")
    years = np.array([each for each in np.unique(year) if (year == each).sum() > 360])
    maxima = np.array([np.nanmax(record.pr[year == each], axis=0) for each in years])
    random, noise, loss = np.random.default_rng(1), [], []
    for _ in range(SPLITS):
        first = random.permutation(len(years)) < len(years) / 2
        maps = [daily_map(record, np.isin(year, years[half]), settings)[0] for half in (first, ~first)]
        noise.append(roughness(record, np.log(maps[0] / maps[1]) / 2))
        for misses in (maxima[~first] - maps[0], maxima[first] - maps[1]):
            loss.append(np.mean(misses * ((misses > 0) - 1 / PERIOD) / maxima.mean(axis=0)))
    amounts, width = daily_map(record, np.isin(year, years), settings)
    return width, roughness(record, np.log(amounts)), np.mean(noise), np.mean(loss)


def main():
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    rows = []
    for name, (files, options) in GRIDS.items():
        record = wg.read([data_folder() / "grids" / file for file in files], **options)
        for prior in ("climate", None):
            alone, pooled = (scores(record, wg.MTMTail(prior=prior, seasons=1, pool=pool)) for pool in (False, True))
            steps = [f"{alone[part]:.1%} to {pooled[part]:.1%}" for part in (1, 2)]
            rows.append([name, prior or "none", f"{pooled[0]:.1f}", *steps, f"{pooled[3] / alone[3]:.3f}"])
    print_table(["grid", "prior", "width in cells", "step between cells", "noise in that step", "held-out loss"], rows)


if __name__ == "__main__":
    main()
