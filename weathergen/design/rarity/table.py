"""Tables of return periods, for given amounts and for the record's largest events."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from weathergen.climate.warming import under_change
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import design_request
from weathergen.design.notes import duration_notes
from weathergen.design.rarity.curves import RARITY_COLUMNS, Amount, FrequencyCurves, frequency_curves
from weathergen.design.rarity.options import amount_in_mm
from weathergen.design.results import attributes, keeps_warnings
from weathergen.design.totals.events import Events
from weathergen.design.totals.observed import measured
from weathergen.design.totals.weights import area_attributes
from weathergen.errors import InputError, check_count
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change
from weathergen.records.output_units import mm_per, with_units
from weathergen.system.parallel import Progress

if TYPE_CHECKING:
    import pandas as pd


def _as_table(
    rows: list[Any], columns: list[str], curves: FrequencyCurves, options: DesignOptions, units: str
) -> pd.DataFrame:
    """Return the rows as a table with its `attrs`. Each row holds the `columns`, and then the `RARITY_COLUMNS`."""
    import pandas as pd

    request = curves.request
    table = pd.DataFrame(rows, columns=[*columns, *RARITY_COLUMNS])
    run = {**request.totals.described(), "window": options.window, "confidence": options.confidence}
    notes = duration_notes(request)
    table.attrs = attributes(request.fit, request.seed, request.change, notes, years=curves.run.years, **run)
    table.attrs |= area_attributes(request.totals, options.weights, options.layout, request.fit.grid)
    return with_units(table, units)


@keeps_warnings
def rarity_table(
    fit: Fit,
    amounts: Sequence[float | str],
    options: DesignOptions,
    *,
    seed: int | None,
    threads: int | None,
    change: Change | None,
    output_units: str,
    progress: Progress | None,
) -> pd.DataFrame:
    """Return the table of the amounts' return periods. `Generator.return_period` describes the arguments."""
    mm_per(output_units)
    in_mm = [amount_in_mm(amount) for amount in amounts]
    if not in_mm:
        raise InputError("Give at least one amount.")
    fit, change = under_change(fit, change)
    request = design_request(fit, options, seed, threads, change)
    names, durations = request.totals.names, request.totals.durations
    asked = [Amount(d, s, mm) for s in range(len(names)) for d in range(len(durations)) for mm in in_mm]
    curves = frequency_curves(request, options, asked, progress, compare=True)
    rows = [
        [names[amount.series], durations[amount.duration], amount.mm, method, *curves.rarity(method, amount)]
        for amount in asked
        for method in curves.levels
        if method != "exact" or amount.duration in request.exact
    ]
    return _as_table(rows, ["station", "duration", "amount_mm", "method"], curves, options, output_units)


@keeps_warnings
def events_table(
    fit: Fit,
    count: int,
    options: DesignOptions,
    *,
    seed: int | None,
    threads: int | None,
    change: Change | None,
    output_units: str,
    progress: Progress | None,
) -> pd.DataFrame:
    """Return the record's largest events with their return periods. `Generator.largest_events` has the details."""
    mm_per(output_units)
    check_count("count", count, 1, 1000)
    if options.window != "moving":
        raise InputError("Events are totals over moving windows. Leave out --window blocks.")
    fit, change = under_change(fit, change)
    request = design_request(fit, options, seed, threads, change)
    totals, found, rows = request.totals, [], []
    for d, s, rain, first in sorted(measured(fit, totals), key=lambda own: own.series):
        events = Events(totals.season, totals.windows[d].duration, day_start=totals.windows[d].day_start)
        amounts, starts, years = events.observed_events(rain, first)
        for rank, (mm, start) in enumerate(zip(amounts[:count], starts.tolist(), strict=False), 1):
            dates = [events.stamp(step) for step in (start, start + events.duration - 1)]
            found.append(Amount(d, s, mm))
            rows.append([totals.names[s], totals.durations[d], rank, *dates, mm, years])
    if not found:
        raise InputError("There are no events to list: no station has observed rain in this season, at this time step.")
    curves = frequency_curves(request, options, found, progress, compare=False)
    rows = [row + curves.rarity("simulation", amount) for row, amount in zip(rows, found, strict=True)]
    columns = ["station", "duration", "rank", "first", "last", "amount_mm", "record_years"]
    return _as_table(rows, columns, curves, options, output_units)
