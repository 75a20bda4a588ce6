"""Finer data is summed to days, and coarser data refused."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from weathergen.readers.series import MONTHLY, Series, Stamps
from weathergen.records.units import DAY
from weathergen.system.arrays import Ints


def on_days(series: Series) -> Series:
    """A sorted series on days, with rainfall in mm."""
    if series.step < DAY:
        return _summed(series)
    _refuse_coarse(series)
    return replace(series, times=series.times.astype("datetime64[D]", copy=False), values=series.in_mm())


def _refuse_coarse(series: Series) -> None:
    gaps = np.diff(series.seconds)
    gaps = gaps[gaps > 0]
    if len(gaps) < 2 or gaps.min() < 1.5 * DAY:
        return
    days = np.round(gaps / DAY)
    if ((days >= 28) & (days <= 31)).mean() >= 0.8:
        raise series.error(0, MONTHLY)
    usual = np.median(days)
    if len(days) >= 8 and (abs(days - usual) <= usual / 5).mean() >= 0.8:
        name = "yearly" if usual >= 365 else "weekly" if usual == 7 else f"given every {usual:g} days"
        raise series.error(0, f"the data is {name}; weathergen needs daily or finer rainfall.")


def _stamps(series: Series) -> Stamps:
    seconds = series.seconds
    whole_days = seconds[0] % DAY == series.step and seconds[-1] % DAY == 0
    writes_24 = (series.times.astype("datetime64[s]").view(np.int64) % DAY == DAY - 1).any()
    return series.file.options.stamps or series.stamps or ("end" if whole_days or writes_24 else "start")


def _check_regular(series: Series, gaps: Ints) -> None:
    if DAY % series.step or (gaps % series.step).any():
        raise series.error(
            int((gaps % series.step > 0).argmax()) + 1,
            "the data is finer than daily but has no regular time step, so complete days cannot be told. "
            "Sum it to days first, or give each time step its own file.",
        )


def _summed(series: Series) -> Series:
    file, step, gaps = series.file, series.step, np.diff(series.seconds)
    _check_regular(series, gaps)
    stamps = _stamps(series)
    day = (series.seconds - (stamps == "end")) // DAY
    repeated = np.concatenate([[False], gaps == 0])
    days, index = np.unique(day, return_inverse=True)
    starts = np.searchsorted(index[~repeated], np.arange(len(days)))
    daily = {}
    for name, values in series.in_mm(step).items():
        differs = repeated & (values != np.roll(values, 1)) & ~(np.isnan(values) & np.isnan(np.roll(values, 1)))
        # The hour that repeats when the clocks go back costs a day a year. More is a fault in the file.
        if len(np.unique(day[differs])) > 1 + len(days) // 300:
            row = int(differs.argmax())
            raise series.error(row, f"conflicting duplicate times: {series.times[row]} is given twice.")
        complete = np.bincount(index, ~np.isnan(values) & ~repeated) == DAY // step
        complete &= np.bincount(index, differs) == 0
        combine = {"tasmin": np.minimum, "tasmax": np.maximum}.get(name, np.add)
        total = combine.reduceat(values[~repeated], starts)
        if name == "pr":
            total = np.maximum(total, 0)
        elif name not in ("pet", "tasmin", "tasmax"):
            total /= DAY // step
            if name != "tas":
                file.note(f"column {name!r} was averaged over each day.")
        daily[name] = np.where(complete, np.round(total, 10), np.nan)
    interval = "hourly" if step == 3600 else f"{step // 3600}-hourly" if step % 3600 == 0 else f"{step // 60}-minute"
    file.note(f"{interval} data was summed to calendar days, each time marking the {stamps} of its step (--stamps).")
    file.count(np.isnan(daily.get("pr", [])).sum(), "incomplete day(s) are missing.")
    lines = None if series.lines is None else series.lines[np.searchsorted(index, np.arange(len(days)))]
    return replace(series, times=days.astype("datetime64[D]"), values=daily, lines=lines)
