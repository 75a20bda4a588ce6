"""Tells the rows of data below a header from totals, comments, footnotes and faulty rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from weathergen.readers.cells.faults import tally
from weathergen.readers.cells.months import month_label
from weathergen.readers.cells.table import CellTable, split_rows
from weathergen.readers.containers.text import Text, is_comment
from weathergen.readers.refusal import Keywords
from weathergen.records.headings import understand
from weathergen.records.likeness import runs
from weathergen.system.words import counted, listing

Row = tuple[int, list[str]]  # the position among the lines, and the cells
WIDEST = 200  # columns that are searched for a date, a unit or a name
_SUMMARY = re.compile(
    r"""(?ix) (grand[ ]|sub)?              # the label of a row of totals: Subtotal, Suma, Mean, Max
    (totaa?le?s?|su[m]+[ae]?|soma|somme|gesamt|jumlah
    |mean|average|m[eé]dia|promedio|mittel
    |m[aá]x(imum|im[ao])?|m[ií]n(imum|im[ao])?)\b"""
)
_OPTIONAL = re.compile(r"(?i)|remarks?|comments?|notes?|flags?")  # names of last columns that a row may leave out
_ENOUGH = 1000  # faults, after which the rest of a file is not looked through
_NUMBER = re.compile(r"[-+\d.,]*\d\.?")
_RowFaults = dict[int, str]  # what is wrong with a row, by its position in the table


@dataclass(frozen=True)
class Header:
    """A table's column names, and how the lines below them are split into rows.

    Attributes:
        names: the column names.
        separator: what stands between the cells.
        lines: the number of lines above the first row of data.
        needed: the number of cells that a row must have. By default all, except last columns for remarks.
        side_notes: a row may have further cells, which are not read.
        labels: the number of first cells that only say whose row it is. A row that ends within them has no values.
    """

    names: Sequence[str]
    separator: str
    lines: int
    needed: int | None = None
    side_notes: bool = False
    labels: int = 1


def cell_at(cells: Sequence[str], column: int) -> str:
    """Return a row's cell in this column, or an empty text if the row is shorter."""
    return "".join(cells[column : column + 1])


def width_of(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last one that is filled."""
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def usual_width(rows: Sequence[Row]) -> int:
    """Return the most common number of cells in a row."""
    return Counter(len(cells) for _, cells in rows).most_common(1)[0][0]


def split_table(text: Text, header: Header, key: int, is_key: Callable[[str], bool]) -> CellTable:
    """Return the rows of data below a header as `sound_rows` does, and refuse or skip the faulty ones."""
    table = sound_rows(text, header, key, is_key)
    settle_faults(text, table)
    return table


def sound_rows(text: Text, header: Header, key: int, is_key: Callable[[str], bool]) -> CellTable:
    """Return the rows of data below a header: those whose cell in column `key` passes `is_key`.

    Blank rows, comments, repeated headers, totals and footnotes are left out. Any other odd row is set aside among the
    table's `faults`, for `settle_faults`.
    """
    table = split_rows(text, header.separator, header.lines, header.names)
    if header.side_notes:
        table = replace(table, widths=np.minimum(table.widths, len(header.names)))
    if understand(header.names[key]).role == "year":
        _carry_down(table, key)
    keep = table[key].where(is_key) if len(table) else np.zeros(0, bool)
    faults = _undated_faults(table, keep, key) | _width_faults(text, table, keep, header, key)
    table = replace(table, faults={int(table.lines[row]): fault for row, fault in faults.items()})
    # Rows that are dated by their position keep it, as missing values.
    table.widths[list(faults)], keep[list(faults)] = 0, text.file.options.counts_rows
    if not keep.any():
        settle_faults(text, table.take(keep))
        raise text.file.no_table("there is a header but no rows of data.", max(header.lines, 1))
    table = _chosen_by_where(table if keep.all() else table.take(keep))
    text.file.show(table.names, ((int(line), table.row(at)) for at, line in enumerate(table.lines)))
    return table


def _chosen_by_where(table: CellTable) -> CellTable:
    """Return the rows that --where asks for. In every column that it names, a row must have one of its texts."""
    wanted: dict[int, set[str]] = {}
    for name, _, text in (condition.partition("=") for condition in table.file.options.where):
        wanted.setdefault(table.position(name), set()).add(_as_label(text))
    for at, texts in wanted.items():
        cells = table[at].changed(_as_label)
        if absent := texts - set(cells.distinct[1]):
            found = listing(map(repr, table[at].distinct[1]))
            raise table.file.error(f"no row has {min(absent)!r} in column {cells.name!r}. It has {found} (--where).")
        table = table.take(cells.where(texts.__contains__))
    return table


def _as_label(text: str) -> str:
    """Return a text as --where compares it: letter case does not count, and 7.0 is 7."""
    return re.sub(r"(?<=\d)\.0+$", "", text.strip().casefold())


def _carry_down(table: CellTable, year: int) -> None:
    """Fill in the years and months that are written on the first of their rows only.

    For example:

        year,month,day,rain
        1971,1,1,2.5
        ,,2,0.0
    """
    roles = [understand(name).role for name in table.names[year + 1 : year + 3]]
    finest = year + (2 if roles in (["month", "day"], ["month", "date"]) else 1)
    if roles[:1] != ["month"] or not len(table):
        return
    dated = table[finest].where(lambda text: text.isdecimal() or month_label(text))
    for column in range(year, finest):
        rows = np.flatnonzero(dated)
        written = table[column].texts[rows] != ""
        if len(rows) and written[0] and written.mean() < 0.2:
            places = table.firsts[rows] + column
            table.cells[places] = table.cells[np.maximum.accumulate(np.where(written, places, 0))]


def settle_faults(text: Text, table: CellTable) -> None:
    """Refuse the rows that were set aside, all in one message; or count them, if --skip-bad-rows leaves them out."""
    file, faults = text.file, table.faults
    if not faults or file.options.skip_bad_rows:
        file.leave_out(len(faults), "row{|s} that cannot be read {was|were} left out, as --skip-bad-rows asks.")
        return
    lines = sorted(faults)
    above, below = (table.lines < lines[0]).sum(), (table.lines > lines[0]).sum()
    tries: list[Keywords] = []
    if above < 10 and len(lines) > 1 and (table.lines < lines[-1]).sum() < min(60, len(table) / 2):
        tries.append({"skip_rows": lines[-1]})
    elif above >= 10 and (below < len(lines) or file.options.counts_rows):
        tries.append({"last_line": lines[0] - 1})
    if file.options.counts_rows and len(table.names) > 2 and not below:  # days that run on may end in mid-row
        tries.insert(0, {"columns_are": "days"})
    is_cut = lines[0] == text.content.count("\n") + 1
    message = faults[lines[0]] + " The file looks truncated." * is_cut + tally(map(faults.__getitem__, lines), lines)
    raise file.error(message, lines[0], tries=[*tries, {"skip_bad_rows": True}])


def _width_faults(text: Text, table: CellTable, dated: np.ndarray, header: Header, key: int) -> _RowFaults:
    """Return the faults of dated rows with too few or too many cells. If most are so, the table itself is refused."""
    faults = _misfits(table, np.flatnonzero(dated), header, key)
    if len(faults) > max(dated.sum() / 2, 2):
        row = min(faults)
        tries: list[Keywords] = [{"separator": other} for other in (";", "tab", "space", ",", "|")]
        tries += [{"skip_rows": header.lines}] if header.lines else []
        raise text.file.error(f"{faults[row]} Most rows are like it.", int(table.lines[row]), tries=tries)
    # A date on its own is a missing day, except where the file breaks off.
    if len(table) and table.widths[-1] == 1 < len(header.names) and dated[-1] and not text.content.endswith("\n"):
        faults[len(table) - 1] = f"the row has 1 cell where {len(header.names)} were expected."
    return faults


def _misfits(table: CellTable, rows: np.ndarray, header: Header, key: int) -> _RowFaults:
    """Return the faults of rows whose values may stand under the wrong names: `1971-01-31,2,5` under `date,rain`."""
    width = needed = len(header.names)
    while needed > key + 1 and _OPTIONAL.fullmatch(header.names[needed - 1]):
        needed -= 1
    widths = table.widths[rows]
    odd = ((widths > header.labels) & (widths < (header.needed or needed))) | (widths > width)
    faults = {}
    for row in rows[odd].tolist():
        cells = table.row(row)
        if len(cells) < width or any(cells[width:]):
            faults[row] = f"the row has {counted(len(cells), 'cell{|s}')} where {width} were expected."
            if len(cells) > width and header.separator == ",":
                faults[row] += " Decimal commas need semicolons or quotes around them."
    return faults


def _undated_faults(table: CellTable, dated: np.ndarray, key: int) -> _RowFaults:
    """Return the faults among the rows that have no date."""
    faults: _RowFaults = {}
    for start, end in zip(*runs(~dated), strict=True):
        for first in range(start, end, _ENOUGH):
            if len(faults) < _ENOUGH or table.file.options.skip_bad_rows:
                rows = range(first, min(first + _ENOUGH, end))
                faults |= _faults_in_run(table, rows, key, below_table=end == len(table) and start > 0)
    return faults


def _faults_in_run(table: CellTable, rows: range, key: int, *, below_table: bool) -> _RowFaults:
    """Return the faults in a run of undated rows, and note the harmless rows that are left out.

    Harmless are comments, totals, the titles around a repeated header, and all from the first footnote on.
    """
    file, faults, in_footer = table.file, {}, False
    headers = _repeated_headers(table, rows)
    for row in rows:
        if row in headers:
            continue
        if not below_table:
            _refuse_other_header(table, row, key)
        cells = table.row(row)
        label = next(filter(None, cells), "")
        if not "".join(cells).strip("-=_*") or label.startswith("```"):
            continue
        if is_comment(label) and not re.fullmatch("#{4,}", label):  # #### is a date too wide for its spreadsheet cell
            file.count(1, "{comment line among the data was|comment lines among the data were} left out.")
        elif _SUMMARY.match(label):
            file.count(1, "{row of totals was|rows of totals were} left out.")
        elif headers and _is_text(cells, key):
            file.count(1, "line{|s} of text around a repeated header {was|were} left out.")
        elif in_footer or (below_table and _is_text(cells, key) and not _is_like_data(table, row, key)):
            in_footer = True
            file.count(1, "line{|s} of text below the table {was|were} left out.")
        else:
            faults[row] = _no_date(table, row, key)
    return faults


def _repeated_headers(table: CellTable, rows: range) -> set[int]:
    """Return the rows that repeat the column names, as where several downloads were pasted together."""
    names = [name.casefold() for name in table.names if name]
    return {row for row in rows if [cell.casefold().lstrip("#@") for cell in table.row(row) if cell] == names}


def _is_text(cells: Sequence[str], key: int) -> bool:
    """Whether a row has words, and no digit where its date would start. A legend like `1 = estimated` is text too."""
    starts_like_date = re.match(r"\d(?!\d* *[:=] *\D)", cell_at(cells, key))
    return not starts_like_date and any(re.search(r"[^\W\d_]{2}", cell) for cell in cells)


def _no_date(table: CellTable, row: int, key: int) -> str:
    """Return the message for a row whose key cell cannot be read."""
    cell = cell_at(table.row(row), key)
    shown = f"{cell[:60]!r} in column {table.names[key]!r}" if key < table.widths[row] else "the row"
    return f"{shown} cannot be read as a {'value' if table.file.options.counts_rows else 'date'}."


def _refuse_other_header(table: CellTable, row: int, key: int) -> None:
    """Refuse a row that starts another table, such as `date,rain (in)` far below `date,rain (mm)`.

    It cannot be skipped, since the rows below it may be in another unit or order.
    """
    cells, line = table.row(row), int(table.lines[row])
    if row < 10 or len(cells) != len(table.names) or not all(cells) or any(map(_NUMBER.fullmatch, cells)):
        return
    own, first = (
        [(understand(name).role or name.casefold(), understand(name).depth) for name in names]
        for names in (cells, table.names)
    )
    if own != first and own[key] == first[key]:
        tries = [{"last_line": line - 1}, {"skip_rows": line - 1}]
        raise table.file.error("another table starts here, with other headings.", line, tries=tries)


def _is_like_data(table: CellTable, row: int, key: int) -> bool:
    """Whether a row is data that has lost its date, such as `#REF!,2.5,good` or `,2.5,good`."""
    cells = table.row(row)
    return len(cells) == len(table.names) and cells[key][:1] in ("", "#") and any(map(_NUMBER.fullmatch, cells))
