"""Converting the temperatures beside the rainfall to degrees Celsius, also where the file does not give their unit."""

from collections.abc import Mapping

import numpy as np

from weathergen.readers.file import File
from weathergen.records.units import judge_degrees, to_celsius
from weathergen.system.arrays import Floats
from weathergen.system.words import listing


def in_celsius(
    file: File, temperatures: Mapping[str, Floats], stated: Mapping[str, str | None], *, metric: bool
) -> dict[str, Floats]:
    """Return the temperatures in degrees Celsius. Those whose unit cannot be told are left out, with a note.

    The unit is that of --temperature-units, else the `stated` one, else it is judged from the values of all that lack
    one. `metric` says whether the rainfall is in metric units, which helps to tell Celsius from Fahrenheit.
    """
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
        judged = judge_degrees(np.concatenate([temperatures[name] for name in unknown], axis=None), metric=metric)
        if judged:
            file.note(f"by their values, {listing(unknown)} were read as {judged}. Else give --temperature-units.")
        else:
            file.note(f"left out {listing(unknown)}, whose unit cannot be told. Give --temperature-units.")
        units.update(dict.fromkeys(unknown, judged))
    return {name: to_celsius(temperatures[name], unit) for name, unit in units.items() if unit}
