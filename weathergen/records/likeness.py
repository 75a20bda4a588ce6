"""What daily rainfall looks like: whether values can be rain, in which unit, and whether their gaps are dry days.

The bounds leave room around 590 real gauges and grid cells, which have 90 to 4,000 mm a year and typical amounts
of 3 to 83 mm, and around the driest and wettest places known.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.records.seasons import DAYS_PER_YEAR, SLOTS, Season, slot_of, spans_of
from weathergen.records.units import DAY, FEET, METRES, Unit, rain_unit
from weathergen.system.arrays import Bools, Dates, Floats, Ints

WORLD_RECORD = 1825.0  # mm in 24 hours
FULL_YEAR_DAYS = 330  # so many days count as a year
WETTEST_CLIMATE = 15_000.0  # mm a year
_TRACE_MM = 0.1
_EDGE_DAYS = 10  # looked at on either side of a season without rain
_COARSEST_GAUGE_MM = 2.6  # a resolution of 0.1 in
_OFFERED = ("mm", "0.1mm", "0.01in", "in", "cm", "m", "ft", "kg m-2 s-1")


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Return the start of each run of True, and the position after its end."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def typical_amount(rain: Floats) -> float:
    """Return the mean daily amount, weighted by amount. Neither drizzle nor dry days move it."""
    wet = rain.compress(rain > 0)
    return float((wet * wet).sum() / wet.sum()) if len(wet) else 0.0


def looks_like_rain(values: Floats) -> bool:
    """Whether values can be daily rain: hardly ever negative, and on many days far below their mean."""
    values = values[~np.isnan(values)]
    if (values < 0).sum() > 0.01 * len(values):
        return False
    return len(values) < 8 or bool((values <= 0.25 * values.mean()).mean() >= 0.15)


def unlike_the_rest(columns: Sequence[Floats]) -> list[bool]:
    """Mark the columns that do not behave like rain. None is marked unless some column clearly does.

    Sunshine has zeros too but no long tail, and snow cover or a river changes little from one row to the next.
    """
    spread, memory, dry = np.array([_spread_memory_dry(values) for values in columns]).reshape(-1, 3).T
    if not ((spread > 0.9) & (memory < 0.5) & (dry > 0.1)).any():
        return [False] * len(columns)
    return [bool(odd) for odd in (spread < 0.8) | (memory > 0.85) | ((memory > 0.7) & (dry == 0))]


def _spread_memory_dry(values: Floats) -> tuple[float, float, float]:
    """An upper bound of the wet values' coefficient of variation, the lag-1 correlation, and the share of zeros."""
    values = values[~np.isnan(values)]
    wet = values[values > 0]
    if len(wet) < 60 or not (values[1:].std() and values[:-1].std()):
        return np.nan, np.nan, np.nan
    return (
        wet.std() / wet.mean() + 1.5 / np.sqrt(len(wet)),
        np.corrcoef(values[1:], values[:-1])[0, 1],
        (values == 0).mean(),
    )


def keeps_rising(values: Floats) -> bool:
    """Whether values look like a total since the start of a month or a year: they rise, or stay when dry."""
    changes = np.diff(values[values > 0])
    rises = (changes > 0).sum()
    return bool(rises > 4 * (changes < 0).sum() + 20 and (changes == 0).sum() > rises / 10)


def grows_while_wet(values: Floats) -> bool:
    """Whether values look like a running total: from one wet step to the next, they rise far more often than fall.

    Unlike `keeps_rising`, this ignores falls to zero, so it also finds a counter that restarts after every few rises.
    """
    changes = np.diff(values)[(values[:-1] > 0) & (values[1:] > 0)]
    return bool((changes > 0).sum() > 3 * (changes < 0).sum() + 10)


def is_steady(values: Floats) -> bool:
    """Whether consecutive days vary like a temperature or a river: never zero, and each much like the day before."""
    pairs = ~np.isnan(values[1:] + values[:-1])
    today, tomorrow = values[:-1][pairs], values[1:][pairs]
    if len(today) < FULL_YEAR_DAYS or (today == 0).mean() > 0.05 or not (today.std() and tomorrow.std()):
        return False
    return bool(np.corrcoef(today, tomorrow)[0, 1] > 0.75 and today.std() < 0.9 * today.mean())


@dataclass(frozen=True)
class UnitCandidate:
    """A unit that values may be in, as `--units` spells it, and the annual total that it gives."""

    spelling: str
    unit: Unit
    annual_mm: float


def plausible_units(daily: Floats, step: int = DAY, spellings: Sequence[str] = ()) -> list[UnitCandidate]:
    """Return the units in which these daily sums, of values `step` seconds apart, give a climate found on Earth."""
    daily = daily[~np.isnan(daily)]
    spellings = spellings or ((*_OFFERED, "m/day") if step < DAY else _OFFERED)
    candidates = []
    for spelling in spellings if len(daily) else ():
        unit = rain_unit(spelling)
        assert unit is not None
        rain = unit.to_mm(daily, step)
        annual = float(rain.mean() * DAYS_PER_YEAR)
        # A few weeks may be all wet season.
        most = WETTEST_CLIMATE * (1 if len(daily) >= FULL_YEAR_DAYS else 2)
        possible = annual <= most and np.quantile(rain, 0.9995) <= WORLD_RECORD
        wet = rain[rain > 0]
        too_coarse = unit in (FEET, METRES) and len(wet) >= 30 and wet.min() > _COARSEST_GAUGE_MM
        if possible and not too_coarse and 2.5 <= typical_amount(rain) <= 170:
            candidates.append(UnitCandidate(spelling, unit, annual))
    return candidates


def offer(candidates: Sequence[UnitCandidate]) -> str:
    """Return the sentence that offers --units for each candidate, with the annual total that it gives."""
    if not candidates:
        return "No usual unit makes a plausible climate of these values: check that they are rainfall."
    spelled = (
        f'"{candidate.spelling}"' if " " in candidate.spelling else candidate.spelling for candidate in candidates
    )
    choices = (f"--units {name} ({r.annual_mm:,.0f} mm a year)" for name, r in zip(spelled, candidates, strict=True))
    return f"Give {' or '.join(choices)}."


def rainless_seasons(rain: Floats, dates: Dates) -> Iterator[tuple[Season, bool]]:
    """Yield each season of two months or more that never had rain, and whether it begins and ends abruptly.

    It does if wet days go on as usual up to both ends, as at a gauge that is not read in winter. A dry season fades in.
    """
    slots = slot_of(dates)
    days, wet = (np.bincount(slots[own], minlength=SLOTS) for own in (~np.isnan(rain), rain > 0))
    for season in spans_of(wet == 0) if wet.sum() >= 200 else ():
        edges = np.add.outer([season.first - _EDGE_DAYS, season.last + 1], np.arange(_EDGE_DAYS)) % SLOTS
        usual = wet.sum() / days[~season.mask()].sum()
        if (days[season.slots] >= 3).sum() >= 60:
            yield season, bool((wet[edges].sum(1) > usual / 2 * days[edges].sum(1)).all())


def short_gaps(rain: Floats) -> Bools:
    """Mark the missing days between the first and last value, except in gaps of most of a year or longer."""
    starts, ends = runs(np.isnan(rain))
    short = (starts > 0) & (ends < len(rain)) & (ends - starts < FULL_YEAR_DAYS)
    edges = np.zeros(len(rain) + 1, np.int8)
    edges[starts[short]], edges[ends[short]] = 1, -1
    return np.cumsum(edges[:-1]) > 0


def gaps_are_dry_days(rain: Floats) -> bool:
    """Whether the missing days are really dry: values come in spells as short as wet spells, with too few zeros.

    Some services write 0 for a trace and nothing for a dry day. Their gaps give themselves away by following light
    rain more often than heavy rain, which a gauge's failures do not.
    """
    gaps, valid = short_gaps(rain), ~np.isnan(rain)
    spells = len(runs(gaps)[0])
    if spells < 20 or valid.sum() > 15 * spells or gaps.sum() < 0.18 * valid.sum():
        return False
    dry = (rain < _TRACE_MM).sum()
    if dry < 0.12 * valid.sum() and dry < gaps.sum() / 3:
        return True
    return bool(dry < 0.45 * valid.sum() and dry < gaps.sum() / 2 and _gaps_shun_rain(rain, gaps))


def _gaps_shun_rain(rain: Floats, gaps: Bools) -> bool:
    """Whether the days beside a gap have significantly lighter rain than other wet days."""
    wet = rain[1:-1] >= _TRACE_MM
    amounts, beside_gap = rain[1:-1][wet], (gaps[:-2].astype(float) + gaps[2:])[wet]
    if len(amounts) < 50 or not (amounts.std() and beside_gap.std()):
        return False
    correlation = np.corrcoef(np.log(amounts), beside_gap)[0, 1]
    return bool(correlation < -max(0.1, 4 / np.sqrt(len(amounts))))
