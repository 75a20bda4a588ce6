"""Plots of a design table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import check_choice
from weathergen.generator import Generator
from weathergen.plots.figures import COLOURS, literal, panels, save, styled
from weathergen.system.arrays import Floats
from weathergen.system.files import PathLike

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_METHODS = {"gev": ("GEV", "--"), "gumbel": ("Gumbel", ":"), "exact": ("exact", "-.")}


def _variate(return_period: ArrayLike) -> Floats:
    return -np.log(-np.log1p(-1 / np.asarray(return_period, dtype=np.float64)))


def _observed(generator: Generator, table: pd.DataFrame, station: str, duration: int) -> Floats:
    run = table.attrs
    maxima = generator.observed_maxima(duration, run["season"], run["window"], weights=run["weights"])
    return np.sort(maxima.get(station, np.empty(0)))


def _rows(table: pd.DataFrame, station: str | None) -> tuple[str, pd.DataFrame]:
    station = table["station"].iloc[-1] if station is None else station
    check_choice("station", station, table["station"].unique())
    return station, table[table["station"] == station].sort_values(["duration", "return_period"])


def _subtitle(table: pd.DataFrame, station: str) -> str:
    season = table.attrs["season"]
    return f"{literal(station)}, {'calendar year' if season == '01-01:12-31' else season.replace(':', ' to ')}"


def gumbel(
    generator: Generator,
    table: pd.DataFrame,
    *,
    duration: int | None = None,
    station: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The amounts in `table`, which `generator.design` made, against return period, with the observed maxima.

    By default it shows the first duration, and the areal mean of several stations.
    """
    station, rows = _rows(table, station)
    duration = int(table["duration"].iloc[0]) if duration is None else duration
    check_choice("duration", str(duration), map(str, table["duration"].unique()))
    ax = styled(ax)
    for method, own in rows[rows["duration"] == duration].groupby("method", sort=False):
        x = _variate(own["return_period"])
        if method == "simulation":
            ax.plot(x, own["amount_mm"], color=COLOURS[0], linewidth=2, marker="o" * (len(x) == 1), label="simulation")
            if confidence := table.attrs["confidence"]:
                label = f"its {confidence * 100:g}% interval"
                ax.fill_between(
                    x, own["lower_mm"], own["upper_mm"], color=COLOURS[0], alpha=0.16, linewidth=0, label=label
                )
        else:
            label, line = _METHODS[str(method)]
            ax.plot(x, own["amount_mm"], line, color=COLOURS[1 + list(_METHODS).index(str(method))], label=label)
    observed = _observed(generator, table, station, duration)
    # Gringorten's plotting positions.
    periods = (len(observed) + 0.12) / (np.arange(len(observed), 0, -1) - 0.44)
    ax.plot(_variate(periods), observed, "o", color="black", markersize=3.5, label=f"{len(observed)} observed maxima")
    longest = max(rows["return_period"].max(), periods.max(initial=0))
    ticks = [t for t in (2, 5, 10, 25, *(10**n for n in range(2, 8))) if t <= longest * 1.01]
    ax.set_xticks(_variate(ticks), [f"{tick:,}" for tick in ticks])
    ax.set(xlabel="return period (years)", ylabel=f"{duration}-day rainfall (mm)", title=_subtitle(table, station))
    ax.legend(frameon=False, loc="upper left")
    return ax


def depth_duration_frequency(
    generator: Generator,
    table: pd.DataFrame,
    *,
    return_periods: Sequence[float] | None = None,
    station: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Simulated amounts against duration, a curve per return period, with the record's where it is long enough."""
    station, rows = _rows(table, station)
    rows = rows[rows["method"] == "simulation"]
    durations = rows["duration"].unique()
    observed = [_observed(generator, table, station, int(duration)) for duration in durations]
    ax = styled(ax)
    for n, period in enumerate(rows["return_period"].unique() if return_periods is None else return_periods):
        own, colour = rows[rows["return_period"] == period], COLOURS[n % len(COLOURS)]
        ax.plot(own["duration"], own["amount_mm"], color=colour, label=f"{period:,g} years")
        ax.fill_between(own["duration"], own["lower_mm"], own["upper_mm"], color=colour, alpha=0.14, linewidth=0)
        if min(map(len, observed)) >= 2 * period:
            amounts = [np.quantile(maxima, 1 - 1 / period, method="weibull") for maxima in observed]
            ax.plot(durations, amounts, "o", color=colour, markeredgecolor="black")
    ax.plot([], [], "o", color="white", markeredgecolor="black", label="observed")
    ax.set(xscale="log", xlabel="duration (days)", ylabel="rainfall (mm)", title=_subtitle(table, station))
    ax.set_xticks(durations, map(str, durations))
    ax.minorticks_off()
    ax.legend(frameon=False, loc="upper left")
    return ax


def save_gumbel_plots(generator: Generator, table: pd.DataFrame, path: PathLike, *, overwrite: bool) -> None:
    durations = table["duration"].unique()
    figure, axes = panels(len(durations))
    for duration, ax in zip(durations, axes, strict=True):
        gumbel(generator, table, duration=int(duration), ax=ax)
    save(figure, path, overwrite=overwrite)
