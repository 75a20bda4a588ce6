"""The records that inform a fit besides the gauge's own: neighbouring gauges, and hourly rainfall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from weathergen.errors import InputError, check_choice, notify
from weathergen.readers.options import ReadOptions
from weathergen.readers.refusal import Keywords, ReadError
from weathergen.system.options import Option, as_flags, declared

if TYPE_CHECKING:
    from weathergen.records.hours import HourlyRecord
    from weathergen.records.record import Record

# The reading options that pick the record itself out of its files.
_PICKING = ("station", "bbox", "column", "sheet", "join", "exclude", "station_table")
FILES = ("region", "hourly")


@dataclass(frozen=True)
class Companions:
    """The options by which commands and scenario files name those records. The ones in `FILES` are paths."""

    region: Annotated[
        Sequence[Path], Option("File of neighbouring gauges, for a regional fit of the tail.", repeat=True)
    ] = ()
    hourly: Annotated[
        Sequence[Path], Option("File of hourly or finer rainfall from this gauge or one nearby.", repeat=True)
    ] = ()
    hourly_options: Annotated[
        Sequence[str],
        Option(
            "Reading option for the hourly files, such as stamps=end or units=in.",
            "--hourly-option",
            metavar="KEY=VALUE",
            repeat=True,
        ),
    ] = ()
    day_start: Annotated[
        int | None,
        Option("Hour (0 to 23) at which the daily gauge's day starts. By default inferred from the days with hours."),
    ] = None

    def read(self, reading: Mapping[str, Any], record: "Record") -> dict[str, Any]:
        """Read the files, and return them as the keywords `hourly` and `region` of `Generator.fit`.

        `reading` are the options that the record was read with. The region shares them, except those in `_PICKING`.
        """
        from weathergen.readers.advice import advice
        from weathergen.readers.hourly import own_hours
        from weathergen.readers.inputs import Input
        from weathergen.readers.reading import read_record

        if not self.hourly and (self.hourly_options or self.day_start is not None):
            raise InputError("--day-start and --hourly-option are about the files of --hourly. Give those too.")
        hours = self._hours() if self.hourly else own_hours(record, None, reading)
        keywords: dict[str, Any] = {"hourly": hours or False}
        if self.region:
            options = ReadOptions(**{name: value for name, value in reading.items() if name not in _PICKING})
            given = Input(self.region, options, shared=True, barred=_PICKING)
            with advice(given, read_record):
                # A region is meant to have many stations, so there is none to pick.
                keywords["region"] = read_record(given, list_stations=False)
            for note in keywords["region"].source.notes:
                if note not in record.source.notes:
                    notify(note)
        return keywords

    def _hours(self) -> "HourlyRecord":
        """Read the files of --hourly. The ways out of a refusal are written as --hourly-option takes them."""
        from weathergen.readers.hourly import read_hours

        try:
            hours = read_hours(self.hourly, **_reading_options(self.hourly_options))
        except ReadError as error:
            error.ways_out = [way._replace(keywords=_as_hourly_options(way.keywords)) for way in error.ways_out]
            error.spell = _hourly_flags
            raise
        return replace(hours, day_start=self.day_start)


def _as_hourly_options(keywords: Keywords) -> Keywords:
    """Turn keywords of `read_hours` into texts such as `stamps=end`. An option to leave out has no value: `units=`."""
    lists = {key: value if isinstance(value, list | tuple) else [value] for key, value in keywords.items()}
    return {"hourly_options": [f"{key}={'' if one is None else one}" for key in lists for one in lists[key]]}


def _hourly_flags(keywords: Keywords) -> str:
    """Return hourly options as they are typed in a shell."""
    return as_flags({"hourly_option": keywords["hourly_options"]})


def _reading_options(texts: Sequence[str]) -> dict[str, Any]:
    """Turn texts such as `stamps=end` into keywords of `read_hours`."""
    fields = {field.name: field for field in declared(ReadOptions)}
    options: dict[str, Any] = {}
    for text in [texts] if isinstance(texts, str) else texts:
        key, _, value = str(text).partition("=")
        key = key.strip().replace("-", "_")
        check_choice("The key of an hourly option", key, fields)
        if not value and fields[key].kind is not bool:
            options.pop(key, None)
        elif fields[key].option.repeat:
            options.setdefault(key, []).append(value)
        elif fields[key].kind is bool:
            options[key] = value.lower() != "false"
        else:
            options[key] = int(value) if fields[key].kind in (int, int | None) and value.isdecimal() else value
    return options
