"""From a path to its series: each file in it is unpacked, decoded, and handed to the reader for its format."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from weathergen.errors import InputError
from weathergen.readers.containers.json_tables import from_json, is_json
from weathergen.readers.containers.parquet import from_parquet
from weathergen.readers.containers.text import Text, decode
from weathergen.readers.containers.unpacking import Content, unpack
from weathergen.readers.file import File, ReadingLog
from weathergen.readers.finding.search import prepared
from weathergen.readers.general import read_general
from weathergen.readers.hints import Hints
from weathergen.readers.netcdf.sets import FileSet
from weathergen.readers.options import OF_TABLES, OF_TEXT, ReadOptions
from weathergen.readers.providers import read_provider
from weathergen.readers.providers.europe import dwd_geography
from weathergen.readers.providers.modelled import with_open_meteo_stamps
from weathergen.readers.refusal import NoTableError, ReadError
from weathergen.readers.series import Series
from weathergen.readers.sheets import Reader, read_sheets
from weathergen.system.words import listing


def read_contents(
    path: Path, unpacked: list[Content], options: ReadOptions, log: ReadingLog, netcdf: FileSet
) -> list[Series]:
    """Return the series in a file, or in the members of an archive. Members without rainfall get a note.

    NetCDF files without rainfall are left to `netcdf`, which reads them after all others.
    """
    contents, packed = [], len(unpacked) > 1
    for content in unpacked:
        file = File(content.name, content.stem, options, log)
        if not (content.kind == "netcdf" and netcdf.keeps_for_later(file, content.data, packed=packed)):
            contents.append((file, content))
    if contents and not packed:
        return _read_content(*contents[0], read_text, netcdf)
    # Providers pack notes and station lists with the data, and some of those look like tables.
    parts, others = _read_members(contents, _provider_only, netcdf)
    if len(others) == len(contents):
        parts, others = _read_members(contents, read_text, netcdf)
    if len(others) == len(unpacked):
        tries = [keywords for _, _, refusal in others for keywords in refusal.tries]
        raise ReadError(f"{path.name}: the archive holds no table of rainfall.", tries)
    for file, content, _ in others:
        if content.name.startswith("Metadaten_Geographie") and isinstance(content.data, bytes):
            places = dwd_geography(decode(file, content.data))
            parts = [replace(part, station=places.get(part.station.id, part.station)) for part in parts]
    if others:
        log.add(path.name, f"not read as data: {listing((file.name for file, _, _ in others), 3)}.")
    return parts


def read_as_text(path: Path, options: ReadOptions, log: ReadingLog) -> Text:
    """Return the first text or sheet in a file, such as a table of stations, without looking for rainfall."""
    for content in unpack(path):
        if content.kind != "netcdf" and isinstance(content.data, bytes):
            texts = _texts(File(content.name, content.stem, options, log), content, content.data)
            return next(iter(texts.values()))
    raise InputError(f"{path.name} is not a text table or a workbook.")


def read_text(text: Text) -> list[Series]:
    """Return the series in a text: by a provider's reader if one knows the format, or else as a general table."""
    text = prepared(text)
    text.file.show((), ((number, [line]) for number, line in enumerate(text.head, 1)))
    parts = read_provider(text)
    text.file.log.obeyed.update(OF_TEXT, OF_TABLES if parts is None else ())
    return read_general(text, Hints()) if parts is None else parts


def _provider_only(text: Text) -> list[Series]:
    """Return the series in a text of a provider's format. Any other text raises `NoTableError`."""
    parts = read_provider(prepared(text))
    if parts is None:
        raise NoTableError
    text.file.log.obeyed.update(OF_TEXT)
    return parts


def _read_members(
    contents: Iterable[tuple[File, Content]], reader: Reader, netcdf: FileSet
) -> tuple[list[Series], list[tuple[File, Content, NoTableError]]]:
    """Return the series in an archive's members, and the members that hold no table of rainfall, with why."""
    parts, others = [], []
    for file, content in contents:
        try:
            parts += _read_content(file, content, reader, netcdf)
        except NoTableError as refusal:
            others.append((file, content, refusal))
    return parts, others


def _read_content(file: File, content: Content, reader: Reader, netcdf: FileSet) -> list[Series]:
    """Return the series in one unpacked file. `reader` reads its text, or each of its sheets."""
    if content.kind == "netcdf" or isinstance(content.data, Path):
        return netcdf.read(file, content.data)
    texts = _texts(file, content, content.data)
    return reader(next(iter(texts.values()))) if len(texts) == 1 else read_sheets(file, texts, reader)


def _texts(file: File, content: Content, data: bytes) -> dict[str, Text]:
    """Return the sheets of a workbook by name, or any other file as one text under an empty name."""
    known, wanted = content.texts, file.options.sheet if content.kind == "workbook" else ()
    if content.kind == "workbook":
        from weathergen.readers.containers.workbook import sheets

        file.log.obeyed.add("sheet")
        known.update({} if known and known.keys() >= set(wanted) else sheets(file, data))
    elif not known:
        known[""] = from_parquet(file, data) if content.kind == "parquet" else decode(file, data)
    texts = {}
    for name in wanted or known:
        text = replace(known[name], file=replace(file, name=known[name].file.name, sheet=name))
        texts[name] = from_json(with_open_meteo_stamps(text)) if not name and is_json(text) else text
    return texts
