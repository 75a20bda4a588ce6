"""Parses cells as numbers, with decimal commas, units, and words for missing, dry or a trace."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.faults import tally
from weathergen.readers.cells.places import to_float
from weathergen.readers.file import File
from weathergen.readers.refusal import Keywords, ReadError
from weathergen.readers.series import BLANK, TOTALS_LEFT_OUT
from weathergen.records.units import rain_unit, temperature_unit
from weathergen.system.arrays import Bools, Dates, Floats, Ints

# Texts, in lower case, that mean missing.
_MISSING = re.compile(
    r"""                                    # an empty cell
    | [-\u2013\u2014.?*/_\u00d7]{1,15}      # --- or ***
    | -?nan | <?n[./]?a\.?>? | n[./]?d\.?   # nan, <na>, n/a, n.d.
    | s[./]?[di]\.?                         # s/d, for "sin datos"
    | null | nulo | none | m | mv | miss(ing)? | \#n/a | \#n/d
    | no[ ]?data | sin[ ]datos? | sem[ ]dados? | fail(ed|ure)? | falha
    | l.{1,2}cke                            # Lücke, in any encoding
    | fehlt | fehlwert | manquant | mancante | brak | mangler | saknas | 欠測 | 결측
    """,
    re.VERBOSE,
)
# "Acum": the day's rain was left in the gauge, and measured with a later day's.
_HELD_OVER = re.compile(r"ac+um\.?|acumulad[oa]")
_SPREADSHEET_ERROR = re.compile(r"#(div/0!|value!|ref!|name\?|num!|null!|#+)")
# Texts for a trace: rain too slight to measure.
_TRACE = re.compile(
    r"""t | tr[cz]?\.? | traces? | trazas? | tra[cç]os? | tracce | spur(en)?
    | ip | inap\w*                          # Spanish "inapreciable"
    | ttu | [sś]lad | 微量 | следы
    | <[ ]?0?[.,](0\d+|1)                   # <0.1, < .05
    | traces?[ ]of[ ](rain|precipitation) | следы[ ]осадков
    """,
    re.VERBOSE,
)
_DRY = re.compile(r"no (rain|precipitation)|осадков нет|sin lluvia|sem chuva|tidak hujan")
_NUMBER = re.compile(
    r"""(?P<bracket>\()?                    # (1.5) is negative, as in accounting
    (?P<digits>[-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?)
    (?(bracket)\)|(?P<minus>-)?)            # so is 1.5-
    \s*(?P<unit>\D.*)?                      # 1,234.5 mm
    """,
    re.VERBOSE,
)
_MARKED = re.compile(r"[\d.,]+ ?([^\d\s.,']{1,2})")  # 4.2E or 4.2 *
_MOST_CODES = 20  # distinct words in a column, beyond which they are no codes for missing or dry
# 1 234,5
_SPACED_THOUSANDS = re.compile(r"-?[1-9]\d? \d{3}([.,]\d+)?")
# For each mark, a number in which it may separate thousands or decimals: 1.234 and 1,234.
_MAYBE_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}


class UnknownWordsError(ReadError):
    """Some cells of a column of values are neither numbers nor known words."""


def numbers(cells: Cells, *, missing: Sequence[float] = (), rain: bool = False) -> Floats:
    """Return the cells' values, with NaN for missing ones and for the `missing` codes. In `rain`, a trace is 0."""
    return numbers_and_unit(cells, missing=missing, rain=rain)[0]


def numbers_and_unit(
    cells: Cells, *, missing: Sequence[float] = (), rain: bool = False, times: Dates | None = None
) -> tuple[Floats, str]:
    """Return the values as `numbers` does, and the unit written in the cells (`1.5 mm`), if any.

    `times` is needed only if the cells are not in order of time. Each distinct text is parsed once.
    """
    cells = unmarked(cells)
    codes, texts = cells.distinct
    options, mark = cells.file.options, _decimal_mark(cells, texts)
    declared = _declared_codes(cells, rain=rain)
    found = _plain_numbers(texts, mark)
    counts, units, unknown = np.bincount(codes, minlength=len(texts)), {}, []
    for index in np.flatnonzero(np.isnan(found)).tolist():
        if texts[index].casefold() in declared:
            found[index] = declared[texts[index].casefold()]
        elif meaning := _read_word(cells.file, texts[index], counts[index], mark, rain=rain):
            found[index], units[index] = meaning
        else:
            unknown.append(index)
    if unknown:
        _refuse_or_skip(cells, np.isin(codes, unknown), zeros=counts[found == 0].sum())
    unit = _common_unit(cells, units)
    by_number = {to_float(word.replace(",", ".")): value for word, value in declared.items()}
    for code, value in (dict.fromkeys(missing, math.nan) | by_number).items():
        found[found == code] = value
    found += 0.0  # turns a written -0 into 0, since -0.0 is BLANK
    if not rain:
        return found[codes], unit
    if options.blank_dry:
        found[[not text for text in texts]] = BLANK
    values = found[codes]
    _note_marks_for_dry(cells, found, counts)
    _drop_held_over(cells, values, [index for index in units if is_held_over(texts[index])], times)
    return values, unit


def _declared_codes(cells: Cells, *, rain: bool) -> dict[str, float]:
    """Return the value of each text in --missing and, for rain, in --dry. The texts are in lower case."""
    options = cells.file.options
    given = dict.fromkeys(options.missing, math.nan) | dict.fromkeys(options.dry if rain else (), 0.0)
    return {word.strip().casefold(): value for word, value in given.items()}


def _plain_numbers(texts: list[str], mark: str) -> Floats:
    """Return the value of each text that is a bare number with this decimal mark, and NaN for the others."""
    plain = texts if mark == "." else ["" if "." in text else text.replace(",", ".") for text in texts]
    return np.array([to_float(text) for text in plain])


def _common_unit(cells: Cells, units: dict[int, str]) -> str:
    """Return the one unit written in the cells, given that of each distinct text. `2 mm` with `1 in` is refused."""
    first = next(filter(None, units.values()), "")
    for index, unit in units.items():
        if unit and unit != first:
            rows = cells.distinct[0] == index
            raise cells.error(rows, f"is not in {first} like the cells above; one unit is needed.")
    return first


def unmarked(cells: Cells) -> Cells:
    """Return the cells without the --marks after their numbers: `1.5E` becomes `1.5`. Declared codes stay whole."""
    options = cells.file.options
    if not options.marks:
        return cells
    marks = re.compile(rf"(?<=[\d.]) ?[{re.escape(options.marks)}]+$")
    return cells.changed(lambda text: text if text in (*options.missing, *options.dry) else marks.sub("", text))


def _read_word(file: File, text: str, count: int, mark: str, *, rain: bool) -> tuple[float, str] | None:
    """Return the value and unit of a text that is not a bare number (`n/a`, `trace`, `1.5 mm`); None if it is unknown.

    `count` is how often it occurs, and `mark` the decimal mark.
    """
    text = unicodedata.normalize("NFKC", text).casefold().replace("\N{MINUS SIGN}", "-")
    if _MISSING.fullmatch(text) or _HELD_OVER.fullmatch(text):
        return math.nan, ""
    if _SPREADSHEET_ERROR.fullmatch(text):
        file.count(count, "spreadsheet {error was|errors were} read as missing.")
        return math.nan, ""
    if rain and _TRACE.fullmatch(text):
        file.count(count, "trace {amount was|amounts were} read as 0.")
        return 0.0, ""
    if rain and _DRY.fullmatch(text):
        return 0.0, ""
    value, unit = _parse_number(text, mark)
    return None if math.isnan(value) else (value, unit)


def _refuse_or_skip(cells: Cells, unknown: Bools, zeros: int) -> None:
    """Refuse the `unknown` cells, which are no numbers. A few stray ones stay missing under --skip-bad-rows.

    Many are a code, whose meaning the user must give. `zeros` is the number of cells that are 0.
    """
    file, bad = cells.file, cells.take(unknown)
    if file.options.skip_bad_rows and len(bad) <= max(5, len(cells) / 100):
        message = "{value that is no number is|values that are no numbers are} missing (--skip-bad-rows)."
        file.leave_out(len(bad), message)
        return
    found = tally(map(repr, bad.texts), bad.lines)
    tries = _meanings(bad, max(len(cells) / 5, 2 * zeros, 4))
    raise cells.error(unknown, f"is not a number.{found}", kind=UnknownWordsError, tries=tries)


def _meanings(bad: Cells, many: float) -> list[Keywords]:
    """Return the options that may explain cells that are no numbers, the likeliest first.

    `4.2E` has a mark. A word that occurs more than `many` times stands where the dry days should be.
    """
    codes, texts = bad.distinct
    marked = {text: match[1] for text in texts if (match := _MARKED.fullmatch(text))}
    if marked:
        marks = "".join(sorted(set("".join(marked.values()))))
        return [{"marks": marks}, *([{"missing": texts}] if len(texts) <= _MOST_CODES else [])]
    if dry := [text for text, count in zip(texts, np.bincount(codes), strict=True) if count > many]:
        return [{"dry": dry}]
    return [{"missing": texts}, {"dry": texts}] if len(texts) <= _MOST_CODES else []


def _drop_held_over(cells: Cells, values: Floats, marks: list[int], times: Dates | None) -> None:
    """Set to NaN the value that follows days marked "Acum", since it is a total over several days.

    In `Acum, Acum, 31.0`, all three days end up missing. `marks` are the indices of such words among the distinct
    texts.
    """
    if marks:
        # The next day need not be the next cell: 30 and 31 February may lie between, or the other months.
        order = (
            np.arange(len(values)) if times is None else np.argsort(times, kind="stable")[: (~np.isnat(times)).sum()]
        )
        waiting = np.isin(cells.distinct[0], marks)[order]
        totals = order[1:][waiting[:-1] & ~np.isnan(values[order[1:]])]
        cells.file.count(len(totals), TOTALS_LEFT_OUT)
        values[totals] = np.nan


def _note_marks_for_dry(cells: Cells, values: Floats, counts: Ints) -> None:
    """Add a note if a blank or a dash may mean dry: it is common, and the column has hardly any 0.

    `values` and `counts` are those of the distinct texts.
    """
    gaps = np.where(np.isnan(values), counts, 0)
    wet, zeros = counts[values > 0].sum(), counts[values == 0].sum()
    if wet >= 5 and zeros < wet / 8 and gaps.max() > wet / 3:
        mark = cells.distinct[1][int(gaps.argmax())]
        what, option = (repr(mark), f"--dry={mark}") if mark else ("blank", "--blank-dry")
        cells.file.note(f"many values are {what} and hardly any is 0. They are missing; if dry, give {option}.")


def is_value(text: str) -> bool:
    """Return whether a cell could be a measurement: a number, or a word for missing, dry or a trace."""
    text = text.casefold()
    return bool(_MISSING.fullmatch(text) or _TRACE.fullmatch(text) or _DRY.fullmatch(text)) or is_number(text)


def is_held_over(text: str) -> bool:
    """Return whether a cell says that the day's rain was measured with a later day's, as `Acum` does."""
    return bool(_HELD_OVER.fullmatch(text.casefold()))


def is_number(text: str) -> bool:
    """Return whether a cell is a number, with either decimal mark and perhaps a unit."""
    return not math.isnan(_parse_number(text.casefold(), ",")[0])


def _parse_number(text: str, mark: str) -> tuple[float, str]:
    """Return the value and unit of a text like `1,234.5 mm`, given its decimal mark; NaN if it is not a number."""
    match = _NUMBER.fullmatch(text.replace(" ", "") if _SPACED_THOUSANDS.fullmatch(text) else text)
    if not match or (match["unit"] and not _is_unit(match["unit"])):
        return math.nan, ""
    digits, thousands = match["digits"], "." if mark == "," else ","
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{mark}\d*)?", digits):
        digits = digits.replace(thousands, "")
    value = to_float(digits.replace(",", "."))
    return -value if match["bracket"] or match["minus"] else value, match["unit"] or ""


def _is_unit(text: str) -> bool:
    """Return whether the text after a number is a unit. A lone letter (M, C, F) is more often a flag."""
    return bool(rain_unit(text) or temperature_unit(text)) and not (len(text) == 1 and text.isalpha())


def _decimal_mark(cells: Cells, texts: list[str]) -> str:
    """Return the column's decimal mark. `1,234` is refused unless other cells show what its comma means."""
    if cells.file.options.decimal:
        return "," if cells.file.options.decimal == "comma" else "."
    joined = "\n".join(texts)
    if "," not in joined:
        return "."
    if not re.search(r"[.,]\d{3}", joined):
        return ","
    clear = {mark: any(mark in text and not _MAYBE_THOUSANDS[mark].fullmatch(text) for text in texts) for mark in ".,"}
    unclear_marks = ".," if clear["."] or not clear[","] else "."
    doubtful = [any(_MAYBE_THOUSANDS[mark].fullmatch(text) for mark in unclear_marks) for text in texts]
    if any(doubtful):
        tries = [{"decimal": "comma"}, {"decimal": "point"}]
        rows = np.array(doubtful)[cells.distinct[0]]
        raise cells.error(rows, "could have a decimal mark or a thousands separator.", tries=tries)
    return ","
