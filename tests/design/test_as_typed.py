"""Durations, return periods and seasons as people type them."""

import json
import math

import pytest

import weathergen as wg
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.droughts.options import DroughtOptions
from weathergen.design.storms.options import StormOptions
from weathergen.records.seasons import Season
from weathergen.studies.schema import parse
from weathergen.tail_analysis.settings import TailSettings


@pytest.mark.parametrize(
    ("typed", "dates"),
    [
        ("DJF", "12-01:02-29"),
        ("mam", "03-01:05-31"),
        ("JJAS", "06-01:09-30"),
        ("ONDJFM", "10-01:03-31"),
        ("oct-mar", "10-01:03-31"),
        ("Oct:Sept", "10-01:09-30"),
        ("November to April", "11-01:04-30"),
        ("mar", "03-01:03-31"),
        ("15 Oct to 14 Mar", "10-15:03-14"),
    ],
)
def test_seasons_by_their_months(typed, dates):
    assert str(Season.parse(typed)) == dates


@pytest.mark.parametrize("typed", ["winter", "DJM", "J", "ju-au", "10-03", "15 oct", "octopus-mar", "31 apr-jun", ""])
def test_an_unclear_season_is_refused(typed):
    with pytest.raises(wg.InputError, match="10-01:03-31"):
        Season.parse(typed)


def test_months_can_be_excluded(gauge):
    assert gauge.between(exclude="DJF").checksum == gauge.between(exclude="12-01:02-29").checksum


def test_lists_with_commas():
    options = DesignOptions(["1, 3", "6h,3d", 10], "10,100,2.33")
    assert (options.durations, options.return_periods) == ([1, 3, "6h", 10], [10, 100, 2.33])
    assert DroughtOptions("90,365").durations == [90, 365]


@pytest.mark.parametrize("asked", [{"return_periods": "10,000"}, {"aep": "0,5"}])
def test_a_comma_within_a_number_is_refused(asked):
    with pytest.raises(wg.InputError, match="comma separates values"):
        DesignOptions(**asked)


@pytest.mark.parametrize("kind", [DesignOptions, DroughtOptions, TailSettings])
def test_probabilities_replace_the_default_periods_and_add_to_given_ones(kind):
    assert list(kind(aep="2,0.5%").return_periods) == [50, 200]
    assert list(kind(return_periods=[100], aep=2).return_periods) == [100, 50]


def test_a_probability_in_other_requests():
    assert DesignOptions(aep=1, grid=True).return_periods == [100]
    assert StormOptions(aep="2%").return_period == 50
    assert DesignOptions(aep=100 * (1 - math.exp(-1)), series="partial").return_periods == [1]
    with pytest.raises(wg.InputError, match="one return period"):
        StormOptions(return_period=10, aep=2)


@pytest.mark.parametrize("aep", [0, 100, -1, "often", math.nan])
def test_an_impossible_probability_is_refused(aep):
    with pytest.raises(wg.InputError, match="per cent"):
        DesignOptions(aep=aep)


def test_a_probability_that_may_be_meant_as_a_share_is_explained():
    with pytest.warns(wg.WeathergenWarning, match="one year in 10,000"):
        DesignOptions(aep=0.01)


def test_python_the_command_line_and_a_scenario_file_agree(cli, fitted, tmp_path):
    expected = fitted.design([1, 3], [10, 50], "12-01:02-29", years=500, confidence=None)
    assert fitted.design("1,3", season="DJF", aep=[10, 2], years=500, confidence=None).equals(expected)
    fitted.save(tmp_path / "model.nc")
    flags = "--duration 1,3 --aep 10,2 --season DJF --years 500 --no-interval --json"
    rows = json.loads(cli("design", tmp_path / "model.nc", *flags.split()).out)["rows"]
    assert [row["amount_mm"] for row in rows] == pytest.approx(expected["amount_mm"].tolist())
    study = tmp_path / "study.toml"
    study.write_text(
        '[record]\nexample = "gauge"\n[design]\ndurations = "1,3"\naep = [10, 2]\nseason = "DJF"\nyears = 500'
    )
    assert fitted.design(**vars(parse(study).design.options())).equals(expected)
