import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from weathergen import InputError, Record, Station

A, B = Station("a"), Station("b")


def test_absent_dates_are_missing_and_order_does_not_matter():
    record = Record.from_dates(["2000-01-03", "2000-01-01", "2000-01-03"], [3.0, 1.0, 3.0], [A])
    assert str(record.start) == "2000-01-01"
    assert_array_equal(record.pr[:, 0], [1, np.nan, 3])


@pytest.mark.parametrize(
    ("dates", "rain", "stations", "message"),
    [
        (["2000-01-01"] * 2, [1, 2], [A], "conflicting duplicate dates"),
        (["2000-01-01"], [-1], [A], "negative"),
        (["2000-01-01"], [np.inf], [A], "infinite"),
        (["2000-01-01"], [[1, 2]], [A, A], "more than once"),
        (["2000-01-01", "NaT"], [1, 2], [A], "no date"),
        (["2000-01-01", "900000-01-01"], [1, 2], [A], "Check the dates"),
        ([], [], [A], "empty"),
    ],
)
def test_bad_data(dates, rain, stations, message):
    with pytest.raises(InputError, match=message):
        Record.from_dates(dates, rain, stations)


def test_a_record_keeps_its_own_unchangeable_copy():
    rain = np.ones(3)
    record = Record("2000-01-01", rain, [A])
    rain[0] = 9
    assert record.pr[0, 0] == 1
    assert not record.pr.flags.writeable


def test_pandas_round_trip():
    table = pd.DataFrame({"a": [1.0, np.nan], "b": [0.0, 2.0]}, pd.date_range("2000-01-01 09:00", periods=2, tz="CET"))
    back = Record.from_pandas(table).to_pandas()
    assert (list(back), str(back.index[0])) == (["a", "b"], "2000-01-01 00:00:00")
    assert_array_equal(back, table)


@pytest.mark.parametrize(("freq", "message"), [("h", "finer than daily"), ("MS", "monthly")])
def test_pandas_must_be_daily(freq, message):
    with pytest.raises(InputError, match=message):
        Record.from_pandas(pd.Series(1.0, pd.date_range("2000", periods=50, freq=freq)))


def test_select_and_checksum():
    record = Record("2000-01-01", [[1, 2]], [A, B], {"tas": [[5, 6]]})
    assert record.select("b").checksum == Record("2000-01-01", [2], [B], {"tas": [6]}).checksum
    assert record.select(["b", "a"]).checksum != record.checksum
    with pytest.raises(InputError, match="no station 'c'"):
        record.select("c")


def test_resolution_is_per_station():
    rain = np.random.default_rng(0).gamma(0.7, 8, 3000)
    rain[::50] = np.nan
    record = Record("2000-01-01", np.column_stack([rain.round(1), rain.round()]), [A, B])
    assert [resolution.step for resolution in record.resolution] == [0.1, 1.0]
