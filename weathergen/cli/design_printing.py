"""Printing the results of `design` and `droughts`: the simulated answer first, then what it is compared with."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from weathergen.cli.range_printing import print_amount_ranges, print_event_ranges, print_rarity_ranges, print_way_to_all
from weathergen.cli.terminal import plain, print_table
from weathergen.climate.wording import change_words
from weathergen.design.amounts.areal_reduction import AREAL_REDUCTION
from weathergen.design.amounts.exceedances import passed_words
from weathergen.records.durations import duration_adjective, duration_words
from weathergen.records.output_units import mm_per
from weathergen.records.rounding import asked_years, chance, depth, expected_count, share_words, significant
from weathergen.writers import summary, wording

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.writers.grid import Line, Scale

_MAX_PERIODS_WITH_INLINE_INTERVALS = 4  # with more, an interval goes below its amount
_DURATIONS_WITH_CHECKS, _AMOUNTS_WITH_CHECKS = 3, 4


def _confidence(table: "pd.DataFrame") -> str:
    """Return the confidence level of a table's intervals, as in "90%"; empty if it has none."""
    return f"{table.attrs['confidence'] * 100:g}%" if table.attrs["confidence"] else ""


def _conditions(table: "pd.DataFrame") -> str:
    """Return the season, window and climate that a table holds for, as in "calendar year, blocks"."""
    run = table.attrs
    parts = [wording.totals_words(run)]
    if run["window"] == "blocks":
        parts.append("blocks")
    if run["change"]:
        parts.append(f"changed climate: {change_words(run['change'])}")
    return ", ".join(parts)


def _print_footer(table: "pd.DataFrame", error: str = "") -> None:
    """Print the length and seed of the simulation, its Monte Carlo `error` if given, and the table's notes."""
    print(f"\n{table.attrs['years']:,} simulated years, seed {table.attrs['seed']}{error}.")
    for note in table.attrs["notes"]:
        print(note)


def _is_drought(table: "pd.DataFrame") -> bool:
    return table.attrs.get("extreme") == "lowest"


def _quantity(table: "pd.DataFrame", scale: "Scale", duration: str = "") -> str:
    """Return what the amounts are, as in "lowest 90-day rainfall"."""
    return " ".join(filter(None, ["lowest" if _is_drought(table) else "", duration, scale.quantity]))


def print_design(table: "pd.DataFrame", scale: "Scale") -> None:
    """Print a design or drought table: the simulated amounts, the other methods, and the record's own amounts.

    Of many stations, those are of the areal mean only, and the stations are printed as a range.
    """
    from weathergen.writers.grid import grid_lines

    listed, summed_up = summary.listed_rows(table), summary.is_summed_up(table)
    lines = grid_lines(listed) if len(listed) else []
    if table["station"].nunique() == 1:  # no line needs its name
        lines = [line._replace(station="") for line in lines]
    answers = [line for line in lines if line.method == "simulation"]
    with_checks = not summed_up or _leaves_room_for_checks(answers)
    if answers:
        _print_answers(table, answers, scale)
    if summed_up or AREAL_REDUCTION in table:
        print_amount_ranges(table, scale, _range_title(table, scale))
    if answers and with_checks and not _is_one_amount(answers):
        _print_checks(answers, scale)
    if today := wording.today_words(listed, scale):
        print(today)
    _print_design_life(table, answers, scale)
    if with_checks:
        _print_comparison([line for line in lines if line.method != "simulation" and line.has("amount_mm")], scale)
        _print_observed(answers, scale, drought=_is_drought(table))
    rows = table[table["method"] == "simulation"].to_dict("records")
    _print_footer(table, _largest_error(rows, scale.units, drought=_is_drought(table)))
    if summed_up:
        print_way_to_all(table, maps=True)


def _leaves_room_for_checks(answers: Sequence["Line"]) -> bool:
    """Tell whether the areal mean's checks still fit on one screen with these answers and the stations' range."""
    return len(answers) <= _DURATIONS_WITH_CHECKS and sum(len(line.cells) for line in answers) <= _AMOUNTS_WITH_CHECKS


def _is_one_amount(lines: Sequence["Line"]) -> bool:
    return len(lines) == len(lines[0].cells) == 1 and lines[0].has("amount_mm")


def _place(table: "pd.DataFrame", station: str) -> str:
    """Return where a single answer holds: at its station or, of many, "over the area"."""
    return "over the area" if summary.is_summed_up(table) else f"at {station}"


def _print_area(table: "pd.DataFrame") -> None:
    if sentence := summary.area_words(table):
        print(sentence)


def _range_title(table: "pd.DataFrame", scale: "Scale") -> str:
    """Return the title of the stations' range. Without an areal mean it comes first, and has to say what it is of."""
    stations = f"the {summary.stations_words(table)}"
    if summary.has_areal_mean(table):
        return f"\nIn {stations}, in {scale.unit_in_words}"
    what = f"{_quantity(table, scale)} in {scale.unit_in_words}".capitalize()
    return f"{what} by simulation in {stations}, each fitted alone ({_conditions(table)})"


def _print_answers(table: "pd.DataFrame", lines: Sequence["Line"], scale: "Scale") -> None:
    """Print the simulated amounts: a single one as a sentence, several as a grid."""
    if _is_one_amount(lines):
        _print_sentence(table, lines[0], scale)
    else:
        intervals = f", with {_confidence(table)} intervals" if _confidence(table) else ""
        what = f"{_quantity(table, scale)} in {scale.unit_in_words}".capitalize()
        print(plain(f"{what} by simulation{intervals} ({_conditions(table)})"))
        _print_grid(lines, scale, answer=True)
        print(f"The percentages are annual {'non-exceedance' if _is_drought(table) else 'exceedance'} probabilities.")
    _print_area(table)


def _print_comparison(lines: Sequence["Line"], scale: "Scale") -> None:
    """Print the amounts of the other methods, if there are any."""
    if lines:
        print(f"\nFor comparison, in {scale.unit_in_words} (gev and gumbel are fitted to the observed maxima)")
        _print_grid(lines, scale, answer=False)


def _print_design_life(table: "pd.DataFrame", lines: Sequence["Line"], scale: "Scale") -> None:
    """Print the chance that each amount is passed during the design life, and the amount for the accepted risk."""
    life = table.attrs.get("design_life")
    if not life or not lines:
        return
    print(f"\nChance that each amount is passed at least once {wording.life_words(table.attrs)}")
    headers = _period_headers(lines[0])
    cells = [["" if math.isnan(row["life_risk"]) else chance(row["life_risk"]) for row in line.cells] for line in lines]
    if life["risk"]:
        headers.append(f"amount for a chance\nof {chance(life['risk'])}, in {scale.unit_in_words}")
        for line, own in zip(lines, cells, strict=True):
            own.append(wording.life_amount_words(line.cells[0], scale))
    _print_lines(lines, headers, cells)


def _largest_error(rows: Sequence[dict[str, Any]], units: str, *, drought: bool) -> str:
    """Return the footer's clause on the largest Monte Carlo error.

    It is a percentage, except for droughts, whose amounts can be close to zero.
    """
    rows = [row for row in rows if row["amount_mm"] > 0]
    if not rows:
        return ""
    if drought:
        largest = max(row["mc_error_mm"] for row in rows) / mm_per(units)
        return f"; Monte Carlo error {significant(largest, 1)} {units} at most"
    return f"; Monte Carlo error {max(row['mc_error_mm'] / row['amount_mm'] for row in rows):.1%} at most"


def _print_sentence(table: "pd.DataFrame", line: "Line", scale: "Scale") -> None:
    """Print a table's only amount in sentences, with its interval and its checks."""
    row = line.cells[0]
    amount, lower, upper = (scale.text(row[name], line.duration) for name in ("amount_mm", "lower_mm", "upper_mm"))
    what = f"{asked_years(row['return_period'])}-year {_quantity(table, scale, duration_adjective(line.duration))}"
    interval = f" ({_confidence(table)} interval {lower} to {upper})" if lower else ""
    print(plain(f"The {what} {_place(table, row['station'])} is {amount} {scale.unit}{interval}."))
    side = "less" if _is_drought(table) else "more"
    print(plain(f"By simulation; {_conditions(table)}. The chance of {side} in any year is {chance(row['aep'])}."))
    if line.has("record_passed"):
        print(f"The record exceeded it {passed_words(row)}.")
    if line.has("without_prior_mm"):
        free = scale.text(row["without_prior_mm"], line.duration)
        print(f"Without the prior on the tail's shape it would be {free} {scale.unit}.")


def _print_checks(lines: Sequence["Line"], scale: "Scale") -> None:
    """Print how often the record exceeded each amount, and the amounts that the prior lowers much."""
    headers = _period_headers(lines[0])
    counted = [line for line in lines if line.has("record_passed")]
    if counted:
        print("\nExceedances of each amount in the record (and the number expected)")
        cells = [[str(line.record_years), *map(_passed_cell, line.cells)] for line in counted]
        _print_lines(counted, ["years", *headers], cells)
    lowered = [line for line in lines if line.has("without_prior_mm")]
    if lowered:
        print(f"\nWithout the prior on the tail's shape, where it lowers an amount much, in {scale.unit_in_words}")
        cells = [[scale.text(row["without_prior_mm"], line.duration) for row in line.cells] for line in lowered]
        _print_lines(lowered, headers, cells)


def _passed_cell(row: dict[str, Any]) -> str:
    """Return the observed and expected number of exceedances, as in "9 (12)"."""
    if math.isnan(row["record_passed"]):
        return ""
    return f"{row['record_passed']:,.0f} ({expected_count(row['record_expected'])})"


def _print_lines(lines: Sequence["Line"], headers: list[str], cells: list[list[str]], *, methods: bool = False) -> None:
    """Print each line's `cells` after its station (if it has one), its duration and, if asked, its method."""
    shown = {"station": bool(lines[0].station), "duration": True, "method": methods}
    names = [name for name in shown if shown[name]]
    rows = []
    for line, own in zip(lines, cells, strict=True):
        labels = {"station": line.station, "duration": duration_words(line.duration), "method": line.method}
        rows.append([*(labels[name] for name in names), *own])
    print_table([*names, *headers], rows, left=len(names))


def _period_headers(line: "Line") -> list[str]:
    return [f"{asked_years(row['return_period'])}-year" for row in line.cells]


def _print_grid(lines: Sequence["Line"], scale: "Scale", *, answer: bool) -> None:
    """Print amounts with durations down and return periods across.

    The `answer` also shows annual probabilities and always its intervals; a comparison names its methods.
    """
    narrow = len(lines[0].cells) <= _MAX_PERIODS_WITH_INLINE_INTERVALS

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


def _print_observed(answers: Sequence["Line"], scale: "Scale", *, drought: bool) -> None:
    """Print the record's empirical amounts, if the table has them, and for droughts its lowest total."""
    lines = [line for line in answers if line.has("record_counted" if drought else "observed_mm")]
    if not lines:
        return
    print(f"\nEmpirical amounts of the record, where it is long enough, in {scale.unit_in_words}")
    headers = _period_headers(lines[0])
    cells = [[scale.text(row["observed_mm"], line.duration) for row in line.cells] for line in lines]
    if "record_lowest_mm" in lines[0].cells[0]:
        headers += ["lowest\ntotal", "starting", "days missing\nin it", "usable\ntotals"]
        for line, own in zip(lines, cells, strict=True):
            record = line.cells[0]
            lowest = scale.text(record["record_lowest_mm"], line.duration)
            about = [record["record_lowest_first"], f"{record['record_lowest_missing']:.0f}"] if lowest else ["", ""]
            own += [lowest, *about, share_words(record["record_counted"])]
    _print_lines(lines, headers, cells)


def print_rarity(table: "pd.DataFrame", units: str) -> None:
    """Print the return periods of given amounts: a single one as a sentence, several as a table."""
    rows, level = summary.listed_rows(table).to_dict("records"), _confidence(table)
    answers = [row for row in rows if row["method"] == "simulation"]

    def print_listed(title: str, own: list[dict[Any, Any]]) -> None:
        cells = [
            [row["station"], row["method"], duration_words(row["duration"]), *_rarity_cells(row, units)] for row in own
        ]
        print_table(["station", "method", "duration", units, *_rarity_headers(level)], cells, title=title, left=3)

    if len(answers) == 1:
        row = answers[0]
        period, interval = wording.rarity(row)
        what = f"{depth(row['amount_mm'], units)} {units} in {duration_words(row['duration'])}"
        bounds = f" ({level} interval: {interval})" if interval else ""
        print(plain(f"{what} {_place(table, row['station'])} has a return period of {period} years{bounds}."))
        odds = "" if math.isnan(row["aep"]) else f" The chance of as much in any year is {chance(row['aep'])}."
        print(plain(f"By simulation; {_conditions(table)}.{odds}"))
    else:
        print_listed(f"Return periods in years ({_conditions(table)})", answers)
    _print_area(table)
    if summary.is_summed_up(table):
        print_rarity_ranges(table, units)
    others = [row for row in rows if row["method"] != "simulation" and not math.isnan(row["return_period"])]
    if others:
        print_listed("\nFor comparison (gev and gumbel are fitted to the observed maxima)", others)
    _print_footer(table)
    if summary.is_summed_up(table):
        print_way_to_all(table)


def _rarity_headers(level: str) -> list[str]:
    return ["return period", f"{level} interval" if level else "", "annual probability"]


def _rarity_cells(row: dict[Any, Any], units: str) -> list[str]:
    """Return a row's amount, return period, interval and annual exceedance probability as text."""
    return [depth(row["amount_mm"], units), *wording.rarity(row), "" if math.isnan(row["aep"]) else chance(row["aep"])]


def print_events(table: "pd.DataFrame", units: str, *, footer: bool) -> None:
    """Print the record's largest events with their dates and return periods."""
    cells = [
        [row["station"], duration_words(row["duration"]), row["first"], row["last"], *_rarity_cells(row, units)]
        for row in summary.listed_rows(table).to_dict("records")
    ]
    title = f"The record's largest events, and their return periods by simulation ({_conditions(table)})"
    print_table(
        ["station", "duration", "from", "to", units, *_rarity_headers(_confidence(table))], cells, title=title, left=4
    )
    if not footer:
        return
    _print_area(table)
    if summary.is_summed_up(table):
        print_event_ranges(table, units)
    _print_footer(table)
    if summary.is_summed_up(table):
        print_way_to_all(table)
