"""The names of a table's columns, from one row or several, made to fit the rows below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from weathergen.readers.cells import spellings
from weathergen.readers.cells.numbers import is_number, is_value
from weathergen.readers.containers.text import COMMENTS, SPACES, Text, is_comment, split_line
from weathergen.readers.finding.rows import Header
from weathergen.records.headings import Name, understand
from weathergen.records.units import rain_unit, temperature_unit

Row = tuple[int, list[str]]  # the position among the lines, and the cells
_DAY_LABEL = re.compile(r"(?i)[^\d]{0,12}?0?([1-9]|[12]\d|3[01])(?:\.0?|[日일]|st|nd|rd|th)?")


@dataclass(frozen=True)
class Heading:
    """A header with `units` and `subtitles` below it and a `title` above. `named` is False if it is made up."""

    header: Header
    title: str
    units: Sequence[str] = ()
    subtitles: Sequence[str] = ()
    named: bool = True

    def meanings(self) -> list[Name]:
        found = []
        for name, unit, subtitle in zip_longest(self.header.names, self.units, self.subtitles, fillvalue=""):
            meaning = understand(name)
            # A subtitle says which of several columns under one name this is, or what a station's column holds.
            if understand(subtitle).role == "flag":
                meaning = Name("flag")
            elif subtitle and (fuller := understand(f"{subtitle} {name}")).role:
                meaning = replace(fuller, rest=meaning.rest or fuller.rest)
            depth, degrees = meaning.depth or rain_unit(unit), meaning.degrees or temperature_unit(unit)
            found.append(replace(meaning, depth=depth, degrees=degrees))
        return found[: len(self.header.names)]


def width_of(cells: Sequence[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def header_cells(line: str, separator: str) -> list[str]:
    """A header may be commented out. Between spaces, a unit in brackets belongs to the name before it."""
    names = split_line(line.lstrip("#%!/@") if line.startswith((*COMMENTS, "@")) else line, separator)
    if separator != SPACES or not names or names[0].startswith("("):
        return names
    names = [name.rstrip(",") for name in (names[2:] if names[:2] == ["fields", "="] else names)]
    return re.sub(r"\n(?=[(\[])|\n(?=[^\n(\[]*[)\]])", " ", "\n".join(names)).split("\n")


def day_columns(names: Sequence[str]) -> list[int]:
    """The 31 columns that are the days of a month: 1 to 31, Dia1 to Dia31. Empty if there are none."""
    series: dict[str, list[tuple[int, int]]] = {}
    for at, name in enumerate(names[:300]):
        if match := _DAY_LABEL.fullmatch(name):
            series.setdefault(name[: match.start(1)].rstrip("0").casefold(), []).append((int(match[1]), at))
    found = [[at for _, at in days] for days in series.values() if [day for day, _ in days] == list(range(1, 32))]
    return found[0] if found else []


def is_units_row(cells: Sequence[str]) -> bool:
    units = [cell.strip("()[] ") for cell in cells[:200]]
    has_unit = any(rain_unit(unit) or (len(unit) > 1 and temperature_unit(unit)) or unit == "C" for unit in units)
    return has_unit and not any(
        understand(cell).role == "pr" or cell.replace(".", "").isdigit() for cell in cells[:200]
    )


def unnamed(text: Text, separator: str, first: int, width: int, needed: int | None = None) -> Heading:
    """Rows of a month may end with its last day. Others need all their cells."""
    names = [f"column {at + 1}" for at in range(width)]
    header = Header(names, separator, first, needed if needed and width > 32 and needed >= width - 3 else None)
    return Heading(header, "\n".join(text.head[:first]), named=False)


def headed(text: Text, separator: str, header: Row, between: Sequence[Row], body: Sequence[Row], key: int) -> Heading:
    """`between` are the rows from the header down to the `body`, the first rows with a date in column `key`."""
    number, names = header
    units: Sequence[str] = ()
    subtitles: Sequence[str] = ()
    if upper := _names_above(text, separator, header, key):
        words = split_line(text.head[number], separator)
        units, subtitles = ([word.strip("()[]") for word in words], ()) if is_units_row(words) else ((), words)
        names, number = upper, number - 1
    names = _fitted(names, separator, body, key)
    end = header[0] + 1
    comments = [at for at in range(end, body[0][0]) if is_comment(text.head[at])]
    for at, cells in sorted([*between, *((at, header_cells(text.head[at], separator)) for at in comments)]):
        if at in comments and not (is_units_row(cells) and len(names) - len(cells) in (0, 1) and len(cells) > 1):
            end += at == end and not any(map(is_number, cells))
            continue
        if _is_damaged_data(cells, key) or text.head[at].count('"') % 2:
            break
        end = at + 1
        if is_units_row(cells):
            units = _aligned(re.sub(r"^[#%!/]", " ", text.head[at]), text.head[number], cells, names, separator)
        elif not subtitles and len(cells) == len(names) and not any(map(is_number, cells)) and separator != SPACES:
            subtitles = cells
    if subtitles and not upper:
        # A name that spans several columns stands in the first of them.
        for at in range(1, len(names)):
            names[at] = names[at] or (f"{names[at - 1]} " if subtitles[at] else "")
    if not subtitles and (gauges := _gauges_above(text, separator, number, names)):
        units = units or [depth.name if (depth := understand(name).depth) else "" for name in names]
        names, subtitles = [gauges.get(at, name) for at, name in enumerate(names)], names
    return Heading(_bounded(names, separator, end, body, key), "\n".join(text.head[:number]), units, subtitles)


def _names_above(text: Text, separator: str, header: Row, key: int) -> list[str]:
    """The line above a header that tells its columns no better apart than by their units; else empty."""
    number = header[0]
    words = split_line(text.head[number], separator)
    own, upper = words[key + 1 :], split_line(text.head[number - 1], separator) if number else []
    if separator == SPACES and len(upper) == len(own):
        upper = words[: key + 1] + upper
    bracketed = bool(own) and all(word.startswith("(") for word in own)
    alike = len(set(own)) == 1 and (len(own) > 1 or not own[0])
    names = upper[key + 1 :]
    if not (bracketed or alike) or len(upper) != len(words) or not all(names) or len(set(names)) < len(names):
        return []
    return words[: key + 1] + names


def _gauges_above(text: Text, separator: str, number: int, names: Sequence[str]) -> dict[int, str]:
    """For columns of rain under one heading, the names in a line above. A name may span several columns."""
    rain = [at for at, name in enumerate(names[:200]) if understand(name).role == "pr" or understand(name).generic]
    if len(rain) < 2 or len({names[at] for at in rain}) > 1 or separator == SPACES:
        return {}
    for line in text.head[max(number - 4, 0) : number]:
        cells = split_line(line, separator)
        spanning = {at: next(filter(None, cells[at:0:-1]), "") for at in rain}
        if all(spanning.values()) and len(set(spanning.values())) == len(rain):
            return spanning
    return {}


def _is_damaged_data(cells: Sequence[str], key: int) -> bool:
    """A row with numbers is data, unless it has a label, as a row of coordinates does."""
    labelled = any(re.fullmatch(r"[^\W\d]\D*", cell) and not is_value(cell) for cell in cells[: key + 1])
    return any(map(is_number, cells)) and (not labelled or any(c.isdigit() for c in "".join(cells[key : key + 1])))


def _fitted(names: list[str], separator: str, body: Sequence[Row], key: int) -> list[str]:
    """Mend the usual ways in which a header has more or fewer cells than its rows."""
    width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    first = body[0][1]
    filled = [name for name in names if name]
    if separator == "\t" and len(names) > width == len(filled) and names[0]:
        return filled  # tabs that were doubled to line the names up
    if separator == "\t" and len(names) < width == len(words := re.split(r"\t| {2,}", "\t".join(filled))):
        return words  # spaces in place of a tab
    if separator == SPACES and width == len(names) + 1 and spellings.is_clock("".join(first[key + 1 : key + 2])):
        return [*names[: key + 1], "time", *names[key + 1 :]]
    if separator == SPACES and width == len(names) + 2 and all(cell.isdigit() for cell in first[key : key + 3]):
        return [*names[:key], *(f"column {key + part}" for part in (1, 2, 3)), *names[key + 1 :]]
    return list(names)


def _aligned(line: str, header: str, cells: list[str], names: Sequence[str], separator: str) -> list[str]:
    """The units, one for each name. Where some have none, each goes to the name that it stands under."""
    if separator == SPACES:
        cells = re.findall(r"\([^)]*\)|\[[^]]*]|[^\s(\[]+", line)
    elif len(cells) != len(names) and separator == "\t":
        cells = [""] * len(names) + [cell for cell in cells if cell]
        cells = cells[-len(names) :]
    if separator == SPACES and len(cells) != len(names):
        words = list(re.finditer(r"\S+", header))
        placed = [""] * len(names)
        if len(words) != len(names) or "\t" in line + header:
            return (placed + [cell.strip("()[] ") for cell in cells])[-len(names) :]
        for unit in re.finditer(r"\([^)]*\)|\[[^]]*]|[^\s(\[]+", line):
            distances = [abs(word.start() + word.end() - unit.start() - unit.end()) for word in words]
            placed[distances.index(min(distances))] = unit[0]
        cells = placed
    return [cell.strip("()[] ") for cell in cells]


def _bounded(names: list[str], separator: str, lines: int, body: Sequence[Row], key: int) -> Header:
    """The header up to an empty column that has only notes beyond it."""
    days = day_columns(names)
    if days and days[-1] == len(names) - 1:
        return Header(names, separator, lines, needed=days[27] + 1)
    for at in range(max(2, key + 1), min(len(names), 200)):
        if names[at]:
            continue
        beyond = [[cell for cell in cells[at:] if cell] for _, cells in body]
        is_gap = not any(cells[at : at + 1] not in ([], [""]) for _, cells in body)
        values = sum(any(map(is_number, cells)) for cells in beyond)
        has_words = any(not is_value(cell) for cells in beyond for cell in cells)
        notes = has_words or any(name.endswith(":") for name in names[at:])
        if values <= len(body) / 2 and ((is_gap and notes) or not any(names[at:])):
            return Header(names[:at], separator, lines, side_notes=separator != "," or notes)
    return Header(names, separator, lines)
