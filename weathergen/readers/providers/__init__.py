"""The formats of weather services and data sets, recognised by their content."""

from collections.abc import Iterable
from dataclasses import replace

from weathergen.readers.containers.text import Text, folded
from weathergen.readers.providers import americas, australia, europe, modelled, noaa
from weathergen.readers.series import Series

_FORMATS = (*noaa.FORMATS, *europe.FORMATS, *australia.FORMATS, *americas.FORMATS, *modelled.FORMATS)


def read_provider(text: Text) -> list[Series] | None:
    """The series of the wanted stations; None if the file is in no provider's format."""
    head = "\n".join(text.head).casefold()
    if noaa.is_dly(head):
        return _named("GHCN-Daily .dly", noaa.read_dly(text))
    if modelled.is_open_meteo(head):
        return _named("Open-Meteo", modelled.read_open_meteo(text))
    folded_head = folded(head)
    for known in _FORMATS:
        if (table := known.table(text, head, folded_head)) is not None:
            return _named(known.name, known.read(text, table))
    return None


def _named(name: str, parts: Iterable[Series]) -> list[Series]:
    return [replace(part, format=name) for part in parts]
