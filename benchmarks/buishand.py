"""Buishand (2007) again: Table 1 and, on a Stuttgart record, Figs. 3 to 5 and Table 2.

python benchmarks/buishand.py [PICTURE.png]
"""

import sys
import warnings

import numpy as np
from shared import data_folder, print_table

import weathergen as wg
from weathergen.extremes.gev import fit_gev
from weathergen.plots.figures import panels, styled_axes
from weathergen.records.seasons import Season
from weathergen.system.parallel import thread_map

# Bias, SE and RMSE in percent, from 399 records.
TABLE_1 = {
    (20, "Gumbel"): (3.4, 11.0, 11.6),
    (20, "GEV"): (1.6, 16.3, 16.3),
    (499, "Gumbel"): (3.0, 3.7, 4.7),
    (499, "GEV"): (-0.6, 4.4, 4.4),
    (499, "order statistic"): (0.5, 5.0, 5.1),
    (1999, "Gumbel"): (3.1, 3.4, 4.5),
    (1999, "GEV"): (-0.4, 3.9, 3.9),
    (1999, "order statistic"): (0.0, 4.0, 4.0),
}
PERIODS = np.array([10, 25, 100, 250])
TABLE_2 = {
    None: (68.4, 78.4, 92.3, 102.3),
    0.2: (68.4, 79.7, 95.7, 107.1),
    0.1: (67.9, 78.6, 92.8, 99.7),
    0.0: (67.4, 77.7, 90.3, 98.1),
}
WINTER, SEASONS = "10-02:03-30", wg.KNN.buishand().seasons
# With the paper's SD of 10-day totals over the observed one, where it gives that.
MODELS = {
    "binomial, exponential": (wg.Parametric("binomial", "exponential", seasons=SEASONS), ""),
    "binomial, gamma": (wg.Parametric("binomial", "gamma", seasons=SEASONS), 0.75),
    "beta-binomial, gamma": (wg.Parametric("beta-binomial", "gamma", seasons=SEASONS), 0.87),
    "beta-binomial, compound gamma": (wg.Parametric("beta-binomial", "compound-gamma", seasons=SEASONS), 0.93),
    "k-NN, order 1": (wg.KNN.buishand(1), 0.95),
    "k-NN, order 2": (wg.KNN.buishand(2), 0.97),
}


def table_1(records=2000):
    season = "01-01:07-19"
    model = wg.Parametric("binomial", "exponential", seasons=1, parameters={"wet_day_probability": 0.5, "scale": 1})
    truth = wg.Generator(model)

    def estimates(seed):
        # 20 seasons of 200 days are all that the bootstrap may draw from.
        rain = next(truth.stream(11, seed=seed, threads=1).chunks()).values["pr"][:4000]
        record = wg.Record(np.datetime64("2001-01-01"), rain, [wg.Station("truth")])
        bootstrap = wg.Generator(wg.Bootstrap(seasons=1), None).fit(record)
        resampled = bootstrap.maxima(10, season, 1999, "blocks", seed, 1).to_numpy().ravel()
        maxima = {20: rain.reshape(20, 20, 10).sum(axis=2).max(axis=1), 499: resampled[:499], 1999: resampled}
        return [
            np.sort(maxima[years])[-(years + 1) // 100]
            if method == "order statistic"
            else fit_gev(maxima[years], shape=0.0 if method == "Gumbel" else None).quantile(0.99)
            for years, method in TABLE_1
        ]

    errors = 100 * (
        np.array(list(thread_map(estimates, range(records), None))) / truth.exact(10, season).return_level(100) - 1
    )

    def summary(errors):
        return np.array([errors.mean(axis=0), errors.std(axis=0), np.sqrt((errors**2).mean(axis=0))]).T

    draws = np.random.default_rng(0).integers(records, size=(500, 399))
    noise = np.std([summary(errors[draw]) for draw in draws], axis=0) * np.sqrt(1 + 399 / records)
    rows = [
        [
            *key,
            *(f"{a:.1f} ({b})" for a, b in zip(ours, paper, strict=True)),
            f"{np.abs((ours - paper) / error).max():.1f}",
        ]
        for (key, paper), ours, error in zip(TABLE_1.items(), summary(errors), noise, strict=True)
    ]
    print_table(["years", "method", "bias", "SE", "RMSE", "largest difference, in Monte Carlo errors"], rows)


def first_row_in_numpy(records=40_000):
    """The first row again, with nothing of weathergen, since it is the one that differs from the paper."""
    random = np.random.default_rng(1)
    maxima = np.sort(random.gamma(random.binomial(10, 0.5, (records, 20, 20))).max(axis=2), axis=1)
    scale = (maxima * np.linspace(-1, 1, 20)).mean(axis=1) / np.log(2)
    errors = (maxima.mean(axis=1) - scale * (np.log(-np.log(0.99)) + np.euler_gamma)) / 17.7468 - 1
    print(f"Gumbel from 20 years in plain NumPy: bias {errors.mean():.1%}, SE {errors.std():.1%}")


def winter_blocks(rain, first_year):
    """The days of the whole winters, as block x day."""
    starts = Season.parse(WINTER).bounds(first_year + np.arange(len(rain) // 365 - 1))[0]
    offsets = starts - np.datetime64(str(first_year), "D").astype(int)
    return rain[offsets[offsets + 180 <= len(rain), None] + np.arange(180)].reshape(-1, 10)


def stuttgart(picture=None):
    record = wg.read(data_folder() / "papers/stuttgart_1961_1995.csv")
    blocks = winter_blocks(record.pr[:, 0], 1961)
    observed = np.sort(blocks.sum(axis=1).reshape(-1, 18).max(axis=1))
    generators = {name: wg.Generator(model, None).fit(record) for name, (model, _) in MODELS.items()}
    figure, (counts_ax, parametric_ax, knn_ax) = panels(3, size=(4.6, 3.8), columns=3)

    counts = {"observed": np.bincount((blocks > 0).sum(axis=1), minlength=11) / len(blocks)}
    for name in ("binomial", "beta-binomial"):
        counts[name] = np.mean([b.wet_days for b in generators[f"{name}, gamma"].exact(10, WINTER).blocks], axis=0)
        counts_ax.plot(counts[name], "o-", label=name)
    counts_ax.bar(range(11), counts["observed"], color="0.8", label="observed")
    counts_ax.set(xlabel="wet days in 10", ylabel="share of blocks", title="Fig. 3")
    print_table(["wet days in 10, %", *range(11)], [[name, *np.round(100 * row, 1)] for name, row in counts.items()])

    rows, variates = [], np.linspace(-1.3, 6, 40)
    for name, generator in generators.items():
        probabilities = np.r_[1 - 1 / PERIODS, np.exp(-np.exp(-variates))]
        if exact := isinstance(generator.model, wg.Parametric):
            amounts = generator.exact(10, WINTER).quantile(probabilities)
        else:
            amounts = np.quantile(generator.maxima(10, WINTER, 100_000, "blocks", seed=1), probabilities)
        (parametric_ax if exact else knn_ax).plot(variates, amounts[4:], label=name)
        rain = generator.simulate(10_000, seed=1)["pr"].to_numpy().ravel()
        spread = winter_blocks(rain, 2001).sum(axis=1).std() / blocks.sum(axis=1).std(ddof=1)
        rows.append([name, *np.round(amounts[:4], 1), f"{spread:.2f}", MODELS[name][1]])
    rows.append(["GEV of the observed maxima", *np.round(fit_gev(observed).quantile(1 - 1 / PERIODS), 1), "", ""])
    print_table(["model", *(f"T = {t}" for t in PERIODS), "SD of 10-day totals over observed", "paper"], rows)

    levels = {}
    for shape in TABLE_2:
        tail = None if shape is None else wg.GPDPerturbation(shape, threshold=(20, 17, 14))
        maxima = wg.Generator(wg.KNN.buishand(), tail).fit(record).maxima(10, WINTER, 100_000, "blocks", seed=1)
        levels[shape] = np.quantile(maxima, 1 - 1 / PERIODS)
    rows = [["none, mm", *(f"{a:.1f} ({b})" for a, b in zip(levels[None], TABLE_2[None], strict=True))]]
    for shape in list(TABLE_2)[1:]:
        changes = levels[shape] / levels[None] - 1, np.divide(TABLE_2[shape], TABLE_2[None]) - 1
        rows.append([f"shape {shape}", *(f"{a:+.1%} ({b:+.1%})" for a, b in zip(*changes, strict=True))])
    print_table(["perturbation", *(f"T = {t}" for t in PERIODS)], rows)

    for ax, title in ((parametric_ax, "Fig. 4"), (knn_ax, "Fig. 5")):
        positions = (np.arange(len(observed)) + 0.56) / (len(observed) + 0.12)
        ax.plot(-np.log(-np.log(positions)), observed, "ko", markersize=3, label="observed")
        ax.set(xlabel="Gumbel variate", ylabel="10-day winter maximum (mm)", title=title, ylim=(15, 115))
    for ax in figure.axes:
        styled_axes(ax).legend(frameon=False, fontsize=8)
    if picture:
        figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    stuttgart(*sys.argv[1:])
    table_1()
    first_row_in_numpy()
