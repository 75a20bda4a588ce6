"""The table engine that every text format shares.

`pandas.read_csv` pads short rows, forgets line numbers and converts columns that nobody asked for. A truncated or
shifted row must be an error that names its line, so the separators are located here and cells are read on demand.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from weathergen.readers import limits
from weathergen.readers.account import File, listing
from weathergen.readers.containers.text import COMMENTS, LONGEST_LINE, SPACES, TOO_LONG, Text, clean, folded
from weathergen.readers.tables.cells import PADDING, Cells
from weathergen.system.arrays import Bools, Ints

_BLOCK = 1 << 17
_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
_OWN_SEPARATOR = "\x1f"
_SUMMARY = re.compile(r"(?i)(grand |sub)?(totaa?le?s?|su[m]+[ae]?|somme|gesamt|mean|average|max(imum)?|min(imum)?)\b")
_OPTIONAL = re.compile(r"(?i)|remarks?|comments?|notes?|flags?")


@dataclass(frozen=True)
class Header:
    """The column names, and the number of lines above the first row of data."""

    names: Sequence[str]
    separator: str
    lines: int


@dataclass(frozen=True)
class Table:
    """Row r has `widths[r]` cells; its cell c lies between `cuts[firsts[r] + c]` and the next cut."""

    file: File
    names: Sequence[str]
    data: bytes
    cuts: Ints
    firsts: Ints
    widths: Ints
    lines: Ints
    _columns: dict[int, Cells] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> int | None:
        """The position of the first of these columns that is present, in any letter case."""
        own = [folded(name) for name in self.names]
        return next((own.index(name) for name in map(folded, names) if name in own), None)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __getitem__(self, column: int | str) -> Cells:
        index = column if isinstance(column, int) else self.find(column)
        if index is None:
            raise self.file.error(f"there is no column {column!r}. The columns are {listing(self.names, 20)}.")
        if index not in self._columns:
            # Wide tables are read a column at a time; keeping them all would multiply the memory.
            if len(self._columns) >= 8:
                self._columns.clear()
            self._columns[index] = self.block(index, 1)
        return self._columns[index]

    def block(self, first: int, count: int) -> Cells:
        """The cells of neighbouring columns, row after row."""
        if count == 1 and first < self.widths.min(initial=first + 1):
            starts, ends = self.cuts[first:].take(self.firsts) + 1, self.cuts[first + 1 :].take(self.firsts)
            return Cells(self.file, self.names[first], self.data, starts, ends, self.lines)
        columns = first + np.arange(count)
        present = columns < self.widths[:, None]
        at = self.firsts[:, None] + np.minimum(columns, self.widths[:, None] - 1)
        ends = self.cuts[at + 1]
        starts = np.where(present, self.cuts[at] + 1, ends)
        name = self.names[first] if count == 1 else f"{self.names[first]} to {self.names[first + count - 1]}"
        return Cells(self.file, name, self.data, starts.ravel(), ends.ravel(), np.repeat(self.lines, count))

    def take(self, rows: Ints | Bools | slice) -> Table:
        return replace(self, firsts=self.firsts[rows], widths=self.widths[rows], lines=self.lines[rows], _columns={})

    def row(self, row: int) -> list[str]:
        cuts = self.cuts[self.firsts[row] : self.firsts[row] + self.widths[row] + 1].tolist()
        return [clean(self.data[start + 1 : end].decode()) for start, end in pairwise(cuts)]


def split_table(text: Text, header: Header, key: int, is_key: Callable[[bytes], bool]) -> Table:
    """The rows of data below a header. `is_key` tells from the shape of the cell in column `key` whether a row is one.

    Blank rows, comments, repeated headers, totals and footnotes are left out; any other odd row is an error.
    """
    table = _split(text, header)
    needed = len(header.names)
    while needed > key + 1 and _OPTIONAL.fullmatch(header.names[needed - 1]):
        needed -= 1
    codes, shapes = table[key].shapes
    keep = np.array([is_key(shape) for shape in shapes], dtype=bool)[codes]
    surplus = np.maximum(table.widths - len(header.names), 0)
    ends = table.firsts + table.widths
    fits = (table.widths >= needed) & (table.cuts[ends] - table.cuts[ends - surplus] == surplus)
    last = len(keep) - 1 - int(keep[::-1].argmax()) if keep.any() else len(keep)
    for row in np.flatnonzero(~(keep & fits)).tolist():
        cells, line = table.row(row), int(table.lines[row])
        cut_off = row == len(table) - 1 and not text.data.endswith(b"\n")
        if keep[row]:
            _check_width(text.file, cells, header, needed, line, cut_off)
        elif not _is_remark(text.file, cells, header, below=row > last):
            shown = f"{cells[key][:60]!r} in column {header.names[key]!r}" if key < len(cells) else "the row"
            advice = "The file looks truncated; download it again." if cut_off else "Correct or delete the row."
            raise text.file.error(f"{shown} cannot be read as a date. {advice}", line)
    if not keep.any():
        raise text.file.error("there is a header but no rows of data.", max(header.lines, 1))
    return table if keep.all() else table.take(keep)


def _check_width(file: File, cells: list[str], header: Header, needed: int, line: int, cut_off: bool) -> None:
    found = f"the row has {len(cells)} cell(s) where {len(header.names)} were expected."
    if any(cells[len(header.names) :]):
        hint = " If the numbers have decimal commas, save it with semicolons." if header.separator == "," else ""
        raise file.error(f"{found}{hint}", line)
    if len(cells) < needed and cut_off:
        raise file.error(f"{found} The file looks truncated; download it again.", line)
    # A date on its own is a missing day. Any other short row may have its values under the wrong names.
    if 1 < len(cells) < needed:
        raise file.error(f"{found} Complete the row, or delete it.", line)


def _is_remark(file: File, cells: list[str], header: Header, *, below: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if all(not cell.strip("-=_") for cell in filled) or filled[0].startswith("```"):
        return True
    if [cell.casefold() for cell in filled] == [name.casefold() for name in header.names if name]:
        return True
    has_numbers = any(re.fullmatch(r"[-+\d.,]+", cell) for cell in filled)
    if filled[0].startswith(COMMENTS) and not re.fullmatch(r"#[A-Z#/0]{3,}[!?]?", filled[0]):
        file.count(1, "comment line(s) among the data were left out.")
    elif _SUMMARY.match(filled[0]):
        file.count(1, "row(s) of totals were left out.")
    elif below and not has_numbers and not filled[0][0].isdigit():
        file.count(1, "line(s) of text below the table were left out.")
    else:
        return False
    return True


def _split(text: Text, header: Header) -> Table:
    start = 0
    for _ in range(header.lines):
        start = text.data.find(b"\n", start) + 1 or len(text.data)
    data = b"".join((b"\n", memoryview(text.data)[start:], b"\n", PADDING))
    found, lines = _find_cuts(text.file, data, header.separator, header.lines), None
    if found is None:
        rows = dict(_rewritten(text.file, text.data[start:].decode(), header))
        data = b"".join((b"\n", "\n".join(rows.values()).encode(), b"\n", PADDING))
        found, lines = _find_cuts(text.file, data, _OWN_SEPARATOR, header.lines), np.array(list(rows) or [0])
    assert found is not None
    cuts, breaks = found
    firsts, widths = breaks[:-1], np.diff(breaks)
    if lines is None:
        lines = np.arange(header.lines + 1, header.lines + len(breaks), dtype=np.int32)
        if header.separator == SPACES:
            final = np.frombuffer(data, np.uint8)[cuts[breaks[1:]] - 1]
            widths = np.maximum(widths - ((final == _SPACE) | (final == _TAB)), 1)
    return Table(text.file, header.names, data, cuts, firsts, widths, lines).take(np.diff(cuts[breaks]) > 1)


def _find_cuts(file: File, data: bytes, separator: str, above: int) -> tuple[Ints, Ints] | None:
    """The positions of separators and line ends, and which of them are line ends. None if quoting is irregular."""
    quoted = separator != _OWN_SEPARATOR and b'"' in data
    cuts, breaks = [np.zeros(1, np.int32)], [np.zeros(1, np.int32)]
    start, cells, lines = 1, 1, 0
    while start < len(data) - len(PADDING):
        end = data.find(b"\n", start + _BLOCK) + 1 or len(data) - len(PADDING)
        if end - start > _BLOCK + LONGEST_LINE:
            raise file.error(TOO_LONG, above + data.count(b"\n", 0, end - 1))
        block = np.frombuffer(data, np.uint8, end - start, start)
        before = np.frombuffer(data, np.uint8, end - start, start - 1)
        if separator == SPACES:
            marks = ((block == _SPACE) | (block == _TAB)) & (before > _SPACE)
        else:
            marks = block == ord(separator)
        newline = block == _NEWLINE
        if quoted:
            quote = block == _QUOTE
            inside = np.bitwise_xor.accumulate(quote)
            opens_cell = (before == ord(separator)) | (before <= _SPACE) | (before == _QUOTE)
            if (inside & (newline | (quote & ~opens_cell))).any():
                return None
            marks &= ~inside
        at = np.flatnonzero(marks | newline)
        breaks.append((np.flatnonzero(newline[at]) + cells).astype(np.int32))
        cuts.append((at + start).astype(np.int32))
        start, cells, lines = end, cells + len(at), lines + len(breaks[-1])
        if cells > limits.MAX_CELLS or lines > limits.MAX_LINES:
            raise file.error(
                f"the table is past the limit of {limits.MAX_CELLS:,} cells or {limits.MAX_LINES:,} lines. Split it."
            )
    return np.concatenate(cuts), np.concatenate(breaks)


def _rewritten(file: File, body: str, header: Header) -> Iterator[tuple[int, str]]:
    """Line numbers and rows with their quotes resolved, for stray quotes and line breaks inside cells."""
    source = (line.replace('"', "") if line.startswith(COMMENTS) else line for line in io.StringIO(body))
    reader = csv.reader(source, delimiter=header.separator, skipinitialspace=True, strict=True)
    line = header.lines + 1
    try:
        for cells in reader:
            # Two stray quotes would otherwise swallow the rows between them.
            if any(
                part.count(header.separator) >= len(header.names) - 1 for c in cells for part in c.split("\n")[1:-1]
            ):
                raise csv.Error
            yield line, _OWN_SEPARATOR.join(cells).replace("\n", " ")
            line = header.lines + reader.line_num + 1
    except csv.Error:
        raise file.error("a quotation mark is not closed. The file may be truncated.", line) from None
