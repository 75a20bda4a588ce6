"""From the daily series of all files to one record."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np

from weathergen.errors import InputError, suggestion
from weathergen.readers import limits
from weathergen.readers.file import File, ReadingLog, spellings
from weathergen.readers.series import Series
from weathergen.records.likeness import rainless_seasons
from weathergen.records.periods import within
from weathergen.records.record import Station
from weathergen.records.seasons import DAYS_PER_YEAR, year_of
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.words import listing

Gauge = list[Series]

_PERIOD_WORDS = re.compile(
    r"(?i)(?<![^\W\d_])(hist|historical|historic|recent|akt|latest|previous|current|(part|teil|chunk)[-_ ]?\d+)"
    r"(?![^\W_])"
)
_YEARS = re.compile(r"(?<!\d)(\d{4})(?:[-_]?(?:0[1-9]|1[0-2])(?:[-_]?[0-3]\d)?)?(?!\d)")


def group_gauges(parts: Sequence[Series], log: ReadingLog, *, join: bool) -> dict[str, Gauge]:
    """Gather the series by station id. Files that name no station belong together if only a period tells them apart."""
    by_key: dict[tuple[bool, str], Gauge] = defaultdict(list)
    # The sheets of `rain_1971_1980.xlsx` belong together, though only two of them start or end in those years.
    of_workbook: dict[str, str] = {}
    for part in parts:
        if part.station.id:
            by_key[True, part.station.id].append(part)
        else:
            stem = _without_period(part)
            by_key[False, of_workbook.setdefault(part.file.stem, stem) if part.file.sheet else stem].append(part)
    if join:
        by_key = {(False, next(iter(by_key))[1]): list(parts)} if parts else {}
    gauges: dict[str, Gauge] = {}
    for (named, name), gauge in by_key.items():
        files = list(dict.fromkeys(part.file.name for part in gauge))
        if not named and not gauge[0].station.id and len(files) == 1:
            name = gauge[0].file.stem
        name = name or "station"
        if name in gauges:
            raise gauge[0].file.error(
                f"station {name!r} is also in {gauges[name][0].file.name}. Rename the file, or give --join."
            )
        gauges[name] = sorted(gauge, key=lambda part: part.times[0])
        formats = sorted({part.format for part in gauge})
        if named and name.isdigit() and len(formats) > 1:
            raise InputError(
                f"{listing(files, 3)}: station {name} is in the formats {listing(formats)}, which may number their "
                "gauges differently. If it is one gauge, give --join."
            )
        if sum("pr" in part.values for part in gauge) > 1 and (len(files) > 1 or not named):
            log.add(
                listing(files, 3),
                f"{'these files' if len(files) > 1 else 'its parts'} were joined as one station, {name!r}.",
            )
    return gauges


def end_to_end(parts: Sequence[Series]) -> list[Series]:
    """The series of one station that are alike in all but their times, each made into one."""
    alike: dict[object, Gauge] = defaultdict(list)
    for part in parts:
        name = part.station.id or part.file.options.join or _without_period(part)
        alike[name, part.unit, part.pet_unit, part.ecmwf, *part.values].append(part)
    return [group[0] if len(group) == 1 else _concatenated(group) for group in alike.values()]


def _concatenated(group: Gauge) -> Series:
    first = group[0]
    name = listing((part.file.name for part in group), 2)
    file = replace(first.file, name=name, stem=_without_period(first))
    times = np.concatenate([part.times for part in group])
    values = {key: np.concatenate([part.values[key] for part in group]) for key in first.values}
    return replace(first, file=file, times=times, values=values, lines=None)


def _without_period(part: Series) -> str:
    """The file's stem less words like "recent" and less the years that its rows start or end in."""
    first, last = year_of(part.times[[0, -1]]).tolist()
    stem = _YEARS.sub(lambda year: "" if int(year[1]) in (first, last) else year[0], part.file.stem)
    return re.sub(r"([-_. ])[-_. ]+", r"\1", _PERIOD_WORDS.sub("", stem)).strip("-_. ")


def station_of(name: str, gauge: Gauge) -> Station:
    """Each fact from the latest file that has it, since gauges move."""
    facts = zip(*(astuple(part.station)[1:] for part in reversed(gauge)), strict=True)
    title, lat, lon, elevation = (next((x for x in fact if x not in ("", None)), None) for fact in facts)
    return Station(name, title or "", lat, lon, elevation)


def pick(gauges: dict[str, Gauge], wanted: Sequence[str], log: ReadingLog, where: str) -> dict[str, Gauge]:
    """The stations asked for, in that order; by id, or else by name."""
    picked = {}
    for name in wanted:
        matches = [name] if name in gauges else []
        matches = matches or [i for i, g in gauges.items() if spellings(name) & spellings(i, g[-1].station.name)]
        if not matches:
            known = [*gauges, *log.passed_over]
            advice = suggestion(name, known) if len(known) <= 30 else f"It has {listing(known, 30)}."
            raise InputError(f"{where}: there is no station {name!r}. {advice}")
        if len(matches) > 1:
            raise InputError(f"{where}: {name!r} fits the stations {listing(matches)}. Give --station one of these.")
        picked[matches[0]] = gauges[matches[0]]
    return picked


def on_calendar(gauges: dict[str, Gauge], where: str, *, absent_dry: bool) -> tuple[np.datetime64, dict[str, Floats]]:
    """The first day and each variable as time x station, without the empty days at either end."""
    parts = [part for gauge in gauges.values() for part in gauge]
    earliest, latest = min(parts, key=lambda part: part.times[0]), max(parts, key=lambda part: part.times[-1])
    start = earliest.times[0]
    days = int((latest.times[-1] - start).astype(np.int64)) + 1
    span = f"the dates run from {start} ({earliest.place(0)}) to {latest.times[-1]} ({latest.place(-1)})"
    if days > limits.MAX_YEARS * DAYS_PER_YEAR + 1:
        raise InputError(f"{where}: {span}, more than the limit of {limits.MAX_YEARS:,} years.")
    if days > 1000 * DAYS_PER_YEAR and days > 4 * max(sum(len(part.times) for part in g) for g in gauges.values()):
        raise InputError(f"{where}: {span}, over 1,000 years that are mostly empty. Check those dates.")
    names = dict.fromkeys(name for part in parts for name, values in part.values.items() if not np.isnan(values).all())
    limits.check_values(where, days, len(gauges), len(names))
    arrays = {name: np.empty((days, len(gauges))) for name in names}
    used = np.zeros(days, bool)
    for column, gauge in enumerate(gauges.values()):
        for name, array in arrays.items():
            placed = _placed([part for part in gauge if name in part.values], name, start, days)
            if name == "pr":
                _unlisted_days(gauge, placed, start, absent_dry)
                _unread_seasons(gauge[0].file, placed, start)
            array[:, column] = placed
            used |= ~np.isnan(placed)
    first, end = int(used.argmax()), days - int(used[::-1].argmax())
    return start + first, {name: array[first:end] for name, array in arrays.items()}


def _placed(parts: Gauge, name: str, start: np.datetime64, days: int) -> Floats:
    placed = np.full(days, np.nan)
    settled = -1
    for number, part in enumerate(parts):
        rows, values = (part.times - start).view(np.int64), part.values[name]
        present = ~np.isnan(values)
        if part.revised:
            old = rows <= settled
            changed = old & present & (placed[rows] != values)
            if name == "pr":
                part.file.count(changed.sum(), "day(s) differ from the older, fully checked file, whose values hold.")
            present &= ~old
            settled = max(settled, int(rows[present].max(initial=-1)))
        for span in part.file.options.exclude:  # a day that is to go cannot conflict
            present &= ~within(part.times, "exclude", span) | _is_first(rows, present, placed)
        before = placed[rows]
        placed[rows[present]] = values[present]
        clash = present & ((abs(before - values) > 1e-9) | (placed[rows] != values))
        if clash.any():
            raise _conflict(parts[: number + 1], name, int(clash.argmax()))
        if name == "pr":
            part.file.count((np.diff(rows[present]) == 0).sum(), "repeated date(s) were counted once.")
    return placed


def _is_first(rows: Ints, present: Bools, placed: Floats) -> Bools:
    """The values that are the first for their day."""
    first = np.zeros(len(rows), bool)
    first[np.flatnonzero(present)[np.unique(rows[present], return_index=True)[1]]] = True
    return first & np.isnan(placed[rows])


def _conflict(parts: Gauge, name: str, row: int) -> InputError:
    part = parts[-1]
    day, value = part.times[row], part.values[name][row]
    other, at = next(
        (other, int(rows[0]))
        for other in parts
        if len(rows := np.flatnonzero((other.times == day) & (abs(other.values[name] - value) > 0)))
    )
    if other is part and at > row:
        row, at, value = at, row, part.values[name][at]
    advice = "If these are different gauges, read them one at a time."
    if other is part:
        advice = "If a column tells gauges or hours apart, give --station-column or repeat --date-column."
        rows_a_day = len(part.times) / len(np.unique(part.times))
        if rows_a_day > 2 and not 1440 % rows_a_day:
            advice += f" If none does, give --start-date {part.times[0]} --time-step {1440 / rows_a_day:.0f}min."
    elif other.file.sheet and other.file.sheet != part.file.sheet:
        advice = "Choose one with --sheet."
    advice += f" To do without the day, give --exclude {day}."
    return part.error(
        row,
        f"conflicting duplicate dates: {'rainfall' if name == 'pr' else name} on {day} is {value:g} here and "
        f"{other.values[name][at]:g} in {other.place(at)}. {advice}",
    )


def _unlisted_days(gauge: Gauge, rain: Floats, start: np.datetime64, absent_dry: bool) -> None:
    """Fill the days that a file does not list, if they are dry; or tell the user where that seems to be meant."""
    if not absent_dry and (rain == 0).any():
        return
    unlisted = np.zeros(len(rain), bool)
    rows = [(part.times - start).view(np.int64) for part in gauge]
    for listed in rows:
        unlisted[listed[0] : listed[-1]] = True
    unlisted[np.concatenate(rows)] = False
    if absent_dry:
        rain[unlisted] = 0.0
        gauge[0].file.count(unlisted.sum(), "day(s) that are not listed were read as dry, as --absent-dry asks.")
    elif unlisted.sum() > max(10, 0.2 * (rain > 0).sum()):
        gauge[0].file.note("only wet days are listed. The others are missing; if they were dry, give --absent-dry.")


def _unread_seasons(file: File, rain: Floats, start: np.datetime64) -> None:
    """The options for dry days do not make a seasonal gauge's winters dry."""
    if file.options.absent_dry or file.options.blank_dry:
        dates = start + np.arange(len(rain))
        for season, abrupt in rainless_seasons(rain, dates):
            if abrupt:
                rain[season.contains(dates)] = np.nan
                file.note(f"{season} never has rain, unlike the days around it, and stays missing.")
            else:
                file.note(f"{season} never has rain. If the gauge was not read then, give --exclude {season}.")


def with_rain(gauges: dict[str, Gauge], log: ReadingLog, where: str) -> dict[str, Gauge]:
    kept = {
        name: gauge
        for name, gauge in gauges.items()
        if any("pr" in part.values and not np.isnan(part.values["pr"]).all() for part in gauge)
    }
    empty = [name for name in gauges if name not in kept]
    asked = any(gauge[0].file.options.station for gauge in gauges.values())
    if not kept or (empty and asked):
        problem = f"{where}: there are no rainfall values" + (f" for {listing(empty)}." if asked else ".")
        raise InputError("\n".join([problem, *log.notes]))
    if empty:
        log.add(where, f"{len(empty):,} station(s) without rainfall values were left out: {listing(empty)}.")
    return kept


def note_stations(gauges: dict[str, Gauge], stations: Sequence[Station], log: ReadingLog, where: str) -> None:
    names = [f"{s.id} ({s.name})" if s.name and s.name != s.id else s.id for s in stations]
    log.add(where, f"{len(names):,} stations: {listing(names, 60)}. Pick with --station.")
    periods = sorted((gauge[0].times[0], gauge[-1].times[-1]) for gauge in gauges.values())
    by_file = all(not gauge[0].station.id for gauge in gauges.values())
    if by_file and all(early[0] < late[0] and early[1] < late[1] for early, late in pairwise(periods)):
        log.add(where, "each file was read as its own station. If they are parts of one record, give --join.")
