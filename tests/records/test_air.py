"""The formulas of humidity and wind, against the worked examples of FAO-56."""

import numpy as np
import pytest

from weathergen.records import air


def test_saturation_pressure_of_example_3():
    assert air.saturation_pressure(np.array([24.5, 15.0])) == pytest.approx([3.075, 1.705], abs=5e-4)


def test_vapour_pressure_of_example_5_and_back():
    vapour = air.vapour_pressure(68.0, 18.0, 25.0)
    assert vapour == pytest.approx(1.78, abs=5e-3)
    assert air.relative_humidity(vapour, 18.0, 25.0) == pytest.approx(68)
    assert air.saturation_pressure(air.dew_point(vapour)) == pytest.approx(vapour)


def test_pressure_of_example_2_and_wind_of_example_14():
    assert air.air_pressure(1800.0) == pytest.approx(81.8, abs=0.05)
    assert air.wind_factor(10, 2) == pytest.approx(0.748, abs=5e-4)
