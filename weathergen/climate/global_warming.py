"""Global warming by year, in degrees C above 1850-1900: as observed, and under the IPCC's five pathways."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import InputError
from weathergen.system.arrays import Floats

# The year that "today" means in this version. It is fixed, so that no answer depends on the day on which it is run.
TODAY = 2026
# 21-year means of the Indicators of Global Climate Change (CC BY 4.0); from 2024 on, their trend over 1995 to 2024.
OBSERVED = {
    **{1860: 0.00, 1880: 0.02, 1900: -0.08, 1920: 0.00, 1930: 0.13, 1940: 0.24, 1950: 0.28, 1960: 0.24},
    **{1970: 0.28, 1980: 0.42, 1990: 0.59, 2000: 0.78, 2010: 0.98, 2024: 1.31, TODAY: 1.36},
}
# The best estimates for 2041-2060 and 2081-2100 (IPCC 2021, Table SPM.1), which we place at 2050 and 2090.
PATHWAYS = {
    "ssp119": (1.6, 1.4),
    "ssp126": (1.7, 1.8),
    "ssp245": (2.0, 2.7),
    "ssp370": (2.1, 3.6),
    "ssp585": (2.4, 4.4),
}


class BeyondCurveError(InputError):
    """A record whose years lie beyond those for which the global warming is known."""


def pathway_name(pathway: str) -> str:
    """Return a pathway as the IPCC writes it: `SSP2-4.5` for `ssp245`."""
    return f"SSP{pathway[3]}-{pathway[4]}.{pathway[5]}"


@dataclass(frozen=True)
class WarmingCurve:
    """Global warming as a line through `points` of a year and its degrees. Before the first, it is level."""

    points: Mapping[int, float]

    @classmethod
    def of(cls, pathway: str | None = None, own: Mapping[int, float] | None = None) -> WarmingCurve:
        """The observed warming, continued to 2100 by a pathway, or replaced by the user's `own` from its first year."""
        if own:
            return cls({year: OBSERVED[year] for year in OBSERVED if year < min(own)} | dict(sorted(own.items())))
        if pathway is None:
            return cls(OBSERVED)
        middle, late = PATHWAYS[pathway]
        return cls(OBSERVED | {2050: middle, 2090: late, 2100: late + (late - middle) / 4})

    @property
    def last_year(self) -> int:
        """The year in which the curve ends."""
        return max(self.points)

    def at(self, years: ArrayLike) -> Floats:
        """Return the warming in these years. After the curve's end it stays at its last value."""
        return np.interp(np.asarray(years, dtype=float), list(self.points), list(self.points.values()))

    def climate_of(self, years: ArrayLike, observed: ArrayLike) -> RecordClimate:
        """Return the climate of a record that has so many `observed` values in each of these `years`.

        Raises BeyondCurveError if the record reaches beyond the curve, as a climate model's run may.
        """
        years, observed = np.asarray(years), np.asarray(observed)
        # A record that was downloaded a few years after this version's release still counts.
        if np.average(years > self.last_year, weights=observed) > 0.25:
            raise BeyondCurveError(
                f"The record runs to {years[observed > 0].max()}, but global warming is known only to {self.last_year}."
                " Give as_of with a pathway or warming_curve that covers it, or the warming itself as warming_degrees."
            )
        warming = float(np.average(self.at(years), weights=observed))
        # Warming stood still from 1940 to 1970, so of the years that match we take the one nearest the record's middle.
        misfit = abs(self.at(years) - warming) + 1e-3 * abs(years - np.average(years, weights=observed))
        return RecordClimate(warming, int(years[misfit.argmin()]))


@dataclass(frozen=True)
class RecordClimate:
    """The mean global `warming` over a record's observed days, and the `year` that the record thus stands for."""

    warming: float
    year: int
