"""From the rows of one file to checked daily values in mm."""

from __future__ import annotations

from collections.abc import Sequence

from weathergen.readers.daily import accumulations, cleaning, summing, unit
from weathergen.readers.series import Series


def to_daily(parts: Sequence[Series]) -> list[Series]:
    """Each series on sorted days. What the values must show is decided from all stations of the file together."""
    rainy = [cleaning.cleaned(part) for part in parts if "pr" in part.values]
    settled = iter(unit.with_units(accumulations.per_step(rainy)))
    return [summing.on_days(next(settled) if "pr" in part.values else cleaning.in_order(part)) for part in parts]
