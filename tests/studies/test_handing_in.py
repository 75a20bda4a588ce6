"""Storms, droughts, rarity and reports from a scenario file."""

import json
from functools import partial

import pandas as pd
import pytest

import weathergen as wg

read_excel = partial(pd.read_excel, engine="openpyxl")
STUDY = """
record.example = "gauge"
output = { format = "none", units = "in" }
storms = { duration = 2, return_period = 5, count = 2, lead = 3, format = "swmm", years = 500 }
droughts = { durations = 400, return_periods = 10, years = 500 }
scenarios.wetter.mean_percent = 10

[design]
durations = 3
return_periods = 20
years = 500
amounts = ["3in"]
events = 2
workbook = true
memo = true
confidence = 0
"""


@pytest.mark.slow
def test_a_study_gives_what_the_library_does_and_resumes(fitted, tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(STUDY)
    result, change = wg.run(path), wg.ClimateChange(mean_percent=10)
    same = {"years": 500, "change": change, "confidence": None}
    expected = {
        "design": ("amount_mm", fitted.design(3, 20, **same)),
        "rarity": ("return_period", fitted.return_period(76.2, 3, **same)),
        "events": ("return_period", fitted.largest_events(3, 2, **same)),
        "droughts": ("amount_mm", fitted.droughts(400, 10, **same)),
        "storms": ("total_mm", wg.storm_table(fitted.storms(2, 5, 2, 3, years=500, change=change))),
    }
    for name, (column, table) in expected.items():
        saved = pd.read_csv(result.folder / f"{name}.csv")
        assert saved[saved["scenario"] == "wetter"][column].tolist() == pytest.approx(table[column].tolist())
        assert {"amount_in", "total_in"} & set(saved)
    amount = expected["design"][1]["amount_mm"][0] / 25.4
    assert read_excel(result.folder / "wetter@design.xlsx", "Table")["amount_in"].tolist() == pytest.approx([amount])
    assert f"{amount:.2f} in" in (result.folder / "wetter@memo.html").read_text(encoding="utf-8")
    assert len(json.loads((result.folder / "wetter@storms/storms/weathergen.json").read_text())["storms"]) == 2

    (result.folder / "wetter@memo.html").unlink()
    again = wg.run(path)
    assert again.runs["output"][~again.runs["finished"]].tolist() == ["wetter@memo.html"]
    assert f"{amount:.2f} in" in (result.folder / "wetter@memo.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('storms.at = "nowhere"', r"\[storms\]: at cannot"),
        ('storms.format = "hbv"', r"\[storms\]: format"),
        ("droughts.durations = 9000", r"\[droughts\].*3,653"),
        ('design.amounts = ["a lot"]', r"\[design\]: An amount"),
    ],
)
def test_mistakes_name_their_section(tmp_path, line, message):
    (tmp_path / "study.toml").write_text(f'record.example = "gauge"\n{line}')
    with pytest.raises(wg.InputError, match=message):
        wg.run(tmp_path / "study.toml", dry_run=True)
