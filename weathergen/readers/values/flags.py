"""Applying the quality flags beside the rainfall, which mark failed checks and totals over several days."""

import numpy as np

from weathergen.readers.cells.numbers import numbers
from weathergen.readers.cells.table import CellTable
from weathergen.readers.file import File
from weathergen.readers.hints import Flags, Hints
from weathergen.readers.series import BLANK, TOTALS_LEFT_OUT
from weathergen.records.units import DAY, HOUR
from weathergen.system.arrays import Bools, Dates, Floats, Ints


def flagged(table: CellTable, flags: Flags) -> Bools:
    """Return which rows have any of these flags."""
    found = [table[column].among(pattern) for column, pattern in flags.items() if column in table]
    return np.logical_or.reduce([np.zeros(len(table), bool), *found])


def reject(file: File, rain: Floats, wrong: Bools) -> None:
    """Make the values that are flagged as `wrong` missing, in place, and note how many there were."""
    file.count((wrong & ~np.isnan(rain)).sum(), "rainfall value{|s} flagged as wrong or doubtful {is|are} missing.")
    rain[wrong] = np.nan


def drop_totals(file: File, rain: Floats, days: Dates, totals: Bools, lengths: Floats | Ints | None = None) -> None:
    """Make totals over several days missing, in place, with the days that they cover.

    `totals` marks them, and `lengths` says how many days each covers, up to and including its own.
    """
    if not totals.any():
        return
    file.count(totals.sum(), TOTALS_LEFT_OUT)
    last = days[totals]
    first = last if lengths is None else last - (np.nan_to_num(lengths[totals]).clip(1).astype(int) - 1)
    rain[np.searchsorted(np.sort(first), days, "right") > np.searchsorted(np.sort(last), days, "left")] = np.nan


def apply_flags(table: CellTable, rain: Floats, times: Dates, hints: Hints) -> None:
    """Change `rain` in place as the provider's flags say: to 0, to a blank that counts as dry, or to missing."""
    rain[flagged(table, hints.zero)] = 0.0
    rain[flagged(table, hints.presumed_dry) & (rain == 0)] = BLANK
    reject(table.file, rain, flagged(table, hints.rejected))
    doubted = (flagged(table, hints.doubted) & ~np.isnan(rain)).sum()
    table.file.count(doubted, "{value is|values are} flagged as incomplete or not fully checked, and {was|were} kept.")
    for column, seconds in hints.spans.items():
        if column in table:
            _drop_unusual_spans(table.file, rain, times, numbers(table[column]) * seconds)


def _drop_unusual_spans(file: File, rain: Floats, times: Dates, spans: Floats) -> None:
    """Make values missing that cover another length of time than the rest, such as a 12-hour total among 6-hour ones.

    `spans` are in seconds. The usual one is the commonest that leaves no time out, give or take a change of the clocks.
    """
    measured = ~np.isnan(spans + rain)
    if not measured.any():
        return
    lengths, counts = np.unique(spans[measured].clip(max=DAY), return_counts=True)
    for usual in lengths[np.argsort(-counts, kind="stable")]:
        gaps = np.diff(np.unique(times[measured & (spans == usual)]).astype("datetime64[s]")).astype(np.int64)
        if usual == DAY or not len(gaps) or np.median(gaps) <= 1.2 * usual:
            break
    else:
        raise file.error("each amount covers only a part of the time since the one before, so no day is complete.")
    if usual == DAY:
        drop_totals(file, rain, times.astype("datetime64[D]"), spans > 1.5 * DAY, np.round(spans / DAY))
    other = (abs(spans - usual) > min(usual / 2, 3 * HOUR)) & ~np.isnan(rain)
    file.count(other.sum(), "value{|s} for another length of time than the rest {is|are} missing.")
    rain[other] = np.nan
