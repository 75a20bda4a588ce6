"""Checked hourly rainfall: what a generator learns the course of a day from."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weathergen.errors import check_count
from weathergen.records.record import Source, Station
from weathergen.system.arrays import Floats

HOURS = 24
WORLD_RECORD_HOUR = 305.0  # mm


@dataclass(frozen=True, eq=False, repr=False)
class HourlyRecord:
    """Rain in mm as hour x station, with NaN for missing. The first hour begins at `start`.

    `day_start` is the hour of this record's clock at which the daily gauge's day begins, if that is known. `own` hours
    were not asked for: the daily record was summed from them.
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
        return [station.id for station in self.stations]

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the times, station ids and values."""
        digest = hashlib.sha256(repr((str(self.start), self.ids, self.day_start)).encode())
        digest.update(np.nan_to_num(self.pr + 0.0, nan=-1).astype("<f8").tobytes())
        return digest.hexdigest()

    def by_day(self, day_start: int) -> tuple[int, Floats]:
        """The first day number, and the rain as day x hour x station, for days that begin at this hour."""
        first, before = divmod(int(self.start.astype("datetime64[h]").astype(np.int64)) - day_start, HOURS)
        after = -(before + len(self.pr)) % HOURS
        padded = np.pad(self.pr, ((before, after), (0, 0)), constant_values=np.nan)
        return first, padded.reshape(-1, HOURS, len(self.stations))

    def __repr__(self) -> str:
        return f"<HourlyRecord: {len(self.stations)} station(s), {self.start} to {self.start + len(self.pr) - 1}>"
