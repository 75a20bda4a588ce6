"""Each result says which totals and which climate it is about."""

import json

import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import weathergen as wg
from weathergen.cli import app

WATER_YEAR = ["--season", "10-01:09-30", "--return-period", "10", "--years", "300", "--no-interval"]


@pytest.fixture
def command(fitted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fitted.save("model.nc")

    def printed(name, *arguments):
        result = CliRunner().invoke(app, [name, "model.nc", *arguments])
        assert result.exit_code == 0, result.output
        return " ".join((result.stdout or result.stderr).split())

    return printed


def test_moving_totals_are_named_and_point_to_whole_years(command):
    moving = command("droughts", "--duration", "365", *WATER_YEAR)
    assert "moving totals, ending on any day of 1 Oct to 30 Sep" in moving
    assert "--window season" in moving
    whole = command("droughts", "--window", "season", *WATER_YEAR)
    assert "whole-season totals, 1 Oct to 30 Sep" in whole
    assert "moving" not in whole
    assert "-10-01 0 100%" in whole


def test_the_memo_and_workbook_of_whole_seasons(command, tmp_path):
    for name in ("memo.html", "book.xlsx"):
        command("droughts", "--window", "season", *WATER_YEAR, "-o", name)
    assert "whole-season totals" in (tmp_path / "memo.html").read_text(encoding="utf-8")
    firsts = pd.read_excel("book.xlsx", "Observed minima", engine="calamine")["first"]
    assert {str(first)[5:10] for first in firsts} == {"10-01"}


def test_a_scenario_file_asks_for_whole_seasons(fitted, tmp_path):
    fitted.record.to_pandas().to_csv(tmp_path / "rain.csv")
    keys = 'window = "season"\nseason = "10-01:09-30"\nreturn_periods = [10]\nyears = 300'
    study = f'[record]\nfiles = "rain.csv"\n[output]\nfolder = "out"\nformat = "none"\n[droughts]\n{keys}\n'
    (tmp_path / "study.toml").write_text(study)
    result = CliRunner().invoke(app, ["run", str(tmp_path / "study.toml")])
    assert result.exit_code == 0, result.output
    table = pd.read_csv(tmp_path / "out" / "droughts.csv")
    assert table["duration"].tolist() == [365]
    assert table["record_lowest_first"][0].endswith("-10-01")


@pytest.mark.parametrize(
    "arguments",
    [
        ["storms", "--count", "2", "--return-period", "5", "--years", "1000"],
        ["simulate", "--years", "2", "-o", "rain.nc", "--overwrite"],
        ["droughts", *WATER_YEAR],
        ["design", *WATER_YEAR],
        ["design", "--amount", "100", "--years", "300", "--no-interval"],
        ["design", "--events", "2", "--years", "300", "--no-interval"],
    ],
)
def test_every_command_names_its_change(command, arguments):
    changed = [*arguments, "--change", "mean_percent=10"]
    assert "changed climate: mean_percent=10" in command(*changed)
    assert json.loads(command(*changed, "--json"))["change"] == {"mean_percent": 10}
    assert "changed climate" not in command(*arguments)


def test_the_files_of_storms_name_their_change(fitted, tmp_path):
    storms = fitted.storms(3, 5, 2, years=1000, change=wg.ClimateChange(mean_percent=10))
    for name in ("storms.nc", "storms.csv"):
        wg.write(storms, tmp_path / name)
    assert xr.load_dataset(tmp_path / "storms.nc").attrs["climate_change"] == "mean_percent=10"
    assert json.loads((tmp_path / "storms.csv.json").read_text())["climate_change"] == "mean_percent=10"
    assert "changed climate" in wg.plots.storms(storms).get_title()
