"""The low totals that droughts are counted in, observed and simulated: moving totals, or those of whole seasons."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weathergen.design.totals.gaps import bridged_totals, within_record
from weathergen.design.totals.maxima import ObservedSeasons, Ranked, Windows
from weathergen.records.seasons import DAYS_PER_YEAR, SLOTS, months_from, slots_from, year_of
from weathergen.system.arrays import Floats, Ints


class RecordLow(NamedTuple):
    """A record's lowest total in mm, its `first` date, and the days of it that are `missing`.

    `counted` is the share of the record's totals that were complete enough to compete. If it is 0, there is no lowest;
    it is NaN if the record is shorter than a total.
    """

    amount: float = np.nan
    first: str | None = None
    missing: float = np.nan
    counted: float = np.nan


@dataclass(frozen=True, eq=False)
class Lowest(Windows):
    """Moving windows of which each season's lowest total is taken. The inherited "maxima" are minima here."""

    def simulated_maxima(self, rain: Floats, first: int, starts: Ints, ends: Ints) -> Floats:
        """Return each season's lowest total, as year x series; infinity for first years in which no total ends."""
        # A column holds the total of the days before it. The last is there for `reduceat` to end on.
        sums = np.zeros((len(rain), rain.shape[1] + 2))
        np.cumsum(rain, axis=1, dtype=np.float64, out=sums[:, 1:-1])
        totals = np.full(sums.shape, np.inf)
        np.subtract(sums[:, self.duration : -1], sums[:, : -self.duration - 1], out=totals[:, self.duration : -1])
        edges = np.column_stack([starts - self.reach + self.duration, ends + 1]) - first
        return np.minimum.reduceat(totals, edges.ravel(), axis=1)[:, ::2].T

    def ranked(self, rain: Floats, first: int) -> Ranked:
        """Return the record's seasonal minima, the lowest first."""
        falling = super().ranked(rain, first)
        return falling._replace(amounts=falling.amounts[::-1])

    def extreme(self, totals: Floats) -> Ints:
        """Return the position of each season's lowest total."""
        return np.nanargmin(totals, axis=-1)

    def record_low(self, rain: Floats, first: int) -> RecordLow:
        """Return the lowest of all totals in an observed series that starts on day `first` and may have gaps."""
        starts, ends = self._stretches(first, len(rain))
        totals = bridged_totals(rain, months_from(first, len(rain)), starts, ends)
        possible = within_record(rain, starts, ends).sum()
        if np.isnan(totals).all():
            return RecordLow(counted=0.0 if possible else np.nan)
        at = np.nanargmin(totals)
        return RecordLow(
            amount=totals[at],
            first=self.stamp(first + int(starts[at])),
            missing=int(np.isnan(rain[starts[at] : ends[at]]).sum()),
            counted=np.isfinite(totals).sum() / possible,
        )

    def _stretches(self, first: int, days: int) -> tuple[Ints, Ints]:
        """Return where each total begins and ends, in a series of so many days that starts on day `first`."""
        outside = np.r_[0, np.cumsum(~self.season.mask()[slots_from(first, days)])]
        starts = np.flatnonzero(outside[self.duration :] == outside[: -self.duration])
        return starts, starts + self.duration


@dataclass(frozen=True, eq=False)
class SeasonTotals(Lowest):
    """Windows that give one total a year: of the whole season, or of several whole years, leap days included."""

    @property
    def years(self) -> int:
        """The number of seasons in a total."""
        return max(round(self.duration / DAYS_PER_YEAR), 1)

    @property
    def margins(self) -> tuple[int, int]:
        return (self.years - 1) * SLOTS, 0

    def simulated_maxima(self, rain: Floats, first: int, starts: Ints, ends: Ints) -> Floats:
        """Return the total that ends with each season, as year x series; infinity if it begins before the series."""
        sums = np.pad(np.cumsum(rain, axis=1, dtype=np.float64), ((0, 0), (1, 0)))
        lows = self._bounds(year_of(starts.astype("datetime64[D]")))[0] - first
        return np.where(lows >= 0, sums[:, ends - first] - sums[:, lows.clip(min=0)], np.inf).T

    def observed(self, rain: Floats, first: int) -> ObservedSeasons:
        """Return the record's totals of whole seasons, without those that have too many gaps."""
        starts, ends = self._stretches(first, len(rain))
        totals = bridged_totals(rain, months_from(first, len(rain)), starts, ends)
        kept, years = np.isfinite(totals), self.years_around(first, len(rain))
        dropped = int((within_record(rain, starts, ends) & ~kept).sum())
        return ObservedSeasons(totals[kept], years[kept], first + starts[kept], dropped)

    def _stretches(self, first: int, days: int) -> tuple[Ints, Ints]:
        starts, ends = self._bounds(self.years_around(first, days))
        return starts - first, ends - first

    def _bounds(self, years: Ints) -> tuple[Ints, Ints]:
        """Return the first day of the totals whose last season starts in these years, and the day after their last."""
        return self.season.bounds(years - self.years + 1)[0], self.season.bounds(years)[1]


# The kind of windows for each value of a drought's `window` option.
LOW_TOTALS = {"moving": Lowest, "season": SeasonTotals}
