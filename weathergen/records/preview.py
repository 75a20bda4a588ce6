"""The first rows of a file, with what the reader took each column for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from weathergen.records.vocabulary import WEATHER

PREVIEW_ROWS = 6
NOT_USED = "not used"
# What a column is called for the user, by the readers' name for its role.
_WORDS = {
    "unused": NOT_USED,
    "pr": "rain",
    "place": "station",
    "id": "station",
    "name": "station name",
    "lat": "latitude",
    "lon": "longitude",
    "elevation": "elevation",
    "tas": "mean temperature",
    "tasmin": "minimum temperature",
    "tasmax": "maximum temperature",
    "pet": "evaporation",
    **{quantity: quantity for quantity in WEATHER},
    **dict.fromkeys(("date", "year", "month", "day", "doy", "time", "hour", "minute"), "date"),
}


@dataclass
class Preview:
    """The first rows of one file's table, as they were split into cells. The reader fills in the roles as it goes.

    A NetCDF file has a column for each variable, and rows with their dimensions and units.

    Attributes:
        file: the name of the file or sheet.
        headings: the columns' headings; none if the file is shown as plain lines.
        rows: the cells of each row, by its line number or another label.
        assigned: the role that a column was given, by its position from 0.
        consulted: the columns whose cells were read, also without a role, such as a provider's quality flags.
    """

    file: str = ""
    headings: Sequence[str] = ()
    rows: dict[int | str, Sequence[str]] = field(default_factory=dict)
    assigned: dict[int, str] = field(default_factory=dict)
    consulted: set[int] = field(default_factory=set)

    def assign(self, columns: Iterable[int], role: str) -> None:
        """Note the role of these columns: `date`, `unused`, a station's fact such as `id`, or a variable's name."""
        self.assigned.update(dict.fromkeys(columns, role))

    @property
    def roles(self) -> list[str]:
        """Each column's role in words, such as `date`, `rain`, `station` or `not used`.

        Empty for a format that is read by position alone, such as GHCN's fixed-width lines.
        """
        if "pr" not in self.assigned.values():
            return []
        return [self._role(at) for at in range(len(self.headings))]

    def _role(self, at: int) -> str:
        """Return a column's role. A provider's reader takes its columns by heading, so that says what they hold."""
        from weathergen.records.headings import understand

        if at in self.assigned:
            return _WORDS.get(self.assigned[at], "further variable")
        if at not in self.consulted:
            return NOT_USED
        role = understand(self.headings[at]).role
        return "flag or code" if role == "pr" else _WORDS.get(role, "flag or code")
