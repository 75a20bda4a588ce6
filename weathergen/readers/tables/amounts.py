"""Rainfall and temperature from a table of unknown origin, whose unit and missing codes may go unsaid."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from weathergen.readers.account import File, listing
from weathergen.records.units import MM, Unit, rain_unit, to_celsius
from weathergen.system.arrays import Floats

_NINES = (9.0, 9.9, 9.99, 99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 999999.0)
NEGATIVE_CODES = (*(-code for code in _NINES), -8888.0, -888.0, -32767.0, -32768.0)
_DOUBTFUL_CODES = (9.99, 99.0, 99.9, 99.99, 999.0, 999.9)
_FILL = 1e19
_FEWEST_WET_DAYS = 30


def blank(file: File, values: Floats, codes: Sequence[float]) -> None:
    """Set these codes, and fill values like 1e20, to missing."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    found = [code for code in codes if low <= code <= high]
    for code in found + (np.unique(values[abs(values) >= _FILL]).tolist() if max(-low, high) >= _FILL else []):
        coded = values == code
        file.count(coded.sum(), f"value(s) of {code:g} were read as missing.")
        values[coded] = np.nan


def blank_rain_codes(file: File, values: Floats, unit: Unit) -> None:
    """Set the usual missing codes to missing. Nines that could be real rain are kept, or refused if they pile up."""
    mm = float(unit.mm)
    blank(file, values, [*NEGATIVE_CODES, 32767.0, *(code for code in _NINES if code * mm >= 999)])
    if file.options.missing:
        return
    for code in _DOUBTFUL_CODES:
        count = int((values == code).sum()) if code * mm > 90 else 0
        if count >= 3 and count > (values >= 0.8 * code).sum() / 2:
            raise file.error(
                f"{code:g} occurs {count:,} times and looks like a code for missing. "
                f"Give --missing {code:g} if it is, or --missing none if it is rain."
            )
        if count and code == np.nanmax(values):
            file.note(f"the largest value, {code:g}, was read as rain. If it means missing, give --missing {code:g}.")


def blank_other_codes(file: File, values: Floats, *, temperature: bool) -> None:
    codes = [code for code in NEGATIVE_CODES if code <= -99] + [9999.0, 9999.9, 999.9]
    blank(file, values, codes + [999.0] * temperature)


def looks_like_rain(values: Floats) -> bool:
    """Daily rain is never negative, and on many days far below its mean."""
    values = values[~np.isnan(values) & ~np.isin(values, NEGATIVE_CODES) & (values != -1) & (values < 999)]
    if (values < 0).sum() > 0.01 * len(values):
        return False
    return len(values) < _FEWEST_WET_DAYS or (values <= 0.25 * values.mean()).mean() >= 0.15


def unit_in_title(title: str) -> Unit | None:
    """The unit named above the table, if it is just one."""
    pattern = (
        r"(?i)(?<![\w.,/])((?:0[.,]0?1|1/10|tenths of(?: a)?|hundredths of(?: an)?) ?)?(mm|millimet\w+|inch|inches)"
    )
    units = {rain_unit(match[0]) for match in re.finditer(pattern + r"(?![\w-]|/(?!d(ay)?\b))", title)}
    return units.pop() if len(units) == 1 else None


def judge_unit(file: File, columns: Sequence[Floats], *, daily: bool) -> Unit:
    """Millimetres, if the amounts fit no other usual unit as well."""
    wet = np.concatenate([values[(values > 0) & (values < 9999)] for values in columns[:100]])
    wet = wet[~np.isin(wet, (99.99, 999.9, 999.0))]
    if len(wet) >= _FEWEST_WET_DAYS:
        mean, scale = wet.mean(), 1.0 if daily else 0.1
        found = f"no unit is given, and wet {'days' if daily else 'steps'} average {mean:.3g}"
        if mean < 1.2 * scale and wet.max() < 25:
            raise file.error(f"{found}: that suggests inches rather than mm. Give --units in, or --units mm.")
        if mean > 12 * scale and (wet == np.round(wet)).all():
            raise file.error(
                f"{found}, in whole numbers: that suggests tenths of a mm or hundredths of an inch. "
                "Give --units 0.1mm, 0.01in or mm."
            )
    file.note("no known unit is given; the rainfall was read as mm. If that is wrong, give --units.")
    return MM


def in_celsius(
    file: File, temperatures: Mapping[str, Floats], stated: Mapping[str, str | None], *, metric: bool
) -> dict[str, Floats]:
    """Convert temperatures. An unstated unit is judged from all of them; if that fails, they are left out."""
    units = {name: file.options.temperature_units or stated[name] for name in temperatures}
    unknown = []
    for name, values in temperatures.items():
        high = np.fmax.reduce(values, axis=None)
        if not file.options.temperature_units and units[name] == "K" and high < 100:
            file.note(f"the file gives {name} in K, which its values rule out.")
            units[name] = None
        if units[name] is None and not np.isnan(high):
            unknown.append(name)
    if unknown:
        values = np.concatenate([temperatures[name] for name in unknown], axis=None)
        values = values[~np.isnan(values)]
        low, high = np.quantile(values, [0.001, 0.999])
        whole = (values == np.round(values)).all()
        judged = None
        if low > -75 and high < 52 and metric:
            judged = "C"
        elif low > -75 and 60 < high < 135 and not (whole and metric):
            judged = "F"
        elif low > 180 and high < 335 and not whole:
            judged = "K"
        if judged:
            file.note(f"by their values, {listing(unknown)} were read as {judged}. Else give --temperature-units.")
        else:
            file.note(f"left out {listing(unknown)}, whose unit cannot be told. Give --temperature-units.")
        units.update(dict.fromkeys(unknown, judged))
    return {name: to_celsius(temperatures[name], unit) for name, unit in units.items() if unit}
