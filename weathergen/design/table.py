"""The design table: the generator's answer, with the classical fits to the observed maxima beside it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.design.exact import NoExactDistributionError, SeasonalMaximum, exact_maximum
from weathergen.design.intervals import bootstrap_interval, on_refits, refit_years
from weathergen.design.maxima import Windows
from weathergen.design.quantiles import return_levels
from weathergen.design.request import ENOUGH_PER_PERIOD, Totals
from weathergen.design.simulated import simulate_maxima
from weathergen.errors import FitError, InputError, notify, warn
from weathergen.extremes.gev import fit_gev, return_level_interval
from weathergen.models.assembly import Fit
from weathergen.models.history import History
from weathergen.models.parametric.model import ParametricFit
from weathergen.models.weather import Change
from weathergen.records.seasons import DAYS_PER_YEAR
from weathergen.system.arrays import Floats
from weathergen.system.parallel import Progress

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["station", "duration", "return_period", "method", "amount_mm", "lower_mm", "upper_mm", "mc_error_mm"]
_MIN_MAXIMA = 5
_MIN_EXCEEDANCES = 5  # from which a return period is estimated
_SURPRISING = 0.01
_AMOUNT, _LOWER, _UPPER, _ERROR = range(4)
Observed = tuple[int, int, Floats, int]


@dataclass(frozen=True, eq=False)
class Request:
    totals: Totals
    periods: Sequence[float]
    years: int
    confidence: float | None
    refits: int
    seed: int
    threads: int | None
    change: Change | None

    def __post_init__(self) -> None:
        longest = max(self.periods)
        if self.years < ENOUGH_PER_PERIOD * longest:
            effect = "gives no estimate" if self.years + 1 < longest else "leaves a large Monte Carlo error"
            warn(
                f"{self.years:,} simulated years are too few for a return period of {longest:,.10g}, which {effect}. "
                f"Use {math.ceil(ENOUGH_PER_PERIOD * longest):,} or more, or leave the years out."
            )


def exact_distribution(fit: Fit, windows: Windows) -> SeasonalMaximum:
    if not isinstance(fit.model, ParametricFit) or fit.recipe.cap is not None:
        raise NoExactDistributionError("Only the parametric model, without a cap, has an exact distribution.")
    return exact_maximum(fit.model, windows)


def observed_maxima(history: History, totals: Totals) -> Iterator[Observed]:
    """For each duration and series: their numbers, the maxima, and how many seasons had too many gaps.

    Stations count as measured. Their mean uses the filled values, or else one gap anywhere would spoil a day.
    """
    series = list(history.observed.T) + ([] if totals.weights is None else [totals.series(history.pr)[-1]])
    for d, windows in enumerate(totals.windows):
        for s, rain in enumerate(series):
            yield d, s, *windows.observed_maxima(rain, history.first)


def design_table(fit: Fit, request: Request, maxima: Floats, progress: Progress | None) -> pd.DataFrame:
    """Rows from the simulated `maxima` (year x duration x series) and from all other methods that apply."""
    import pandas as pd

    totals = request.totals
    # For each method: quantity x return period x duration x series.
    results: dict[str, Floats] = defaultdict(lambda: np.full((4, len(request.periods), *maxima.shape[1:]), np.nan))
    results["simulation"][[_AMOUNT, _ERROR]] = return_levels(maxima, request.periods)
    has_exact = _add_exact(results, fit, request)
    if request.confidence is not None:
        _add_intervals(results, fit, request, has_exact, progress)
    if fit.history is not None and request.change is None:
        observed = list(observed_maxima(fit.history, totals))
        _add_classical(results, observed, request)
        _check_largest(observed, maxima, totals)
    rows = [
        (name, int(windows.duration), period, method, *values[:, t, d, s])
        for s, name in enumerate(totals.names)
        for d, windows in enumerate(totals.windows)
        for t, period in enumerate(request.periods)
        for method, values in results.items()
        if method != "exact" or d in has_exact
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def compared(table: pd.DataFrame, maxima: Floats, totals: Totals, baseline: pd.DataFrame) -> pd.DataFrame:
    """The table with each simulated amount's change against `baseline`, and the return period of that one's amount."""
    for name in ("season", "window", "weights"):
        if baseline.attrs.get(name) != table.attrs[name]:
            raise InputError(f"baseline must be a design table with the same {name}, {table.attrs[name]}.")
    keys = COLUMNS[:4]
    before = table[keys].merge(baseline[baseline["method"] == "simulation"], how="left", on=keys)["amount_mm"]
    durations = [windows.duration for windows in totals.windows]
    passed = np.array(
        [
            (maxima[:, durations.index(duration), totals.names.index(name)] > amount).sum()
            for name, duration, amount in zip(table["station"], table["duration"], before, strict=True)
        ]
    )
    return table.assign(
        change_percent=100 * (table["amount_mm"] / before.where(before > 0) - 1),
        new_return_period=len(maxima) / np.where(passed >= _MIN_EXCEEDANCES, passed, np.nan),
    )


def _add_exact(results: dict[str, Floats], fit: Fit, request: Request) -> list[int]:
    """Fill in the exact levels; gives the durations that have them. Eq. 7 then gets the exact density."""
    found, why_not = [], None
    for d, windows in enumerate(request.totals.windows if request.change is None else ()):
        try:
            exact = exact_distribution(fit, windows)
        except NoExactDistributionError as reason:
            why_not = f"No exact rows for {windows.duration} days. {reason}"
            continue
        found.append(d)
        results["exact"][_AMOUNT, :, d, 0] = levels = exact.return_level(request.periods)
        if levels.all() and request.years + 1 >= max(request.periods):
            results["simulation"][_ERROR, :, d, 0] = exact.standard_error(request.periods, request.years)
    if why_not and isinstance(fit.model, ParametricFit):
        notify(why_not)
    return found


def _add_intervals(
    results: dict[str, Floats], fit: Fit, request: Request, has_exact: Sequence[int], progress: Progress | None
) -> None:
    from scipy.special import ndtri

    assert request.confidence is not None
    totals, simulation = request.totals, results["simulation"]
    if fit.history is None or (getattr(fit.recipe.model, "parameters", None) and fit.tail is None):
        # Given parameters have no uncertainty that we know of, so only Monte Carlo error is left.
        margin = ndtri((1 + request.confidence) / 2) * simulation[_ERROR]
        simulation[[_LOWER, _UPPER]] = np.maximum(simulation[_AMOUNT] - margin, 0), simulation[_AMOUNT] + margin
        if has_exact:
            results["exact"][[_LOWER, _UPPER]] = results["exact"][_AMOUNT]
        return
    years = refit_years(max(request.periods), request.years)

    def evaluate(refit: Fit, key: int) -> dict[str, Any]:
        maxima = simulate_maxima(refit.weather(request.change), totals, key, years, threads=1)
        exact = np.zeros((2, *simulation.shape[1:]))
        for d in has_exact:
            exact[0, :, d, 0] = exact_distribution(refit, totals.windows[d]).return_level(request.periods)
        return {"simulation": return_levels(maxima, request.periods), "exact": exact}

    options = {"refits": request.refits, "seed": request.seed, "threads": request.threads}
    refits = on_refits(fit, totals.season, evaluate, **options, progress=progress)  # type: ignore[arg-type]
    record_years = fit.history.usable.sum() / DAYS_PER_YEAR
    for method, values in results.items() if refits else ():
        spread = [refit[method] for refit in refits]
        error = np.nan_to_num(values[_ERROR])
        values[[_LOWER, _UPPER]] = bootstrap_interval(values[_AMOUNT], error, spread, request.confidence, record_years)


def _add_classical(results: dict[str, Floats], observed: Sequence[Observed], request: Request) -> None:
    probability = 1 - 1 / np.array(request.periods)
    dropped: dict[str, tuple[int, int]] = {}
    failed = {}
    for d, s, maxima, gappy in observed:
        name = request.totals.names[s]
        if gappy:
            dropped[name] = max(dropped.get(name, (0, 0)), (gappy, len(maxima)))
        for method, shape in (("gev", None), ("gumbel", 0.0)):
            values = results[method][:, :, d, s]
            try:
                if len(maxima) < _MIN_MAXIMA:
                    raise FitError(f"Only {len(maxima)} season(s) are complete enough; {_MIN_MAXIMA} are needed.")
                values[_AMOUNT] = fit_gev(maxima, shape=shape).quantile(probability).clip(min=0)
                if request.confidence is not None:
                    bounds = return_level_interval(maxima, probability, request.confidence, shape=shape)
                    values[[_LOWER, _UPPER]] = bounds.clip(min=0)
            except FitError as error:
                failed[name] = f"No {method} fit for {name!r}: {error}"
    if dropped:
        name = max(dropped, key=lambda name: dropped[name])
        others = f", and fewer for {len(dropped) - 1} other series" if len(dropped) > 1 else ""
        notify(
            f"Observed maxima: dropped {dropped[name][0]} incomplete season(s) and kept {dropped[name][1]} "
            f"for {name!r}{others}."
        )
    for message in failed.values():
        warn(message)


def _check_largest(observed: Sequence[Observed], simulated: Floats, totals: Totals) -> None:
    """Warn if the record holds a total that the generator would hardly ever put in a record of that length."""
    for d, s, maxima, _ in observed:
        if not 0 < len(maxima) <= _SURPRISING * len(simulated):
            continue
        reached = int((simulated[:, d, s] >= maxima.max() * (1 - 1e-5)).sum())
        if len(maxima) * reached / len(simulated) < _SURPRISING / len(totals.names):
            warn(
                f"The record's largest {totals.windows[d].duration}-day total at {totals.names[s]!r}, "
                f"{maxima.max():,.0f} mm, is reached in only {reached:,} of {len(simulated):,} simulated years. "
                "If it is real, the simulated amounts are likely too low."
            )
            return
