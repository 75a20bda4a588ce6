"""The workbook and the memo."""

import base64
import io
import re
from dataclasses import replace
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

import weathergen as wg

read_excel = partial(pd.read_excel, engine="openpyxl")
NAME = '=HYPERLINK("x")<script>'


@pytest.fixture(scope="module")
def job(gauge):
    """A short record with a gap, at a station whose name a spreadsheet or a browser might run."""
    rain = gauge.pr[: 15 * 365].copy()
    rain[400:600] = np.nan
    generator = wg.Generator(wg.Bootstrap()).fit(replace(gauge, pr=rain, stations=(wg.Station(NAME),)))
    return generator, generator.design([1, 5], [10, 100], years=1000, refits=10, curve=True)


def test_the_grid_has_durations_down_and_return_periods_across(job):
    _, table = job
    grid = wg.grid(table, output_units="in", intensity=True)
    row = table.set_index(["duration", "return_period", "method"]).loc[5, 100, "simulation"]
    assert grid["upper_in_per_h"].loc[5, 100] == pytest.approx(row["upper_mm"] / 25.4 / 120)
    assert list(grid["amount_in_per_h"]) == [10, 100]


def test_one_option_gives_the_usual_grid(fitted):
    options = {"grid": True, "years": 1000, "confidence": None}
    assert wg.grid(fitted.design(**options))["amount_mm"].shape == (10, 9)
    assert wg.grid(fitted.design([10], **options))["amount_mm"].shape == (1, 9)
    assert wg.grid(fitted.design(season="06-01:06-30", **options)).index.max() == 10


@pytest.mark.parametrize(("units", "size"), [("mm", 1), ("in", 25.4)])
def test_the_workbook_holds_numbers_as_numbers_and_text_as_text(job, tmp_path, units, size):
    generator, table = job
    wg.report(generator, table, tmp_path / "table.xlsx", output_units=units)
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    assert book.sheetnames == ["Grid", "Table", "Observed maxima", "How it was made"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    lines = {row[:2]: row[2:] for row in book["Grid"].values}
    assert lines[NAME, "return period (years)"] == (10, 100)
    assert lines["5 days", f"90% to ({units})"] == pytest.approx(wg.grid(table)["upper_mm"].loc[5].to_numpy() / size)
    sheets = read_excel(tmp_path / "table.xlsx", sheet_name=None)
    asked = table[table["return_period"].isin([10, 100])]
    assert sheets["Table"][f"amount_{units}"].to_numpy() == pytest.approx(asked["amount_mm"].to_numpy() / size)
    rain, maxima = generator.record.to_pandas()[NAME], sheets["Observed maxima"]
    assert 1982 not in maxima["year"].to_numpy()
    for row in maxima.to_dict("records"):
        assert row[f"amount_{units}"] == pytest.approx(rain[row["first"] :][: row["duration"]].sum() / size)


def test_the_memo_stands_alone_and_holds_every_warning(job, tmp_path):
    generator, table = job
    wg.report(generator, table, tmp_path / "memo.html")
    page = (tmp_path / "memo.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    for text in ("rare amounts are unreliable", "dropped 1 incomplete season", "Buishand, T. A. (2007)", "GEV"):
        assert text in page
    assert f"<strong>{wg.grid(table)['amount_mm'].loc[1, 100]:.0f} mm</strong>" in page
    numbers = pd.read_csv(io.BytesIO(base64.b64decode(re.findall(r'text/csv[^,]*,([^"]*)"', page)[0])))
    assert numbers[numbers["series"] == "100 years"]["y"].to_numpy() == pytest.approx(wg.grid(table)["amount_mm"][100])


def test_a_saved_model_gives_the_fits_warnings_too_and_the_code_repeats_the_table(job, tmp_path):
    generator, table = job
    generator.save(tmp_path / "model.nc")
    wg.report(wg.load(tmp_path / "model.nc"), table, tmp_path / "table.xlsx")
    facts = read_excel(tmp_path / "table.xlsx", "How it was made", header=None, index_col=0)[1]
    assert facts.astype(str).str.contains("rare amounts are unreliable").any()
    names = {"record": generator.record}
    exec(facts["To repeat it"], names)
    pd.testing.assert_frame_equal(wg.grid(names["table"])["amount_mm"], wg.grid(table)["amount_mm"])


def test_another_generators_table_is_refused(job, fitted, tmp_path):
    with pytest.raises(wg.InputError, match="not made by this generator"):
        wg.report(fitted, job[1], tmp_path / "memo.html")
    with pytest.raises(wg.InputError, match="neither"):
        wg.report(*job, tmp_path / "memo.pdf")


def test_a_plots_numbers_are_what_it_draws(job):
    ax = wg.plots.gumbel(*job, duration=5, output_units="in")
    numbers = wg.plots.numbers(ax).groupby("series")
    for line in ax.lines:
        assert numbers.get_group(line.get_label())["y"].tolist() == list(line.get_ydata())
    observed = numbers.get_group(ax.lines[-1].get_label())
    assert observed["y"].to_numpy() * 25.4 == pytest.approx(np.sort(job[0].observed_maxima(5)[NAME]))
    assert observed["y_label"].iloc[0] == "5-day rainfall (in)"


def test_a_model_without_a_record_gets_its_reports(tmp_path):
    parameters = {"wet_day_probability": 0.5, "scale": 5}
    generator = wg.Generator(wg.Parametric("binomial", "exponential", seasons=1, parameters=parameters))
    table = generator.design(10, [10, 50], window="blocks", years=1000)
    for name in ("memo.html", "table.xlsx"):
        wg.report(generator, table, tmp_path / name)
    assert "parameters were given" in (tmp_path / "memo.html").read_text(encoding="utf-8")
    assert "exact" in read_excel(tmp_path / "table.xlsx", "Table")["method"].tolist()


@pytest.mark.parametrize("saved", [False, True])
def test_the_memo_lists_notes_apart_from_warnings_and_does_not_count_them(job, tmp_path, saved):
    generator, table = job
    if saved:
        generator.save(tmp_path / "model.nc")
        generator = wg.load(tmp_path / "model.nc")
    wg.report(generator, table, tmp_path / "memo.html")
    page = (tmp_path / "memo.html").read_text(encoding="utf-8")
    warnings, notes = (page.split(f'<h2 id="{name}">')[1].split("<h2")[0] for name in ("warnings", "notes"))
    assert "rare amounts are unreliable" in warnings
    assert "dropped 1 incomplete season" in notes
    assert "incomplete season" not in warnings
    assert f'<a href="#warnings">{warnings.count("<li>")} warning' in page
