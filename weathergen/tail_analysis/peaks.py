"""Reading a file of undated peaks, such as a published list of floods above a threshold."""

import csv
import re
from pathlib import Path

import numpy as np

from weathergen.errors import InputError
from weathergen.system.arrays import Floats
from weathergen.system.batch import Failure
from weathergen.tail_analysis.result import Sample


def read_peaks(path: Path, years: float, column: str | None = None) -> Sample | Failure:
    """Read undated peaks that were observed in so many `years`. A file that cannot be read gives a `Failure`.

    The file has a number on each line below an optional header, or it is a CSV file of which `column` is read::

        flow
        41.5
        63.0
    """
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = [(line, [cell.strip() for cell in cells]) for line, cells in enumerate(csv.reader(file), 1)]
        values = _parse_peaks(
            [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")], column
        )
    except (OSError, csv.Error, InputError) as error:
        return Failure(path.name, f"{path.name}: {getattr(error, 'strerror', None) or error}")
    return Sample(path.stem, values, years=years)


def _parse_peaks(rows: list[tuple[int, list[str]]], column: str | None) -> Floats:
    """Return the peaks in a file's rows, each given as its line number and cells. Raises InputError at a bad one."""
    if not rows:
        raise InputError("the file is empty.")
    heading = rows[0][1]
    if column not in heading and (column is not None or len(heading) > 1):
        raise InputError("--years is for undated peaks. Give a single column, or name one with --column.")
    if column is not None or not re.match(r"[-+]?\.?\d", heading[0]):
        rows = rows[1:]
    at = 0 if column is None else heading.index(column)
    values = np.array([_number_or_nan(cells[at]) if len(cells) == len(heading) else np.nan for _, cells in rows])
    bad = ~(values >= 0) | np.isinf(values)
    if bad.any():
        line, cells = rows[bad.argmax()]
        raise InputError(f"line {line}: {','.join(cells)[:40]!r} is not a peak of zero or more.")
    return values


def _number_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
