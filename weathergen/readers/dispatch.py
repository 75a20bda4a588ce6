"""From a path to its series: each file in it goes to the reader for its content."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from weathergen.errors import InputError
from weathergen.readers.account import Account, File, listing
from weathergen.readers.containers.text import NoTableError, Text, decode
from weathergen.readers.containers.unpacking import Content, unpack
from weathergen.readers.options import ReadOptions
from weathergen.readers.providers import read_provider
from weathergen.readers.providers.europe import dwd_geography
from weathergen.readers.series import Series
from weathergen.readers.tables.general import read_general
from weathergen.readers.tables.layout import find_layout


def read_path(path: Path, options: ReadOptions, account: Account) -> list[Series]:
    contents = [(File(content.name, content.stem, options, account), content) for content in unpack(path)]
    if len(contents) == 1:
        return _read_content(*contents[0], read_text)
    # Providers pack notes and station lists with the data, and some of those look like tables.
    parts, others = _read_members(contents, _provider_only)
    if len(others) == len(contents):
        parts, others = _read_members(contents, read_text)
    if len(others) == len(contents):
        raise InputError(f"{path.name}: the archive holds no table of rainfall.")
    for file, content in others:
        if content.name.startswith("Metadaten_Geographie") and isinstance(content.data, bytes):
            places = dwd_geography(decode(file, content.data))
            parts = [replace(part, station=places.get(part.station.id, part.station)) for part in parts]
    if others:
        account.add(path.name, f"not read as data: {listing((file.name for file, _ in others), 3)}.")
    return parts


def read_as_text(path: Path, options: ReadOptions, account: Account) -> Text:
    """The first text or sheet in a file."""
    for content in unpack(path):
        file = File(content.name, content.stem, options, account)
        if content.kind == "text" and isinstance(content.data, bytes):
            return decode(file, content.data)
        if content.kind == "workbook":
            return next(iter(_sheets(file, content).values()))
    raise InputError(f"{path.name} is not a text table or a workbook.")


def _read_members(
    contents: Iterable[tuple[File, Content]], reader: Callable[[Text], list[Series]]
) -> tuple[list[Series], list[tuple[File, Content]]]:
    parts, others = [], []
    for file, content in contents:
        try:
            parts += _read_content(file, content, reader)
        except NoTableError:
            others.append((file, content))
    return parts, others


def _read_content(file: File, content: Content, reader: Callable[[Text], list[Series]]) -> list[Series]:
    if content.kind == "netcdf" or isinstance(content.data, Path):
        from weathergen.readers.netcdf.variables import read_netcdf

        return read_netcdf(file, content.data)
    if content.kind == "text":
        return reader(decode(file, content.data))
    texts = _sheets(file, content)
    if file.options.sheet or len(texts) == 1:
        return [part for text in texts.values() for part in reader(text)]
    tables = [name for name, text in texts.items() if _has_table(text)]
    if not tables:
        raise NoTableError(file.error(f"none of the sheets has a table with dates: {listing(texts)}."))
    if len(tables) > 1:
        raise file.error(f"several sheets have tables: {listing(tables)}. Choose with --sheet; repeat it for several.")
    return reader(texts[tables[0]])


def _sheets(file: File, content: Content) -> dict[str, Text]:
    from weathergen.readers.containers.workbook import sheets

    assert isinstance(content.data, bytes)
    return sheets(file, content.data)


def _has_table(text: Text) -> bool:
    try:
        find_layout(text)
    except InputError:
        return False
    return True


def _provider_only(text: Text) -> list[Series]:
    parts = read_provider(text)
    if parts is None:
        raise NoTableError
    return parts


def read_text(text: Text) -> list[Series]:
    parts = read_provider(text)
    if parts is None:
        return read_general(text)
    if not all(f"{part.station.id}{part.station.name}".isascii() for part in parts):
        text.note_encoding()
    return parts
