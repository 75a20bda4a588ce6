"""What every table of results shares: how it was made, and what was said while it was."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

from weathergen.errors import Notice, held_back, issue
from weathergen.models.assembly import Fit
from weathergen.models.weather import Change

if TYPE_CHECKING:
    import pandas as pd

Arguments = ParamSpec("Arguments")


@contextmanager
def overheard() -> Iterator[list[Warning]]:
    """Issue warnings and notices as usual, if only at the end of the block, and keep them for a report."""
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
    """Put the warnings that making a table gives in its `attrs` too."""

    @wraps(make)
    def made(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> "pd.DataFrame":
        with overheard() as warnings:
            table = make(*arguments, **keywords)
        table.attrs["warnings"] = [str(warning) for warning in warnings]
        table.attrs["notices"] = [str(warning) for warning in warnings if isinstance(warning, Notice)]
        return table

    return made


def attributes(fit: Fit, seed: int, change: Change | None, notes: list[str], **run: Any) -> dict[Any, Any]:
    """The `attrs` of a table."""
    return {**fit.provenance(seed, change, **run), **run, "change": change and change.describe(), "notes": notes}
