"""A known series is damaged as people do. It is never read wrongly without an error, and advice leads back to it."""

import io
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


@dataclass
class Table:
    """A gauge's file in the making. `truth` is what it should be read as."""

    truth: pd.Series
    columns: dict[str, list[str]]
    rng: np.random.Generator
    above: list[list[str]] = field(default_factory=list)
    below: list[list[str]] = field(default_factory=list)
    sheets: dict[str, list[list[str]]] = field(default_factory=dict)
    tolerance: float = 1e-9

    def spoil(self, column, texts):
        """Put each text in a cell of the column, on a day that is then lost."""
        rows = self.rng.choice(np.flatnonzero(self.truth.notna())[1:-1], len(texts), replace=False)
        for row, text in zip(rows, texts, strict=True):
            self.columns[column][row] = text
        self.truth.iloc[rows] = np.nan

    def save(self, folder):
        rows = [*self.above, list(self.columns), *zip(*self.columns.values(), strict=True), *self.below]
        if not self.sheets:
            separator = self.rng.choice([",", ";", "\t"])
            (folder / "gauge.csv").write_text("".join(separator.join(row) + "\n" for row in rows))
            return folder / "gauge.csv"
        stream = io.BytesIO()
        with pd.ExcelWriter(stream) as book:
            for name, cells in {**self.sheets, "Data": rows}.items():
                pd.DataFrame([dict(enumerate(row)) for row in cells]).to_excel(
                    book, sheet_name=name, header=False, index=False
                )
        (folder / "gauge.xlsx").write_bytes(stream.getvalue())
        return folder / "gauge.xlsx"


def ambiguous_dates(table):
    """Only the first twelve days of each month, so that day and month can be swapped."""
    kept = table.truth.index.day <= 12
    table.truth = table.truth[kept].copy()
    table.columns = {name: list(np.array(cells, object)[kept]) for name, cells in table.columns.items()}
    table.columns["date"] = list(table.truth.index.strftime(str(table.rng.choice(["%d/%m/%Y", "%m/%d/%Y"]))))


def other_unit(table):
    mm, decimals = [(25.4, 2), (0.1, 0), (10, 2), (0.254, 0)][table.rng.integers(4)]
    table.columns["rain"] = [f"{value / mm:.{decimals}f}" for value in table.truth]
    table.tolerance = 0.13  # half of 0.01 inch


def title_lines(table):
    lines = [["Mill Creek gauge"], ["Opened", "12/03/1987"], ["Height", "312"], [""], ["Checked 2004-05-06 by AB"]]
    table.above = [lines[at] for at in table.rng.permutation(5)[: table.rng.integers(1, 6)]]


def footer(table):
    table.below = [[""], ["Total", f"{table.truth.sum():.1f}"], ["Printed 2010-01-05"]]


def extra_columns(table):
    days = len(table.truth)
    table.columns["level"] = [f"{value:.2f}" for value in 5 + np.cumsum(table.rng.normal(0, 0.02, days))]
    table.columns["observer"] = list(table.rng.choice(["AB", "CD"], days))


def unnamed_rain(table):
    table.columns["x2"] = [f"{value:.1f}" for value in table.rng.normal(8, 7, len(table.truth))]
    table.columns = {"x1" if name == "rain" else name: cells for name, cells in table.columns.items()}


def extra_sheets(table):
    table.sheets["Notes"] = [["Read at 9 in the morning"], ["Moved in", "1998"]]
    anomalies = table.rng.normal(0, 3, 60).round(1).astype(str)
    table.sheets["Work"] = [["date", "rain"], *zip(table.truth.index[:60].astype(str), anomalies, strict=True)]


def bad_dates(table):
    table.spoil("date", list(table.rng.choice(["2001-13-45", "20O1-01-05", "??", "2001-02"], 3)))


def codes(table):
    table.spoil(list(table.columns)[1], [table.rng.choice(["-2", "-77", "broken"])] * 4)


DAMAGES = [
    ambiguous_dates,
    other_unit,
    title_lines,
    footer,
    extra_columns,
    unnamed_rain,
    extra_sheets,
    bad_dates,
    codes,
]
CASES = [*((damage,) for damage in DAMAGES), *combinations(DAMAGES, 2)]


def is_truth(record, table):
    if len(record.ids) != 1:
        return False
    found, truth = pd.Series(record.pr[:, 0], pd.DatetimeIndex(record.dates)).dropna(), table.truth.dropna()
    return list(found.index) == list(truth.index) and np.allclose(found, truth, rtol=0, atol=table.tolerance)


def records_of(path):
    """Return the file's record, or else that of each suggestion. A suggestion must work, so one round is enough."""
    try:
        return [wg.read(path)]
    except wg.InputError as refusal:
        print(refusal)
        return [wg.read(path, **keywords) for keywords in refusal.suggestions]


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow), pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize("damages", CASES, ids=lambda damages: "+".join(damage.__name__ for damage in damages))
def test_the_truth_is_read_or_suggested(tmp_path, damages, seed):
    rng = np.random.default_rng([seed, CASES.index(damages)])
    days = pd.date_range(f"{rng.integers(1950, 2000)}-01-01", periods=1100)
    truth = pd.Series(np.round(rng.gamma(0.7, 8, len(days)) * (rng.random(len(days)) < 0.4), 1), days)
    table = Table(truth, {"date": list(days.astype(str)), "rain": list(truth.astype(str))}, rng)
    for damage in damages:
        damage(table)
    # Where the file is not refused, its one record must be the truth.
    assert any(is_truth(record, table) for record in records_of(table.save(tmp_path)))
