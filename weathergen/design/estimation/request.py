"""A request for return levels: of which generator, totals and return periods."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.climate.warming import Warming
from weathergen.design.estimation.exact import SeasonalMaximum
from weathergen.design.estimation.quantiles import return_levels
from weathergen.design.totals.series import Totals
from weathergen.design.totals.simulated import (
    MaximaRun,
)
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.system.arrays import Floats


@dataclass(frozen=True, eq=False)
class Request:
    """The return levels that are wanted, and the seed, threads and climate change to simulate them with.

    `periods` are return periods in years. `exact` holds the exact distributions that exist, by the position of their
    duration in `totals`.
    """

    fit: Fit
    totals: Totals
    periods: Sequence[float]
    seed: int
    threads: int | None
    change: Change | None
    exact: Mapping[int, SeasonalMaximum]

    @property
    def exceedance(self) -> Floats:
        """The annual exceedance probability of each return period. Events are taken to arrive as a Poisson process."""
        rates = 1 / np.array(self.periods, dtype=np.float64)
        return rates if self.totals.per_year == 1 else -np.expm1(-rates)

    @property
    def rate_error(self) -> float:
        """The relative standard error that the uncertain rate of a warming adds to each level."""
        return self.change.log_error() if isinstance(self.change, Warming) else 0.0

    def start(self) -> MaximaRun:
        """Return a simulation of the request's maxima that has no years yet."""
        return MaximaRun(self.fit, self.totals, self.seed, self.threads, self.change)

    def read(self, maxima: Floats) -> tuple[Floats, Floats]:
        """Return the levels that simulated maxima give, and their Monte Carlo errors.

        If k events are kept of each year, one in k T of them passes the level of T years.
        """
        return return_levels(maxima, np.multiply(self.periods, self.totals.per_year))
