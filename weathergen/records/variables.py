"""A record's further variables by name, and the columns of the file that they were converted from."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from weathergen.records import air
from weathergen.records.headings import understand
from weathergen.system.arrays import Floats

WEATHER = ("rsds", "hurs", "sfcWind")
# Where the 98th percentile of a long series lies in any climate, in the standard unit.
POSSIBLE_HIGHS = {"rsds": (120, 450), "hurs": (20, 130), "sfcWind": (0.5, 40)}
# Follows the name of a column such as `rsds` that is not in the standard unit, so that nothing takes it for that
# variable. The record finds it by its plain name too, and so does output, where it has no unit.
AS_GIVEN = " (as given)"
_VARIABLE_OF = {"radiation": "rsds", "relative humidity": "hurs", "wind": "sfcWind"}
JUDGED_STATIONS = 50  # of many stations, about so many tell a column's unit
_OF_VAPOUR = ("vapour pressure", "dew point")


def plain_name(name: str) -> str:
    """Return a variable's name in output: `rsds` for `rsds (as given)`, and any other as it is."""
    plain = name.removesuffix(AS_GIVEN)
    return plain if plain in WEATHER else name


def day_temperatures(values: Collection[str]) -> tuple[str, ...]:
    """Return the names of the two temperatures that set a day's saturation pressure; none if there are no such."""
    if "tasmin" in values and "tasmax" in values:
        return "tasmin", "tasmax"
    return ("tas", "tas") if "tas" in values else ()


@dataclass(frozen=True)
class Formula:
    """How a column of the file follows from the known variables, as a dew point in F does from `hurs`.

    Attributes:
        quantity: what the column holds: a temperature's name, `radiation`, `wind`, `dew point` and so on.
        factor: with `offset`, turns the column's values into the quantity's standard unit.
        place: the column's position among the file's further variables, which it keeps in output.
    """

    quantity: str
    factor: float
    offset: float
    place: int | None = None

    def follows_from(self, values: Collection[str]) -> bool:
        """Whether the variables that the column follows from are among these."""
        if self.quantity in _OF_VAPOUR:
            return "hurs" in values and bool(day_temperatures(values))
        return _VARIABLE_OF.get(self.quantity, self.quantity) in values

    def __call__(self, values: Mapping[str, Floats]) -> Floats:
        """Return the column, in its own unit, for these values of the known variables."""
        if self.quantity in _OF_VAPOUR:
            vapour = air.vapour_pressure(values["hurs"], *(values[name] for name in day_temperatures(values)))
            standard = air.dew_point(vapour) if self.quantity == "dew point" else vapour
        else:
            standard = values[_VARIABLE_OF.get(self.quantity, self.quantity)]
        return (standard - self.offset) / self.factor


class Original(NamedTuple):
    """A column as it was in its file, and how it follows from the known variables that it was converted to."""

    values: Floats
    formula: Formula


class Variables(dict[str, Floats]):
    """The variables of a record. A column that became a known variable is not listed, but is found by its heading.

    So `radiation_mj_m2` gives the file's own values, in MJ, beside `rsds`. Those columns are the `originals`.
    """

    def __init__(self, values: Mapping[str, Floats], originals: Mapping[str, Original] | None = None) -> None:
        super().__init__(values)
        self.originals: dict[str, Original] = dict(originals or getattr(values, "originals", {}))

    def changed(self, change: Callable[[str, Floats], Floats]) -> Variables:
        """Return the variables and the originals after a `change`, which is given each one's name and values."""
        originals = {name: own._replace(values=change(name, own.values)) for name, own in self.originals.items()}
        return Variables({name: change(name, values) for name, values in self.items()}, originals)

    def formulas(self, known: Collection[str]) -> dict[str, Formula]:
        """Return the formula of each original that follows from the `known` variables."""
        return {name: own.formula for name, own in self.originals.items() if own.formula.follows_from(known)}

    def simulated_name(self, name: str) -> str:
        """Return the name under which a variable of a long record is simulated: with `AS_GIVEN` if it is in doubt.

        A record that was built by hand, or saved by an earlier release, may hold `rsds` in MJ.
        """
        if name not in WEATHER or name not in self:
            return name
        values = self[name][:, :: 1 + self[name].shape[1] // JUDGED_STATIONS]
        (low, high), known = POSSIBLE_HIGHS[name], values[~np.isnan(values)]
        is_standard = super().__contains__(name) and (not len(known) or low <= np.quantile(known, 0.98) <= high)
        return name if is_standard else name + AS_GIVEN

    def __missing__(self, name: str) -> Floats:
        if name in self.originals:
            return self.originals[name].values
        for twin in (plain_name(name), name + AS_GIVEN) if isinstance(name, str) else ():
            if super().__contains__(twin):
                return self[twin]
        # A product's heading for a temperature finds it in a provider's format too, which keeps no originals.
        if isinstance(name, str) and understand(name).alias and super().__contains__(understand(name).role):
            return self[understand(name).role]
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        return self.get(name) is not None

    def get(self, name: Any, default: Any = None) -> Any:
        try:
            return self[name]
        except KeyError:
            return default
