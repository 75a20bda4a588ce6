"""Columns that sum up the gauges beside them, such as the last of `date,Oslo,Bergen,Mean`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of
from weathergen.system.arrays import Floats


def names_summary(heading: str) -> bool:
    """Whether a heading is `Mean`, `Basin average (mm)`, `Summe` or the like, and names no place."""
    words = [word for word in words_of(heading) if not re.fullmatch(vocabulary.SUMMARY_FILLERS, word)]
    return bool(words) and all(re.fullmatch(vocabulary.SUMMARIES, word) for word in words)


def summaries_among(headings: Sequence[str], values_of: Callable[[int], Floats]) -> list[int]:
    """Return the positions of the summary columns beside two or more gauges. `values_of` gives a column's values.

    One heading such as `Mean` is enough. The values must also be computed from the gauges if the heading may be a town,
    as Max and Media are; if it alone names rain, and so may be the only rainfall; or if there are several such
    headings, which may be the statistics of a grid's cells.
    """
    named = [at for at, heading in enumerate(headings) if names_summary(heading)]
    gauges = [at for at in range(len(headings)) if at not in named]
    if not named or len(gauges) < 2:
        return []
    others = np.array([values_of(at) for at in gauges])
    computed = [at for at in named if _is_computed(values_of(at), others)]
    gauges_name_rain = understand(headings[gauges[0]]).role == "pr"

    def name_suffices(heading: str) -> bool:
        is_town = mentions(words_of(heading), vocabulary.SUMMARY_OR_TOWN) and len(words_of(heading)) == 1
        return not is_town and (gauges_name_rain or understand(heading).role != "pr")

    if len(named) > 1 and computed:
        return named
    return [at for at in named if at in computed or (len(named) == 1 and name_suffices(headings[at]))]


def _is_computed(values: Floats, gauges: Floats) -> bool:
    """Whether on nine wet days in ten the values are the mean, sum, least or most of `gauges`, as gauge x day."""
    wet = (gauges > 0).any(axis=0) & ~np.isnan(values)
    if not wet.any():
        return False
    rounding = 0.5 if (values[wet] % 1 == 0).all() else 0.051
    statistics = (summary(gauges[:, wet], axis=0) for summary in (np.nanmean, np.nansum, np.nanmin, np.nanmax))
    return any(np.isclose(values[wet], statistic, 0.01, rounding).mean() >= 0.9 for statistic in statistics)
