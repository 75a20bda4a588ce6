"""Finding the columns that date a table's rows: from the user's options, their headings, or their values."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np

from weathergen.errors import InputError
from weathergen.readers.cells import spellings
from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.months import month_label, month_number
from weathergen.readers.cells.table import CellTable
from weathergen.readers.columns.month_rows import dated_months, first_day, refuse_short_months
from weathergen.readers.dates import parsing as dates
from weathergen.readers.dates.day_order import calendar_days, days_in_order, ordinal_days
from weathergen.readers.dates.times import Dating, Roles, from_start, integers, steps_of, with_clock
from weathergen.readers.dates.years import calendar_years, refuse_stray_years
from weathergen.readers.finding.header import day_columns
from weathergen.readers.hints import Hints
from weathergen.readers.series import MONTHLY
from weathergen.records import vocabulary
from weathergen.records.headings import mentions, understand, words_of
from weathergen.system.arrays import Dates, Ints
from weathergen.system.words import listing

_SEARCHED_COLUMNS = 14  # columns from the left, among which the parts of a date are looked for


def date_rows(table: CellTable, roles: Roles, key: int, hints: Hints) -> Dating:
    """Return the time of each row, and the columns that it was read from.

    `roles` has the columns that are headed as parts of a date. Each row has a date, or its year, in column `key`.
    """
    options = table.file.options
    if options.start_date and options.counts_rows:
        return _from_position(table, options.start_date)
    hinted = table.find(*hints.date)
    asked = [table.position(name) for name in options.date_column] or ([] if hinted is None else [hinted])
    days = day_columns(table.names) if options.columns_are != "stations" else []
    if len(asked) == 2 and not options.date_format and _are_months(table, asked[1]):
        roles = {"year": asked[0], "month": asked[1]}
        if not days:
            return _without_days(table, roles, {at: dates.whole(table[at], 9999) for at in asked})
    elif len(asked) > 1:
        return _from_asked(table, asked)
    if days and (by_month := dated_months(table, roles, key, days)):
        return refuse_short_months(table, by_month)
    if asked:
        return _from_dates(table, roles, asked[0], _written_dates(table))
    return _from_headings(table, roles, key, by_hand=not hints.model_years)


def _are_months(table: CellTable, at: int) -> bool:
    """Whether a column holds the twelve months or is headed as them, and so is no day of the year or hour."""
    months = sorted(map(month_label, table[at].distinct[1]))
    return understand(table.names[at]).role == "month" or months == list(range(1, 13))


def _from_headings(table: CellTable, roles: Roles, key: int, *, by_hand: bool) -> Dating:
    """Date the rows by whole dates (`2001-03-01`), by headed parts (`year,month,day`), or else by the values alone.

    Each row has a date, or its year, in column `key`. A table that may have been made `by_hand`, unlike a model's, can
    have two-digit years, water years or years of the Buddhist era.
    """
    spelled = _written_dates(table)
    if table.file.options.start_date or _holds_whole_dates(table, roles, key):
        return _from_dates(table, roles, _date_column(table, roles, key, spelled), spelled)
    if "year" in roles and ("day" in roles or "doy" in roles):
        return _from_parts(table, roles, spelled, by_hand=by_hand)
    if spelled:
        return _from_dates(table, roles, _date_column(table, roles, spelled[0], spelled), spelled)
    if key == roles.get("date"):
        return _from_dates(table, roles, key, spelled)
    return _from_values(table, roles)


def _written_dates(table: CellTable) -> list[int]:
    """Return the columns whose first cell is a date, and not bare digits, which may be an id."""
    return [at for at, cell in enumerate(table.row(0)[:200]) if not cell.isdigit() and spellings.is_date(cell)]


def _holds_whole_dates(table: CellTable, roles: Roles, key: int) -> bool:
    """Whether a column holds whole dates, such as 20010301 or 2001.163, rather than one part such as the year."""
    first = table.row(0)[key]
    number = spellings.integer(first)
    is_part = (number is not None and number < 10_000) or key == roles.get("year")
    return not is_part or any(table[key].take(slice(3)).among(spellings.DECIMAL_YEAR)) or spellings.is_date(first)


def _from_position(table: CellTable, start: str) -> Dating:
    """Count time steps from --start-date: one per row, or with --columns-are days one per cell from --column on."""
    options = table.file.options
    _refuse_own_dates(table)
    if _has_days_across(table):
        block = range(table.position(options.column[0]) if options.column else 0, len(table.names))
        times = _running_on(table, block, start)
    else:
        block, times = range(0), from_start(start, options.time_step, steps_of(table))
    table.file.note(
        f"the rows from line {table.lines[0]} on (--skip-rows) were dated {options.time_step or '1d'} apart "
        f"(--time-step), up to {np.nanmax(times).astype('datetime64[D]')}."
    )
    return Dating(times, [], block)


def _refuse_own_dates(table: CellTable) -> None:
    """Refuse to count rows that have dates of their own with gaps between them: the rows after a gap would shift."""
    options, own = table.file.options, None
    if options.date_column:
        raise table.file.error("--date-column cannot be applied to rows that are counted from --start-date.")
    roles = {understand(name).role: at for at, name in enumerate(table.names[:_SEARCHED_COLUMNS])}
    with suppress(InputError):
        quiet = replace(table, file=table.file.quiet().with_options(start_date=None, time_step=None, columns_are=None))
        key = roles.get("date", roles.get("year", next(iter(_written_dates(table)), None)))
        own = None if key is None else _from_headings(quiet, roles, key, by_hand=True)
    steps = np.diff(own.times) if own and not own.block and options.columns_are != "days" else np.zeros(0)
    if len(steps) and steps.min() > np.timedelta64(0) and steps.max() > 1.5 * steps.min():
        message = "the rows have dates of their own, which skip some here. Counting from --start-date would shift them."
        raise table.file.error(message, int(table.lines[steps.argmax() + 1]), tries=[{"start_date": None}])


def _has_days_across(table: CellTable) -> bool:
    """Whether the days run along the rows: as --columns-are says, or if the whole table is one long line.

    A few long lines may be years of days or days of many stations, and are refused.
    """
    options = table.file.options
    is_long = len(table.names) >= max(28, len(table) + 1) and table.names[0] == "column 1"
    if options.columns_are or options.column or options.station or not is_long:
        return options.columns_are == "days"
    if len(table) > 1:
        tries = [{"columns_are": "days"}, {"columns_are": "stations"}]
        raise table.file.error("the values in a row may be successive days or one day's stations.", tries=tries)
    return True


def _running_on(table: CellTable, block: range, start: str) -> Dates:
    """Return the time of each cell of a block in which the days run on from row to row.

    Empty cells at the end of a row are taken for padding only if all rows have as many, or each row is a month.
    """
    filled = table.block(block).where(bool).reshape(len(table), -1)
    present = np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    times = from_start(start, table.file.options.time_step, present.cumsum() - 1)
    padding, firsts = (table.widths - block[0] - present.sum(axis=1))[:-1], times[:: len(block)]
    if not present.any() or (len(set(padding)) > 1 and (firsts.astype("datetime64[M]") != firsts).any()):
        raise table.file.error("rows end in empty cells, which may be missing days or no days (--columns-are days).")
    return np.where(present.ravel(), times, np.datetime64("NaT"))


def _from_asked(table: CellTable, asked: list[int]) -> Dating:
    """Date the rows by several --date-column: parts from the year down, a date and a time, or by --date-format."""
    columns = [table[at] for at in asked]
    if table.file.options.date_format:
        texts = [" ".join(parts) for parts in zip(*(cells.texts for cells in columns), strict=True)]
        return Dating(dates.parse_dates(Cells.of(table.file, columns[0].name, texts, table.lines)), asked)
    if spellings.is_date(columns[0].texts[0]) or understand(columns[0].name).role == "date":
        days, clock = dates.parse_dates(columns[0]), columns[1:3]
    elif understand(columns[0].name).role in ("month", "day"):
        form = " ".join("%m" if understand(cells.name).role == "month" else "%d" for cells in columns)
        message = f"the first --date-column must be the year, not {columns[0].name!r}."
        raise table.file.error(message, tries=[{"date_format": form}])
    else:
        month, day = (None, columns[1]) if len(columns) == 2 else columns[1:3]
        days, clock = dates.from_parts(columns[0], month, day, by_hand=True), columns[3:5]
    return Dating(dates.add_clock(days, *clock) if clock else days, asked)


def _date_column(table: CellTable, roles: Roles, key: int, spelled: list[int]) -> int:
    """Choose among several columns of dates, as in `opened,from,to,rain`.

    Dates that hardly change, such as a station's opening, drop out. If the rest agree on the day, the finest is taken.
    Else it is the one headed as the date, or the start of the period.
    """
    if set(spelled) <= {key}:
        return key
    sample = table.thinned(300)
    days = {at: tuple(map(_day_written, sample[at].texts)) for at in sorted({key, *spelled})}
    most = max(len(set(column)) for column in days.values())
    moving = [at for at, column in days.items() if len(set(column)) > most / 4]
    if len({days[at] for at in moving}) == 1:
        return max(moving, key=lambda at: (len(table[at].distinct[1]), at == key))
    if roles.get("date") in moving:
        return roles["date"]
    # A day's rain may be dated by its start or by its end. Hours lie on one day.
    starts = [at for at in moving if mentions(words_of(table.names[at]), vocabulary.STARTS)]
    times = {text for at in starts for text in table[at].texts[:200]}
    whole_days = all(re.search(r"[ T]00:00(:00)?$", text) for text in times)
    if len(starts) == 1 and (whole_days or len(set(map(_day_written, times))) < len(times) / 2):
        table.file.note(f"the rows were dated by {table.names[starts[0]]!r}. Else give --date-column.")
        return starts[0]
    names = listing(repr(table.names[at]) for at in moving)
    tries = [{"date_column": table.label(at)} for at in moving]
    raise table.file.error(f"the columns {names} hold different dates.", tries=tries)


def _day_written(text: str) -> tuple[str, ...]:
    """Return the day, month and year in a date's text, in any order, to compare days without parsing them."""
    return tuple(part.lstrip("0") for part in re.findall(r"\d{1,8}|[^\W\d_]{3,}", text)[:3])


def _from_dates(table: CellTable, roles: Roles, key: int, spelled: list[int]) -> Dating:
    """Date the rows by the whole dates in column `key`, and a column with the time of day if there is one."""
    table.file.preview.assign(set(spelled) - {key}, "unused")
    return with_clock(table, dates.parse_dates(table[key]), roles, [*spelled, key])


def _from_parts(table: CellTable, roles: Roles, spelled: list[int], *, by_hand: bool) -> Dating:
    """Date the rows by columns headed `year,month,day` or `year,doy`. A `day` that runs past 31 is that of the year."""
    month = table[roles["month"]] if "month" in roles and "day" in roles else None
    day = roles["day"] if month or "doy" not in roles else roles["doy"]
    if month:
        after_january = dates.whole(table[day], 366)[dates.whole(month, 12) > 1]
        month = None if (after_january > 31).sum() > len(after_january) / 2 else month
    days = dates.from_parts(table[roles["year"]], month, table[day], by_hand=by_hand)
    table.file.preview.assign(spelled, "unused")
    return with_clock(table, days, roles, [*spelled, roles["year"], roles.get("month", day), day])


def _from_values(table: CellTable, roles: Roles) -> Dating:
    """Date the rows by neighbouring columns of whole numbers that count through the calendar: `2001 3 1 4.2`."""
    candidates = [at for at, name in enumerate(table.names[:_SEARCHED_COLUMNS]) if not month_number(name)]
    whole = {at: values for at in candidates if (values := integers(table, at, typos=0.02)) is not None}
    scores = _calendar_scores(table, whole)
    used = list(max(scores, key=scores.__getitem__))
    if not used or len(used) == len(table.names):
        return _without_days(table, roles, whole)
    table.file.note(f"by their values, the dates are in {listing(repr(table.names[at]) for at in used)}.")
    return with_clock(table, _days_in(table, used, np.array([whole[at] for at in used])), roles, used)


def _calendar_scores(table: CellTable, whole: dict[int, Ints]) -> dict[tuple[int, ...], float]:
    """Score three neighbouring columns as a date, and two as a year and its day. `()` has the score to beat."""
    scores: dict[tuple[int, ...], float] = {(): 0.1}
    for at in whole:
        if at + 1 not in whole:
            continue
        if at + 2 in whole:
            parts = np.array([whole[at], whole[at + 1], whole[at + 2]])
            readings = [parts[list(order)] for order in spellings.ORDERS.values() if _is_year(parts[order[0]])]
            # A year with a month and a day goes before a year with a day of the year that is as regular.
            scores[at, at + 1, at + 2] = 0.01 + max((_regularity(calendar_days(*ymd)) for ymd in readings), default=0)
        # The day of a full date and its hour would pass for a short year and its day.
        is_day = scores.get((at - 2, at - 1, at), 0) > 0.1 and whole[at - 2].min() >= 100
        counts_days = (whole[at + 1] > 12).mean() > 0.02 and len(table) > 1 and not is_day
        if counts_days and _is_year(whole[at]) and not mentions(words_of(table.names[at]), vocabulary.WATER_YEAR):
            scores[at, at + 1] = _regularity(ordinal_days(whole[at], whole[at + 1]))
    return scores


def _is_year(values: Ints) -> bool:
    """Whether the values, typos aside, could be years of two digits or of four."""
    return bool(max((values < 100).mean(), ((values >= 1600) & (values < 3000)).mean()) > 0.98)


def _regularity(days: Dates) -> float:
    """Score how closely dates follow the calendar: 1 for day after day, less with gaps, 0 if out of order."""
    if np.isnat(days).mean() > 0.03:
        return 0.0
    steps = np.diff(days[~np.isnat(days)]).astype(np.int64)
    if not steps.any():
        return 0.2
    if min((steps > 0).mean(), (steps < 0).mean()) > 0.1:
        return 0.0
    steps = abs(steps[steps != 0])
    return float((steps == 1).mean() + 0.3 * ((steps > 1) & (steps < 28)).mean())


def _days_in(table: CellTable, used: list[int], parts: Ints) -> Dates:
    """Return the dates in the `used` columns: a year and its day, or a day, month and year in any order."""
    if len(used) == 2:
        return dates.from_parts(table[used[0]], None, table[used[1]], by_hand=True)
    short = bool(np.median(parts, axis=1).max() < 100)
    for at, part in zip(used, parts, strict=True):  # to refuse the typos
        if np.median(part) >= 100:
            refuse_stray_years(table[at], dates.whole(table[at], 9999))
        else:
            dates.whole(table[at], 99)
    orders = [order for order, (year, _, _) in spellings.ORDERS.items() if short or parts[year].min() >= 100]
    rows = np.ones(len(table), bool)
    return days_in_order(table[used[0]], parts, rows & (orders != ["ymd"]), rows & short, orders)


def _without_days(table: CellTable, roles: Roles, whole: dict[int, Ints]) -> Dating:
    """Date a table with no column of days, whose rows must be a year, a month and 31 values. Else refuse it."""
    for at, years in whole.items():
        months = whole.get(at + 1)
        if months is not None and ((years >= 1600) & (months >= 1) & (months <= 12)).mean() > 0.97:
            if len(table.names) - at - 2 < 28:
                raise table.file.no_table(MONTHLY, tries=_scattered_parts(whole))
            years, months = dates.years_of(table[at]), dates.whole(table[at + 1], 12)
            days = dates.month_rows(calendar_years(table.file, years, months), months)
            first = first_day(table, at + 2, days)
            table.file.note(f"each row was read as a year, a month and, from {table.names[first]!r}, its 31 days.")
            return refuse_short_months(table, Dating(days, [at, at + 1], range(first, first + 31)))
    if "month" in roles or sum(bool(month_number(name)) for name in table.names) >= 12:
        raise table.file.no_table(MONTHLY)
    if "year" in roles and len(table[roles["year"]].distinct[1]) > len(table) / 12:
        raise table.file.no_table("the data is yearly; weathergen needs daily rainfall.")
    tries = _scattered_parts(whole)
    raise table.file.no_table("cannot tell which columns hold the dates.", tries=tries, needs=dates.NEEDS_START)


def _scattered_parts(whole: dict[int, Ints]) -> list[dict[str, list[str]]]:
    """Return --date-column for any columns that make a calendar, though they are no neighbours: `1 4.2 2001 3`."""
    years = [at for at, values in whole.items() if np.median(values) >= 1600]
    found = ((year, *rest) for year in years for rest in permutations(whole.keys() - {year}, 2))
    regular = (parts for parts in found if _regularity(calendar_days(*(whole[at][:400] for at in parts))) > 0.5)
    return [{"date_column": [str(at + 1) for at in parts]} for parts in regular]
