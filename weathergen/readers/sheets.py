"""Reading a workbook of several sheets: which hold rainfall, and whether they stand for years or for stations.

Sheets are read like files. `1971` and `1972` are joined, `Oslo` and `Bergen` stand side by side, and `Tmax` is left
out.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from weathergen.readers.cells.months import month_number
from weathergen.readers.containers.text import Text
from weathergen.readers.daily.summing import refuse_coarse
from weathergen.readers.dates.years import BUDDHIST_ERA
from weathergen.readers.file import File
from weathergen.readers.finding import titles
from weathergen.readers.refusal import NoTableError, ReadError
from weathergen.readers.series import Series
from weathergen.records.headings import understand, words_of
from weathergen.records.seasons import year_of
from weathergen.records.units import TEMPERATURES
from weathergen.system.words import listing

Reader = Callable[[Text], list[Series]]
# 71, '71, 71-72 or Jan 71
_SHORT_YEAR = re.compile(r"((?P<month>[^\W\d_]+)[ _.-])?'?(?P<year>\d\d)(-\d\d)?")
_YEAR_LINES = 500  # a year of days, with titles and totals


def read_sheets(file: File, texts: dict[str, Text], reader: Reader) -> list[Series]:
    """Return the series in the sheets that --sheet names, or else in all that hold daily rainfall."""
    texts = _with_own_starts(file, _with_centuries(file, texts))
    if file.options.sheet:
        return _as_years_or_stations({name: reader(text) for name, text in texts.items()})
    found, refusals = _try_each({name: texts[name] for name in _may_hold_rain(list(texts))}, reader)
    # Beside a provider's download, the other sheets are someone's work on it.
    downloads = {name: parts for name, parts in found.items() if any(part.format != "table" for part in parts)}
    # Leaving out a sheet that does hold a table would lose data.
    faults = [refusal for refusal in refusals if not isinstance(refusal, NoTableError)]
    if faults and not downloads:
        raise faults[0]
    found = downloads or found
    if not found:
        fullest = max(refusals, key=lambda refusal: len(str(refusal)))
        message = f"none of the sheets has daily rainfall: {listing(texts)}. {fullest}"
        raise file.no_table(message, tries=[way for refusal in refusals for way in refusal.tries], needs=fullest.needs)
    if len(found) < len(texts):
        file.note(f"sheets that were not read: {listing(name for name in texts if name not in found)}. See --sheet.")
    return next(iter(found.values())) if len(found) == 1 else _as_years_or_stations(found)


def _may_hold_rain(sheets: list[str]) -> list[str]:
    """Return the sheets to try, by their names: of `Rain`, `Tmax` and `Notes` the first, of `Rain` and `Oslo` both."""
    rainy = [name for name in sheets if understand(name).role == "pr" and not understand(name).weak]
    possible = [name for name in sheets if understand(name).role not in (*TEMPERATURES, "pet", "other")]
    return rainy if rainy and len(possible) < len(sheets) else possible or sheets


def _try_each(texts: dict[str, Text], reader: Reader) -> tuple[dict[str, list[Series]], list[ReadError]]:
    """Return the series of the sheets that can be read as daily or finer data, and the errors of the others."""
    found, refusals = {}, []
    for name, text in texts.items():
        try:
            parts = reader(text)
            if parts:
                refuse_coarse(parts[0])
            found[name] = parts
        except ReadError as refusal:
            refusals.append(refusal)
    return found, refusals


def _years_in(sheet: str) -> list[int]:
    """Return the years in a sheet's name if it names only a period: `1971` or `Jan 1971`, but not `Gauge 1971`."""
    words = words_of(sheet)
    is_period = all(word.isdecimal() or month_number(word) for word in words)
    return [int(word) for word in words if is_period and re.fullmatch(r"(1[7-9]|2[045])\d\d", word)]


def _short_year(sheet: str) -> int | None:
    """Return the two digits of the year in a name like 71, '71, 71-72 or Jan 71; None for any other name."""
    match = _SHORT_YEAR.fullmatch(sheet.strip())
    return int(match["year"]) if match and (not match["month"] or month_number(match["month"])) else None


def _with_centuries(file: File, texts: dict[str, Text]) -> dict[str, Text]:
    """Give sheets like 71 and 72 their full years, if --start-date or the file's name has 1971.

    Otherwise, or if a sheet is too long for one year, the numbers may be stations, and stay.
    """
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
    """Give each sheet of a year or month its own start date, if --start-date lies in the first of them.

    With --start-date 1971-01-01, the undated rows of sheet `1972` start on 1972-01-01.
    """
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
            raise file.error("--start-date does not tell where the later sheets start.")
        date = f"{year - ahead}-{month or int(start[5:7]):02d}{start[7:]}"
        own[name] = replace(texts[name], file=texts[name].file.with_options(start_date=date))
    return texts | own


def _as_years_or_stations(found: dict[str, list[Series]]) -> list[Series]:
    """Return the series of all sheets, those that are no period of the file's station named after their sheet.

    Sheets 71 and 72 are periods if each holds just that year.
    """
    short = {name: digits for name in found if (digits := _short_year(name)) is not None}
    are_years = all(_holds_year(part, digits) for name, digits in short.items() for part in found[name])
    periods = short if are_years else {}
    return [part if name in periods else _named_after_sheet(part, name) for name in found for part in found[name]]


def _holds_year(part: Series, digits: int) -> bool:
    """Whether the rows span a year at most, which starts or ends in one with these last two digits."""
    times = part.times[~np.isnat(part.times)]
    if not len(times) or np.ptp(times) > np.timedelta64(366, "D"):
        return False
    return digits in year_of(np.array([times.min(), times.max()])) % 100


def _named_after_sheet(part: Series, sheet: str) -> Series:
    """Return the series as a station of the sheet's name, unless that name is the year in which its rows start."""
    first = year_of(np.nanmin(part.times, keepdims=True))[0] if len(part.times) else 0
    if any(abs(first - year) <= 1 or first == year - BUDDHIST_ERA for year in _years_in(sheet)):
        return part
    return replace(part, file=replace(part.file, stem=sheet))
