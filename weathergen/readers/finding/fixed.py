"""Columns of fixed width, which may be empty or hold spaces. The text is given tabs, and then read like any other."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from weathergen.readers import limits
from weathergen.readers.containers.text import Text
from weathergen.records.likeness import runs

Span = tuple[int, int]
_WIDEST = 2000


def cut_at(text: Text, widths: Sequence[int]) -> Text:
    """Cut every line into cells of these widths, the last of which repeats."""
    lines = text.content.split("\n")
    longest = max(map(len, lines))
    edges = [0, *accumulate(widths)]
    edges += range(edges[-1] + widths[-1], longest + widths[-1], widths[-1])
    limits.check_text(text.file.name, len(edges) * len(lines), len(lines))
    spans = list(pairwise(edges))
    return replace(text, content="\n".join(_cells(line, spans) for line in lines))


def lined_up(text: Text) -> Text | None:
    """The text cut at the gaps that run through all its rows of data; None if they do not line up."""
    lines = text.content.expandtabs().split("\n")
    if max(map(len, lines)) > _WIDEST:
        return None
    data = [at for at, line in enumerate(lines) if _is_data(line)]
    # Titles may hold numbers too, so the data is where three such lines follow each other.
    data = sorted(
        {at + step for at, third in zip(data, data[2:], strict=False) if third == at + 2 for step in range(3)}
    )
    if not data:
        return None
    used = np.zeros(_WIDEST, bool)
    for shape in {re.sub(r"\S", "x", lines[at]) for at in data}:
        used[: len(shape)] |= np.frombuffer(shape.encode("ascii", "replace"), np.uint8) == ord("x")
    spans = [(int(start), int(end)) for start, end in zip(*runs(used), strict=True)]
    if len(spans) < 2:
        return None
    is_data = set(data)
    rows = (_cells(line, spans) if at in is_data else under(line, spans) for at, line in enumerate(lines))
    return replace(text, content="\n".join(rows))


def under(line: str, spans: Sequence[Span]) -> str:
    """The words of a line, each in the column that it overlaps most. One over an empty column is dropped."""
    cells: list[list[str]] = [[] for _ in spans]
    for phrase in re.finditer(r"\S+(?: \S+)*", line):
        words = [(phrase.start() + word.start(), word[0]) for word in re.finditer(r"\S+", phrase[0])]
        places = [_place(start, start + len(word), spans) for start, word in words]
        for at, (_, word) in enumerate(words):
            # A word beside the column goes with its neighbour, if it is a unit or the first half of a name.
            place = places[at]
            if place is None and word[0] in "([" and at:
                place = places[at - 1]
            elif place is None and at + 1 < len(words) and not any(p is not None for p in places[:at]):
                place = places[at + 1]
            if place is not None:
                cells[place].append(word)
    return "\t".join(" ".join(words) for words in cells)


def _place(start: int, end: int, spans: Sequence[Span]) -> int | None:
    overlaps = [min(end, last) - max(start, first) for first, last in spans]
    return overlaps.index(max(overlaps)) if max(overlaps) > 0 else None


def _is_data(line: str) -> bool:
    words = line.split()
    numeric = sum(bool(re.fullmatch(r"[-+.]?\d[\d.,:/TZ-]*[A-Z*]?", word)) for word in words)
    return bool(numeric) and numeric >= len(words) / 2 and not re.search(r"[=#!@]", line)


def _cells(line: str, spans: Sequence[Span]) -> str:
    return "\t".join(line[start:end].strip() for start, end in spans)
