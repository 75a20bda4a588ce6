"""Deciding which series belong to the same station, by its id or else by the names of the files."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weathergen.readers.file import ReadingLog
from weathergen.readers.refusal import ReadError
from weathergen.readers.series import Series
from weathergen.readers.values.totals import drop_held_over
from weathergen.records.seasons import year_of
from weathergen.system.words import listing

Gauge = list[Series]  # all series of one station

_PERIOD_WORDS = re.compile(
    r"""(?<![^\W\d_])                                                  # not after a letter
    ( hist|historical|historic|recent|akt|latest|previous|current      # oslo_recent
    | (part|teil|chunk)[-_ ]?\d+                                       # oslo_part2
    )(?![^\W_])                                                        # not before a letter or digit
    """,
    re.IGNORECASE | re.VERBOSE,
)
# A year with or without its month and day: 1971, 1971-03 or 19710331.
_YEARS = re.compile(r"(?<!\d)(\d{4})(?:[-_]?(?:0[1-9]|1[0-2])(?:[-_]?[0-3]\d)?)?(?!\d)")


class _Key(NamedTuple):
    """What the series of one station share: an id, or else the stem of their files' names."""

    is_id: bool
    name: str


def group_gauges(parts: Sequence[Series], log: ReadingLog, *, join: bool) -> dict[str, Gauge]:
    """Return each station's series in order of time, under its name. With `join`, all are one station's."""
    groups = _by_id_or_stem(parts)
    if join and groups:
        groups = {_Key(False, next(iter(groups)).name): list(parts)}
    gauges: dict[str, Gauge] = {}
    joined: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for key, gauge in groups.items():
        files = tuple(dict.fromkeys(part.file.name for part in gauge))
        is_lone_file = not gauge[0].station.id and len(files) == 1
        name = (gauge[0].file.stem if is_lone_file else key.name) or "station"
        if name in gauges:
            message = f"station {name!r} is also in {gauges[name][0].file.name}. If they differ, rename the file."
            raise gauge[0].file.error(message, tries=[{"join": True}])
        drop_held_over(gauge)
        gauges[name] = sorted(gauge, key=lambda part: part.times[0])
        _refuse_mixed_formats(key, gauge, files)
        if sum("pr" in part.values for part in gauge) > 1 and (len(files) > 1 or not key.is_id):
            joined[files].append(repr(name))
    for files, names in joined.items():
        stations = "one station" if len(names) == 1 else f"{len(names):,} stations"
        what = "these files" if len(files) > 1 else "its parts"
        log.add(listing(files, 3), f"{what} were joined as {stations}, {listing(names, 3)}.")
    return gauges


def _by_id_or_stem(parts: Sequence[Series]) -> dict[_Key, Gauge]:
    """Group by station id. Files without one belong together if only a period differs: `oslo_1971`, `oslo_1972`."""
    groups: dict[_Key, Gauge] = defaultdict(list)
    # The sheets of `rain_1971_1980.xlsx` belong together, though only two of them start or end in those years.
    of_workbook: dict[str, str] = {}
    for part in parts:
        if part.station.id:
            groups[_Key(True, part.station.id)].append(part)
        else:
            stem = _without_period(part)
            groups[_Key(False, of_workbook.setdefault(part.file.stem, stem) if part.file.sheet else stem)].append(part)
    return groups


def _refuse_mixed_formats(key: _Key, gauge: Gauge, files: Sequence[str]) -> None:
    """Refuse to join series that only a station's number links, in the formats of different providers."""
    formats = sorted({part.format for part in gauge})
    if key.is_id and key.name.isdigit() and len(formats) > 1:
        found = f"{listing(files, 3)}: station {key.name} is in the formats {listing(formats)}"
        raise ReadError(f"{found}, which may number their gauges differently.", [{"join": True}])


def end_to_end(parts: Sequence[Series]) -> list[Series]:
    """Concatenate the series that have the same station, units and variables, and differ only in their times."""
    alike: dict[object, Gauge] = defaultdict(list)
    for part in parts:
        name = part.station.id or part.file.options.join or _without_period(part)
        alike[name, part.unit, part.pet_unit, part.ecmwf, *part.values].append(part)
    return [group[0] if len(group) == 1 else _concatenated(group) for group in alike.values()]


def _concatenated(group: Gauge) -> Series:
    """Return one series with the rows of all, named after their files together."""
    first = group[0]
    name = listing((part.file.name for part in group), 2)
    file = replace(first.file, name=name, stem=_without_period(first))
    times = np.concatenate([part.times for part in group])
    values = {key: np.concatenate([part.values[key] for part in group]) for key in first.values}
    return replace(first, file=file, times=times, values=values, lines=None)


def _without_period(part: Series) -> str:
    """Return the file's stem without words like "recent" and the years that its rows start or end in."""
    first, last = year_of(part.times[[0, -1]]).tolist()
    stem = _YEARS.sub(lambda year: "" if int(year[1]) in (first, last) else year[0], part.file.stem)
    return re.sub(r"([-_. ])[-_. ]+", r"\1", _PERIOD_WORDS.sub("", stem)).strip("-_. ")
