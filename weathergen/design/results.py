"""The `attrs` of a result table: how it was made, and the warnings that were given meanwhile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

from weathergen.climate.warming import Warming
from weathergen.errors import Notice, held_back, issue
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change

if TYPE_CHECKING:
    import pandas as pd

Arguments = ParamSpec("Arguments")


@contextmanager
def overheard() -> Iterator[list[Warning]]:
    """Collect the texts of the warnings and notices that a block gives, for a report.

    When the block ends, the list is filled and the warnings are issued as usual.
    """
    kept: list[Warning] = []
    warnings: list[Warning] = []
    try:
        with held_back() as warnings:
            yield kept
    finally:
        kept += {str(warning): warning for warning in warnings}.values()
        for warning in warnings:
            issue(warning)


def keeps_warnings(make: Callable[Arguments, "pd.DataFrame"]) -> Callable[Arguments, "pd.DataFrame"]:
    """Decorate a function that makes a table, so that its warnings are also listed in `attrs["warnings"]`."""

    @wraps(make)
    def made(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> "pd.DataFrame":
        with overheard() as warnings:
            table = make(*arguments, **keywords)
        table.attrs["warnings"] = [str(warning) for warning in warnings]
        table.attrs["notices"] = [str(warning) for warning in warnings if isinstance(warning, Notice)]
        return table

    return made


def attributes(fit: Fit, seed: int, change: Change | None, notes: list[str], **run: Any) -> dict[Any, Any]:
    """Return the `attrs` of a table: its provenance, the settings of the `run`, the climate change and the notes."""
    climate = {"change": change and change.describe()}
    if isinstance(change, Warming):
        climate["warming"] = change.summary()
    return {**fit.provenance(seed, change, **run), **run, **climate, "notes": notes}
