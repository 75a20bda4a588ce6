"""Reads the NetCDF files of one input as a set, in which each variable and each period may have a file of its own."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from weathergen.readers.file import File
from weathergen.readers.netcdf.model import Dataset, of_file
from weathergen.readers.refusal import ReadError
from weathergen.readers.series import Series
from weathergen.system.netcdf import opened

if TYPE_CHECKING:
    from weathergen.readers.netcdf.matching import RainGrid


class _Waiting(NamedTuple):
    """A file without rainfall, with its path or bytes, and whether it came in an archive among others."""

    file: File
    data: bytes | Path
    packed: bool


@dataclass
class FileSet:
    """The NetCDF files met so far. Those without rainfall wait, since the rainfall decides which cells are stations.

    Attributes:
        grids: the grids on which rainfall has been read.
    """

    grids: list[RainGrid] = field(default_factory=list)
    _waiting: list[_Waiting] = field(default_factory=list)
    _has_rain: bool = False

    def keeps_for_later(self, file: File, data: bytes | Path, *, packed: bool) -> bool:
        """Return whether a file has no rainfall, like E-OBS's `tn`, and if so keep it for `further_series`."""
        from weathergen.readers.netcdf.variables import lacks_rain

        with _dataset(file, data) as dataset:
            waits = lacks_rain(file, dataset)
        self._waiting += [_Waiting(file, data, packed)] * waits
        return waits

    def read(self, file: File, data: bytes | Path) -> list[Series]:
        """Read a file of rainfall, from its path or its bytes, as a series for each wanted station."""
        from weathergen.readers.netcdf.variables import read_dataset

        with _dataset(file, data) as dataset:
            parts = read_dataset(file, dataset, self.grids)
        self._has_rain = True
        return parts

    def further_series(self, rainy: set[str]) -> Iterator[list[Series]]:
        """Yield the series of each file that has waited. `rainy` are the ids of the stations with rainfall.

        One that does not fit is refused. In an archive, which the user has not put together, it only gets a note.
        """
        for file, data, packed in sorted(self._waiting, key=lambda own: own.file.name):
            if not (rainy or self._has_rain):
                self.read(file, data)  # no file has rainfall, so this refuses the first
            try:
                yield self._further(file, data, rainy)
            except ReadError as refusal:
                if not packed:
                    raise
                file.note(f"not read as data: {refusal.cause.removeprefix(f'{file.name}: ')}")

    def _further(self, file: File, data: bytes | Path, rainy: set[str]) -> list[Series]:
        """Read a file that has waited. Beside a grid, one without known weather is passed over, such as elevations."""
        from weathergen.readers.netcdf.variables import read_without_rain

        with _dataset(file, data) as dataset:
            found = read_without_rain(file, dataset, self.grids, rainy)
        if found is None and not self.grids and not file.log.outside:
            self.read(file, data)  # this refuses it, and offers its variables for --column
        if found is None:
            file.note("not read as data: none of its variables is rainfall or other known weather.")
        return found or []


def is_grid(path: Path) -> bool:
    """Return whether a file is NetCDF with a variable of time and two further dimensions."""
    try:
        with opened(path) as stored:
            return any(sum(size > 1 for size in own.shape) >= 3 for own in stored.variables.values())
    except (OSError, RuntimeError):
        return False


@contextmanager
def _dataset(file: File, data: bytes | Path) -> Iterator[Dataset]:
    """Open a NetCDF file. A failure of the library in the block is refused as damage."""
    try:
        with opened(data) as stored:
            yield of_file(stored)
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise file.error(f"the NetCDF file is damaged or truncated ({reason}). Download it again.") from None
