"""Filling a station's gaps from correlated stations, so that whole days can be resampled."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from weathergen.errors import notify, warn
from weathergen.records.annual_cycle import annual_cycle
from weathergen.records.correlation import MANY_STATIONS, Patches, correlations
from weathergen.records.record import Record
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.words import counted

_GOOD_CORRELATION = 0.4
_TOLERATED_LOSS = 0.1  # the share of days that may keep a gap before poorly correlated gauges are used
_DOUBTFUL_SHARE = 0.25  # of a station's values; filling more gives a warning
_NEAR_PATCHES = 4  # among many stations, donors are sought in a station's own patch and those most like it

# Gives a station's values in its gaps, from the donor's and its own on their common days, and the donor's in the gaps.
Transfer = Callable[[Floats, Floats, Floats], Floats]


class _Donors(NamedTuple):
    """The stations that may fill the gaps of one `station`, and how they correlate with it."""

    station: int
    candidates: Ints
    related: Floats

    def best_first(self, lowest: float) -> Ints:
        """Return the candidates that correlate by `lowest` or more, from the best to the worst."""
        order = np.argsort(-self.related, kind="stable")
        return self.candidates[order[self.related[order] >= lowest]]


def _gappy(missing: Bools) -> Bools:
    """Mark the stations that lack a day on which another one measured."""
    return np.asarray(missing[~missing.all(axis=1)].any(axis=0))


def _find_donors(values: Floats, gappy: Bools, every_pair: bool) -> Iterator[_Donors]:
    """Yield the possible donors of each `gappy` station.

    Those are all stations, unless they are many and not `every_pair` is to be compared. Then they are the stations of
    the patches nearby and, for a gap that covers all of those, the centres of all patches.
    """
    everyone = np.arange(len(gappy))
    if every_pair or len(gappy) <= MANY_STATIONS:
        related = correlations(values)
        yield from (_Donors(station, everyone, related[station]) for station in everyone[gappy])
        return
    patches = Patches.of(values)
    for centre, members in zip(patches.centres, patches.members, strict=True):
        stations = members[gappy[members]]
        if len(stations):
            alike = np.argsort(-patches.related[centre], kind="stable")[:_NEAR_PATCHES]
            near = np.unique(np.concatenate([members, *(patches.members[patch] for patch in alike)]))
            related = correlations(values.take(stations, axis=1), values.take(near, axis=1))
            candidates, related = np.r_[near, patches.centres], np.hstack([related, patches.related[stations]])
            yield from (_Donors(station, candidates, own) for station, own in zip(stations, related, strict=True))


def _same_rank(donor: Floats, own: Floats, known: Floats) -> Floats:
    """Quantile mapping: return the station's amounts of the same rank as the donor's `known` ones.

    This keeps the station's wet-day share and variance, which regression would not.
    """
    donor = np.sort(donor)
    rank = (np.searchsorted(donor, known, "left") + np.searchsorted(donor, known, "right")) // 2
    return np.where(known > 0, np.sort(own)[rank.clip(max=len(own) - 1)], 0.0)


def _same_score(donor: Floats, own: Floats, known: Floats) -> Floats:
    """Return the station's values of the same standard score as the donor's `known` ones."""
    return own.mean() + own.std() * (known - donor.mean()) / donor.std()


def _fill(values: Floats, donors: list[_Donors], lowest: float, transfer: Transfer) -> Floats:
    """Fill each gap from the best correlated donor that measured on that day, if it correlates by `lowest` or more."""
    present = np.ascontiguousarray(~np.isnan(values).T)
    filled, measured = values.copy(), present.any(axis=0)
    for own in donors:
        gaps, series = np.flatnonzero(measured & ~present[own.station]), values[:, own.station].copy()
        for donor in own.best_first(lowest):
            known = present[donor, gaps]
            if known.any():
                common, given = present[own.station] & present[donor], values[:, donor].copy()
                filled[gaps[known], own.station] = transfer(given[common], series[common], given[gaps[known]])
                gaps = gaps[~known]
            if not len(gaps):
                break
    return filled


def fill_rain(record: Record, *, every_pair: bool = False) -> Floats:
    """Return the record's rain with gaps filled from correlated gauges, and issue a notice of how much.

    With `every_pair`, all stations are tried as donors even if they are many.
    """
    missing = np.isnan(record.pr)
    measured, gappy = ~missing.all(axis=1), _gappy(missing)
    if not gappy.any():
        return record.pr
    donors = list(_find_donors(np.sqrt(record.pr), gappy, every_pair))
    filled = _fill(record.pr, donors, _GOOD_CORRELATION, _same_rank)
    if np.isnan(filled.sum(axis=1))[measured].mean() > _TOLERATED_LOSS:
        warn(f"Some gaps are filled from gauges correlated by less than {_GOOD_CORRELATION}; no better one measured.")
        filled = _fill(record.pr, donors, -1.0, _same_rank)
    shares = (missing & ~np.isnan(filled))[measured].mean(axis=0)
    if shares.any():
        (warn if shares.max() > _DOUBTFUL_SHARE else notify)(
            f"Filled {shares.mean():.2%} of the rainfall values from correlated gauges, most at "
            f"{record.ids[shares.argmax()]!r} ({shares.max():.1%}); they stay out of the tail fits."
        )
    lost = np.isnan(filled.sum(axis=1))[measured].sum()
    if lost:
        notify(
            counted(lost, "{day has|days have} a gap that no correlated gauge can fill, and {is|are} not resampled.")
        )
    return filled


def with_masked_cells_filled(record: Record, name: str) -> Floats:
    """Return a variable of a record. On a grid, a few cells that never have it take the nearest cell's values.

    The masks of a product's variables often differ by some cells along a coast, which should not cost the variable.
    """
    values = record.variables[name]
    masked = np.flatnonzero(np.isnan(values).all(axis=0))
    if record.grid is None or not 0 < len(masked) <= _TOLERATED_LOSS * len(record.ids):
        return values
    spots = np.column_stack(record.grid.positions(record.ids))
    donors = np.arange(len(spots))
    others = np.delete(donors, masked)
    for cell in masked:
        donors[cell] = others[((spots[others] - spots[cell]) ** 2).sum(axis=1).argmin()]
    notify(counted(len(masked), f"{{cell|cells}} without {name} {{takes|take}} that of the nearest cell on the grid."))
    return values[:, donors]


def fill_variable(values: Floats, slots: Ints, name: str, *, every_pair: bool = False) -> Floats:
    """Return temperature or another variable with its gaps filled from correlated stations.

    This works on anomalies, since the annual cycle alone would correlate any two places.
    """
    missing = np.isnan(values)
    gappy = _gappy(missing)
    if not gappy.any():
        return values
    cycle = annual_cycle(values, slots)
    anomalies = values - cycle[slots]
    filled = _fill(anomalies, list(_find_donors(anomalies, gappy, every_pair)), _GOOD_CORRELATION, _same_score)
    filled += cycle[slots]
    filled.clip(np.fmin.reduce(values), np.fmax.reduce(values), out=filled)
    np.copyto(filled, values, where=~missing)
    share = (missing & ~np.isnan(filled)).mean()
    if share:
        notify(f"Filled {share:.2%} of the {name} values from correlated stations.")
    return filled
