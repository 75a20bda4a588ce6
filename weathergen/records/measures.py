"""What a column of radiation, humidity or wind holds, by its heading: the quantity, its unit, and the mast's height."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from weathergen.records import vocabulary
from weathergen.records.air import WIND_HEIGHT
from weathergen.records.headings import words_of
from weathergen.records.units import DAY, HOUR, TEMPERATURES
from weathergen.system.arrays import Floats


@dataclass(frozen=True)
class Scale:
    """A unit: `factor * value + offset` is in W m-2, %, kPa, degrees C, kg/kg, m/s or s.

    An amount `per_step`, such as MJ m-2, is first divided by the seconds of its time step.
    """

    name: str
    factor: float
    offset: float = 0.0
    per_step: bool = False


# The patterns match a text after `_compact`: "MJ m-2" and "MJ/m²" are both "mjm2".
_AREA = r"(per)?(m2|sqm|mm?|squaremet(er|re))"
WATTS = Scale("W m-2", 1)
LANGLEYS = Scale("langleys", 41_840, per_step=True)
_RADIATION = {
    rf"w(atts?)?{_AREA}": WATTS,
    rf"kw{_AREA}": Scale("kW m-2", 1e3),
    rf"mj({_AREA})?": Scale("MJ m-2", 1e6, per_step=True),
    rf"kj({_AREA})?": Scale("kJ m-2", 1e3, per_step=True),
    rf"j{_AREA}": Scale("J m-2", 1, per_step=True),
    r"j(per)?cm2": Scale("J cm-2", 1e4, per_step=True),
    rf"kwhr?({_AREA})?": Scale("kWh m-2", 3.6e6, per_step=True),
    rf"whr?{_AREA}": Scale("Wh m-2", 3600, per_step=True),
    r"ly|langleys?|calcm2": LANGLEYS,
}
_SHARE = {r"percent(rh)?|pct|perc": Scale("%", 1), r"fraction|frac|1|01": Scale("fractions", 100)}
_PRESSURE = {"kpa": Scale("kPa", 1), "hpa|mb|mbar|millibars?": Scale("hPa", 0.1), "pa": Scale("Pa", 1e-3)}
_DEGREES = {
    r"(deg(rees?)?|o)?(c|celsius)": Scale("C", 1),
    r"(deg(rees?)?|o)?(f|fahrenheit)": Scale("F", 5 / 9, -160 / 9),
    r"(deg(rees?)?)?(k|kelvin)": Scale("K", 1, -273.15),
}
_SPEED = {
    r"(m|met(er|re)s?)(per)?(s|sec|second|seg)1?|mps|мс": Scale("m/s", 1),
    r"kph|kmph": Scale("km/h", 1 / 3.6),
    r"kn|kts?|knots?|knoten|nudos": Scale("knots", 1852 / HOUR),
    r"mph": Scale("mph", 0.44704),
    r"km": Scale("km", 1000, per_step=True),
    r"mi|miles": Scale("miles", 1609.344, per_step=True),
}
UNITS: dict[str, Mapping[str, Scale]] = {
    "radiation": _RADIATION,
    **dict.fromkeys(("relative humidity", "lowest humidity", "highest humidity"), _SHARE),
    **dict.fromkeys(("vapour pressure", "pressure"), _PRESSURE),
    "dew point": _DEGREES,
    "specific humidity": {r"kgkg1?|gg1?|1": Scale("kg/kg", 1), r"gkg1?": Scale("g/kg", 1e-3)},
    **dict.fromkeys(("wind", "eastward wind", "northward wind"), _SPEED),
    "day length": {r"s|sec|seconds": Scale("s", 1), r"h|hours": Scale("h", HOUR)},
    **dict.fromkeys(TEMPERATURES, _DEGREES | {r"0\.1c": Scale("0.1C", 0.1)}),
}
_PERIODS = {r"d|day|dia|jour|tag|dag|24h": ("day", DAY), r"h|hr|hour|hora|u": ("h", HOUR)}
_FILLERS = rf"(?:{vocabulary.WEATHER_FILLERS})*?"
_HEIGHT = r"[1-9]\d?(?:\.\d\d?)?(?:m|met(?:er|re)s?|ft)"  # 10m, 1.5m or 33ft
_FOOT = 0.3048


@dataclass(frozen=True)
class Measure:
    """What one column holds.

    Attributes:
        heading: the column's name in its file.
        quantity: a key of `UNITS`.
        unit: None if the file does not state it.
        height: of the wind's measurement in m; None if the file does not state it.
        step: the seconds between the file's rows.
    """

    heading: str
    quantity: str
    unit: Scale | None = None
    height: float | None = None
    step: int = DAY

    @property
    def units(self) -> list[Scale]:
        """The units that the values may be in: the stated one, or else all of the quantity."""
        return [self.unit] if self.unit else list(UNITS[self.quantity].values())

    def factor(self, unit: Scale) -> float:
        """Return the factor of a unit at this column's time step."""
        return unit.factor / (self.step if unit.per_step else 1)

    def converted(self, values: Floats, unit: Scale) -> Floats:
        """Return values that are in `unit` in the standard unit of their quantity."""
        return values * self.factor(unit) + unit.offset


class Measured(str):
    """The name under which a column's values pass through the readers until `conversion` makes a variable of them.

    It carries their `Measure`, so that columns which differ in unit, height or time step are never joined as they are.
    """

    measure: Measure

    @classmethod
    def of(cls, measure: Measure) -> Measured:
        """Return the name for a measure."""
        name = cls(repr(measure))
        name.measure = measure
        return name


def measured_names(descriptions: Mapping[str, str]) -> dict[str, Measured]:
    """Return a name for each of a table's columns that holds radiation, humidity or wind, by its heading.

    Each heading comes with all that describes its column: `{"FG": "wind at 10 m (0.1 m/s)"}`. `u10` is the wind's
    speed, unless `v10` stands beside it.
    """
    found = {heading: measure for heading, text in descriptions.items() if (measure := measure_of(text))}
    has_north = any(measure.quantity == "northward wind" for measure in found.values())
    for heading, measure in found.items():
        if measure.quantity == "eastward wind" and not has_north and _compact(heading).startswith("u10"):
            found[heading] = replace(measure, quantity="wind")
    return {heading: Measured.of(replace(measure, heading=heading)) for heading, measure in found.items()}


@lru_cache(maxsize=4096)
def measure_of(heading: str) -> Measure | None:
    """Return what a heading such as `Wind speed at 2 m (km/h)` says; None for any other quantity or an unknown unit."""
    text = _compact(heading[:100])
    text = _compact(vocabulary.WEATHER_NAMES.get(text, "")) or text
    for quantity in vocabulary.WEATHER:
        if match := _pattern(quantity).fullmatch(text):
            return Measure(heading, quantity, _unit(quantity, match), _height(match) if "wind" in quantity else None)
    return None


def _compact(text: str) -> str:
    """Return a heading in lower case, without accents, spaces, linking words or punctuation but a decimal point."""
    text = unicodedata.normalize("NFKC", text).replace("%", "percent").replace("1/10", "0.1")
    parts = map(words_of, re.split(r"(?<=\d)[.,](?=\d)", text))
    return ".".join("".join(word for word in part if word not in vocabulary.LINKING_WORDS) for part in parts)


@lru_cache
def _pattern(quantity: str) -> re.Pattern[str]:
    """Return the pattern of a quantity's headings. For wind it matches "meanwindspeed10m0.1kmperh"."""
    return re.compile(
        rf"""{_FILLERS} (?P<before>{_HEIGHT})? {_FILLERS}
        (?:{vocabulary.WEATHER[quantity]}) {_FILLERS}
        (?P<between>{_HEIGHT}|2|10)? {_FILLERS}  # u2 and u10 have no "m"
        (?: (?P<tenths>0\.1|tenths)? (?P<unit>{"|".join(UNITS[quantity])})
            (?: (?:per)? (?P<period>{"|".join(_PERIODS)}) 1? )? )?
        {_FILLERS} (?P<after>{_HEIGHT})? {_FILLERS}""",
        re.VERBOSE,
    )


def _height(match: re.Match[str]) -> float | None:
    """Return the height in a heading that matched, such as "2m" or "33ft", in metres."""
    height = match["before"] or match["between"] or match["after"]
    if not height:
        return WIND_HEIGHT if re.match(vocabulary.AT_TEN_METRES, match.string) else None
    return float(re.sub("[a-z]", "", height)) * (_FOOT if "ft" in height else 1)


def _unit(quantity: str, match: re.Match[str]) -> Scale | None:
    """Return the unit in a heading that matched, with its tenths and its period: 0.1 km per hour."""
    if not match["unit"]:
        return None
    unit = next(unit for pattern, unit in UNITS[quantity].items() if re.fullmatch(pattern, match["unit"]))
    if match["tenths"]:
        unit = replace(unit, name=f"0.1 {unit.name}", factor=unit.factor / 10)
    if match["period"] and unit.per_step:
        name, seconds = next(period for pattern, period in _PERIODS.items() if re.fullmatch(pattern, match["period"]))
        unit = Scale(f"{unit.name}/{name}", unit.factor / seconds)
    return unit
