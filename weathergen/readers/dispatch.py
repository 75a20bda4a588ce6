"""From a path to its series: each file in it goes to the reader for its content."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells.months import month_number
from weathergen.readers.containers.json_tables import from_json, is_json
from weathergen.readers.containers.parquet import from_parquet
from weathergen.readers.containers.text import Text, decode
from weathergen.readers.containers.unpacking import Content, unpack
from weathergen.readers.daily.summing import refuse_coarse
from weathergen.readers.dates.years import BUDDHIST_ERA
from weathergen.readers.file import File, NoTableError, ReadingLog
from weathergen.readers.finding import titles
from weathergen.readers.finding.search import prepared
from weathergen.readers.general import read_general
from weathergen.readers.hints import Hints
from weathergen.readers.options import ReadOptions
from weathergen.readers.providers import read_provider
from weathergen.readers.providers.europe import dwd_geography
from weathergen.readers.providers.modelled import with_open_meteo_stamps
from weathergen.readers.series import Series
from weathergen.records.headings import understand, words_of
from weathergen.records.seasons import year_of
from weathergen.records.units import TEMPERATURES
from weathergen.system.words import listing

Reader = Callable[[Text], list[Series]]
_SHORT_YEAR = re.compile(r"((?P<month>[^\W\d_]+)[ _.-])?'?(?P<year>\d\d)(-\d\d)?")
_YEAR_LINES = 500  # a year of days, with titles and totals


def read_path(path: Path, options: ReadOptions, log: ReadingLog) -> list[Series]:
    contents = [(File(content.name, content.stem, options, log), content) for content in unpack(path)]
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
        log.add(path.name, f"not read as data: {listing((file.name for file, _ in others), 3)}.")
    return parts


def read_as_text(path: Path, options: ReadOptions, log: ReadingLog) -> Text:
    """The first text or sheet in a file."""
    for content in unpack(path):
        if content.kind != "netcdf" and isinstance(content.data, bytes):
            texts = _texts(File(content.name, content.stem, options, log), content.kind, content.data)
            return next(iter(texts.values()))
    raise InputError(f"{path.name} is not a text table or a workbook.")


def read_text(text: Text) -> list[Series]:
    text = prepared(text)
    parts = read_provider(text)
    return read_general(text, Hints()) if parts is None else parts


def _provider_only(text: Text) -> list[Series]:
    parts = read_provider(prepared(text))
    if parts is None:
        raise NoTableError
    return parts


def _read_members(
    contents: Iterable[tuple[File, Content]], reader: Reader
) -> tuple[list[Series], list[tuple[File, Content]]]:
    parts, others = [], []
    for file, content in contents:
        try:
            parts += _read_content(file, content, reader)
        except NoTableError:
            others.append((file, content))
    return parts, others


def _read_content(file: File, content: Content, reader: Reader) -> list[Series]:
    if content.kind == "netcdf" or isinstance(content.data, Path):
        from weathergen.readers.netcdf.variables import read_netcdf

        return read_netcdf(file, content.data)
    texts = _with_own_starts(file, _with_centuries(file, _texts(file, content.kind, content.data)))
    if len(texts) == 1:
        return reader(next(iter(texts.values())))
    if file.options.sheet:
        return _of_sheets({name: reader(text) for name, text in texts.items()})
    return _read_sheets(file, texts, reader)


def _texts(file: File, kind: str, data: bytes) -> dict[str, Text]:
    """The sheets of a workbook by name, or else the one text."""
    if kind == "workbook":
        from weathergen.readers.containers.workbook import sheets

        return sheets(file, data)
    text = from_parquet(file, data) if kind == "parquet" else decode(file, data)
    return {"": from_json(with_open_meteo_stamps(text)) if is_json(text) else text}


def _read_sheets(file: File, texts: dict[str, Text], reader: Reader) -> list[Series]:
    """Sheets are read like files: years are joined, stations stand side by side, and other variables are left out."""
    roles = {name: understand(name).role for name in texts}
    rainy = [name for name in texts if roles[name] == "pr" and not understand(name).weak]
    others = [name for name in texts if roles[name] not in (*TEMPERATURES, "pet", "other")]
    # A name for rain picks its sheets only where some sheet is named after another quantity.
    chosen = rainy if rainy and len(others) < len(texts) else others or list(texts)
    found: dict[str, list[Series]] = {}
    refusals: list[InputError] = []
    for name in chosen:
        try:
            parts = reader(texts[name])
            for part in parts[:1]:
                refuse_coarse(part)
            found[name] = parts
        except InputError as refusal:
            refusals.append(refusal)
    # Beside a provider's download, the other sheets are someone's work on it.
    downloads = {name: parts for name, parts in found.items() if any(part.format != "table" for part in parts)}
    found = downloads or found
    faults = [refusal for refusal in refusals if not isinstance(refusal, NoTableError)]
    if faults and not downloads:
        first, line_feed, rest = str(faults[0]).partition("\n")
        raise InputError(f"{first} To leave this sheet out, name the others with --sheet.{line_feed}{rest}")
    if not found:
        detail = max(map(str, refusals), key=len, default="")
        raise file.no_table(f"none of the sheets has daily rainfall: {listing(texts)}. {detail}")
    if len(found) < len(texts):
        file.note(f"sheets that were not read: {listing(name for name in texts if name not in found)}. See --sheet.")
    if len(found) == 1:
        return next(iter(found.values()))
    return _of_sheets(found)


def _years_in(sheet: str) -> list[int]:
    """The years of a sheet that is named after nothing but a period."""
    words = words_of(sheet)
    is_period = all(word.isdecimal() or month_number(word) for word in words)
    return [int(word) for word in words if is_period and re.fullmatch(r"(1[7-9]|2[045])\d\d", word)]


def _short_year(sheet: str) -> int | None:
    """The two digits of a sheet that is named like 71, '71, 71-72 or Jan 71."""
    match = _SHORT_YEAR.fullmatch(sheet.strip())
    return int(match["year"]) if match and (not match["month"] or month_number(match["month"])) else None


def _with_centuries(file: File, texts: dict[str, Text]) -> dict[str, Text]:
    """Sheets 71 and 72 stand for 1971 and 1972 if --start-date or the file's name has 1971. Else for stations."""
    short = {name: digits for name in texts if (digits := _short_year(name)) is not None}
    start = file.options.start_date
    known = [int(start[:4])] if start else list(map(int, re.findall(rf"(?<!\d)(?:{titles.YEAR})(?!\d)", file.stem)))
    if len(short) < 2 or not known:
        return texts
    years = {name: known[0] + (digits - known[0]) % 100 for name, digits in short.items()}
    too_long = not file.options.time_step and any(texts[name].content.count("\n") > _YEAR_LINES for name in short)
    if min(years.values()) != known[0] or max(years.values()) == known[0] + 99 or too_long:
        return texts
    file.note(f"the sheets {listing(short, 4)} were taken for the years from {known[0]}. Else read each with --sheet.")
    in_full = {name: re.sub(r"'?\d\d", str(year), name, count=1) for name, year in years.items()}
    return texts | {name: replace(texts[name], file=replace(texts[name].file, sheet=in_full[name])) for name in short}


def _with_own_starts(file: File, texts: dict[str, Text]) -> dict[str, Text]:
    """If the start date is in the first of several years or months with a sheet each, each starts with its own."""
    start = file.options.start_date
    if not start:
        return texts
    years = {name: found[0] for name in texts if (found := _years_in(texts[name].file.sheet))}
    if len(years) < 2 or (ahead := min(years.values()) - int(start[:4])) not in (0, 1, BUDDHIST_ERA):
        return texts
    own = {}
    for name, year in years.items():
        period = texts[name].file.sheet
        _, month = min(titles.months_in(period), default=(0, 0))
        if start[8:10] != "01" or not (month or start[5:7] == "01" or any(both for _, both in titles.years_in(period))):
            raise file.error("--start-date does not tell where the later sheets start. Read each with --sheet.")
        date = f"{year - ahead}-{month or int(start[5:7]):02d}{start[7:]}"
        own[name] = replace(texts[name], file=texts[name].file.with_options(start_date=date))
    return texts | own


def _of_sheets(found: dict[str, list[Series]]) -> list[Series]:
    """Sheets 71 and 72 are parts of the file's station if each holds just that year, and else stations."""
    short = {name: digits for name in found if (digits := _short_year(name)) is not None}
    are_years = all(_holds_year(part, digits) for name, digits in short.items() for part in found[name])
    return [
        part if are_years and name in short else _of_sheet(part, name)
        for name, parts in found.items()
        for part in parts
    ]


def _holds_year(part: Series, digits: int) -> bool:
    """Whether the rows span a year at most, which starts or ends in one with these last two digits."""
    times = part.times[~np.isnat(part.times)]
    if not len(times) or np.ptp(times) > np.timedelta64(366, "D"):
        return False
    return digits in year_of(np.array([times.min(), times.max()])) % 100


def _of_sheet(part: Series, sheet: str) -> Series:
    """A sheet that is named after the year in which its rows start is part of the file's station."""
    first = year_of(np.nanmin(part.times, keepdims=True))[0] if len(part.times) else 0
    if any(abs(first - year) <= 1 or first == year - BUDDHIST_ERA for year in _years_in(sheet)):
        return part
    return replace(part, file=replace(part.file, stem=sheet))
