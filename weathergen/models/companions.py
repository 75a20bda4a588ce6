"""Further records that inform a fit, as commands and scenario files name them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from weathergen.system.options import Option

if TYPE_CHECKING:
    from weathergen.records.record import Record

# The reading options that pick the record itself out of its files.
_PICKING = ("station", "column", "sheet", "join", "exclude", "station_table")


@dataclass(frozen=True)
class Companions:
    """Each is a keyword of `Generator.fit`."""

    region: Annotated[Sequence[Path], Option("A file of neighbouring gauges that inform the tail.", repeat=True)] = ()

    def read(self, reading: Mapping[str, Any]) -> "dict[str, Record]":
        """The keywords for `fit`, read with the record's own reading options."""
        from weathergen.readers.reading import read

        shared = {name: value for name, value in reading.items() if name not in _PICKING}
        return {"region": read(self.region, **shared)} if self.region else {}
