"""Reads the formats of weather services, data sets and models, which are recognised by their content.

A file's `Text` comes in, and a `Series` for each station goes out; or None, and the general reader takes over.

To add a provider, first try its file: the general reader may read it already, or lack only a heading in
`records/vocabulary.py`. Otherwise take the first of these ways that is enough:

1. An ordinary table with its own unit, codes or flags: add a `Service` to `services.py`. It has a name, a pattern
   that recognises the file, and the `Hints` for the general reader. AEMET's is a one-line example.
2. A table whose values need code: write a function from the table to series, and add a `Format` to `FORMATS` in the
   region's module. See `_read_dwd` in `europe.py`, and the tools in `engine.py`. A new module's `FORMATS` go into
   `_FORMATS` below.
3. A file that is not a table with one header row: write an `is_...` and a `read_...` function, as in `japan.py`, and
   add them to `_OWN_LAYOUTS` below.

Files are tried against 3, then 2, then 1, and the first match wins, so make the pattern specific. Test it in
`tests/readers/providers/` on a small file of your own making.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from weathergen.readers.containers.text import Text, folded, split_line
from weathergen.readers.finding.layout import separators
from weathergen.readers.general import read_general
from weathergen.readers.hints import Hints
from weathergen.readers.options import OF_TABLES
from weathergen.readers.providers import americas, australia, europe, japan, modelled, models, noaa
from weathergen.readers.providers.engine import OtherColumnError
from weathergen.readers.providers.services import service_of
from weathergen.readers.series import Series
from weathergen.records.units import TEMPERATURES

_FORMATS = (*noaa.FORMATS, *europe.FORMATS, *australia.FORMATS, *americas.FORMATS, *modelled.FORMATS)
# The format's name, a test of the file's first lines in lower case, and the reader.
_OWN_LAYOUTS = (
    ("GHCN-Daily .dly", noaa.is_dly, noaa.read_dly),
    ("Open-Meteo", modelled.is_open_meteo, modelled.read_open_meteo),
    ("JMA", japan.is_jma, japan.read_jma),
    ("SWAT+", models.is_swat_plus, models.read_swat_plus),
    ("SWAT", models.is_swat_2012, models.read_swat_2012),
    ("AquaCrop", models.is_aquacrop, models.read_aquacrop),
    ("Raven", models.is_raven, models.read_raven),
)


def read_provider(text: Text) -> list[Series] | None:
    """Return the series of the wanted stations, or None if the file is in no known format.

    If --column names another column than the provider's rainfall and --units is given, the file is read as any table.
    """
    try:
        return _in_known_format(text)
    except OtherColumnError:
        if not text.file.options.units:
            raise
        return _as_table(text, Hints())


def _in_known_format(text: Text) -> list[Series] | None:
    """Read the file with the first format that recognises it; return None if none does."""
    head = "\n".join(text.head).casefold()
    for name, recognises, read in _OWN_LAYOUTS:
        if recognises(head):
            return _named(text, name, read(text))
    folded_head = folded(head)
    for known in _FORMATS:
        table = known.table(text, head, folded_head)
        if table is not None:
            return _named(text, known.name, known.read(text, table))
    if models.has_start_date(text):
        return _named(text, "start date and values", models.read_from_start_date(text))
    service = service_of(text, re.sub(r"\A\n+", "\n", head))  # patterns would start at each of many skipped lines
    return None if service is None else _as_table(service.prepare(text), service)


def _as_table(text: Text, hints: Hints) -> list[Series]:
    """Read a text with the general reader, which takes all options on a table's layout."""
    text.file.log.obeyed.update(OF_TABLES)
    return read_general(text, hints)


def _agreeing(text: Text, first: Series) -> list[str]:
    """Return the options on a table's layout that only say what the format does, such as `--separator ;` for DWD's."""
    options, head = text.file.options, "\n".join(text.head)
    agrees = {
        "separator": len(split_line(text.head[-2:][0], separators(text)[0])) > 1,
        "date_column": all(name.isdecimal() or folded(name) in folded(head) for name in options.date_column),
        "station_column": bool(first.station.id) and folded(options.station_column or "") in folded(head),
        "date_order": options.date_order == "ymd",
        "water_year": options.water_year == "no",
        "temperature_units": options.temperature_units == "C" or not first.values.keys() & TEMPERATURES,
    }
    start = first.times[0].astype("datetime64[s]").item() if len(first.times) else None
    if isinstance(start, datetime):
        agrees["date_format"] = start.strftime(options.date_format or "") in head
        agrees["date_order"] |= any(form in head for form in _written_in_order(start, options.date_order or ""))
        agrees["start_date"] = agrees["time_step"] = start.isoformat().startswith((options.start_date or "")[:10])
    return [name for name, agreed in agrees.items() if agreed]


def _written_in_order(date: datetime, order: str) -> list[str]:
    """Return the usual ways to write a date in an order: for "dmy", 31-01-1990, 31/01/1990, 31.01.1990 and so on."""
    parts = ["%Y" if part == "y" else f"%{part}" for part in order]
    return [date.strftime(mark.join(parts)) for mark in "-/. "]


def _named(text: Text, name: str, parts: Iterable[Series]) -> list[Series]:
    """Label the series with their format's name, and note a guessed encoding if a station's name depends on it."""
    found = [replace(part, format=name) for part in parts]
    if found and any(getattr(text.file.options, option) for option in OF_TABLES):
        text.file.log.obeyed.update(_agreeing(text, found[0]))
    if not all(f"{part.station.id}{part.station.name}".isascii() for part in found):
        text.note_encoding()
    return found
