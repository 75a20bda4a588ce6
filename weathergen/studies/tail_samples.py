"""Reading the stations for a batch of tail analyses, in which a file that fails does not stop the rest."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from weathergen.errors import InputError, WeathergenError, notify
from weathergen.readers.advice import advice
from weathergen.readers.inputs import Input, refuse_ignored
from weathergen.readers.netcdf.sets import is_grid
from weathergen.readers.options import ReadOptions
from weathergen.readers.reading import read, read_record
from weathergen.records.record import Record
from weathergen.system.batch import Failure
from weathergen.system.words import listing
from weathergen.tail_analysis.result import Sample

_ADVISED = 3  # failures in a batch for which options are tried, which may take seconds each


def samples_of(record: Record) -> list[Sample]:
    """Return each station of a record as a sample for a tail analysis."""
    return [Sample(name, record.pr[:, column], record.start) for column, name in enumerate(record.ids)]


def read_samples(files: Sequence[Path], **options: Any) -> list[Sample | Failure]:
    """Read each file by itself, with the options of `read`, and join the files that share a station id.

    Gridded files are read together if they can be, since each may hold only one variable or period.
    """
    files = list(dict.fromkeys(files))
    if len(files) == 1 or options.get("join"):
        return [*samples_of(read(files, **options))]
    if all(map(is_grid, files)):
        with suppress(InputError):  # if they are no set, each may still be read by itself
            return [*samples_of(read(files, **options))]
    wanted = {name.casefold(): name for name in options.pop("station", None) or ()}
    found: dict[str, Sample | Failure] = {}
    files_of: dict[str, list[Path]] = {}
    matched: set[str] = set()
    batch = _Batch(ReadOptions(**options))
    for path in files:
        record = batch.read(path.name, [path])
        if isinstance(record, Failure):
            found[f"file {path}"] = record
            continue
        for station, sample in zip(record.stations, samples_of(record), strict=True):
            names = {station.id.casefold(), station.name.casefold()}
            if not wanted or names & wanted.keys():
                matched |= names
                found[station.id] = sample
                files_of.setdefault(station.id, []).append(path)
    if not batch.failures:
        refuse_ignored(batch.options, batch.obeyed, listing((path.name for path in files), 2))
    for name, paths in files_of.items():
        if len(paths) > 1:
            joined = batch.read(name, paths, station=name)
            found[name] = joined if isinstance(joined, Failure) else samples_of(joined)[0]
    absent = [Failure(name, "No file has this station.") for key, name in wanted.items() if key not in matched]
    return [*found.values(), *absent]


@dataclass
class _Batch:
    """Reads files one by one with the same options, each of which need apply to only some of them."""

    options: ReadOptions
    obeyed: set[str] = field(default_factory=set)
    failures: int = 0

    def read(self, name: str, paths: list[Path], **further: Any) -> Record | Failure:
        """Return the record in these files, or a failure of this name. Only the first few are searched for advice."""
        advised = self.failures < _ADVISED
        try:
            given = Input(paths, replace(self.options, **further), shared=True)
            with advice(given, read_record) if advised else nullcontext():
                record = read_record(given)
        except WeathergenError as error:
            self.failures += 1
            return Failure(name, str(error) + ("" if advised else "\nFor ways to read it, inspect it by itself."))
        self.obeyed |= given.log.obeyed
        for note in record.source.notes:
            notify(note)
        return record
