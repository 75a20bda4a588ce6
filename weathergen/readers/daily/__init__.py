"""Step 7 of reading: the `Series` of one file come in as they were written, and go out as daily values in mm.

`cleaning` sorts the rows and deals with codes, blanks and negative amounts. `steps` splits a series whose time step
changes. `accumulations` turns running totals into the rain of each step, with `counters` for those finer than a day.
`unit` infers a unit that the file does not state, and `summing` adds finer steps up to days. `weather` prepares
radiation, humidity and wind for their daily means.
"""

from collections.abc import Sequence

from weathergen.errors import InputError
from weathergen.readers.daily import accumulations, cleaning, steps, summing, unit
from weathergen.readers.file import with_rows
from weathergen.readers.series import Series


def rain_per_step(parts: Sequence[Series]) -> list[Series]:
    """Return the series of one file sorted and cleaned, with the rain of each time step in a known unit.

    Whether the values are running totals, and their unit, is decided from all stations of the file together.
    """
    even = [piece for part in parts for piece in steps.by_step(cleaning.cleaned(part))]
    return unit.with_units(accumulations.per_step(even))


def to_daily(parts: Sequence[Series]) -> list[Series]:
    """Return the series of one file on sorted days, with rainfall in mm. A refusal quotes the first rows."""
    try:
        rainy = rain_per_step([part for part in parts if "pr" in part.values])
        others = [cleaning.in_order(part) for part in parts if "pr" not in part.values]
        others = [accumulations.dated_like_rain(part) if part.format == "NetCDF" else part for part in others]
        # Stations stay in the order of the file.
        order = {key: at for at, key in enumerate(dict.fromkeys(part.station.id for part in parts))}
        return [summing.on_days(part) for part in sorted(rainy + others, key=lambda part: order[part.station.id])]
    except InputError as error:
        times, values = parts[0].times[:3], list(parts[0].values.values())[:1]
        rows = ((str(time), [f"{column[row]:g}" for column in values]) for row, time in enumerate(times))
        raise with_rows(error, rows) from None
