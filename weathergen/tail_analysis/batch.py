"""Tail analyses of many files and stations, in which one that fails does not stop the rest."""

from __future__ import annotations

import csv
import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weathergen.errors import InputError, WeathergenError
from weathergen.readers.reading import read
from weathergen.records.record import Record
from weathergen.system.arrays import Floats
from weathergen.tail_analysis.station import Sample, TailAnalysis, TailSettings, analyse

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Failure:
    """A file or station that gave no result, and why."""

    station: str
    error: str


def samples_of(record: Record) -> list[Sample]:
    return [Sample(name, record.pr[:, column], record.start) for column, name in enumerate(record.ids)]


def read_samples(files: Sequence[Path], **options: Any) -> list[Sample | Failure]:
    """Read each file by itself, with the options of `read`, and join the files that share a station id."""
    files = list(dict.fromkeys(files))
    if len(files) == 1 or options.get("join"):
        return [*samples_of(read(files, **options))]
    wanted = {name.casefold(): name for name in options.pop("station", None) or ()}
    found: dict[str, Sample | Failure] = {}
    homes: dict[str, list[Path]] = {}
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
                homes.setdefault(station.id, []).append(path)
    for name, paths in homes.items():
        if len(paths) > 1:
            found[name] = _joined(name, paths, options)
    absent = [Failure(name, "No file has this station.") for key, name in wanted.items() if key not in matched]
    return [*found.values(), *absent]


def _joined(name: str, paths: list[Path], options: dict[str, Any]) -> Sample | Failure:
    try:
        return samples_of(read(paths, **options, station=name))[0]
    except WeathergenError as error:
        return Failure(name, str(error))


def read_peaks(path: Path, years: float, column: str | None = None) -> Sample | Failure:
    """Read undated peaks: a number on each line below an optional heading, or a named column of a CSV file."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = [(line, [cell.strip() for cell in cells]) for line, cells in enumerate(csv.reader(file), 1)]
        values = _peaks([(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")], column)
    except (OSError, csv.Error, InputError) as error:
        return Failure(path.name, f"{path.name}: {getattr(error, 'strerror', None) or error}")
    return Sample(path.stem, values, years=years)


def _peaks(rows: list[tuple[int, list[str]]], column: str | None) -> Floats:
    if not rows:
        raise InputError("the file is empty.")
    heading = rows[0][1]
    if column not in heading and (column is not None or len(heading) > 1):
        raise InputError("--years is for undated peaks. Give a single column, or name one with --column.")
    if column is not None or not re.match(r"[-+]?\.?\d", heading[0]):
        rows = rows[1:]
    at = 0 if column is None else heading.index(column)
    values = np.array([_amount(cells[at]) if len(cells) == len(heading) else np.nan for _, cells in rows])
    if (bad := ~(values >= 0) | np.isinf(values)).any():
        line, cells = rows[bad.argmax()]
        raise InputError(f"line {line}: {','.join(cells)[:40]!r} is not a peak of zero or more.")
    return values


def _amount(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def checksums(samples: Iterable[Sample | Failure]) -> dict[str, str]:
    """The SHA-256 of each station's start and values."""
    return {
        s.station: hashlib.sha256(
            str(s.start).encode() + np.nan_to_num(s.values, nan=-1).astype("<f8").tobytes()
        ).hexdigest()
        for s in samples
        if isinstance(s, Sample)
    }


def analyse_or_fail(sample: Sample | Failure, settings: TailSettings) -> TailAnalysis | Failure:
    if isinstance(sample, Failure):
        return sample
    try:
        return analyse(sample, settings)
    except WeathergenError as error:
        return Failure(sample.station, str(error))


def analyse_all(
    samples: Iterable[Sample | Failure], settings: TailSettings, *, mapper: Callable[..., Iterable[Any]] = map
) -> Iterator[TailAnalysis | Failure]:
    """One result per sample, in order. `mapper` works like `map`; the results do not depend on it."""
    yield from mapper(partial(analyse_or_fail, settings=settings), samples)


def results_table(results: Iterable[TailAnalysis | Failure]) -> pd.DataFrame:
    """A row per station and return period; one row with a note for a station without a fit."""
    import pandas as pd

    rows = []
    for result in results:
        if isinstance(result, Failure):
            rows.append({"station": result.station, "notes": result.error})
        else:
            facts = result.to_dict()
            rows += [facts | level | {"notes": " ".join(result.flags)} for level in facts["return_levels"] or [{}]]
    fit = ["method", "years", "threshold", "highest_threshold", "excesses", "shape", "scale", "rate"]
    return pd.DataFrame(rows, columns=["station", *fit, "return_period", "amount", "lower", "upper", "notes"])
