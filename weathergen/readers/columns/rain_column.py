"""Choosing the columns of numbers that hold rainfall: by their headings, and else by their values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.samples import column_values, is_rainlike, sample_values
from weathergen.records.headings import Name, understand
from weathergen.records.likeness import keeps_rising, looks_like_rain, unlike_the_rest
from weathergen.records.summaries import names_summary, summaries_among
from weathergen.system.words import listing

NEEDS_COLUMN = {"column": "the column of rainfall, if there is one"}
# Words that tell versions of one gauge's series apart, as in `rain_raw,rain_corrected`.
_VERSIONS = re.compile(
    r"raw|corr\w*|adj\w*|obs\w*|sim\w*|model\w*|fill\w*|total|tot|sum|amount|mean|avg|old|new"
    r"|hourly|daily|monthly|ac+um\w*|increment\w*"
)
_MOST_PARTS = 4  # columns whose sum is offered as the rainfall
_STATISTICS = re.compile(r"min(imum)?|max(imum)?|mean|median|range|std(ev)?|sd")


def _without_outliers(table: CellTable, columns: Sequence[int]) -> list[int]:
    """Return the columns without those whose values are clearly unlike the rest's. More than 20 are not compared."""
    if not 1 < len(columns) <= 20:
        return list(columns)
    odd = unlike_the_rest([column_values(table.take(slice(3000)), at) for at in columns])
    return [at for at, is_odd in zip(columns, odd, strict=True) if not is_odd]


def _is_clearly_rainlike(table: CellTable, at: int) -> bool:
    """Whether a column looks like rainfall, and is not merely empty, constant or a flag with a few whole values."""
    values = sample_values(table, at)
    wet = values[values > 0]
    is_flag = len(wet) >= 8 and len(np.unique(wet)) <= 3 and not (wet % 1).any()
    is_constant = len(wet) > 2 and np.nanmin(values) == wet.max()
    return bool(len(wet)) and not is_flag and not is_constant and looks_like_rain(values)


def rain_columns(table: CellTable, names: Sequence[Name], free: Sequence[int], *, one: bool) -> list[int]:
    """Return those of the `free` columns that hold rainfall. Several are a station each; `one` demands a single column.

    A summary is left out, as in `date,Alton,Brook,mean`. `date,Alton,mean` is refused, since either may be meant.
    """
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
    """Return all columns if each is a station, else those headed as rainfall, else the one that looks like it."""
    unknown = [at for at in free if not names[at].role]
    named = [at for at in free if names[at].role == "pr" and (not names[at].weak or is_rainlike(table, at))]
    gauges = sorted([*unknown, *named])
    if table.file.options.columns_are == "stations" and len(gauges) > 1:
        return gauges
    if not named:
        unknown = _mean_among_statistics(table, unknown)
    if not one and _are_stations(table, free, unknown, named):
        return list(free)
    if not named:
        return [_by_values(table, names, free, unknown, one=one)]
    likeliest = _likeliest_named(table, names, named) if len(named) > 1 else named
    if len(likeliest) == 1:
        if len(named) > 1:
            _note_choice(table, likeliest[0])
        return [_unless_one_of_many(table, names, likeliest[0], unknown, free)]
    if one or not _differ_by_place([names[at].rest for at in likeliest]):
        raise _which_column(table, likeliest)
    return likeliest


def _mean_among_statistics(table: CellTable, columns: list[int]) -> list[int]:
    """Return only the mean if the columns are statistics over an area, as in `date,min,mean,max`; else all of them."""
    statistics = {table.names[at].casefold(): at for at in columns if _STATISTICS.fullmatch(table.names[at].casefold())}
    if len(statistics) < 2:
        return columns
    if "mean" not in statistics:
        raise _which_column(table, columns)
    return [statistics["mean"]]


def _likeliest_named(table: CellTable, names: Sequence[Name], named: list[int]) -> list[int]:
    """Narrow down several columns that are headed as rainfall, such as `rain,rain_rate,rain_since_january`.

    A plain heading goes before vague ones. Then columns unlike rain, rates and running totals drop out, if any remain.
    """
    strong = [at for at in named if not names[at].weak]
    if len(strong) == 1 and not names[strong[0]].rest:
        return strong
    named = [at for at in named if is_rainlike(table, at)] or named
    named = [at for at in named if "rate" not in names[at].rest] or named
    return [at for at in named if not keeps_rising(column_values(table.take(slice(3000)), at))] or named


def _by_values(table: CellTable, names: Sequence[Name], free: Sequence[int], unknown: list[int], *, one: bool) -> int:
    """Return the only column of `unknown` meaning that looks like rainfall. The heading `value` may break a tie."""
    fits = _is_clearly_rainlike if len(free) > 1 else is_rainlike
    fitting = _without_outliers(table, [at for at in unknown if fits(table, at)])
    chosen = [at for at in fitting if names[at].generic and (one or len(fitting) < len(unknown))] or fitting
    if len(chosen) != 1:
        raise _which_column(table, fitting) if fitting else _no_rain(table, free)
    _note_choice(table, chosen[0])
    return chosen[0]


def _are_stations(table: CellTable, free: Sequence[int], unknown: Sequence[int], named: Sequence[int]) -> bool:
    """Whether every column is a gauge, as in `date,Alton,Brook,Colne,TN`: among many, one may be called P or TN."""
    odd = len(free) - len(unknown)
    if len(free) < 2 or len(unknown) < 3 * odd or any(len(table.names[at]) > 2 for at in named):
        return False
    if table.file.options.station and not odd:
        return True
    return all(is_rainlike(table, at) for at in free) and len(_without_outliers(table, free)) == len(free)


def _unless_one_of_many(
    table: CellTable, names: Sequence[Name], at: int, unknown: Sequence[int], free: Sequence[int]
) -> int:
    """Return the only column headed as rainfall. Refuse if its heading is vague and the others may be gauges too."""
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
    """Whether the headings' further words name places: `rain_north,rain_south` do, `rain_raw,rain_corrected` do not."""
    telling = [set(rest) - set(rests[0]).intersection(*rests) for rest in rests]
    are_places = all(words and not any(map(_VERSIONS.fullmatch, words)) for words in telling)
    return are_places and len(set(rests)) == len(rests)


def _which_column(table: CellTable, candidates: Sequence[int]) -> InputError:
    """Return the error for a table in which several columns may be the rainfall."""
    labels = [table.label(at) for at in sorted(candidates, key=lambda at: not _is_clearly_rainlike(table, at))]
    gauges = [table.label(at) for at in candidates if is_rainlike(table, at) and not names_summary(table.names[at])]
    each, together = [{"column": label} for label in labels], [{"column": gauges}] if len(gauges) > 1 else []
    found = listing(repr(table.names[at]) for at in candidates)
    tries = together + each if len(gauges) > 3 else each + together
    if 1 < len(gauges) <= _MOST_PARTS and all(map(str.isdecimal, gauges)):  # unnamed, they may be a day's parts
        tries.append({"column": "+".join(gauges)})
    return table.file.error(f"cannot tell which column holds the rainfall: {found}.", tries=tries)


def _no_rain(table: CellTable, free: Sequence[int]) -> InputError:
    """Return the error for a table in which no column can be the rainfall."""
    found = listing(repr(table.names[at]) for at in free or range(len(table.names)))
    # A list of a bucket's tips has no dry rows, so only a heading such as `Amount` speaks for it.
    tries = [{"column": table.label(at)} for at in free if understand(table.names[at]).generic]
    message = f"none of these columns is rainfall, by name or values: {found}."
    return table.file.no_table(message, tries=tries, needs=NEEDS_COLUMN)
