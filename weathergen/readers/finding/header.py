"""Puts a table's column names together from one header row or several, and makes them fit the data below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_number, is_value
from weathergen.readers.containers.text import COMMENTS, SPACES, Text, is_comment, split_line
from weathergen.readers.finding.rows import WIDEST, Header, Row, cell_at, usual_width
from weathergen.records.headings import Name, understand
from weathergen.records.measures import measure_of
from weathergen.records.units import rain_unit, temperature_unit

_DAY_LABEL = re.compile(
    r"""(?ix) [^\d]{0,12}?                 # Dia01, 1.0 or 21st
    0?([1-9]|[12]\d|3[01])                 # the day of the month
    (?:\.0?|[日일]|st|nd|rd|th)?"""
)
_UNIT_OR_WORD = re.compile(r"\([^)]*\)|\[[^]]*]|[^\s(\[]+")  # (deg C), [mm] or mm


@dataclass(frozen=True)
class Heading:
    """Everything that stands above a table's data.

    Attributes:
        header: the column names, and how the rows are split.
        title: the lines above the names.
        units: for each column, its cell in a row of units.
        subtitles: for each column, its cell in a second row of names.
        named: False if the file has no header row, and the names are made up.
    """

    header: Header
    title: str
    units: Sequence[str] = ()
    subtitles: Sequence[str] = ()
    named: bool = True

    def meanings(self) -> list[Name]:
        """Return what each column holds, judged from its name, subtitle and unit together."""
        found = []
        for name, unit, subtitle in zip_longest(self.header.names, self.units, self.subtitles, fillvalue=""):
            meaning = understand(name)
            # A subtitle says which of several columns under one name this is, or what a station's column holds.
            if understand(subtitle).role == "flag":
                meaning = Name("flag")
            elif subtitle and (fuller := understand(f"{subtitle} {name}")).role:
                meaning = replace(fuller, rest=meaning.rest or fuller.rest)
            depth, degrees = meaning.depth or rain_unit(unit), meaning.degrees or temperature_unit(unit)
            below = f"{subtitle} {unit}".strip()
            # `Rs` and `RH` may be short for rain, but not in MJ/m2 or %.
            if meaning.weak and (measure := measure_of(f"{name} {below}")) and measure.unit:
                meaning = Name("other")
            found.append(replace(meaning, depth=depth, degrees=degrees, below=below))
        return found[: len(self.header.names)]


def header_cells(line: str, separator: str) -> list[str]:
    """Split a line into column names, even if it is commented out.

    Between spaces, a unit in brackets belongs to the name before it: `# date rain (mm)` has two names.
    """
    names = split_line(line.lstrip("#%!/@") if line.startswith((*COMMENTS, "@")) else line, separator)
    if separator != SPACES or not names or names[0].startswith("("):
        return names
    names = [name.rstrip(",") for name in (names[2:] if names[:2] == ["fields", "="] else names)]
    return re.sub(r"\n(?=[(\[])|\n(?=[^\n(\[]*[)\]])", " ", "\n".join(names)).split("\n")


def day_columns(names: Sequence[str]) -> list[int]:
    """Return the 31 columns that are named after the days of a month (1 to 31, Dia1 to Dia31), or else none."""
    series: dict[str, list[tuple[int, int]]] = {}
    for at, name in enumerate(names[:300]):
        if match := _DAY_LABEL.fullmatch(name):
            series.setdefault(name[: match.start(1)].rstrip("0").casefold(), []).append((int(match[1]), at))
    found = [[at for _, at in days] for days in series.values() if [day for day, _ in days] == list(range(1, 32))]
    return found[0] if found else []


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row gives the columns' units, such as `,(mm),(degC)`, and neither names rain nor holds numbers."""
    cells = cells[:WIDEST]
    units = _without_brackets(cells)
    has_unit = any(rain_unit(unit) or (len(unit) > 1 and temperature_unit(unit)) or unit == "C" for unit in units)
    return has_unit and not any(understand(cell).role == "pr" or cell.replace(".", "").isdigit() for cell in cells)


def _without_brackets(cells: Sequence[str]) -> list[str]:
    return [cell.strip("()[] ") for cell in cells]


def numbered_heading(text: Text, separator: str, first: int, width: int, shortest: int | None = None) -> Heading:
    """Return the heading `column 1`, `column 2`, ... for data that starts at line `first` without a header row.

    Rows need all their cells. Only rows that hold a month each may be as short as the `shortest`, that of February.
    """
    names = [f"column {at + 1}" for at in range(width)]
    header = Header(names, separator, first, shortest if shortest and width > 32 and shortest >= width - 3 else None)
    return Heading(header, "\n".join(text.head[:first]), named=False)


def read_heading(
    text: Text, separator: str, header: Row, between: Sequence[Row], body: Sequence[Row], key: int
) -> Heading:
    """Return the heading that a header row makes with the rows of names and units above and below it.

    `body` holds the first rows with a date in column `key`, and `between` the rows from the header down to those.
    """
    number, names = header
    units: Sequence[str] = ()
    subtitles: Sequence[str] = ()
    words = split_line(text.head[number], separator)
    upper = _names_above_units(text, separator, number, key)
    if upper:
        units, subtitles = (_without_brackets(words), ()) if is_units_row(words) else ((), words)
        names, number = upper, number - 1
    names = _fitted_to_rows(names, separator, body, key)

    lower, end = _lower_header_rows(text, separator, header[0], len(names), between, body[0][0], key)
    for at, cells in lower:
        if is_units_row(cells):
            units = _unit_per_name(text.head[at], text.head[number], cells, len(names), separator)
        elif not subtitles and _are_subtitles(cells, len(names), separator):
            subtitles = cells
    if subtitles and not upper:
        names = _with_spanning_names(names, subtitles)

    gauges = {} if subtitles else _gauges_above_rain(text, separator, number, names)
    if gauges:
        units = units or _units_in(names)
        names, subtitles = [gauges.get(at, name) for at, name in enumerate(names)], names
    title = "\n".join(text.head[:number])
    return Heading(_without_side_notes(names, separator, end, body, key), title, units, subtitles)


def _lower_header_rows(
    text: Text, separator: str, header: int, width: int, between: Sequence[Row], first_dated: int, key: int
) -> tuple[list[Row], int]:
    """Return the rows below the names that still belong to the header, and the line at which the data starts.

    A comment counts as such a row only if it gives the units, as `# mm degC` does.
    """
    rows, end = [], header + 1
    lines = enumerate(text.head[end:first_dated], end)
    comments = {at: header_cells(line, separator) for at, line in lines if is_comment(line)}
    for at, cells in sorted([*between, *comments.items()]):
        if at in comments and not (is_units_row(cells) and max(width - 1, 2) <= len(cells) <= width):
            if at == end and not any(map(is_number, cells)):
                end += 1
        elif _is_damaged_data(cells, key) or text.head[at].count('"') % 2:
            break
        else:
            rows.append((at, cells))
            end = at + 1
    return rows, end


def _are_subtitles(cells: Sequence[str], width: int, separator: str) -> bool:
    """Whether a row below the header is a second row of names, such as `,value,quality`."""
    return len(cells) == width and separator != SPACES and not any(map(is_number, cells))


def _with_spanning_names(names: Sequence[str], subtitles: Sequence[str]) -> list[str]:
    """Repeat a name that spans several columns: `date,Rain,` above `,value,quality`. A space keeps the copy apart."""
    names = list(names)
    for at in range(1, len(names)):
        if not names[at] and subtitles[at]:
            names[at] = f"{names[at - 1]} "
    return names


def _units_in(names: Sequence[str]) -> list[str]:
    """Return the unit of rainfall that each name gives, or an empty text."""
    return [meaning.depth.name if meaning.depth else "" for meaning in map(understand, names)]


def _names_above_units(text: Text, separator: str, number: int, key: int) -> list[str]:
    """Return the names in the line above a header that has only units, or one word throughout. Else none.

    For example:

             Alder Birch
        date (mm)  (mm)
    """
    words = split_line(text.head[number], separator)
    dates, own = words[: key + 1], words[key + 1 :]
    upper = split_line(text.head[number - 1], separator) if number else []
    names = upper if separator == SPACES and len(upper) == len(own) else upper[key + 1 :]
    bracketed = all(word.startswith("(") for word in own)
    alike = len(set(own)) == 1 and (len(own) > 1 or not own[0])
    return dates + names if (bracketed or alike) and _tell_apart(names, len(own)) else []


def _gauges_above_rain(text: Text, separator: str, number: int, names: Sequence[str]) -> dict[int, str]:
    """Return the gauge of each column of rain, where all have the same name and a line above tells them apart.

    Other columns may stand between them, and a gauge's name may span several:

            ,Alder,    ,Birch,
        date,rain ,flag,rain ,flag
    """
    rain = [at for at, name in enumerate(map(understand, names[:WIDEST])) if name.role == "pr" or name.generic]
    if len(rain) < 2 or len({names[at] for at in rain}) > 1 or separator == SPACES:
        return {}
    for line in text.head[max(number - 4, 0) : number]:
        cells = split_line(line, separator)
        gauges = [next(filter(None, cells[at:0:-1]), "") for at in rain]
        if _tell_apart(gauges, len(rain)):
            return dict(zip(rain, gauges, strict=True))
    return {}


def _tell_apart(names: Sequence[str], columns: int) -> bool:
    """Whether the names give each of so many columns one of its own."""
    return 0 < columns == len(names) == len(set(names)) and all(names)


def _is_damaged_data(cells: Sequence[str], key: int) -> bool:
    """Whether an undated row is data, such as `1971-0?-01,2.5`. Numbers after a label, as in `Lat,52.1`, are not."""
    labelled = any(re.fullmatch(r"[^\W\d]\D*", cell) and not is_value(cell) for cell in cells[: key + 1])
    return any(map(is_number, cells)) and (not labelled or any(map(str.isdigit, cell_at(cells, key))))


def _fitted_to_rows(names: list[str], separator: str, body: Sequence[Row], key: int) -> list[str]:
    """Return the names, mended for the usual ways in which a header has more or fewer cells than its rows."""
    width, first = usual_width(body), body[0][1]
    if separator == "\t":
        filled = list(filter(None, names))
        words = re.split(r"\t| {2,}", "\t".join(filled))
        if len(names) > width == len(filled) and names[0]:
            return filled  # tabs were doubled to line the names up
        if len(names) < width == len(words):
            return words  # spaces stand in place of a tab
    elif separator == SPACES:
        if width == len(names) + 1 and spellings.is_clock(cell_at(first, key + 1)):
            return [*names[: key + 1], "time", *names[key + 1 :]]  # "date" heads 1971-01-31 09:00
        if width == len(names) + 2 and all(map(str.isdigit, first[key : key + 3])):
            parts = [f"column {key + part}" for part in (1, 2, 3)]  # "date" heads 1971 1 31
            return [*names[:key], *parts, *names[key + 1 :]]
    return names


def _unit_per_name(line: str, header: str, cells: list[str], width: int, separator: str) -> list[str]:
    """Return a unit for each of `width` columns from a row of units, which may leave some out.

    Between spaces, each unit goes to the name in the `header` line that it stands under. Where that cannot be seen,
    the units belong to the last columns.

        date        rain  tmax
                    (mm)  (C)
    """
    if separator == SPACES:
        line = re.sub(r"^[#%!/]", " ", line)
        cells, names = _UNIT_OR_WORD.findall(line), list(re.finditer(r"\S+", header))
        if len(cells) != width == len(names) and "\t" not in line + header:
            cells = [""] * width
            for unit in _UNIT_OR_WORD.finditer(line):
                distances = [abs(sum(name.span()) - sum(unit.span())) for name in names]
                cells[distances.index(min(distances))] = unit[0]
    if separator in (SPACES, "\t") and len(cells) != width:
        cells = ([""] * width + list(filter(None, cells)))[-width:]
    return _without_brackets(cells)


def _without_side_notes(names: list[str], separator: str, lines: int, body: Sequence[Row], key: int) -> Header:
    """Return the header, cut off at an unnamed column that has only notes beyond it.

    For example:

        date,rain,,Station:
        1971-01-01,2.5,,Alder
        1971-01-02,0.0
    """
    days = day_columns(names)
    if days and days[-1] == len(names) - 1:
        return Header(names, separator, lines, needed=days[27] + 1)  # February's row may end after 28 days
    for at in range(max(2, key + 1), min(len(names), WIDEST)):
        if names[at] or sum(any(map(is_number, cells[at:])) for _, cells in body) > len(body) / 2:
            continue
        is_gap = not any(cell_at(cells, at) for _, cells in body)
        notes = _has_notes_from(at, names, body)
        if (is_gap and notes) or not any(names[at:]):
            return Header(names[:at], separator, lines, side_notes=separator != "," or notes)
    return Header(names, separator, lines)


def _has_notes_from(column: int, names: Sequence[str], body: Sequence[Row]) -> bool:
    """Whether the cells from this column on hold words, or their header a label such as `Station:`."""
    has_words = any(cell and not is_value(cell) for _, cells in body for cell in cells[column:])
    return has_words or any(name.endswith(":") for name in names[column:])
