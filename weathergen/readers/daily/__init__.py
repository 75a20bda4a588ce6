"""From the rows of one file to checked daily values in mm."""

from __future__ import annotations

from collections.abc import Sequence

from weathergen.errors import InputError
from weathergen.readers.daily import accumulations, cleaning, steps, summing, unit
from weathergen.readers.file import with_rows
from weathergen.readers.series import Series


def settled(parts: Sequence[Series]) -> list[Series]:
    """The rain of each step in a known unit. What the values must show is decided from all stations of the file."""
    even = [piece for part in parts for piece in steps.by_step(cleaning.cleaned(part))]
    return unit.with_units(accumulations.per_step(even))


def to_daily(parts: Sequence[Series]) -> list[Series]:
    """Each series on sorted days."""
    try:
        rainy = settled([part for part in parts if "pr" in part.values])
        others = [cleaning.in_order(part) for part in parts if "pr" not in part.values]
        # Stations stay in the order of the file.
        order = {key: at for at, key in enumerate(dict.fromkeys(part.station.id for part in parts))}
        return [summing.on_days(part) for part in sorted(rainy + others, key=lambda part: order[part.station.id])]
    except InputError as error:
        times, values = parts[0].times[:3], list(parts[0].values.values())[:1]
        rows = ((str(time), [f"{column[row]:g}" for column in values]) for row, time in enumerate(times))
        raise with_rows(error, rows) from None
