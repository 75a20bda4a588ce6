"""Saying what a climate change holds fixed in a series: the radiation, the relative humidity and the wind."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from weathergen.errors import notify
from weathergen.records.record import TEMPERATURES

HELD = {"rsds": "radiation", "hurs": "relative humidity", "sfcWind": "wind", "pet": "the record's own PET"}
_MOVE_WET_DAYS = ("wet_days_percent", "dry_spell_percent", "wet_spell_percent")


def held_fixed(targets: Mapping[str, Any], variables: Collection[str], pet: str | None) -> dict[str, str]:
    """Tell the user what a change holds fixed, and return that as a file's attribute; nothing if it holds nothing.

    Args:
        targets: of the change, as `ClimateChange.requested` gives them.
        variables: those that the generator simulates.
        pet: the method by which PET is computed in place of the record's, if any.
    """
    held = [name for name in HELD if name in variables and not (pet and name == "pet")]
    changed = {name for name, target in targets.items() if np.any(target)}
    if not held or not changed:
        return {}
    sentences = [f"The change holds these at the baseline's daily values: {', '.join(HELD[name] for name in held)}."]
    if "temperature_degrees" in changed and any(name in variables for name in TEMPERATURES):
        sentences += _after_warming(held, pet)
    if changed.intersection(_MOVE_WET_DAYS):
        sentences.append("A day that is made wet or dry keeps them too, so a wetter climate is no cloudier.")
    notify(" ".join(sentences))
    return {"held_fixed": " ".join(sentences)}


def _after_warming(held: Collection[str], pet: str | None) -> list[str]:
    """Return the sentences on what does and does not follow a shift of the temperatures."""
    sentences = []
    if "hurs" in held:
        sentences.append("Vapour pressure thus follows the temperature, by about 7% per degree.")
    if pet:
        sentences.append("PET is computed from the changed temperatures.")
    elif "pet" in held:
        sentences.append("The record's PET does not follow the temperature shift; that of --pet does.")
    return sentences
