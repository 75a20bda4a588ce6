"""Recognises missing-value codes, such as -999, in files that do not say which codes they use."""

from collections.abc import Sequence

import numpy as np

from weathergen.readers.file import File
from weathergen.records.units import TEMPERATURES, Unit
from weathergen.system.arrays import Floats

# Common codes: runs of nines, other repeated digits and the limits of 16-bit integers, and their negatives.
_NINES = (9.0, 9.9, 9.99, 99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 999999.0)
_REPEATED = (888.0, 888.8, 8888.0, 8888.8, 88888.0, 7777.0, 9998.0, 32766.0, 32767.0, 65535.0)
NEGATIVE = (*(-code for code in (*_NINES, *_REPEATED)), -32768.0, -99.8, -998.0, -777.0, -88.8)
# Codes that could also be a day's rainfall.
_CODE_OR_RAIN = (9.99, 88.8, 99.0, 99.9, 99.99, 777.0, 888.0, 999.0, 999.9)
# A common code that would be at least this much rain in a day is always read as missing.
_LEAST_CODE_MM = 880
_LEAST_DOUBTFUL_MM = 80  # less is always read as rain
LEAST_FILL_VALUE = 1e19
_ANY_CODE = frozenset((*NEGATIVE, *_NINES, *_REPEATED, *_CODE_OR_RAIN))


def blank(file: File, values: Floats, codes: Sequence[float], of: str = "") -> None:
    """Set these codes, and fill values like 1e20, to NaN in place. `of` names the variable in the note."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    found = [code for code in codes if low <= code <= high]
    if max(-low, high) >= LEAST_FILL_VALUE:
        found += np.unique(values[abs(values) >= LEAST_FILL_VALUE]).tolist()
    for code in found:
        coded = values == code
        file.count(coded.sum(), f"{{value|values}} of {code:g}{of} {{was|were}} read as missing.")
        values[coded] = np.nan


def any_in_rain(values: Floats, unit: Unit) -> bool:
    """Return whether `blank_rain` may find anything. This is much quicker, which counts on a grid."""
    extreme = values[(values < 0) | (values * float(unit.mm) > _LEAST_DOUBTFUL_MM)]
    return bool((abs(extreme) >= LEAST_FILL_VALUE).any() or not _ANY_CODE.isdisjoint(extreme.tolist()))


def blank_rain(file: File, values: Floats, unit: Unit) -> None:
    """Set the common codes in rainfall to NaN, in place.

    A code that could be real rain, such as 99.9 mm, is kept. The file is refused if that value makes up most of the
    amounts near or above it.
    """
    mm = float(unit.mm)
    blank(file, values, [*NEGATIVE, *(code for code in (*_NINES, *_REPEATED) if code * mm >= _LEAST_CODE_MM)])
    if file.options.missing:
        return
    for code in _CODE_OR_RAIN:
        count = int((values == code).sum()) if code * mm > _LEAST_DOUBTFUL_MM else 0
        if count >= 3 and count > (values >= 0.8 * code).sum() / 2:
            tries = [{"missing": [f"{code:g}"]}, {"missing": ["none"]}]
            raise file.error(f"{code:g} occurs {count:,} times and looks like a code for missing.", tries=tries)
        if count and code == np.nanmax(values):
            file.note(f"the largest value, {code:g}, was read as rain. If it means missing, give --missing {code:g}.")


def blank_other(file: File, values: Floats, name: str) -> None:
    """Set the common codes to NaN, in place, in the named variable other than rainfall.

    Among values near 1000, 999.9 is kept: it is an air pressure.
    """
    high = [9999.0, 9999.9, 999.9] + ([999.0, 8888.0] if name in TEMPERATURES else [])
    others = values[~np.isin(values, high) & (abs(values) < 2000)]
    if len(others) and (abs(others - 1000) < 100).mean() > 0.9:
        high.remove(999.9)
    lowest = -777 if name in TEMPERATURES and file.options.temperature_units == "0.1C" else -99
    codes = [code for code in NEGATIVE if code <= lowest] + high
    blank(file, values, codes, f" in {name!r}")


def without_codes(values: Floats) -> Floats:
    """Return a copy with NaN for anything that may be a code, for judging what a column holds."""
    return np.where(np.isin(values, (*NEGATIVE, -1, *_REPEATED, *_NINES[4:])), np.nan, values)
