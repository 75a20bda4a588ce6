"""Extraterrestrial and clear-sky radiation."""

import numpy as np
import pytest

from weathergen.records.sunlight import clear_sky_radiation, extraterrestrial_radiation


def test_radiation_matches_fao_56_example_8():
    assert extraterrestrial_radiation(np.array([-20.0]))[246, 0] == pytest.approx(32.2, abs=0.15)


def test_clear_sky_radiation_matches_fao_56_example_18():
    assert clear_sky_radiation(np.array([50.8]), np.array([100.0]))[187, 0] == pytest.approx(30.90, abs=0.05)


def test_the_polar_night_is_dark_and_the_polar_day_is_not():
    north, south = extraterrestrial_radiation(np.array([80.0, -80.0]))[355]
    assert north == 0
    assert south > 45
