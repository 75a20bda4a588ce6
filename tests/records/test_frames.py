import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weathergen as wg

DAYS = pd.date_range("2001-01-01", periods=400)
RNG = np.random.default_rng(0)
RAIN = np.round(RNG.gamma(0.7, 8, 400) * (RNG.random(400) < 0.45), 1)
WARM = np.round(20 + 5 * RNG.random(400), 1)


def record_of(**columns):
    return wg.Record.from_pandas(pd.DataFrame(columns, DAYS))


def test_temperatures_are_no_gauges():
    record = record_of(**{"Precip (in)": RAIN / 25.4, "Tmin (F)": 50.0, "Tmax (C)": WARM, "Station": "Here"})
    assert (record.ids, list(record.variables)) == (["Precip (in)"], ["tasmin", "tasmax"])
    assert_allclose([record.pr[:, 0], record.variables["tasmax"][:, 0]], [RAIN, WARM])
    assert (record.variables["tasmin"] == 10).all()


def test_values_tell_where_names_do_not():
    record = record_of(x1=WARM * 10, x2=RAIN, x3=WARM - 22)
    assert (record.ids, list(record.variables)) == (["x2"], ["x1", "x3"])


@pytest.mark.parametrize(
    "ids", [list("ABDMPTY"), ["Snow Hill", "TN", "Aachen"], ["rain_north", "rain_south"], ["Wind"]]
)
def test_gauges_may_have_any_name(ids):
    assert record_of(**dict.fromkeys(ids, RAIN)).ids == ids


def test_no_rain():
    with pytest.raises(wg.InputError, match="None of the columns is rainfall"):
        record_of(Tmax=WARM)


def test_a_gauge_with_a_code_is_not_passed_over():
    with pytest.raises(wg.InputError, match="negative"):
        record_of(a=RAIN, b=np.where(DAYS.month == 2, -999, RAIN))
