"""Which rows below a header are data."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells.months import month_label
from weathergen.readers.cells.table import CellTable, split_rows
from weathergen.readers.containers.text import Text, is_comment
from weathergen.records.headings import understand
from weathergen.records.likeness import runs
from weathergen.system.words import listing

_SUMMARY = re.compile(
    r"(?i)(grand |sub)?(totaa?le?s?|su[m]+[ae]?|soma|somme|gesamt|jumlah|mean|average|m[eé]dia|promedio|mittel"
    r"|m[aá]x(imum|im[ao])?|m[ií]n(imum|im[ao])?)\b"
)
_OPTIONAL = re.compile(r"(?i)|remarks?|comments?|notes?|flags?")
_ENOUGH = 1000  # faults, after which the rest of a file is not looked through
_NUMBER = re.compile(r"[-+\d.,]*\d\.?")


@dataclass(frozen=True)
class Header:
    """The column names, and the number of lines above the first row of data.

    A row needs `needed` cells; by default all but a last few for remarks. With `side_notes`, it may have any more.
    """

    names: Sequence[str]
    separator: str
    lines: int
    needed: int | None = None
    side_notes: bool = False


def split_table(text: Text, header: Header, key: int, is_key: Callable[[str], bool]) -> CellTable:
    """The rows of data below a header. `is_key` tells from the cell in column `key` whether a row is one.

    Blank rows, comments, repeated headers, totals and footnotes are left out; any other odd row is an error.
    """
    table = split_rows(text, header.separator, header.lines, header.names)
    if header.side_notes:
        table = replace(table, widths=np.minimum(table.widths, len(header.names)))
    if understand(header.names[key]).role == "year":
        _carry_down(table, key)
    keep = table[key].where(is_key) if len(table) else np.zeros(0, bool)
    faults: dict[int, str] = {}
    for start, end in zip(*runs(~keep), strict=True):
        for first in range(start, end, _ENOUGH):
            if len(faults) < _ENOUGH or text.file.options.skip_bad_rows:
                rows = range(first, min(first + _ENOUGH, end))
                faults |= _undated(table, rows, key, below=end == len(table) and start > 0)
    misfits = _misfits(table, np.flatnonzero(keep), header, key)
    if len(misfits) > max(keep.sum() / 2, 2):
        row = min(misfits)
        skipping = f"--skip-rows {header.lines} to read them without the header, " if header.lines else ""
        message = f"{misfits[row]} Most rows are like it. Give {skipping}--separator, or --widths."
        raise text.file.error(message, int(table.lines[row]))
    faults |= misfits
    if len(table) and table.widths[-1] == 1 < len(header.names) and keep[-1] and not text.content.endswith("\n"):
        faults[len(table) - 1] = f"the row has 1 cell where {len(header.names)} were expected."
    if faults and not text.file.options.skip_bad_rows:
        raise _error(text, table, faults)
    text.file.count(len(faults), "row(s) that cannot be read were left out, as --skip-bad-rows asks.")
    # Rows that are dated by their position keep it, as missing values.
    table.widths[list(faults)], keep[list(faults)] = 0, text.file.options.counts_rows
    if not keep.any():
        raise text.file.no_table("there is a header but no rows of data.", max(header.lines, 1))
    return _chosen(table if keep.all() else table.take(keep))


def _chosen(table: CellTable) -> CellTable:
    """The rows that --where asks for: any of the texts for one column, and that for all columns."""
    wanted: dict[int, set[str]] = {}
    for name, _, text in (condition.partition("=") for condition in table.file.options.where):
        wanted.setdefault(table.position(name), set()).add(_as_label(text))
    for at, texts in wanted.items():
        cells = table[at].changed(_as_label)
        if absent := texts - set(cells.distinct[1]):
            found = listing(map(repr, table[at].distinct[1]))
            raise table.file.error(f"no row has {min(absent)!r} in column {cells.name!r}. It has {found} (--where).")
        table = table.take(cells.where(texts.__contains__))
    return table


def _as_label(text: str) -> str:
    return re.sub(r"(?<=\d)\.0+$", "", text.strip().casefold())


def _carry_down(table: CellTable, year: int) -> None:
    """Fill in a year, and a month before a day, that are written on the first of their rows only."""
    roles = [understand(name).role for name in table.names[year + 1 : year + 3]]
    finest = year + (2 if roles in (["month", "day"], ["month", "date"]) else 1)
    if roles[:1] != ["month"] or not len(table):
        return
    counts = table[finest].where(lambda text: text.isdecimal() or month_label(text))
    for column in range(year, finest):
        rows = np.flatnonzero(counts)
        written = table[column].texts[rows] != ""
        if len(rows) and written[0] and written.mean() < 0.2:
            places = table.firsts[rows] + column
            table.cells[places] = table.cells[np.maximum.accumulate(np.where(written, places, 0))]


def _error(text: Text, table: CellTable, faults: dict[int, str]) -> InputError:
    row = min(faults)
    advice = "To leave out such rows, give --skip-bad-rows."
    if row == len(table) - 1 and not text.content.endswith("\n"):
        advice = "The file looks truncated; download it again, or give --skip-bad-rows."
    elif row < 10 and len(faults) > 1 and max(faults) < min(60, len(table) / 2):
        advice = f"If the table starts lower, give --skip-rows {table.lines[max(faults)]}. {advice}"
    elif row >= 10 and (len(faults) > 10 or len(table) - row <= 10 or text.file.options.counts_rows):
        advice = f"If the table ends above, give --last-line {table.lines[row] - 1}. {advice}"
    if len(faults) > 10 and re.match(r"'\d.* as a date", faults[row]):
        advice = f"If it is one, give its --date-format. {advice}"
    return text.file.error(f"{faults[row]} {advice}", int(table.lines[row]))


def _misfits(table: CellTable, rows: np.ndarray, header: Header, key: int) -> dict[int, str]:
    """Rows whose values may stand under the wrong names. A date on its own is a missing day."""
    width = needed = len(header.names)
    while needed > key + 1 and _OPTIONAL.fullmatch(header.names[needed - 1]):
        needed -= 1
    widths = table.widths[rows]
    odd = ((widths > 1) & (widths < (header.needed or needed))) | (widths > width)
    faults = {}
    for row in rows[odd].tolist():
        cells = table.row(row)
        if len(cells) < width or any(cells[width:]):
            faults[row] = f"the row has {len(cells)} cell(s) where {width} were expected."
            if len(cells) > width and header.separator == ",":
                faults[row] += " Decimal commas need semicolons or quotes around them."
    return faults


def _undated(table: CellTable, rows: range, key: int, *, below: bool) -> dict[int, str]:
    """The faults in a run of undated rows. Titles may stand above a repeated header, and anything in a footer."""
    file, faults = table.file, {}
    names = [name.casefold() for name in table.names if name]
    found = {row: [cell for cell in table.row(row) if cell] for row in rows}
    headers = [row for row, filled in found.items() if [cell.casefold().lstrip("#@") for cell in filled] == names]
    footer = False
    for row, filled in found.items():
        if row not in headers and not below:
            _refuse_other_header(table, row, key)
        if row in headers or all(not cell.strip("-=_*") for cell in filled) or filled[0].startswith("```"):
            continue
        cell = "".join(table.row(row)[key : key + 1])
        is_text = not re.match(r"\d(?!\d* *[:=] *\D)", cell) and any(re.search(r"[^\W\d_]{2}", word) for word in filled)
        if is_comment(filled[0]) and not re.fullmatch("#{4,}", filled[0]):
            file.count(1, "comment line(s) among the data were left out.")
        elif _SUMMARY.match(filled[0]):
            file.count(1, "row(s) of totals were left out.")
        elif headers and is_text:
            file.count(1, "line(s) of text around a repeated header were left out.")
        elif footer := footer or (below and is_text and not _is_like_data(table, row, key)):
            file.count(1, "line(s) of text below the table were left out.")
        else:
            shown = f"{cell[:60]!r} in column {table.names[key]!r}" if key < table.widths[row] else "the row"
            faults[row] = f"{shown} cannot be read as a {'value' if file.options.counts_rows else 'date'}."
    return faults


def _refuse_other_header(table: CellTable, row: int, key: int) -> None:
    """The rows below it may be in another unit or order, so it cannot be skipped."""
    cells, line = table.row(row), int(table.lines[row])
    if row < 10 or len(cells) != len(table.names) or not all(cells) or any(map(_NUMBER.fullmatch, cells)):
        return
    own, first = (
        [(understand(name).role or name.casefold(), understand(name).depth) for name in names]
        for names in (cells, table.names)
    )
    if own != first and own[key] == first[key]:
        raise table.file.error(
            f"another table starts here, with other headings. Give --last-line {line - 1} for the one above, "
            f"or --skip-rows {line - 1} for this one.",
            line,
        )


def _is_like_data(table: CellTable, row: int, key: int) -> bool:
    """A full row with a number, whose date is blank or a spreadsheet's error."""
    cells = table.row(row)
    return len(cells) == len(table.names) and cells[key][:1] in ("", "#") and any(map(_NUMBER.fullmatch, cells))
