import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from weathergen.records.inspection import inspect

DAYS = pd.date_range("1961-01-01", "2000-12-31")


def weather(seed=0):
    rng = np.random.default_rng(seed)
    return pd.Series(np.round(rng.gamma(0.7, 8, len(DAYS)) * (rng.random(len(DAYS)) < 0.45), 1), DAYS)


def with_value(first, last, value):
    rain = weather()
    rain[first:last] = value
    return rain


def findings(rain):
    return {finding.kind: finding.message for finding in inspect(rain).stations[0].findings}


def test_sound_records_raise_no_alarm():
    assert [findings(weather(seed)) for seed in range(20)] == [{}] * 20


@pytest.mark.parametrize(
    ("rain", "kind", "words"),
    [
        (weather()[:"1970"], "short", "10.0 years"),
        (with_value("1970-03", "1971-05", np.nan), "gap", "1970-03-01 to 1971-05-31"),
        (weather().mask(np.arange(len(DAYS)) % 7 == 0), "gap", "14% of days"),
        (with_value("1970", "1970", 0), "zeros", "to 197"),
        (with_value("1970-02", "1970-08", 0), "zeros", "to 1970-0"),
        (weather().where(weather() > 0), "wet_only", "--absent-dry"),
        (weather() / 25.4, "units", "--units in (909 mm a year)"),
        (weather() * 10, "units", "--units 0.1mm (909 mm a year)"),
        (weather() * np.where(DAYS.year == 1999, 10, 1), "units", "1999"),
        (with_value("1980-05-05", "1980-05-05", 2500), "impossible", "2,500 mm on 1980-05-05"),
        (with_value("1980-05-05", "1980-05-05", 908), "outlier", "908 mm on 1980-05-05"),
        (with_value("1980-05-05", "1980-05-12", 7.5), "repeated", "1980-05-05 to 1980-05-12"),
        (weather() * np.linspace(0.7, 1.3, len(DAYS)), "trend", "rises"),
        (weather() * np.where(DAYS.year >= 1981, 0.65, 1), "step", "lower from 1981"),
    ],
)
def test_each_fault_is_found_and_nothing_else(rain, kind, words):
    found = findings(rain)
    assert list(found) == [kind]
    assert words in found[kind]


def test_a_dry_season_is_not_a_fault():
    assert findings(weather() * (DAYS.month > 7)) == {}


def test_temperatures():
    low, high = np.zeros(len(DAYS)), np.full(len(DAYS), 10.0)
    low[3], high[9] = 12, 99
    record = wg.Record(DAYS[0].to_datetime64(), weather(), [wg.Station("a")], {"tasmin": low, "tasmax": high})
    assert [finding.message for finding in inspect(record).stations[0].findings] == [
        "1 day with an impossible tasmax, first on 1961-01-10.",
        "1 day with tasmin above tasmax, first on 1961-01-04.",
    ]


def test_seasonal_gaps_do_not_bias_the_annual_total():
    rain = pd.Series(np.where(DAYS.month == 7, 10.0, 0), DAYS).mask((DAYS.month == 7) & (DAYS.year > 1970))
    assert inspect(rain).stations[0].annual_mm == pytest.approx(310)


def test_stations_with_next_to_nothing():
    empty, dry = inspect(pd.DataFrame({"empty": np.nan, "dry": 0.0}, DAYS)).stations
    assert (empty.valid_days, empty.first, dry.total_mm) == (0, None, 0)
    assert [finding.kind for finding in dry.findings] == ["zeros"]


def test_real_records_have_no_wrong_units_or_impossible_values(data):
    for path in data.glob("records/*.csv"):
        assert not findings(wg.read(path)).keys() & {"units", "impossible", "zeros", "wet_only"}, path.name


@pytest.mark.parametrize(
    ("rain", "periods"),
    [
        (weather()[:"1970"], ()),
        (with_value("1970-03", "1971-05", np.nan), (("1970-03-01", "1971-05-31"),)),
        (weather() * np.where(DAYS.year == 1999, 10, 1), (("1999-01-01", "1999-12-31"),)),
        (with_value("1980-05-05", "1980-05-12", 7.5), (("1980-05-05", "1980-05-12"),)),
        (weather() * np.where(DAYS.year >= 1981, 0.65, 1), (("1981-01-01", "2000-12-31"),)),
    ],
)
def test_a_finding_has_its_dates(rain, periods):
    assert [finding.periods for finding in inspect(rain).stations[0].findings][-1] == periods
