"""The simulated seasonal maxima behind a design table, as a labelled array."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from weathergen.climate.warming import under_change
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import design_totals
from weathergen.design.totals.simulated import MaximaRun, least_years
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.simulation.options import START_YEAR
from weathergen.system.randomness import fixed_seed

if TYPE_CHECKING:
    import xarray as xr


def maxima_array(
    fit: Fit, options: DesignOptions, seed: int | None, threads: int | None, change: Change | None
) -> xr.DataArray:
    """Return the simulated maxima in mm, as year x duration x station. `Generator.maxima` describes the arguments."""
    import xarray as xr

    totals, seed, years = design_totals(fit, options), fixed_seed(seed), options.years or least_years(0)
    fit, change = under_change(fit, change)
    run = MaximaRun(fit, totals, seed, threads, change)
    run.extend(years)
    run.watch.report(years, tolerated=np.inf)
    coordinates = {
        "year": START_YEAR + np.arange(years),
        "duration": np.array(totals.durations, dtype=object if totals.has_hours else int),
        "station": list(totals.names),
    }
    attributes = {"units": "mm", **fit.provenance(seed, change, season=str(totals.season), window=options.window)}
    return xr.DataArray(run.maxima, coordinates, tuple(coordinates), "maximum", attributes)
