"""The numbers behind the picture of a record: annual and monthly amounts, coverage, and double-mass curves.

Amounts are in mm. A missing day is never counted as dry.
"""

from typing import NamedTuple

import numpy as np

from weathergen.records.record import Record
from weathergen.records.screening import MONTH_LENGTHS, monthly_means
from weathergen.system.arrays import Bools, Dates, Floats, Ints

_SHORTEST_MONTH = 28
_KEPT_IN_COMMON = 0.8  # a station joins the reference of the double-mass curves if this share of its days remains


class Periods(NamedTuple):
    """A record's rainfall by calendar year, month or day. All but `starts` are periods x stations.

    Attributes:
        starts: the periods, as `datetime64` in their own unit.
        totals: the sum of the days with a value; NaN if there is none.
        maxima: the largest of those days; NaN if there is none.
        coverage: the share of the period's days that have a value.
    """

    starts: Dates
    totals: Floats
    maxima: Floats
    coverage: Floats


class DoubleMass(NamedTuple):
    """A station's cumulative rainfall, `own`, and that of the `reference` on the same days. Both start at 0."""

    own: Floats
    reference: Floats

    @property
    def bend(self) -> float:
        """The curve's largest distance from the straight line between its ends, with both scaled to end at 1."""
        if not (self.own[-1] and self.reference[-1]):
            return 0.0
        return float(abs(self.own / self.own[-1] - self.reference / self.reference[-1]).max())


def _split(dates: Dates, unit: str) -> tuple[Dates, Ints]:
    """Return the years ("Y"), months ("M") or days ("D") of sorted dates, and the position at which each starts."""
    return np.unique(dates.astype(f"datetime64[{unit}]"), return_index=True)


def finest_unit(record: Record, most: int) -> str:
    """Return the finest of "D", "M" and "Y" that cuts the record into no more than `most` periods, or else "Y"."""
    return "D" if len(record.pr) <= most else "M" if len(record.pr) <= 30 * most else "Y"


def by_period(record: Record, unit: str) -> Periods:
    """Return the totals, maxima and coverage of each calendar year ("Y"), month ("M") or day ("D")."""
    starts, firsts = _split(record.dates, unit)
    lengths = ((starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(int)
    observed = np.add.reduceat(~np.isnan(record.pr), firsts, dtype=int)
    totals = np.where(observed > 0, np.add.reduceat(np.nan_to_num(record.pr), firsts), np.nan)
    return Periods(starts, totals, np.fmax.reduceat(record.pr, firsts), observed / lengths[:, None])


def monthly_climate(record: Record) -> Floats:
    """Return the mean total of each calendar month as 12 x stations: its mean day times its length.

    It is NaN where a month has fewer than 28 values in all years together.
    """
    months = record.dates.astype("datetime64[M]").astype(int) % 12
    means = np.column_stack([monthly_means(rain, months) for rain in record.pr.T])
    observed = np.array([(~np.isnan(record.pr[months == month])).sum(axis=0) for month in range(12)])
    return np.where(observed >= _SHORTEST_MONTH, means * MONTH_LENGTHS[:, None], np.nan)


def station_mean(record: Record) -> Floats:
    """Return each day's mean over the stations that have a value; NaN if none has."""
    observed = (~np.isnan(record.pr)).sum(axis=1)
    return np.nansum(record.pr, axis=1) / np.where(observed, observed, np.nan)


def reference_stations(observed: Bools) -> list[int]:
    """Return the columns of a group of stations with many days in common. `observed` is days x stations.

    The group starts with the pair that shares the most days. The others join, the fullest first, as long as 80% of
    those days remain common to all.
    """
    shared = observed.T.astype(np.float32) @ observed.astype(np.float32)
    np.fill_diagonal(shared, -1)
    group = [int(column) for column in np.unravel_index(shared.argmax(), shared.shape)]
    common = observed[:, group].all(axis=1)
    needed = _KEPT_IN_COMMON * common.sum()
    for column in np.argsort(-observed[common].sum(axis=0), kind="stable").tolist():
        if column not in group and (common & observed[:, column]).sum() >= needed:
            group.append(column)
            common &= observed[:, column]
    return group


def double_mass(record: Record, reference: list[int], unit: str) -> dict[str, DoubleMass]:
    """Return each station's curve against the mean of the other `reference` stations, with a point for each `unit`.

    Only days count on which the station and the whole reference have a value, since a reference whose members come and
    go would bend the curve by itself. A station without such days has no curve.
    """
    together = record.pr[:, reference].sum(axis=1)
    _, firsts = _split(record.dates, unit)
    curves = {}
    for column, (name, rain) in enumerate(zip(record.ids, record.pr.T, strict=True)):
        others = (together - rain) / (len(reference) - 1) if column in reference else together / len(reference)
        common = ~np.isnan(rain + others)
        if common.any():
            counted = np.add.reduceat(common, firsts, dtype=int) > 0
            sums = (np.add.reduceat(np.where(common, values, 0), firsts)[counted] for values in (rain, others))
            curves[name] = DoubleMass(*(np.append(0, own.cumsum()) for own in sums))
    return curves
