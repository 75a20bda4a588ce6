"""The errors of the readers. A refusal states its cause, and carries the possible ways out as data."""

from collections.abc import Iterable, Mapping
from typing import Any

from weathergen.errors import InputError

Keywords = Mapping[str, Any]  # of `read`


class ReadError(InputError):
    """An input that cannot be read as it is.

    Attributes:
        tries: keywords of `read` that may settle the cause, the likeliest first. Only those that work are offered.
        needs: the options that only the user can know, each with what it is: `{"start_date": "the first row's date"}`.
        rows: lines that show how the first rows were understood.
    """

    def __init__(self, cause: str = "", tries: Iterable[Keywords] = (), needs: Mapping[str, str] | None = None) -> None:
        super().__init__(cause)
        self.tries, self.needs = list(tries), dict(needs or {})
        self.rows: list[str] = []

    def __str__(self) -> str:
        return "\n".join([self.args[0], *self.rows])


class NoTableError(ReadError):
    """The file holds no table of daily rainfall. In an archive or a workbook, such a part is passed over."""
