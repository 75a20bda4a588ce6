import json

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
