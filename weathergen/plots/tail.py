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
from weathergen.plots.figures import COLOURS, check_picture_name, keep, literal, panels, save, styled
from weathergen.records.output_units import mm_per
from weathergen.system.arrays import Floats
from weathergen.system.files import check_target, staged
from weathergen.system.paths import safe_names
from weathergen.tail_analysis.station import TailAnalysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DATA, _FIT = COLOURS[:2]
_FEWEST = 30


def _label(name: str, analysis: TailAnalysis, units: str) -> str:
    return f"{name} ({units})" if analysis.unit else name


def _tally(analysis: TailAnalysis) -> Tally:
    """Declustering thins only the values above the threshold; with the rest, plots would show a false kink there."""
    below = analysis.values <= just_above(analysis.thresholds[0])
    return Tally.of(np.where(below & bool(analysis.settings.decluster), 0, analysis.values))


def _thresholds(tally: Tally) -> Floats:
    """Between recorded values, as far as enough excesses remain for a fit."""
    usable = tally.values[tally.exceedances(tally.values) >= _FEWEST]
    return tally.between(np.linspace(usable[0], usable[-1], 100)) if len(usable) else usable


def _by_threshold(ax: Axes, analysis: TailAnalysis, u: Floats, estimate: Floats, error: Floats, units: str) -> None:
    confidence, size = analysis.settings.confidence, mm_per(units)
    lower, upper = normal_bounds(estimate, error, confidence)
    ax.fill_between(u / size, lower, upper, color=_DATA, alpha=0.2, linewidth=0, label=f"{confidence:.0%} interval")
    ax.plot(u / size, estimate, color=_DATA, label="above each threshold")
    keep(ax, "above each threshold", u / size, estimate, lower, upper)
    if analysis.fit is not None:
        low, high = np.divide(analysis.thresholds, size)
        ax.axvspan(low, high, color="0.4", alpha=0.15 if high > low else 1, zorder=0, label="threshold used")
    ax.set_xlabel(_label("threshold", analysis, units))


def _line(ax: Axes, label: str, x: Floats, y: Floats) -> None:
    """The "observed" points, or the "fit"."""
    if label == "fit":
        ax.plot(x, y, color=_FIT, label=label)
    else:
        ax.plot(x, y, ".", color=_DATA, markersize=4, label=label)
    keep(ax, label, x, y)


def _scale_at(analysis: TailAnalysis, u: Floats) -> Floats:
    origin = analysis.fit.threshold if isinstance(analysis.fit, PeaksFit) else 0
    return analysis.parameters["scale"][0] + analysis.parameters["shape"][0] * (u - origin)


def plot_stability(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """The shape by censored ML against the threshold. Where a GPD holds, it is level."""
    ax, tally, rows = styled(ax), _tally(analysis), []
    for threshold in _thresholds(tally).tolist():
        try:
            fit = fit_above(tally, threshold, "censored", analysis.resolution)
            rows.append((threshold, fit.shape, np.sqrt(fit.covariance()[0, 0])))
        except FitError:
            rows.append((threshold, np.nan, np.nan))
    u, shape, error = np.reshape(rows, (-1, 3)).T
    _by_threshold(ax, analysis, u, shape, error, units)
    if analysis.fit is not None:
        ax.axhline(analysis.parameters["shape"][0], color=_FIT, label="fit")
    ax.set(ylabel="shape", title="Threshold stability")
    ax.legend()
    return ax


def plot_mean_residual_life(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """The mean excess against the threshold. Where a GPD holds, it is a straight line."""
    ax, tally = styled(ax), _tally(analysis)
    u, mean, variance = mean_excesses(tally, _thresholds(tally))
    size = mm_per(units)
    _by_threshold(ax, analysis, u, mean / size, np.sqrt(variance) / size, units)
    if analysis.fit is not None and (shape := analysis.parameters["shape"][0]) < 1:
        u = u[u >= analysis.thresholds[0]]
        _line(ax, "fit", u / size, _scale_at(analysis, u) / (1 - shape) / size)
    ax.set(ylabel=_label("mean excess", analysis, units), title="Mean residual life")
    ax.legend()
    return ax


def _observed(analysis: TailAnalysis) -> tuple[Floats, Floats]:
    """The distinct values, and how often a year each is passed, counting half of its own occurrences."""
    tally = _tally(analysis)
    years = analysis.years / analysis.rate_factor(analysis.thresholds[0])
    return tally.values, (tally.exceedances(tally.values) + tally.counts / 2) / years


def plot_survival(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """How often each amount is passed, observed and fitted."""
    ax, fit = styled(ax), analysis.fit
    values, rates = _observed(analysis)
    _line(ax, "observed", values / mm_per(units), rates)
    if fit is not None:
        x = np.linspace(analysis.thresholds[0], 1.1 * values[-1], 200)
        if isinstance(fit, MTMFit):
            fitted = analysis.days_per_year * fit.survival(x)
        else:
            fitted = fit.rate * fit.fit.survival(x - fit.threshold)
        _line(ax, "fit", x / mm_per(units), np.where(fitted > rates[-1] / 100, fitted, np.nan))
    ax.set(yscale="log", xlabel=_label("amount", analysis, units), ylabel="times passed per year", title="Survival")
    ax.legend(frameon=False)
    return ax


def plot_return_levels(analysis: TailAnalysis, ax: Axes | None = None, units: str = "mm") -> Axes:
    """Return levels with their intervals, and the largest values at their empirical return periods."""
    ax = styled(ax)
    values, rates = _observed(analysis)
    rare = rates < 2.5
    size = mm_per(units)
    _line(ax, "observed", -1 / np.expm1(-rates[rare]), values[rare] / size)
    if analysis.fit is not None:
        periods = np.geomspace(1.1, max(*analysis.settings.return_periods, 2 * analysis.years), 200)
        _line(ax, "fit", periods, analysis.return_level(periods) / size)
        asked, amount, lower, upper = (analysis.levels / [1, size, size, size]).T
        keep(ax, "return levels", asked, amount, lower, upper)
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
        xscale="log", xlabel="return period (years)", ylabel=_label("amount", analysis, units), title="Return levels"
    )
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.legend(frameon=False, loc="upper left")
    return ax


def tail_figure(analysis: TailAnalysis, units: str = "mm") -> Figure:
    """All four plots."""
    figure, axes = panels(4)
    for plot, ax in zip(
        (plot_stability, plot_mean_residual_life, plot_survival, plot_return_levels), axes, strict=True
    ):
        plot(analysis, ax, units)
    season = f", season {analysis.settings.season}" if analysis.settings.season else ""
    outcome = "no threshold passes" if analysis.fit is None else f"method {analysis.method}"
    figure.suptitle(literal(f"{analysis.station}{season}: {outcome}"))
    return figure


def _is_picture(path: Path) -> bool:
    return bool(path.suffix) and not path.is_dir()


def check_plot_target(path: Path, stations: int, *, overwrite: bool) -> None:
    """Refuse, before the work starts, what `save_tail_plots` would."""
    if _is_picture(path):
        check_picture_name(path)
        if stations > 1:
            raise InputError(f"There are {stations} stations, so --plot must name a folder.")
    check_target(path, overwrite=overwrite, folder=not _is_picture(path))


def save_tail_plots(analyses: Sequence[TailAnalysis], path: Path, units: str, *, overwrite: bool) -> None:
    """One picture, or a folder with one per station."""
    if _is_picture(path):
        save(tail_figure(analyses[0], units), path, overwrite=overwrite)
        return
    with staged(path, overwrite=overwrite, folder=True) as folder:
        folder.mkdir()
        for analysis, name in zip(analyses, safe_names([a.station for a in analyses]), strict=True):
            save(tail_figure(analysis, units), folder / f"{name}.png", overwrite=False)
