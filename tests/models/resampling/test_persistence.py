import numpy as np
import pytest

import weathergen as wg
from weathergen.models.resampling import persistence


@pytest.mark.parametrize("seed", range(40))
def test_no_setting_can_move_within_its_bounds_and_lower_the_error(seed):
    rng = np.random.default_rng(seed)
    response, error, weights = rng.normal(size=(6, 6)), rng.normal(0, 0.3, 6), 10 ** rng.uniform(0, 2.5, 6)
    bounds = persistence._LOW, persistence._HIGH
    start = rng.uniform(*bounds) * (rng.random(6) < 0.7)
    found = persistence._solve(response, error, start, np.ones(6, bool), weights)
    slope = response.T @ (weights**2 * (error + response @ (found - start))) / (weights**2).max()
    assert (found - slope).clip(*bounds) == pytest.approx(found, abs=1e-7)


@pytest.mark.filterwarnings("ignore::weathergen.WeathergenWarning")
def test_a_variance_that_one_storm_makes_does_not_move_the_mean(data):
    record = wg.read(data / "records/maiquetia_venezuela.csv")
    rain = wg.Generator().fit(record).simulate(3000, seed=1)["pr"]
    # Its years vary by 41%, which leaves 0.75% in these years and 0.6% in the calibration's.
    assert float(rain.mean()) == pytest.approx(np.nanmean(record.pr), rel=3 * np.hypot(0.0075, 0.006))
