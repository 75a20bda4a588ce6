"""What one call of `read` or `read_hours` was given, and the steps that the two share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from weathergen.errors import InputError
from weathergen.readers import limits, memory
from weathergen.readers.containers.folders import swat_places, unread_in, with_listed_files
from weathergen.readers.containers.json_tables import is_json
from weathergen.readers.containers.text import Text
from weathergen.readers.containers.unpacking import Content, unpack
from weathergen.readers.dispatch import read_as_text, read_contents
from weathergen.readers.file import ReadingLog
from weathergen.readers.joining.grids import check_tiles, in_grid_order
from weathergen.readers.joining.grouping import Gauge, end_to_end, group_gauges
from weathergen.readers.joining.stations import pick, station_of, with_rain
from weathergen.readers.joining.within_box import empty_box, within_box
from weathergen.readers.netcdf.sets import FileSet
from weathergen.readers.options import OF_SOME, ReadOptions
from weathergen.readers.refusal import Keywords, ReadError
from weathergen.readers.series import Series
from weathergen.readers.values.stations import described
from weathergen.readers.values.totals import without_summaries
from weathergen.records.record import Source, Station
from weathergen.system.options import as_flags
from weathergen.system.words import listing

if TYPE_CHECKING:
    import xarray as xr

FilePath = str | PathLike[str]
Data: TypeAlias = "FilePath | Iterable[FilePath] | pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset"
_PANDAS = (pd.Series, pd.DataFrame)
_PART = 400_000  # characters of a large input on which options are tried
# Finding the table in a text, and making a series, take as long as reading so many characters.
_PER_TEXT, PER_SERIES = 60_000, 3_000


class Input:
    """The files, or the pandas or xarray object, given to one call of `read` or `read_hours`.

    Attributes:
        files: the files of data; empty for an object in memory.
        lists: the files that only name some of those, such as SWAT's `pcp.txt`.
        where: what messages call the input as a whole.
        log: the notes on all of it.
        shared: whether the options are those of other input too, so that some may not apply here.
        barred: the options that cannot be given for this input, and so are no advice.
    """

    def __init__(self, data: Any, options: ReadOptions, *, shared: bool = False, barred: Sequence[str] = ()) -> None:
        self.data, self.options, self.log, self.shared, self.barred = data, options, ReadingLog(), shared, barred
        named = [] if is_in_memory(data) else files_of(data)
        self.files, self.lists = with_listed_files(named)
        for folder in filter(Path.is_dir, () if self.lists else named):
            if unread := unread_in(folder, set(self.files)):
                self.log.add(folder.resolve().name, f"not read from this folder: {listing(unread, 3)}.")
        self.where = listing((path.name for path in self.files), 2) or f"the {type(data).__name__}"
        self._tables = [] if options.station_table is None else [Path(options.station_table)]
        self._opened: dict[Path, list[Content]] = {}  # the last few files

    def with_options(self, keywords: Keywords) -> Input:
        """Return the same input with some options changed and an empty log, to be read again."""
        other = copy(self)
        other.options, other.log = replace(self.options, **keywords), ReadingLog()
        return other

    def texts(self) -> list[Text]:
        """Return the texts and sheets of the last files that were read."""
        return [text for contents in self._opened.values() for content in contents for text in content.texts.values()]

    def size(self, sheets: str | Sequence[str] | None = None) -> int:
        """Estimate the work of reading the input, or these of its sheets, in characters of plain text."""
        if not self.files:
            return _PER_TEXT + int(10 * self.data.size if isinstance(self.data, _PANDAS) else self.data.nbytes / 10)
        sheets = [sheets] if isinstance(sheets, str) else sheets
        texts = [text for text in self.texts() if not sheets or text.file.sheet in ("", *sheets)]
        size = sum(map(_work_of, texts))
        for path in filter(Path.exists, self.files):
            kinds = {content.kind for content in self._opened.get(path, ()) if not content.texts}
            if path not in self._opened or kinds:
                size += _PER_TEXT + int(path.stat().st_size * (0.2 if kinds == {"netcdf"} else 3))
        return size

    def part(self, refusal: ReadError) -> Input:
        """Return as much of the input as can be read many times: the heads of the last files, and the lines at fault.

        That is the input itself if it is small. JSON and NetCDF cannot be cut.
        """
        if self.size() <= 2 * _PART:
            return self
        part = self.with_options({"station": None, "period": None})
        part.data = self.data.iloc[: _PART // 30] if isinstance(self.data, _PANDAS) else self.data
        part.files, part.shared, size = list(self._opened), True, max(_PART // (len(self.texts()) or 1), _PER_TEXT)

        def cut(text: Text) -> Text:
            return text if is_json(text) else text.excerpt(size, refusal.line if text.file.name == refusal.file else 0)

        part._opened = {
            path: [replace(one, texts={name: cut(text) for name, text in one.texts.items()}) for one in contents]
            for path, contents in self._opened.items()
        }
        return part

    def by_file(self) -> Iterator[list[Series]]:
        """Yield the series of the wanted stations, file by file.

        ECMWF's files come last and joined, since the last day of one ends in the next.
        """
        waiting: list[Series] = []
        held = 0
        for batch in self._batches():
            self.log.rows_read += sum(len(part.times) for part in batch)
            wanted = (part for part in batch if part.file.wants(part.station))
            for _, group in groupby(wanted, lambda part: part.file.name):
                found = list(group)
                if found[0].ecmwf:
                    waiting += found
                    held += sum(part.size for part in found)
                    limits.check_held(self.where, held, gridded=found[0].cell is not None)
                else:
                    yield found
        if not self.shared:
            refuse_ignored(self.options, self.log.obeyed, self.where)
        yield end_to_end(waiting)

    def _batches(self) -> Iterator[list[Series]]:
        """Yield all series of each path, or of the object in memory."""
        if isinstance(self.data, _PANDAS):
            yield memory.read_pandas(self.data, self.options, self.log)
        elif not self.files:
            yield memory.read_xarray(self.data, self.options, self.log)
        netcdf, rainy = FileSet(), set[str]()
        for path in self.files:
            if path not in self._opened:
                small = sum(len(text.content) for text in self.texts()) < 10 * _PART
                self._opened = dict(list(self._opened.items())[-3:] if small else []) | {path: unpack(path)}
            parts = without_summaries(read_contents(path, self._opened[path], self.options, self.log, netcdf))
            rainy.update(part.station.id for part in parts)
            yield parts
        yield from netcdf.further_series(rainy | self.log.passed_over.keys())

    def gauges(self, parts: Sequence[Series]) -> dict[str, Gauge]:
        """Group the series by station, and return the stations asked for, or else all that have rainfall."""
        box, log, where = self.options.box, self.log, self.where
        if box and log.outside and not parts and not log.passed_over:
            raise empty_box(box, log.outside.values(), where)
        for name in log.outside:
            log.add(name, "left out, since nothing in it lies within --bbox.")
        gauges = in_grid_order(group_gauges(parts, log, join=self.options.join))
        if self.options.station:
            gauges = pick(gauges, self.options.station, log, where)
        gauges = with_rain(gauges, log, where)
        check_tiles(gauges, log, where)
        return within_box(gauges, self.described(gauges), box, log, where) if box else gauges

    def described(self, gauges: dict[str, Gauge]) -> tuple[Station, ...]:
        """Return the stations, with the names and positions from a list of files and from --station-table."""
        stations = [station_of(name, gauge) for name, gauge in gauges.items()]
        for table in (path for path in self.lists if path.name.lower() == "pcp.txt"):
            stations = described(stations, swat_places(read_as_text(table, ReadOptions(), self.log)))
        for table in self._tables:
            stations = described(stations, read_as_text(table, ReadOptions(encoding=self.options.encoding), self.log))
        return tuple(stations)

    def source(self, gauges: dict[str, Gauge]) -> Source:
        """Return the record's provenance: files, formats, units and notes."""
        rainy = [part for gauge in gauges.values() for part in gauge if "pr" in part.values]
        return Source(
            files=tuple(path.name for path in self.files),
            format=", ".join(dict.fromkeys(part.format for part in rainy)) if self.files else "memory",
            units=", ".join(dict.fromkeys(part.unit.name for part in rainy if part.unit)),
            notes=self.log.notes,
            paths=tuple(path.resolve() for path in (*self.files, *self.lists, *self._tables)),
            has_hours=any(part.has_hours for part in rainy),
            previews=tuple({part.file.name: part.file.preview for part in rainy}.values())[:3],
        )


def _work_of(text: Text) -> int:
    """Estimate the work of reading a text, in characters. Each column of a wide table may be a series."""
    columns = len(re.findall(r"[\t;,]", text.content[-20_000:].rstrip().rpartition("\n")[2]))
    return len(text.content) + max(_PER_TEXT, PER_SERIES * min(columns, 800))


def refuse_ignored(options: ReadOptions, obeyed: set[str], where: str) -> None:
    """Refuse the options that no reader of any file has `obeyed`, such as --sheet for a CSV file."""
    ignored = [name for name in OF_SOME if name not in obeyed and getattr(options, name) != getattr(ReadOptions, name)]
    if ignored:
        flags = as_flags({name: getattr(options, name) for name in ignored})
        raise ReadError(f"{where}: {flags} cannot be applied to input of this format.", [dict.fromkeys(ignored)])


def is_in_memory(data: object) -> bool:
    """Whether the data is a pandas or xarray object. This does not import xarray, as another thread may be doing."""
    return isinstance(data, _PANDAS) or type(data).__module__.startswith("xarray.")


def files_of(paths: object) -> list[Path]:
    """Return one path or several as a list without repeats, and refuse anything else."""
    given: list[Any] = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if not all(isinstance(path, str | PathLike) for path in given):
        raise InputError(
            f"Expected a Record, a path, or a pandas or xarray object indexed by date, not {type(paths).__name__}."
        )
    if not given:
        raise InputError("Give at least one file.")
    return list(dict.fromkeys(map(Path, given)))
