"""Rewrites files that are not quite tables, for `Service.prepare`. Every line keeps its line number."""

import re
from dataclasses import replace

from weathergen.readers.containers.text import Text

# From a title like "Rain: Daily" to the next blank line.
_CLIFLO_RAIN = re.compile(r"(?ms)^Rain: .*?(?=\n[\s,]*\n|\Z)")
_CLIGEN_DAY = re.compile(
    r"""^([ \t]*\d\d?[ \t]+\d\d?[ \t]+\d+)      # day, month and year: 31 1 2001
    [ \t]+(\d+)                                 # the number of breakpoints
    ((?:[ \t]+\S+){6})[ \t]*                    # temperatures, radiation, wind and dew point
    ((?:\n[ ]*[\d.]+[ \t]+[\d.]+[ ]*$)*)        # a line for each breakpoint: 14.50 6.2
    """,
    re.MULTILINE | re.VERBOSE,
)


def cliflo_rain(text: Text) -> Text:
    """Keep only the table titled `Rain: ...` of a download from NIWA's CliFlo, which has one for each quantity."""
    block = _CLIFLO_RAIN.search(text.content)
    if not block or text.file.options.skip_rows:
        return text
    above = text.content.count("\n", 0, block.start())
    return Text(text.file.with_options(skip_rows=above), "\n" * above + block[0] + "\n", text.guessed_encoding)


def cligen_days(text: Text) -> Text:
    """Replace the breakpoints of a CLIGEN file by each day's total.

    In place of its rain, a day gives the number of lines below it, each with an hour and the running total. This day
    had 6.2 mm:

        31 1 2001 2 8.1 1.4 120 3.0 270 0.5
        13.00 0.0
        14.50 6.2
    """

    def with_total(day: re.Match[str]) -> str:
        points = day[4].split()[1::2]
        if len(points) != int(day[2]):
            line = text.content.count("\n", 0, day.end(2)) + 1
            raise text.file.error(f"the day has {len(points)} breakpoints where {day[2]} are announced.", line)
        return " ".join([*day[1].split(), *(points[-1:] or "0"), *day[3].split()]) + "\n" * len(points)

    return replace(text, content=_CLIGEN_DAY.sub(with_total, text.content))


def ncdc_months(text: Text) -> Text:
    """Rewrite NOAA's TD-3200 as comma-separated rows of station, year, month and 31 amounts.

    The file has a line for each month and element, with 12 characters for each listed day: the day, the hour, the value
    and two flags. `0507 00025 0` is 0.25 inches on the 5th.
    """
    rows = []
    for number, line in enumerate(text.content.split("\n"), 1):
        if line[11:15] != "PRCP":
            rows.append("")
            continue
        days = re.findall(r"(\d\d)\d\d([ -]\d{5})(.)(.)", f"{line[30:]}  ")
        if line[15:17] != "HI" or f"{len(days):03d}" != line[27:30]:
            raise text.file.error("the line is damaged or truncated, or is not in hundredths of an inch.", number)
        # A and B are totals of the days marked S. Quality 2 and 3 are invalid, and a replacement follows the former.
        valid = {int(day): value for day, value, kind, quality in days if kind not in "ABMS" and quality not in "23"}
        rows.append(",".join([line[3:9], line[17:21], line[21:23], *(valid.get(day, "") for day in range(1, 32))]))
    return replace(text, content="\n".join(rows))
