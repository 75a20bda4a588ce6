"""Units of rainfall and temperature, as files spell them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from weathergen.system.arrays import Floats

HOUR = 3600  # seconds
DAY = 86_400  # seconds
TEMPERATURES = ("tasmin", "tasmax", "tas")


@dataclass(frozen=True)
class Unit:
    """A unit of rainfall: a depth of `mm` millimetres or, if `seconds` is set, a rate of that depth in that time."""

    name: str
    mm: Fraction
    seconds: int | None = None

    @property
    def daily_mm(self) -> Fraction:
        """The millimetres that a daily value of 1 stands for."""
        return self.mm * DAY / (self.seconds or DAY)

    @property
    def metric(self) -> bool:
        """Whether the unit is not based on the inch."""
        return self.mm.numerator % 127 != 0  # an inch is 127/5 mm

    def to_mm(self, values: Floats, step: int = DAY) -> Floats:
        """Return values in this unit as mm in each time step of `step` seconds."""
        factor = self.mm * step / (self.seconds or step)
        # Rounding removes the binary residue, so that 3 tenths are the same number as 0.3 mm.
        return values if factor == 1 else np.round(values * float(factor), 10)


MM = Unit("mm", Fraction(1))
TENTHS = Unit("0.1 mm", Fraction(1, 10))
INCHES = Unit("inches", Fraction(254, 10))
HUNDREDTHS = Unit("0.01 in", Fraction(254, 1000))
FEET = Unit("feet", Fraction(3048, 10))
METRES = Unit("m", Fraction(1000))

# The patterns below match a text after `_compact`: "tenths of a mm" is "tenthsofamm", and "kg m**-2" is "kgm-2".
_MM = r"(?:mm|mil+[ií]m[eè]t(?:er|re|ro|ri|r)s?|мм|毫米)"
_INCH = r'(?:in|ins|inch|inches|pulgadas|polegadas|pouces|zoll|")'
_DEPTHS = {
    rf"{_MM}|(?:kg|l|lit(?:er|re|ro)s?)(?:m-2|/m2)": MM,
    rf"(?:0?[.,]1|1/10|tenths?(?:of)?a?|d[eé]cim[ao]s(?:de)?|zehntel|dixi[eè]mes?de){_MM}"
    rf"|tenths|{_MM}(?:/10|[x*]10)": TENTHS,
    _INCH: INCHES,
    rf"(?:0?[.,]01|1/100|hundredths?(?:of)?(?:an)?){_INCH}": HUNDREDTHS,
    r"cm|centimet(?:er|re)s?": Unit("cm", Fraction(10)),
    r"m|met(?:er|re)s?": METRES,
    r"ft|feet|foot": FEET,
}
_PERIODS = {
    "d|days?|24h|tag|jour|d[ií]a|dag|dygn|døgn": ("day", DAY),
    "h|hr|hours?|h?ora|heure|stunde": ("h", HOUR),
    "s|sec|seconds?": ("s", 1),
    **{f"{hours}(?:h|hr|hours)": (f"{hours} h", hours * HOUR) for hours in (3, 6, 12)},
    **{f"{minutes}min": (f"{minutes} min", minutes * 60) for minutes in (5, 10, 15, 30)},
}
_DEGREES = {
    "C": "c|celsius|centigrade",
    "F": "f|fahrenheit",
    "K": "k|kelvin",
    "0.1C": r"(?:0?[.,]1|1/10|tenths?(?:of)?)(?:c|celsius)",
}


def _compact(text: str) -> str:
    """Return a unit's text in lower case, without spaces, multiplication signs and exponent signs."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("\N{MINUS SIGN}", "-")
    return re.sub(r"[\s_^]|\*\*|(?<=[a-z\d])[.*](?=[a-z])|(?<=[a-z])\.$", "", text)


@lru_cache(maxsize=1024)
def rain_unit(text: str) -> Unit | None:
    """Return the depth or rate that a text names, such as `inches`, `mm/day` or `kg m-2 s-1`; or None."""
    text = re.sub(r"(?<=.)of(?:rain(?:fall)?|precip(?:itation)?|water)|h2o", "", _compact(text))
    text = re.sub(r"(?:/|per)(?:time)?step$|(?<=.)equivalent", "", text)
    for depth, unit in _DEPTHS.items():
        if re.fullmatch(depth, text):
            return unit
    for period, (name, seconds) in _PERIODS.items():
        rate = re.fullmatch(rf"(.+?)(?:(?:/|per)(?:{period})|(?:{period})-1|(?<=mm)(?:d|day))", text)
        unit_of_depth = rain_unit(rate[1]) if rate else None
        if unit_of_depth and unit_of_depth.seconds is None:
            return Unit(f"{unit_of_depth.name}/{name}", unit_of_depth.mm, seconds)
    return None


def given_unit(text: str) -> Unit | None:
    """Return the unit that --units names: any of `rain_unit`, or the size of a tipping bucket, such as `0.2mm`."""
    size = re.fullmatch(r"(\d*\.?\d+) ?(mm|in)", text)
    if rain_unit(text) or not size or not float(size[1]):
        return rain_unit(text)
    return Unit(f"{size[1]} {size[2]}", Fraction(size[1]) * (MM if size[2] == "mm" else INCHES).mm)


def temperature_unit(text: str) -> str | None:
    """Return `C`, `F`, `K` or `0.1C` for a text such as `deg C` or `°F`; None if it is no such unit."""
    text = re.sub(r"deg(?:rees?)?|°|o(?=[cf]$)", "", _compact(text))
    return next((unit for unit, pattern in _DEGREES.items() if re.fullmatch(pattern, text)), None)


def judge_degrees(values: Floats, *, metric: bool) -> str | None:
    """Infer the unit of air temperatures from their range; None unless just one fits.

    `metric` says that the rainfall beside them is in a metric unit.
    """
    values = values[~np.isnan(values)]
    low, high = np.quantile(values, [0.001, 0.999])
    whole = (values == np.round(values)).all()
    if low > -75 and high < 52 and metric:
        return "C"
    if low > -75 and 60 < high < 135 and not (whole and metric):
        return "F"
    return "K" if low > 180 and high < 335 and not whole else None


def to_celsius(values: Floats, unit: str) -> Floats:
    """Convert temperatures from a unit that `temperature_unit` returns."""
    if unit == "C":
        return values
    offset, factor = {"F": (32.0, 5 / 9), "K": (273.15, 1.0), "0.1C": (0.0, 0.1)}[unit]
    return np.round((values - offset) * factor, 10)
