"""Excel workbooks, in which numbers are numbers and text is never run as a formula."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MIN_WIDTH, _MAX_WIDTH = 9, 100  # of a column, in characters
_LINE_POINTS = 16  # the height of a line of text
# How a number is shown, by a word of its column's name. The cell keeps every digit.
_FORMATS = {"mm": "0.0", "in": "0.00", "aep": "0.0##%", "percent": "0.0", "reduction": "0.00"}


class Cell(NamedTuple):
    """A value with its number format and style. `quiet` is small and grey; a `title` does not widen its column."""

    value: Any
    format: str = "General"
    bold: bool = False
    quiet: bool = False
    title: bool = False


@dataclass
class Sheet:
    """Rows of plain values or cells. With `header`, the first row stays in view and can filter the others."""

    name: str
    rows: list[Sequence[Any]] = field(default_factory=list)
    header: bool = False

    @classmethod
    def of_table(cls, name: str, table: pd.DataFrame) -> Sheet:
        """Return a sheet that holds a DataFrame below a header row."""
        formats = [_number_format(str(column)) for column in table.columns]
        rows: list[Sequence[Any]] = [[Cell(str(column), bold=True) for column in table.columns]]
        for row in table.itertuples(index=False):
            rows.append([Cell(value, format) for value, format in zip(row, formats, strict=True)])
        return cls(name, rows, header=True)

    @classmethod
    def of_facts(cls, name: str, facts: Mapping[Any, Any]) -> Sheet:
        """Return a sheet with names on the left and their values on the right. A list of texts gets a row for each."""
        sheet = cls(name)
        for key, value in facts.items():
            is_texts = isinstance(value, list) and all(isinstance(item, str) for item in value)
            for number, item in enumerate(value if is_texts else [value]):
                text = json.dumps(item, default=str) if isinstance(item, dict | list | tuple) else item
                sheet.rows.append([Cell("" if number else str(key), bold=True), text])
        return sheet


def _number_format(column: str) -> str:
    """Return the Excel number format that suits a column's name, as "0.0" for amount_mm."""
    if column.endswith("_per_h"):
        return "0.000"
    return next((_FORMATS[word] for word in column.split("_") if word in _FORMATS), "General")


def _storable(value: Any) -> Any:
    """Return a value as a cell can hold it: a finite number, text that is valid in XML, or None."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, int) and abs(value) >= 10**15:
        return str(value)  # a spreadsheet would drop digits of such a seed
    if value is None or isinstance(value, int | float):
        return value
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", str(value)) or None


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    """Write the sheets as an .xlsx file."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.creator = "weathergen"
    for sheet in sheets:
        _fill_sheet(book.create_sheet(sheet.name), sheet)
    book.save(path)


def _fill_sheet(page: Any, sheet: Sheet) -> None:
    """Put a sheet's cells on an openpyxl worksheet, and set it up for reading and printing."""
    from openpyxl.styles import Alignment, Font

    bold, quiet = Font(name="Calibri", size=11, bold=True), Font(name="Calibri", size=10, color="57606A")
    top = Alignment(vertical="top")
    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left")
    indented = Alignment(horizontal="left", indent=1)
    widths: dict[int, int] = {}
    for row, cells in enumerate(sheet.rows, 1):
        for column, given in enumerate(cells, 1):
            own = given if isinstance(given, Cell) else Cell(given)
            value = _storable(own.value)
            cell = page.cell(row, column, value)
            if isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
                widths[column] = max(widths.get(column, 0), 0 if own.title else len(value) + 3)
            else:
                cell.number_format = own.format
            cell.alignment = top
            if own.bold or own.quiet:
                cell.font = bold if own.bold else quiet
            if not isinstance(given, Cell) and value is not None:
                cell.alignment = wrapped
                # Not every program fits a row to its text by itself.
                lines = sum(len(line) // (_MAX_WIDTH - 5) + 1 for line in str(value).split("\n"))
                page.row_dimensions[row].height = min(_LINE_POINTS * lines, 400)
            elif isinstance(value, str) and sheet.header:
                cell.alignment = indented
    _lay_out(page, widths, header=sheet.header)


def _lay_out(page: Any, widths: dict[int, int], *, header: bool) -> None:
    """Set the columns' widths, keep a header row in view with filters, and fit the print to the page's width."""
    from openpyxl.utils import get_column_letter

    for column, width in widths.items():
        page.column_dimensions[get_column_letter(column)].width = min(max(width, _MIN_WIDTH), _MAX_WIDTH)
    if header:
        page.freeze_panes, page.auto_filter.ref = "A2", page.dimensions
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
