"""The formats of weather services, data sets and models, recognised by their content."""

import re
from collections.abc import Iterable
from dataclasses import replace

from weathergen.readers.containers.text import Text, folded
from weathergen.readers.general import read_general
from weathergen.readers.hints import Hints
from weathergen.readers.providers import americas, australia, europe, japan, modelled, models, noaa
from weathergen.readers.providers.engine import OtherColumnError
from weathergen.readers.providers.services import service_of
from weathergen.readers.series import Series

_FORMATS = (*noaa.FORMATS, *europe.FORMATS, *australia.FORMATS, *americas.FORMATS, *modelled.FORMATS)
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
    """The series of the wanted stations; None if the file is in no known format."""
    try:
        return _in_known_format(text)
    except OtherColumnError:
        if not text.file.options.units:
            raise
        return read_general(text, Hints())


def _in_known_format(text: Text) -> list[Series] | None:
    head = "\n".join(text.head).casefold()
    for name, recognises, read in _OWN_LAYOUTS:
        if recognises(head):
            return _named(text, name, read(text))
    folded_head = folded(head)
    for known in _FORMATS:
        if (table := known.table(text, head, folded_head)) is not None:
            return _named(text, known.name, known.read(text, table))
    if models.has_start_date(text):
        return _named(text, "start date and values", models.read_from_start_date(text))
    service = service_of(text, re.sub(r"\A\n+", "\n", head))  # patterns would start at each of many skipped lines
    return None if service is None else read_general(service.prepare(text), service.hints)


def _named(text: Text, name: str, parts: Iterable[Series]) -> list[Series]:
    found = [replace(part, format=name) for part in parts]
    if not all(f"{part.station.id}{part.station.name}".isascii() for part in found):
        text.note_encoding()
    return found
