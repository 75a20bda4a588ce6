"""Printing the range of a result over many stations, and the areal reduction factor beside it."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from weathergen.cli.terminal import number, print_table
from weathergen.records.durations import duration_words
from weathergen.records.rounding import asked_years, depth
from weathergen.writers import summary, wording

if TYPE_CHECKING:
    import pandas as pd

    from weathergen.writers.grid import Scale

# Beyond so many amounts, the range is printed for one return period; and beyond so many durations, for three.
_MOST_AMOUNTS, _MOST_DURATIONS = 10, 6
_HEADERS = ["lowest", "median", "highest"]


def _cells(own: summary.Range, text: Callable[[summary.Row], str]) -> list[str]:
    """Return a range as the cells under `_HEADERS`. `text` puts a row's value into words."""
    lowest, highest = (f"{text(row)} at {row['station']}" for row in (own.lowest, own.highest))
    return [lowest, text(own.median), highest]


def print_amount_ranges(table: "pd.DataFrame", scale: "Scale", title: str) -> None:
    """Print the range of a design or drought table's amounts, and any areal reduction factors."""
    found = summary.amount_ranges(table)
    if table["duration"].nunique() > _MOST_DURATIONS:
        durations = summary.featured_durations(table)
        found = [own for own in found if own.duration in durations]
    if len(found) > _MOST_AMOUNTS:
        period = summary.featured_period(table)
        found = [own for own in found if own.return_period == period]
    factors = {
        "areal\nreduction": [own.reduction for own in found],
        "observed\n(gumbel)": [own.observed_reduction for own in found],
    }
    factors = {header: values for header, values in factors.items() if not all(map(math.isnan, values))}
    rows = [
        [
            duration_words(own.duration),
            f"{asked_years(own.return_period)}-year",
            *_cells(own.stations, lambda row: scale.text(row["amount_mm"], row["duration"])),
            *(number(values[line], ".2f") for values in factors.values()),
        ]
        for line, own in enumerate(found)
    ]
    print_table(["duration", "", *_HEADERS, *factors], rows, title=title)


def print_rarity_ranges(table: "pd.DataFrame", units: str) -> None:
    """Print the range of the return periods that given amounts have at the stations."""
    answers = summary.station_rows(table).query("method == 'simulation'")
    rows = [
        [
            duration_words(own.median["duration"]),
            depth(own.median["amount_mm"], units),
            *_cells(own, lambda row: wording.rarity(row)[0]),
        ]
        for own in summary.ranges(answers, "return_period", ["duration", "amount_mm"])
    ]
    print_table(["duration", units, *_HEADERS], rows, title=f"\nIn the {summary.stations_words(table)}, in years")


def print_event_ranges(table: "pd.DataFrame", units: str) -> None:
    """Print the range of the stations' own largest events, with the day on which the very largest began."""
    largest = summary.station_rows(table).query("rank == 1")
    rows = [
        [
            duration_words(own.median["duration"]),
            *_cells(own, lambda row: depth(row["amount_mm"], units)),
            own.highest["first"],
        ]
        for own in summary.ranges(largest, "amount_mm", ["duration"])
    ]
    title = f"\nThe largest event in each of the {summary.stations_words(table)}, in {units}"
    print_table(["duration", *_HEADERS, "from"], rows, title=title)


def print_way_to_all(table: "pd.DataFrame", *, maps: bool = False) -> None:
    """Print how to get the rows that were summed up. `maps` says that the table can be written as such."""
    noun = summary.station_noun(table)
    drawn = ", --plot maps.png" if summary.has_areal_mean(table) else ""
    as_maps = f" For maps: -o maps.nc{drawn}." if maps and noun == "cell" else ""
    print(f"For every {noun} and column: -o table.csv or --json.{as_maps}")
