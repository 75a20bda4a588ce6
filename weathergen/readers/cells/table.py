"""`CellTable`, and the splitting of text into its rows and cells.

`pandas.read_csv` pads short rows and forgets line numbers. A truncated or shifted row must be an error that names its
line, so the rows come from `str.split` and the `csv` module.
"""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from weathergen.errors import suggestion
from weathergen.readers import limits
from weathergen.readers.cells.column import Cells, Texts
from weathergen.readers.cells.faults import Faults
from weathergen.readers.containers.text import LONGEST_LINE, SPACES, TOO_LONG, Text, clean, folded, is_comment
from weathergen.readers.file import File
from weathergen.system.arrays import Bools, Ints
from weathergen.system.words import listing


class _Batch(NamedTuple):
    """Some rows: all their cells in one list, and each row's number of cells and line number."""

    cells: list[str]
    widths: list[int]
    lines: Sequence[int]


_BLOCK = 1 << 17  # characters
# Added as a last line: if it ends up inside a cell, a quotation mark was not closed.
_END_MARK = "\x1e"


@dataclass(frozen=True)
class CellTable:
    """A table of text cells, whose rows may differ in length. `table["rain"]` or `table[2]` gives a column.

    Attributes:
        names: the headings of the columns.
        cells: the cells of all rows, one row after another.
        firsts: for each row, the index in `cells` of its first cell.
        widths: for each row, its number of cells.
        lines: for each row, its line number in the file, from 1.
        above: the number of lines above the first row.
        faults: what is wrong with the rows that were set aside.
    """

    file: File
    names: Sequence[str]
    cells: Texts
    firsts: Ints
    widths: Ints
    lines: Ints
    above: int
    faults: Faults = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def _folded_names(self) -> list[str]:
        return [folded(name) for name in self.names]

    def find(self, *names: str) -> int | None:
        """Return the position of the first of these columns that is present, in any letter case; else None."""
        return next((self._folded_names.index(name) for name in map(folded, names) if name in self._folded_names), None)

    def position(self, name: str) -> int:
        """Return the position of a column that the user gave by name or by number from 1, or raise an error."""
        at = self.names.index(name) if name in self.names else self.find(name.strip())
        if self.names.count(name) > 1:
            self.file.note(f"of the columns named {name!r} the first was read. Give a number for another.")
        number = name.casefold().removeprefix("column").strip()
        if at is None and number.isdecimal() and 1 <= int(number) <= len(self.names):
            at = int(number) - 1
        if at is None:
            raise self.file.error(f"there is no column {name!r}. {suggestion(name, self.names[:50])}")
        return at

    def label(self, at: int) -> str:
        """Return what a user would call a column: its name if that is its alone, or else its number."""
        name = self.names[at]
        return name if name and self.names.count(name) == 1 and name != f"column {at + 1}" else str(at + 1)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __getitem__(self, column: int | str) -> Cells:
        index = column if isinstance(column, int) else self.find(column)
        if index is None:
            raise self.file.error(f"there is no column {column!r}. The columns are {listing(self.names, 20)}.")
        return self.block([index])

    def block(self, columns: Sequence[int]) -> Cells:
        """Return the cells of these columns, row after row. Those past the end of a row are empty."""
        present = np.asarray(columns) < self.widths[:, None]
        texts = self.cells[np.where(present, self.firsts[:, None] + columns, 0)]
        texts[~present] = ""
        name = " to ".join(dict.fromkeys(self.names[at] for at in (columns[0], columns[-1])))
        self.file.preview.consulted.update(columns)
        return Cells(self.file, name, texts.ravel(), np.repeat(self.lines, len(columns)), columns)

    def take(self, rows: Ints | Bools | slice) -> CellTable:
        """Return a table of these rows only."""
        return replace(self, firsts=self.firsts[rows], widths=self.widths[rows], lines=self.lines[rows])

    def without(self, faults: Faults) -> CellTable:
        """Return the table with these rows set aside."""
        return replace(self.take(~np.isin(self.lines, list(faults))), faults=self.faults | faults)

    def thinned(self, rows: int) -> CellTable:
        """Return a sample of about so many rows, evenly spread over the table.

        The stride shares no factor with 2, 3, 5 or 7, so that the sample meets every hour and weekday.
        """
        stride = max(1, len(self) // rows)
        while stride > 1 and np.gcd(stride, 2 * 3 * 5 * 7) > 1:
            stride -= 1
        return self.take(slice(None, None, stride))

    def row(self, row: int) -> list[str]:
        """Return the cells of one row."""
        return self.cells[self.firsts[row] : self.firsts[row] + self.widths[row]].tolist()


class _Cleaned(dict[str, str]):
    """A cache of cleaned cells. Equal cells share one string, which keeps a large table small."""

    def __missing__(self, cell: str) -> str:
        return self.setdefault(cell, clean(cell))


def split_rows(text: Text, separator: str, above: int = 0, names: Sequence[str] = ()) -> CellTable:
    """Split the text into a table with a row for each line that is not blank, skipping the first `above` lines."""
    start = text.offset(above)
    limits.check_text(text.file.name, text.content.count(separator) * (separator != SPACES), text.content.count("\n"))
    blocks = _blocks(text, start)
    if text.content.find('"', start) < 0:
        batches = _plain_batches(blocks, separator, above)
    else:
        lines = chain.from_iterable(block.split("\n") for block in blocks)
        batches = _batched(_quoted_rows(text.file, lines, separator, above, len(names)), len(names))
    cells, widths, numbers = [np.empty(0, object)], [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    count = 0
    for flat, own_widths, own_numbers in batches:
        cells.append(np.fromiter(map(_Cleaned().__getitem__, flat), object, len(flat)))
        widths.append(np.array(own_widths, np.int32))
        numbers.append(np.array(own_numbers, np.int32))
        count += len(flat)
        limits.check_text(text.file.name, count, 0)
    width = np.concatenate(widths)
    firsts = np.cumsum(width) - width
    table = CellTable(text.file, names, np.concatenate(cells), firsts, width, np.concatenate(numbers), above)
    table = table.take(width > 0)
    return table.take((table.widths > 1) | (table.cells[table.firsts] != ""))


def _blocks(text: Text, start: int) -> Iterator[str]:
    """Yield the text from position `start` in blocks of whole lines, each without its last line feed."""
    content = text.content
    while start < len(content):
        end = content.find("\n", start + _BLOCK)
        end = len(content) if end < 0 else end
        if end - start > _BLOCK + LONGEST_LINE:
            raise limits.LimitError(*text.file.error(TOO_LONG, content.count("\n", 0, end) + 1).args)
        yield content[start:end]
        start = end + 1


def _plain_batches(blocks: Iterator[str], separator: str, above: int) -> Iterator[_Batch]:
    """Split blocks that have no quotation marks, which is much faster than the `csv` module."""
    for block in blocks:
        lines = block.split("\n")
        if separator == SPACES:
            cells, widths = block.split(), [len(line.split()) for line in lines]
        else:
            cells = block.replace("\n", separator).split(separator)
            widths = [line.count(separator) + 1 for line in lines]
        yield _Batch(cells, widths, range(above + 1, above + 1 + len(lines)))
        above += len(lines)


def _batched(rows: Iterator[tuple[int, list[str]]], width: int) -> Iterator[_Batch]:
    """Gather numbered rows of about `width` cells into batches of up to 20,000 cells or so."""
    while batch := list(islice(rows, 1 + 20_000 // max(width, 32))):
        cells = [cell for _, row in batch for cell in row]
        yield _Batch(cells, [len(row) for _, row in batch], [line for line, _ in batch])


def _quoted_rows(
    file: File, lines: Iterator[str], separator: str, above: int, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row of a text with quotation marks. A cell may span lines."""
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    source = ((line.replace('"', "") if is_comment(line) else line) + "\n" for line in lines)
    reader = csv.reader(chain(source, [_END_MARK]), delimiter=separator, skipinitialspace=True)
    number = above + 1
    try:
        for cells in reader:
            if above + reader.line_num > number:
                if _swallows_rows(cells, separator, width):
                    raise csv.Error
                cells = [cell.replace("\n", " ") for cell in cells]
            if cells != [_END_MARK]:
                yield number, cells
            number = above + reader.line_num + 1
    except csv.Error:
        raise file.error("a quotation mark is not closed. The file may be truncated.", number) from None


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Return whether a row that spans lines holds the end of the file or whole rows, because of stray quotes."""
    inner = (part for cell in cells for part in cell.split("\n")[1:-1])
    return cells[-1].endswith(_END_MARK) or any(part.count(separator) >= max(width - 1, 1) for part in inner)
