"""Further records that inform a fit, as commands and scenario files name them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from weathergen.errors import InputError, Notice, check_choice, held_back, notify
from weathergen.readers.options import ReadOptions
from weathergen.system.options import Option, declared

if TYPE_CHECKING:
    from weathergen.records.hours import HourlyRecord
    from weathergen.records.record import Record

# The reading options that pick the record itself out of its files.
_PICKING = ("station", "column", "sheet", "join", "exclude", "station_table")
FILES = ("region", "hourly")


@dataclass(frozen=True)
class Companions:
    """What `Generator.fit` takes besides the record. Those in `FILES` are paths."""

    region: Annotated[Sequence[Path], Option("A file of neighbouring gauges that inform the tail.", repeat=True)] = ()
    hourly: Annotated[
        Sequence[Path], Option("A file of hourly or finer rainfall from this gauge or one nearby.", repeat=True)
    ] = ()
    hourly_options: Annotated[
        Sequence[str],
        Option(
            "A reading option for the hourly files, such as stamps=end or units=in.",
            "--hourly-option",
            metavar="KEY=VALUE",
            repeat=True,
        ),
    ] = ()
    day_start: Annotated[
        int | None, Option("The hour, 0 to 23, at which the daily gauge's day starts; else told from common days.")
    ] = None

    def read(self, reading: Mapping[str, Any], record: "Record") -> dict[str, Any]:
        """The keywords for a fit to the record, which was read with the options `reading`. The region shares those."""
        from weathergen.readers.hourly import own_hours
        from weathergen.readers.reading import read

        if not self.hourly and (self.hourly_options or self.day_start is not None):
            raise InputError("--day-start and --hourly-option are about the files of --hourly. Give those too.")
        keywords: dict[str, Any] = {
            "hourly": self._hours() if self.hourly else own_hours(record, None, reading) or False
        }
        if self.region:
            with held_back(Notice) as notices:
                keywords["region"] = read(self.region, **{k: v for k, v in reading.items() if k not in _PICKING})
            for notice in map(str, notices):
                # A region is meant to have many stations.
                if notice not in record.source.notes and not notice.endswith("Pick with --station."):
                    notify(notice)
        return keywords

    def _hours(self) -> "HourlyRecord":
        from weathergen.readers.hourly import read_hours

        try:
            hours = read_hours(self.hourly, **_reading_options(self.hourly_options))
        except InputError as error:
            if " --" not in str(error):
                raise
            raise InputError(
                f"{error} For hourly files, write --some-option X as --hourly-option some_option=X."
            ) from None
        return replace(hours, day_start=self.day_start)


def _reading_options(texts: Sequence[str]) -> dict[str, Any]:
    fields = {field.name: field for field in declared(ReadOptions)}
    options: dict[str, Any] = {}
    for text in [texts] if isinstance(texts, str) else texts:
        key, _, value = str(text).partition("=")
        key = key.strip().replace("-", "_")
        check_choice("The key of an hourly option", key, fields)
        if fields[key].option.repeat:
            options.setdefault(key, []).append(value)
        elif fields[key].kind is bool:
            options[key] = value.lower() != "false"
        else:
            options[key] = int(value) if fields[key].kind in (int, int | None) and value.isdecimal() else value
    return options
