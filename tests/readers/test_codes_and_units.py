"""Blanks, codes and unstated units: nothing comes in wrong, unaided or after following the advice."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg


def with_dry_days_as(rain, mark):
    return rain.astype(object).where(rain > 0, mark).to_csv()


@pytest.mark.parametrize(
    ("mark", "advice", "options"), [("", "--blank-dry", {"blank_dry": True}), ("-", "--dry=-", {"dry": "-"})]
)
def test_marks_for_dry_days(read, rain, mark, advice, options):
    content = with_dry_days_as(rain, mark)
    assert any(advice in note for note in read(content).source.notes)
    assert_array_equal(read(content, **options).pr[:, 0], rain)


def test_blank_dry_leaves_codes_and_empty_years_missing(rain):
    blanked = rain.where(rain > 0)
    blanked["2000"], blanked["1999-03-01"] = np.nan, -9999
    found = wg.read(blanked, blank_dry=True).to_pandas().iloc[:, 0]
    assert found["2000"].isna().all()
    assert np.isnan(found["1999-03-01"])
    assert_array_equal(found["2001-02":], rain["2001-02":])


def annual(rain):
    days = [31, 28.2425, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    return rain.groupby(rain.index.month).mean() @ days


def test_a_negative_code_on_every_dry_day_is_not_offered_as_missing(read, rain):
    content = with_dry_days_as(rain, -1)
    with pytest.raises(wg.InputError, match=rf"--dry=-1: .* {annual(rain):.0f} mm a year") as refusal:
        read(content)
    assert "--missing" not in str(refusal.value)
    assert_array_equal(read(content, dry=-1).pr[:, 0], rain)


def test_a_rare_negative_code_may_be_either(read, rain):
    with pytest.raises(wg.InputError, match=r"--missing=-2: .* mm a year.*\n  --dry=-2: .* mm a year"):
        read(rain.mask(rain.index.day_of_year == 9, -2).to_csv())


@pytest.mark.parametrize("code", [8888, 888, 9998, 32767, -8888])
def test_codes_are_not_rain(read, rain, code):
    coded = rain.index.day == 9
    assert_array_equal(read(rain.mask(coded, code).to_csv()).pr[:, 0], rain.mask(coded))


def test_an_unknown_high_code_stops_the_reading(read, rain):
    with pytest.raises(wg.InputError, match=r"(?s)line 10: 6999 occurs 36 times.*--missing 6999"):
        read(rain.mask(rain.index.day == 9, 6999).to_csv())


def test_one_code_cannot_mean_both(rain):
    with pytest.raises(wg.InputError, match="both dry and missing"):
        wg.read(rain, dry=-1, missing=-1)


@pytest.mark.parametrize("mm", [1000, 304.8, 86400])
@pytest.mark.parametrize("days", [25, 1000])
def test_units_that_the_values_show(read, rain, mm, days):
    record = read((rain[:days] / mm).rename("rain").to_csv())
    assert_allclose(record.pr[:, 0], rain[:days], atol=1e-6)


def test_only_plausible_units_are_offered(read, rain):
    metres = (rain * np.random.default_rng(0).uniform(0.9, 1.1, len(rain)) / 1000).rename("rain")
    with pytest.raises(wg.InputError) as refusal:
        read(metres.to_csv())
    offered = dict(re.findall(r"--units (\S+): .* ([\d,]+) mm a year", str(refusal.value)))
    assert list(offered) == ["m", "ft"]
    assert float(offered["m"].replace(",", "")) == pytest.approx(annual(metres) * 1000, abs=0.5)


@pytest.mark.parametrize("hours", [range(24), np.arange(1.0, 25), [f"{hour:02d}:00" for hour in range(24)]])
def test_hours_as_columns(read, rain, hours):
    table = pd.DataFrame(np.outer(rain, np.arange(24) % 4 == 1), rain.index, hours)
    assert_allclose(read(table.to_csv(), units="mm").pr, 6 * rain.to_numpy()[:, None])


@pytest.mark.parametrize(("name", "encoding"), [("Тверь-Южная", "cp1251"), ("Łęczno", "cp1250"), ("Mühle", "cp1252")])
def test_a_station_table_in_a_code_page(read, save, name, encoding):
    table = save(f"id,name,lat\nA,{name},55.5\n".encode(encoding), "stations.csv")
    record = read("date,A,B\n2001-01-01,1,2\n", station_table=table)
    assert record.stations[0].name == name
    assert any(note.startswith("stations.csv") and encoding in note for note in record.source.notes)


def test_steps_of_six_hours_as_columns(read, rain):
    table = pd.DataFrame(np.outer(rain, [0, 1, 0, 0]), rain.index, ["06:00", "12:00", "18:00", "24:00"])
    assert_allclose(read(table.to_csv()).pr, rain.to_numpy()[:, None])
