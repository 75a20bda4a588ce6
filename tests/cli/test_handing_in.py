"""Storms, droughts, rarity, inches, workbooks and memos from the command line."""

import html
import json
import re
import shlex
from functools import partial

import numpy as np
import pandas as pd
import pytest

import weathergen as wg

read_excel = partial(pd.read_excel, engine="openpyxl")
QUICK = ["--years", 1000, "--no-interval"]


@pytest.fixture(scope="module")
def model(catchment, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.nc"
    catchment.save(path)
    return path


def rows(result):
    assert result.code == 0, result.err
    return pd.DataFrame(json.loads(result.out)["rows"])


def test_the_answer_comes_first_and_apart_from_the_comparison(cli, gauge_file, fitted):
    answer, comparison = cli("design", gauge_file, *QUICK).out.split("For comparison")
    amount = fitted.design(years=1000, confidence=None)["amount_mm"][0]
    assert answer.startswith(f"The 100-year 10-day rainfall at gauge is {amount:.0f} mm.")
    assert "gev" not in answer
    assert "gev" in comparison


def test_inches_and_intensities_are_named_and_mm_stay(cli, model, tmp_path):
    table = rows(
        cli("design", model, *QUICK, "--output-units", "in", "--intensity", "--json", "-o", tmp_path / "t.csv")
    )
    assert table["amount_in"].to_numpy() == pytest.approx(table["amount_mm"] / 25.4)
    assert table["amount_in_per_h"].to_numpy() == pytest.approx(table["amount_in"] / 240)
    assert list(pd.read_csv(tmp_path / "t.csv")) == list(table)


def test_the_other_commands_take_inches(cli, gauge_file, tmp_path):
    inches = ["--output-units", "in"]
    tail = cli("tail", gauge_file, "--threshold", 10, *inches, "-o", tmp_path / "t.xlsx", "--plot", tmp_path / "p.csv")
    table, drawn = read_excel(tmp_path / "t.xlsx"), pd.read_csv(tmp_path / "p.csv")
    assert table["amount_in"].to_numpy() == pytest.approx(table["amount"] / 25.4)
    assert f"{table['amount_in'].iloc[-1]:.2f}" in tail.out
    assert drawn[drawn["series"] == "return levels"]["y"].to_numpy() == pytest.approx(table["amount_in"])
    row = json.loads(cli("fit", gauge_file, "-o", tmp_path / "m.nc", *inches, "--json").out)["tail"][0]
    assert row["threshold_in"] == pytest.approx(row["threshold"] / 25.4)


@pytest.mark.slow
def test_the_memos_command_repeats_it(cli, model, tmp_path):
    memo = tmp_path / "my memo.html"
    first = cli("design", model, *QUICK, "--change", "warming_degrees=2", "--weights", "2,1,1", "-o", memo)
    page = memo.read_text(encoding="utf-8")
    assert "warming_degrees=2" in first.out
    memo.unlink()
    assert cli(*shlex.split(html.unescape(re.search("<pre>(.*)</pre>", page)[1]))[1:]).out == first.out
    assert memo.read_text(encoding="utf-8") == page


def test_stations_fitted_separately_get_a_workbook(cli, tmp_path):
    wg.example_record(catchment=True).to_pandas().to_csv(tmp_path / "gauges.csv")
    options = ["--units", "mm", "--model", "bootstrap", "--separately", *QUICK]
    assert cli("design", tmp_path / "gauges.csv", *options, "-o", tmp_path / "t.xlsx").code == 0
    assert read_excel(tmp_path / "t.xlsx", "Observed maxima").groupby("station").size().tolist() == [40] * 3


def test_the_rarity_of_an_amount(cli, gauge_file, fitted):
    result = cli("design", gauge_file, "--amount", "4in", *QUICK, "--json")
    expected = fitted.return_period(101.6, years=1000, confidence=None)
    assert rows(result)["return_period"].to_numpy() == pytest.approx(expected["return_period"])
    assert len(json.loads(result.out)["events"]) == 5
    assert "more than 100 years" in cli("design", gauge_file, "--amount", 900, *QUICK).out.splitlines()[0]
    assert len(rows(cli("design", gauge_file, "--events", 3, *QUICK, "--json"))) == 3


def test_storms(cli, model, catchment, tmp_path):
    options = ["--duration", 2, "--return-period", 5, "--count", 3, "--lead", 4, "--years", 1000]
    outputs = ["-o", tmp_path / "storms.nc", "--table", tmp_path / "list.xlsx", "--plot", tmp_path / "plot.csv"]
    result = cli("storms", model, *options, *outputs, "--output-units", "in")
    expected = catchment.storms(2, 5, 3, 4, years=1000)
    assert f"{expected.attrs['design_amount_mm'] / 25.4:.2f} in" in result.out.splitlines()[0]
    with wg.open_dataset(tmp_path / "storms.nc") as saved:
        assert np.array_equal(saved["pr"], expected["pr"])
    totals = read_excel(tmp_path / "list.xlsx")["total_in"].to_numpy()
    drawn = pd.read_csv(tmp_path / "plot.csv")
    assert drawn[drawn["panel"] == drawn["panel"][0]].groupby("series")["y"].max().to_numpy() == pytest.approx(totals)


@pytest.mark.parametrize("name", ["dry.html", "dry.xlsx", "dry.csv"])
@pytest.mark.slow
def test_droughts(cli, model, catchment, tmp_path, name):
    table = rows(cli("droughts", model, "--duration", 500, *QUICK, "-o", tmp_path / name, "--json"))
    expected = catchment.droughts(500, years=1000, confidence=None)
    assert table["amount_mm"].to_numpy() == pytest.approx(expected["amount_mm"])
    assert (tmp_path / name).exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("design --amount 150 --return-period 10", "cannot go with"),
        ("design --amount lots", "6in"),
        ("design --output-units cm", "output_units"),
        ("design --change warming=2", "warming_degrees"),
        ("design --change mean_percent", "KEY=VALUE"),
        ("design --separately -o memo.html", "--separately"),
        ("design -o a.csv --plot a.csv", "a name of its own"),
        ("droughts --duration 4000", "3,653"),
        ("storms -o storms.xlsx", "--format"),
        ("storms --table list.pdf", "cannot be written as"),
    ],
)
def test_mistakes_are_refused_before_reading(cli, command, message):
    result = cli(*command.split(), "absent.csv")
    assert result.code == 2
    assert message in result.err
