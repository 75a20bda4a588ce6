"""One method's amounts for a design table, and keeping them from falling with duration or return period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.design.options import Duration
from weathergen.records.durations import hours_in, is_hours
from weathergen.records.hours import HOURS
from weathergen.system.arrays import Floats
from weathergen.system.words import counted


@dataclass(eq=False)
class Levels:
    """One method's return levels, confidence bounds and Monte Carlo errors.

    All are in mm, as return period x duration x series, and NaN where the method gives nothing.
    """

    amount: Floats
    lower: Floats
    upper: Floats
    error: Floats

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "Levels":
        """Return levels that are all NaN."""
        return cls(*(np.full(shape, np.nan) for _ in range(4)))

    def reconcile(self, periods: Sequence[float], durations: Sequence[Duration]) -> int:
        """Raise amounts and bounds in place so that none falls with duration or return period; return how many rose.

        The wettest 10 days hold the wettest 5, but distributions that are fitted to each alone can cross.
        """
        rising = np.argsort(periods)
        held = [[_contains(longer, shorter) for shorter in durations] for longer in durations]
        raised = np.zeros(self.amount.shape, dtype=bool)
        for values in (self.amount, self.lower, self.upper):
            given = values[rising]
            running = np.fmax.accumulate(given, axis=0)
            running = np.stack([np.fmax.reduce(running[:, shorter], axis=1) for shorter in held], axis=1)
            # Hours add up to their days only within rounding, which is not worth a note.
            raised |= running > given * (1 + 1e-5)
            values[rising] = np.where(np.isnan(given), np.nan, running)
        return int(raised.sum())


def _contains(longer: Duration, shorter: Duration) -> bool:
    """Tell whether every total of the `shorter` duration lies within some total of the `longer` one.

    Hours can straddle the edge of a fixed day, so 6 hours need not lie within 1 day.
    """
    straddling = HOURS - 1 if is_hours(shorter) and not is_hours(longer) else 0
    return hours_in(shorter) + straddling <= hours_in(longer)


def reconciled(results: Mapping[str, Levels], periods: Sequence[float], durations: Sequence[Duration]) -> list[str]:
    """Apply `Levels.reconcile` to every method, and return a note for the table if any level rose."""
    raised = {method: levels.reconcile(periods, durations) for method, levels in results.items()}
    if not any(raised.values()):
        return []
    rows = " and ".join(counted(count, method + " row{|s}") for method, count in raised.items() if count)
    return [
        f"In {rows}, an amount or bound fell below that of a shorter duration or return period, and was raised to it."
    ]
