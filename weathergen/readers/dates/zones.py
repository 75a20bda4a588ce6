"""Recovering local dates from the time in UTC at which each day starts, which is what pandas and JavaScript write.

Tokyo's 1 January 2012 is then `2011-12-31T15:00:00.000Z`, or 1325343600000 in Unix time.
"""

import re
from dataclasses import replace

import numpy as np

from weathergen.readers.cells.table import CellTable
from weathergen.readers.dates.times import Dating
from weathergen.records.units import DAY, HOUR
from weathergen.system.arrays import Ints

_IN_UTC = re.compile(r"(?i).*\d ?(z|utc|gmt|\+00(:?00)?)")
_IN_MILLISECONDS = re.compile(r".*\.0{3,9}Z")


def on_local_days(table: CellTable, dating: Dating) -> Dating:
    """Move daily times in UTC that are midnight somewhere east of Greenwich to that place's date, or note the doubt.

    Such a time may also be the hour at which a gauge is read. So the dates move only if they are written as pandas
    does and are not all noon, or if they follow summer time. --stamps overrules that.
    """
    file, texts = table.file, [table.row(0)[at] for at in dating.columns]
    form = file.options.date_format or ""
    in_utc = form.startswith("%s") or any(map(_IN_UTC.fullmatch, texts))
    if dating.block or file.options.stamps == "end" or not in_utc:
        return dating
    seconds = dating.times.astype("datetime64[s]").view(np.int64)
    offsets = _offsets_east(np.unique(seconds[~np.isnat(dating.times)]))
    if not len(offsets):
        return dating
    hours, minutes = divmod(int(DAY - offsets[-1]) // 60, 60)
    seen = f"the days are dated {hours:02d}:{minutes:02d} UTC, which is midnight of the next day further east."
    like_pandas = form == "%s000" or any(map(_IN_MILLISECONDS.fullmatch, texts))
    if file.options.stamps or len(offsets) > 1 or (like_pandas and offsets[0] != DAY // 2):
        file.note(f"{seen} They were given that next date. To keep the dates of UTC, give --stamps end.")
        return replace(dating, times=(dating.times + np.timedelta64(DAY - 1, "s")).astype("datetime64[D]"))
    file.note(f"{seen} The dates of UTC were kept. If the days start at that time, give --stamps start.")
    return dating


def _offsets_east(seconds: Ints) -> Ints:
    """Return any offsets from UTC, in seconds, that make these sorted times the midnights of one eastern zone."""
    offsets = np.unique(-seconds % DAY)
    daily = len(seconds) > 1 and np.diff(seconds).min() >= 22 * HOUR
    one_zone = daily and HOUR / 4 <= offsets[-1] <= 14 * HOUR and np.ptp(offsets) <= 2 * HOUR and len(offsets) <= 6
    return offsets if one_zone else offsets[:0]
