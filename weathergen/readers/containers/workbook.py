"""Excel workbooks. Each sheet becomes tab-separated text, a line per row, and is then read like any text file."""

from __future__ import annotations

import datetime
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import openpyxl

from weathergen.errors import InputError, suggestion
from weathergen.readers import limits
from weathergen.readers.account import File
from weathergen.readers.containers.text import Text

_BREAKS = str.maketrans("\t\r\n\0", "    ")
_MIDNIGHT = datetime.time()
_NEXT_DAY: dict[object, object] = {datetime.datetime(1899, 12, d): datetime.datetime(1899, 12, d + 1) for d in (29, 30)}


def sheets(file: File, data: bytes) -> dict[str, Text]:
    """The sheets asked for, or else all visible ones."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return _sheets(file, data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip parsers raise
        raise file.error(f"the workbook is damaged ({error}). Save it again, as .xlsx or CSV.") from None


def _sheets(file: File, data: bytes) -> dict[str, Text]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    named = {sheet.title: sheet for sheet in book.worksheets}
    for name in file.options.sheet:
        if name not in named:
            raise file.error(f"there is no sheet {name!r}. {suggestion(name, named)}")
    chosen = file.options.sheet or [name for name, sheet in named.items() if sheet.sheet_state == "visible"]
    texts = {}
    for name in chosen:
        named[name].reset_dimensions()  # the size that a sheet declares is often wrong
        rows, size = [], 0
        for row in _with_lost_days(named[name].iter_rows(values_only=True)):
            rows.append("\t".join(map(_as_text, row)).rstrip("\t").encode())
            size += len(row) + 1
            if size > limits.MAX_CELLS // 10:
                raise file.error(f"sheet {name!r} is past the limit of {limits.MAX_CELLS // 10:,} cells. Use CSV.")
        tabs = max((line.count(b"\t") for line in rows), default=0)
        if (tabs + 1) * len(rows) > limits.MAX_CELLS:
            raise file.error(f"sheet {name!r} is past the limit of {limits.MAX_CELLS:,} cells.")
        lines = b"".join(line + b"\t" * (tabs - line.count(b"\t")) + b"\n" for line in rows)
        stem = name if len(file.options.sheet) > 1 else file.stem
        texts[name] = Text(
            replace(file, name=f"{file.name}[{name}]" if len(named) > 1 else file.name, stem=stem), lines
        )
    return texts


def _with_lost_days(rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
    """Programs store both 30 and 31 December 1899 as day 0, which reads as a bare midnight. The row above tells."""
    above: Sequence[object] = ()
    for row in rows:
        if _MIDNIGHT in row:
            pairs = zip_longest(row, above)
            row = [_NEXT_DAY.get(previous, cell) if cell == _MIDNIGHT else cell for cell, previous in pairs]
        yield row
        above = row


def _as_text(value: object) -> str:
    if isinstance(value, str):
        value = value.translate(_BREAKS)
        return '"' + value.replace('"', '""') + '"' if '"' in value else value
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).isoformat(timespec="seconds")
    return "" if value is None else str(value)
