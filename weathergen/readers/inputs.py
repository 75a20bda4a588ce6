"""What one call of `read` or `read_hours` was given, and the steps that the two share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from weathergen.errors import InputError
from weathergen.readers import limits, memory
from weathergen.readers.containers.folders import with_listed_files
from weathergen.readers.dispatch import read_path
from weathergen.readers.file import ReadingLog
from weathergen.readers.joining.grouping import Gauge, end_to_end, group_gauges
from weathergen.readers.joining.stations import pick, with_rain
from weathergen.readers.options import ReadOptions
from weathergen.readers.series import Series
from weathergen.records.record import Source
from weathergen.system.words import listing

if TYPE_CHECKING:
    import xarray as xr

FilePath = str | PathLike[str]
Data: TypeAlias = "FilePath | Iterable[FilePath] | pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset"


class Input:
    """The files, or the pandas or xarray object, given to one call of `read` or `read_hours`.

    Attributes:
        files: the files of data; empty for an object in memory.
        lists: the files that only name some of those, such as SWAT's `pcp.txt`.
        where: what messages call the input as a whole.
        log: the notes on all of it.
    """

    def __init__(self, data: Any, options: ReadOptions) -> None:
        self.data, self.options, self.log = data, options, ReadingLog()
        self.files, self.lists = with_listed_files([] if is_in_memory(data) else files_of(data))
        self.where = listing((path.name for path in self.files), 2) or f"the {type(data).__name__}"

    def by_file(self) -> Iterator[list[Series]]:
        """Yield the series of the wanted stations, file by file.

        ECMWF's files come last and joined, since the last day of one ends in the next.
        """
        waiting: list[Series] = []
        held = 0
        for batch in self._batches():
            wanted = (part for part in batch if part.file.wants(part.station))
            for _, group in groupby(wanted, lambda part: part.file.name):
                found = list(group)
                if found[0].ecmwf:
                    waiting += found
                    held += sum(part.size for part in found)
                    limits.check_values(self.where, held, 1, 1)
                else:
                    yield found
        yield end_to_end(waiting)

    def _batches(self) -> Iterator[list[Series]]:
        """Yield all series of each path, or of the object in memory."""
        if isinstance(self.data, pd.Series | pd.DataFrame):
            yield memory.read_pandas(self.data, self.options, self.log)
        elif not self.files:
            yield memory.read_xarray(self.data, self.options, self.log)
        for path in self.files:
            yield read_path(path, self.options, self.log)

    def gauges(self, parts: Sequence[Series]) -> dict[str, Gauge]:
        """Group the series by station, and return the stations asked for, or else all that have rainfall."""
        gauges = group_gauges(parts, self.log, join=self.options.join)
        if self.options.station:
            gauges = pick(gauges, self.options.station, self.log, self.where)
        return with_rain(gauges, self.log, self.where)

    def source(self, gauges: dict[str, Gauge], tables: Sequence[Path] = ()) -> Source:
        """Return the record's provenance: files, formats, units and notes. `tables` are the station tables used."""
        rainy = [part for gauge in gauges.values() for part in gauge if "pr" in part.values]
        return Source(
            files=tuple(path.name for path in self.files),
            format=", ".join(dict.fromkeys(part.format for part in rainy)) if self.files else "memory",
            units=", ".join(dict.fromkeys(part.unit.name for part in rainy if part.unit)),
            notes=self.log.notes,
            paths=tuple(path.resolve() for path in (*self.files, *self.lists, *tables)),
            has_hours=any(part.has_hours for part in rainy),
            previews=tuple({part.file.name: part.file.preview for part in rainy}.values())[:3],
        )


def is_in_memory(data: object) -> bool:
    """Whether the data is a pandas or xarray object. This does not import xarray, as another thread may be doing."""
    return isinstance(data, pd.Series | pd.DataFrame) or type(data).__module__.startswith("xarray.")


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
