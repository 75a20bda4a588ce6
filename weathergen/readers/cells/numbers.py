"""Numbers as people write them, and the words and codes that stand for missing."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.places import to_float
from weathergen.readers.series import BLANK
from weathergen.records.units import rain_unit, temperature_unit
from weathergen.system.arrays import Dates, Floats, Ints

_MISSING = re.compile(
    r"|[-\u2013\u2014.?*/_\u00d7]{1,15}|-?nan|<?n[./]?a\.?>?|n[./]?d\.?|s[./]?[di]\.?|null|nulo|none|m|mv|miss(ing)?|#n/a|#n/d"
    r"|no ?data|sin datos?|sem dados?|fail(ed|ure)?|falha|l.{1,2}cke|fehlt|fehlwert"
    r"|manquant|mancante|brak|mangler|saknas|欠測|결측"
)
_HELD_OVER = re.compile(r"ac+um\.?|acumulad[oa]")
_SPREADSHEET_ERROR = re.compile(r"#(div/0!|value!|ref!|name\?|num!|null!|#+)")
_TRACE = re.compile(
    r"t|tr[cz]?\.?|traces?|trazas?|tra[cç]os?|tracce|spur(en)?|ip|inap\w*|ttu|[sś]lad|微量|следы|< ?0?[.,](0\d+|1)"
    r"|traces? of (rain|precipitation)|следы осадков"
)
_DRY = re.compile(r"no (rain|precipitation)|осадков нет|sin lluvia|sem chuva|tidak hujan")
_NUMBER = re.compile(r"(\()?([-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?)(?(1)\)|(-)?)\s*(\D.*)?")
_SPACED = re.compile(r"-?[1-9]\d? \d{3}([.,]\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}


def numbers(cells: Cells, *, missing: Sequence[float] = (), rain: bool = False) -> Floats:
    """The cells' values, NaN for missing. In a column of `rain`, a trace is 0."""
    return numbers_and_unit(cells, missing=missing, rain=rain)[0]


def numbers_and_unit(
    cells: Cells, *, missing: Sequence[float] = (), rain: bool = False, times: Dates | None = None
) -> tuple[Floats, str]:
    """Also gives the unit written beside the numbers, if any. Without their `times`, the cells are in order."""
    cells = unmarked(cells)
    codes, texts = cells.distinct
    options, mark = cells.file.options, _decimal_mark(cells, texts)
    given = dict.fromkeys(options.missing, math.nan) | dict.fromkeys(options.dry if rain else (), 0.0)
    words = {word.strip().casefold(): value for word, value in given.items()}
    plain = texts if mark == "." else ["" if "." in text else text.replace(",", ".") for text in texts]
    found = np.array([to_float(text) for text in plain])
    counts, units = np.bincount(codes, minlength=len(texts)), {}
    for index in np.flatnonzero(np.isnan(found)).tolist():
        if texts[index].casefold() in words:
            found[index] = words[texts[index].casefold()]
            continue
        found[index], units[index] = _word(cells, index, counts[index], mark, rain=rain)
    written = [index for index, unit in units.items() if unit]
    if other := [index for index in written if units[index] != units[written[0]]]:
        raise cells.error(codes == other[0], f"is not in {units[written[0]]} like the cells above; one unit is needed.")
    by_number = {to_float(word.replace(",", ".")): value for word, value in words.items()}
    for code, value in (dict.fromkeys(missing, math.nan) | by_number).items():
        found[found == code] = value
    found += 0.0
    if rain and options.blank_dry:
        found[[not text for text in texts]] = BLANK
    values = found[codes]
    if rain:
        _note_marks_for_dry(cells, found, counts)
        _drop_held_over(
            cells, values, [index for index in units if _HELD_OVER.fullmatch(texts[index].casefold())], times
        )
    return values, units[written[0]] if written else ""


def unmarked(cells: Cells) -> Cells:
    """Without the marks after numbers, unless the whole text is a code."""
    options = cells.file.options
    if not options.marks:
        return cells
    marks = re.compile(rf"(?<=[\d.]) ?[{re.escape(options.marks)}]+$")
    return cells.changed(lambda text: text if text in (*options.missing, *options.dry) else marks.sub("", text))


def _word(cells: Cells, index: int, count: int, mark: str, *, rain: bool) -> tuple[float, str]:
    """The value and the unit of a text that is no plain number."""
    codes, texts = cells.distinct
    text = unicodedata.normalize("NFKC", texts[index]).casefold().replace("\N{MINUS SIGN}", "-")
    if _MISSING.fullmatch(text) or _HELD_OVER.fullmatch(text):
        return math.nan, ""
    if _SPREADSHEET_ERROR.fullmatch(text):
        cells.file.count(count, "spreadsheet error(s) were read as missing.")
        return math.nan, ""
    if rain and _TRACE.fullmatch(text):
        cells.file.count(count, "trace amount(s) were read as 0.")
        return 0.0, ""
    if rain and _DRY.fullmatch(text):
        return 0.0, ""
    value, unit = _spelled_out(text, mark)
    if not math.isnan(value):
        return value, unit
    word, zeros = repr(texts[index][:60]), cells.where(lambda text: to_float(text.replace(",", ".")) == 0).sum()
    advice = f"If it means dry or a trace, give --dry {word}; if it means missing, --missing {word}."
    if marked := re.fullmatch(r"[\d.,]+ ?([^\d\s.,']{1,2})", texts[index]):
        advice = f"If the number holds all the same, give --marks {marked[1]!r}. {advice}"
    elif rain and count > max(len(cells) / 5, 2 * zeros, 4):
        advice = f"It stands where the dry days should be: give --dry {word}."
    raise cells.error(codes == index, f"is not a number. {advice}")


def _drop_held_over(cells: Cells, values: Floats, marks: list[int], times: Dates | None) -> None:
    """A day marked "Acum" was measured with a later one, whose value is then a total over several days."""
    if marks:
        # The next day need not be the next cell: 30 and 31 February may lie between, or the other months.
        order = (
            np.arange(len(values)) if times is None else np.argsort(times, kind="stable")[: (~np.isnat(times)).sum()]
        )
        waiting = np.isin(cells.distinct[0], marks)[order]
        totals = order[1:][waiting[:-1] & ~np.isnan(values[order[1:]])]
        cells.file.count(len(totals), "total(s) over several days were left out, and those days are missing.")
        values[totals] = np.nan


def _note_marks_for_dry(cells: Cells, values: Floats, counts: Ints) -> None:
    """Point out a blank or a dash that is as common as dry days, in a column with hardly any 0."""
    gaps = np.where(np.isnan(values), counts, 0)
    wet, zeros = counts[values > 0].sum(), counts[values == 0].sum()
    if wet >= 5 and zeros < wet / 8 and gaps.max() > wet / 3:
        mark = cells.distinct[1][int(gaps.argmax())]
        what, option = (repr(mark), f"--dry={mark}") if mark else ("blank", "--blank-dry")
        cells.file.note(f"many values are {what} and hardly any is 0. They are missing; if dry, give {option}.")


def is_value(text: str) -> bool:
    """Whether a cell could be a measurement or the mark of a missing one."""
    text = text.casefold()
    return bool(_MISSING.fullmatch(text) or _TRACE.fullmatch(text) or _DRY.fullmatch(text)) or is_number(text)


def is_number(text: str) -> bool:
    return not math.isnan(_spelled_out(text.casefold(), ",")[0])


def _spelled_out(text: str, mark: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(text.replace(" ", "") if _SPACED.fullmatch(text) else text)
    if not match or (match[4] and not (rain_unit(match[4]) or temperature_unit(match[4]))):
        return math.nan, ""
    digits, other = match[2], ",."[mark == ","]
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{mark}\d*)?", digits):
        digits = digits.replace(other, "")
    value = to_float(digits.replace(",", "."))
    # A lone letter after a number is more often a flag (M, C, F) than a unit.
    if match[4] and len(match[4]) == 1 and match[4].isalpha():
        return math.nan, ""
    return -value if match[1] or match[3] else value, match[4] or ""


def _decimal_mark(cells: Cells, texts: list[str]) -> str:
    """The column's decimal mark. 1,234 is read only if other cells show what its comma means."""
    if cells.file.options.decimal:
        return "," if cells.file.options.decimal == "comma" else "."
    joined = "\n".join(texts)
    if "," not in joined:
        return "."
    if not re.search(r"[.,]\d{3}", joined):
        return ","
    clear = {mark: any(mark in text and not _GROUPED[mark].fullmatch(text) for text in texts) for mark in ".,"}
    doubtful = [
        bool(_GROUPED["."].fullmatch(text) or (_GROUPED[","].fullmatch(text) and (clear["."] or not clear[","])))
        for text in texts
    ]
    if any(doubtful):
        advice = "could have a decimal mark or a thousands separator. Give --decimal point or --decimal comma."
        raise cells.error(np.array(doubtful)[cells.distinct[0]], advice)
    return ","
