"""The unit of rainfall that a file does not state, from the climate that each unit would make of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells import codes
from weathergen.readers.series import Series
from weathergen.records.likeness import WORLD_RECORD, Reading, offer, plausible_readings
from weathergen.records.units import DAY, FEET, METRES, MM, TENTHS, Unit
from weathergen.system.arrays import Floats

_SAMPLE = 100
_ENOUGH_WET_DAYS, _FEW_WET_DAYS = 30, 8
_GAUGE_STEPS_MM = (0.1, 0.254)


def with_units(parts: Sequence[Series]) -> list[Series]:
    unstated = [part for part in parts if part.unit is None]
    if not unstated:
        return list(parts)
    unit = _judged(unstated[:_SAMPLE])
    for part in unstated if unit is not MM else ():
        codes.blank_rain(part.file, part.values["pr"], unit)
    return [part if part.unit else replace(part, unit=unit) for part in parts]


def _judged(parts: Sequence[Series]) -> Unit:
    file = parts[0].file
    values = np.concatenate([_amounts(part) for part in parts])
    daily = np.concatenate([_daily_sums(part) for part in parts])
    doubt = _doubt(values[values > 0], daily[daily > 0])
    allowed = parts[0].units
    if parts[0].unlisted == "all" and parts[0].step not in (3600, DAY):
        raise _volume_or_intensity(parts[0], daily)
    if allowed and not doubt and (allowed[0] is not MM or (daily > 0).sum() < _ENOUGH_WET_DAYS):
        doubt = f"this format may be in {' or '.join(unit.name for unit in allowed)}"
    readings = plausible_readings(daily, parts[0].step) if doubt else []
    readings = [reading for reading in readings if reading.unit in allowed or not allowed]
    if allowed[:1] == (TENTHS,):
        return MM if (values % 1 > 0).any() else TENTHS
    if not doubt or [reading.unit for reading in readings] == [MM]:
        file.note("no known unit is given; the rainfall was read as mm. If that is wrong, give --units.")
        return MM
    evident = [reading for reading in readings if _is_evident(reading, values[values > 0], parts[0])]
    if len(readings) == 1 and (allowed or readings[0].unit.seconds):
        evident = readings
    if len(evident) != 1:
        other = "" if readings else " If they are mm all the same, give --units mm."
        raise file.error(f"no unit is given, and {doubt}. {offer(readings)}{other}")
    file.note(
        f"no unit is given; the values fit {evident[0].unit.name} alone, which makes "
        f"{evident[0].annual_mm:,.0f} mm a year. If that is wrong, give --units."
    )
    return evident[0].unit


def _volume_or_intensity(series: Series, daily: Floats) -> InputError:
    """A model's list of wet times holds either, as the model's own file says. In hourly data they are the same."""
    readings = plausible_readings(daily, series.step, ("mm", "mm/h", "in", "in/h"))
    return series.file.error(f"the file does not say whether it holds depths or intensities. {offer(readings)}")


def _amounts(series: Series) -> Floats:
    """Without codes, and what is too much in any unit."""
    rain = codes.without_codes(series.values["pr"])
    return np.where(rain < WORLD_RECORD / TENTHS.daily_mm, rain, np.nan)


def _daily_sums(series: Series) -> Floats:
    rain = _amounts(series)
    valid = ~np.isnan(rain)
    days = series.seconds[valid] // DAY
    wet_only = series.lists_wet_times or (rain == 0).mean() < (0.3 if series.step < DAY else 0.01)
    index = days - days[:1].sum() if wet_only else np.unique(days, return_inverse=True)[1]
    return np.bincount(index, rain[valid]).astype(float)


def _doubt(wet_values: Floats, wet_days: Floats) -> str:
    """Why the values may not be mm; empty if there is no reason."""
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


def _is_evident(reading: Reading, wet: Floats, series: Series) -> bool:
    """Metres and feet show in the steps of the gauge behind them."""
    if reading.unit not in (METRES, FEET):
        return False
    if series.ecmwf:
        return reading.unit is METRES
    mm = reading.unit.to_mm(np.unique(wet))
    on_steps = (np.mean(abs(mm / step - np.round(mm / step)) < 0.02) > 0.95 for step in _GAUGE_STEPS_MM)
    # Inches with two decimals would pass for whole steps of either.
    return len(mm) >= _FEW_WET_DAYS and mm.min() < 2 and any(on_steps)
