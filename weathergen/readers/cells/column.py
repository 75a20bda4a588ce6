"""`Cells`, a column of text cells with their line numbers.

A column has few distinct texts, so Python looks at each once and NumPy spreads the result over the rows.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from weathergen.readers.cells.faults import BadRowsError
from weathergen.readers.file import File
from weathergen.readers.refusal import ReadError
from weathergen.system.arrays import Bools, Ints

Texts = NDArray[np.object_]


@dataclass(frozen=True)
class Cells:
    """One column of a table: its heading, its `texts` without padding or quotes, and the `lines` they stand on.

    `columns` holds its position in the table, or several for a block.
    """

    file: File
    name: str
    texts: Texts
    lines: Ints
    columns: Sequence[int] = ()

    @classmethod
    def of(cls, file: File, name: str, texts: Sequence[str], lines: int | Sequence[int] | Ints) -> Cells:
        """Make a column from plain strings, with one line number for all or one for each."""
        return cls(file, name, np.array(texts, object), np.broadcast_to(lines, len(texts)))

    def __len__(self) -> int:
        return len(self.texts)

    def take(self, rows: Ints | Bools | slice) -> Cells:
        """Return the cells of these rows."""
        return replace(self, texts=self.texts[rows], lines=self.lines[rows])

    def error(self, bad: Bools, message: str, **ways: Any) -> ReadError:
        """Return an error that quotes the first bad cell, with its column and line, followed by `message`."""
        row = int(bad.argmax())
        return self.file.error(f"{self.quoted(row)} {message}", int(self.lines[row]), **ways)

    def bad_rows(self, bad: Bools, message: str, **ways: Any) -> ReadError:
        """Return the same as a `BadRowsError`, for faults that leave the other rows readable."""
        faults = {int(self.lines[row]): f"{self.quoted(row)} {message}" for row in np.flatnonzero(bad).tolist()}
        return self.error(bad, message, kind=BadRowsError, faults=faults, **ways)

    def quoted(self, row: int) -> str:
        """Return a cell as messages name it: `'x' in column 'rain'`."""
        return f"{self.texts[row][:60]!r} in column {self.name!r}"

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """For each row an index into the distinct texts, and those texts."""
        codes, texts = pd.factorize(self.texts)
        return codes, texts.tolist()

    def where(self, test: Callable[[str], object]) -> Bools:
        """Return which cells pass the test."""
        codes, texts = self.distinct
        return np.array([bool(test(text)) for text in texts], dtype=bool)[codes]

    def among(self, *flags: str) -> Bools:
        """Return which cells match one of these regular expressions, which are written in capitals.

        `2.0` matches `2`, since a table that was saved again may have turned its flags into decimals.
        """
        return self.where(lambda text: re.fullmatch("|".join(flags), re.sub(r"[.,]0+$", "", text.upper())))

    def changed(self, change: Callable[[str], str]) -> Cells:
        """Return the column with `change` applied to each text."""
        codes, texts = self.distinct
        return replace(self, texts=np.array([change(text) for text in texts], object)[codes])


def groups(codes: Ints, count: int) -> list[Ints]:
    """Return, for each code from 0 to `count` - 1, the indices of the rows that have it, in order."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=count))[:-1])
