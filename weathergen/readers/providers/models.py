"""Reads the input files of hydrologic and crop models that are not ordinary tables: SWAT, SWAT+, AquaCrop and Raven."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weathergen.readers.cells import spellings
from weathergen.readers.cells.column import Cells
from weathergen.readers.cells.numbers import is_value, numbers
from weathergen.readers.cells.places import station
from weathergen.readers.cells.table import CellTable
from weathergen.readers.containers.text import SPACES, Text
from weathergen.readers.dates import parsing as dates
from weathergen.readers.dates.times import from_start, steps_of
from weathergen.readers.file import File
from weathergen.readers.finding import fixed
from weathergen.readers.finding.rows import Header, split_table
from weathergen.readers.series import MONTHLY, Series
from weathergen.records.likeness import looks_like_rain
from weathergen.records.measures import measured_names
from weathergen.records.record import Station
from weathergen.records.units import MM, Unit, rain_unit
from weathergen.system.arrays import Dates, Floats
from weathergen.system.words import listing

_SWAT_MISSING = (-99.0,)
# "20010131", or "20010131,60" with the minutes of a step, or "2001 1 31 9" with the hour at which the days begin.
_START_DATE = re.compile(r"\s*([^\s,;]{6,}|\d{4} \d\d? \d\d?)(?:[\s,]+(\d+))?[\s,;]*")
_RAVEN_MISSING = (-1.2345,)
_RAVEN_UNIT = rain_unit("mm/d") or MM
_RAVEN_NAMES = {"TEMP_DAILY_MIN": "tasmin", "TEMP_MIN": "tasmin", "TEMP_DAILY_MAX": "tasmax", "TEMP_MAX": "tasmax"}
_RAVEN_NAMES |= {"TEMP_DAILY_AVE": "tas", "TEMP_AVE": "tas", "PET": "pet"}
_RAVEN_WEATHER = {"SW_RADIA": "radiation MJ/m2/day", "REL_HUMIDITY": "humidity fraction"}
_RAVEN_BLOCK = re.compile(
    r"""^[ \t]*:(?:
        Gauge[ \t]+(?P<gauge>[^\n#]*)                               # :Gauge Hilltop
        | (?P<multi>Multi)?Data\b(?P<body>.*?)(?:^[ \t]*:End|\Z)    # from :Data or :MultiData to its :End
    )""",
    re.IGNORECASE | re.MULTILINE | re.DOTALL | re.VERBOSE,
)


def _series(rows: CellTable, found: Station, times: Dates, values: dict[str, Floats], unit: Unit | None = MM) -> Series:
    """Build a `Series` in the model's unit, which --units may override."""
    return Series(rows.file, found, times, values, rows.lines, unit=rows.file.settle_unit(unit), coded=True)


def _swat_values(rows: CellTable, first: int) -> dict[str, Floats]:
    """Return the variables in the columns from `first` on, which SWAT's files do not name.

    One value a row is rainfall if it looks like it. Two are the maximum and minimum temperature.
    """
    columns = [numbers(rows[at], missing=_SWAT_MISSING, rain=True) for at in range(first, len(rows.names))]
    if len(columns) == 2 and (columns[0] < columns[1]).mean() < 0.02:
        return {"tasmax": columns[0], "tasmin": columns[1]}
    if len(columns) == 1 and (rows.file.options.column or looks_like_rain(columns[0])):
        return {"pr": columns[0]}
    raise rows.file.no_table("the values do not look like rainfall.", needs={"column": "1, if they are"})


def is_swat_plus(head: str) -> bool:
    """Return whether the second line has the headings of a SWAT+ weather file."""
    return bool(re.match(r".*\n\s*nbyr\s+tstep\s+lat", head))


def read_swat_plus(text: Text) -> Iterator[Series]:
    """Read a SWAT+ weather file, whose rows have a year, a day of the year and the values.

    hill.pcp: a title
    nbyr tstep lat lon elev
    1 0 47.1 8.2 610
    2001 31 4.5
    """
    place = [*text.head[2].split(), "", "", "", "", ""]
    width = len("".join(text.head[3:4]).split())
    names = ["year", "day of year", *["value"] * max(width - 2, 1)]
    rows = split_table(text, Header(names, SPACES, 3), 0, str.isdigit)
    times = dates.from_parts(rows[0], None, rows[1])
    if place[1] != "0":
        # Finer data has the month, the day and the number of the step too.
        step = dates.whole(rows[width - 2], 1440)
        times = times + ((step - 1) * (86_400 // step.max())).astype("timedelta64[s]")
    values = _swat_values(rows, 2 if place[1] == "0" else width - 1)
    yield replace(_series(rows, station(text.file.stem, "", *place[2:5]), times, values), stamps="start")


def is_swat_2012(head: str) -> bool:
    """Return whether four lines, one with latitudes, are followed by SWAT 2012's fixed-width rows."""
    return bool(re.match(r"(.*\n){4}(\d{4}[ \d]{2}\d([ \d-]{2}\d\.\d)+ *\n){2}", head + "\n")) and "lati" in head


def read_swat_2012(text: Text) -> Iterator[Series]:
    """Read SWAT 2012's .pcp file. Four lines give the gauges' names, latitudes, longitudes and elevations.

    Each row has a year, a day of the year, and five characters for each gauge: `2001031004.5000.0`.
    """
    cut = fixed.cut_at(text, [4, 3, 5])
    count = (len(text.head[4].rstrip()) - 7) // 5
    names = [name.strip() for name in text.head[0].removeprefix("Station").split(",") if name.strip()]
    if len(set(names)) != count:
        names = [f"{text.file.stem}_{at + 1}" for at in range(count)] if count > 1 else [text.file.stem]
    rows = split_table(cut, Header(["year", "day of year", *names], "\t", 4), 0, str.isdigit)
    times = dates.from_parts(rows[0], None, rows[1])
    for at, name in enumerate(names):
        found = station(name, "", *(line[7 + 5 * at : 12 + 5 * at] for line in text.head[1:4]))
        rain = numbers(rows[at + 2], missing=_SWAT_MISSING, rain=True)
        if not looks_like_rain(rain):
            raise text.file.no_table("the values do not look like rainfall. Give SWAT's .pcp file.")
        yield _series(rows, found, times, {"pr": rain})


def _start_line(text: Text) -> int | None:
    """Return the index of a line with only a date that stands above bare values, or None."""
    for at, line in enumerate(text.head[:5]):
        first = _START_DATE.fullmatch(line)
        below = [re.split(r"[\s,;]+", row.strip(" \t,;")) for row in text.head[at + 1 : at + 30]]
        if first and spellings.is_date(first[1]) and len(below) > 1:
            cells = [cell for row in below for cell in row]
            short = all(is_value(cell) and len(cell.partition(".")[0]) < 6 for cell in cells)
            return at if short and max(map(len, below)) <= 2 else None
    return None


def has_start_date(text: Text) -> bool:
    """Return whether the file is a start date above bare values, and --start-date does not override it."""
    return not text.file.options.start_date and _start_line(text) is not None


def read_from_start_date(text: Text) -> Iterator[Series]:
    """Read a start date above bare values, as ArcSWAT, QSWAT and the SWAT+ Editor import them.

    A blank line is a missing day.

        20010131
        4.5
        0.0
    """
    above = (_start_line(text) or 0) + 1
    date, minutes = _START_DATE.findall(text.head[above - 1])[0]
    start = dates.parse_dates(Cells.of(text.file, "start date", [date], above))[0]
    # `12,5` is one value with a decimal comma, unless SWAT's name for temperatures says otherwise.
    two_points = re.search(r"\.\d*[, \t]+-?\d|, *-?\d+\.", "\n".join(text.head[above:]))
    pairs = bool(two_points) or text.file.stem.lower().startswith("tmp")
    separator = ("," if "," in text.head[above] else SPACES) if pairs else ";"
    rows = split_table(text, Header(["value"] * (2 if pairs else 1), separator, above), 0, is_value)
    step = f"{minutes}min" if int(minutes or 0) and " " not in date else "1d"
    times = from_start(str(start), step, steps_of(rows))
    name = re.sub(r"^(pcp|tmp)_(?=.)", "", text.file.stem)
    yield replace(_series(rows, Station(name), times, _swat_values(rows, 0), None), stamps="start")


def is_aquacrop(head: str) -> bool:
    """Return whether the file begins with AquaCrop's lines for the kind of record and its first day."""
    return bool(re.match(r".*\n\s*[123]\s*:.*daily.*\n(\s*\d+\s*:.*\n){3}", head))


def read_aquacrop(text: Text) -> Iterator[Series]:
    """Read AquaCrop's .PLU file: a title, lines like `2001 : First year`, a rule of `===`, and a value a day."""
    kind, day, month, year = (int(line.partition(":")[0]) for line in text.head[1:5])
    above = next((at + 1 for at, line in enumerate(text.head[:12]) if line.lstrip().startswith("==")), 8)
    if "rain" not in "".join(text.head[5:above]).casefold():
        raise text.file.no_table("this AquaCrop file is not rainfall. Give the .PLU file.")
    if kind != 1:
        raise text.file.no_table(MONTHLY.replace("monthly", "monthly" if kind == 3 else "given every 10 days"))
    start = dates.parse_dates(Cells.of(text.file, "first day", [f"{year:04d}-{month}-{day}"], 3))[0]
    rows = split_table(text, Header(["rain"], SPACES, above), 0, is_value)
    yield _series(rows, Station(""), start + np.arange(len(rows)), {"pr": numbers(rows[0], rain=True)})


def is_raven(head: str) -> bool:
    """Return whether the file has Raven's `:Data`, `:MultiData` or `:RedirectToFile` command."""
    return bool(re.search(r"^[ \t]*:(multidata\s*$|(data|redirecttofile)[ \t]+\S+)", head, re.MULTILINE))


def read_raven(text: Text) -> Iterator[Series]:
    """Read Raven's .rvt file, with a series for each block of data. It belongs to the `:Gauge` above it."""
    found, line, position, height = Station(""), 0, 0, ""
    others = re.findall(r"(?im)^[ \t]*:RedirectToFile[ \t]+(\S+)", text.content)
    if others:
        if not re.search(r"(?im)^[ \t]*:(Multi)?Data\b", text.content):
            raise text.file.no_table(f"the values are in other files. Give those with rainfall: {listing(others)}.")
        text.file.note(f"the files that it redirects to were not read: {listing(others)}.")
    for block in _RAVEN_BLOCK.finditer(text.content):
        line, position = line + text.content.count("\n", position, block.start()), block.start()
        if block["gauge"] is not None:
            about = re.split(r"(?i):(?:Multi)?Data|:EndGauge", text.content[block.end() : block.end() + 2000])[0]
            facts = (re.findall(rf"(?i):{key}\s+(\S+)", about) for key in ("Latitude", "Longitude", "Elevation"))
            found = station(block["gauge"].strip(), "", *("".join(fact[:1]) for fact in facts))
            height = "".join(
                f"{float(own):g} m" for own in re.findall(r"(?i):MeasurementHeight\s+(\d+\.?\d*)", about)[:1]
            )
        elif text.file.wants(found):
            yield _raven_block(Text(text.file, "\n" * line + block["body"].replace(",", " ")), line, found, height)


def _raven_block(text: Text, line: int, found: Station, height: str) -> Series:
    """Read one block of either form. `text` is `line` empty lines, then what follows the word `Data`.

    `height` is that of the gauge's wind, such as "10 m", or empty.

    :Data PRECIP mm/d               :MultiData
    2001-01-31 00:00:00 1.0 365     2001-01-31 00:00:00 1.0 365
    4.5                             :Parameters PRECIP TEMP_MIN
                                    :Units mm/d C
                                    4.5 -1.0
    """
    top = [row.partition("#")[0].split() for row in text.content[line:].split("\n", 4)[:4]] + [[]] * 3
    names, units = (top[0][:1], top[0][1:]) if top[0] else (top[2][1:], top[3][1:])
    times, minutes = _raven_times(text, top[1], line + 2)
    rows = split_table(text, Header(names or ["value"], SPACES, line + (2 if top[0] else 4)), 0, is_value)
    if len(rows) != len(times):
        raise text.file.error(f"the block has {len(rows):,} rows where {top[1][3]} are announced.", line + 2)
    columns = {name.upper(): numbers(rows[at], missing=_RAVEN_MISSING) for at, name in enumerate(names)}
    known = {**_RAVEN_NAMES, **measured_names(_RAVEN_WEATHER | {"WIND_VEL": f"wind {height} m/s"})}
    values = {known[name]: column for name, column in columns.items() if name in known}
    wet, label = _raven_precipitation(text.file, list(columns), line + 1), ""
    if wet:
        values["pr"] = np.round(sum(columns[name] for name in wet), 10)
        label = dict(zip(columns, units, strict=False)).get(wet[0], "")
    unit = _raven_unit(text.file, label, minutes)
    return replace(_series(rows, found, times, values, unit), stamps="start", pet_unit=_RAVEN_UNIT)


def _raven_times(text: Text, fields: list[str], line: int) -> tuple[Dates, int]:
    """Return a block's times and its step in minutes, from its date, time, step (in days or HH:MM) and count."""
    try:
        date, clock, step, count = fields[:4]
        minutes = int(step[:2]) * 60 + int(step[3:5]) if ":" in step else round(float(step) * 1440)
        steps = np.arange(min(int(count), len(text.content)))
        return from_start(f"{date}T{clock.zfill(8)[:5]}", f"{minutes}min", steps), minutes
    except ValueError:
        raise text.file.error("expected a date, a time, a step and a number of values.", line) from None


def _raven_precipitation(file: File, names: list[str], line: int) -> list[str]:
    """Return the columns that add up to the precipitation: PRECIP, or else RAINFALL and any SNOWFALL."""
    parts = ["PRECIP"] if "PRECIP" in names else [name for name in names if name in ("RAINFALL", "SNOWFALL")]
    if parts == ["SNOWFALL"]:
        raise file.error("snowfall stands apart from the rain, so neither is the day's total.", line)
    return parts


def _raven_unit(file: File, label: str, minutes: int) -> Unit | None:
    """Return mm/day, with a note if the block's label differs; or None if --units is given.

    Raven takes rain as mm a day at every time step, even under `:Data PRECIP mm/h`.
    """
    labelled, one = rain_unit(label), np.ones(1)
    if file.options.unit:
        return None
    if labelled and not np.allclose(labelled.to_mm(one, 60 * minutes), _RAVEN_UNIT.to_mm(one, 60 * minutes)):
        file.note(
            f"the rainfall was read as mm/day, as Raven does, which ignores the label {label!r}. "
            f"If the label is right, give --units {label}."
        )
    return _RAVEN_UNIT
