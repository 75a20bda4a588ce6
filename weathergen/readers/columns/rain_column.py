"""Which of a table's columns of numbers hold rainfall: by their names, and else by their values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells.codes import without_codes
from weathergen.readers.cells.places import to_float
from weathergen.readers.cells.table import CellTable
from weathergen.records.headings import Name
from weathergen.records.likeness import keeps_rising, looks_like_rain, unlike_the_rest
from weathergen.records.summaries import names_summary, summaries_among
from weathergen.system.arrays import Floats
from weathergen.system.words import listing

_VERSIONS = re.compile(
    r"raw|corr\w*|adj\w*|obs\w*|sim\w*|model\w*|fill\w*|total|tot|sum|amount|mean|avg|old|new"
    r"|hourly|daily|monthly|ac+um\w*|increment\w*"
)
_STATISTICS = re.compile(r"min(imum)?|max(imum)?|mean|median|range|std(ev)?|sd")


def sample_values(table: CellTable, at: int) -> Floats:
    """Some of a column's numbers, with NaN for words and codes."""
    return column_values(table.thinned(1000), at)


def column_values(table: CellTable, at: int) -> Floats:
    codes, texts = table[at].distinct
    return without_codes(np.array([to_float(text.replace(",", ".")) for text in texts])[codes])


def _without_the_odd(table: CellTable, columns: Sequence[int]) -> list[int]:
    """Among a few columns that may be rain, those that are not clearly something else."""
    if not 1 < len(columns) <= 20:
        return list(columns)
    odd = unlike_the_rest([column_values(table.take(slice(3000)), at) for at in columns])
    return [at for at, is_odd in zip(columns, odd, strict=True) if not is_odd]


def is_rainlike(table: CellTable, at: int) -> bool:
    return looks_like_rain(sample_values(table, at))


def _is_telling(table: CellTable, at: int) -> bool:
    """Rainlike, and not merely empty, constant or a flag with a few whole values."""
    values = sample_values(table, at)
    wet = values[values > 0]
    is_flag = len(wet) >= 8 and len(np.unique(wet)) <= 3 and not (wet % 1).any()
    is_constant = len(wet) > 2 and np.nanmin(values) == wet.max()
    return bool(len(wet)) and not is_flag and not is_constant and looks_like_rain(values)


def rain_columns(table: CellTable, names: Sequence[Name], free: Sequence[int], *, one: bool) -> list[int]:
    """Among the `free` columns. Several are a station each, which `one` rules out."""
    if one or table.file.options.station:
        return _by_name_or_values(table, names, free, one=one)
    headings = [table.names[at] for at in free]
    if summaries := summaries_among(headings, lambda place: sample_values(table, free[place])):
        rest = [at for place, at in enumerate(free) if place not in summaries]
        with suppress(InputError):
            if len(gauges := _by_name_or_values(replace(table, file=table.file.quiet()), names, rest, one=False)) > 1:
                return gauges
    found = _by_name_or_values(table, names, free, one=False)
    if len(found) == 2 and any(names_summary(table.names[at]) for at in found):
        raise _which_column(table, found)
    return found


def _by_name_or_values(table: CellTable, names: Sequence[Name], free: Sequence[int], *, one: bool) -> list[int]:
    unknown = [at for at in free if not names[at].role]
    named = [at for at in free if names[at].role == "pr" and (not names[at].weak or is_rainlike(table, at))]
    statistics = {word: at for at in unknown if _STATISTICS.fullmatch(word := table.names[at].casefold())}
    if len(statistics) > 1 and not named:
        if "mean" not in statistics:
            raise _which_column(table, unknown)
        unknown = [statistics["mean"]]
    if not one and _are_stations(table, free, unknown, named):
        return list(free)
    several = len(named) > 1
    if several:
        strong = [at for at in named if not names[at].weak]
        named = strong if len(strong) == 1 and not names[strong[0]].rest else named
        named = [at for at in named if is_rainlike(table, at)] or named
        named = [at for at in named if "rate" not in names[at].rest] or named
        named = [at for at in named if not keeps_rising(column_values(table.take(slice(3000)), at))] or named
    if len(named) == 1:
        if several:
            _note_choice(table, named[0])
        return [_checked(table, names, named[0], unknown, free)]
    if named:
        if not one and _differ_by_place([names[at].rest for at in named]):
            return named
        raise _which_column(table, named)
    fitting = [at for at in unknown if (_is_telling if len(free) > 1 else is_rainlike)(table, at)]
    fitting = _without_the_odd(table, fitting)
    chosen = [at for at in fitting if names[at].generic and (one or len(fitting) < len(unknown))] or fitting
    if len(chosen) == 1:
        _note_choice(table, chosen[0])
        return chosen
    raise _which_column(table, fitting) if fitting else _no_rain(table, free)


def _are_stations(table: CellTable, free: Sequence[int], unknown: Sequence[int], named: Sequence[int]) -> bool:
    """Among many stations, one may well be called P, TN or Snow Hill."""
    odd = len(free) - len(unknown)
    if len(free) < 2 or len(unknown) < 3 * odd or any(len(table.names[at]) > 2 for at in named):
        return False
    if table.file.options.station and not odd:
        return True
    return all(is_rainlike(table, at) for at in free) and len(_without_the_odd(table, free)) == len(free)


def _checked(table: CellTable, names: Sequence[Name], at: int, unknown: Sequence[int], free: Sequence[int]) -> int:
    """The only column named as rain, unless its name is vague and the others may all be gauges as well."""
    name = names[at]
    vague = not name.depth and (name.weak or len(unknown) > 1)
    if vague and len(unknown) == len(free) - 1 > 0 and all(is_rainlike(table, other) for other in unknown):
        raise _which_column(table, free)
    if name.weak or (name.rest and not name.depth and unknown):
        _note_choice(table, at)
    return at


def _note_choice(table: CellTable, at: int) -> None:
    table.file.note(f"column {table.names[at]!r} was read as the rainfall. Else give --column.")


def _differ_by_place(rests: Sequence[tuple[str, ...]]) -> bool:
    """`rain_north` and `rain_south` are two gauges, but `rain_raw` and `rain_corrected` are one."""
    telling = [set(rest) - set(rests[0]).intersection(*rests) for rest in rests]
    return len(set(rests)) == len(rests) and all(
        words and not any(map(_VERSIONS.fullmatch, words)) for words in telling
    )


def _which_column(table: CellTable, candidates: Sequence[int]) -> InputError:
    return table.file.error(
        f"cannot tell which column holds the rainfall: {listing(repr(table.names[at]) for at in candidates)}. "
        "Name it with --column; repeat that for a column per station."
    )


def _no_rain(table: CellTable, free: Sequence[int]) -> InputError:
    found = listing(repr(table.names[at]) for at in free or range(len(table.names)))
    return table.file.no_table(
        f"none of these columns is rainfall, by name or values: {found}. If one is, give --column."
    )
