"""The classical estimates: GEV and Gumbel distributions fitted to the record's own maxima."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from weathergen.design.estimation.levels import Levels
from weathergen.design.estimation.request import Request
from weathergen.design.options import Duration
from weathergen.design.totals.observed import SURPRISING, Observed, observed_maxima
from weathergen.design.totals.series import Totals
from weathergen.errors import FitError, notify, once_per_topic, warn, warn_of_station
from weathergen.extremes.gev import fit_gev, return_level_interval
from weathergen.records.durations import by_length, duration_adjective, durations_words
from weathergen.system.arrays import Floats
from weathergen.system.words import counted

# The GEV shape that each method fixes; None if it is estimated.
_SHAPES = {"gev": None, "gumbel": 0.0}
_MIN_MAXIMA = 5


def classical_levels(
    observed: Sequence[Observed], totals: Totals, exceedance: Floats, confidence: float | None
) -> dict[str, Levels]:
    """Return the GEV and Gumbel levels with these annual `exceedance` probabilities. Warns if a fit fails."""
    probability = 1 - exceedance
    results = {method: Levels.empty((len(probability), len(totals.windows), len(totals.names))) for method in _SHAPES}
    failed = {}
    for d, s, maxima, _ in observed:
        for method, shape in _SHAPES.items():
            levels, name = results[method], totals.names[s]
            try:
                if len(maxima) < _MIN_MAXIMA:
                    seasons = counted(len(maxima), "{season is|seasons are}")
                    raise FitError(f"Only {seasons} complete enough; {_MIN_MAXIMA} are needed.")
                levels.amount[:, d, s] = fit_gev(maxima, shape=shape).quantile(probability).clip(min=0)
                if confidence is not None:
                    bounds = return_level_interval(maxima, probability, confidence, shape=shape)
                    levels.lower[:, d, s], levels.upper[:, d, s] = bounds.clip(min=0)
            except FitError as error:
                failed[name] = f"No {method} fit for {name!r}: {error}"
    _note_dropped(observed, totals)
    with once_per_topic():
        for name, message in failed.items():
            warn_of_station(name, "no classical fit", message)
    return results


def _note_dropped(observed: Sequence[Observed], totals: Totals) -> None:
    """Tell the user how many seasons were dropped for their gaps, at the series that lost most.

    They are counted by duration, since a gap spoils more of the longer totals.
    """
    worst = max(observed, key=lambda own: (own.dropped, len(own.maxima)))
    if not worst.dropped:
        return
    alike: dict[tuple[int, int], list[Duration]] = {}
    for own in sorted(observed, key=lambda own: by_length(totals.durations[own.duration])):
        if own.series == worst.series:
            alike.setdefault((own.dropped, len(own.maxima)), []).append(totals.durations[own.duration])
    parts = []
    for (dropped, kept), durations in alike.items():
        lost = f"dropped {counted(dropped, 'incomplete season{|s}')} and kept" if dropped else "kept all"
        parts.append(f"{lost} {kept} for {durations_words(durations)}")
    others = len({own.series for own in observed if own.dropped}) - 1
    elsewhere = f" Seasons were dropped for {others} other series too." if others else ""
    notify(f"Observed maxima at {totals.names[worst.series]!r}: {'; '.join(parts)}.{elsewhere}")


def check_largest(observed: Sequence[Observed], simulated: Floats, totals: Totals) -> None:
    """Warn if the record holds a total that the generator would hardly ever put in a record of that length."""
    for d, s, maxima, _ in observed:
        if not 0 < len(maxima) <= SURPRISING * len(simulated):
            continue
        reached = int((simulated[:, d, s] >= maxima.max() * (1 - 1e-5)).sum())
        if len(maxima) * reached / len(simulated) < SURPRISING / len(totals.names):
            warn(
                f"The record's largest {duration_adjective(totals.durations[d])} total at {totals.names[s]!r}, "
                f"{maxima.max():,.0f} mm, is reached in only {reached:,} of {len(simulated):,} simulated years. "
                "If it is real, the simulated amounts are likely too low."
            )
            return


def comparison_levels(request: Request, maxima: Floats, confidence: float | None) -> dict[str, Levels]:
    """Return the GEV and Gumbel levels of a request, and check the record against the simulated `maxima`.

    The result is empty without a record, and for a changed climate, of which the record says nothing.
    """
    fit, totals = request.fit, request.totals
    if fit.history is None or request.change is not None:
        return {}
    observed = observed_maxima(fit, totals)
    if not observed:
        return {}
    results = classical_levels(observed, totals, request.exceedance, confidence)
    check_largest(observed, maxima[:: totals.per_year], totals)
    # Annual maxima hold next to nothing about what happens several times a year.
    for levels in results.values():
        for values in vars(levels).values():
            values[np.array(request.periods) < 1] = np.nan
    return results
