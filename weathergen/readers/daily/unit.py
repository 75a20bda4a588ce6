"""Inferring the unit of rainfall that a file does not state, from the climate that each unit would imply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from weathergen.readers.cells import codes
from weathergen.readers.series import Series
from weathergen.records.likeness import WORLD_RECORD, UnitCandidate, plausible_units
from weathergen.records.units import DAY, FEET, HOUR, METRES, MM, TENTHS, Unit
from weathergen.system.arrays import Floats

_SAMPLE = 100  # stations from which a file's unit is inferred
_ENOUGH_WET_DAYS, _FEW_WET_DAYS = 30, 8
_GAUGE_STEPS_MM = (0.1, 0.254)  # the resolutions of metric gauges and of those in inches


def with_units(parts: Sequence[Series]) -> list[Series]:
    """Return the series of one file, with one inferred unit for all that state none."""
    unstated = [part for part in parts if part.unit is None]
    if not unstated:
        return list(parts)
    unit = _inferred_unit(unstated[:_SAMPLE])
    for part in unstated if unit is not MM else ():
        codes.blank_rain(part.file, part.values["pr"], unit)
    return [part if part.unit else replace(part, unit=unit) for part in parts]


def _inferred_unit(parts: Sequence[Series]) -> Unit:
    """Return mm unless the amounts speak against it, and then the one unit that fits. Refuse if none or several do."""
    first, file, allowed = parts[0], parts[0].file, parts[0].units
    values = np.concatenate([_amounts(part) for part in parts])
    daily = np.concatenate([_daily_sums(part) for part in parts])
    if first.unlisted == "all" and first.step not in (HOUR, DAY):
        # Of a model's list of wet times, such as SWMM's, only its project file tells.
        tries = [{"units": unit} for unit in ("mm", "mm/h", "in", "in/h")]
        raise file.error("the file does not say whether it holds depths or intensities.", tries=tries)
    if allowed[:1] == (TENTHS,):  # tenths of a millimetre are written as whole numbers
        return MM if (values % 1 > 0).any() else TENTHS
    wet_values, wet_days = values[values > 0], daily[daily > 0]
    doubt = _doubt_from_amounts(wet_values, wet_days) or _doubt_from_format(allowed, wet_days)
    candidates = plausible_units(daily, first.step) if doubt else []
    candidates = [candidate for candidate in candidates if candidate.unit in allowed or not allowed]
    if not doubt or [candidate.unit for candidate in candidates] == [MM]:
        file.note("no known unit is given; the rainfall was read as mm. If that is wrong, give --units.")
        return MM
    return _only_evident(candidates, wet_values, first, doubt)


def _only_evident(candidates: Sequence[UnitCandidate], wet_values: Floats, series: Series, doubt: str) -> Unit:
    """Return the one candidate that the file bears out, with a note. Otherwise refuse, giving `doubt` as the cause."""
    evident = [candidate for candidate in candidates if _is_evident(candidate, wet_values, series)]
    if len(candidates) == 1 and (series.units or candidates[0].unit.seconds):
        evident = list(candidates)
    if len(evident) != 1:
        none_fits = "" if candidates else " No usual unit makes a plausible climate of them: are they rainfall?"
        tries = [{"units": candidate.spelling} for candidate in candidates] or [{"units": "mm"}]
        raise series.file.error(f"no unit is given, and {doubt}.{none_fits}", tries=tries)
    series.file.note(
        f"no unit is given; the values fit {evident[0].unit.name} alone, which makes "
        f"{evident[0].annual_mm:,.0f} mm a year. If that is wrong, give --units."
    )
    return evident[0].unit


def _doubt_from_format(allowed: Sequence[Unit], wet_days: Floats) -> str:
    """Return why a format that allows these units may not be in mm; empty if mm is usual and enough days show it."""
    if allowed and (allowed[0] is not MM or len(wet_days) < _ENOUGH_WET_DAYS):
        return f"this format may be in {' or '.join(unit.name for unit in allowed)}"
    return ""


def _amounts(series: Series) -> Floats:
    """Return the rainfall with NaN for codes, and for amounts that are impossible in any unit."""
    rain = codes.without_codes(series.values["pr"])
    return np.where(rain < WORLD_RECORD / TENTHS.daily_mm, rain, np.nan)


def _daily_sums(series: Series) -> Floats:
    """Return rough daily totals in the file's unit. If only wet times are listed, the other days count as 0."""
    rain = _amounts(series)
    valid = ~np.isnan(rain)
    days = series.seconds[valid] // DAY
    wet_only = series.lists_wet_times or (rain == 0).mean() < (0.3 if series.step < DAY else 0.01)
    index = days - days[:1].sum() if wet_only else np.unique(days, return_inverse=True)[1]
    return np.bincount(index, rain[valid]).astype(float)


def _doubt_from_amounts(wet_values: Floats, wet_days: Floats) -> str:
    """Return why the amounts are too large or too small for mm; empty if they are not."""
    if not len(wet_days):
        return ""
    mean, largest, count = wet_days.mean(), wet_days.max(), len(wet_days)
    found = f"wet days average {mean:.3g}"
    if count >= _ENOUGH_WET_DAYS and mean > 12 and (wet_values == np.round(wet_values)).all():
        return f"{found}, in whole numbers, which is much for mm"
    small = (
        (count >= _ENOUGH_WET_DAYS and mean < 1.2 and largest < 25)
        or (count >= _FEW_WET_DAYS and mean < 0.6 and largest < 3)
        or (count >= 2 and largest < 0.09)
    )
    return f"{found}, which is little for mm" if small else ""


def _is_evident(candidate: UnitCandidate, wet: Floats, series: Series) -> bool:
    """Whether the values prove that they are in metres or feet.

    They do if they come from ECMWF, or convert to whole steps of a gauge: 0.0003 and 0.0127 m are 3 and 127 tenths of a
    mm.
    """
    if candidate.unit not in (METRES, FEET):
        return False
    if series.ecmwf:
        return candidate.unit is METRES
    mm = candidate.unit.to_mm(np.unique(wet))
    on_steps = (np.mean(abs(mm / step - np.round(mm / step)) < 0.02) > 0.95 for step in _GAUGE_STEPS_MM)
    # Inches with two decimals would pass for whole steps of either.
    return len(mm) >= _FEW_WET_DAYS and mm.min() < 2 and any(on_steps)
