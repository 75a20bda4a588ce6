"""Turning arrays into lines of text in compiled code."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weathergen.system.arrays import Dates, Floats, Ints
from weathergen.system.kernels import kernel


@dataclass(frozen=True, eq=False)
class Number:
    """A column of numbers with `decimals` decimals, right-aligned in at least `width` characters by `fill`."""

    values: ArrayLike
    decimals: int = 0
    width: int = 0
    fill: str = " "


@dataclass(frozen=True, eq=False)
class Choice:
    """A column that holds `texts[i]` for each i in `index`."""

    index: ArrayLike
    texts: Sequence[str]


Field = str | Number | Choice


def format_lines(fields: Sequence[Field]) -> bytes:
    """Return a line of UTF-8 per row, with the fields one after the other. A plain string is the same in every row."""
    rows = max(np.size(f.values if isinstance(f, Number) else f.index) for f in fields if not isinstance(f, str))
    values = np.zeros((len(fields), rows))
    layout = np.zeros((len(fields), 3), dtype=np.int64)
    texts: list[bytes] = []
    room = 0
    for n, field in enumerate(fields):
        if isinstance(field, Number):
            values[n], layout[n] = field.values, (field.decimals, field.width, ord(field.fill))
            largest = np.abs(values[n]).max(initial=0)
            if not largest * 10**field.decimals < 1e18:
                raise ValueError(f"Cannot write {largest} with {field.decimals} decimals.")
            room += max(field.width, len(f"{largest:.0f}") + field.decimals + 3)
        else:
            choice = Choice(0, [field]) if isinstance(field, str) else field
            values[n], layout[n, 0] = np.add(choice.index, len(texts)), -1
            texts += [text.encode() for text in choice.texts]
            room += max(len(text) for text in texts[-len(choice.texts) :])
    out = np.empty(rows * room, dtype=np.uint8)
    characters = np.frombuffer(b"".join(texts), dtype=np.uint8)
    return out[: _format(out, values, layout, characters, np.cumsum([0, *map(len, texts)]))].tobytes()


def hour_of(times: Dates) -> Ints:
    """Return each time's hour of the day; 0 for dates."""
    return times.astype("datetime64[h]").astype(np.int64) % 24


@kernel
def _format(out: NDArray[np.uint8], values: Floats, layout: Ints, characters: NDArray[np.uint8], starts: Ints) -> int:
    """Write the rows into `out`, and return the number of bytes written.

    `values` is field x row, and `layout` has each field's decimals, width and fill character. Decimals of -1 mark a
    text field, whose value n stands for `characters[starts[n]:starts[n + 1]]`.
    """
    at = 0
    digits = np.empty(24, dtype=np.uint8)
    for row in range(values.shape[1]):
        for field in range(len(layout)):
            decimals = layout[field, 0]
            if decimals < 0:
                text = int(values[field, row])
                for character in range(starts[text], starts[text + 1]):
                    out[at] = characters[character]
                    at += 1
                continue
            rest = int(abs(values[field, row]) * 10**decimals + 0.5)
            negative, count = values[field, row] < 0 and rest > 0, 0
            while rest > 0 or count <= decimals + (decimals > 0):
                if decimals > 0 and count == decimals:
                    digits[count] = ord(".")
                else:
                    digits[count], rest = ord("0") + rest % 10, rest // 10
                count += 1
            if negative:
                digits[count] = ord("-")
                count += 1
            for _ in range(layout[field, 1] - count):
                out[at] = layout[field, 2]
                at += 1
            for n in range(count):
                out[at + n] = digits[count - 1 - n]
            at += count
    return at
