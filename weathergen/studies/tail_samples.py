"""Reading the stations for a batch of tail analyses, in which a file that fails does not stop the rest."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from weathergen.errors import WeathergenError
from weathergen.readers.reading import read
from weathergen.records.record import Record
from weathergen.system.batch import Failure
from weathergen.tail_analysis.result import Sample


def samples_of(record: Record) -> list[Sample]:
    """Return each station of a record as a sample for a tail analysis."""
    return [Sample(name, record.pr[:, column], record.start) for column, name in enumerate(record.ids)]


def read_samples(files: Sequence[Path], **options: Any) -> list[Sample | Failure]:
    """Read each file by itself, with the options of `read`, and join the files that share a station id."""
    files = list(dict.fromkeys(files))
    if len(files) == 1 or options.get("join"):
        return [*samples_of(read(files, **options))]
    wanted = {name.casefold(): name for name in options.pop("station", None) or ()}
    found: dict[str, Sample | Failure] = {}
    files_of: dict[str, list[Path]] = {}
    matched: set[str] = set()
    for path in files:
        try:
            record = read(path, **options)
        except WeathergenError as error:
            found[f"file {path}"] = Failure(path.name, str(error))
            continue
        for station, sample in zip(record.stations, samples_of(record), strict=True):
            names = {station.id.casefold(), station.name.casefold()}
            if not wanted or names & wanted.keys():
                matched |= names
                found[station.id] = sample
                files_of.setdefault(station.id, []).append(path)
    for name, paths in files_of.items():
        if len(paths) > 1:
            found[name] = _read_joined(name, paths, options)
    absent = [Failure(name, "No file has this station.") for key, name in wanted.items() if key not in matched]
    return [*found.values(), *absent]


def _read_joined(name: str, paths: list[Path], options: dict[str, Any]) -> Sample | Failure:
    """Read one station from the several files that hold parts of it."""
    try:
        return samples_of(read(paths, **options, station=name))[0]
    except WeathergenError as error:
        return Failure(name, str(error))
