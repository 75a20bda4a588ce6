"""The options that ask for return periods in place of amounts, checked before any work starts."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated

from weathergen.design.options import as_list
from weathergen.errors import InputError, check_count
from weathergen.records.output_units import MM_PER
from weathergen.system.options import Option


@dataclass(frozen=True)
class RarityOptions:
    """What to find the return period of: given amounts, or the record's largest events."""

    amounts: Annotated[
        Sequence[str],
        Option(
            "Rainfall total to find the return period of: 150 for mm, or 6in.",
            "--amount",
            metavar="AMOUNT",
            repeat=True,
        ),
    ] = ()
    events: Annotated[
        int | None, Option("Number of the record's largest events to list, with their return periods.")
    ] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "amounts", as_list(self.amounts))
        for amount in self.amounts:
            amount_in_mm(amount)
        if self.events is not None:
            check_count("events", self.events, 1, 1000)


def amount_in_mm(amount: object) -> float:
    """Return an amount in mm, from a number of mm or from text such as `150`, `150 mm` or `6in`."""
    value = math.nan
    if isinstance(amount, str):
        match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(mm|in)?\s*", amount.lower())
        if match:
            value = float(match[1]) * MM_PER[match[2] or "mm"]
    elif isinstance(amount, Real) and not isinstance(amount, bool):
        value = float(amount)
    if not 0 < value < math.inf:
        raise InputError(f"An amount must be above 0, such as 150 for mm or 6in for inches, not {amount!r}.")
    return value
