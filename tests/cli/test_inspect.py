import json

import pandas as pd
import pytest


@pytest.fixture
def gauges(tmp_path):
    path = tmp_path / "gauges.csv"
    path.write_text("date;[red]a;b\x1b[2J\n01/02/2001;;1\n02/02/2001;2,5;0\n04/02/2001;1;3000\n")
    return path


def test_json(cli, gauges):
    result = cli("inspect", gauges, "--json", "--date-order", "dmy", "--station", "[red]a", "--units", "cm")
    (station,) = json.loads(result.out)["stations"]
    expected = {"id": "[red]a", "first": "2001-02-02", "last": "2001-02-04", "valid_days": 2, "missing_days": 1}
    expected |= {"total_mm": 35.0, "max_mm": 25.0, "max_date": "2001-02-02", "annual_mm": None}
    assert result.code == 0
    assert {key: station[key] for key in expected} == expected


def test_text_shows_findings_and_keeps_names_inert(cli, gauges):
    result = cli("inspect", gauges, "--date-order", "dmy")
    assert result.code == 0
    assert "[red]a" in result.out
    assert "3,000 mm on 2001-02-04" in result.out
    assert "Note: gauges.csv: 2 stations" in result.err
    assert "\x1b" not in result.out + result.err


def test_an_ambiguous_file_exits_with_2_and_names_the_option(cli, gauges):
    result = cli("inspect", gauges, "--json")
    assert (result.code, result.out) == (2, "")
    assert "gauges.csv, line 2" in result.err
    assert "--date-order" in result.err


def test_the_plot_and_the_page_are_written_once_and_never_over_the_input(cli, gauges, tmp_path):
    asked = ("inspect", gauges, "--date-order", "dmy", "--output-units", "in")
    outputs = ("--plot", tmp_path / "record.csv", "-o", tmp_path / "record.html")
    assert len(json.loads(cli(*asked, *outputs, "--json").out)["stations"]) == 2
    numbers = pd.read_csv(tmp_path / "record.csv")
    assert numbers.query("panel == 'Annual total'")["y"].tolist() == pytest.approx([3.5 / 25.4, 3001 / 25.4])
    assert "stops a fit" in (tmp_path / "record.html").read_text()
    assert "--overwrite" in cli(*asked, *outputs).err
    assert "is the input" in cli(*asked, "--plot", gauges, "--overwrite").err
    assert ".html" in cli(*asked, "-o", tmp_path / "record.png").err


def test_many_stations_take_few_lines_and_json_keeps_all(cli, tmp_path):
    days = pd.date_range("2001-03-01", periods=20, name="date")
    table = pd.DataFrame({f"g{at}": (days.day % 3 == 0) * (days.day + at / 10) for at in range(100)}, days)
    table.loc["2001-03-04", "g77"] = 3000
    table.to_csv(tmp_path / "grid.csv")
    out = cli("inspect", tmp_path / "grid.csv", "--units", "mm").out
    assert len(out.splitlines()) < 25
    assert out.count("years of data") == 1
    assert "Short record at all 100 stations" in out
    assert "g77: 1 impossible day" in out
    stations = json.loads(cli("inspect", tmp_path / "grid.csv", "--units", "mm", "--json").out)["stations"]
    assert len(stations) == 100
    assert stations[77]["findings"][-1]["periods"] == [["2001-03-04", "2001-03-04"]]
