"""Reading undated peaks."""

import csv
import re
from pathlib import Path

import numpy as np

from weathergen.errors import InputError
from weathergen.system.arrays import Floats
from weathergen.system.batch import Failure
from weathergen.tail_analysis.station import Sample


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
