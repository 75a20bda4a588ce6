"""Checked hourly rainfall, from which a generator learns how a day's rain is spread over its hours."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weathergen.errors import check_count
from weathergen.records.record import Source, Station
from weathergen.system.arrays import Floats
from weathergen.system.words import counted

HOURS = 24
WORLD_RECORD_HOUR = 305.0  # mm


@dataclass(frozen=True, eq=False, repr=False)
class HourlyRecord:
    """Rain in mm as hour x station, with NaN for missing. The first hour begins at `start`.

    `day_start` is the hour of this record's clock at which the daily gauge's day begins, if that is known. `own` says
    that the daily record was summed from these hours, which are used without the user asking for them.
    """

    start: np.datetime64
    pr: Floats
    stations: tuple[Station, ...]
    source: Source
    day_start: int | None = None
    own: bool = False

    def __post_init__(self) -> None:
        if self.day_start is not None:
            check_count("day_start", self.day_start, 0, HOURS - 1)

    @property
    def ids(self) -> list[str]:
        """The stations' ids, in the order of the columns."""
        return [station.id for station in self.stations]

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the times, station ids and values."""
        digest = hashlib.sha256(repr((str(self.start), self.ids, self.day_start)).encode())
        digest.update(np.nan_to_num(self.pr + 0.0, nan=-1).astype("<f8").tobytes())
        return digest.hexdigest()

    def by_day(self, day_start: int) -> tuple[int, Floats]:
        """Return the first day number, and the rain as day x hour x station, for days that begin at this hour."""
        first, before = divmod(int(self.start.astype("datetime64[h]").astype(np.int64)) - day_start, HOURS)
        after = -(before + len(self.pr)) % HOURS
        padded = np.pad(self.pr, ((before, after), (0, 0)), constant_values=np.nan)
        return first, padded.reshape(-1, HOURS, len(self.stations))

    def __repr__(self) -> str:
        stations = counted(len(self.stations), "station{|s}")
        return f"<HourlyRecord: {stations}, {self.start} to {self.start + len(self.pr) - 1}>"
