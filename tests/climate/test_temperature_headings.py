"""Which variables a change takes for temperatures, and what it says if there are none."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weathergen as wg
from weathergen.errors import held_back
from weathergen.records.headings import understand

pytestmark = pytest.mark.filterwarnings("ignore::weathergen.errors.WeathergenWarning")
WARMER = wg.ClimateChange(warming_degrees=3)


@pytest.fixture(scope="module")
def table():
    days, random = pd.date_range("1991", "2010-12-31", name="date"), np.random.default_rng(1)
    rain = np.round(random.gamma(0.7, 8, len(days)) * (random.random(len(days)) < 0.4), 1)
    high = np.round(random.normal(25, 3, len(days)), 1)
    return pd.DataFrame({"T2M_MAX": high, "T2M_MIN": high - 10, "PRECTOTCORR": rain}, days)


def fitted(table, **variables):
    record = wg.Record(table.index[0], table["PRECTOTCORR"], [wg.Station("a")], variables)
    return wg.Generator(wg.Bootstrap(), tail=None).fit(record)


def rise(generator, name):
    before, after = (generator.simulate(2, seed=1, change=change)[name] for change in (None, WARMER))
    return (after - before).to_numpy()


@pytest.mark.parametrize(
    ("role", "headings"),
    [
        ("tasmax", "T2M_MAX T2MMAX tmmx mx2t Tair_max Temperature_Air_2m_Max_24h tasmaxAdjust HighTemp AirT_Max"),
        ("tasmin", "T2M_MIN tmmn mn2t t2m_min(K) low_temp minimum_2m_air_temperature"),
        ("tas", "T2M t2m_mean Tair Tair_f_tavg 2t"),
    ],
)
def test_products_headings_are_temperatures(role, headings):
    assert {understand(heading).role for heading in headings.split()} == {role}


def test_ranges_dew_points_and_soil_are_not():
    for heading in ("T2M_RANGE", "T2MDEW", "T2MWET", "d2m", "TS", "soil_temp_max", "RH2M", "High", "Lot", "Hit"):
        assert not understand(heading).role.startswith("tas"), heading


@pytest.mark.parametrize("read", [wg.read, wg.Record.from_pandas])
def test_the_heading_still_finds_its_variable(table, read):
    record = read(table)
    assert list(record.variables) == ["tasmax", "tasmin"]
    assert_array_equal(record.variables["T2M_MAX"][:, 0], table["T2M_MAX"])
    assert "T2M" not in record.variables
    both = read(table.assign(tmax=table["T2M_MAX"] + 1)).variables
    assert_allclose(both["tasmax"] - both["T2M_MAX"], 1)


def test_a_variable_is_simulated_and_warmed_under_the_heading_that_was_asked_for(table, tmp_path):
    wg.Generator(wg.Bootstrap(), tail=None, variables=["T2M_MAX"]).fit(table).save(tmp_path / "model.nc")
    assert_allclose(rise(wg.load(tmp_path / "model.nc"), "T2M_MAX"), 3, atol=1e-4)


@pytest.mark.parametrize(("scale", "zero"), [(1, 0), (1, 273.15), (1.8, 32)])
def test_a_temperature_under_its_heading_is_warmed_in_its_own_unit(table, scale, zero):
    assert_allclose(rise(fitted(table, T2M_MAX=table["T2M_MAX"] * scale + zero), "T2M_MAX"), 3 * scale, atol=1e-3)


def test_a_change_says_when_it_finds_no_temperature(table):
    generator = fitted(table, heat=table["T2M_MAX"])
    with pytest.warns(wg.Notice, match="no temperature is simulated. Left as they are: heat. .*tasmax"):
        assert not rise(generator, "heat").any()


def test_rain_alone_gets_the_notice_for_series_but_not_for_design_amounts(table):
    generator = fitted(table)
    with pytest.warns(wg.Notice, match="no temperature"):
        generator.simulate(1, seed=1, change=WARMER)
    with held_back() as notices:
        generator.design([1], [10], years=500, confidence=None, seed=1, change=WARMER)
    assert not any("no temperature" in str(notice) for notice in notices)
