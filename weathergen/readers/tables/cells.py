"""A column of cells, kept as positions in the file's bytes.

A column has few distinct texts, and even a date column has few distinct shapes. Python looks at each of those once
and NumPy spreads the result over the rows: that is what makes lenient parsing fast.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from weathergen.errors import InputError
from weathergen.readers.account import File
from weathergen.readers.containers.text import clean
from weathergen.system.arrays import Bools, Ints

PADDING = bytes(8)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype="<u8")
_ZERO_DIGITS = bytes.maketrans(b"123456789", b"0" * 9)
_LONGEST = 1000


@dataclass(frozen=True)
class Cells:
    """The cells `data[starts:ends]`, found on `lines`. `data` ends in PADDING, so that it can be read by words."""

    file: File
    name: str
    data: bytes
    starts: Ints
    ends: Ints
    lines: Ints

    @classmethod
    def of(cls, file: File, name: str, texts: Sequence[str], line: int) -> Cells:
        """Cells that lie side by side on one line."""
        cells = [text.encode() for text in texts]
        edges = np.cumsum([0, *map(len, cells)])
        return cls(file, name, b"".join(cells) + PADDING, edges[:-1], edges[1:], np.full(len(cells), line))

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Ints | Bools | slice) -> Cells:
        return replace(self, starts=self.starts[rows], ends=self.ends[rows], lines=self.lines[rows])

    def text(self, row: int) -> str:
        return clean(self.data[self.starts[row] : self.ends[row]].decode(errors="replace"))

    def error(self, bad: Bools, message: str) -> InputError:
        """An error that quotes the first bad cell."""
        row = int(bad.argmax())
        return self.file.error(f"{self.text(row)[:60]!r} in column {self.name!r} {message}", int(self.lines[row]))

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """For each row an index into a list of texts."""
        codes, cells = self._factorize(shapes=False)
        return codes, [clean(cell.decode(errors="replace")) for cell in cells]

    @cached_property
    def shapes(self) -> tuple[Ints, list[bytes]]:
        """For each row an index into a list of raw cells whose digits are all 0."""
        codes, cells = self._factorize(shapes=True)
        return codes, [cell.translate(_ZERO_DIGITS) for cell in cells]

    def among(self, *texts: str) -> Bools:
        """Which cells hold one of these flags. A table that was saved again may have 2.0 for 2."""
        codes, found = self.distinct
        return np.array([re.sub(r"[.,]0+$", "", text.upper()) in texts for text in found], dtype=bool)[codes]

    def whole_numbers(self, rows: Ints | slice, first: int, last: int) -> Ints:
        """The number spelled by the digits from byte `first` up to `last` of the cells."""
        digits, starts = np.frombuffer(self.data, np.uint8), self.starts[rows].astype(np.intp)
        total = np.zeros(len(starts), np.int32)
        for offset in range(first, last):
            total *= 10
            total += digits[offset:].take(starts) & 15
        return total

    def _factorize(self, *, shapes: bool) -> tuple[Ints, list[bytes]]:
        lengths = self.ends - self.starts
        longest = int(lengths.max(initial=0))
        if longest > _LONGEST:
            raise self.error(lengths > _LONGEST, f"starts a cell of more than {_LONGEST:,} characters.")
        words = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        codes, count = np.zeros(len(self), np.intp), min(len(self), 1)
        for offset in range(0, longest, 8):
            word = words[np.minimum(self.starts + offset, self.ends)]
            word &= _FIRST_BYTES.take(lengths - offset, mode="clip")
            if shapes:
                word = np.frombuffer(word.tobytes().translate(_ZERO_DIGITS), "<u8")
            if (word != word[0]).any():
                part, found = pd.factorize(word)
                codes, found = (part, found) if count == 1 else pd.factorize(codes * len(found) + part)
                count = len(found)
        example = np.zeros(count, np.intp)
        example[codes] = np.arange(len(self))
        spans = zip(self.starts[example].tolist(), self.ends[example].tolist(), strict=True)
        return codes, [self.data[start:end] for start, end in spans]


def groups(codes: Ints, count: int) -> list[Ints]:
    """The rows that carry each code, in their order."""
    return np.split(
        np.argsort(codes.astype(np.min_scalar_type(count)), kind="stable"),
        np.cumsum(np.bincount(codes, minlength=count))[:-1],
    )
