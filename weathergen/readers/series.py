"""One station's rows from one file, and the step from there to checked daily values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.account import File, listing
from weathergen.readers.tables.dates import MONTHLY
from weathergen.records.record import Station
from weathergen.records.units import DAY, MM, Unit
from weathergen.system.arrays import Bools, Dates, Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Series:
    """`values` holds `pr` in `unit`, `pet` in `pet_unit` and the rest in final units; `times` may be in any order.

    A station without an id is known by its file's name only. `stamps` tells whether a time marks the "start" or the
    "end" of its interval, where the format says so. Where `revised` files overlap, the one that starts first holds.
    """

    file: File
    station: Station
    times: Dates
    values: Mapping[str, Floats]
    lines: Ints | None = None
    unit: Unit = MM
    pet_unit: Unit = MM
    format: str = ""
    stamps: str | None = None
    revised: bool = False

    def take(self, rows: Ints | Bools) -> Series:
        values = {name: column[rows] for name, column in self.values.items()}
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, times=self.times[rows], values=values, lines=lines)

    def in_mm(self, step: int = DAY) -> dict[str, Floats]:
        """The values with rainfall and PET in mm for each time step of so many seconds."""
        units = {"pr": self.unit, "pet": self.pet_unit}
        return {name: units.get(name, MM).to_mm(values, step) for name, values in self.values.items()}

    def error(self, row: int, message: str) -> InputError:
        return self.file.error(message, None if self.lines is None else int(self.lines[row]))

    def place(self, row: int) -> str:
        return self.file.name + ("" if self.lines is None else f", line {self.lines[row]}")


def to_daily(series: Series) -> Series:
    """The series on sorted days with rainfall in mm. Finer data is summed, and coarser data refused."""
    series = _sorted(series)
    rain = series.values.get("pr")
    if rain is not None and (rain < 0).any():
        row = int((rain < 0).argmax())
        advice = f"If that is a code for missing, give --missing={rain[row]:g}."
        raise series.error(row, f"negative rainfall, {rain[row]:g} on {series.times[row]}. {advice}")
    gaps = np.diff(series.times).astype("timedelta64[s]").view(np.int64)
    gaps = gaps[gaps > 0]
    if len(gaps) and (gaps < 23 * 3600).mean() >= 0.4:
        return _summed(series)
    _refuse_coarse(series, gaps)
    return replace(series, times=series.times.astype("datetime64[D]", copy=False), values=series.in_mm())


def _sorted(series: Series) -> Series:
    absent = np.isnat(series.times)
    if absent.any():
        wet = absent & (series.values.get("pr", np.zeros(len(absent))) > 0)
        if wet.any() or absent.all():
            raise series.error(int(wet.argmax()), "there is a value for a date that does not exist. Correct the date.")
        filled = np.any([~np.isnan(values[absent]) for values in series.values.values()], axis=0)
        series.file.count(filled.sum(), "dry row(s) with a date that does not exist were left out.")
        series = series.take(~absent)
    ticks = series.times.view(np.int64)
    return series.take(np.argsort(ticks, kind="stable")) if (ticks[1:] < ticks[:-1]).any() else series


def _refuse_coarse(series: Series, gaps: Ints) -> None:
    if len(gaps) < 2 or gaps.min() < 1.5 * DAY:
        return
    days = np.round(gaps / DAY)
    if ((days >= 28) & (days <= 31)).mean() >= 0.8:
        raise series.error(0, MONTHLY)
    usual = np.median(days)
    if len(days) >= 8 and (abs(days - usual) <= usual / 5).mean() >= 0.8:
        name = "yearly" if usual >= 365 else "weekly" if usual == 7 else f"given every {usual:g} days"
        raise series.error(0, f"the data is {name}; weathergen needs daily or finer rainfall.")


def _summed(series: Series) -> Series:
    file = series.file
    # To the nearest minute, since spreadsheets and float time axes miss the mark by a little.
    written = series.times.astype("datetime64[s]").view(np.int64)
    seconds = (written + 30) // 60 * 60
    gaps = np.diff(seconds)
    lengths, counts = np.unique(gaps[gaps > 0], return_counts=True)
    step = int(lengths[counts.argmax()]) if len(lengths) else DAY
    if DAY % step or step == DAY or (gaps % step).any():
        raise series.error(
            int((gaps % step > 0).argmax()) + 1,
            "the data is finer than daily but has no regular time step, so complete days cannot be told. "
            "Sum it to days first, or give each time step its own file.",
        )
    stamps = file.options.stamps or series.stamps
    if stamps is None:
        whole_days = seconds[0] % DAY == step and seconds[-1] % DAY == 0
        stamps = "end" if whole_days or (written % DAY == DAY - 1).any() else "start"
    day = (seconds - (stamps == "end")) // DAY
    first = day[0]
    day -= first
    repeated = np.concatenate([[False], gaps == 0])
    days, index = np.unique(day, return_inverse=True)
    daily = {}
    for name, values in series.in_mm(step).items():
        differs = repeated & (values != np.roll(values, 1)) & ~(np.isnan(values) & np.isnan(np.roll(values, 1)))
        # The hour that repeats when the clocks go back costs a day a year. More is a fault in the file.
        if len(np.unique(day[differs])) > 1 + len(days) // 300:
            row = int(differs.argmax())
            raise series.error(row, f"conflicting duplicate times: {series.times[row]} is given twice.")
        complete = np.bincount(index, ~np.isnan(values) & ~repeated) == DAY // step
        complete &= np.bincount(index, differs) == 0
        starts = np.searchsorted(index[~repeated], np.arange(len(days)))
        combine = {"tasmin": np.minimum, "tasmax": np.maximum}.get(name, np.add)
        total = combine.reduceat(values[~repeated], starts)
        if name not in ("pr", "pet", "tasmin", "tasmax"):
            total /= DAY // step
            if name != "tas":
                file.note(f"column {name!r} was averaged over each day.")
        daily[name] = np.where(complete, np.round(total, 10), np.nan)
    interval = "hourly" if step == 3600 else f"{step // 3600}-hourly" if step % 3600 == 0 else f"{step // 60}-minute"
    file.note(f"{interval} data was summed to calendar days, each time marking the {stamps} of its step (--stamps).")
    file.count(np.isnan(daily.get("pr", [])).sum(), "incomplete day(s) are missing.")
    lines = None if series.lines is None else series.lines[np.searchsorted(index, np.arange(len(days)))]
    return replace(series, times=(days + first).astype("datetime64[D]"), values=daily, lines=lines)


def choose_realization(file: File, present: Sequence[int]) -> int:
    """The position of the realization to read."""
    wanted = file.options.realization
    if wanted in present:
        return present.index(wanted)
    if wanted is None and len(present) == 1:
        return 0
    problem = "there are several realizations" if wanted is None else f"there is no realization {wanted}"
    raise file.error(f"{problem}. Give --realization one of {listing(present)}.")
