"""A quick look at a column's contents, to judge what it holds. Nothing here refuses a bad cell."""

import numpy as np

from weathergen.readers.cells.codes import without_codes
from weathergen.readers.cells.numbers import unmarked
from weathergen.readers.cells.places import to_float
from weathergen.readers.cells.table import CellTable
from weathergen.records.likeness import looks_like_rain
from weathergen.system.arrays import Floats


def column_values(table: CellTable, at: int) -> Floats:
    """Return all of a column's numbers, with NaN for words and missing-value codes."""
    codes, texts = table[at].distinct
    return without_codes(np.array([to_float(text.replace(",", ".")) for text in texts])[codes])


def sample_values(table: CellTable, at: int) -> Floats:
    """Return a sample of a column's numbers, with NaN for words and missing-value codes."""
    return column_values(table.thinned(1000), at)


def sample_texts(table: CellTable, at: int) -> list[str]:
    """Return the distinct texts in a sample of a column's cells, without blanks and without marks after values."""
    return [text for text in unmarked(table.thinned(200)[at]).distinct[1] if text]


def is_rainlike(table: CellTable, at: int) -> bool:
    """Whether a sample of the column's numbers could be rainfall."""
    return looks_like_rain(sample_values(table, at))
