"""Measuring what a climate change achieved in a simulated series, to report beside what it asked for."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from weathergen.climate.change import BY_WET_DAYS, ClimateChange
from weathergen.climate.summary import Climate
from weathergen.system.arrays import Floats


@dataclass(frozen=True, eq=False)
class Achieved:
    """The measured changes of a series against its baseline, in per cent or degrees, for the year and by month.

    `requested` are the change's targets. `ramp_strength` is the mean share of the full change over the run, or None
    without a ramp.
    """

    change: ClimateChange
    requested: dict[str, Any]
    of_year: dict[str, float | None]
    by_month: dict[str, list[float | None]]
    ramp_strength: float | None

    @classmethod
    def of(
        cls,
        change: ClimateChange,
        requested: dict[str, Any],
        climate: Climate,
        baseline: Climate,
        span: tuple[int, int],
    ) -> "Achieved":
        """Compare a changed run's `climate` with its `baseline`. `span` is the run's first day and length."""
        of_year = climate.whole_year().change_from(baseline.whole_year())
        ramp, days = change.ramp_days(span), np.linspace(span[0], span[0] + span[1] - 1, 10_001)
        return cls(
            change,
            requested,
            {name: _rounded(values)[0] for name, values in of_year.items()},
            {name: _rounded(values) for name, values in climate.change_from(baseline).items()},
            None if ramp is None else float(np.interp(days, ramp, (0, 1)).mean()),
        )

    def attributes(self) -> dict[str, Any]:
        """Return the requested and achieved changes as attributes for the series' file."""
        attributes: dict[str, Any] = {
            "requested_change": json.dumps(self.requested),
            "achieved_change": json.dumps(self.of_year),
            "achieved_change_by_month": json.dumps(self.by_month),
            "wet_day_threshold_mm": float(self.change.wet_day_threshold),
        }
        if self.ramp_strength is not None:
            attributes["mean_ramp_strength"] = round(self.ramp_strength, 4)
        return attributes

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield the rows of changes.csv: each measure for the year, and by month if it was asked for by month."""
        for name, of_year in self.of_year.items():
            target = self.requested.get(name)
            periods: list[tuple[int | str, Any, float | None]] = [("all", target, of_year)]
            if isinstance(target, list | tuple):
                periods = [("all", None, of_year), *zip(range(1, 13), target, self.by_month[name], strict=True)]
            for month, asked, got in periods:
                if asked is not None or got is not None:
                    yield {
                        "quantity": name,
                        "month": month,
                        "requested": asked,
                        "achieved": got,
                        "ramp_strength": 1.0 if self.ramp_strength is None else self.ramp_strength,
                        "wet_day_threshold_mm": self.change.wet_day_threshold if name in BY_WET_DAYS else None,
                    }


def _rounded(values: Floats) -> list[float | None]:
    """Return the values to three decimals, with None for NaN, as JSON wants."""
    return [None if np.isnan(value) else round(value, 3) + 0.0 for value in values.tolist()]
