"""An input file, and the account of what was decided for the user while reading it."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from weathergen.errors import InputError
from weathergen.readers.options import ReadOptions
from weathergen.records.record import Station
from weathergen.records.units import Unit
from weathergen.system.words import counted, listing


def with_rows(error: InputError, rows: Iterable[tuple[str, Sequence[str]]]) -> InputError:
    """The refusal, followed by these labels and their cells."""
    lines = (f"  {label}: {' | '.join(cell[:30] for cell in cells[:40])}"[:116] for label, cells in rows)
    return type(error)("\n".join([str(error), "The first rows, as understood:", *lines]))


def spellings(*names: str) -> set[str]:
    """The keys under which a station is found: letter case, quotes and leading zeros do not count."""
    return {unicodedata.normalize("NFC", name).strip().strip("'").casefold().lstrip("0") for name in names if name}


@dataclass
class ReadingLog:
    """What one call of `read` met. The same decision in many files becomes one note."""

    _notes: dict[str, tuple[dict[str, None], int]] = field(default_factory=dict)
    passed_over: dict[str, None] = field(default_factory=dict)

    def add(self, file: str, message: str, count: int = 0) -> None:
        files, total = self._notes.get(message, ({}, 0))
        files[file] = None
        self._notes[message] = files, total + count

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{listing(files, 2)}: " + (counted(count, message) if count else message)
            for message, (files, count) in self._notes.items()
        )


class NoTableError(InputError):
    """The file holds no table of daily rainfall. In an archive or a workbook, such a part is passed over."""


@dataclass(frozen=True)
class File:
    """One input under the name that messages use for it."""

    name: str
    stem: str
    options: ReadOptions
    log: ReadingLog
    sheet: str = ""

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")

    def no_table(self, message: str, line: int | None = None) -> NoTableError:
        return NoTableError(*self.error(message, line).args)

    def quiet(self) -> File:
        """The same file for a trial, whose notes go nowhere."""
        return replace(self, log=ReadingLog())

    def with_options(self, **options: Any) -> File:
        return replace(self, options=replace(self.options, **options))

    def note(self, message: str) -> None:
        self.log.add(self.name, message)

    def count(self, number: int, message: str) -> None:
        """Note that `message` happened to so many values, if to any."""
        if number:
            self.log.add(self.name, message, int(number))

    @cached_property
    def _wanted(self) -> set[str]:
        return spellings(*self.options.station)

    def wants(self, station: Station) -> bool:
        """A station without an id is kept: it is named after its file later."""
        if not self.options.station or not station.id or self._wanted & spellings(station.id, station.name):
            return True
        self.log.passed_over[station.id] = None
        return False

    def settle_unit(self, stated: Unit | None) -> Unit | None:
        """The user's unit before the file's, with a note if they differ."""
        given = self.options.unit
        if given and stated and given.daily_mm != stated.daily_mm:
            self.note(f"the file says {stated.name}, but the rainfall was read as {given.name}, as --units asks.")
        return given or stated
