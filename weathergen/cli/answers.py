"""Printing design tables, droughts and rarities: the answer first, and what it is compared with apart from it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from weathergen.cli.terminal import plain, print_table
from weathergen.climate.wording import change_words
from weathergen.design.amounts.exceedances import passed_words
from weathergen.records.durations import duration_adjective, duration_words
from weathergen.records.output_units import mm_per
from weathergen.records.rounding import asked_years, chance, depth, expected_count, share_words, significant
from weathergen.writers import wording

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.writers.grid import Line, Scale

_ON_ONE_LINE = 4  # the most return periods whose intervals fit beside their amounts


def _level(table: "pd.DataFrame") -> str:
    return f"{table.attrs['confidence'] * 100:g}%" if table.attrs["confidence"] else ""


def _setting(table: "pd.DataFrame") -> str:
    run = table.attrs
    parts = [wording.totals_words(run)]
    if run["window"] == "blocks":
        parts.append("blocks")
    if run["change"]:
        parts.append(f"changed climate: {change_words(run['change'])}")
    return ", ".join(parts)


def _print_footer(table: "pd.DataFrame", error: str = "") -> None:
    print(f"\n{table.attrs['years']:,} simulated years, seed {table.attrs['seed']}{error}.")
    for note in table.attrs["notes"]:
        print(note)


def print_design(table: "pd.DataFrame", scale: "Scale") -> None:
    """A design or drought table."""
    from weathergen.writers.grid import grid_lines

    lines, level = grid_lines(table), _level(table)
    # With one station, no line needs its name.
    if table["station"].nunique() == 1:
        lines = [line._replace(station="") for line in lines]
    answers = [line for line in lines if line.method == "simulation"]
    lowest = "lowest " * (table.attrs.get("extreme") == "lowest")
    if len(answers) == len(answers[0].cells) == 1 and not math.isnan(answers[0].cells[0]["amount_mm"]):
        _print_sentence(table, answers[0], scale, lowest)
    else:
        intervals = f", with {level} intervals" if level else ""
        what = f"{lowest}{scale.quantity} in {scale.unit_in_words}".capitalize()
        print(plain(f"{what} by simulation{intervals} ({_setting(table)})"))
        _print_grid(answers, scale, answer=True)
        _print_checks(answers, scale)
    if others := [line for line in lines if line.method != "simulation" and line.has("amount_mm")]:
        print(f"\nFor comparison, in {scale.unit_in_words} (gev and gumbel are fitted to the observed maxima)")
        _print_grid(others, scale, answer=False)
    column = "record_counted" if lowest else "observed_mm"
    if seen := [line for line in answers if line.has(column)]:
        _print_observed(seen, scale)
    _print_footer(table, _largest_error([row for line in answers for row in line.cells], scale.units, bool(lowest)))


def _largest_error(rows: Sequence[dict[str, Any]], units: str, lowest: bool) -> str:
    """Relative, but for droughts, whose amounts can be next to nothing."""
    rows = [row for row in rows if row["amount_mm"] > 0]
    if not rows:
        return ""
    if lowest:
        largest = max(row["mc_error_mm"] for row in rows) / mm_per(units)
        return f"; Monte Carlo error {significant(largest, 1)} {units} at most"
    return f"; Monte Carlo error {max(row['mc_error_mm'] / row['amount_mm'] for row in rows):.1%} at most"


def _print_sentence(table: "pd.DataFrame", line: "Line", scale: "Scale", lowest: str) -> None:
    row = line.cells[0]
    amount, lower, upper = (scale.text(row[name], line.duration) for name in ("amount_mm", "lower_mm", "upper_mm"))
    what = f"{asked_years(row['return_period'])}-year {lowest}{duration_adjective(line.duration)} {scale.quantity}"
    interval = f" ({_level(table)} interval {lower} to {upper})" if lower else ""
    print(plain(f"The {what} at {row['station']} is {amount} {scale.unit}{interval}."))
    side = "less" if lowest else "more"
    print(plain(f"By simulation; {_setting(table)}. The chance of {side} in any year is {chance(row['aep'])}."))
    if line.has("record_passed"):
        print(f"The record passed it {passed_words(row)}.")
    if line.has("without_prior_mm"):
        free = scale.text(row["without_prior_mm"], line.duration)
        print(f"Without the prior on the tail's shape it would be {free} {scale.unit}.")


def _print_checks(lines: Sequence["Line"], scale: "Scale") -> None:
    """How often the record passed the amounts, and what they are without the prior where that lowers them much."""
    headers = _period_headers(lines[0])
    if counted := [line for line in lines if line.has("record_passed")]:
        print("\nTimes that the record passed each amount (and times expected)")
        cells = [[str(line.record_years), *map(_passed_cell, line.cells)] for line in counted]
        _print_lines(counted, ["years", *headers], cells)
    if lowered := [line for line in lines if line.has("without_prior_mm")]:
        print(f"\nWithout the prior on the tail's shape, where it lowers an amount much, in {scale.unit_in_words}")
        cells = [[scale.text(row["without_prior_mm"], line.duration) for row in line.cells] for line in lowered]
        _print_lines(lowered, headers, cells)


def _passed_cell(row: dict[str, Any]) -> str:
    if math.isnan(row["record_passed"]):
        return ""
    return f"{row['record_passed']:,.0f} ({expected_count(row['record_expected'])})"


def _print_lines(lines: Sequence["Line"], headers: list[str], cells: list[list[str]], *, methods: bool = False) -> None:
    """A table whose rows start with the station, if there are several, and the duration."""
    several = bool(lines[0].station)
    left = ["station"] * several + ["duration"] + ["method"] * methods
    rows = []
    for line, own in zip(lines, cells, strict=True):
        rows.append([line.station] * several + [duration_words(line.duration)] + [line.method] * methods + own)
    print_table([*left, *headers], rows, left=len(left))


def _period_headers(line: "Line") -> list[str]:
    return [f"{asked_years(row['return_period'])}-year" for row in line.cells]


def _print_grid(lines: Sequence["Line"], scale: "Scale", *, answer: bool) -> None:
    narrow = len(lines[0].cells) <= _ON_ONE_LINE

    def cell(row: dict[str, Any]) -> str:
        amount, lower, upper = (
            scale.text(row[name], row["duration"]) for name in ("amount_mm", "lower_mm", "upper_mm")
        )
        if lower and narrow:
            return f"{amount} ({lower} to {upper})"
        return f"{amount}\n{lower}-{upper}" if lower and answer else amount

    headers = _period_headers(lines[0])
    if answer:
        headers = [f"{text}\n{chance(row['aep'])}" for text, row in zip(headers, lines[0].cells, strict=True)]
    _print_lines(lines, headers, [[cell(row) for row in line.cells] for line in lines], methods=not answer)
    if answer:
        print("Under each return period is the chance in any year.")


def _print_observed(lines: Sequence["Line"], scale: "Scale") -> None:
    print(f"\nCounted in the record, as far as it reaches, in {scale.unit_in_words}")
    headers = _period_headers(lines[0])
    cells = [[scale.text(row["observed_mm"], line.duration) for row in line.cells] for line in lines]
    if "record_lowest_mm" in lines[0].cells[0]:
        headers += ["lowest", "from", "its days\nmissing", "totals\ncounted"]
        for line, own in zip(lines, cells, strict=True):
            record = line.cells[0]
            lowest = scale.text(record["record_lowest_mm"], line.duration)
            about = [record["record_lowest_first"], f"{record['record_lowest_missing']:.0f}"] if lowest else ["", ""]
            own += [lowest, *about, share_words(record["record_counted"])]
    _print_lines(lines, headers, cells)


def print_rarity(table: "pd.DataFrame", units: str) -> None:
    rows, level = table.to_dict("records"), _level(table)
    answers = [row for row in rows if row["method"] == "simulation"]

    def listed(title: str, own: list[dict[Any, Any]]) -> None:
        cells = [
            [row["station"], row["method"], duration_words(row["duration"]), *_rarity_cells(row, units)] for row in own
        ]
        print_table(["station", "method", "duration", units, *_rarity_headers(level)], cells, title=title, left=3)

    if len(answers) == 1:
        row = answers[0]
        period, interval = wording.rarity(row)
        what = f"{depth(row['amount_mm'], units)} {units} in {duration_words(row['duration'])} at {row['station']}"
        print(
            plain(f"{what} has a return period of {period} years{f' ({level} interval: {interval})' * bool(interval)}.")
        )
        odds = "" if math.isnan(row["aep"]) else f" The chance of as much in any year is {chance(row['aep'])}."
        print(plain(f"By simulation; {_setting(table)}.{odds}"))
    else:
        listed(f"Return periods in years ({_setting(table)})", answers)
    if others := [row for row in rows if row["method"] != "simulation" and not math.isnan(row["return_period"])]:
        listed("\nFor comparison (gev and gumbel are fitted to the observed maxima)", others)
    _print_footer(table)


def _rarity_headers(level: str) -> list[str]:
    return ["return period", f"{level} interval" if level else "", "chance a year"]


def _rarity_cells(row: dict[Any, Any], units: str) -> list[str]:
    return [depth(row["amount_mm"], units), *wording.rarity(row), "" if math.isnan(row["aep"]) else chance(row["aep"])]


def print_events(table: "pd.DataFrame", units: str, *, footer: bool) -> None:
    cells = [
        [row["station"], duration_words(row["duration"]), row["first"], row["last"], *_rarity_cells(row, units)]
        for row in table.to_dict("records")
    ]
    title = f"The record's largest events, and their return periods by simulation ({_setting(table)})"
    print_table(
        ["station", "duration", "from", "to", units, *_rarity_headers(_level(table))], cells, title=title, left=4
    )
    if footer:
        _print_footer(table)
