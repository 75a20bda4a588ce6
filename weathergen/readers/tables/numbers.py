"""Numbers as people write them, and the words and codes that stand for missing."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from weathergen.readers.places import to_float
from weathergen.readers.series import BLANK
from weathergen.readers.tables.cells import Cells
from weathergen.records.units import rain_unit, temperature_unit
from weathergen.system.arrays import Floats, Ints

_MISSING = re.compile(r"|[-\u2013\u2014.?*/_]+|-?nan|<?n[./]?a\.?>?|n[./]?d\.?|null|none|m|mv|missing|no ?data|#n/a")
_SPREADSHEET_ERROR = re.compile(r"#(div/0!|value!|ref!|name\?|num!|null!|#+)")
_TRACE = re.compile(r"t|tr\.?|trace|ip|< ?0?[.,](0\d+|1)")
_NUMBER = re.compile(r"(\()?([-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?)(?(1)\)|(-)?)\s*(\D.*)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}


def numbers(cells: Cells, *, missing: Sequence[float] = (), rain: bool = False) -> Floats:
    """The cells' values, NaN for missing. In a column of `rain`, a trace is 0."""
    return numbers_and_unit(cells, missing=missing, rain=rain)[0]


def numbers_and_unit(cells: Cells, *, missing: Sequence[float] = (), rain: bool = False) -> tuple[Floats, str]:
    """Also gives the unit written beside the numbers, if any."""
    codes, texts = cells.distinct
    options = cells.file.options
    words = {word.strip().casefold() for word in options.missing}
    dry = {word.strip().casefold() for word in options.dry} if rain else set()
    mark = _decimal_mark(cells, texts)
    plain = texts if mark == "." else ["" if "." in text else text.replace(",", ".") for text in texts]
    found = np.array([to_float(text) for text in plain])
    counts, unit = np.bincount(codes, minlength=len(texts)), ""
    for index in np.flatnonzero(np.isnan(found)).tolist():
        text = unicodedata.normalize("NFKC", texts[index]).casefold().replace("\N{MINUS SIGN}", "-")
        if texts[index].casefold() in dry:
            found[index] = 0.0
            continue
        if texts[index].casefold() in words or _MISSING.fullmatch(text):
            continue
        if _SPREADSHEET_ERROR.fullmatch(text):
            cells.file.count(counts[index], "spreadsheet error(s) were read as missing.")
        elif rain and _TRACE.fullmatch(text):
            found[index] = 0.0
            cells.file.count(counts[index], "trace amount(s) were read as 0.")
        else:
            found[index], suffix = _spelled_out(text, mark)
            if math.isnan(found[index]):
                word = repr(texts[index][:60])
                advice = f"If it means dry or a trace, give --dry {word}; if it means missing, --missing {word}."
                raise cells.error(codes == index, f"is not a number. {advice}")
            if suffix and unit and suffix != unit:
                raise cells.error(codes == index, f"is not in {unit} like the cells above. Use one unit.")
            unit = suffix or unit
    found[np.isin(found, [to_float(word.replace(",", ".")) for word in dry])] = 0.0
    for code in (*missing, *(to_float(word.replace(",", ".")) for word in words)):
        found[found == code] = np.nan
    found += 0.0
    if rain and options.blank_dry:
        found[[not text for text in texts]] = BLANK
    if rain:
        _note_marks_for_dry(cells, found, counts)
    return found[codes], unit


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
    return bool(_MISSING.fullmatch(text) or _TRACE.fullmatch(text)) or not math.isnan(_spelled_out(text, ",")[0])


def _spelled_out(text: str, mark: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(text)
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
