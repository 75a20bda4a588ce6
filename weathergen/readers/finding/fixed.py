"""Rewrites columns of fixed width with tabs between them, so that the text can be read like any other.

Splitting at spaces would not do: such cells may be empty, hold spaces or touch each other.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from weathergen.readers import limits
from weathergen.readers.containers.text import Text
from weathergen.records.likeness import runs

Span = tuple[int, int]  # where a column starts and ends in a line
_LONGEST_LINE = 2000  # characters; longer lines are not lined up
_NUMBER_OR_DATE = re.compile(r"[-+.]?\d[\d.,:/TZ-]*[A-Z*]?")  # 12.5, 3.0E or 1971-01-31


def cut_at(text: Text, widths: Sequence[int]) -> Text:
    """Return the text with every line cut into cells of these widths. The last width repeats."""
    lines = text.content.split("\n")
    longest = max(map(len, lines))
    edges = [0, *accumulate(widths)]
    edges += range(edges[-1] + widths[-1], longest + widths[-1], widths[-1])
    limits.check_text(text.file.name, len(edges) * len(lines), len(lines))
    spans = list(pairwise(edges))
    return replace(text, content="\n".join(_cells(line, spans) for line in lines))


def lined_up(text: Text) -> Text | None:
    """Return the text cut at the gaps that run through all its rows of data, or None if there are no such gaps.

    Here the gaps show that the rainfall of the second day is missing, and not its temperature:

        Date        Rain  Tmax
        1971-01-01   2.5  11.0
        1971-01-02        12.5
    """
    lines = text.content.expandtabs().split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        return None
    data = _data_lines(lines)
    used = np.zeros(_LONGEST_LINE, bool)
    for shape in {re.sub(r"\S", "x", lines[at]) for at in data}:
        used[: len(shape)] |= np.frombuffer(shape.encode("ascii", "replace"), np.uint8) == ord("x")
    spans = [(int(start), int(end)) for start, end in zip(*runs(used), strict=True)]
    if len(spans) < 2:
        return None
    rows = (_cells(line, spans) if at in data else words_in_columns(line, spans) for at, line in enumerate(lines))
    return replace(text, content="\n".join(rows))


def words_in_columns(line: str, spans: Sequence[Span]) -> str:
    """Return a line as cells between tabs, with each word in the column that it overlaps most.

    A word that overlaps none is dropped, unless it is a unit, as in `Rain (mm)`, or starts a name, as in `Max temp`.
    Those go with the word beside them.
    """
    cells: list[list[str]] = [[] for _ in spans]
    for phrase in re.finditer(r"\S+(?: \S+)*", line):
        words = list(re.finditer(r"\S+", phrase[0]))
        columns = [_column_at(phrase.start() + word.start(), phrase.start() + word.end(), spans) for word in words]
        for at, (word, column) in enumerate(zip(words, columns, strict=True)):
            if column is None and word[0][0] in "([" and at:
                column = columns[at - 1]
            elif at + 1 < len(words) and set(columns[: at + 1]) == {None}:
                column = columns[at + 1]
            if column is not None:
                cells[column].append(word[0])
    return "\t".join(map(" ".join, cells))


def _column_at(start: int, end: int, spans: Sequence[Span]) -> int | None:
    """Return the column that these characters overlap most, or None if they overlap none."""
    overlaps = [min(end, last) - max(start, first) for first, last in spans]
    return overlaps.index(max(overlaps)) if max(overlaps) > 0 else None


def _data_lines(lines: Sequence[str]) -> set[int]:
    """Return the positions of the lines of numbers that come three or more in a row. Titles may hold numbers too."""
    numeric = [at for at, line in enumerate(lines) if _is_mostly_numbers(line)]
    return {at + step for at, third in zip(numeric, numeric[2:], strict=False) if third == at + 2 for step in range(3)}


def _is_mostly_numbers(line: str) -> bool:
    """Whether at least half of the words are numbers or dates, in a line that is no comment or setting."""
    words = line.split()
    numeric = sum(bool(_NUMBER_OR_DATE.fullmatch(word)) for word in words)
    return bool(numeric) and numeric >= len(words) / 2 and not re.search(r"[=#!@]", line)


def _cells(line: str, spans: Sequence[Span]) -> str:
    """Return the line cut at the spans, with tabs between the cells."""
    return "\t".join(line[start:end].strip() for start, end in spans)
