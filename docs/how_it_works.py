"""Draws the figures of how-it-works.md from the example record: `python docs/how_it_works.py`."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import weathergen as wg
from weathergen.plots.figures import COLOURS, styled_axes

BLUE, RED, GREY = COLOURS[0], COLOURS[1], "0.45"
WINTER, DAYS, PERIOD, YEARS = "oct-mar", 10, 100, 2000
STEPS = [
    "1. The record\n\n40 years\nof days",
    "2. Resample\n\nthe days in\na new order",
    "3. The tail\n\nheavy days can\npass the record",
    "4. Simulate\n\nmany years, and\ntheir maxima",
    "5. Read off\n\nthe amount, and\nits interval",
]


def diagram(ax):
    for x, text in enumerate(STEPS):
        box = {"boxstyle": "round,pad=0.6", "facecolor": "#E3F0F8", "edgecolor": BLUE}
        ax.text(x, 0, text, ha="center", va="center", bbox=box, fontsize=9)
        if x:
            ax.annotate("", (x - 0.42, 0), (x - 0.58, 0), arrowprops={"arrowstyle": "->", "color": BLUE})
    back = {"arrowstyle": "->", "color": GREY, "connectionstyle": "bar,fraction=-0.03", "linestyle": "--"}
    ax.annotate("", (0, -0.42), (4, -0.42), arrowprops=back)
    ax.text(2, -0.95, "for the interval: again, on 40 bootstrap records", ha="center", color=GREY, fontsize=9)
    ax.set(xlim=(-0.5, 4.5), ylim=(-1.05, 0.55))
    ax.axis("off")


def record(ax, generator):
    rain = generator.record.to_pandas().iloc[:, 0]["1990-10-01":"1991-03-31"]
    totals = rain.rolling(DAYS).sum()
    wettest = rain[: totals.idxmax()].iloc[-DAYS:]
    ax.bar(rain.index, rain, 1, color=GREY)
    ax.bar(wettest.index, wettest, 1, color=RED, label=f"this winter's wettest 10 days: {totals.max():.0f} mm")
    ax.set(ylabel="rain (mm per day)", ylim=(0, 1.25 * rain.max()))
    ax.legend(frameon=False)


def resampling(ax, generator):
    days = generator.simulate(years=1, seed=4, source_dates=True).squeeze().isel(time=slice(0, 21))
    bars = ax.bar(np.arange(1, 22), days["pr"], color=BLUE)
    dates = pd.DatetimeIndex(days["source_date"].values).strftime("%d %b %Y")
    ax.bar_label(bars, dates, rotation=90, padding=3, fontsize=8)
    ax.set(xlabel="day of a synthetic January", ylabel="rain (mm)", xticks=range(1, 22, 2))
    ax.set_ylim(0, 1.7 * days["pr"].max())


def tail(ax, generator):
    def ranked(rain):
        """The largest days, and the years between days that are as large."""
        largest = np.sort(np.ravel(rain))[::-1][: int(2 * np.size(rain) / 365.25)]
        return np.size(rain) / 365.25 / np.arange(1, len(largest) + 1), largest

    plain = wg.Generator(tail=None).fit(generator.record)
    for source, colour, label in ((plain, GREY, "resampling alone"), (generator, BLUE, "with the tail")):
        years, amounts = ranked(source.simulate(years=10_000, seed=1)["pr"].values)
        ax.semilogx(years[years <= 1000], amounts[years <= 1000], color=colour, label=label)
    ax.semilogx(*ranked(generator.record.pr), "o", color=RED, markersize=4, label="the record's heaviest days")
    ax.set(xlabel="years between days that are as wet", ylabel="rain in a day (mm)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.legend(frameon=False)


def simulation(ax, generator):
    simulated = generator.maxima(DAYS, WINTER, YEARS).values.ravel()
    (observed,) = generator.observed_maxima(DAYS, WINTER).values()
    level = np.sort(simulated)[-YEARS // PERIOD]
    ax.plot(np.arange(len(observed)) - 100, observed, "o", color=RED, markersize=3, label="the record's winters")
    ax.plot(simulated, ".", color=BLUE, markersize=2.5, label="synthetic winters")
    ax.axhline(level, color="k", linewidth=1, label=f"reached in {YEARS // PERIOD} of {YEARS:,}: {level:.0f} mm")
    ax.set(xlabel="winter", ylabel="wettest 10 days (mm)", ylim=(None, 1.15 * simulated.max()))
    ax.legend(frameon=False, ncols=3, loc="upper center")


def interval(ax, generator):
    wg.plots.gumbel(generator, generator.design(DAYS, [100, 1000], WINTER, curve=True), ax=ax)


def save(name, height, draw, *arguments):
    figure = Figure(figsize=(8, height), layout="constrained")
    draw(styled_axes(figure.subplots()), *arguments)
    figure.savefig(Path(__file__).parent / "images" / f"how-{name}.png", dpi=100)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wg.WeathergenWarning)
    fitted = wg.Generator().fit(wg.example_record())
    save("diagram", 1.8, diagram)
    for step in (record, resampling, tail, simulation):
        save(step.__name__, 3, step, fitted)
    save("interval", 4, interval, fitted)
