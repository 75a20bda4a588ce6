"""Records whose time step changes, such as a gauge that was read daily until a logger began to write hours."""

from dataclasses import replace

import numpy as np

from weathergen.readers.daily.summing import off_step, stamps_of
from weathergen.readers.series import Series
from weathergen.records.likeness import keeps_rising, runs
from weathergen.records.units import DAY, HOUR
from weathergen.system.arrays import Bools, Floats, Ints

Stretch = tuple[int, int]  # its first and last row
_ABOUT_A_DAY = 20 * HOUR
# The shortest stretch that counts as having a step of its own: of daily rows, and of finer ones.
_FEWEST_DAYS = 5
_FEWEST_STEPS = 12
_SEASON = 90 * DAY  # the least time over which the rain of two steps is compared


def by_step(series: Series) -> list[Series]:
    """Split a sorted series into one series for each of its time steps, the coarsest first.

    Running totals and lists of wet times stay whole.
    """
    if series.clock.is_daily:
        return [series]
    rows = np.flatnonzero(~np.isnan(series.values["pr"]))
    adds_up = series.file.options.totals in (None, "step") and not keeps_rising(series.values["pr"])
    if series.unlisted or not adds_up or len(rows) < _FEWEST_STEPS:
        return [series]
    gaps = np.diff(series.seconds[rows])
    for step in _coarser_steps(gaps):
        wet = series.values["pr"][rows] > 0
        stretches = [(first, last) for first, last in _stretches(gaps, step) if wet[first : last + 1].any()]
        if stretches and (parts := _split(series, rows, stretches, step)):
            coarse, fine = parts
            return [_missing_unless_totals(coarse, fine), *by_step(fine)]
    return [series]


def _coarser_steps(gaps: Ints) -> list[int]:
    """Return the steps in seconds that occur beside spells of finer ones, the coarsest first."""
    lengths, counts = np.unique(gaps[(gaps > 0) & (gaps < _ABOUT_A_DAY)], return_counts=True)
    steps = [DAY, *lengths[(DAY % lengths == 0) & (counts >= _FEWEST_STEPS)][::-1].tolist()]
    longest_of_three = np.maximum.reduce([gaps[2:], gaps[1:-1], gaps[:-2]])[gaps[1:-1] > 0]
    return [step for step in steps if (longest_of_three < 0.75 * step).sum() >= _FEWEST_STEPS]


def _stretches(gaps: Ints, step: int) -> list[Stretch]:
    """Return the stretches of rows that keep to the step for longer than a list of wet times would by chance."""
    fits = gaps >= _ABOUT_A_DAY if step == DAY else (gaps > step / 2) & ~off_step(gaps, step)
    fewest = _FEWEST_DAYS if step == DAY else _FEWEST_STEPS
    starts, ends = runs(fits)
    long = ends - starts >= fewest
    found = []
    for start, end in zip(starts[long], ends[long], strict=True):
        own = gaps[start:end]
        exact = np.flatnonzero(own % step == 0)
        if len(exact) >= max(fewest, 0.8 * len(own)):
            if own.sum() >= 2 * DAY and (step == DAY or (own == step).mean() >= 0.3):
                found.append((start + exact[0], start + exact[-1] + 1))
        elif step == DAY and len(own) >= _FEWEST_STEPS and (abs(own - DAY) <= DAY - _ABOUT_A_DAY).mean() >= 0.8:
            found.append((start, end))  # an observer who comes at about the same time
    return found


def _split(series: Series, rows: Ints, stretches: list[Stretch], step: int) -> tuple[Series, Series] | None:
    """Return the rows inside the stretches and those outside, as two series.

    Returns None unless the first turns out to have this step and the second a finer one. `rows` are those with a value,
    and the stretches count in them.
    """
    series = _with_stamps(series, series.seconds[rows])
    stamps = series.file.options.stamps or series.stamps
    seconds, rain = series.seconds[rows], series.values["pr"].copy()
    inside, adjoins = np.zeros(len(rain), bool), False
    for first, last in stretches:
        finer_before = _is_finer(np.diff(seconds[max(first - 2, 0) : first + 1])[::-1], step)
        finer_after = _is_finer(np.diff(seconds[last : last + 3]), step)
        adjoins |= finer_before or finer_after
        # The row at which the step changes has the step after it, or, if times end their steps, the one before.
        if stamps == "end":
            first += finer_before
        elif finer_after:
            if not stamps and _is_burst(rain[rows[last]], rain[rows[last + 1 :]]):
                rain[rows[last]] = np.nan
            last -= 1
        inside[rows[first] : rows[last] + 1] = True
    coarse, fine = series.take(inside), series.with_rain(rain).take(~inside)
    if coarse.step != step or fine.step >= step:
        return None
    if adjoins and stamps == "end":  # daily rows in line with hours that end their step end theirs too
        coarse = replace(coarse, file=coarse.file.with_options(stamps="end"))
    days = coarse.times[[0, -1]].astype("datetime64[D]")
    length = "a day" if step == DAY else f"{step // 60} minutes"
    series.file.note(f"the time step changes: between {days[0]} and {days[1]} there are totals of {length}.")
    unclear = np.isnan(rain[rows]).sum()
    series.file.count(unclear, "value{|s} at a change of step may be of either step, and {is|are} missing (--stamps).")
    return _with_breaks(coarse, inside), _with_breaks(fine, ~inside)


def _with_stamps(series: Series, seconds: Ints) -> Series:
    """Record that times mark the end of their step, if the whole series shows it. Its parts may no longer do.

    An hourly series from 01:00 on its first day to 00:00 on its last shows it.
    """
    whole_days = seconds[0] % DAY == seconds[1] - seconds[0] and seconds[-1] % DAY == 0
    return replace(series, stamps=series.stamps or "end") if whole_days or stamps_of(series) == "end" else series


def _is_finer(gaps: Ints, step: int) -> bool:
    """Whether the two gaps beyond a stretch are already those of a finer step."""
    return bool(len(gaps) == 2 and 0 < gaps[0] <= min(gaps[1], step / 2))


def _is_burst(amount: float, later: Floats) -> bool:
    """Whether an amount is too large for the finer step that follows, and so may be a total of the coarser."""
    return bool(amount > 2 * later[0] and amount > (np.quantile(later[later > 0], 0.99) if later.any() else 0))


def _with_breaks(part: Series, taken: Bools) -> Series:
    """Add a missing value at both ends of each stretch that was taken out, so that --absent-dry leaves it missing."""
    before = np.flatnonzero(np.diff(np.flatnonzero(taken)) > 1)
    before = before[np.diff(part.seconds)[before] > 2 * part.step]
    if part.step == DAY or not len(before):
        return part
    edges = np.r_[before, before + 1]
    rows = np.r_[np.arange(len(part.times)), edges]
    shifts = np.r_[np.zeros(len(part.times), np.int64), np.repeat([part.step, -part.step], len(before))]
    longer = part.take(rows)
    times = longer.times.astype("datetime64[s]") + shifts.astype("timedelta64[s]")
    values = {name: np.where(shifts == 0, column, np.nan) for name, column in longer.values.items()}
    return replace(longer, times=times, values=values).take(np.argsort(times, kind="stable"))


def _missing_unless_totals(coarse: Series, fine: Series) -> Series:
    """Return the coarse series, all missing if it holds too little rain to be totals of its step.

    Rows at 00:00, 03:00 and 06:00 may be single hours with two left out. They then hold a third of the usual rain.
    """
    if coarse.file.options.totals or (coarse.unit and coarse.unit.seconds):
        return coarse
    wet_only = not (fine.values["pr"] == 0).any()
    times = [(~np.isnan(part.values["pr"])).sum() * part.step for part in (coarse, fine)]
    own, usual = (np.nansum(part.values["pr"]) / time for part, time in zip((coarse, fine), times, strict=True))
    if wet_only or min(times) < _SEASON or own >= usual * min(0.5, np.sqrt(fine.step / coarse.step)):
        return coarse
    coarse.file.note(
        "the rows at the longer step hold too little rain to be totals of that step, and are missing. "
        "If they are such totals, give --totals step."
    )
    return coarse.with_rain(np.full(len(coarse.times), np.nan))
