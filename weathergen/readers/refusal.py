"""The errors of the readers. A refusal states its cause, and carries the possible ways out as data."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from weathergen.errors import InputError
from weathergen.system.options import as_flags

Keywords = Mapping[str, Any]  # of `read`; None leaves out one that the user gave


class WayOut(NamedTuple):
    """Options with which to read a refused input, and what comes of them."""

    keywords: Keywords
    outcome: str


@dataclass(eq=False)
class ReadError(InputError):
    """An input that cannot be read as it is.

    Attributes:
        cause: what is wrong, and where.
        tries: keywords of `read` that may settle it, the likeliest first. Only those that work are offered.
        needs: the options that only the user can know, each with what it is: `{"start_date": "the first row's date"}`.
        file: the name of the file or sheet at fault, if it is a single one.
        line: the number of the line at fault, likewise.
        rows: lines that show how the first rows were understood.
        ways_out: what `advice` has found.
        spell: writes keywords as the user has to give them.
    """

    cause: str = ""
    tries: Iterable[Keywords] = ()
    needs: Mapping[str, str] | None = None
    file: str = ""
    line: int | None = None
    rows: list[str] = field(default_factory=list)
    ways_out: list[WayOut] = field(default_factory=list)
    spell: Callable[[Keywords], str] = as_flags

    def __post_init__(self) -> None:
        super().__init__(self.cause)
        self.tries = list(self.tries)

    def __str__(self) -> str:
        ways = [f"  {self.spell(keywords)}: {outcome}" for keywords, outcome in self.ways_out]
        return "\n".join([self.cause, *self.rows, *(["Ways to read it:", *ways] if ways else [])])


class NoTableError(ReadError):
    """The file holds no table of daily rainfall. In an archive or a workbook, such a part is passed over."""
