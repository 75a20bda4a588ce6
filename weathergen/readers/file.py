"""An input file as the readers see it, and the log of what was decided for the user while reading it."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from weathergen.errors import InputError
from weathergen.readers.options import ReadOptions
from weathergen.readers.refusal import NoTableError, ReadError
from weathergen.records.preview import PREVIEW_ROWS, Preview
from weathergen.records.record import Station
from weathergen.records.units import Unit
from weathergen.system.words import counted, listing


def with_rows(error: InputError, rows: Iterable[tuple[str, Sequence[str]]]) -> InputError:
    """Return the error with the first rows added, each a label and its cells, to show how the file was understood."""
    lines = (f"  {label}: {' | '.join(cell[:30] for cell in cells[:40])}"[:116] for label, cells in rows)
    if isinstance(error, ReadError):
        error.rows = ["The first rows, as understood:", *lines]
    return error


def spellings(*names: str) -> set[str]:
    """Return the keys under which a station is looked up. Letter case, quotes and leading zeros do not count."""
    return {unicodedata.normalize("NFC", name).strip().strip("'").casefold().lstrip("0") for name in names if name}


@dataclass
class ReadingLog:
    """The notes of one call of `read`. The same decision in many files becomes one note.

    Attributes:
        passed_over: the ids of the stations that were not asked for.
        outside: for each file with nothing within --bbox, what it covers.
        obeyed: the options that some reader has acted on, or has found to agree with its file.
        rows_read: the number of rows that gave a time.
        rows_left_out: the number of those that --skip-bad-rows cost.
    """

    _notes: dict[str, tuple[dict[str, None], int]] = field(default_factory=dict)
    passed_over: dict[str, None] = field(default_factory=dict)
    outside: dict[str, str] = field(default_factory=dict)
    previews: dict[str, Preview] = field(default_factory=dict)
    obeyed: set[str] = field(default_factory=set)
    rows_read: int = 0
    rows_left_out: int = 0

    def add(self, file: str, message: str, count: int = 0) -> None:
        """Record a note. With a `count`, the message follows that number, and may hold `{singular|plural}`."""
        files, total = self._notes.get(message, ({}, 0))
        files[file] = None
        self._notes[message] = files, total + count

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes as the user sees them, each after the names of its files."""
        notes = self._notes.items()
        return tuple(f"{listing(files, 2)}: {counted(n, text) if n else text}" for text, (files, n) in notes)

    @property
    def counts(self) -> list[str]:
        """The notes that count rows or values which were lost or changed, without the files' names."""
        return [counted(count, message).rstrip(".") for message, (_, count) in self._notes.items() if count]


@dataclass(frozen=True)
class File:
    """One input file, member of an archive or sheet, with the options to read it by and the log for its notes.

    Attributes:
        name: what messages call it.
        stem: the name of a station in it that has no id.
        sheet: the sheet's name, if it is one.
    """

    name: str
    stem: str
    options: ReadOptions
    log: ReadingLog
    sheet: str = ""

    def error(self, message: str, line: int | None = None, kind: type[ReadError] = ReadError, **ways: Any) -> ReadError:
        """Return an error to raise, which starts with the file's name and the line. `ways` are `tries` and `needs`."""
        place = self.name if line is None else f"{self.name}, line {line}"
        return kind(f"{place}: {message}", file=self.name, line=line, **ways)

    def no_table(self, message: str, line: int | None = None, **ways: Any) -> ReadError:
        """Return the same as a `NoTableError`."""
        return self.error(message, line, NoTableError, **ways)

    def quiet(self) -> File:
        """Return the same file for a trial reading, whose notes are dropped."""
        return replace(self, log=ReadingLog())

    def with_options(self, **options: Any) -> File:
        """Return the same file with some reading options changed."""
        return replace(self, options=replace(self.options, **options))

    def note(self, message: str) -> None:
        """Tell the user, once reading has succeeded, of a decision about this file."""
        self.log.add(self.name, message)

    def count(self, number: int, message: str) -> None:
        """Note a message after a number, unless that is 0: `count(3, "{row was|rows were} left out.")`."""
        if number:
            self.log.add(self.name, message, int(number))

    @property
    def preview(self) -> Preview:
        """The first rows that were last given to `show`, on which the roles of the columns are noted."""
        return self.log.previews.get(self.name) or Preview(self.name)

    def show(self, headings: Sequence[str], rows: Iterable[tuple[int | str, Sequence[str]]]) -> None:
        """Keep the first of these rows, each a line number and its cells, to show the user what was read."""
        self.log.previews[self.name] = Preview(self.name, headings, dict(islice(rows, PREVIEW_ROWS)))

    def leave_out(self, rows: int, message: str) -> None:
        """Count rows that --skip-bad-rows costs, with a note as for `count`."""
        self.log.rows_left_out += int(rows)
        self.count(rows, message)

    @cached_property
    def _wanted(self) -> set[str]:
        return spellings(*self.options.station)

    def wants(self, station: Station) -> bool:
        """Whether --station asks for this station. One without an id is kept, and named after its file later."""
        if not self.options.station or not station.id or self._wanted & spellings(station.id, station.name):
            return True
        self.log.passed_over[station.id] = None
        return False

    def settle_unit(self, stated: Unit | None) -> Unit | None:
        """Return the unit of --units, or else the one that the file states. A difference gets a note."""
        given = self.options.unit
        if given and stated and given.daily_mm != stated.daily_mm:
            self.note(f"the file says {stated.name}, but the rainfall was read as {given.name}, as --units asks.")
        return given or stated
