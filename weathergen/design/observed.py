"""The record's own maxima, and the GEV and Gumbel distributions fitted to them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weathergen.design.levels import Levels
from weathergen.design.totals import Totals
from weathergen.errors import FitError, notify, warn
from weathergen.extremes.gev import fit_gev, return_level_interval
from weathergen.models.history import History
from weathergen.system.arrays import Floats

_SHAPES = {"gev": None, "gumbel": 0.0}
_MIN_MAXIMA = 5
_SURPRISING = 0.01


class Observed(NamedTuple):
    """The maxima of one duration and series, by their positions in `Totals`; `dropped` seasons had too many gaps."""

    duration: int
    series: int
    maxima: Floats
    dropped: int


def observed_maxima(history: History | None, totals: Totals) -> list[Observed]:
    """Stations count as measured. Their mean uses the filled values, or else one gap anywhere would spoil a day."""
    if history is None:
        return []
    series = list(history.observed.T)
    if totals.weights is not None:
        series.append(totals.series(history.pr)[-1])
    return [
        Observed(d, s, *windows.observed_maxima(rain, history.first))
        for d, windows in enumerate(totals.windows)
        for s, rain in enumerate(series)
    ]


def classical_levels(
    observed: Sequence[Observed], totals: Totals, periods: Sequence[float], confidence: float | None
) -> dict[str, Levels]:
    """By method, what the distributions that are fitted to the observed maxima give."""
    probability = 1 - 1 / np.array(periods)
    results = {method: Levels.empty((len(periods), len(totals.windows), len(totals.names))) for method in _SHAPES}
    failed = {}
    for d, s, maxima, _ in observed:
        for method, shape in _SHAPES.items():
            levels, name = results[method], totals.names[s]
            try:
                if len(maxima) < _MIN_MAXIMA:
                    raise FitError(f"Only {len(maxima)} season(s) are complete enough; {_MIN_MAXIMA} are needed.")
                levels.amount[:, d, s] = fit_gev(maxima, shape=shape).quantile(probability).clip(min=0)
                if confidence is not None:
                    bounds = return_level_interval(maxima, probability, confidence, shape=shape)
                    levels.lower[:, d, s], levels.upper[:, d, s] = bounds.clip(min=0)
            except FitError as error:
                failed[name] = f"No {method} fit for {name!r}: {error}"
    _note_dropped(observed, totals)
    for message in failed.values():
        warn(message)
    return results


def _note_dropped(observed: Sequence[Observed], totals: Totals) -> None:
    worst = max(observed, key=lambda own: (own.dropped, len(own.maxima)))
    if worst.dropped:
        others = len({own.series for own in observed if own.dropped}) - 1
        notify(
            f"Observed maxima: dropped {worst.dropped} incomplete season(s) and kept {len(worst.maxima)} for "
            f"{totals.names[worst.series]!r}{f', and fewer for {others} other series' if others else ''}."
        )


def check_largest(observed: Sequence[Observed], simulated: Floats, totals: Totals) -> None:
    """Warn if the record holds a total that the generator would hardly ever put in a record of that length."""
    for d, s, maxima, _ in observed:
        if not 0 < len(maxima) <= _SURPRISING * len(simulated):
            continue
        reached = int((simulated[:, d, s] >= maxima.max() * (1 - 1e-5)).sum())
        if len(maxima) * reached / len(simulated) < _SURPRISING / len(totals.names):
            warn(
                f"The record's largest {totals.durations[d]}-day total at {totals.names[s]!r}, "
                f"{maxima.max():,.0f} mm, is reached in only {reached:,} of {len(simulated):,} simulated years. "
                "If it is real, the simulated amounts are likely too low."
            )
            return
