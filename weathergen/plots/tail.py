"""Diagnostic plots of a tail analysis. Each draws on the axes given, or on new ones, and returns them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from weathergen.errors import FitError, InputError
from weathergen.extremes.gpd.fitting import fit_above, normal_bounds
from weathergen.extremes.gpd.mtm import MTMFit
from weathergen.extremes.gpd.peaks import PeaksFit
from weathergen.extremes.tally import Tally, just_above
from weathergen.extremes.thresholds.residual_life import mean_excesses
from weathergen.plots.figures import COLOURS, check_picture_name, escaped, panels, record_numbers, save, styled_axes
from weathergen.records.output_units import mm_per
from weathergen.system.arrays import Floats
from weathergen.system.files import check_target, staged
from weathergen.system.paths import safe_names
from weathergen.tail_analysis.result import TailAnalysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DATA, _FIT = COLOURS[:2]
_MIN_EXCESSES = 30


def _with_unit(name: str, analysis: TailAnalysis, units: str) -> str:
    """Return an axis label with its unit; undated peaks have none."""
    return f"{name} ({units})" if analysis.unit else name


def _plotted_values(analysis: TailAnalysis) -> Tally:
    """Return the tally of the values to plot.

    Declustering thins only the values above the threshold. Those below it are then left out, since the plots would show
    a false kink at the threshold.
    """
    below = analysis.values <= just_above(analysis.thresholds[0])
    return Tally.of(np.where(below & bool(analysis.settings.decluster), 0, analysis.values))


def _trial_thresholds(tally: Tally) -> Floats:
    """Return thresholds to plot against. They lie between recorded values, and leave enough excesses for a fit."""
    usable = tally.values[tally.exceedances(tally.values) >= _MIN_EXCESSES]
    return tally.between(np.linspace(usable[0], usable[-1], 100)) if len(usable) else usable


def _draw_against_threshold(
    ax: Axes, analysis: TailAnalysis, u: Floats, estimate: Floats, error: Floats, units: str
) -> None:
    """Draw an estimate at each threshold `u` with its normal interval, and mark the threshold that was used."""
    confidence, size = analysis.settings.confidence, mm_per(units)
    lower, upper = normal_bounds(estimate, error, confidence)
    ax.fill_between(u / size, lower, upper, color=_DATA, alpha=0.2, linewidth=0, label=f"{confidence:.0%} interval")
    ax.plot(u / size, estimate, color=_DATA, label="above each threshold")
    record_numbers(ax, "above each threshold", u / size, estimate, lower, upper)
    if analysis.fit is not None:
        low, high = np.divide(analysis.thresholds, size)
        ax.axvspan(low, high, color="0.4", alpha=0.15 if high > low else 1, zorder=0, label="threshold used")
    ax.set_xlabel(_with_unit("threshold", analysis, units))


def _draw_series(ax: Axes, label: str, x: Floats, y: Floats) -> None:
    """Draw the series labelled "fit" as a line, and any other as points."""
    if label == "fit":
        ax.plot(x, y, color=_FIT, label=label)
    else:
        ax.plot(x, y, ".", color=_DATA, markersize=4, label=label)
    record_numbers(ax, label, x, y)


def _scale_at(analysis: TailAnalysis, u: Floats) -> Floats:
    """Return the scale of the fitted GPD for the excesses over each threshold `u`."""
    origin = analysis.fit.threshold if isinstance(analysis.fit, PeaksFit) else 0
    return analysis.parameters["scale"][0] + analysis.parameters["shape"][0] * (u - origin)


def plot_stability(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """Plot the shape, by censored maximum likelihood, against the threshold. Where a GPD holds, it is level."""
    ax, tally, rows = styled_axes(ax), _plotted_values(analysis), []
    for threshold in _trial_thresholds(tally).tolist():
        try:
            fit = fit_above(tally, threshold, "censored", analysis.resolution)
            rows.append((threshold, fit.shape, np.sqrt(fit.covariance()[0, 0])))
        except FitError:
            rows.append((threshold, np.nan, np.nan))
    u, shape, error = np.reshape(rows, (-1, 3)).T
    _draw_against_threshold(ax, analysis, u, shape, error, units)
    if analysis.fit is not None:
        ax.axhline(analysis.parameters["shape"][0], color=_FIT, label="fit")
    ax.set(ylabel="shape", title="Threshold stability")
    ax.legend()
    return ax


def plot_mean_residual_life(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """Plot the mean excess against the threshold. Where a GPD holds, it is a straight line."""
    ax, tally = styled_axes(ax), _plotted_values(analysis)
    u, mean, variance = mean_excesses(tally, _trial_thresholds(tally))
    size = mm_per(units)
    _draw_against_threshold(ax, analysis, u, mean / size, np.sqrt(variance) / size, units)
    shape = np.inf if analysis.fit is None else analysis.parameters["shape"][0]
    if shape < 1:  # otherwise there is no finite mean
        u = u[u >= analysis.thresholds[0]]
        _draw_series(ax, "fit", u / size, _scale_at(analysis, u) / (1 - shape) / size)
    ax.set(ylabel=_with_unit("mean excess", analysis, units), title="Mean residual life")
    ax.legend()
    return ax


def _observed_rates(analysis: TailAnalysis) -> tuple[Floats, Floats]:
    """Return the distinct values, and each one's exceedances per year, counting half of its own occurrences."""
    tally = _plotted_values(analysis)
    years = analysis.years / analysis.rate_factor(analysis.thresholds[0])
    return tally.values, (tally.exceedances(tally.values) + tally.counts / 2) / years


def plot_survival(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """Plot the observed and fitted exceedances per year against the amount."""
    ax, fit = styled_axes(ax), analysis.fit
    values, rates = _observed_rates(analysis)
    _draw_series(ax, "observed", values / mm_per(units), rates)
    if fit is not None:
        x = np.linspace(analysis.thresholds[0], 1.1 * values[-1], 200)
        if isinstance(fit, MTMFit):
            fitted = analysis.days_per_year * fit.survival(x)
        else:
            fitted = fit.rate * fit.fit.survival(x - fit.threshold)
        _draw_series(ax, "fit", x / mm_per(units), np.where(fitted > rates[-1] / 100, fitted, np.nan))
    ax.set(yscale="log", xlabel=_with_unit("amount", analysis, units), ylabel="exceedances per year", title="Survival")
    ax.legend(frameon=False)
    return ax


def plot_return_levels(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """Plot return levels with their intervals, and the largest values at their empirical return periods."""
    ax = styled_axes(ax)
    values, rates = _observed_rates(analysis)
    rare = rates < 2.5
    size = mm_per(units)
    _draw_series(ax, "observed", -1 / np.expm1(-rates[rare]), values[rare] / size)
    if analysis.fit is not None:
        periods = np.geomspace(1.1, max(*analysis.settings.return_periods, 2 * analysis.years), 200)
        _draw_series(ax, "fit", periods, analysis.return_level(periods) / size)
        asked, amount, lower, upper = (analysis.levels / [1, size, size, size]).T
        record_numbers(ax, "return levels", asked, amount, lower, upper)
        ax.vlines(
            asked,
            lower,
            upper,
            color=_FIT,
            linewidth=4,
            alpha=0.4,
            label=f"{analysis.settings.confidence:.0%} interval",
        )
    ax.set(
        xscale="log",
        xlabel="return period (years)",
        ylabel=_with_unit("amount", analysis, units),
        title="Return levels",
    )
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.legend(frameon=False, loc="upper left")
    return ax


def tail_figure(analysis: TailAnalysis, units: str = "mm") -> Figure:
    """Return a figure with the four diagnostic plots of one station."""
    figure, axes = panels(4)
    for plot, ax in zip(
        (plot_stability, plot_mean_residual_life, plot_survival, plot_return_levels), axes, strict=True
    ):
        plot(analysis, ax, units)
    season = f", season {analysis.settings.season}" if analysis.settings.season else ""
    outcome = "no threshold passes" if analysis.fit is None else f"method {analysis.method}"
    figure.suptitle(escaped(f"{analysis.station}{season}: {outcome}"))
    return figure


def _is_one_file(path: Path) -> bool:
    """Return whether a path names a single file, and not a folder for a picture per station."""
    return bool(path.suffix) and not path.is_dir()


def check_plot_target(path: Path, stations: int, *, overwrite: bool) -> None:
    """Refuse a path that `save_tail_plots` would refuse, so that this is known before the work starts."""
    if _is_one_file(path):
        check_picture_name(path)
        if stations > 1:
            raise InputError(f"There are {stations} stations, so --plot must name a folder.")
    check_target(path, overwrite=overwrite, folder=not _is_one_file(path))


def save_tail_plots(analyses: Sequence[TailAnalysis], path: Path, units: str, *, overwrite: bool) -> None:
    """Save the diagnostic plots: one station's in a file, or a picture per station in a folder."""
    if _is_one_file(path):
        save(tail_figure(analyses[0], units), path, overwrite=overwrite)
        return
    with staged(path, overwrite=overwrite, folder=True) as folder:
        folder.mkdir()
        for analysis, name in zip(analyses, safe_names([a.station for a in analyses]), strict=True):
            save(tail_figure(analysis, units), folder / f"{name}.png", overwrite=False)
