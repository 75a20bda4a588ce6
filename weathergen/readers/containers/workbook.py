"""Converts each sheet of an .xlsx, .xls or .ods workbook to tab-separated text with a line per row."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from weathergen.errors import InputError
from weathergen.readers import limits
from weathergen.readers.containers.text import Text
from weathergen.readers.file import File
from weathergen.system.words import closest_first, listing

Rows = Sequence[Sequence[object]]
_XLSX_INDEX = "xl/workbook.xml"
_FROM_1904 = re.compile(rb"date1904=.(1|true)")
_MIDNIGHT = datetime.time()
_NEXT_DAY: dict[object, object] = {datetime.datetime(1899, 12, d): datetime.datetime(1899, 12, d + 1) for d in (29, 30)}
_BREAKS_TO_SPACES = str.maketrans("\t\r\n\0", "    ")
# The opening tag of a cell that is not empty, with its column and row: <c r="AB12" s="1">
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]+)(\d+)[^>]*(?<!/)>')
# The opening tag of a sheet, row or cell, with its attributes: <table:table-row table:style-name="a">
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")


def sheets(file: File, data: bytes) -> dict[str, Text]:
    """Return the text of the sheets named by --sheet, or else of all visible ones, by the sheet's name."""
    try:
        if data.startswith(b"PK"):
            _check_extent(file, data)
        return _read_sheets(file, data)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise file.error(f"the workbook is damaged or has a password ({error}). Save it again as .xlsx.") from None


def _read_sheets(file: File, data: bytes) -> dict[str, Text]:
    """Do the work of `sheets`, letting the library's errors through."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in file.options.sheet:
        if name not in book.sheet_names:
            tries = [{"sheet": other} for other in closest_first(name, book.sheet_names)]
            raise file.error(f"there is no sheet {name!r}, only {listing(book.sheet_names, 20)}.", tries=tries)
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    texts, cells = {}, 0
    for name in file.options.sheet or visible:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.check_stored_cells(file.name, cells)
        rows: Rows = sheet.to_python(skip_empty_area=False)
        if _XLSX_INDEX.encode() in data and any(map(_has_lost_date, rows)):
            rows = _with_early_dates(rows, data, name)
        content = "".join("\t".join(map(_as_text, row)) + "\n" for row in rows)
        own = f"{file.name}[{name}]" if len(book.sheet_names) > 1 else file.name
        texts[name] = Text(replace(file, name=own, sheet=name), content)
    return texts


def _has_lost_date(row: Sequence[object]) -> bool:
    """Return whether a row has a time and no date, which is how the library returns a date before 1900."""
    kinds = set(map(type, row))
    return datetime.time in kinds and not kinds & {datetime.date, datetime.datetime}


def _without_styles(data: bytes) -> io.BytesIO:
    """Return a copy of an .xlsx workbook without cell formats, so that its dates are read as numbers."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as plain:
        for name in archive.namelist():
            if not name.endswith("styles.xml"):
                plain.writestr(name, archive.read(name))
    copy.seek(0)
    return copy


def _with_early_dates(shown: Rows, data: bytes, sheet: str) -> Rows:
    """Return the rows of an .xlsx sheet with the dates before 1900, stored as negative numbers, restored."""
    stored = CalamineWorkbook.from_filelike(_without_styles(data)).get_sheet_by_name(sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        day_zero = datetime.datetime(*(1904, 1, 1) if _FROM_1904.search(archive.read(_XLSX_INDEX)) else (1899, 12, 30))

    def restored(cell: object, days: object) -> object:
        if isinstance(cell, datetime.time) and isinstance(days, int | float) and days < 0:
            return day_zero + datetime.timedelta(days)
        return cell

    numbers = stored.to_python(skip_empty_area=False)
    rows = [list(map(restored, *pair)) for pair in zip(shown, numbers, strict=True)]
    # Both 30 and 31 December 1899 are stored as day 0. The row above tells which it is.
    for above, row in pairwise(rows):
        row[:] = [_NEXT_DAY.get(upper, cell) if cell == _MIDNIGHT else cell for cell, upper in zip_longest(row, above)]
    return rows


def _as_text(value: object) -> str:
    """Write a cell's value as text: dates in ISO form to the nearest second, durations as HH:MM."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        value = value.translate(_BREAKS_TO_SPACES)
        return '"' + value.replace('"', '""') + '"' if '"' in value else value
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, datetime.timedelta):
        return "{:02d}:{:02d}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else str(value)


def _check_extent(file: File, data: bytes) -> None:
    """Refuse a workbook with too large a sheet, before the library loads it.

    The library fills the rectangle around a sheet's cells, which two cells far apart make enormous.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name == "content.xml" or (name.startswith("xl/") and "sheet" in name and name.endswith(".xml")):
                positions = (_ods_positions if name == "content.xml" else _xlsx_positions)(archive.read(name))
                rows = columns = 0
                for row, column in positions:
                    rows, columns = max(rows, row), max(columns, column)
                    limits.check_stored_cells(file.name, rows * columns)


def _xlsx_positions(xml: bytes) -> Iterator[tuple[int, int]]:
    """Yield the row and column, from 1, of each filled cell in the XML of an .xlsx sheet."""
    for cell in _XLSX_CELL.finditer(xml):
        column = 0
        for letter in cell[1]:
            column = 26 * column + letter - ord("A") + 1
        yield int(cell[2]), column


def _ods_positions(xml: bytes) -> Iterator[tuple[int, int]]:
    """Yield the row and column, from 1, of each filled cell in an .ods workbook; of repeated ones, the last."""
    row = column = 0
    for part in _ODS_PART.finditer(xml):
        attributes = part[2] or b""
        repeated = re.search(rb"number-(?:rows|columns)-repeated=.(\d+)", attributes)
        count = int(repeated[1]) if repeated else 1
        if part[1] == b"table":
            row = 0
        elif part[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes:
                yield row, column
