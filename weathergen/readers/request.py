"""What the user asked for, and the account of what was decided for them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from weathergen.errors import InputError, check_choice
from weathergen.readers.units import TEMPERATURE_UNITS, Unit, rain_unit
from weathergen.record import Station


def listing(items: Iterable[object], most: int = 8) -> str:
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def spellings(*names: str) -> set[str]:
    """The keys under which a station is found: letter case and leading zeros do not count."""
    return {unicodedata.normalize("NFC", name).strip().casefold().lstrip("0") for name in names if name}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read`, checked."""

    station: Sequence[str]
    units: str | None
    column: Sequence[str]
    date_column: str | None
    date_order: str | None
    decimal: str | None
    missing: Sequence[str]
    temperature_units: str | None
    encoding: str | None
    sheet: Sequence[str]
    realization: int | None
    stamps: str | None

    def __post_init__(self) -> None:
        for name, choices in {
            "date_order": ("dmy", "mdy", "ymd"),
            "decimal": ("point", "comma"),
            "temperature_units": TEMPERATURE_UNITS,
            "stamps": ("start", "end"),
        }.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if self.units is not None and self.unit is None:
            raise InputError(f"units cannot be {self.units!r}. Choose from mm, 0.1mm, cm, m, in, 0.01in, kg m-2 s-1.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"encoding cannot be {self.encoding!r}. Give a name like cp1251 or gbk.") from None

    @cached_property
    def unit(self) -> Unit | None:
        return None if self.units is None else rain_unit(self.units)

    @cached_property
    def wanted(self) -> set[str]:
        return spellings(*self.station)


@dataclass
class Account:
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
            f"{listing(files, 2)}: " + (f"{count:,} {message}" if count else message)
            for message, (files, count) in self._notes.items()
        )


@dataclass(frozen=True)
class File:
    """One input under the name that messages use for it."""

    name: str
    stem: str
    options: Options
    account: Account

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")

    def note(self, message: str) -> None:
        self.account.add(self.name, message)

    def count(self, number: int, message: str) -> None:
        """Note that `message` happened to so many values, if to any."""
        if number:
            self.account.add(self.name, message, int(number))

    def wants(self, station: Station) -> bool:
        """A station without an id is kept: it is named after its file later."""
        if not self.options.station or not station.id or self.options.wanted & spellings(station.id, station.name):
            return True
        self.account.passed_over[station.id] = None
        return False

    def settle_unit(self, stated: Unit | None) -> Unit | None:
        """The user's unit before the file's, with a note if they differ."""
        given = self.options.unit
        if given and stated and given.daily_mm != stated.daily_mm:
            self.note(f"the file says {stated.name}, but the rainfall was read as {given.name}, as --units asks.")
        return given or stated
